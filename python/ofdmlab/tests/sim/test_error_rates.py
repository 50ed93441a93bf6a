# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator against closed forms, published curves and independent reference values."""

import numpy as np
import pytest
from gnuradio import ofdmlab
from scipy.stats import norm
from support import simulate


def gray_qam_ber(bits, snr_db):
    """Exact: every decision region of one axis, weighted by its Hamming distance."""
    size = 2 ** (bits // 2)
    deviation = np.sqrt((size**2 - 1) / 3 / 10 ** (snr_db / 10))
    edges = np.r_[-np.inf, np.arange(2 - size, size, 2), np.inf]
    total = 0
    for sent in range(size):
        chances = np.diff(norm.cdf(edges, 2 * sent + 1 - size, deviation))
        total += sum(
            p * bin(sent ^ sent >> 1 ^ got ^ got >> 1).count("1") for got, p in enumerate(chances)
        )
    return total / size / (bits // 2)


@pytest.mark.parametrize("bits, snr_db", [(2, 9), (4, 15.5), (6, 21.5), (8, 27.5), (10, 33)])
def test_uncoded_qam(bits, snr_db):
    (point,) = simulate(2000, code="none", loading={"bits_per_carrier": bits}, snr_db=snr_db)
    assert point["ber"] == pytest.approx(gray_qam_ber(bits, snr_db), rel=0.03)
    assert point["predicted_ber"] == pytest.approx(gray_qam_ber(bits, snr_db), rel=0.01)
    assert point["ebn0_db"] == pytest.approx(snr_db - 10 * np.log10(bits))


@pytest.mark.parametrize("bits, snr_db", [(3, 14), (5, 19), (7, 25), (9, 31)])
def test_odd_orders_follow_their_prediction(bits, snr_db):
    (point,) = simulate(2000, code="none", loading={"bits_per_carrier": bits}, snr_db=snr_db)
    assert point["ber"] == pytest.approx(point["predicted_ber"], rel=0.06)


@pytest.mark.parametrize(
    "bits, code, snr_db, fer",
    [
        (2, "1/2", 3, 0.22),
        (4, "1/2", 8.5, 0.20),
        (4, "3/4", 11.5, 0.39),
        (6, "2/3", 15.5, 0.37),
        (6, "5/6", 18.5, 0.24),
    ],
)
def test_coded_frame_error_rates(bits, code, snr_db, fer):
    (point,) = simulate(
        4000, code=f"conv-{code}", loading={"bits_per_carrier": bits}, snr_db=snr_db
    )
    assert point["fer"] == pytest.approx(fer, rel=0.2)


@pytest.mark.parametrize("ebn0_db, fer", [(1, 0.283), (2, 0.0718), (3, 0.0100), (4, 7.3e-4)])
def test_aff3ct_reference_curve(ebn0_db, fer):
    snr_db = ebn0_db + 10 * np.log10(64 / 140)
    (point,) = simulate(
        10**6, 400, loading={"bits_per_carrier": 1}, payload_bytes=8, snr_db=snr_db
    )
    assert point["ebn0_db"] == pytest.approx(ebn0_db)
    assert point["fer"] == pytest.approx(fer, rel=0.2)


def test_loading_gains_two_and_a_half_decibels():
    fading = {"channel": {"model": "exponential", "rms_delay_ns": 150}}
    (fixed,) = simulate(30_000, code="conv-3/4", snr_db=21.3, **fading)
    (loaded,) = simulate(
        30_000, code="auto", loading={"algorithm": "min-ber", "rate": 3}, snr_db=18.8, **fading
    )
    assert loaded["fer"] < 0.01 < fixed["fer"]


@pytest.mark.parametrize(
    "code, seed", [("conv-1/2", 1), ("conv-2/3", 2), ("conv-3/4", 3), ("conv-5/6", 4)]
)
def test_prediction_is_within_half_a_decibel_at_1e_5(code, seed, tmp_path):
    profile = ofdmlab.Profile("full64")
    response = ofdmlab.ChannelModel("exponential").draw(profile, seed=seed)[0]
    path = tmp_path / "channel.csv"
    path.write_text(
        "carrier,re,im\n" + "".join(f"{k - 32},{h.real},{h.imag}\n" for k, h in enumerate(response))
    )
    link = {"channel": {"model": "file", "path": str(path)}, "code": code, "loading": "min-ber"}
    grid = np.arange(5, 30, 0.05)
    predicted_db = next(
        p["snr_db"] for p in simulate(1, snr_db=grid.tolist(), **link) if p["predicted_ber"] < 1e-5
    )
    below, above = simulate(15_000, 200, snr_db=[predicted_db - 0.5, predicted_db + 0.5], **link)
    assert below["ber"] > 1e-5 > above["ber"]


@pytest.mark.parametrize("oversampling, unmitigated", [(1, 3.9e-3), (4, 1.4e-3)])
def test_clipping_receivers(oversampling, unmitigated):
    def ber(receiver):
        return simulate(
            1500,
            profile={"preset": "pilots10", "oversampling": oversampling},
            code="none",
            amplifier={"model": "limiter", "backoff_db": 3},
            receiver=receiver,
            payload_bytes=540,
            snr_db=20,
        )[0]["ber"]

    baseline = ber("none")
    assert baseline == pytest.approx(unmitigated, rel=0.1)
    assert ber("cs") < baseline / 3
    assert ber("dar") < baseline / 3
    assert ber("iec") < baseline / 30
    assert ber("cs") < ber({"algorithm": "cs", "reliable_share": 0}) < baseline


def test_three_antennas_on_white_noise_triple_the_snr():
    link = {"code": "none", "loading": {"bits_per_carrier": 2}, "antennas": {"rx": 3}}
    (point,) = simulate(100, snr_db=1, **link)
    theory = gray_qam_ber(2, 1 + 10 * np.log10(3))
    assert point["ber"] == pytest.approx(theory, rel=0.05)
    assert point["predicted_ber"] == pytest.approx(theory, rel=0.01)


def test_each_antenna_has_line_noise_of_its_own():
    link = {"code": "none", "line_noise": {"burst_us": 0, "colour_db": 20}}
    (two,) = simulate(100, snr_db=10, antennas={"rx": 2}, **link)
    (one,) = simulate(100, snr_db=10 + 10 * np.log10(2), **link)
    assert two["ber"] == pytest.approx(one["ber"], rel=0.08)


def test_a_target_for_frames_holds_at_the_payloads_length():
    loading = {"algorithm": "adaptive-coded-modulation", "target_fer": 0.1}
    (point,) = simulate(200, channel="exponential", code="auto", loading=loading, snr_db=15)
    assert 0 < point["fer"] < 0.1
