# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments of samples, each with a header.

A header is a serialised PMT dictionary, inline or in NAME.hdr. Its fixed part is matched and not
deserialised, since PMT would allocate whatever a damaged length asks for.
"""

from __future__ import annotations

import re
import struct
from dataclasses import dataclass
from typing import BinaryIO, Iterator

from .samples import Encoding, Recording, chunks_of, read_raw
from .text import FilePath

HEADER_BYTES = 149  # GNU Radio's METADATA_HEADER_SIZE
_START = re.compile(rb"[\x07\x09]\x07\x02\x00\x04strt\x0b")
_TYPES = ("i8", "i16", "i32", "i32", None, "f32", "f64")  # as gr_file_types counts them
# Each key is followed by PMT's tag of a type, and a big-endian value.
_FIELDS = {
    b"strt\x0b": ">Q",
    b"bytes\x0b": ">Q",
    b"rx_rate\x04": ">d",
    b"type\x03": ">i",
    b"cplx": ">B",
}


@dataclass(frozen=True)
class _Header:
    size: int  # with the tags that follow it
    data_bytes: int
    sample_rate: float
    encoding: str


def is_header(content: bytes) -> bool:
    return bool(_START.match(content))


def _parse(path: FilePath, content: bytes) -> _Header:
    try:
        size, data_bytes, rate, kind, is_real = (
            struct.unpack_from(layout, content, content.index(key) + len(key))[0]
            for key, layout in _FIELDS.items()
        )
        if is_header(content) and size >= HEADER_BYTES and 0 < rate < 1e12 and _TYPES[kind]:
            return _Header(size, data_bytes, rate, f"{'r' if is_real else 'c'}{_TYPES[kind]}")
    except (ValueError, IndexError, struct.error):
        pass
    raise ValueError(f"{path} has a header of File Meta Sink that is damaged, or of another type")


def read_file_meta(
    path: FilePath, file: BinaryIO, size: int | None, detached: bytes | None
) -> Recording:
    """`detached` is the start of NAME.hdr, if the headers are there."""
    first = _parse(path, detached or file.read(HEADER_BYTES))

    def chunks() -> Iterator[bytes]:
        header, tail = first, b""
        while True:
            for _ in chunks_of(file, header.size - HEADER_BYTES):
                pass
            yield from chunks_of(file, header.data_bytes)
            if not is_header(tail := file.read(HEADER_BYTES)) or len(tail) < HEADER_BYTES:
                break
            header = _parse(path, tail)
            changed = "the sample rate or type changes within the recording; the first is used"
            is_same = (header.sample_rate, header.encoding) == (first.sample_rate, first.encoding)
            if not is_same and changed not in recording.warnings:
                recording.warnings.append(changed)
        if tail and not is_header(tail):  # a sink that was killed has not written the last length
            if header.data_bytes:
                recording.warnings.append("a header is damaged; the rest is read as samples")
            yield tail
            yield from chunks_of(file)

    recording = read_raw(chunks_of(file) if detached else chunks(), Encoding(first.encoding), size)
    recording.sample_rate = None if first.sample_rate == 1 else first.sample_rate  # 1 is unset
    return recording
