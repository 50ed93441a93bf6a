# SPDX-License-Identifier: GPL-3.0-or-later
"""What the claims of Mohammadnia-Avval's chapter 4 share."""

from __future__ import annotations

import math

from .claim import Finding
from .experiment import Experiment, gains_over, snr_at
from .marks import mark_shift


def lead_of_sensing(experiment: Experiment, claimed_db: float) -> Finding:
    """How far the thesis's CS is ahead of the better of DAR and IEC, with the first amplifier."""
    level = experiment.parameters["ber"]
    amplifiers = [experiment.parameters["first"], experiment.parameters["second"]]
    experiment.figure.set_size_inches(11, 5)
    leads, notes, figures = [], [], {}
    for amplifier, axes in zip(amplifiers, experiment.figure.subplots(1, 2, sharey=True)):
        title = f"{amplifier['model']} at {amplifier['backoff_db']:g} dB"
        curves = {}
        for label, variant in experiment.setup["variants"].items():
            changes = {} if "amplifier" in variant else {"amplifier": dict(amplifier)}
            curves[label] = experiment.sweep(experiment.scenario(label, **changes))
        experiment.data[title] = curves
        experiment.plot(curves, x="ebn0_db", axes=axes).set_title(title)
        needed = {label: snr_at(points, level, x="ebn0_db") for label, points in curves.items()}
        reached = {label: value for label, value in needed.items() if not math.isnan(value)}
        best_other = min(reached.get(label, math.inf) for label in ("DAR", "IEC"))
        leads.append(best_other - needed["CS"])
        mark_shift(axes, best_other, -claimed_db, level, "CS is ahead of both")
        gains = gains_over(needed, "No mitigation")
        figures.update({f"{title}, {name}": value for name, value in gains.items()})
        listed = ", ".join(f"{label} {value:.1f}" for label, value in reached.items())
        notes.append(f"Eb/N0 in dB for {level:g}, {title}: {listed or 'never reached'}.")
    is_ahead = all(lead > 0 for lead in leads)
    if not is_ahead:
        notes.append(
            "A symbol has more clipped samples than pilots, so the pilots show little of the "
            "distortion: see cs-pilot-count."
        )
    return Finding(leads[0], " ".join(notes), is_ahead, figures)
