# SPDX-License-Identifier: GPL-3.0-or-later
"""Loaders, adaptive interleavers, modes and eigenchannels."""

import itertools
import re

import air
import numpy as np
import pytest
from gnuradio import ofdmlab
from gnuradio.ofdmlab.ofdmlab_python import internal
from support import WIFI, frames_in, random_bytes, receiver, run_chain, simulate, transmitter

CLASSIC = ["hughes-hartogs", "chow", "chow-sorted", "piazzo", "fischer-huber"]
OWN_POWER = {"min-power", "max-rate", "amc-bic-ofdm"}
FADING = ofdmlab.ChannelModel("exponential")


def fading_snr(snr_db, count):
    return [ofdmlab.carrier_snr(WIFI, grid, snr_db) for grid in FADING.draw(WIFI, count)]


def predicted(plan, snr):
    return ofdmlab.predict(plan, snr, "error-vector").ber


def energy_at_unit_distance(bits):
    points = ofdmlab.constellation(bits)
    return 1 / np.abs(points[1:] - points[0]).min() ** 2 if bits else 0


@pytest.mark.parametrize("allowed", [range(7), [0, 1, 2, 4, 6]])
@pytest.mark.parametrize(
    "algorithm, energy",
    [("hughes-hartogs", energy_at_unit_distance), ("fischer-huber", lambda bits: 2**bits - 1)],
)
def test_loaders_match_brute_force(algorithm, energy, allowed):
    needs = np.array([energy(bits) for bits in range(7)])
    every = np.array(list(itertools.product(allowed, repeat=5)))
    for total, snr in enumerate(np.random.default_rng(1).lognormal(2, 1.5, (24, 5)), 1):
        least = (needs[every[every.sum(1) == total]] / snr).sum(1).min()
        plan = ofdmlab.load(snr, algorithm, total_bits=total, allowed_bits=allowed)
        assert (needs[plan.bits] / snr).sum() == pytest.approx(least, rel=1e-5)


def rounded_to_budget(rates, total):
    """The last step of both procedures: a bit is added or dropped where rounding was worst."""
    bits = np.clip(np.rint(rates), 0, 10)
    while surplus := bits.sum() - total:
        if surplus > 0:
            bits[np.argmin(np.where(bits > 0, rates - bits, np.inf))] -= 1
        else:
            bits[np.argmax(np.where(bits < 10, rates - bits, -np.inf))] += 1
    return bits


def chow_step_by_step(snr, total):
    margin = 10**0.98  # the gap for uncoded QAM
    for _ in range(10):
        rates = np.log2(1 + snr / margin)
        bits = np.rint(rates)
        if bits.sum() == total:
            break
        margin *= 2 ** ((bits.sum() - total) / np.count_nonzero(bits))
    return rounded_to_budget(rates, total)


def fischer_huber_step_by_step(snr, total):
    used = np.full(len(snr), True)
    while True:
        rates = np.log2(snr) + (total - np.log2(snr[used]).sum()) / used.sum()
        if (rates[used] > 0).all():
            return rounded_to_budget(np.where(used, rates, -np.inf), total)
        used &= rates > 0


@pytest.mark.parametrize("total", [30, 96, 200])
@pytest.mark.parametrize(
    "algorithm, procedure",
    [("chow", chow_step_by_step), ("fischer-huber", fischer_huber_step_by_step)],
)
def test_loaders_give_the_bits_of_the_published_procedures(algorithm, procedure, total):
    for snr in fading_snr(15, 50):
        assert np.array_equal(ofdmlab.load(snr, algorithm, total).bits, procedure(snr, total))


def test_sorted_chow_deals_the_same_bits_by_rank():
    dealt = {
        tuple(ofdmlab.load(snr, "chow-sorted", total_bits=96).bits[np.argsort(snr)])
        for snr in fading_snr(15, 5)
    }
    assert len(dealt) == 1 and list(*dealt) == sorted(*dealt)


