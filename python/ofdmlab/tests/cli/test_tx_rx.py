# SPDX-License-Identifier: GPL-3.0-or-later
"""Files through `ofdmlab tx` and `ofdmlab rx`."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from gnuradio import ofdmlab
from gnuradio.ofdmlab.ofdmlab_python.internal import FrameTransmitter
from scipy import signal
from scipy.io import wavfile
from support import assert_refused, command, public_data, random_bytes

DATA = random_bytes(2300).tobytes()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "file").write_bytes(DATA)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line, status=0):
    result = command(*line.split(), "--json")
    assert result.returncode == status, result.stderr
    return {**json.loads(result.stdout), "stderr": result.stderr}


@pytest.mark.parametrize(
    "name, tx, rx",
    [
        ("a.cf32", "", ""),
        ("a.cu8", "--profile pilots10 --bits 6 --code conv-3/4 --gap 0", "--profile pilots10"),
        ("a.sigmf-meta", "--profile wideband --format ci16", ""),
        ("a.wav", "--profile plc", "--profile plc"),
        ("a.bin", "--format ci8", "--format ci8 --receiver iec --backoff-db 12"),
    ],
)
def test_a_file_comes_back_and_is_what_the_payloads_spell(name, tx, rx, folder):
    sent = run(f"tx file -o {name} {tx}")
    heard = run(f"rx {name} -o copy {rx}")
    assert (folder / "copy").read_bytes() == DATA
    assert sent["frames"] == 5 and sent["samples"] == heard["samples"]
    assert "".join(frame["payload_hex"] for frame in heard["frames"]) == DATA.hex()


@pytest.mark.parametrize(
    "size, options", [(0, ""), (70000, "--payload-bytes 65536"), (9000, "--standard 802.11a")]
)
def test_sizes(size, options, folder):
    (folder / "file").write_bytes(random_bytes(size).tobytes())
    run(f"tx file -o a.sigmf {options}")
    run("rx a.sigmf -o copy")
    assert (folder / "copy").read_bytes() == (folder / "file").read_bytes()


def test_frames_beyond_the_listed_ones_fare_as_when_all_are_measured(folder):
    run("tx file -o a.cf32 --payload-bytes 20")
    samples = np.fromfile("a.cf32", np.complex64)
    noise = np.random.default_rng(1).normal(size=2 * len(samples)).view(complex)
    (samples + 0.66 * samples.std() * noise).astype(np.complex64).tofile("a.cf32")
    passed = [frame["crc_ok"] for frame in run("rx a.cf32 -o measured", status=1)["frames"]]
    assert 10 < passed[20:].count(False) < passed[20:].count(True)
    text = command("rx", "a.cf32", "-o", "plain").stdout
    assert f"{sum(passed)} good frame(s), {passed.count(False)} failed" in text
    assert (folder / "plain").read_bytes() == (folder / "measured").read_bytes()


def test_missing_ranges_are_named_and_the_rest_is_in_place(folder):
    run("tx file -o a.cf32")
    starts = [frame["start"] for frame in run("rx a.cf32")["frames"]]
    samples = np.fromfile("a.cf32", "c8")
    samples[starts[1] + 1000 : starts[1] + 2000] = np.nan
    (folder / "a.cf32").write_bytes(samples[: starts[4] + 1500].tobytes()[:-3])
    heard = run("rx a.cf32 -o copy", status=1)
    assert heard["missing"] == [[500, 1000], [2000, 2300]]
    assert "800 of 2300 bytes are missing: 500-999, 2000-2299" in heard["stderr"]
    assert (folder / "copy").read_bytes() == DATA[:500] + bytes(500) + DATA[1000:2000] + bytes(300)


def test_spoilt_samples_are_counted_before_and_long_after_the_first_frame(folder):
    run("tx file -o a.cf32")
    samples = np.fromfile("a.cf32", "c8")
    samples = np.concatenate([[np.nan], samples, np.zeros(300_000)]).astype("c8")
    samples[[-200_000, -100_000, -5, -4]] = np.inf, 1e30, complex(0, np.nan), np.nan
    samples.tofile("a.cf32")
    assert "4 samples are NaN or infinite" in run("rx a.cf32 -o copy")["stderr"]
    assert (folder / "copy").read_bytes() == DATA


def test_frames_from_a_flowgraph_are_joined(folder):
    transmitter = FrameTransmitter(ofdmlab.Profile("wifi"))
    np.concatenate([transmitter.transmit(word) for word in (b"two ", b"words")]).tofile("a.cf32")
    assert "joined" in run("rx a.cf32 -o copy")["stderr"]
    assert (folder / "copy").read_bytes() == b"two words"


@pytest.mark.parametrize("options", ["", "--standard 802.11a"])
def test_a_foreign_signal_gives_no_frame_and_leaves_the_output_alone(options, folder):
    (folder / "a.sigmf-meta").symlink_to(public_data("sigmf/V16-beacon-NB-IoT-uplink.sigmf-meta"))
    (folder / "a.sigmf-data").symlink_to(public_data("sigmf/V16-beacon-NB-IoT-uplink.sigmf-data"))
    heard = run(f"rx a.sigmf-meta -o file {options}", status=1)
    assert heard["frames"] == [] and heard["diagnosis"] in heard["stderr"]
    assert "640000 samples/s" in heard["stderr"] and (folder / "file").read_bytes() == DATA


@pytest.mark.skipif(not shutil.which("sox"), reason="sox is absent")
@pytest.mark.parametrize(
    "sox",
    [
        "-r 44100 -b 24 -c 2 heard.wav highpass 300 lowpass 7000 speed 1.0001 gain -20",
        "-r 22050 -e float heard.wav sinc 1000-9000 equalizer 4000 1q -10 speed 0.9999",
    ],
)
def test_sound_crosses_a_room(sox, folder):
    """A direct path, and as much again in echoes that fall by 60 dB in 0.4 s."""
    run("tx file -o a.wav")
    rate, sound = wavfile.read("a.wav")
    random, time = np.random.default_rng(1), np.arange(rate // 2) / rate
    room = random.normal(size=len(time)) * 10 ** (-3 * time / 0.4) * (time > 0.002)
    room /= np.linalg.norm(room)
    room[0] = 1
    heard = signal.fftconvolve(sound / 32768, room) / 3
    heard += random.normal(0, heard.std() / 10, len(heard))
    wavfile.write("room.wav", rate, heard.astype("f4"))
    subprocess.run(["sox", "-R", "room.wav", *sox.split()], check=True)
    frames = run("rx heard.wav -o copy")["frames"]
    assert (folder / "copy").read_bytes() == DATA
    assert frames[0]["start"] / wavfile.read("heard.wav")[0] == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(
    "line, words",
    [
        ("tx absent -o b.cf32", ["absent", "No such file"]),
        ("tx file -o b.txt", ["b.txt", "--format"]),
        ("tx file -o b.cf32 --rate 6", ["--rate", "--standard"]),
        ("tx file -o b.cf32 --gap -1", ["--gap is -1"]),
        ("tx a.cf32 -o a.cf32", ["would destroy"]),
        ("rx a.cf32 -o ./a.cf32", ["would destroy"]),
        ("rx a.cf32 --pcap b.pcap", ["--pcap", "--standard"]),
        ("rx a.cf32 --receiver magic", ["'magic'", "iec"]),
    ],
)
def test_bad_input_is_refused(line, words, folder):
    (folder / "a.cf32").write_bytes(bytes(80))
    assert_refused(command(*line.split()), *words)
    assert sorted(path.name for path in folder.iterdir()) == ["a.cf32", "file"]


def test_rx_learns_the_amplifier_and_gains_two_decibels(folder):
    """Without mitigation, no back-off is good enough even with 2 dB more peak power."""
    (folder / "file").write_bytes(random_bytes(30_000).tobytes())
    run("tx file -o clean.cf32 --oversampling 4 --bits 6 --code conv-5/6")
    sent = np.fromfile("clean.cf32", np.complex64) * 10 ** (12 / 20)
    noise = np.random.default_rng(1).normal(size=(len(sent), 2)) @ [1, 1j] * np.sqrt(256 / 52 / 2)

    def lost(peak_snr_db, backoff_db, *options):
        heard = ofdmlab.Amplifier("rapp", backoff_db, smoothness=2)(sent)
        (0.2 * (heard + noise * 10 ** ((backoff_db - peak_snr_db) / 20))).astype("F").tofile(
            "heard.cf32"
        )
        result = command("rx", "heard.cf32", "--oversampling", 4, "--json", *options)
        return 1 - sum(frame["crc_ok"] for frame in json.loads(result.stdout)["frames"]) / 60

    assert lost(24.3, 1, "--receiver", "message-passing") < 0.1
    assert min(lost(26.3, backoff_db) for backoff_db in (5, 6, 7, 8)) > 0.1
