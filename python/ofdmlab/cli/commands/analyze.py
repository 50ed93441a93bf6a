# SPDX-License-Identifier: GPL-3.0-or-later
"""Show what is in a recording, as a vector signal analyser does.

It measures our own frames and those of 802.11, and looks for both unless told which. Of any other
signal it gives the spectrum, and the FFT length and prefix. With -o it writes analysis.png, and the
frames' channel as channel.csv.
"""

from __future__ import annotations

import argparse
import math
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analyser.frames import FrameLog
from ...analyser.survey import Survey
from ...files.mask_table import read_mask
from ...files.output import make_folder, refuse_overwriting, replacing
from ...files.samples import Recording
from ...ofdmlab_python import internal
from ..air import WIFI, WifiFrames
from ..analysis_text import describe, title
from ..listener import Listener
from ..outcome import Outcome, warn
from ..reception import (
    Reception,
    add_receiver_options,
    add_recording_options,
    choose_air,
    fitted_amplifier,
    make_listeners,
    open_recordings,
)
from ..usual_mistakes import find_mistake
from ..study import add_mask_argument

VERSION = 1
PICTURE, CHANNEL = "analysis.png", "channel.csv"
# The frames marked in the picture, and the resolution of its spectrum.
_MOST_MARKS, _BINS_PER_CARRIER, _FEWEST_BINS, _MOST_BINS = 1000, 4, 512, 1 << 15
_SOUND_CENTRE = 5 / 8  # of the profile's rate


def configure(parser: argparse.ArgumentParser) -> None:
    add_recording_options(parser)
    parser.add_argument("-o", "--output", metavar="DIR", help="for the picture and the channel")
    add_mask_argument(parser, "default: 802.11's, for its frames and the profile wifi")
    add_receiver_options(parser)


def _listeners(arguments: argparse.Namespace, recording: Recording) -> list[Listener]:
    is_told = arguments.profile or arguments.standard or recording.profile or recording.standard
    if is_told or not recording.is_complex:
        return make_listeners(arguments, recording, choose_air(arguments, recording))
    wifi = make_listeners(arguments, recording, WifiFrames(arguments.oversampling))
    return (
        wifi
        if arguments.pcap
        else make_listeners(arguments, recording, choose_air(arguments, recording)) + wifi
    )


class _Bench:
    """Watches the samples and the frames go by."""

    def __init__(self, recording: Recording, listeners: list[Listener]) -> None:
        self.logs = {each: [FrameLog(each.air.profile) for _ in "01"] for each in listeners}
        for listener, logs in self.logs.items():
            listener.receiver.analyse_with([log.analyser for log in logs])
        first = listeners[0]
        wanted = (
            _BINS_PER_CARRIER
            * first.air.profile.fft_len
            * first.air.profile.oversampling
            * first.stretch
        )
        bins = min(
            max(wanted, _FEWEST_BINS), _MOST_BINS, max((recording.length or math.inf) / 4, 4)
        )
        self.meter = internal.SignalMeter(2 ** round(math.log2(bins)))
        self.counts = {True: 0, False: 0}
        self.unmeasured = 0
        self.starts: dict[bool, list[int]] = {True: [], False: []}
        self._strides = {True: 1, False: 1}

    def watch(self, block: NDArray[Any]) -> None:
        self.meter.add(block if block.ndim == 1 else block[:, 0])

    def take(self, listener: Listener, frame: dict[str, Any]) -> None:
        self.unmeasured += frame.get("standard", WIFI) != WIFI or "mimo_report" in frame
        if "undecoded" in frame:
            return
        is_good = frame["crc_ok"]
        if self.counts[is_good] % self._strides[is_good] == 0:
            self.starts[is_good].append(frame["start"])
        if len(self.starts[is_good]) > _MOST_MARKS:
            del self.starts[is_good][1::2]
            self._strides[is_good] *= 2
        self.counts[is_good] += 1
        if frame.get("analysis"):
            self.logs[listener][is_good].add(frame["analysis"])


def _mask(arguments: argparse.Namespace, listener: Listener) -> list[tuple[float, float]] | None:
    """802.11's narrows with the waveform, as 802.11p's roughly does."""
    air = listener.air
    if arguments.mask or not (isinstance(air, WifiFrames) or air.labels["profile"] == "wifi"):
        return None
    scale = air.profile.sample_rate * listener.speed / WifiFrames.usual_rate
    return [(offset * scale, level) for offset, level in internal.mask_corners("802.11")]


def _place_waveform(survey: Survey, bench: _Bench, listener: Listener) -> dict[str, Any]:
    """Returns ACLR and the margin to the mask."""
    profile, rate = listener.air.profile, listener.tuning.sample_rate
    own = profile.sample_rate * listener.speed
    survey.sample_rate, survey.speed = rate, listener.speed
    survey.centre_hz = listener.tuning.offset_hz if survey.is_complex else _SOUND_CENTRE * own
    survey.channel_hz = own, own * profile.oversampling * internal.band_share(profile)
    mask = survey.mask and [(offset / rate, level) for offset, level in survey.mask]
    leakage = bench.meter.leakage(
        profile, survey.centre_hz / rate, own / profile.fft_len / rate, mask
    )
    return dict(leakage) if survey.is_complex else dict.fromkeys(leakage)


