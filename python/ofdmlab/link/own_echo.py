# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the other end's frames from a station's own echo, which is usually far the louder."""

from __future__ import annotations

import itertools
from collections import deque
from typing import Any

import numpy as np
import pmt

from ..ofdmlab_python import internal
from .history import Recorder
from .mailbox import entry, span_of
from .modem import receiver_options
from .settings import Settings

FRAME_NUMBERS = 256  # a header's number has 8 bits
LONGEST_ANSWER_BYTES = 200  # so a longer frame is known by its header alone
TAIL_SAMPLES = 2048  # after an echo: a room rings on, and a radio leaks until its buffer ends
EXAMINED_SECONDS, LEAST_EXAMINED_SYMBOLS, MOST_EXAMINED_SAMPLES = 2, 128, 1 << 21


class OwnEcho:
    """Must be told of every frame that the station sends. `recorder` hears as `receiver` does."""

    def __init__(self, settings: Settings, receiver: Any) -> None:
        self._settings, self._receiver = settings, receiver
        self._symbol, rate = int(settings.profile.symbol_samples), settings.samples_per_second
        length = min(EXAMINED_SECONDS * rate, MOST_EXAMINED_SAMPLES)
        length = max(length, LEAST_EXAMINED_SYMBOLS * self._symbol)
        self.recorder = Recorder(np.complex64, length, length / 128, settings.antennas)
        self._numbers = itertools.cycle(range(FRAME_NUMBERS))
        self._sent: dict[int, tuple[int, int]] = {}  # each number's length and hash
        self._echoes: deque[tuple[int, int]] = deque(maxlen=FRAME_NUMBERS)

    def note_sent(self, payload: bytes) -> None:
        number, length = next(self._numbers), len(payload)
        self._sent[number] = length, hash(payload)
        # An echo that clips would fail, and that takes several times as long as the frame lasts.
        self._receiver._skip(number, length if length > LONGEST_ANSWER_BYTES else 0)

    def is_echo(self, pdu: Any, payload: bytes) -> bool:
        """Of a frame that failed, only the header can be trusted."""
        length, digest = self._sent.get(entry(pmt.car(pdu), "number"), (0, 0))
        if entry(pmt.car(pdu), "crc_ok"):
            is_ours = hash(payload) == digest
        else:
            is_ours = len(payload) == length if payload else length > LONGEST_ANSWER_BYTES
        if is_ours:
            start, end = span_of(pdu)
            self._echoes.append((start - self._symbol, end + TAIL_SAMPLES))
        return bool(is_ours)

    def echoes(self) -> list[tuple[int, int]]:
        return list(self._echoes.copy())

    def diagnosis(self) -> str:
        """That of a receiver which hears the recent samples again, without the echoes."""
        settings, end, echoes = self._settings, self.recorder.history.end, self.echoes()
        receiver = internal.FrameReceiver(settings.profile, **receiver_options(settings))
        samples = self.recorder.history.between(0, end, echoes).reshape(-1, settings.antennas)
        # The newest may hold an echo that has not been decoded yet.
        receiver.push(samples[: len(samples) * 7 // 8].T.astype(np.complex64, order="C"))
        is_recent = bool(echoes) and echoes[-1][1] > end - len(samples)
        return str(receiver.diagnosis()) + " (this end's own echo is left out)" * is_recent
