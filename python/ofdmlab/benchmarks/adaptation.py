# SPDX-License-Identifier: GPL-3.0-or-later
"""What prediction and loading cost, each beside the work that it must be cheaper than."""

from __future__ import annotations

from functools import partial

import numpy as np
from gnuradio import ofdmlab

from ..ofdmlab_python.internal import Loader, LoadingSettings
from ..simulation.scenario import Scenario
from .measure import Comparison, require_right, seconds_per_call

_FRAME_BITS = 12_000
_CHANNELS = 100


def _fading_snr(preset: str) -> list[np.typing.NDArray[np.float64]]:
    profile = ofdmlab.Profile(preset)
    responses = ofdmlab.ChannelModel("exponential").draw(profile, _CHANNELS)
    return [ofdmlab.carrier_snr(profile, response, 20) for response in responses]


def _seconds_per_plan(algorithm: str, preset: str) -> float:
    """Each call meets a new channel, and includes the choice of code and the call from Python."""
    channels = _fading_snr(preset)
    rate = None if algorithm == "max-rate" else 3
    load = Loader(len(channels[0]), LoadingSettings(algorithm, rate=rate, code="auto"))
    if not all(map(load, channels)):
        raise RuntimeError(f"{algorithm} found no plan, so it was not timed")
    return seconds_per_call(lambda: list(map(load, channels)), 3) / _CHANNELS


def plan_against_decoding(algorithm: str) -> Comparison:
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, _FRAME_BITS)
    soft = random.normal(2.0 * ofdmlab.encode(bits, "conv-1/2") - 1, 0.5).astype(np.float32)
    decode = partial(ofdmlab.decode, soft, "conv-1/2", _FRAME_BITS)
    require_right("decode()", decode(), bits)
    plans, frames = 1 / _seconds_per_plan(algorithm, "wifi"), 1 / seconds_per_call(decode, 300)
    return Comparison("per second", plans, frames, "decoding 1500 bytes")


def scaling() -> Comparison:
    """Per carrier, so that a ratio of 0.53 means 40 times the cost in all."""
    wide, narrow = (_seconds_per_plan("min-ber", preset) for preset in ("full1024", "wifi"))
    return Comparison("Mcarrier/s", 1024e-6 / wide, 48e-6 / narrow, "loading 48 carriers")


def prediction() -> Comparison:
    """16-QAM at rate 1/2, by the dearest method."""
    plan, snr = ofdmlab.Plan([4] * 48), _fading_snr("wifi")[0] / 10
    simulator = Scenario({"snr_db": 10, "payload_bytes": 1250}).make_simulator()
    ours = seconds_per_call(lambda: ofdmlab.predict(plan, snr, "error-vector"), 20)
    peer = seconds_per_call(lambda: simulator.run(10, 0, 1000), 1)
    return Comparison("per second", 1 / ours, 1 / peer, "simulating 1e7 bits")


BENCHMARKS = {
    "prediction": prediction,
    "loading-min-ber": partial(plan_against_decoding, "min-ber"),
    "loading-max-rate": partial(plan_against_decoding, "max-rate"),
    "loading-1024": scaling,
}
