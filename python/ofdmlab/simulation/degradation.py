# SPDX-License-Identifier: GPL-3.0-or-later
"""Total degradation: the output back-off, plus the extra SNR that the distortion costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, Callable, Collection, Mapping, Sequence

from . import emission
from .runner import Runner
from .scenario import Scenario

MOST_EXTRA_DB = 25  # a link that needs more is taken to have an error floor
_RESOLUTION_DB = 0.5  # between the two SNRs that a crossing is read from
_SNR_RANGE_DB = (-30.0, 80.0)
_POWER_VALUES = 1 << 16  # give the output power to about 0.02 dB


@dataclass(frozen=True)
class Target:
    measure: str  # "fer" or "ber"
    level: float


def required_snr_db(
    error_rate: Callable[[float], float], level: float, start: float, highest: float
) -> float | None:
    """Where a falling error rate crosses `level`, read on a log scale between two close SNRs."""
    rates = {start: error_rate(start)}
    rising = rates[start] > level
    near, far, step = start, start, _RESOLUTION_DB
    while (rates[far] > level) == rising:
        if far >= highest if rising else far <= _SNR_RANGE_DB[0]:
            return None
        near, far = far, min(far + step, highest) if rising else far - step
        rates[far] = error_rate(far)
        step *= 2
    low, high = sorted((near, far))
    while high - low > (1.01 * _RESOLUTION_DB if rates[high] > 0 else 0.05):
        middle = (low + high) / 2
        rates[middle] = error_rate(middle)
        low, high = (middle, high) if rates[middle] > level else (low, middle)
    if rates[high] == 0:
        return high
    return low + (high - low) * math.log(rates[low] / level) / math.log(rates[low] / rates[high])


def _transmitter_report(scenario: Scenario) -> dict[str, Any]:
    """Without a spectrum, it holds only the output power."""
    if emission.has_spectrum(scenario):
        return emission.report(scenario)
    symbols = _POWER_VALUES // scenario.profile.fft_len
    output = emission.measure(scenario, symbols, least_oversampling=1).output
    return {"power_db": 10 * math.log10(output)}


class Study:
    """One link, with its back-off and its receiver varied. All see the same frames."""

    def __init__(self, scenario: Scenario, target: Target) -> None:
        if scenario.amplifier.model == "linear":
            raise ValueError("the scenario's amplifier is linear, but must be one that saturates")
        reducer = scenario.settings["papr"]["algorithm"]
        if reducer in ("linear-scaling", "optimal-clipping"):
            raise ValueError(f"papr is {reducer!r}, which sets the back-off by itself")
        self._scenario, self._target = scenario, target
        self._stop = dict(scenario.settings["stop"])
        bits = 8 * scenario.settings["payload_bytes"] if target.measure == "ber" else 1
        if target.level * bits * self._stop["frames"] < 10:
            raise ValueError(
                f"stop.frames is {self._stop['frames']}, but a {target.measure.upper()} of "
                f"{target.level:g} needs at least {10 / (target.level * bits):.0f}"
            )
        if target.measure == "fer":  # more frames would only sharpen points below the target
            enough = math.ceil(self._stop["frame_errors"] / target.level)
            self._stop["frames"] = min(self._stop["frames"], enough)

    def required(
        self, runner: Runner, scenario: Scenario, start: float, highest: float
    ) -> float | None:
        def error_rate(snr_db: float) -> float:
            (point,) = runner.sweep(scenario.changed(snr_db=[snr_db], stop=self._stop))
            return float(point[self._target.measure])

        return required_snr_db(error_rate, self._target.level, start, highest)

    def linear_snr_db(self, runner: Runner) -> float:
        """What the link needs with a linear amplifier, and nothing done about peaks."""
        linear = self._scenario.changed(
            amplifier="linear", receiver="none", papr="none", amplifier_knowledge="perfect"
        )
        needed = self.required(runner, linear, linear.settings["snr_db"][0], _SNR_RANGE_DB[1])
        if needed is None:
            raise RuntimeError(
                f"even with a linear amplifier, the {self._target.measure.upper()} does not cross "
                f"{self._target.level:g} from {_SNR_RANGE_DB[0]:g} to {_SNR_RANGE_DB[1]:g} dB"
            )
        return needed

    def variant(self, receiver: str, backoff_db: float, **changes: Any) -> Scenario:
        """The scenario's own receiver keeps its settings; any other has its defaults."""
        settings = self._scenario.settings
        is_own = receiver == settings["receiver"]["algorithm"]
        return self._scenario.changed(
            amplifier={**settings["amplifier"], "backoff_db": backoff_db},
            receiver=settings["receiver"] if is_own else receiver,
            **changes,
        )

    def _point(
        self, runner: Runner, receiver: str, backoff_db: float, linear_snr_db: float, start: float
    ) -> dict[str, Any]:
        """Es/N0 is stated for an output power of 1, and so is the back-off at the input. The true
        output power lowers the one and raises the other alike, and drops out of their sum."""
        scenario = self.variant(receiver, backoff_db)
        needed = self.required(runner, scenario, start, linear_snr_db + MOST_EXTRA_DB)
        report = _transmitter_report(scenario)
        return {
            "backoff_db": backoff_db,
            "output_backoff_db": backoff_db - report.pop("power_db"),
            "snr_db": needed,
            "total_db": None if needed is None else backoff_db + needed - linear_snr_db,
            **report,
        }

    def curve(
        self,
        runner: Runner,
        receiver: str,
        backoffs_db: Collection[float],
        linear_snr_db: float,
        on_point: Callable[[], object] = tuple,
    ) -> list[dict[str, Any]]:
        """At each back-off, and then halfway between the best one and its neighbours."""
        points: list[dict[str, Any]] = []
        start = linear_snr_db
        for backoff_db in sorted(backoffs_db, reverse=True):
            points.append(self._point(runner, receiver, backoff_db, linear_snr_db, start))
            start = points[-1]["snr_db"] or linear_snr_db + MOST_EXTRA_DB
            on_point()
        if best := best_point(points):
            for pair in list(zip(points, points[1:])):
                if best in pair:
                    middle = (pair[0]["backoff_db"] + pair[1]["backoff_db"]) / 2
                    start = linear_snr_db + best["total_db"] - middle
                    points.append(self._point(runner, receiver, middle, linear_snr_db, start))
        return sorted(points, key=itemgetter("backoff_db"))


def best_point(points: Sequence[Mapping[str, Any]]) -> Mapping[str, Any] | None:
    reached = [point for point in points if point["total_db"] is not None]
    return min(reached, key=itemgetter("total_db")) if reached else None
