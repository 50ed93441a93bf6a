# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a receiver's gain from the peaks of the other end's frames."""

from __future__ import annotations

import math
from typing import Any, Iterable

import numpy as np
from gnuradio import blocks

from .history import Recorder
from .tuning import Tuner

STRETCH = 256  # samples of a frame that share one peak
# Peaks, in dB of full scale. The gain stays while a frame's lie between the first two.
LEAST_DB, MOST_DB, TARGET_DB = -12, -1, -6
NOISE_DB = -30  # for noise alone: clear of an 8-bit converter's own, with room for a signal
CLIPPED_STEP_DB = 15  # a clipped peak does not tell how much too strong it is
MOST_STEP_DB = 20
SETTLING_SECONDS = 0.1  # the samples that were on their way when the gain changed
SEARCH_SECONDS = 1.0
UNDECIDED_SECONDS = 0.3  # the newest samples may be of an echo that has not ended


class GainControl:
    """Places are in samples of the frames, and peaks those of the converter, before any filter."""

    def __init__(self, tuner: Tuner, rate: float, is_automatic: bool) -> None:
        self._tuner, self._rate, self.is_automatic = tuner, rate, is_automatic
        recorder = Recorder(
            np.float32, 3 * SEARCH_SECONDS * rate / STRETCH + 64, 0.02 * rate / STRETCH
        )
        self._peaks = recorder.history
        self._valid_from = self._heard_until = 0
        self._frames: list[tuple[int, int]] = []
        self._length = STRETCH * tuner.oversampling
        self.loudest, self.recorder = blocks.max_ff(self._length), recorder

    def make_branch(self) -> list[Any]:
        """From one antenna to its input of `loudest`, which goes on to `recorder`."""
        return [blocks.complex_to_mag_squared(), blocks.stream_to_vector(4, self._length)]

    def peak_db(self, first: int, end: int, echoes: Iterable[tuple[int, int]] = ()) -> float | None:
        blanks = [(start // STRETCH - 1, stop // STRETCH + 2) for start, stop in echoes]
        peaks = self._peaks.between(first // STRETCH, end // STRETCH + 1, blanks)
        return 10 * math.log10(peaks.max()) if peaks.any() else None

    def _aim(self, peak_db: float | None, least_db: float, target_db: float) -> None:
        if peak_db is None or least_db <= peak_db <= MOST_DB or not self.is_automatic:
            return
        step = -CLIPPED_STEP_DB if peak_db > MOST_DB else min(target_db - peak_db, MOST_STEP_DB)
        low, high = self._tuner.driver.gains()
        gain = min(max(round(self._tuner.gain + step), math.ceil(low)), math.floor(high))
        if abs(gain - self._tuner.gain) >= 2:
            self._tuner.set_gain(gain)
            self._valid_from = self._peaks.end * STRETCH + int(SETTLING_SECONDS * self._rate)

    def fit(self, first: int, end: int, echoes: Iterable[tuple[int, int]] = ()) -> None:
        """To the signal in that range."""
        self._aim(self.peak_db(first, end, echoes), LEAST_DB, TARGET_DB)

    def update(
        self, frames: list[tuple[int, int]], echoes: list[tuple[int, int]], hold_seconds: float
    ) -> None:
        """`frames` are the other end's since the last call, good or not. Once there have been none
        for `hold_seconds`, the gain follows the noise."""
        now = self._peaks.end * STRETCH
        self._frames += frames
        if ready := [span for span in self._frames if span[1] < now]:  # their peaks may come later
            self._frames = self._frames[len(ready) :]
            first, self._heard_until = ready[-1]
            if first >= self._valid_from:
                self.fit(first, self._heard_until, echoes)
            return
        held_until = self._heard_until + int(hold_seconds * self._rate) if self._heard_until else 0
        first = max(self._valid_from, held_until)
        end = now - int(UNDECIDED_SECONDS * self._rate)
        if end - first > SEARCH_SECONDS * self._rate:
            self._valid_from = end
            self._aim(self.peak_db(first, end, echoes), NOISE_DB - 3, NOISE_DB)

    def clipping(self, echoes: list[tuple[int, int]]) -> str | None:
        """A filter would hide this from the diagnosis."""
        end = self._peaks.end * STRETCH - int(UNDECIDED_SECONDS * self._rate)
        peak_db = self.peak_db(
            max(self._valid_from, end - int(SEARCH_SECONDS * self._rate)), end, echoes
        )
        if peak_db is None or peak_db < 0:
            return None
        fix = "add an attenuator" if self.is_automatic else "lower --rx-gain, or leave it out"
        return (
            f"input clipping: the converter overflows at a gain of {self._tuner.gain:g} dB; {fix}"
        )