@pytest.mark.parametrize("equal_power", [False, True])
def test_best_is_the_lowest_of_the_others(equal_power):
    for snr in fading_snr(8, 10):
        rates = {
            name: predicted(ofdmlab.load(snr, name, total_bits=96, equal_power=equal_power), snr)
            for name in ["best", "uniform", *CLASSIC]
        }
        assert rates.pop("best") == min(rates.values())


@pytest.mark.parametrize(
    "name", ["best-of-set", "best-of-ten", "symbol-based", "bit-based", "iterative", "exchange"]
)
def test_adaptive_interleavers_beat_the_block_interleaver(name):
    ratios = [
        predicted(ofdmlab.load(snr, "uniform", total_bits=96, interleaver=name), snr)
        / predicted(ofdmlab.load(snr, "uniform", total_bits=96), snr)
        for snr in fading_snr(9, 20)
    ]
    assert np.median(ratios) < 0.8


@pytest.mark.parametrize("code", ["conv-1/2", "conv-3/4"])
@pytest.mark.parametrize(
    "search, start",
    [
        ("iterative", "bit-based"),
        ("exchange", "sorted-pairs"),
        ("best-of-set", "symbol-based"),
        ("best-of-set", "block"),
    ],
)
def test_a_search_never_ends_worse_than_it_began(search, start, code):
    for snr in fading_snr(17, 8):
        found, first = (
            ofdmlab.load(snr, "uniform", 192, code=code, interleaver=name)
            for name in (search, start)
        )
        assert predicted(found, snr) <= predicted(first, snr)


def test_the_exchanges_mend_the_start_on_some_channels():
    ratios = []
    for snr in fading_snr(17, 12):
        found, first = (
            ofdmlab.load(snr, "uniform", 192, code="conv-3/4", interleaver=name)
            for name in ("exchange", "sorted-pairs")
        )
        ratios.append(predicted(found, snr) / predicted(first, snr))
    assert min(ratios) < 0.5


def test_the_best_of_ten_is_the_best_of_its_ten():
    seeds = [41, 234, 247, 628, 760, 813, 924, 926, 950]
    members = [ofdmlab.Plan([2] * 48, interleaver="random", seed=seed) for seed in seeds]
    members.append(ofdmlab.Plan([2] * 48, interleaver="mb-ofdm"))
    for snr in fading_snr(9, 20):
        best = min(members, key=lambda plan: predicted(plan, snr))
        found = ofdmlab.load(snr, "uniform", 96, interleaver="best-of-ten")
        assert np.array_equal(found.permutation, best.permutation)


def test_sorted_symbols_stay_whole_and_weak_ones_lie_beside_strong_ones():
    (snr,) = fading_snr(12, 1)
    loaded = ofdmlab.load(snr, "chow", 101, interleaver="sorted-symbols")
    for bits in np.split(loaded.permutation, np.cumsum(loaded.bits)):
        assert (np.diff(bits) == 1).all()
    symbols, pairs = (
        ofdmlab.load(snr, "uniform", 96, interleaver=name).permutation
        for name in ("sorted-symbols", "sorted-pairs")
    )
    assert np.array_equal(symbols, pairs)  # for QPSK, as the thesis remarks
    ranks = np.argsort(np.argsort(snr))[np.argsort(symbols[::2])]
    assert (ranks[::2] + ranks[1::2] == 47).all()


def test_the_mb_ofdm_interleaver_has_the_three_stages_of_ecma_368():
    i = np.arange(600)
    across_symbols = i // 200 + 3 * (i % 200)
    within_symbols = i // 200 * 200 + i % 200 // 20 + 10 * (i % 20)
    shift = i // 200 * 200 + (i + 66 * (i // 200)) % 200
    plan = ofdmlab.Plan([2] * 300, interleaver="mb-ofdm")
    assert np.array_equal(plan.permutation, across_symbols[within_symbols][shift])


def loaded_or_refused(snr, algorithm, **settings):
    budget = {"rate": 1} if internal.loader_takes_budget(algorithm) else {}
    try:
        return ofdmlab.load(snr, algorithm, **budget, **settings)
    except ValueError as refusal:
        assert "nan" not in str(refusal) and re.search("but|must", str(refusal))
        return None


