# SPDX-License-Identifier: GPL-3.0-or-later
"""How well compressed sensing finds the distortion, and through that the channel."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes

from ..files.settings import refuse
from ..simulation.scenario import Scenario
from .claim import Claim, Finding
from .cs_pilot_count import error_db
from .experiment import Experiment
from .marks import mark_level, mark_place
from .predicted import THESIS

_LEAST_BACKOFF_DB = 2.5  # from which the thesis calls the error negligible


def _recovered_db(experiment: Experiment, axes: Axes) -> list[float]:
    """Fig. 4.4. For each Eb/N0, the least share that is found from the thesis's back-off up."""
    parameters = experiment.parameters
    backoffs, bits = np.array(parameters["backoff_db"]), parameters["bits"]
    if not parameters["ebn0_db"] or not (backoffs >= _LEAST_BACKOFF_DB).any():
        raise refuse("parameters.backoff_db", backoffs.tolist(), "2.5 or more, with any ebn0_db")
    least = []
    for ebn0_db in parameters["ebn0_db"]:
        link = {
            "loading": {"bits_per_carrier": bits},
            "snr_db": ebn0_db + 10 * math.log10(max(bits, 1) / 2),
            "stop": {"frames": parameters["channels"]},
        }
        errors = np.array(
            [
                error_db(experiment.scenario("CS", amplifier={"backoff_db": level}, **link))
                for level in backoffs.tolist()
            ]
        )
        label = f"Eb/N0 of {ebn0_db:g} dB"
        experiment.data[label] = errors
        axes.plot(backoffs, errors, "o-", ms=4, lw=1, label=label)
        least.append(-float(errors[backoffs >= _LEAST_BACKOFF_DB].max()))
    axes.set(xlabel="Clipping level (dB)", ylabel="Error of the estimate, over the distortion (dB)")
    mark_level(axes, -CLAIM.claimed, "negligible from 2.5 dB up")
    mark_place(axes, _LEAST_BACKOFF_DB, "negligible from 2.5 dB up")
    return least


def channel_error_db(scenario: Scenario, snr_db: float) -> float:
    simulator, frames = scenario.make_simulator(), scenario.settings["stop"]["frames"]
    return 10 * math.log10(np.mean([simulator.channel_error(snr_db, i) for i in range(frames)]))


def _channel_errors_db(experiment: Experiment, axes: Axes) -> dict[str, float]:
    """Fig. 4.7. Each receiver's mean over the SNRs."""
    curves = {}
    for label in experiment.setup["variants"]:
        scenario = experiment.scenario(label)
        snrs_db = scenario.settings["snr_db"]
        curves[label] = experiment.runner.map(channel_error_db, scenario, snrs_db)
        axes.plot(snrs_db, curves[label], "o-", ms=4, lw=1, label=label)
    experiment.data.update(curves)
    axes.set(xlabel="Es/N0 (dB)", ylabel="Mean squared error of the channel (dB)")
    axes.legend(fontsize="small", title="Paper: CS is below DAR and IEC", title_fontsize="small")
    return {label: float(np.mean(errors)) for label, errors in curves.items()}


def run(experiment: Experiment) -> Finding:
    experiment.figure.set_size_inches(11, 5)
    distortion_axes, channel_axes = experiment.figure.subplots(1, 2)
    recovered = _recovered_db(experiment, distortion_axes)
    errors = _channel_errors_db(experiment, channel_axes)
    levels = zip(recovered, experiment.parameters["ebn0_db"])
    note = (
        "From 2.5 dB of back-off up, CS lowers the distortion by at least "
        + ", and ".join(f"{gain:.1f} dB at an Eb/N0 of {level:g} dB" for gain, level in levels)
        + ". Mean error of the channel, in dB: "
        + ", ".join(f"{label} {error:.1f}" for label, error in errors.items())
        + "."
    )
    is_best = errors["CS"] < min(errors["DAR"], errors["IEC"])
    return Finding(recovered[0], note, is_best, {"without noise": recovered[-1], **errors})


CLAIM = Claim(
    f"{THESIS}, Fig. 4.4 and 4.7",
    "CS recovers the distortion from 2.5 dB of back-off up, and gives a better channel estimate "
    "than modified DAR and IEC",
    10,
    "dB",
    run,
)
