# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ofdmlab
from support import (
    WIFI,
    finish,
    make_tag,
    random_bytes,
    receiver,
    source_for,
    transmitter,
    wait_until,
)


def analyse(sent, received, sent_tags=(), received_tags=(), **settings):
    analyzer, graph = ofdmlab.ber_analyzer(**settings), gr.top_block(catch_exceptions=False)
    graph.connect(source_for(analyzer, sent, sent_tags), (analyzer, 0))
    graph.connect(source_for(analyzer, received, received_tags), (analyzer, 1))
    finish(graph)
    return analyzer.report()


def tags_for(numbers, length):
    return [make_tag(i * length, {"number": n, "length": length}) for i, n in enumerate(numbers)]


def test_injected_errors_are_counted_exactly():
    sent = random_bytes(200_001) & 1
    received = sent.copy()
    received[[0, 5, 70_000, 200_000]] ^= 1
    report = analyse(sent, received)
    assert (report.bits, report.bit_errors, report.frames, report.frame_errors) == (
        200_001,
        4,
        17,
        3,
    )
    assert report.ber_low < report.ber < report.ber_high


def test_frames_of_different_lengths_are_not_compared():
    analyzer, graph, bits = ofdmlab.ber_analyzer(), gr.top_block(), random_bytes(24000) & 1
    graph.connect(source_for(analyzer, bits), (analyzer, 0))
    graph.connect(source_for(analyzer, bits, tags_for(range(6), 4000)), (analyzer, 1))
    finish(graph)
    assert analyzer.report().bits == 0
    assert "12000 bits were sent in it and 4000 received" in analyzer.last_problem()


def test_one_frame_in_ten_dropped_reads_one_tenth():
    sent = random_bytes(100 * 800).reshape(100, 800) & 1
    kept = [number for number in range(100) if number % 10 != 9]
    report = analyse(sent, sent[kept], tags_for(range(100), 800), tags_for(kept, 800))
    assert (report.fer, report.lost_frames, report.bit_errors) == (0.1, 10, 0)
    assert not report.link_down


def test_a_link_that_delivers_nothing_says_so():
    framer, analyzer = ofdmlab.framer(ofdmlab.Plan([1]), 1), ofdmlab.ber_analyzer()
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b([0] * 10), framer, blocks.skiphead(1, 999), (analyzer, 1))
    graph.connect(framer, analyzer)
    finish(graph)
    report = analyzer.report()
    assert report.lost_frames == 10
    assert report.link_down and report.fer == 1 and np.isnan(report.ber)
    assert "Link down" in str(report)


def test_a_link_that_is_cut_while_running_says_so_and_stalls_nothing():
    framer, valve = ofdmlab.framer(ofdmlab.Plan([1])), blocks.copy(1)
    analyzer, graph = ofdmlab.ber_analyzer(), gr.top_block()
    graph.connect(blocks.null_source(1), framer, valve, (analyzer, 1))
    graph.connect(framer, analyzer)
    graph.start()
    wait_until(lambda: analyzer.report().frames > 0)
    valve.set_enabled(False)
    wait_until(lambda: analyzer.report().link_down and analyzer.report().lost_frames > 10_000)
    valve.set_enabled(True)
    wait_until(lambda: not analyzer.report().link_down)
    graph.stop()
    graph.wait()


def test_errors_per_carrier_without_tags():
    received = np.zeros((50, 7), int)
    received[:20, 3] = 1
    report = analyse(np.zeros(350), received, plan=ofdmlab.Plan([2, 0, 1, 4]))
    assert report.carrier_errors == [0, 0, 0, 20]
    assert report.carrier_bits == [100, 0, 50, 200]


def test_errors_per_carrier_over_many_symbols_and_part_of_one():
    received = np.random.default_rng(1).random(7 * 700 + 4) < 0.9
    report = analyse(np.zeros(len(received)), received, plan=ofdmlab.Plan([2, 0, 1, 4]))
    carriers = np.resize([0, 0, 2, 3, 3, 3, 3], len(received))
    assert report.bit_errors == received.sum()
    assert report.carrier_errors == np.bincount(carriers, received).tolist()
    assert report.carrier_bits == np.bincount(carriers).tolist()


@pytest.mark.parametrize("code, snr_db, tolerance", [("none", 11, 0.1), ("conv-1/2", 4.5, 0.7)])
def test_an_endless_link_stops_at_its_errors_and_predicts_them(code, snr_db, tolerance):
    power = np.where(np.arange(48) == 10, 0.3, 1)
    framer = ofdmlab.framer(ofdmlab.Plan([2] * 48, power, code), 100)
    analyzer, graph = (
        ofdmlab.ber_analyzer(stop_frame_errors=500 if code == "none" else 10),
        gr.top_block(),
    )
    channel = ofdmlab.channel(WIFI, snr_db=snr_db)
    source = blocks.vector_source_b(random_bytes(9973).tolist(), True)
    graph.connect(source, framer, *transmitter(WIFI), channel, *receiver(WIFI), (analyzer, 1))
    graph.connect(framer, analyzer)
    finish(graph)
    report = analyzer.report()
    assert (report.frame_errors, report.lost_frames) == (500 if code == "none" else 10, 0)
    assert report.ber == pytest.approx(report.predicted_ber, rel=tolerance)
    assert np.argmax(report.carrier_errors) == 10


@pytest.mark.parametrize("method", ofdmlab.choices()["predictor"])
def test_it_predicts_by_the_method_given(method):
    plan, snr = ofdmlab.Plan([2] * 48), np.linspace(1, 9, 48)
    tags = tags_for([0], 800)
    for key, value in (("plan", plan.to_pmt()), ("snr", pmt.to_pmt(snr))):
        tags[0].value = pmt.dict_add(tags[0].value, pmt.intern(key), value)
    report = analyse(np.zeros(800), np.zeros(800), tags, tags, prediction=method)
    assert report.predicted_ber == pytest.approx(ofdmlab.predict(plan, snr, method).ber)
    with pytest.raises(ValueError, match="error-vector"):
        ofdmlab.ber_analyzer(prediction="guess")
