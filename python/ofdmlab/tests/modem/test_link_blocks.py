# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's blocks in flowgraphs."""

import re
import subprocess
import sys
from pathlib import Path

import air
import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, gr, ofdmlab
from gnuradio.ofdmlab.ofdmlab_python import internal
from support import WIFI, finish, make_tag, run_chain, wait_until

AUDIO = ofdmlab.Profile("audio")


def pdu(payload):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))


def post(block, port, messages):
    for message in messages:
        block._post(pmt.intern(port), message)


def listen(graph, block, port):
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    return store


def payloads_in(store):
    messages = map(store.get_message, range(store.num_messages()))
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in messages]


def loop_back(transmitter, receiver, messages, *between, chunk=10_000_000):
    graph = gr.top_block(catch_exceptions=False)
    graph.connect(transmitter, *between, receiver)
    store = listen(graph, receiver, "pdus")
    post(transmitter, "pdus", messages)
    post(transmitter, "system", [pmt.cons(pmt.intern("done"), pmt.from_long(1))])
    finish(graph, chunk)
    return store


@pytest.mark.parametrize("count, chunk", [(10_000, 4096), (20, 1), (100, 7), (100, 64)])
def test_every_packet_arrives_in_order(count, chunk):
    packets = air.payloads(count, 20)
    ends = ofdmlab.link_transmitter(WIFI, gap=0), ofdmlab.link_receiver(WIFI)
    assert payloads_in(loop_back(*ends, map(pdu, packets), chunk=chunk)) == packets


@pytest.mark.parametrize("name", ofdmlab.choices()["profile"])
def test_smallest_and_largest_payload_at_the_lowest_rate(name):
    profile, packets = ofdmlab.Profile(name), [b"x", air.payloads(1, 65536)[0]]
    plan = ofdmlab.Plan([1] * len(profile.data_carriers), code="conv-1/3")
    ends = ofdmlab.link_transmitter(profile, plan), ofdmlab.link_receiver(profile)
    assert payloads_in(loop_back(*ends, map(pdu, packets))) == packets


def test_bad_messages_are_counted_and_skipped():
    transmitter = ofdmlab.link_transmitter(WIFI)
    floats = pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(4, 0))
    messages = [pdu(b"a"), pdu(b""), pmt.from_long(3), floats, pdu(bytes(65537)), pdu(b"b")]
    assert payloads_in(loop_back(transmitter, ofdmlab.link_receiver(WIFI), messages)) == [
        b"a",
        b"b",
    ]
    assert transmitter.problems() == 4 and "65536" in transmitter.last_problem()

    transmitter = ofdmlab.link_transmitter(WIFI)
    post(transmitter, "reports", [pmt.to_pmt({"snr": [1.0]}), pmt.to_pmt({"snr": [np.nan] * 48})])
    post(transmitter, "plan", [pmt.to_pmt({"bits": [2] * 47}), pmt.PMT_T])
    assert payloads_in(loop_back(transmitter, ofdmlab.link_receiver(WIFI), [pdu(b"c")])) == [b"c"]
    assert transmitter.problems() == 4


def test_one_packet_leaves_whole_with_nothing_after_it():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter, receiver = ofdmlab.link_transmitter(WIFI, gap=0), ofdmlab.link_receiver(WIFI)
    graph.connect(transmitter, receiver)
    graph.connect(transmitter, sink)
    store = listen(graph, receiver, "pdus")
    graph.start()
    post(transmitter, "pdus", [pdu(b"alone")])
    wait_until(lambda: store.num_messages() == 1 and len(sink.data()) == 7 * 80)
    graph.stop()
    graph.wait()
    tags = [(tag.offset, str(tag.key), pmt.to_long(tag.value)) for tag in sink.tags()]
    assert tags == [(0, "packet_len", 7 * 80)]
    metadata = pmt.to_python(pmt.car(store.get_message(0)))
    assert metadata["crc_ok"] and len(metadata["channel"]) == len(metadata["snr"]) == 48
    assert list(metadata["plan"]["bits"]) == [2] * 48
    assert receiver.diagnosis().startswith("receiving: 1 good")


def test_a_stream_that_ends_inside_a_frame_reports_it():
    graph, receiver = gr.top_block(), ofdmlab.link_receiver(WIFI)
    graph.connect(blocks.vector_source_c(air.send(WIFI, [b"one", bytes(900)])[:-3000]), receiver)
    good, failed = listen(graph, receiver, "pdus"), listen(graph, receiver, "failed")
    finish(graph)
    assert (payloads_in(good), payloads_in(failed)) == ([b"one"], [b""])


