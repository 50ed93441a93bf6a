# SPDX-License-Identifier: GPL-3.0-or-later
"""From recordings to frames, for `rx` and `analyze`."""

from __future__ import annotations

import argparse
import itertools
import os
from collections import deque
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any, Callable, Iterator

import numpy as np
from gnuradio import ofdmlab
from numpy.typing import NDArray

from ..files import recording as recordings
from ..files.samples import Recording
from ..ofdmlab_python import internal
from .air import WIFI, WIFI_N, WIFI_P, Frame, OwnFrames, WifiFrames, add_waveform_options
from .listener import Listener, tunings
from .options import given, refuse_options, require_within
from .outcome import progress_bar
from .own_profile import is_for_sound


def add_recording_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recordings",
        nargs="+",
        metavar="RECORDING",
        help="or up to 8 that start together, one for each antenna",
    )
    add_waveform_options(parser, WIFI_P)
    parser.add_argument("--format", choices=recordings.READ_FORMATS, help="of raw samples")
    parser.add_argument(
        "--sample-rate", type=float, metavar="R", help="default: the file's, or else the waveform's"
    )
    parser.add_argument(
        "--offset-hz", type=float, metavar="F", help="of the signal, above the centre"
    )
    parser.add_argument("--swap-iq", action="store_true", help="for a mirrored spectrum")
    parser.add_argument("--pcap", metavar="FILE", help="802.11: the frames, for Wireshark")


def add_receiver_options(parser: argparse.ArgumentParser) -> None:
    receivers = ", ".join(ofdmlab.choices()["receiver"])
    parser.add_argument("--receiver", metavar="R", help=f"against clipping: {receivers}")
    parser.add_argument(
        "--amplifier", metavar="A", help="its model, or a fitted MODEL.json (default: learnt)"
    )
    parser.add_argument("--backoff-db", type=float, metavar="X", help="and its back-off")
    parser.add_argument(
        "--clip-db", type=float, metavar="X", help="the level of constant-clipping before it"
    )
    parser.add_argument(
        "--tracking",
        choices=ofdmlab.choices()["tracking"],
        help="what to estimate anew in each symbol of a frame that fails (default: none)",
    )
    parser.add_argument(
        "--estimator",
        choices=ofdmlab.choices()["estimator"],
        help="of the channel (default: smoothed)",
    )
    parser.add_argument(
        "--decoder",
        choices=ofdmlab.choices()["decoder"],
        help="of convolutional codes (default: viterbi)",
    )
    parser.add_argument(
        "--detector",
        choices=ofdmlab.choices()["mimo_detector"],
        help="of several streams (default: mmse); ml is v-blast for more than two",
    )


def _side_by_side(antennas: list[Recording]) -> Recording:
    """One recording whose blocks have a column for each antenna. Zeros fill up the shorter ones."""
    first = antennas[0]
    for other in antennas[1:]:
        rates = {first.sample_rate, other.sample_rate} - {None}
        if other.is_complex != first.is_complex or len(rates) > 1:
            raise ValueError(
                f"{first.files[0]} and {other.files[0]} must have one sample rate, "
                "and be both complex or both sound"
            )

    def blocks() -> Iterator[NDArray[Any]]:
        for parts in itertools.zip_longest(*antennas, fillvalue=np.zeros(0, np.float32)):
            length = max(map(len, parts))
            columns = (part.reshape(-1, each.channels) for part, each in zip(parts, antennas))
            yield np.hstack([np.pad(part, ((0, length - len(part)), (0, 0))) for part in columns])
        for antenna in antennas:
            joined.warnings += [f"{antenna.files[0]}: {warning}" for warning in antenna.warnings]
        if len({antenna.samples_read for antenna in antennas}) > 1:
            joined.warnings.append("the recordings differ in length, but must start together")

    if len(antennas) == 1:
        return first
    joined = replace(
        first,
        blocks=blocks(),
        channels=sum(antenna.channels for antenna in antennas),
        files=[path for antenna in antennas for path in antenna.files],
        warnings=[],
        is_raw=all(antenna.is_raw for antenna in antennas),
    )
    return joined


def open_recordings(arguments: argparse.Namespace, stack: ExitStack) -> Recording:
    require_within(arguments, sample_rate=(1.0, 1e12), offset_hz=(-1e12, 1e12))
    antennas = []
    for path in arguments.recordings:
        usual = "audio" if recordings.is_wav(path) else "wifi"
        as_sound = not arguments.standard and is_for_sound(arguments.profile or usual)
        antennas.append(stack.enter_context(recordings.reading(path, arguments.format, as_sound)))
    recording = _side_by_side(antennas)
    if arguments.sample_rate and recording.sample_rate not in (None, 0, arguments.sample_rate):
        recording.warnings.append(
            f"--sample-rate overrules the recording's own {recording.sample_rate:.0f} samples/s"
        )
    return recording


def choose_air(arguments: argparse.Namespace, recording: Recording) -> OwnFrames | WifiFrames:
    oversampling = given(arguments, ["oversampling"]).get("oversampling", recording.oversampling)
    if standard := arguments.standard or (None if arguments.profile else recording.standard):
        if not recording.is_complex:
            raise ValueError(f"{arguments.recordings[0]} is real, but 802.11a needs I and Q")
        return WifiFrames(oversampling, standard)
    refuse_options(arguments, ["pcap"], "needs --standard 802.11a")
    usual = "wifi" if recording.is_complex else "audio"
    return OwnFrames(arguments.profile or recording.profile or usual, oversampling)


