# SPDX-License-Identifier: GPL-3.0-or-later
"""What a bare array of a channel means. docs/channel-files.md gives the rules."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .settings import refuse
from .text import FilePath

LAYOUTS = ("centred", "fft", "no-dc", "taps")
_FEWEST_CARRIERS = 48  # of any preset
_WITHOUT_DC = (52, 56)  # as 802.11a and 802.11n report their carriers
_FAR = 100  # a ratio of powers that sets a guard carrier apart from those in use
_HOW = "--layout, or `layout` in a scenario or ChannelModel"


def _is_fft_len(length: int) -> bool:
    return length >= 16 and length & (length - 1) == 0


def _fewest_guards(size: int) -> int:
    """802.11 has 11 in all, from 64 carriers to 512."""
    return min(size // 16, 8)


def _with_snapshots_as_rows(path: FilePath, grids: NDArray[Any], of_taps: bool) -> NDArray[Any]:
    """MATLAB's fft leaves a column per snapshot, and only the shape can show it."""
    rows, columns = grids.shape[:2]
    if grids.ndim > 2 or (columns <= 4 and rows > 1 and not np.iscomplexobj(grids) and not of_taps):
        raise ValueError(
            f"{path} holds an array of shape {grids.shape}, but must hold a gain per carrier, "
            "in one row per snapshot"
        )
    if rows < _FEWEST_CARRIERS or _is_fft_len(columns) or of_taps:
        return grids
    if columns < _FEWEST_CARRIERS:
        return grids.T if _is_fft_len(rows) or columns <= 4 or rows in _WITHOUT_DC else grids
    if _is_fft_len(rows) or columns > rows:
        raise ValueError(
            f"{path} holds an array of shape {grids.shape}, which could have {rows} carriers or "
            f"{columns}; save one row per snapshot, with zeros at both ends up to an FFT's length"
        )
    return grids


def _run_around(flags: NDArray[np.bool_], place: int) -> NDArray[np.int64]:
    """The unbroken run of set flags at that place, with the ends joined. None, if all are set."""
    ahead = np.roll(flags, -place)
    return (place + np.arange(-np.argmin(ahead[::-1]), np.argmin(ahead))) % len(flags)