@pytest.mark.parametrize("algorithm", ofdmlab.choices()["loader"])
def test_the_modem_carries_whatever_the_loader_picks(algorithm):
    """Every interleaver and every code. Some pairs of loader and code are refused."""
    choices, (snr,) = ofdmlab.choices(), fading_snr(16, 1)
    codes = ["auto", "auto-turbo", "auto-ldpc", *choices["code"]]
    pairs = [("auto", name) for name in choices["interleaver"]]
    pairs += zip(codes, itertools.cycle(["symbol-based", "spatial", "mb-ofdm", "bit-based"]))
    plans = [loaded_or_refused(snr, algorithm, code=c, interleaver=i, streams=2) for c, i in pairs]
    assert all(plans[: len(choices["interleaver"])]) and sum(map(bool, plans)) > 20
    packets = air.payloads(1, 100)
    for plan in filter(None, plans):
        heard = air.propagate(air.send(WIFI, packets, plan), 50)
        assert air.delivered(air.receive(WIFI, heard)) == packets, plan


@pytest.mark.parametrize("algorithm", ofdmlab.choices()["loader"])
@pytest.mark.parametrize("code", ["auto", "conv-1/2", "auto-ldpc"])
def test_degenerate_channels_give_a_valid_plan_or_a_clear_error(algorithm, code):
    one_stream = np.repeat([100.0, 0], 24)  # what a matrix of rank 1 leaves
    for snr in (np.zeros(48), one_stream, *np.outer([1e-20, 1, 100, 1e30], np.ones(48))):
        for interleaver in ("block", "bit-based", "iterative", "spatial"):
            plan = loaded_or_refused(snr, algorithm, code=code, interleaver=interleaver, streams=2)
            if plan:
                assert np.isfinite(plan.power).all() and plan.power[plan.bits > 0].all()
                assert algorithm == "min-power" or plan.power.mean() == pytest.approx(1, rel=1e-4)
                assert code == "auto-ldpc" or 0 <= predicted(plan, snr) <= 0.5
    assert code == "auto-ldpc" or loaded_or_refused(np.full(48, 100.0), algorithm, code=code)


@pytest.mark.parametrize("name", ofdmlab.choices()["interleaver"])
def test_the_tag_describes_the_interleaver_that_the_loader_picked(name):
    data = random_bytes(300)
    output, tags = run_chain(
        data,
        ofdmlab.framer(ofdmlab.Plan([2] * 48, interleaver=name), 100),
        ofdmlab.channel_draw(WIFI, FADING, 15),
        ofdmlab.bit_power_loader(WIFI, "chow", total_bits=101, streams=2),
        *transmitter(WIFI),
        ofdmlab.channel(WIFI),
        *receiver(WIFI),
        ofdmlab.deframer(),
    )
    assert np.array_equal(output, data)
    (snr,) = fading_snr(9, 1)
    plan = ofdmlab.load(snr, "uniform", total_bits=96, interleaver=name, streams=2)
    assert np.array_equal(ofdmlab.Plan.from_pmt(plan.to_pmt()).permutation, plan.permutation)


def test_spatial_interleaver_alternates_between_the_streams():
    plan = ofdmlab.load(np.ones(96), "uniform", total_bits=192, interleaver="spatial", streams=2)
    stream_of_bit = np.argsort(plan.permutation) // 96
    assert list(stream_of_bit[:16]) == [0, 1] * 8


def test_coded_modulation_takes_the_fastest_mode_that_meets_the_target():
    codes = ["none", "conv-1/2", "conv-2/3", "conv-3/4", "conv-5/6"]
    modes = [ofdmlab.Plan([bits] * 48, code=code) for bits in (2, 4, 6) for code in codes]
    for snr in fading_snr(20, 8):
        plan = ofdmlab.load(snr, "adaptive-coded-modulation", code="auto", allowed_bits=[2, 4, 6])
        good = [m for m in modes if ofdmlab.predict(m, snr, "error-vector").fer(12000) <= 0.01]
        assert len(set(plan.bits)) == 1
        assert plan.bits[0] * plan.code_rate == max(m.bits[0] * m.code_rate for m in good)


