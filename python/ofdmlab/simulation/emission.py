# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scenario's transmitter sends: peaks, powers and spectral regrowth."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Callable, Optional

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ..files.settings import refuse
from ..ofdmlab_python import Profile
from ..ofdmlab_python.internal import LEAST_ACLR_OVERSAMPLING, measure_emission
from .scenario import Scenario

FINE_OVERSAMPLING = 4  # shows the peaks between samples, and the regrowth
_PROBABILITIES = (1e-1, 1e-2, 1e-3, 1e-4)  # at which a CCDF is stated
_LEAST_ABOVE = 5  # symbols, for a level of the CCDF to be stated
_SPECTRUM_SAMPLES = 1 << 19  # give an ACLR to about 0.3 dB, even where rare peaks set it

Mask = Optional[list[tuple[float, float]]]


@dataclass(frozen=True)
class Emission:
    """Powers are means, on the scale where a symbol that fills its profile has 1."""

    peaks: NDArray[np.float32]  # of each symbol, ahead of the amplifier
    input: float
    output: float
    out_of_band: float

    @property
    def papr_db(self) -> NDArray[np.float64]:
        """Against the mean power of all symbols, with whatever a reducer has added."""
        return np.asarray(10 * np.log10(self.peaks / self.input), float)

    def papr_db_at(self, probability: float) -> float | None:
        """The level that this share of the symbols exceeds, if enough of them do."""
        if probability * len(self.peaks) < _LEAST_ABOVE:
            return None
        return float(np.quantile(self.papr_db, 1 - probability))

    def ccdf(self) -> dict[str, float | None]:
        return {f"{share:g}": self.papr_db_at(share) for share in _PROBABILITIES}

    @property
    def out_of_band_db(self) -> float:
        """Against the power in band. Rounding sets a floor near -130 dB."""
        return 10 * math.log10(self.out_of_band / (self.output - self.out_of_band) + 1e-15)

    def plot(self, axes: Axes, **style: Any) -> None:
        count = len(self.peaks)
        axes.semilogy(np.sort(self.papr_db)[::-1], np.arange(1, count + 1) / count, **style)
        axes.set(xlabel="PAPR (dB)", ylabel="CCDF")


def measure(
    scenario: Scenario,
    symbols: int,
    least_oversampling: int = FINE_OVERSAMPLING,
    on_symbols: Callable[[int], object] = int,
) -> Emission:
    """Of the first frames at the scenario's highest SNR, for which any loader plans."""
    oversampling = max(least_oversampling, scenario.profile.oversampling)
    profile = Profile(**{**scenario.settings["profile"], "oversampling": oversampling})
    simulator, snr_db = scenario.make_simulator(), max(scenario.settings["snr_db"])
    amplifier = scenario.linearised_amplifier()
    peaks: list[NDArray[np.float32]] = []
    energies, done = np.zeros(3), 0
    while done < symbols:
        grids = simulator.transmit(snr_db, len(peaks))[: symbols - done]
        frame_peaks, *powers = measure_emission(grids, profile, amplifier)
        peaks.append(frame_peaks)
        energies += len(grids) * np.array(powers)
        done += len(grids)
        on_symbols(len(grids))
    return Emission(np.concatenate(peaks), *(energies / symbols).tolist())


def has_spectrum(scenario: Scenario) -> bool:
    is_light = scenario.settings.get("led", {}).get("scheme", "none") != "none"
    return scenario.profile.oversampling >= LEAST_ACLR_OVERSAMPLING and not is_light


def require_spectrum(scenario: Scenario, reason: str) -> None:
    if (oversampling := scenario.profile.oversampling) < LEAST_ACLR_OVERSAMPLING:
        wanted = f"at least {LEAST_ACLR_OVERSAMPLING} {reason}"
        raise refuse("profile.oversampling", oversampling, wanted)
    if not has_spectrum(scenario):
        raise ValueError(f"led must go {reason}")


def quality(
    scenario: Scenario, mask: Mask = None, most_symbols: int = _SPECTRUM_SAMPLES
) -> dict[str, Any]:
    """ACLR, margin to the mask and EVM after the amplifier, of the same frames as measure()."""
    symbols = max(min(_SPECTRUM_SAMPLES // scenario.profile.symbol_samples, most_symbols), 16)
    result = scenario.make_simulator().emit(max(scenario.settings["snr_db"]), symbols, mask)
    power, overdriven = result.pop("power"), result.pop("overdriven")
    return {**result, "power_db": 10 * math.log10(power), "beyond_fit": overdriven > 0}


def report(scenario: Scenario, mask: Mask = None) -> dict[str, Any]:
    """All that results state of a transmitter: quality(), and the CCDF of as many samples."""
    least_symbols = math.ceil(_LEAST_ABOVE / max(_PROBABILITIES))
    symbols = max(_SPECTRUM_SAMPLES // scenario.profile.symbol_samples, least_symbols)
    return {**quality(scenario, mask), "papr_db": measure(scenario, symbols).ccdf()}
