# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmarks run and check their output. No test here depends on a speed."""

import sys

import numpy as np
import pytest
from gnuradio.ofdmlab.benchmarks import (
    all_benchmarks,
    kernels,
    liquid,
    modem,
    resampler,
    rx_command,
)
from gnuradio.ofdmlab.benchmarks.growth import measure_growth


@pytest.fixture(autouse=True)
def one_turn(monkeypatch):
    def once_each(*timers, turns=None):
        return [timer() for timer in timers]

    for name, module in list(sys.modules.items()):
        if name.startswith("gnuradio.ofdmlab.benchmarks.") and hasattr(module, "best_in_turns"):
            monkeypatch.setattr(module, "best_in_turns", once_each)


@pytest.mark.parametrize("name", all_benchmarks())
def test_every_row_passes_its_check_of_the_output_and_gives_a_rate(name):
    result = all_benchmarks()[name]()
    assert result.ours > 0 and (result.peer is None or result.peer > 0)


def test_the_demapper_has_a_peer_without_liquid(monkeypatch):
    monkeypatch.setattr(liquid, "is_installed", lambda: False)
    assert "gr-digital" in kernels.demapper(4).peer_name


@pytest.mark.skipif(not liquid.is_installed(), reason="needs libliquid1")
def test_the_faster_peer_is_the_one_compared(monkeypatch):
    monkeypatch.setattr(kernels, "best_in_turns", lambda *timers, turns: [1.0, 8.0, 4.0])
    result = kernels.demapper(6)
    assert "liquid" in result.peer_name and result.ours == 4 * result.peer


def test_noise_without_tails_is_not_timed():
    assert kernels.gaussian_noise().peer > 0
    parts = np.random.default_rng(1).normal(0, 0.5**0.5, 1_000_000).astype(np.float32)
    with pytest.raises(RuntimeError, match="not Gaussian"):
        kernels._require_gaussian("clipped noise", parts.clip(-2.6, 2.6).view(np.complex64))


def test_the_resamplers_rows_check_their_output(monkeypatch):
    monkeypatch.setattr(resampler, "seconds_per_call", lambda function, calls: function() or 1)
    assert resampler.resampled_wifi().ours > 0
    monkeypatch.setattr(resampler, "WAVEFORM_RATE", 21e6)
    for row in resampler.BENCHMARKS.values():
        with pytest.raises(RuntimeError, match="wrong output"):
            row()


def test_the_commands_row_checks_the_rebuilt_file(monkeypatch):
    monkeypatch.setattr(rx_command, "_TURNS", 1)
    monkeypatch.setattr(rx_command, "_STOCK_PASSES", 1)
    monkeypatch.setattr(modem, "_RECORDED_FRAMES", 30)
    assert modem.command_beside_stock().peer > 0
    monkeypatch.setattr(modem, "_SNR_DB", 0)
    with pytest.raises(RuntimeError, match="rx gave wrong output"):
        modem.command_beside_stock()


def test_a_longer_recording_takes_no_more_memory():
    usual, longer = measure_growth("recording-rx")["megabytes"]
    assert 0 < longer < usual + 20  # its samples alone would take 250 MB