def _symbol_layout(piece: NDArray[Any], rate: float | None) -> dict[str, Any]:
    if piece.dtype.kind != "c" and len(piece):
        from scipy.signal import hilbert

        piece = hilbert(piece)
    if not (layout := internal.symbol_layout(piece)):
        return dict.fromkeys(["fft_len", "cp_len", "bodies", "carrier_spacing_hz"])
    *lengths, bodies = layout
    error = 0.2 + lengths[0] / 2000
    fft_len, cp_len = (round(v) if abs(v - round(v)) < error else round(v, 1) for v in lengths)
    spacing = rate and rate / fft_len
    return {"fft_len": fft_len, "cp_len": cp_len, "bodies": bodies, "carrier_spacing_hz": spacing}


def _measure(
    arguments: argparse.Namespace, bench: _Bench, reception: Reception, mask: Any, hint: str | None
) -> tuple[Survey, dict[str, Any]]:
    recording, listener = reception.recording, reception.listener
    failed, good = bench.logs[listener]
    # Failed frames say nothing if other options mend them, or if they are more error than signal.
    are_failed_telling = failed.frames and not hint and failed.median("evm") < 1
    log = good if good.frames else failed if are_failed_telling else None
    reading = bench.meter.read(is_real=not recording.is_complex)
    if not (np.isfinite(reading["spectrum"]).all() and np.isfinite(reading["powers"]).all()):
        cause = hint or "check --format"
        raise ValueError(f"{arguments.recordings[0]} has values too large to be samples; {cause}")
    piece = reception.loudest if recording.channels == 1 else reception.loudest[:, 0]
    rate = arguments.sample_rate or recording.sample_rate or None
    ccdf = internal.burst_ccdf(piece)
    survey = Survey(reading, rate, recording.is_complex, bench.starts, ccdf, log=log)
    report: dict[str, Any] = dict.fromkeys(["waveform", "aclr_db", "mask_margin_db"])
    if log or arguments.profile or arguments.standard or mask:
        survey.mask = mask or _mask(arguments, listener)
        report |= _place_waveform(survey, bench, listener)
    if log:
        survey.summary = log.analyser.summary()
        survey.ccdf = survey.summary["ccdf"] if recording.is_complex else survey.ccdf
        labels = listener.air.labels
        report["waveform"] = labels.get("profile") or labels["standard"]
        report |= log.figures(listener.speed, survey.summary)
        report["loading"] = log.loading_gains(listener.speed)
        reception.warn_of_speed()
    else:
        report |= _symbol_layout(piece, rate)
    if log is failed:
        recording.warnings.append(
            "no frame is good, so the figures rest on wrong decisions, and flatter the link"
        )
    band = [edge * (survey.sample_rate or 1) for edge in survey.reading["band"]]
    return survey, {**report, "sample_rate": survey.sample_rate, "occupied_band": band}


def _save(folder: Path, survey: Survey, report: dict[str, Any], name: str) -> list[Path]:
    from ...analyser.picture import draw
    from ...plotting import save_png

    with ExitStack() as files:
        picture = draw(survey, report, title(report, name))
        save_png(picture, files.enter_context(replacing(folder / PICTURE)))
        if survey.log:
            files.enter_context(replacing(folder / CHANNEL)).write(
                survey.log.channel_table().encode()
            )
    if not survey.log and (folder / CHANNEL).exists():
        warn(f"{folder / CHANNEL} is not from this recording")
    return [folder / PICTURE, *([folder / CHANNEL] if survey.log else [])]


def run(arguments: argparse.Namespace) -> Outcome:
    mask = arguments.mask and (
        internal.mask_corners("802.11") if arguments.mask == "802.11" else read_mask(arguments.mask)
    )
    with ExitStack() as stack:
        recording = open_recordings(arguments, stack)
        listeners = _listeners(arguments, recording)
        outputs = [Path(arguments.output, name) for name in (PICTURE, CHANNEL) if arguments.output]
        refuse_overwriting(
            [*outputs, arguments.pcap],
            [*recording.files, fitted_amplifier(arguments), arguments.mask],
        )
        folder = make_folder(arguments.output) if arguments.output else None
        pcap = stack.enter_context(replacing(arguments.pcap)) if arguments.pcap else None
        if pcap:
            pcap.write(internal.wifi_pcap_header())
        reception, bench = Reception(recording, listeners), _Bench(recording, listeners)
        for frame in reception.frames("analyze", bench.watch):
            bench.take(reception.listener, frame)
            if pcap:
                pcap.write(frame["pcap_record"] + frame["payload"])

    if bench.unmeasured:
        recording.warnings.append(
            f"the figures leave out {bench.unmeasured} frame(s) of 802.11n or later, or from "
            "several antennas; ofdmlab rx lists them"
        )
    is_lost = not bench.counts[True]
    diagnosis = find_mistake(arguments, reception, bench.counts[False] > 0) if is_lost else None
    survey, figures = _measure(arguments, bench, reception, mask, diagnosis)
    is_expected = bench.counts[False] or arguments.profile or arguments.standard
    if is_lost and is_expected and not diagnosis:
        diagnosis = reception.listener.air.diagnose(reception.listener.receiver)
    report = {
        "version": VERSION,
        "samples": recording.samples_read,
        "good_frames": bench.counts[True],
        "failed_frames": bench.counts[False],
        **figures,
        "diagnosis": diagnosis,
        "warnings": recording.warnings,
    }
    for warning in recording.warnings:
        warn(warning)
    last_line = "Add -o DIR to save the picture and the channel."
    if folder:
        written = _save(folder, survey, report, Path(arguments.recordings[0]).name)
        last_line = f"Wrote {' and '.join(map(str, written))}"
    return Outcome(report, "\n\n".join([*describe(report), last_line]))
