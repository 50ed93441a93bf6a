# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements of many frames, as one set of figures."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..ofdmlab_python import Profile, internal, load

TARGET_BER = 1e-5
FLAWS = {
    "noise": "noise",
    "distortion": "amplifier distortion",
    "image": "I/Q imbalance",
    "phase_ici": "phase noise",
    "dc_ici": "DC",
    "movement": "movement",
}
_ADVICE = {
    "noise": "more signal would help, unless the converter's rounding makes it",
    "distortion": "lower the transmitter's gain, predistort, or choose a clipping receiver",
    "image": "calibrate the mixers, or tune off the centre with a higher sample rate",
    "phase_ici": "use a better reference, or a shorter FFT",
    "dc_ici": "tune off the centre with a higher sample rate, or raise the signal",
    "movement": "hold both ends still, turn off automatic gain, or send shorter frames",
}
_AS_MEASURED = (
    *("carrier_offset", "clock_offset_ppm"),
    *("iq_gain_db", "iq_phase_deg", "phase_noise_deg"),
)
# What is kept, to bound memory: frames, values over all of them, and points of each.
_MOST_FRAMES, _MOST_VALUES, _MOST_POINTS = 512, 1 << 21, 4000
_LOADED_CARRIERS = 200  # in all snapshots that are loaded, since choosing a code is slow


def to_db(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-12))


class FrameLog:
    """Keeps a bounded number of frames, spread evenly over any length of recording."""

    def __init__(self, profile: Profile) -> None:
        self.profile, self.analyser = profile, internal.FrameAnalyser(profile)
        self.frames: list[dict[str, Any]] = []
        self._values = 0

    def _size(self, frame: dict[str, Any]) -> int:
        return int(self.profile.fft_len * len(frame["symbol_evm"]))

    def add(self, frame: dict[str, Any]) -> None:
        frame["points"] = frame["points"][:: len(frame["points"]) // _MOST_POINTS + 1].copy()
        self.frames.append(frame)
        self._values += self._size(frame)
        if len(self.frames) > _MOST_FRAMES or self._values > _MOST_VALUES:
            self.frames = self.frames[::2]
            self._values = sum(map(self._size, self.frames))
            self.analyser.stride *= 2

    def _median_frame(self, key: str) -> dict[str, Any]:
        """Long frames count more. Unlike a mean, it ignores collisions and a second transmitter."""
        ordered = sorted(self.frames, key=lambda frame: float(frame[key]))
        weights = np.cumsum([len(frame["symbol_evm"]) for frame in ordered])
        return ordered[int(np.searchsorted(weights, weights[-1] / 2))]

    def median(self, key: str) -> float:
        return float(self._median_frame(key)[key])

    @property
    def typical(self) -> dict[str, Any]:
        return self._median_frame("evm")

    def used_carriers(self) -> NDArray[np.int64]:
        return np.union1d(self.profile.data_carriers, self.profile.pilot_carriers).astype(np.int64)

    def figures(self, speed: float, summary: dict[str, Any]) -> dict[str, Any]:
        """`speed` is the waveform's rate over its profile's."""
        rate = self.profile.sample_rate * speed
        errors = {flaw: self.median(flaw) for flaw in FLAWS}
        worst = max(errors, key=errors.__getitem__)
        limit = f"{FLAWS[worst]}: {_ADVICE[worst]}"
        # The receiver's diagnosis can name what is in the rest, unless other flaws mislead it.
        # Echoes beyond the prefix that make this much error must also show in the delay spread.
        has_echoes = self.median("delay_spread") > self.profile.cp_len * errors["noise"] ** 0.5 / 2
        causes = ("interference", "movement", *["long echoes"] * has_echoes)
        is_named = summary["cause"].startswith(causes)
        if is_named and errors["noise"] > 0.75 * sum(errors.values()):
            limit = summary["cause"]
        return {
            "carrier_offset_hz": self.median("carrier_offset") * rate / self.profile.fft_len,
            **{key: self.median(key) for key in _AS_MEASURED},
            "dc_db": to_db(self.median("dc")),
            "delay_spread_ns": self.median("delay_spread") / rate * 1e9,
            "snr_db": to_db(self.median("snr")),
            "evm_db": to_db(self.median("evm")),
            "backoff_db": summary["backoff_db"],
            "smoothness": summary["smoothness"],
            "errors_db": {FLAWS[flaw]: to_db(error) for flaw, error in errors.items()},
            "limit": limit.partition(":")[0],
            "advice": limit.partition(": ")[2],
        }

    def _bits(self, snr: NDArray[Any], algorithm: str) -> float:
        try:
            plan = load(snr, algorithm, code="auto", target_ber=TARGET_BER)
        except ValueError:  # nothing meets the target
            return 0
        return float(plan.bits.sum() * plan.code_rate)

    def loading_gains(self, speed: float) -> list[dict[str, float]]:
        """The best single mode against loading, at the measured Es/N0 and two lower ones."""
        profile = self.profile
        snapshots = _LOADED_CARRIERS // len(profile.data_carriers)
        chosen = (
            self.frames[:: math.ceil(len(self.frames) / snapshots)]
            if snapshots > 1
            else [self.typical]
        )
        gains = [
            abs(f["channel"][profile.data_carriers + profile.fft_len // 2].astype(complex)) ** 2
            for f in chosen
        ]
        symbol_rate = profile.sample_rate * speed / (profile.fft_len + profile.cp_len)
        measured = -to_db(sum(map(self.median, FLAWS)))
        rows = []
        for snr_db in (measured, *(each for each in (20.0, 10.0) if each < measured - 1)):
            snrs = [each / each.mean() * 10 ** (snr_db / 10) for each in gains]
            bits = [[self._bits(snr, name) for name in ("one-mode", "max-rate")] for snr in snrs]
            # One mode is a loading too, and on a flat channel it may be the better one.
            means = np.mean([[one, max(one, many)] for one, many in bits], axis=0)
            fixed, loaded = (symbol_rate * means).tolist()
            rows.append({"snr_db": snr_db, "fixed_bits_per_s": fixed, "loaded_bits_per_s": loaded})
        return rows

    def channel_table(self) -> str:
        carriers = self.used_carriers()
        rows = (
            f"{snapshot},{carrier},{gain.real:.5e},{gain.imag:.5e}\n"
            for snapshot, frame in enumerate(self.frames)
            for carrier, gain in zip(
                carriers, frame["channel"][carriers + self.profile.fft_len // 2]
            )
        )
        return "snapshot,carrier,re,im\n" + "".join(rows)
