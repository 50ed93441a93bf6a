# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames from several antennas, through the modem, the blocks and the command line."""

import numpy as np
import pmt
import pytest
import stages
from antennas import LEAD, cross, rayleigh, run_loop
from gnuradio import blocks, gr, ofdmlab
from gnuradio.ofdmlab.ofdmlab_python import internal
from in_process import outcome, report
from support import WIFI, run_chain, transmitter, wait_until


def draw_case(random):
    profile = ofdmlab.Profile(
        str(random.choice(["wifi", "pilots10", "mb-ofdm", "plc"])), int(random.choice([1, 2]))
    )
    tx, mimo = int(random.integers(2, 5)), str(random.choice(ofdmlab.choices()["mimo"]))
    streams = 1 if mimo == "alamouti" else int(random.integers(1 + (mimo != "svd"), tx + 1))
    carriers = streams * len(profile.data_carriers)
    code = str(random.choice(["conv-1/2", "conv-3/4", "turbo-2/3", "ldpc-3/4"]))
    plan = ofdmlab.Plan(random.integers(0, 7, carriers // 4 + 1).repeat(4)[:carriers], code=code)
    return profile, plan, {"antennas": tx, "mimo": mimo}, int(random.integers(streams, 6))


@pytest.mark.parametrize("seed", range(24))
def test_any_scheme_plan_and_detector_round_trips(seed):
    random = np.random.default_rng(seed)
    profile, plan, scheme, rx = draw_case(random)
    taps, payload = rayleigh(random, rx, scheme["antennas"], 3), random.bytes(1 + 37 * seed)
    detector = ofdmlab.choices()["mimo_detector"][seed % 4]

    def carry(*what, **more):
        sent = ofdmlab.transmit(*what, **scheme, **more)
        heard = cross(sent, taps, 60, random, offset=0.001 / profile.oversampling)
        (frame,) = ofdmlab.receive(heard, profile, detector=detector)
        return frame

    steering = carry(b"?", profile).mimo_report if scheme["mimo"] == "svd" else b""
    frame = carry(payload, profile, plan, mimo_report=steering)
    assert frame.crc_ok and frame.payload == payload
    assert frame.streams == len(plan.bits) // len(profile.data_carriers)


def test_the_channel_matrix_is_the_channel():
    random = np.random.default_rng(1)
    taps = rayleigh(random, 3, 2)
    heard = cross(ofdmlab.transmit(bytes(500), WIFI, antennas=2), taps, 35, random, offset=0)
    (frame,) = ofdmlab.receive(heard, WIFI)
    true = np.fft.fft(taps, 64)[..., WIFI.data_carriers]
    true *= np.exp(2j * np.pi * (frame.start - LEAD) * WIFI.data_carriers / 64)
    found = frame.channel_matrix
    match = abs(np.vdot(true, found)) / np.linalg.norm(true) / np.linalg.norm(found)
    assert found.shape == (3, 2, 48) and match > 0.999


def test_the_snr_of_unequal_streams_is_their_harmonic_mean():
    gains = np.array([1, 0.3])
    sent = ofdmlab.transmit(bytes(2000), WIFI, antennas=2)
    heard = cross(sent, np.diag(gains)[..., None], 30, np.random.default_rng(1))
    (frame,) = ofdmlab.receive(heard, WIFI)
    expected = 1000 / 2 / np.mean(1 / gains**2)  # each antenna has half of the power
    assert 10 * np.log10(frame.snr.mean() / expected) == pytest.approx(0, abs=1)


def test_steering_gives_each_stream_its_singular_value():
    random = np.random.default_rng(2)
    taps, scheme = rayleigh(random, 3, 3, taps=1), {"antennas": 3, "mimo": "svd"}
    sounding = ofdmlab.transmit(bytes(900), WIFI, **scheme)
    first = ofdmlab.receive(cross(sounding, taps, 20, random), WIFI)
    sent = ofdmlab.transmit(bytes(2000), WIFI, **scheme, mimo_report=first[0].mimo_report)
    (frame,) = ofdmlab.receive(cross(sent, taps, 20, random), WIFI)
    strongest_db = 20 * np.log10(np.linalg.svd(taps[..., 0], compute_uv=False)[0])
    assert 10 * np.log10(frame.snr.mean()) == pytest.approx(20 + strongest_db, abs=0.5)


def test_a_long_frame_follows_clock_and_phase_noise():
    radio = {"clock_offset_ppm": 40, "carrier_offset_hz": 90e3, "phase_noise_hz": 30}
    (point,) = ofdmlab.simulate(
        {
            "antennas": {"tx": 2, "rx": 3, "mimo": "multiplexing"},
            "channel": "tgn-b",
            "radio": radio,
            "domain": "samples",
            "loading": {"bits_per_carrier": 4},
            "payload_bytes": 12000,
            "snr_db": [28],
            "stop": {"frames": 6},
        }
    )
    assert point["fer"] == 0


def test_two_streams_on_one_antenna_are_named():
    receiver = internal.FrameReceiver(WIFI)
    sent = ofdmlab.transmit(bytes(100), WIFI, antennas=2)
    (frame,) = receiver.push(np.pad(sent.sum(0), 500)) + receiver.flush()
    assert not frame["crc_ok"]
    assert receiver.diagnosis().startswith("too few antennas: the frames have 2 streams")


def test_the_loop_doubles_its_streams_where_that_pays():
    def run(taps, snr_db):
        random = np.random.default_rng(3)
        return run_loop(np.array(taps, complex)[..., None], snr_db, 8000, 48, random)

    alone, _ = run([[1]], 25)
    both, streams = run([[1, 1], [1, -1]], 25)
    assert both > 1.6 * alone and streams[-1] == 2
    _, streams = run([[1, 1], [1, 1]], 25)
    assert set(streams) == {1}


def test_hybrid_arq_combines_rounds_of_streams():
    link = {
        "antennas": {"tx": 2, "rx": 2, "mimo": "multiplexing"},
        "channel": "tgn-b",
        "domain": "samples",
        "loading": {"bits_per_carrier": 6},
        "code": "conv-3/4",
        "snr_db": [19],
        "stop": {"frames": 10},
    }
    plain, chase = (ofdmlab.simulate({**link, "harq": h})[0]["fer"] for h in ("plain", "chase"))
    assert chase <= 0.2 < 0.6 <= plain


def stage_samples(packets, plan, antennas, mimo):
    wide = ofdmlab.stream_profile(WIFI, len(plan.bits) // 48)
    chain = [ofdmlab.framer(plan, len(packets[0]), seal=True), *transmitter(wide)[:-1]]
    chain += [ofdmlab.preamble_inserter(WIFI, 0, antennas, mimo), ofdmlab.modulator(WIFI, antennas)]
    samples, _ = run_chain(np.frombuffer(b"".join(packets), np.uint8), *chain)
    return samples.reshape(-1, antennas).T * 10 ** (-12 / 20)


@pytest.mark.parametrize(
    "antennas, mimo, streams, detector",
    [(2, "alamouti", 1, "mmse"), (2, "multiplexing", 2, "ml"), (3, "multiplexing", 3, "v-blast")],
)
def test_the_stage_blocks_send_and_receive_the_modems_frames(antennas, mimo, streams, detector):
    random = np.random.default_rng(4)
    packets, plan = [random.bytes(100) for _ in range(3)], ofdmlab.Plan([4] * 48 * streams)
    modem = internal.FrameTransmitter(WIFI, antennas=antennas, mimo=mimo)
    sent = np.hstack([modem.transmit(packet, plan) for packet in packets])
    np.testing.assert_allclose(stage_samples(packets, plan, antennas, mimo), sent, atol=2e-5)

    heard = cross(sent, rayleigh(random, 3, antennas), 30, random)
    synchronizer = ofdmlab.synchronizer(WIFI, 3, streams=streams, detector=detector)
    wide = ofdmlab.stream_profile(WIFI, streams)
    assert stages.delivered(stages.receive(wide, heard, synchronizer=synchronizer)) == packets


def test_link_blocks_close_the_loop_on_two_antennas():
    graph, store = gr.top_block(), blocks.message_debug()
    sender = ofdmlab.link_transmitter(WIFI, gap=4000, antennas=2, mimo="svd")
    mixer = blocks.multiply_matrix_cc([[0.7, 0.4j], [-0.3, 0.6]])
    receiver = ofdmlab.link_receiver(WIFI, antennas=2)
    for port in (0, 1):
        graph.connect((sender, port), (mixer, port))
        graph.connect((mixer, port), (receiver, port))
    graph.msg_connect(receiver, "reports", sender, "reports")
    graph.msg_connect(receiver, "pdus", store, "store")
    graph.start()

    def last_has_two_streams():
        sent = sender.frames_sent()
        sender._post(pmt.intern("pdus"), pmt.cons(pmt.make_dict(), pmt.make_u8vector(3000, 1)))
        wait_until(lambda: store.num_messages() > sent)
        return pmt.to_python(pmt.car(store.get_message(sent)))["streams"] == 2

    try:
        wait_until(last_has_two_streams)
    finally:
        graph.stop()
        graph.wait()
    assert pmt.to_python(pmt.car(store.get_message(0)))["streams"] == 1


@pytest.mark.parametrize(
    "streams, antennas, kind", [(2, 2, "cf32"), (1, 2, "wav"), (2, 3, "sigmf")]
)
def test_tx_and_rx_carry_a_file(tmp_path, streams, antennas, kind):
    (tmp_path / "in").write_bytes(content := np.random.default_rng(5).bytes(1500))
    paths = [tmp_path / f"{antenna}.{kind}" for antenna in range(antennas)]
    outputs = [word for path in paths for word in ("-o", path)]
    outcome("tx", tmp_path / "in", "--streams", streams, *outputs)
    found = report("rx", *paths, "-o", tmp_path / "out", "--detector", "v-blast")
    assert (tmp_path / "out").read_bytes() == content
    assert {frame["streams"] for frame in found["frames"]} == {streams}


@pytest.mark.parametrize(
    "words, message",
    [
        ("--streams 2 -o a.cf32", "names 1 recording"),
        ("-o a.cf32 -o b.cf32", "names 2 recording"),
        ("--streams 2 -o a.cf32 -o ./a.cf32", "twice"),
        ("--streams 5 -o a.cf32", "from 1 to 4"),
        ("--streams 2 -o a.cf32 -o b.cf32 --papr linear-scaling", "does not go with"),
        ("--mcs 8 -o a.cf32", "MCS 8 takes 2"),
        ("--mcs 8 --streams 1 -o a.cf32", "MCS 8 has 2"),
    ],
)
def test_tx_refuses_outputs_that_do_not_fit(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_bytes(b"file")
    with pytest.raises(ValueError, match=message):
        outcome("tx", "in", *words.split())
    assert [path.name for path in tmp_path.iterdir()] == ["in"]
