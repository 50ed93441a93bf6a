# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver, behind whatever brings a recording to its rate and centre."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files.samples import Recording
from ..ofdmlab_python import internal
from .air import Frame, OwnFrames, WifiFrames

_MOST_ANNOTATED_OFFSETS = 3  # each costs a receiver


@dataclass(frozen=True)
class Tuning:
    sample_rate: float  # of the recording
    offset_hz: float
    waveform_rate: float  # of the receiver's samples


def _annotated_offsets(recording: Recording, band: float, rate: float) -> list[float]:
    """The middles of those annotations that are about as wide as the waveform."""
    middles = ((low + high) / 2 for low, high in recording.bands if 0.8 < (high - low) / band < 1.5)
    offsets = dict.fromkeys(middle for middle in middles if abs(middle) < rate / 2)
    return list(offsets)[:_MOST_ANNOTATED_OFFSETS]


def tunings(
    arguments: argparse.Namespace, recording: Recording, air: OwnFrames | WifiFrames
) -> list[Tuning]:
    """The likeliest first. A radio may also have sent the samples one for one at its own rate."""
    own = air.profile.sample_rate * air.profile.oversampling
    rate, offset = arguments.sample_rate or recording.sample_rate, arguments.offset_hz
    if not recording.is_complex:
        if not rate:
            raise ValueError("the recording is sound, but names no sample rate; give --sample-rate")
        if offset or arguments.swap_iq:
            raise ValueError("--offset-hz and --swap-iq need I and Q, but the recording is sound")
        return [Tuning(rate, 0, own)]
    rate = rate or air.sample_rate
    if offset and not abs(offset) <= rate / 2:
        raise ValueError(
            f"--offset-hz is {offset:g}, but {rate:g} samples/s hold at most {rate / 2:g} "
            "to each side; give --sample-rate if that rate is wrong"
        )
    one_for_one = rate * own / air.sample_rate
    band = own * internal.band_share(air.band)
    found = []
    if band <= rate <= internal.MOST_RESAMPLING * own:
        annotated = _annotated_offsets(recording, band, rate) if offset is None else []
        found = [Tuning(rate, each, own) for each in (*annotated, offset or 0)]
    if not (found and offset):
        found.append(Tuning(rate, offset or 0, one_for_one))
    return list(dict.fromkeys(found))


class _Microphones:
    def __init__(self, profile: Any, rate: float, count: int) -> None:
        self._converters = [internal.AudioDownconverter(profile, rate) for _ in range(count)]

    def push(self, rows: NDArray[Any]) -> NDArray[Any]:
        return np.array(
            [each.push(row) for each, row in zip(self._converters, np.atleast_2d(rows))]
        )

    def flush(self) -> NDArray[Any]:
        return np.array([each.flush() for each in self._converters])


class Listener:
    """Its frames have `start` in the recording's own samples."""

    def __init__(
        self,
        air: OwnFrames | WifiFrames,
        tuning: Tuning,
        receiver: Any,
        recording: Recording,
        swaps: bool,
    ) -> None:
        self.air, self.tuning, self.receiver, self._swaps = air, tuning, receiver, swaps
        self.stretch = tuning.sample_rate / tuning.waveform_rate
        self._front: Any = None
        if not recording.is_complex:
            self._front = _Microphones(air.profile, tuning.sample_rate, recording.channels)
        elif self.stretch != 1 or tuning.offset_hz:
            self._front = internal.Tuner(air.band, **vars(tuning), antennas=recording.channels)
        if isinstance(air, WifiFrames):
            receiver.sample_rate = tuning.waveform_rate

    @property
    def speed(self) -> float:
        """Of the waveform, over its profile's."""
        profile = self.air.profile
        return float(self.tuning.waveform_rate / (profile.sample_rate * profile.oversampling))

    @property
    def reports_spoilt_samples(self) -> bool:
        """Whether the samples go straight to a receiver that has spoilt_runs()."""
        return self._front is None and not self._swaps and isinstance(self.air, OwnFrames)

    def _placed(self, frames: list[Frame]) -> list[Frame]:
        if self.stretch == 1 and isinstance(self.air, OwnFrames):
            return frames
        for frame in frames:
            frame["start"] = round(frame["start"] * self.stretch)
            if "rate" in frame and self.tuning.waveform_rate != WifiFrames.usual_rate:
                frame["rate"] *= self.tuning.waveform_rate / WifiFrames.usual_rate
        return frames

    def push(self, block: NDArray[Any]) -> list[Frame]:
        rows = 1j * block.T.conj() if self._swaps else block.T
        return self._placed(self.receiver.push(self._front.push(rows) if self._front else rows))

    def flush(self) -> list[Frame]:
        last = self.receiver.push(self._front.flush()) if self._front else []
        return self._placed(last + self.receiver.flush())
