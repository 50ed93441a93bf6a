# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as pieces that each say where they belong, so that any of them may be lost.

    | "OFL" | version | the file's CRC-32 | its size | the piece's offset | bytes ...
        3        1              4              4              4             little-endian

No piece holds a name: the receiving user alone chooses where a file goes.
"""

from __future__ import annotations

import bisect
import os
import stat
import struct
import zlib
from typing import BinaryIO, Iterator, NamedTuple

MAGIC, VERSION = b"OFL", 1
HEADER = struct.Struct("<3sBIII")
MAX_FILE_BYTES = (1 << 32) - 1
MAX_RANGES = 100_000  # separate runs of received bytes, which is all that takes memory
MISMATCH = "the rebuilt file does not match its CRC-32: it changed while it was sent"


class Piece(NamedTuple):
    checksum: int  # of the whole file, which tells it from others
    size: int
    offset: int
    data: bytes

    @property
    def identity(self) -> int:
        return self.checksum

    @property
    def is_last(self) -> bool:
        return self.offset + len(self.data) == self.size

    def pack(self) -> bytes:
        return HEADER.pack(MAGIC, VERSION, self.checksum, self.size, self.offset) + self.data

    @staticmethod
    def unpack(payload: bytes) -> Piece | None:
        """None if the payload is anything else."""
        if len(payload) < HEADER.size:
            return None
        magic, version, checksum, size, offset = HEADER.unpack_from(payload)
        data = payload[HEADER.size :]
        is_piece = magic == MAGIC and version == VERSION and offset + len(data) <= size
        return Piece(checksum, size, offset, data) if is_piece else None


def sendable_size(file: BinaryIO) -> int:
    status = os.fstat(file.fileno())
    if not stat.S_ISREG(status.st_mode):
        raise ValueError(f"{file.name} must be a regular file, since it is read twice")
    if status.st_size > MAX_FILE_BYTES:
        raise ValueError(f"{file.name} has {status.st_size} bytes; the limit is {MAX_FILE_BYTES}")
    return status.st_size


def _checksum_of(file: BinaryIO) -> int:
    file.seek(0)
    checksum = 0
    while block := file.read(1 << 20):
        checksum = zlib.crc32(block, checksum)
    return checksum


class Splitter:
    """Cuts pieces from a file. It withholds the last of a pass in which the file has changed."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.size, self.checksum = file, sendable_size(file), _checksum_of(file)
        self._passed_bytes = self._passed_checksum = 0

    def piece_at(self, offset: int, most_bytes: int) -> Piece:
        self._file.seek(offset)
        data = self._file.read(most_bytes)
        if offset == 0:
            self._passed_bytes = self._passed_checksum = 0
        if offset == self._passed_bytes:
            self._passed_bytes += len(data)
            self._passed_checksum = zlib.crc32(data, self._passed_checksum)
        is_mixed = self._passed_bytes == self.size and self._passed_checksum != self.checksum
        if is_mixed or len(data) != min(most_bytes, self.size - offset):
            raise RuntimeError(f"{self._file.name} changed while it was read")
        return Piece(self.checksum, self.size, offset, data)


def split(file: BinaryIO, piece_bytes: int) -> Iterator[Piece]:
    """An empty file gives one empty piece."""
    splitter = Splitter(file)
    for offset in range(0, max(splitter.size, 1), piece_bytes):
        yield splitter.piece_at(offset, piece_bytes)


class Assembler:
    """Rebuilds the first file that it meets, from pieces in any order. Gaps hold zeros."""

    def __init__(self, file: BinaryIO | None, max_bytes: int = MAX_FILE_BYTES) -> None:
        """Without a file, it only keeps count."""
        self._file, self._max_bytes = file, max_bytes
        self._checksum = 0
        self._position: int | None = None  # in the file, if the last piece has left it there
        self._edges: list[int] = []  # the start and end of each run that has arrived
        self.size: int | None = None
        self.foreign_pieces = 0
        self.refused_size: int | None = None

    def add(self, piece: Piece) -> None:
        if self.size is None:
            if piece.size > self._max_bytes:
                self.refused_size = piece.size
                return
            self.size, self._checksum = piece.size, piece.checksum
            if self._file and self._file.seekable() and self._file.tell():
                self._file.truncate(0)
        checksum, size, offset, data = piece
        if checksum != self._checksum or size != self.size:
            self.foreign_pieces += 1
        elif data and self._mark(offset, offset + len(data)) and self._file:
            if offset != self._position:  # a seek would empty the file's buffer
                self._file.seek(offset)
            self._position = offset + self._file.write(data)

    def _mark(self, start: int, end: int) -> bool:
        if self._edges and self._edges[-1] == start:  # the usual case: pieces in order
            self._edges[-1] = end
            return True
        first, last = bisect.bisect_left(self._edges, start), bisect.bisect_right(self._edges, end)
        edges = [start] * (first % 2 == 0) + [end] * (last % 2 == 0)
        if len(self._edges) + len(edges) - (last - first) > 2 * MAX_RANGES:
            return False
        self._edges[first:last] = edges
        return True

    def missing(self) -> list[tuple[int, int]]:
        """Each range's first byte, and the one after its last."""
        edges = [0, *self._edges, self.size or 0]
        return [(start, end) for start, end in zip(edges[::2], edges[1::2]) if start < end]

    def finish(self) -> None:
        """Gives the file its full length."""
        if self._file and self.size and self._edges[-1:] != [self.size]:
            self._position = None
            self._file.seek(self.size - 1)
            self._file.write(b"\0")

    def is_corrupt(self) -> bool:
        """Whether a whole file, as read back, fails its CRC. A device cannot be read back."""
        if self.size is None or self.missing() or not (self._file and self._file.readable()):
            return False
        self._position = None
        return _checksum_of(self._file) != self._checksum
