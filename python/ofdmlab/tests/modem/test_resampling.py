# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings at any rate and offset, and the mistakes that keep one from decoding."""

import json
import struct
from functools import cache

import air
import flaws
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ofdmlab
from gnuradio.ofdmlab.ofdmlab_python.internal import Tuner
from in_process import outcome, report
from scipy import signal
from support import WIFI, finish, frames_in

STANDARD = "--standard", "802.11a"


@cache
def sent(kind, count=3):
    return air.send_at_unit_power(kind, air.payloads(count, 200), 2, "conv-1/2")


def recorded(samples, up, down=1, offset=0):
    """`offset` is in cycles per sample."""
    wide = signal.resample(
        np.pad(samples, (0, -len(samples) % down)), -(-len(samples) // down) * up
    )
    return flaws.noisy(flaws.off_tune(wide, offset), 30, np.random.default_rng(1)) / 8


def tuned(tuner, pieces):
    return np.hstack([*map(tuner.push, pieces), tuner.flush()])[0]


@pytest.mark.parametrize(
    "rate, offset", [(20e6, 1e6), (17.5e6, 0), (30.72e6, -4e6), (np.pi * 1e8, 9e7)]
)
def test_tones_come_out_as_the_closed_form_says_in_any_chunks(rate, offset):
    def tones(times, centre):
        return sum(np.exp(2j * np.pi * (centre + hz) * times) for hz in (-8.1e6, 0.3e6, 5e6))

    samples = tones(np.arange(20_000) / rate, offset)
    if rate > 30e6:
        samples += np.exp(2j * np.pi * (offset + 12e6) * np.arange(20_000) / rate)
    tuner = Tuner(WIFI, rate, offset, 20e6)
    whole = tuned(tuner, [samples])
    assert len(whole) == np.ceil(20_000 * 20e6 / rate)
    assert abs(whole - tones(np.arange(len(whole)) / 20e6, 0))[110:-110].max() < 3e-3
    cuts = np.sort(np.random.default_rng(1).integers(20_000, size=150))
    np.testing.assert_array_equal(tuned(tuner, np.split(samples, cuts)), whole)


@pytest.mark.parametrize(
    "kind, snr_db", [("wifi", 10), ("wifi", 30), ("wideband", 30), ("pilots10", 10)]
)
def test_resampling_costs_under_a_tenth_of_a_decibel(kind, snr_db):
    """Both receivers get the same noise in band. The wide recording also has noise beside it."""
    profile, clean = ofdmlab.Profile(kind), sent(kind, 20)
    clean = np.pad(clean, (0, len(clean) % 2))
    noise = air.noise(len(clean) * 5 // 2, 2.5 * 10 ** (-snr_db / 10))
    wide = flaws.off_tune(signal.resample(clean, len(noise)) + noise, 0.2)
    direct, resampled = (
        np.mean([frame["evm_db"] for frame in air.receive(profile, samples)])
        for samples in (
            clean + signal.resample(noise, len(clean)),
            tuned(Tuner(profile, 50e6, 10e6, 20e6), [wide]),
        )
    )
    assert abs(resampled - direct) < 0.1


def sigmf(folder, samples, rate, centre=None, **annotation):
    capture = {"core:sample_start": 0, "core:frequency": centre}
    fields = {"core:datatype": "cf32_le", "core:sample_rate": rate}
    samples.tofile(folder / "a.sigmf-data")
    notes = [{f"core:{key}": value for key, value in annotation.items()}]
    (folder / "a.sigmf-meta").write_text(
        json.dumps({"global": fields, "captures": [capture], "annotations": notes})
    )
    return folder / "a.sigmf-meta"


def good_starts(*words):
    return [frame["start"] for frame in report("rx", *words)["frames"] if frame["crc_ok"]]


def starts_in(kind):
    receiver = air.receiver_for(kind)
    return np.array([frame["start"] for frame in receiver.push(sent(kind)) + receiver.flush()])


def test_the_metadata_gives_rate_and_offset_and_options_overrule_it(tmp_path):
    edges = {"freq_lower_edge": 2402e6, "freq_upper_edge": 2422e6}
    path = sigmf(tmp_path, recorded(sent("802.11a"), 5, 2, -0.2), 50e6, 2422e6, **edges)
    assert good_starts(path, *STANDARD) == pytest.approx(2.5 * starts_in("802.11a"), abs=2)
    assert len(good_starts(path, *STANDARD, "--offset-hz", "-10e6")) == 3
    path = sigmf(tmp_path, recorded(sent("wifi"), 5, 4), 48e3)
    heard = report("rx", path, "--sample-rate", 25e6)
    assert len(heard["frames"]) == 3 and "overrules" in heard["warnings"][0]


@pytest.mark.parametrize("rate", [1e6, 25e6])
def test_a_radio_may_have_sent_the_samples_at_its_own_rate(tmp_path, rate):
    heard = report("rx", sigmf(tmp_path, recorded(sent("wifi"), 1), rate))
    assert [frame["crc_ok"] for frame in heard["frames"]] == [True] * 3
    assert "taken to run at that rate" in heard["warnings"][0]


def test_an_oversampled_recording_loses_its_neighbour_and_its_noise(tmp_path):
    neighbour = flaws.off_tune(np.roll(signal.resample_poly(sent("802.11a"), 4, 1), 999), 0.25)
    (recorded(sent("802.11a"), 4) + neighbour.astype("F") / 8).tofile(tmp_path / "a.cf32")
    assert len(good_starts(tmp_path / "a.cf32", *STANDARD, "--oversampling", 4)) == 3


def first_record(path):
    seconds, microseconds, *_, half_mbps = struct.unpack_from("<4IHHIBB", path.read_bytes(), 24)
    return seconds + microseconds * 1e-6, half_mbps / 2


@pytest.mark.parametrize(
    "up, options",
    [(1, "802.11a --sample-rate 10e6"), (1, "802.11p"), (2, "802.11p --sample-rate 20e6")],
)
def test_80211p_has_its_own_rates_and_times(tmp_path, up, options):
    recorded(sent("802.11a"), up).tofile(tmp_path / "a.cf32")
    heard = report(
        "rx", tmp_path / "a.cf32", "--pcap", tmp_path / "a.pcap", "--standard", *options.split()
    )
    assert [frame["rate"] for frame in heard["frames"]] == [6] * 3
    assert first_record(tmp_path / "a.pcap") == pytest.approx((52e-6, 6), abs=1.1e-6)


def run_block(block, samples):
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(blocks.vector_source_c(samples), block)
    if block.name() == "synchronizer":
        graph.connect(block, sink := blocks.vector_sink_c(64))
        finish(graph, 777)
        return [frame["start"] for frame in frames_in(sink.tags())]
    graph.msg_connect(block, "pdus", store, "store")
    finish(graph, 777)
    return [
        pmt.to_python(pmt.car(store.get_message(i)))["start"] for i in range(store.num_messages())
    ]


@pytest.mark.parametrize("name", ["link_receiver", "synchronizer", "wifi_receiver"])
def test_the_blocks_resample_and_shift(name):
    kind, first = ("802.11a", "") if name == "wifi_receiver" else ("wifi", WIFI)
    make = getattr(ofdmlab, name)
    starts = run_block(
        make(first, sample_rate=45e6, offset_hz=-9e6), recorded(sent(kind), 9, 4, -0.2)
    )
    assert starts == pytest.approx(2.25 * starts_in(kind), abs=2)
    with pytest.raises(ValueError, match="offset_hz is 11000000"):
        make(first, offset_hz=11e6)
    with pytest.raises(ValueError, match="sample_rate is -1"):
        make(first, sample_rate=-1)


def test_the_block_writes_80211p_to_its_pcap(tmp_path):
    run_block(ofdmlab.wifi_receiver(str(tmp_path / "a.pcap"), sample_rate=10e6), sent("802.11a"))
    assert first_record(tmp_path / "a.pcap") == pytest.approx((52e-6, 6), abs=1.1e-6)


@pytest.mark.parametrize(
    "name, samples, given, fix",
    [
        ("a.cf32", lambda: 1j * recorded(sent("wifi"), 1).conj(), "", "--swap-iq"),
        (
            "a.cf32",
            lambda: 1j * recorded(sent("802.11a"), 1).conj(),
            "",
            "--standard 802.11a --swap-iq",
        ),
        ("a.cf32", lambda: (sent("wifi").view("f") * 2000).astype("<i2"), "", "--format ci16"),
        ("a.cf32", lambda: sent("802.11a").astype(complex), "", "--format cf64 --standard 802.11a"),
        (
            "a.cu8",
            lambda: (sent("802.11a").view("f") * 25).astype("i1"),
            "--standard 802.11a",
            "--format ci8",
        ),
        (
            "a.cf32",
            lambda: recorded(sent("802.11a"), 192, 125),
            "--standard 802.11a",
            "--sample-rate 30720000",
        ),
        ("a.cf32", lambda: recorded(sent("plc"), 1), "", "--profile plc"),
        (
            "a.cf32",
            lambda: np.pad(recorded(sent("802.11a"), 1), (400_000, 0)),
            "",
            "--standard 802.11a",
        ),
        (
            "a.cf32",
            lambda: recorded(sent("wifi"), 3, 1, 0.25),
            "--sample-rate 60e6",
            "--offset-hz 1",
        ),
        (
            "a.cf32",
            lambda: recorded(sent("802.11a"), 43, 20, -0.2),
            "",
            "--standard 802.11a --sample-rate 43000000 --offset-hz -8",
        ),
    ],
)
def test_a_slip_is_named_with_the_options_that_mend_it(tmp_path, name, samples, given, fix):
    samples().tofile(tmp_path / name)
    advice = outcome("rx", tmp_path / name, *given.split()).failure.partition("decode with ")[2]
    assert advice.startswith(fix)
    assert len(good_starts(tmp_path / name, *given.split(), *advice.split())) == 3