def _without_filler(path: FilePath, grids: NDArray[Any]) -> NDArray[Any]:
    """Guard carriers lie at the ends or in the middle. One value, or NaN, may fill them all."""
    size = grids.shape[1]
    filler = np.zeros(size, bool)
    for place in (0, size // 2) if size >= _FEWEST_CARRIERS else ():
        value = grids[0, place]
        same = (~np.isfinite(grids) if not np.isfinite(value) else grids == value).all(axis=0)
        run = _run_around(same, place)
        rest = grids[0, ~same]
        is_varied = len(np.unique(rest)) > len(rest) // 2  # a channel of a few steps has no filler
        if _fewest_guards(size) <= len(run) <= size // 2 and (is_varied or not np.isfinite(value)):
            filler[run] = True
            filler[(place + size // 2) % size] |= same[(place + size // 2) % size]  # DC
    cleared = np.where(filler, 0, grids)
    if not np.isfinite(cleared).all():
        place_of = np.argwhere(~np.isfinite(cleared))[0][len(grids) == 1 :].tolist()
        value = cleared[~np.isfinite(cleared)][0]
        raise ValueError(f"{path}: the value at {place_of} is {value}, but must be finite")
    return cleared


def _as_amplitudes(path: FilePath, given: NDArray[Any], grids: NDArray[Any]) -> NDArray[Any]:
    """Real values below 0 can only be decibels, of which a snapshot's peak may be 0."""
    if np.iscomplexobj(grids) or grids.min() >= 0:
        return grids
    is_filler = (given != grids).any(axis=0)
    if grids.max() > 0 or (grids[:, ~is_filler] == 0).sum(axis=1).max() > 1:
        raise ValueError(
            f"{path} holds real values from {grids.min():g} to {grids.max():g}, which could be "
            "decibels or amplitudes; save complex gains or magnitudes, or a table with gain_db. "
            f"For an impulse response, choose 'taps' with {_HOW}"
        )
    return np.where(is_filler, 0, 10 ** ((grids.astype(float) - grids[:, ~is_filler].max()) / 20))


def _recognise(path: FilePath, grids: NDArray[Any]) -> str:
    size, middle = grids.shape[1], grids.shape[1] // 2
    if size < _FEWEST_CARRIERS or not grids.any():
        return "centred"
    power = np.mean(abs(grids / abs(grids).max()) ** 2, axis=0)
    usual = np.quantile(power, 0.6)
    is_odd = (power * _FAR <= usual) | (power >= _FAR * usual)
    at_ends, in_middle = (len(_run_around(is_odd, place)) for place in (0, middle))
    early, wrapped = power[: size // 4].sum(), power[-size // 8 :].sum()
    if early + wrapped > 0.95 * power.sum() and not (usual > 0 and in_middle == 1 and is_odd[-1]):
        if early > 3 * wrapped:
            return "taps"
        readings = "an impulse response, or gains in FFT order, or gains with filler at both ends"
    elif at_ends >= max(in_middle, _fewest_guards(size)):
        return "centred"
    elif in_middle < _fewest_guards(size):
        return "no-dc" if size in _WITHOUT_DC and not is_odd[middle] else "unknown"
    elif is_odd[0] or not power[middle]:
        return "fft"
    else:
        readings = "in FFT order, or have a notch around DC"
    raise ValueError(f"{path} could be {readings}; choose among {', '.join(LAYOUTS)} with {_HOW}")


def _is_band_limited(taps: NDArray[Any]) -> bool:
    """As the inverse FFT of a grid with empty guards is. Its long tails are no echoes."""
    size = taps.shape[1]
    gains = abs(np.fft.fft(taps / (abs(taps).max() or 1))).max(axis=0)
    guards = _run_around(gains < 1e-5 * gains.max(), size // 2)
    return size >= _FEWEST_CARRIERS and len(guards) >= _fewest_guards(size)


def _as_taps(taps: NDArray[Any]) -> NDArray[Any]:
    """An inverse FFT leaves what comes before the first path at the end."""
    size = taps.shape[1]
    power = np.sum(abs(taps / (abs(taps).max() or 1)) ** 2, axis=0)
    is_path = power > 1e-3 * power.max()
    if size >= 16 and not is_path[size // 2 : -size // 4].any() and is_path[-size // 4 :].any():
        taps = np.roll(taps, size // 4 - np.argmax(is_path[-size // 4 :]), axis=1)
    return taps[:, : np.flatnonzero(taps.any(axis=0)).max(initial=0) + 1]


def interpret(
    path: FilePath, array: NDArray[Any], layout: str | None
) -> tuple[bool, NDArray[np.int64], NDArray[Any]]:
    """Whether it holds taps, their delays or else the carriers, and a row for each snapshot."""
    if layout not in (None, *LAYOUTS):
        raise refuse("layout", layout, f"one of {', '.join(LAYOUTS)}")
    given = _with_snapshots_as_rows(path, np.atleast_2d(array), layout == "taps")
    given = given.astype(complex if np.iscomplexobj(given) else float)
    grids, size = _without_filler(path, given), given.shape[1]
    if layout != "taps":
        grids = _as_amplitudes(path, given, grids)
    if layout is None:
        layout = _recognise(path, grids)
        notes = {
            "taps": "is read as an impulse response",
            "fft": "is read in FFT order, with DC first",
            "no-dc": "is read as the carriers on both sides of DC, without it",
            "unknown": "has no empty guard carriers to show its order, and is read with DC in the "
            "middle, not in FFT order",
        }
        if layout in notes and (
            layout != "unknown" or size % 2 == 0 and np.ptp(abs(grids), axis=1).any()
        ):
            warnings.warn(f"{path} {notes[layout]}; to choose, give {_HOW}", RuntimeWarning)
    if layout == "taps" and _is_band_limited(grids):
        layout, grids = "fft", np.fft.fft(grids)
    if layout == "taps":
        taps = _as_taps(grids)
        return True, np.arange(taps.shape[1]), taps
    carriers = np.arange(size) - size // 2
    if layout == "no-dc":
        carriers += carriers >= 0
    return False, carriers, np.fft.fftshift(grids, axes=1) if layout == "fft" else grids
