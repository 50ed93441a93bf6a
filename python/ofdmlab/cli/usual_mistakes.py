# SPDX-License-Identifier: GPL-3.0-or-later
"""When nothing decodes: the usual mistakes, each tried on a short piece of the recording."""

from __future__ import annotations

import argparse
import itertools
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any, Iterable, Iterator

from gnuradio import ofdmlab
from numpy.typing import NDArray

from ..files.recording import READ_FORMATS
from ..files.samples import Recording
from ..ofdmlab_python import internal
from .air import WIFI, WIFI_N, WIFI_P, OwnFrames
from .reception import Reception, choose_air, make_listeners, open_recordings

Options = dict[str, Any]
# Rates that radios often record at.
_RADIO_MSPS = (20, 22, 23.04, 24, 25, 28, 30, 30.72, 32, 40, 48, 50, 56, 60, 61.44, 80, 100, 200)
_FACTORS = (1, 2, 3, 4, 8, 16)  # of the waveform's own rate
_BLOCKS_IN_OTHER_TYPES = 32  # from the start, since a wrong type hides where the signal is
_CAUSES = {
    "swap_iq": "I and Q are swapped, which mirrors the spectrum",
    "format": "the samples are of another type",
    "standard": "the frames are those of 802.11",
    "profile": "the frames are ours, on another profile",
    "sample_rate": "the sample rate is another",
    "offset_hz": "the signal is away from the centre",
}


def _changed(arguments: argparse.Namespace, options: Options) -> argparse.Namespace:
    return argparse.Namespace(**{**vars(arguments), "pcap": None, **options})


def _decodes(
    arguments: argparse.Namespace, recording: Recording, blocks: Iterable[NDArray[Any]]
) -> bool:
    listeners = make_listeners(arguments, recording, choose_air(arguments, recording), plain=True)
    for block in blocks:
        if any(frame["crc_ok"] for each in listeners for frame in each.push(block)):
            return True
    return any(frame["crc_ok"] for each in listeners for frame in each.flush())


def _waveforms(recording: Recording) -> list[Options]:
    profiles = [{"standard": None, "profile": name} for name in ofdmlab.choices()["profile"]]
    standards = [{"standard": name, "profile": None} for name in (WIFI, WIFI_N, WIFI_P)]
    return standards + profiles if recording.is_complex else profiles


def _rounded(rate: float) -> float:
    likely = (*(each * 1e6 for each in _RADIO_MSPS), float(f"{rate:.3g}"))
    return next((each for each in likely if abs(each / rate - 1) < 1e-3), float(f"{rate:.4g}"))


def _by_measuring(arguments: argparse.Namespace, reception: Reception) -> Iterator[Options]:
    """The middle of the band gives the offset, and the length of a symbol's body gives the rate."""
    piece, listener = reception.loudest, reception.listener
    samples, meter = piece.reshape(len(piece), -1)[:, 0], internal.SignalMeter(1024)
    meter.add(samples)
    middle = sum(meter.read()["band"]) / 2 * (-1 if arguments.swap_iq else 1)
    rates: list[Options] = [{}] if listener.stretch > 1 else []
    if layout := internal.symbol_layout(samples):
        profile = listener.air.profile
        rates.append({"sample_rate": _rounded(profile.sample_rate * layout[0] / profile.fft_len)})
    for rate in rates:
        if rate and not arguments.offset_hz:
            yield rate
        offset = middle * rate.get("sample_rate", listener.tuning.sample_rate)
        yield {**rate, "offset_hz": float(f"{offset:.3g}")}


def _guesses(arguments: argparse.Namespace, reception: Reception) -> Iterator[Options]:
    """Single mistakes, and then the pairs that come together."""
    recording, listener = reception.recording, reception.listener
    yield from _waveforms(recording)
    if not recording.is_complex:
        return
    swapped: Options = {"swap_iq": not arguments.swap_iq}
    yield swapped
    own = listener.air.profile.sample_rate
    rates = {own * factor for factor in _FACTORS}
    rates |= {each * 1e6 for each in _RADIO_MSPS if own < each * 1e6 <= 16 * own}
    rates.discard(listener.tuning.sample_rate)
    others: list[Options] = [{"sample_rate": rate} for rate in sorted(rates)]
    others += _by_measuring(arguments, reception)
    yield from others
    if not (arguments.standard or arguments.profile):
        yield from ({"standard": WIFI, **each} for each in (swapped, *others))


def _advice(options: Options) -> str:
    causes, flags = [], []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is False:
            return f"I and Q are not swapped: frames decode without {flag}"
        if value is not None:
            causes.append(_CAUSES[name])
            shown = f"{value:.8g}" if isinstance(value, float) else value
            flags.append(flag if value is True else f"{flag} {shown}")
    return f"{', and '.join(causes)}: frames decode with {' '.join(flags)}"


def _decodes_as_other_type(arguments: argparse.Namespace) -> bool:
    with suppress(ValueError), ExitStack() as stack:  # it may be too short for that type
        other = open_recordings(arguments, stack)
        return _decodes(arguments, other, itertools.islice(other, _BLOCKS_IN_OTHER_TYPES))
    return False


def find_mistake(
    arguments: argparse.Namespace, reception: Reception, has_headers: bool
) -> str | None:
    """The options under which a frame is good. A header of ours proves all but the sample type."""
    recording, piece = reception.recording, reception.loudest
    formats = [each for each in READ_FORMATS if recording.is_raw and each != recording.format]
    is_given = arguments.standard or arguments.profile
    standards: list[Options] = [{}] if is_given else [{}, {"standard": WIFI}]
    for format, standard in itertools.product(formats, standards):
        options: Options = {"format": format, **standard}
        if _decodes_as_other_type(_changed(arguments, options)):
            return _advice(options)
    if not piece.any() or has_headers and isinstance(reception.listener.air, OwnFrames):
        return None
    for options in _guesses(arguments, reception):
        with suppress(ValueError):  # as for a profile that is not for sound
            if _decodes(_changed(arguments, options), replace(recording, bands=[]), [piece]):
                return _advice(options)
    return None
