# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate a scenario over its SNRs and any varied keys, and write CSV, JSON and a plot.

It saves as it goes: after Ctrl-C or a kill, the same command resumes.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from ...files.settings import refuse
from ...simulation.backoff_choice import at_best_backoffs, require_choosable
from ...simulation.limit_curve import add_limits
from ...simulation.prediction import analyse, as_points, channel_gains, require_predictable
from ...simulation.runner import Progress, Runner
from ...simulation.scenario import Scenario
from ...simulation.sweep import Sweep, Values, as_text, describe
from ..outcome import Outcome, format_table, progress_bar, warn
from ..study import (
    add_mask_argument,
    add_runner_arguments,
    add_scenario_arguments,
    describe_quality,
    mask_of,
    open_runner,
)

_CHOSEN = {"chosen_backoff_db": "back-off", "chosen_code": "code"}


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser, "sweep")
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=VALUE,...",
        help="run every combination, as in amplifier.backoff_db=1,3,5",
    )
    parser.add_argument(
        "--x", metavar="KEY", help="the plot's x axis: snr_db, ebn0_db or a varied key"
    )
    add_runner_arguments(parser)
    parser.add_argument(
        "--predict", action="store_true", help="mean and outage curves by analysis, with no frames"
    )
    parser.add_argument("--limit", action="store_true", help="add capacity and outage")
    add_mask_argument(parser, "add the margin to this spectral mask")


def _row(point: dict[str, Any]) -> list[object]:
    predicted = point["predicted_ber"]
    return [
        f"{point['snr_db']:g}",
        f"{point['ebn0_db']:.2f}",
        point["frames"],
        f"{point['fer']:.2e}",
        f"{point['ber']:.2e}",
        f"{point['ber_low']:.1e} to {point['ber_high']:.1e}",
        "-" if predicted is None else f"{predicted:.2e}",
        f"{point['goodput']:.3f}",
        *([f"{point['outage_ber']:.2e}"] if "outage_ber" in point else []),
    ]


def _predicted_row(point: dict[str, Any]) -> list[object]:
    return [
        f"{point['snr_db']:g}",
        f"{point['ebn0_db']:.2f}",
        point["channels"],
        *(f"{point['predicted_' + key]:.2e}" for key in ("fer", "ber", "outage_ber")),
        f"{point['predicted_goodput']:.3f}",
    ]


def _table(points: list[dict[str, Any]], varied: list[str]) -> str:
    if "ber" in points[0]:
        header = ["Es/N0", "Eb/N0", "frames", "FER", "BER", "95% interval", "predicted", "goodput"]
        header += ["outage BER"] * any("outage_ber" in point for point in points)
    else:
        header = ["Es/N0", "Eb/N0", "channels", "FER", "mean BER", "outage BER", "goodput"]
    cells = _row if "ber" in points[0] else _predicted_row
    chosen = _CHOSEN if any(_CHOSEN.keys() & point.keys() for point in points) else {}
    rows = (
        [as_text(point[key]) for key in varied]
        + [*cells(point), "-"][: len(header)]
        + [as_text(point.get(key, "-")) for key in chosen]
        for point in points
    )
    return format_table([*varied, *header, *chosen.values()], rows, "<" * len(varied))


def _as_override(option: str) -> str:
    key, equals, values = option.partition("=")
    if not equals:
        raise ValueError(f"--vary is {option[:80]!r}, but must be KEY=VALUE,VALUE,...")
    return f"vary.{key}={values}" if values.lstrip().startswith("[") else f"vary.{key}=[{values}]"


def _read(arguments: argparse.Namespace) -> tuple[Sweep, str]:
    """Refuses all that it can before anything runs. Also gives the key of the plot's x axis."""
    if arguments.predict and arguments.limit:
        raise ValueError("--limit is given, but needs a simulation, so leave out --predict")
    snrs: set[float] = set()

    def check(scenario: Scenario) -> None:
        snrs.update(scenario.settings["snr_db"])
        mask_of(arguments, scenario)
        require_choosable(scenario)
        if scenario.chooses_backoff and (arguments.limit or arguments.mask):
            raise ValueError("loading.choose_backoff is set, so leave out --limit and --mask")
        if arguments.predict:
            require_predictable(scenario)
        if arguments.limit:
            channel_gains(scenario)

    overrides = [*arguments.set, *map(_as_override, arguments.vary)]
    sweep = Sweep.read(arguments.scenario, overrides, check)
    if arguments.limit and "outage" in sweep.vary:
        raise ValueError("--limit gives each point an outage, so vary outage.probability instead")
    allowed = list(dict.fromkeys([*sweep.vary, "snr_db", "ebn0_db"]))
    x = (arguments.x or (allowed[0] if len(snrs) == 1 else "snr_db")).lower()
    if x not in allowed:
        raise refuse("--x", arguments.x, f"one of {', '.join(allowed)}")
    return sweep, x


def _run_one(
    arguments: argparse.Namespace, scenario: Scenario, runner: Runner, on_progress: Progress
) -> dict[str, Any]:
    from ...simulation import emission, results

    extras = {}
    if emission.has_spectrum(scenario) and not scenario.chooses_backoff:
        extras["emission"] = emission.report(scenario, mask_of(arguments, scenario))

    def measure(link: Scenario, show: Progress) -> list[dict[str, Any]]:
        if arguments.predict:
            return as_points(link, analyse(link, runner, show))
        return runner.sweep(link, show)

    points = at_best_backoffs(scenario, runner, measure, on_progress)
    if arguments.limit:
        points = add_limits(scenario, channel_gains(scenario), points)
    return {**results.as_document(scenario, points), **extras}


def run(arguments: argparse.Namespace) -> Outcome:
    from ...simulation import results

    sweep, x = _read(arguments)
    folder = arguments.output or Path(f"sweep-{arguments.scenario.stem}")
    runs: list[tuple[Values, dict[str, Any]]] = []
    with open_runner(arguments, folder) as runner:
        for warning in sweep.warnings:
            warn(warning)
        with progress_bar("sweep", len(sweep)) as bar:

            def show(done: float) -> None:
                bar.update(len(runs) + done - bar.n)

            for values, scenario in sweep:
                runs.append((values, _run_one(arguments, scenario, runner, show)))
        document = results.joined(sweep, runs) if sweep.vary else runs[0][1]
        last_line = results.save_sweep(folder, document, arguments.scenario.name, x)
    lines = [_table(document["points"], [key for key in sweep.vary if key != "snr_db"])]
    for values, each in runs:
        if "emission" in each:
            lines.append(
                f"{describe(values)}: " * bool(values) + describe_quality(each["emission"])
            )
    if unloaded := sum(point["unloaded_frames"] for point in document["points"]):
        lines.append(f"The loader found no plan for {unloaded} frames, which went as BPSK.")
    return Outcome(document, "\n".join([*lines, last_line]))
