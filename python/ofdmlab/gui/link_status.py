# SPDX-License-Identifier: GPL-3.0-or-later
"""Goodput, losses, and the receiver's diagnosis in words."""

from __future__ import annotations

import time
from collections import deque
from typing import Callable

import numpy as np
from gnuradio import gr

from ..colours import BLUE, GREEN, ORANGE
from .panel import Panel
from .tap import Tap

_AVERAGING_SECONDS = 0.4
_HISTORY = 150  # averages: a minute of them


class link_status(gr.hier_block2):
    """Takes a Link Receiver's "pdus" and "failed". `diagnosis` returns its line of words."""

    def __init__(self, diagnosis: Callable[[], str] | None = None, title: str = "Link") -> None:
        super().__init__("link_status", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        self._diagnosis = diagnosis
        self._good, self._failed = Tap("uint8", 1), Tap("uint8", 1)
        for port, tap in (("pdus", self._good), ("failed", self._failed)):
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, tap.block, "in")
        # Each row: time, good frames, their bytes, failed frames.
        self._totals: deque[tuple[float, ...]] = deque(
            [(time.monotonic(), 0, 0, 0)], maxlen=_HISTORY
        )
        self._earlier_frames: tuple[int, int] | None = 0, 0

        self.widget = Panel(title, self._redraw, self._good, self._failed)
        left = self.widget.add_plot("Seconds", "kbit/s")
        right = self.widget.add_plot("Seconds", "Frames/s", column=1)
        self._plots = left, right
        self.goodput = self.widget.add_line(left, "Goodput", GREEN, width=1)
        self.good = self.widget.add_line(right, "Good frames", BLUE, width=1)
        self.failed = self.widget.add_line(right, "Failed frames", ORANGE, width=1)

    def set_setting(self, setting: object) -> None:
        """Counts the frames anew."""
        self._earlier_frames = None
        self.widget.settle()

    def _record(self, now: float) -> None:
        self._totals.append((now, *self._good.block.totals(), self._failed.block.totals()[0]))
        table = np.array(self._totals)
        seconds, (good, size, failed) = table[1:, 0] - now, (
            np.diff(table[:, 1:], axis=0).T / np.diff(table[:, 0])
        )
        self.goodput.setData(seconds, size * 8e-3)
        self.good.setData(seconds, good)
        self.failed.setData(seconds, failed)
        for plot, highest in zip(self._plots, (size.max() * 8e-3, max(good.max(), failed.max()))):
            plot.setYRange(0, max(highest, 1))

    def _diagnose(self) -> None:
        if self._diagnosis:
            try:
                self.widget.say(self._diagnosis())
            except AttributeError as error:
                self.widget.say(f"No diagnosis: check the Link Receiver ID ({error})")

    def _redraw(self) -> str | None:
        if time.monotonic() - self._totals[-1][0] >= _AVERAGING_SECONDS:
            self._record(time.monotonic())
            self._diagnose()
        totals = self._good.block.totals()[0], self._failed.block.totals()[0]
        if self._earlier_frames is None:
            self._earlier_frames = totals
            return "No frames at this setting yet"
        good, failed = self._good.take(), self._failed.take()
        latest = good or failed
        if latest is None:
            return None
        counts = "{} good frames, {} failed".format(*np.subtract(totals, self._earlier_frames))
        snr_db, samples, overhead = map(latest.get, ("snr_db", "samples", "overhead_samples"))
        parts = [counts] + ([] if snr_db is None else [f"SNR {snr_db:.1f} dB"])
        if streams := latest.get("streams"):
            parts.append(f"{streams} stream{'s' * (streams > 1)}")
        if samples and overhead:
            parts.append(f"{overhead} of the latest frame's {samples} samples precede its payload")
        return "; ".join(parts)