@pytest.mark.parametrize("algorithm", ["adaptive-coded-modulation", "one-mode"])
def test_an_unreachable_target_says_what_can_be_reached(algorithm):
    with pytest.raises(ValueError, match="but even the lowest mode, 1-bit .* gives "):
        ofdmlab.load(np.zeros(48), algorithm, code="auto")


def test_hopeless_modes_are_no_worse_than_guessing():
    with pytest.raises(ValueError, match="gives 0.5 on"):
        ofdmlab.load(np.full(48, 1e-3), "one-mode", code="auto")
    with pytest.raises(ValueError, match="gives 1 on"):
        ofdmlab.load(np.full(48, 1e-3), "adaptive-coded-modulation", code="auto")


@pytest.mark.parametrize("code", ["conv-1/2", "auto", "turbo-1/2", "auto-ldpc"])
@pytest.mark.parametrize("budget", [{"total_bits": 192}, {"rate": 2}])
def test_min_power_scales_with_the_channel_until_no_plan_can_hold_it(code, budget):
    usual, weak = (ofdmlab.load([snr] * 48, "min-power", code=code, **budget) for snr in (1, 1e-27))
    assert weak.power.mean() == pytest.approx(1e27 * float(usual.power.mean()), rel=0.01)
    with pytest.raises(ValueError, match="takes a power of .* at most 1e\\+30"):
        ofdmlab.load([2e-30] * 48, "min-power", code=code, **budget)


@pytest.mark.parametrize("algorithm", ["min-ber", "chow", "piazzo", "fischer-huber", "bisection"])
def test_equal_power_picks_the_code_that_is_best_at_equal_power(algorithm):
    codes = ["auto", "none", "conv-1/2", "conv-2/3", "conv-3/4", "conv-5/6"]
    for snr in fading_snr(18, 30):
        plans = [ofdmlab.load(snr, algorithm, rate=3, code=c, equal_power=True) for c in codes]
        evened = [ofdmlab.Plan(plan.bits, code=plan.code) for plan in plans]
        picked, *others = (ofdmlab.predict(plan, snr).ber for plan in evened)
        assert picked == min(others)


@pytest.mark.parametrize("algorithm", sorted({*ofdmlab.choices()["loader"]} - OWN_POWER))
@pytest.mark.parametrize("code", ["auto", "conv-1/2", "auto-turbo"])
def test_equal_power_is_equal(algorithm, code):
    (snr,) = fading_snr(16, 1)
    plan = loaded_or_refused(snr, algorithm, code=code, equal_power=True)
    if plan or code != "auto-turbo":
        assert np.array_equal(plan.power, ofdmlab.Plan(plan.bits).power)


def test_uniform_names_the_nearest_totals_that_it_meets():
    def load(total):
        return ofdmlab.load(np.ones(48), "uniform", total_bits=total, allowed_bits=[1, 2, 4, 6])

    with pytest.raises(ValueError, match="total_bits is 145.* orders 2 and 4.* 144 and 146"):
        load(145)
    assert [load(total).bits.sum() for total in (144, 146)] == [144, 146]


@pytest.mark.parametrize("algorithm", [*CLASSIC, "bisection", "coded-bisection"])
@pytest.mark.parametrize("snr", [0, 1e-31])
def test_a_dead_channel_is_refused(algorithm, snr):
    with pytest.raises(ValueError, match="0 carriers that have any gain"):
        ofdmlab.load(np.full(48, snr), algorithm, total_bits=96)