@pytest.mark.parametrize("chunk", [7, 4096])
@pytest.mark.parametrize("standard", ["ours", "802.11a"])
@pytest.mark.parametrize("key", ["rx_time", "rx_rate"])
def test_a_radios_tag_counts_as_a_gap(key, standard, chunk):
    """A radio tags its first sample too. The frame with the gap is whole here, so only the tag
    can have ended it."""
    packets = air.payloads(3, 400)
    if standard == "ours":
        receiver, bursts = ofdmlab.link_receiver(WIFI), [air.send(WIFI, [p]) for p in packets]
    else:
        receiver, transmitter = ofdmlab.wifi_receiver(), internal.WifiTransmitter()
        bursts = [np.pad(transmitter.transmit(p, 12), (300, 200)) for p in packets]
    tags = [make_tag(offset, (1, 0.5), key) for offset in (0, len(bursts[0]) + 2000)]
    graph = gr.top_block(catch_exceptions=False)
    graph.connect(blocks.vector_source_c(np.concatenate(bursts), False, 1, tags), receiver)
    good, failed = listen(graph, receiver, "pdus"), listen(graph, receiver, "failed")
    finish(graph, chunk)
    assert [payload[:400] for payload in payloads_in(good)] == packets[::2]
    assert failed.num_messages() == receiver.problems() == 1
    assert pmt.to_python(pmt.car(good.get_message(1)))["start"] == 2 * len(bursts[0]) + 300


def test_a_skipped_frame_is_placed_but_not_decoded():
    packets, receiver = air.payloads(3, 400), ofdmlab.link_receiver(WIFI)
    receiver._skip(1, 400)
    receiver._skip(2, 399)
    graph = gr.top_block(catch_exceptions=False)
    graph.connect(blocks.vector_source_c(air.send(WIFI, packets)), receiver)
    good, failed = listen(graph, receiver, "pdus"), listen(graph, receiver, "failed")
    finish(graph)
    assert (payloads_in(good), payloads_in(failed)) == (packets[::2], [b""])
    first, skipped = (pmt.to_python(pmt.car(each.get_message(0))) for each in (good, failed))
    assert skipped["samples"] == first["samples"]


def test_antennas_fill_each_others_notches():
    packets, graph = air.payloads(6, 300), gr.top_block(catch_exceptions=False)
    sent = air.send(WIFI, packets, ofdmlab.Plan([4] * 48, code="conv-5/6"))
    heard = [air.propagate(sent, 13, [1, 0, sign], seed=3 + sign) for sign in (1, -1)]
    assert all(len(air.delivered(air.receive(WIFI, samples))) < 3 for samples in heard)
    receiver = ofdmlab.link_receiver(WIFI, antennas=2)
    graph.connect(blocks.vector_source_c(heard[0]), (receiver, 0))
    graph.connect(blocks.vector_source_c(np.r_[heard[1], np.zeros(50_000)]), (receiver, 1))
    store = listen(graph, receiver, "pdus")
    finish(graph)
    assert payloads_in(store) == packets
    assert len(pmt.to_python(pmt.car(store.get_message(0)))["channel"]) == 2 * 48
    with pytest.raises(ValueError, match="antennas is 0"):
        ofdmlab.link_receiver(WIFI, antennas=0)


def test_scaled_symbols_pass_a_limiter():
    packets, plan = air.payloads(10, 300), ofdmlab.Plan([6] * 48, code="conv-5/6")
    arrived = {}
    for papr in ("none", "linear-scaling"):
        transmitter = ofdmlab.link_transmitter(WIFI, plan, papr=papr, clip_db=3)
        limiter = ofdmlab.pa_nonlinearity(ofdmlab.Amplifier("limiter", backoff_db=-12 + 3))
        store = loop_back(transmitter, ofdmlab.link_receiver(WIFI), map(pdu, packets), limiter)
        arrived[papr] = payloads_in(store)
    assert arrived["linear-scaling"] == packets != arrived["none"]


