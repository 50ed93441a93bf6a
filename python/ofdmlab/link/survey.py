# SPDX-License-Identifier: GPL-3.0-or-later
"""A first contact: one computer listens to its own frames, at several gains and orders."""

from __future__ import annotations

import math
import os
import statistics
import time
from contextlib import contextmanager
from typing import Any, Iterator

import numpy as np
import pmt
from gnuradio import blocks, gr

from . import modem
from .devices import Sound, kind_of
from .gain_control import SETTLING_SECONDS
from .history import Recorder
from .mailbox import Listener, Mailbox, entry, pdu_of, span_of
from .radio import Radio
from .settings import Settings

Row = dict[str, Any]

MEASURES = (
    *("snr_db", "evm_db", "carrier_offset", "clock_offset_ppm"),
    *("iq_gain_db", "iq_phase_deg", "phase_noise_deg"),
)
TX_GAIN_STEPS_DB = (-20, -10, 0)
VOLUME_STEPS = (0.25, 0.5, 1)
MOST_GAIN_TRIES = 8
PROBE_BITS = 2
FRAME_NUMBERS = 256  # a header's number has 8 bits


class Survey:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._graph = settings, gr.top_block()
        self._receiver = modem.make_receiver(settings)
        self._device = kind_of(settings)(self._graph, settings)
        self._transmitter = modem.make_transmitter(settings, 1, self._device.oversampling)
        self._frames, self._symbols = (2, 4) if isinstance(self._device, Sound) else (10, 50)
        length = 4 * self._device.turnaround * settings.samples_per_second
        self._powers = Recorder(np.float32, length, 1, settings.antennas)
        self._device.attach_sink(self._transmitter)
        outputs = self._device.listen()
        self._device.join(outputs, self._receiver)
        squares = [self._device.connect(each, blocks.complex_to_mag_squared()) for each in outputs]
        self._device.join(squares, self._powers)
        self._heard = Mailbox()
        ports = ("pdus", "failed")
        self._listener = Listener(self._graph, self._note_frame, self._receiver, ports)

    def _note_frame(self, pdu: Any) -> None:
        frame = {key: entry(pmt.car(pdu), key) for key in ("number", "crc_ok", *MEASURES)}
        powers = self._powers.history.between(*span_of(pdu))
        frame["level_db"] = 10 * math.log10(powers.mean()) if powers.any() else None
        self._heard.offer(frame)

    @contextmanager
    def running(self) -> Iterator[None]:
        self._graph.start()
        try:
            yield
        finally:
            self._graph.stop()
            self._graph.wait()

    def levels(self) -> list[Row]:
        """The transmitter's settings to try, none louder than the given or the default one."""
        if isinstance(self._device, Sound):
            return [{"volume": step * self._settings.volume} for step in VOLUME_STEPS]
        if isinstance(self._device, Radio) and (tuner := self._device.transmitter):
            lowest = tuner.driver.gains()[0]
            gains = {max(tuner.gain + step, lowest) for step in TX_GAIN_STEPS_DB}
            return [{"tx_gain": gain} for gain in sorted(gains)]
        return [{}]

    def apply(self, level: Row) -> None:
        if "volume" in level:
            self._device.upconverter.set_volume(level["volume"])
        for key, name in (("tx_gain", "transmitter"), ("rx_gain", "receiver")):
            if key in level:
                getattr(self._device, name).set_gain(level[key])
        time.sleep(2 * SETTLING_SECONDS)

    def try_order(self, bits: int) -> Row:
        """The medians are over the frames whose header arrived."""
        plan, first = self._settings.uniform_plan(bits), self._transmitter.frames_sent()
        self._transmitter.set_plan(plan)
        for _ in range(self._frames):
            payload = os.urandom(max(self._symbols * int(plan.bits.sum()) // 16, 1))
            self._transmitter._post(pmt.intern("pdus"), pdu_of(payload))
        numbers = [(first + place) % FRAME_NUMBERS for place in range(self._frames)]
        seconds = self._frames * (self._symbols + 8) * self._settings.symbol_seconds
        deadline = time.monotonic() + seconds + 3 * self._device.turnaround
        heard: list[Row] = []
        while time.monotonic() < deadline and numbers[-1] not in [f["number"] for f in heard]:
            if frames := [frame for frame in self._heard.take(0.05) if frame["number"] in numbers]:
                heard += frames
                deadline = max(deadline, time.monotonic() + 3 * self._device.turnaround)
        row = {"bits": bits, "sent": self._frames, "good": sum(f["crc_ok"] for f in heard)}
        for key in ("level_db", *MEASURES):
            values = [frame[key] for frame in heard if frame[key] is not None]
            row[key] = statistics.median(values) if values else None
        return row

    def try_level(self, level: Row) -> Row:
        """With the receiver's gain fitted to it."""
        self.apply(level)
        control = self._device.gain_control
        if not control:
            return {**level, **self.try_order(PROBE_BITS)}
        for _ in range(MOST_GAIN_TRIES):
            gain, first = self._device.receiver.gain, self._powers.history.end
            row = self.try_order(PROBE_BITS)
            control.fit(first, self._powers.history.end)
            if self._device.receiver.gain == gain:
                break
            self.apply({})
        return {**level, "rx_gain": gain, **row}

    def diagnosis(self) -> str:
        control = self._device.gain_control
        return str((control and control.clipping([])) or self._receiver.diagnosis())