@pytest.mark.parametrize("tx, rx", [(1, 1), (2, 2), (4, 2), (2, 3), (4, 4)])
def test_svd_blocks_carry_frames_over_the_singular_values(tx, rx):
    streams, data = min(tx, rx), random_bytes(600)
    wide = ofdmlab.stream_profile(WIFI, streams)
    model = ofdmlab.ChannelModel("exponential", tx_antennas=tx, rx_antennas=rx)
    chain = [
        ofdmlab.framer(ofdmlab.Plan([4] * 48 * streams), 200),
        ofdmlab.channel_draw(wide, model, 25),
        ofdmlab.bit_power_loader(wide, "min-ber", rate=2),
        *transmitter(wide)[:-1],
        ofdmlab.svd_precoder(wide, tx, rx),
        ofdmlab.mimo_channel(wide, tx, rx),
        ofdmlab.svd_combiner(wide, tx, rx),
        *receiver(wide)[1:],
        ofdmlab.deframer(),
    ]
    assert np.array_equal(run_chain(data, *chain)[0], data)
    if tx * rx > 1:
        _, tags = run_chain(np.zeros(8), ofdmlab.channel_draw(wide, model, payload_bytes=1))
        (frame,) = frames_in(tags)
        values = np.linalg.svd(frame["channel_matrices"].reshape(64, rx, tx), compute_uv=False)
        assert np.allclose(frame["channel"], values.T.ravel() / streams**0.5, atol=1e-5)


def test_antennas_need_a_stream_profile():
    with pytest.raises(ValueError, match="stream profile of 2 streams"):
        ofdmlab.svd_precoder(WIFI, 2, 2)
    with pytest.raises(ValueError, match="tx_antennas is 5"):
        ofdmlab.ChannelModel("exponential", tx_antennas=5)


@pytest.mark.parametrize("code", ["conv-1/2", "conv-3/4"])
def test_max_rate_meets_its_target_and_one_more_bit_would_not(code):
    for snr in fading_snr(14, 10):
        plan = ofdmlab.load(snr, "max-rate", code=code, target_ber=3e-4)
        faster = ofdmlab.load(snr, "min-ber", int(plan.bits.sum()) + 1, code=code)
        assert ofdmlab.predict(plan, snr).ber <= 3e-4 < ofdmlab.predict(faster, snr).ber


@pytest.mark.parametrize(
    "amplifier, frames, least",
    [("linear", 4000, 5e-5), ({"model": "limiter", "backoff_db": 5}, 1500, 2e-5)],
)
def test_max_rate_holds_its_target_and_wastes_little(amplifier, frames, least):
    points = simulate(
        frames,
        channel="exponential",
        code="auto",
        loading={"algorithm": "max-rate", "target_ber": 1e-4},
        amplifier=amplifier,
        snr_db=[5, 18, 30],
    )
    assert all(point["ber_low"] < 1e-4 and point["ber_high"] > least for point in points)
    assert np.mean([point["ber"] for point in points]) < 1e-4
    assert points[0]["goodput"] < points[1]["goodput"] < points[2]["goodput"]


def test_a_mitigated_plan_leaves_the_worst_symbols_to_the_receiver():
    def point(mitigated, receiver):
        loading = {"algorithm": "max-rate", "target_ber": 1e-4, "mitigated": mitigated}
        link = {"channel": "exponential", "amplifier": {"model": "limiter", "backoff_db": 5}}
        return simulate(300, code="auto", loading=loading, receiver=receiver, snr_db=30, **link)[0]

    mended = point(True, "message-passing")
    assert mended["ber"] <= 1e-4 < point(True, "none")["ber_low"]
    assert mended["goodput"] > 1.3 * point(False, "message-passing")["goodput"]


def test_stale_knowledge_costs_frames():
    def point(delay):
        channel = {"model": "exponential", "doppler_hz": 50, "feedback_delay": delay}
        loading = {"algorithm": "min-ber", "rate": 3}
        return simulate(300, channel=channel, code="auto", loading=loading, snr_db=20)[0]

    fresh, stale = point(0), point(6)
    assert fresh["fer"] < 0.02 and stale["fer"] > 0.1
    assert stale["predicted_ber"] > 100 * fresh["predicted_ber"]


def test_two_streams_carry_twice_the_goodput():
    settings = {"channel": "exponential", "loading": "min-ber", "snr_db": 30}
    one, two = (simulate(20, antennas={"tx": n, "rx": n}, **settings)[0] for n in (1, 2))
    assert two["goodput"] == pytest.approx(2 * one["goodput"], rel=0.03)
    assert two["ebn0_db"] == pytest.approx(one["ebn0_db"] - 3.01, abs=0.01)