def test_logging_is_limited():
    """2000 bad messages, and an input that changes its state many times a second."""
    script = """
import time, air, numpy as np, pmt
from gnuradio import blocks, gr, ofdmlab
profile, graph = ofdmlab.Profile("wifi"), gr.top_block()
transmitter, receiver = ofdmlab.link_transmitter(profile), ofdmlab.link_receiver(profile)
frames = air.send(profile, air.payloads(9, 200))
clipped = np.clip(50 * frames.astype("c8").view("f4"), -1, 1).view("c8")
signal = np.r_[frames, air.noise(30000, 1), clipped]
graph.connect(blocks.vector_source_c(signal, True), blocks.throttle(8, 5e5), receiver)
graph.connect(transmitter, blocks.null_sink(8))
for _ in range(2000):
    transmitter._post(pmt.intern("pdus"), pmt.PMT_T)
began = time.monotonic()
graph.start()
while transmitter.problems() < 2000 or receiver.nitems_read(0) < 1.2e6:
    time.sleep(0.05)
graph.stop(), graph.wait()
print("seconds", time.monotonic() - began)
"""
    words, folder = [sys.executable, "-c", script], Path(air.__file__).parent
    log = subprocess.check_output(words, cwd=folder, stderr=subprocess.STDOUT, text=True)
    assert re.findall(r"not a PDU of bytes \(problem (\d+)", log) == ["1", "10", "100", "1000"]
    seconds = float(re.search(r"seconds (\S+)", log)[1])
    assert 1 <= log.count("link_receiver :info:") <= 1 + seconds / 5, log


@pytest.mark.parametrize("continuous", [False, True])
def test_sound_blocks(continuous):
    packets = air.payloads(3, 300)
    sound = ofdmlab.audio_upconverter(AUDIO, 44100, continuous), ofdmlab.audio_downconverter(
        AUDIO, 44100
    )
    ends = ofdmlab.link_transmitter(AUDIO), ofdmlab.link_receiver(AUDIO)
    assert payloads_in(loop_back(*ends, map(pdu, packets), *sound)) == packets


def test_loud_sound_is_clipped_short_of_where_alsa_wraps():
    burst = air.send(AUDIO, air.payloads(1, 100))
    quiet, loud = (
        run_chain(burst, ofdmlab.audio_upconverter(AUDIO, continuous=False, volume=volume))[0]
        for volume in (1, 8)
    )
    assert loud == pytest.approx(np.clip(8 * quiet, -1, 1), abs=1e-4)
    assert 0.999 < loud.max() and np.float32(loud.max()) * np.float32(2**31 - 1) < 2**31


class Lossy(gr.basic_block):
    """Drops a share of the messages."""

    def __init__(self, share, seed):
        gr.basic_block.__init__(self, "lossy", None, None)
        self.share, self.random = share, np.random.default_rng(seed)
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, message):
        if self.random.random() >= self.share:
            self.message_port_pub(pmt.intern("out"), message)


def test_a_lossy_link_adapts_and_delivers_both_ways():
    graph, packets = gr.top_block(), [air.payloads(150, 300, seed) for seed in (1, 2)]
    arqs = [ofdmlab.link_arq(WIFI, 8, 0.05) for _ in packets]
    transmitters = [ofdmlab.link_transmitter(WIFI, report_timeout=100) for _ in packets]
    losses = [Lossy(0.03, seed) for seed in (1, 2)]
    for near, far, transmitter, lossy in zip(arqs, arqs[::-1], transmitters, losses):
        receiver = ofdmlab.link_receiver(WIFI)
        graph.connect(transmitter, channels.channel_model(0.004, 0.01, 1, [1, 0.5j]), receiver)
        graph.msg_connect(near, "to_link", transmitter, "pdus")
        graph.msg_connect(near, "reports", transmitter, "reports")
        graph.msg_connect(receiver, "pdus", lossy, "in")
        graph.msg_connect(lossy, "out", far, "from_link")
        graph.msg_connect(receiver, "pdus", near, "from_link")  # its own echo
    stores = [listen(graph, arq, "delivered") for arq in arqs[::-1]]
    graph.start()
    for arq, sent in zip(arqs, packets):
        post(arq, "send", map(pdu, sent))
    wait_until(lambda: all(arq.acknowledged() == 150 for arq in arqs))
    wait_until(lambda: all(store.num_messages() >= 150 for store in stores))
    graph.stop()
    graph.wait()
    assert [payloads_in(store) for store in stores] == packets
    assert all("turbo" in transmitter.plan_in_use().code for transmitter in transmitters)
