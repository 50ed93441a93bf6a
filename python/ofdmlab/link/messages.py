# SPDX-License-Identifier: GPL-3.0-or-later
"""What the two ends of a transfer say, besides a file's pieces. Numbers are little-endian.

    | "OFS" | version | stream | is last | offset | bytes ...        a chunk of a stream
    | "OFR" | version | identity | state | wanted | reason ...       a receipt
        3        1         4         1        8
"""

from __future__ import annotations

import enum
import struct
from dataclasses import dataclass

from ..files.pieces import Piece

VERSION = 1
HEADER = struct.Struct("<3sBIBQ")
MAX_REASON_BYTES = 160
# The first byte of an ARQ frame, and where it has the session (lib/core/mac/arq.h).
ARQ_KINDS, ARQ_POLL, ARQ_REPLIES = range(0x10, 0x15), 0x11, (0x12, 0x13, 0x14)
ARQ_SESSION = slice(1, 5)


def _fields(payload: bytes, magic: bytes) -> tuple[int, int, int, bytes] | None:
    if len(payload) < HEADER.size or payload[:4] != magic + bytes([VERSION]):
        return None
    _, _, identity, kind, offset = HEADER.unpack_from(payload)
    return identity, kind, offset, payload[HEADER.size :]


@dataclass(frozen=True)
class Chunk:
    identity: int  # drawn at random for each stream
    is_last: bool
    offset: int
    data: bytes

    def pack(self) -> bytes:
        return HEADER.pack(b"OFS", VERSION, self.identity, self.is_last, self.offset) + self.data


def unpack_part(payload: bytes) -> Piece | Chunk | None:
    if fields := _fields(payload, b"OFS"):
        identity, is_last, offset, data = fields
        return Chunk(identity, bool(is_last), offset, data)
    return Piece.unpack(payload)


class State(enum.IntEnum):
    WANTING = 0
    STORED = 1
    FAILED = 2


@dataclass(frozen=True)
class Receipt:
    """The receiver's word on what it has. It goes in a frame of its own, ahead of an ARQ reply."""

    identity: int  # a file's CRC-32, or that of a stream's chunks
    state: State
    wanted: int  # the first byte that it lacks
    reason: str = ""

    def pack(self) -> bytes:
        header = HEADER.pack(b"OFR", VERSION, self.identity, self.state, self.wanted)
        return header + self.reason.encode(errors="replace")[:MAX_REASON_BYTES]

    @staticmethod
    def unpack(payload: bytes) -> Receipt | None:
        fields = _fields(payload, b"OFR")
        if not fields or fields[1] > max(State):
            return None
        identity, state, wanted, reason = fields
        text = reason[:MAX_REASON_BYTES].decode(errors="replace")
        return Receipt(identity, State(state), wanted, "".join(filter(str.isprintable, text)))
