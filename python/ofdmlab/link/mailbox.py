# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages, from a flowgraph's threads to the one that runs a command."""

from __future__ import annotations

import os
import select
import weakref
from collections import deque
from contextlib import suppress
from typing import Any, Callable, Iterable

import pmt
from gnuradio import gr

MOST_OFFERS = 4096  # bounds memory if the command falls behind


def pdu_of(payload: bytes) -> Any:
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))


def bytes_of(pdu: Any) -> bytes:
    return bytes(pmt.u8vector_elements(pmt.cdr(pdu)))


def entry(dictionary: Any, key: str) -> Any:
    """None if it is absent."""
    return pmt.to_python(pmt.dict_ref(dictionary, pmt.intern(key), pmt.PMT_NIL))


def span_of(pdu: Any) -> tuple[int, int]:
    """A received frame's first sample, and the one after its last."""
    start = entry(pmt.car(pdu), "start")
    return start, start + entry(pmt.car(pdu), "samples")


class Listener(gr.basic_block):
    """Hands on the messages of a block's ports, in the order in which that block gave them."""

    def __init__(
        self, graph: gr.top_block, handle: Callable[[Any], None], block: Any, ports: Iterable[str]
    ) -> None:
        gr.basic_block.__init__(self, "listener", None, None)
        self._handle = handle
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)
        for port in ports:
            graph.msg_connect(block, port, self, "in")

    def take(self, message: Any) -> None:
        self._handle(message)


class Mailbox:
    """A queue that can be waited on together with a file descriptor."""

    def __init__(self) -> None:
        self._items: deque[Any] = deque()
        self._wake_reader, self._wake_writer = os.pipe()
        for end in (self._wake_reader, self._wake_writer):
            os.set_blocking(end, False)
            weakref.finalize(self, os.close, end)

    def put(self, item: Any) -> None:
        self._items.append(item)
        with suppress(BlockingIOError):
            os.write(self._wake_writer, b"!")

    def offer(self, item: Any) -> None:
        """For what nobody can slow down. If the reader is far behind, it is lost as on the air."""
        if len(self._items) < MOST_OFFERS:
            self.put(item)

    def take(self, timeout: float = 0, descriptor: int | None = None) -> list[Any]:
        watched = [self._wake_reader] if descriptor is None else [self._wake_reader, descriptor]
        if self._wake_reader in select.select(watched, [], [], timeout)[0]:
            os.read(self._wake_reader, 1 << 16)
        return [self._items.popleft() for _ in range(len(self._items))]
