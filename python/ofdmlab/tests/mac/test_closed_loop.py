# SPDX-License-Identifier: GPL-3.0-or-later
"""Adaptation and ARQ, over frames that cross a channel in numpy."""

import air
import modem_figures
import numpy as np
import pytest
import soak
from gnuradio import ofdmlab
from gnuradio.ofdmlab.ofdmlab_python import internal
from modem_figures import Link, best_fixed_goodput, closed_loop_goodput
from support import WIFI


def test_the_closed_loop_beats_the_best_single_mode():
    snapshots, _ = max(modem_figures.measured_links(), key=lambda link: link[1])
    links = [Link(snapshots, snr_db) for snr_db in (13, 16, 19, 22)]
    closed = sum(closed_loop_goodput(link, 128) for link in links)
    assert closed > sum(best_fixed_goodput(link, 20, modem_figures.ITERATIVE) for link in links)
    plain = sum(best_fixed_goodput(link, 20, modem_figures.CONVOLUTIONAL) for link in links)
    assert closed > 1.15 * plain


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_has_enough_information_and_beats_every_uniform_one(seed):
    random, transmitter = np.random.default_rng(seed), internal.FrameTransmitter(WIFI)
    taps = random.normal(size=12).view(complex) * np.exp(-np.arange(6) / (0.5 + seed % 3))
    gains = np.abs(np.fft.fft(taps, 64)[WIFI.data_carriers]) ** 2
    snr = gains / gains.mean() * 10 ** (0.5 + seed / 6)
    adapter = internal.Adapter(WIFI)
    adapter.report(snr, 0, 0, 0)

    def spare_information(plan, snr):
        rate = np.divide(*map(int, plan.code[6:].replace("lte", "1/3").split("/")))
        return ofdmlab.capacity(snr * plan.power, bits=plan.bits) / plan.bits.mean() - rate

    plan = adapter.plan(1500, 0)
    assert 0.05 < spare_information(plan, snr) < 0.15
    length = len(transmitter.transmit(bytes(1500), plan))
    for code in ("turbo-1/2", "turbo-2/3", "turbo-3/4", "turbo-5/6"):
        for uniform in (ofdmlab.Plan([bits] * 48, code=code) for bits in range(1, 11)):
            if spare_information(uniform, snr / 10 ** (adapter.margin_db / 10)) > 0.08:
                assert length <= len(transmitter.transmit(bytes(1500), uniform))


def test_the_margin_holds_the_target_when_reports_flatter():
    link, adapter = Link([[0.8, 0, 0.6]], 14), internal.Adapter(WIFI, target_fer=0.1)
    packet, outcomes = air.payloads(1, 200)[0], []
    snr = link.carry(packet, None)[1]["snr"] * 10 ** (5 / 10)
    for _ in range(60):
        adapter.report(snr, sum(outcomes[-8:]), len(outcomes[-8:]) - sum(outcomes[-8:]), 0)
        outcomes += [link.carry(packet, adapter.plan(200, 0))[1] is not None for _ in range(8)]
    assert 1 - np.mean(outcomes[80:]) == pytest.approx(0.1, abs=0.04)
    assert adapter.margin_db > 3


def test_a_margin_that_is_no_longer_needed_goes():
    adapter, snr = internal.Adapter(WIFI), np.full(48, 100.0)
    for _ in range(9):
        adapter.report(snr, 0, 32, 0)
    assert adapter.margin_db > 8
    for _ in range(50):
        adapter.report(snr, 32, 0, 0)
    assert adapter.margin_db < 1


def test_without_reports_the_link_falls_back_and_recovers():
    adapter = internal.Adapter(WIFI, report_timeout=2)
    bits = [adapter.plan(500, 0).bits.sum()]
    for now in (1, 10):
        adapter.report(np.full(48, 1000.0), 0, 5, now)
        bits += [adapter.plan(500, now + 1.9).bits.sum(), adapter.plan(500, now + 2.1).bits.sum()]
    assert bits[0::2] == [48] * 3 and bits[1] == bits[3] >= 6 * 48


def test_a_timeout_halves_the_margin():
    adapter = internal.Adapter(WIFI, report_timeout=2)
    for _ in range(9):
        adapter.report(np.full(48, 100.0), 0, 32, 0)
    before = adapter.margin_db
    adapter.plan(500, 2.1)
    assert adapter.margin_db == pytest.approx(before / 2) and before > 2


def test_a_reply_has_the_snr_only_if_it_is_news():
    sender, receiver = internal.ArqSender(WIFI, 7, 1), internal.ArqReceiver(WIFI)

    def one_round(snr, is_heard=True):
        sender.offer(bytes(8000))
        reply = receiver.accept(sender.next(), np.full(48, snr))
        if is_heard:
            assert sender.accept(reply)[0] == pytest.approx(snr, rel=0.05)
        sender.time_out()
        return len(reply)

    assert [one_round(100) for _ in range(9)] == [57] + [9] * 7 + [57]
    assert [one_round(200, is_heard=False), one_round(200), one_round(200)] == [57, 57, 9]


def test_the_format_of_the_arq_does_not_change():
    sender, receiver = internal.ArqSender(WIFI, 0xA1B2C3D4, 3), internal.ArqReceiver(WIFI)
    for packet in (b"x", b"y", b"z"):
        sender.offer(packet)
    question = sender.next()
    assert question == bytes.fromhex("11 a1b2c3d4 0000 0000")
    reply = receiver.accept(question, np.full(48, 100.0))
    assert reply == bytes.fromhex("13 a1b2c3d4 0000 0000" + "80" * 48)
    sender.accept(reply)
    frames = list(iter(sender.next, b""))
    assert frames[1] == bytes.fromhex("10 a1b2c3d4 0001 0001") + b"y"
    receiver.accept(frames[0], None)
    assert receiver.accept(frames[2], None) == bytes.fromhex("12 a1b2c3d4 0001 0001 02")


def test_a_short_soak():
    result = soak.soak(4000)
    assert (result["arrived"], result["wrong"], result["problems"]) == (4000, 0, 0)
    assert result["dropouts"] > 0 and result["frames"] > 4000
