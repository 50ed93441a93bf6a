# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as bytes, named as in SigMF, and read a block at a time."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import IO, Any, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .text import FilePath

BLOCK_SAMPLES = 1 << 16
MAX_CHANNELS = 8
SOUND_RATE = 48000
HIGHEST_SOUND_RATE = 384_000
_CHUNK_BYTES = 8 * BLOCK_SAMPLES


class Encoding:
    """Such as cf32, ci16_be or ru8. Full scale is 1, and the default order is little-endian."""

    def __init__(self, name: str) -> None:
        match = re.fullmatch("([cr])(f32|f64|[iu](?:8|16|32))(_le|_be)?", name)
        if not match:
            raise ValueError(f"the data type is {name[:40]!r}, but must be like cf32_le or ci8")
        kind, bits = match[2][0], int(match[2][1:])
        self.name = match[1] + match[2] + ("" if bits == 8 else match[3] or "_le")
        self.is_complex = match[1] == "c"
        self._part = np.dtype(f"{'>' if match[3] == '_be' else '<'}{kind}{bits // 8}")
        self._scale = 1.0 if kind == "f" else 2.0 ** (bits - 1)
        self._zero = self._scale - 0.5 if kind == "u" else 0.0
        self.size = self._part.itemsize * (2 if self.is_complex else 1)

    def decode(self, data: bytes) -> NDArray[Any]:
        """The result may be a read-only view of `data`."""
        parts = np.frombuffer(data, self._part)
        if parts.dtype != np.float32:
            with np.errstate(over="ignore", invalid="ignore"):
                parts = parts.astype(np.float32)
        if self._part.kind != "f":
            parts -= self._zero
            parts /= self._scale
        return parts.view(np.complex64) if self.is_complex else parts

    def encode(self, samples: NDArray[Any]) -> bytes:
        parts = np.ascontiguousarray(samples, np.complex64).view(np.float32)
        if self._part.kind != "f":
            limits = np.iinfo(self._part)
            parts = np.clip(np.rint(parts * self._scale + self._zero), limits.min, limits.max)
        return parts.astype(self._part).tobytes()


@dataclass
class Recording:
    """Iterating gives blocks of complex64 or, for sound, float32, once. All are finite.

    All but the last have BLOCK_SAMPLES. With several channels, a block has a column for each.
    A block may be read-only.
    """

    blocks: Iterable[NDArray[Any]] = ()
    is_complex: bool = True
    format: str = ""  # as --format would name it
    length: int | None = None  # in samples; a pipe has none
    channels: int = 1
    sample_rate: float | None = None
    bands: list[tuple[float, float]] = field(default_factory=list)  # annotated; Hz from the centre
    is_raw: bool = False  # nothing but its name tells its type
    profile: str | None = None  # as the recording itself names them
    standard: str | None = None
    oversampling: int | None = None
    files: list[FilePath] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    samples_read: int = 0
    _spoilt: int = 0

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return map(self.mended, self.unchecked())

    def unchecked(self) -> Iterator[NDArray[Any]]:
        """The blocks as they are. Any that is not all finite must then be given to mended()."""
        for block in self.blocks:
            self.samples_read += len(block)
            yield block
        if self._spoilt:
            self.warnings.append(f"{self._spoilt} samples are NaN or infinite, and were read as 0")

    def mended(self, block: NDArray[Any]) -> NDArray[Any]:
        """With 0 for each sample that is not finite. It counts those for the warning."""
        if np.isfinite(block.view(np.float32)).all():
            return block
        unusable = ~np.isfinite(block)
        self._spoilt += int(unusable.sum())
        return np.where(unusable, block.dtype.type(0), block)


def chunks_of(file: IO[bytes], size: int | None = None) -> Iterator[bytes]:
    """The next `size` bytes of the file, or with None all of them."""
    left = float("inf") if size is None else size
    while data := file.read(int(min(_CHUNK_BYTES, left))):
        left -= len(data)
        yield data


def _regrouped(chunks: Iterable[bytes], size: int) -> Iterator[bytes]:
    held: list[bytes] = []
    count = 0
    for chunk in chunks:
        held.append(chunk)
        count += len(chunk)
        if count >= size:
            data, count = b"".join(held), count % size
            yield from (data[end - size : end] for end in range(size, len(data) + 1, size))
            held = [data[-count:]] if count else []
    if count:
        yield b"".join(held)


def read_raw(
    chunks: Iterable[bytes], encoding: Encoding, size: int | None, channels: int = 1
) -> Recording:
    """`size` is the number of bytes to expect. The channels' samples come in turn."""
    step = encoding.size * channels
    length = None if size is None else size // step
    recording = Recording(
        (), encoding.is_complex, encoding.name.removesuffix("_le"), length, channels
    )

    def blocks() -> Iterator[NDArray[Any]]:
        for data in _regrouped(chunks, BLOCK_SAMPLES * step):
            if extra := len(data) % step:
                recording.warnings.append(
                    f"the recording ends inside a sample: it is cut short, or not {encoding.name}"
                )
            block = encoding.decode(data[: len(data) - extra])
            yield block if channels == 1 else block.reshape(-1, channels)

    recording.blocks = blocks()
    return recording
