# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the figure at the top of each topic's page, from the example above it.

    ./quickstart run python3 docs/tools/figures.py [PAGE]...
"""

from __future__ import annotations

import io
import os
import re
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace as Example
from typing import Any, Callable

import numpy as np
from gnuradio import ofdmlab
from gnuradio.ofdmlab.plotting import BLUE, GREEN, GREY, ORANGE, new_figure, save_png
from matplotlib import cycler, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

DOCS = Path(__file__).resolve().parents[1]
SNR, GAIN = "Es/N0 (dB)", "$|H_k|$ (dB)"

Drawing = Callable[[Example, Figure], None]
DRAWINGS: dict[str, Drawing] = {}


def of_its_page(drawing: Drawing) -> Drawing:
    DRAWINGS[drawing.__name__.replace("_", "-")] = drawing
    return drawing


def curves(axes: Axes, points: list[Any], y: str, label: str, x: str = "snr_db") -> None:
    """One for each text that `label` gives. A logarithmic axis leaves out points without errors."""
    names = [re.sub(r"<(.*?)>", lambda key: str(point[key[1]]), label) for point in points]
    is_rate = y in ("ber", "fer")
    for name in dict.fromkeys(names):
        own = [p for p, each in zip(points, names) if each == name and (p[y] > 0 or not is_rate)]
        axes.plot([p[x] for p in own], [p[y] for p in own], "o-", markersize=4, label=name)
    ylabel = y.upper() if is_rate else "Goodput (bits per subcarrier)"
    axes.set(xlabel=SNR, ylabel=ylabel, yscale="log" if is_rate else "linear")
    axes.legend()


def constellation(axes: Axes, points: Any, title: str, reach: float = 1.5) -> None:
    axes.plot(points.real.ravel(), points.imag.ravel(), ".", markersize=1.5)
    axes.set(title=title, xlabel="In-phase", ylabel="Quadrature", aspect=1)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))


def response(axes: Axes, gains: Any, **settings: Any) -> None:
    axes.plot(np.arange(-32, 32), 20 * np.log10(abs(gains.T)))
    axes.set(xlabel="Subcarrier", ylabel=GAIN, **settings)


def bits_and_power(axes: Axes, e: Example) -> None:
    axes.bar(e.profile.data_carriers, e.plan.bits, label="Bits")
    axes.plot(e.profile.data_carriers, e.plan.power, ".", color=ORANGE, label="Power, linear")
    axes.set(xlabel="Subcarrier", ylabel="Bits, power", ylim=(0, 1.45 * e.plan.bits.max()))
    axes.legend(ncol=2, loc="upper right")


@of_its_page
def concepts(e: Example, figure: Figure) -> None:
    left, middle, right = figure.subplots(1, 3)
    response(left, e.gains, title="The channel")
    constellation(middle, e.grids[:, e.profile.data_carriers + 32], "$Y_k$", 2)
    constellation(right, e.points, "$Y_k / H_k$", 2)


@of_its_page
def scenarios(e: Example, figure: Figure) -> None:
    curves(
        figure.subplots(), e.points, "ber", "IBO <amplifier.backoff_db> dB, <receiver.algorithm>"
    )


@of_its_page
def channels(e: Example, figure: Figure) -> None:
    for axes, (ns, gains) in zip(figure.subplots(1, 2, sharey=True), e.gains.items()):
        response(axes, gains, title=f"RMS delay spread of {ns} ns")


@of_its_page
def channel_files(e: Example, figure: Figure) -> None:
    response(figure.subplots(), e.gains)


@of_its_page
def capacity(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    for taps, outage in e.outage.items():
        axes.semilogy(e.snr_db, outage, label=taps)
    axes.set(xlabel=SNR, ylabel="Outage at 2 bits per subcarrier", ylim=(1e-4, 1.2))
    axes.legend(title="Rayleigh paths")


@of_its_page
def clusters(e: Example, figure: Figure) -> None:
    keys = ("frame_errors", "ber", "ber_low", "ber_high")
    errors, ber, low, high = (np.array([point[key] for point in e.points]) for key in keys)
    axes = figure.subplots()
    axes.errorbar(errors, ber, [ber - low, high - ber], fmt="o", capsize=4)
    axes.set(xlabel="Frame errors counted", ylabel="BER, with 95% interval")
    axes.set(xscale="log", yscale="log")


@of_its_page
def prediction(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    axes.plot(e.snr_db, e.predicted, color=GREY, label="Predicted")
    curves(axes, e.measured, "ber", "Simulated")
    axes.lines[-1].set_linestyle("")
    axes.legend()


@of_its_page
def loading(e: Example, figure: Figure) -> None:
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(e.profile.data_carriers, 10 * np.log10(e.snr), ".-")
    top.set(ylabel="SNR (dB)")
    bits_and_power(bottom, e)


@of_its_page
def plan_files(e: Example, figure: Figure) -> None:
    bits_and_power(figure.subplots(), e)


@of_its_page
def codes(e: Example, figure: Figure) -> None:
    curves(figure.subplots(), e.points, "fer", "<code>")


@of_its_page
def distortion(e: Example, figure: Figure) -> None:
    for axes, (name, grids) in zip(figure.subplots(1, 3), e.results.items()):
        constellation(axes, ofdmlab.equalize(grids, e.profile, e.plan), name)


@of_its_page
def message_passing(e: Example, figure: Figure) -> None:
    left, right = figure.subplots(1, 2, sharey=True)
    curves(left, e.by_iteration, "ber", "<receiver.algorithm>", "receiver.iterations")
    left.set(xlabel="Most iterations", title="At 26 dB")
    curves(right, e.by_snr, "ber", "<receiver>")
    right.plot(*zip(*((p["snr_db"], p["ber"]) for p in e.linear)), color=GREY, label="No clipping")
    right.set(ylabel="", title="With the default iterations", ylim=(1e-6, 0.3))
    left.legend(loc="lower left")
    right.legend(loc="lower left", fontsize="small")


@of_its_page
def amplifiers(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    for name, papr_db in e.papr_db.items():
        axes.semilogy(np.sort(papr_db), 1 - np.arange(len(papr_db)) / len(papr_db), label=name)
    axes.set(xlabel="PAPR (dB)", ylabel="CCDF")
    axes.legend()


@of_its_page
def emissions(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    for name, spectrum in e.spectra.items():
        label = f"{name}: ACLR {spectrum['aclr_db']:.0f} dB"
        axes.plot(spectrum["frequency_hz"] / 1e6, spectrum["density_db"], linewidth=1, label=label)
    axes.set(xlabel="Frequency (MHz)", ylabel="PSD (dBr)", ylim=(-80, 5))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


@of_its_page
def over_the_air(e: Example, figure: Figure) -> None:
    curves(figure.subplots(), e.points, "fer", "<estimator>")


@of_its_page
def modem(e: Example, figure: Figure) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[2, 1])
    start, payload = e.found.start, e.found.start + e.found.overhead_samples
    left.plot(abs(e.heard), linewidth=0.4)
    left.axvspan(start, payload, color=ORANGE, alpha=0.2, label="Training and header")
    left.set(xlabel="Sample", ylabel="$|r_n|$", ylim=(0, 1.25 * abs(e.heard).max()))
    left.legend(loc="upper right")
    constellation(right, e.found.points, "The payload")


@of_its_page
def radio_flaws(e: Example, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    radio = ofdmlab.ChannelModel(iq_gain_db=2, iq_phase_deg=10)
    heard = ofdmlab.propagate(e.frame[e.found.overhead_samples :], e.profile, radio, 35, 1, -12)
    points = ofdmlab.equalize(ofdmlab.demodulate(heard, e.profile), e.profile, e.plan)
    constellation(left, points / points.std(), "As the radio gives it")
    constellation(right, e.found.points, "Corrected")


@of_its_page
def closed_loop(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    curves(axes, e.adaptive, "goodput", "Adaptive")
    curves(axes, e.fixed, "goodput", "<loading.bits_per_carrier> bits, rate 2/3")


@of_its_page
def live_link(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    axes.plot([point["snr_db"] for point in e.points], np.divide(e.bit_rates, 1e6), "o-")
    axes.set(xlabel=SNR, ylabel="Bit rate (Mb/s)", ylim=(0, None))


@of_its_page
def recordings(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    floor = np.random.default_rng(1).normal(0, 1e-6, len(e.samples))  # silence has no logarithm
    axes.specgram(e.samples + floor, 128, Fs=40, noverlap=96, vmin=-70)
    axes.set(xlabel="Time (µs)", ylabel="Frequency (MHz)")


@of_its_page
def mimo(e: Example, figure: Figure) -> None:
    curves(figure.subplots(), e.points, "ber", "<antennas.detector>")


@of_its_page
def wifi(e: Example, figure: Figure) -> None:
    axes, points = figure.subplots(), [{**p, "goodput": 12 * p["goodput"]} for p in e.points]
    curves(axes, points, "goodput", "<loading.bits_per_carrier> bits, <code>")
    axes.set(ylabel="Throughput (Mb/s)")


@of_its_page
def index_modulation(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    for scheme, bound in e.bounds.items():
        axes.semilogy(e.snr_db, bound, label=scheme)
    axes.set(xlabel=SNR, ylabel="BER, union bound", ylim=(1e-7, 0.1))
    axes.legend()


@of_its_page
def visible_light(e: Example, figure: Figure) -> None:
    axes = figure.subplots()
    curves(axes, e.points, "ber", "<receiver>", "led.range")
    axes.set(xlabel="The LED's range (RMS values of the signal)")


@of_its_page
def power_lines(e: Example, figure: Figure) -> None:
    curves(figure.subplots(), e.points, "ber", "<burst_defence>")


def draw(page: str) -> None:
    names: dict[str, Any] = {}
    exec((DOCS / f"{page}.md").read_text().split("```python\n")[1].split("```")[0], names)
    figure, picture = new_figure(7, 2.9), io.BytesIO()
    DRAWINGS[page](Example(**names), figure)
    save_png(figure, picture)
    small = Image.open(picture).convert("RGB").quantize(64, method=2)  # an octree
    small.save(DOCS / f"images/{page}.png", optimize=True)


if __name__ == "__main__":
    rcParams["axes.prop_cycle"] = cycler(color=[BLUE, ORANGE, GREEN, GREY])
    with tempfile.TemporaryDirectory() as scratch:  # examples write files
        os.chdir(scratch)
        for page in sys.argv[1:] or DRAWINGS:
            draw(page)
