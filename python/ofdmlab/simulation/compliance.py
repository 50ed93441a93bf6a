# SPDX-License-Identifier: GPL-3.0-or-later
"""The cheapest way to run an amplifier within a limit on its emissions."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Collection

from . import emission
from .degradation import MOST_EXTRA_DB, Study, best_point
from .runner import Runner
from .scenario import Scenario

_STEP_DB = 0.05  # of the back-offs that it names
_REGROWTH_DB = 2  # few peaks grow back by more than this in the filter


@dataclass(frozen=True)
class Limit:
    aclr_db: float | None
    mask: emission.Mask
    mask_margin_db: float = 0

    def is_met(self, quality: dict[str, Any]) -> bool:
        return (self.aclr_db is None or quality["aclr_db"] >= self.aclr_db) and (
            self.mask is None or quality["mask_margin_db"] >= self.mask_margin_db
        )

    def tightened(self, by_db: float) -> Limit:
        aclr_db = None if self.aclr_db is None else self.aclr_db + by_db
        return replace(self, aclr_db=aclr_db, mask_margin_db=self.mask_margin_db + by_db)


@dataclass(frozen=True)
class Method:
    name: str
    receiver: str = "none"

    @property
    def predistorts(self) -> bool:
        return self.name != "back-off"

    @property
    def clips(self) -> bool:
        return self.name == "clipping"


def methods(receivers: Collection[str]) -> list[Method]:
    clipping = [Method("clipping", receiver) for receiver in receivers]
    return [Method("back-off"), Method("predistortion"), *clipping]


def on_samples(scenario: Scenario) -> Scenario:
    """Through the modem, with shaping. Clipping and predistortion are left to the search."""
    emission.require_spectrum(scenario, "for a limit on emissions")
    papr = scenario.settings["papr"]
    papr = "none" if papr["algorithm"] == "constant-clipping" else papr
    return scenario.changed(domain="samples", shaping=True, predistortion=False, papr=papr)


class Search:
    """Takes a Study of a scenario from on_samples()."""

    def __init__(
        self, study: Study, runner: Runner, linear_snr_db: float, backoffs_db: Collection[float]
    ) -> None:
        self._study, self._runner, self._linear_snr_db = study, runner, linear_snr_db
        self._lowest = math.ceil(min(backoffs_db) / _STEP_DB - 1e-9)
        self._highest = math.floor(max(backoffs_db) / _STEP_DB + 1e-9)
        self._qualities: dict[tuple[bool, float | None, int], dict[str, Any]] = {}

    def _scenario(self, method: Method, clip_db: float | None, step: int) -> Scenario:
        clipping = {"papr": {"algorithm": "constant-clipping", "clip_db": clip_db}}
        return self._study.variant(
            method.receiver,
            round(step * _STEP_DB, 2),
            predistortion=method.predistorts,
            **(clipping if method.clips else {}),
        )

    def _quality(
        self, method: Method, clip_db: float | None, step: int, limit: Limit
    ) -> dict[str, Any]:
        key = (method.predistorts, clip_db, step)
        if key not in self._qualities:
            scenario = self._scenario(replace(method, receiver="none"), clip_db, step)
            self._qualities[key] = emission.quality(scenario, limit.mask)
        return self._qualities[key]

    def _least_step(self, method: Method, clip_db: float | None, limit: Limit) -> int | None:
        low, high = self._lowest - 1, self._highest
        if not limit.is_met(self._quality(method, clip_db, high, limit)):
            return None
        while high - low > 1:
            middle = (low + high) // 2
            is_met = limit.is_met(self._quality(method, clip_db, middle, limit))
            low, high = (low, middle) if is_met else (middle, high)
        return high

    def _point(
        self, method: Method, clip_db: float | None, step: int, limit: Limit
    ) -> dict[str, Any]:
        scenario, linear = self._scenario(method, clip_db, step), self._linear_snr_db
        report = emission.report(scenario, limit.mask)
        needed = self._study.required(self._runner, scenario, linear, linear + MOST_EXTRA_DB)
        backoff_db = scenario.settings["amplifier"]["backoff_db"]
        flags = {"domain": "samples", "shaping": "true"}
        flags["predistortion"] = str(method.predistorts).lower()
        flags["papr.algorithm"] = scenario.settings["papr"]["algorithm"]
        if method.clips:
            flags["papr.clip_db"] = f"{clip_db:g}"
        flags["amplifier.backoff_db"] = f"{backoff_db:g}"
        flags["receiver.algorithm"] = method.receiver
        return {
            "clip_db": clip_db,
            "backoff_db": backoff_db,
            "output_backoff_db": backoff_db - report.pop("power_db"),
            "snr_db": needed,
            "total_db": None if needed is None else backoff_db + needed - linear,
            **report,
            "flags": " ".join(f"--set {key}={value}" for key, value in flags.items()),
        }

    def _walk(self, method: Method, clip_db: float | None, limit: Limit) -> list[dict[str, Any]]:
        """From the least back-off that meets the limit, upwards for as long as that can pay. It
        cannot where the back-off alone costs more than the best point does in all, or once the
        amplifier leaves the clipped signal alone."""
        points: list[dict[str, Any]] = []
        least = self._least_step(method, clip_db, limit)
        stride = round((0.5 if method.clips else 1) / _STEP_DB)
        for step in [] if least is None else range(least, self._highest + 1, stride):
            if (best := best_point(points)) and step * _STEP_DB >= best["total_db"]:
                break
            if points and clip_db is not None and step * _STEP_DB > clip_db + _REGROWTH_DB:
                break
            if limit.is_met(self._quality(method, clip_db, step, limit)):
                points.append(self._point(method, clip_db, step, limit))
                if best and best_point(points) is best:
                    break
        return points

    def points(
        self, method: Method, limit: Limit, clip_levels_db: Collection[float]
    ) -> list[dict[str, Any]]:
        """All of them meet the limit."""
        levels: list[float | None] = [*sorted(clip_levels_db)] if method.clips else [None]
        return [point for level in levels for point in self._walk(method, level, limit)]