def fitted_amplifier(arguments: argparse.Namespace) -> str | None:
    """The file that --amplifier names, if it is no model's name."""
    name: str | None = arguments.amplifier
    if name is None or name in ofdmlab.choices()["amplifier"]:
        return None
    return name if os.path.exists(name) or name.lower().endswith(".json") else None


def _receiver_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    amplifier = None
    if arguments.receiver is None:
        refuse_options(arguments, ["amplifier", "backoff_db", "clip_db"], "needs --receiver")
    elif arguments.amplifier is not None or arguments.backoff_db is not None:
        path = fitted_amplifier(arguments)
        model = "file" if path else arguments.amplifier or "limiter"
        amplifier = ofdmlab.Amplifier(model, arguments.backoff_db, path=path)
    elif arguments.clip_db is not None:
        amplifier = ofdmlab.Amplifier("linear")
    return {
        "receiver": "none" if arguments.receiver is None else arguments.receiver,
        "amplifier": amplifier,
        **given(arguments, ["tracking", "estimator", "clip_db", "decoder", "detector"]),
    }


def make_listeners(
    arguments: argparse.Namespace,
    recording: Recording,
    air: OwnFrames | WifiFrames,
    plain: bool = False,
) -> list[Listener]:
    """One for each way to take the recording. `plain` leaves out the receiver's options."""
    settings = {"antennas": recording.channels, **({} if plain else _receiver_settings(arguments))}
    make = (
        partial(internal.WifiReceiver, standard=WIFI_N if air.standard == WIFI_N else WIFI)
        if isinstance(air, WifiFrames)
        else partial(internal.FrameReceiver, air.profile)
    )
    return [
        Listener(air, tuning, make(**settings), recording, arguments.swap_iq)
        for tuning in tunings(arguments, recording, air)
    ]


Watcher = Callable[[NDArray[Any]], object]


class Reception:
    """Runs all listeners until one has a good frame, and then that one alone."""

    _MOST_HELD_FRAMES, _PIECE_BLOCKS = 64, 4

    def __init__(self, recording: Recording, listeners: list[Listener]) -> None:
        self.recording = recording
        self._held: dict[Listener, list[Frame]] = {each: [] for each in listeners}
        self._recent: deque[tuple[float, NDArray[Any]]] = deque(maxlen=self._PIECE_BLOCKS)
        self._loudest: list[tuple[float, NDArray[Any]]] = []

    @property
    def listener(self) -> Listener:
        return next(iter(self._held))

    @property
    def loudest(self) -> NDArray[Any]:
        """A short piece of the recording, from before its first good frame."""
        return np.concatenate([block for _, block in self._loudest] or [np.zeros(0, np.complex64)])

    def _remember(self, block: NDArray[Any]) -> None:
        with np.errstate(over="ignore"):
            self._recent.append((float(np.square(block.view(np.float32)).sum()), block))
        if (
            sum(energy for energy, _ in self._recent) > sum(e for e, _ in self._loudest)
            or not self._loudest
        ):
            self._loudest = list(self._recent)

    def _release(self, is_last: bool) -> list[Frame]:
        if len(self._held) == 1:
            frames, self._held[self.listener] = self._held[self.listener], []
            return frames

        def merit(each: Listener) -> tuple[int, int]:
            return sum(frame["crc_ok"] for frame in self._held[each]), len(self._held[each])

        best = max(self._held, key=merit)
        good, count = merit(best)
        if not (is_last or good or count > self._MOST_HELD_FRAMES):
            return []
        frames, self._held = self._held[best], {best: []}
        return frames

    def _push_unchecked(self, block: NDArray[Any]) -> None:
        """The receiver looks at every sample anyway, and a second look takes 5% of the time."""
        listener = self.listener
        spoilt_runs = listener.receiver.spoilt_runs()
        self._held[listener] += listener.push(block)
        if listener.receiver.spoilt_runs() > spoilt_runs:
            self.recording.mended(block)

    def _push(self, block: NDArray[Any], watch: Watcher | None, has_good: bool) -> None:
        if has_good and not watch and self.listener.reports_spoilt_samples:
            self._push_unchecked(block)
            return
        block = self.recording.mended(block)
        if watch:
            watch(block)
        if not has_good:
            self._remember(block)
        for each, held in self._held.items():
            held += each.push(block)

    def frames(self, label: str, watch: Watcher | None = None) -> Iterator[Frame]:
        """`watch` sees each block of samples, and `label` is for the progress bar."""
        has_good = False
        with progress_bar(label, self.recording.length or 0) as bar:
            for block in itertools.chain(self.recording.unchecked(), [None]):
                if block is None:
                    for each, held in self._held.items():
                        held += each.flush()
                else:
                    self._push(block, watch, has_good)
                for frame in self._release(block is None):
                    has_good |= frame["crc_ok"]
                    yield frame
                bar.update(self.recording.samples_read - bar.n)

    def warn_of_newer_frames(self) -> None:
        air = self.listener.air
        if isinstance(air, WifiFrames) and air.standard == WIFI:
            if count := self.listener.receiver.counts()["newer_frames"]:
                self.recording.warnings.append(
                    f"passed over {count} frame(s) of 802.11n or later; give --standard 802.11n"
                )

    def warn_of_speed(self) -> None:
        listener = self.listener
        if abs(listener.speed - 1) > 1e-3:
            self.recording.warnings.append(
                f"the recording has {listener.tuning.sample_rate:.0f} samples/s, and the waveform "
                f"is taken to run at that rate, not at its own {listener.air.sample_rate:.0f}"
            )
