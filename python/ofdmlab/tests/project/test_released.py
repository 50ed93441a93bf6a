# SPDX-License-Identifier: GPL-3.0-or-later
"""What each release offered still works, and what it stored still opens."""

import csv
import json
import shutil

import air
import numpy as np
import pytest
from gnuradio import ofdmlab
from gnuradio.ofdmlab.link import tunnel
from gnuradio.ofdmlab.link.messages import Receipt, unpack_part
from gnuradio.ofdmlab.ofdmlab_python import internal
from public_names import public_names
from store_release import (
    CHUNK,
    PATHS,
    PROBE,
    RECEIPT,
    RELEASES,
    REPORTED_SNR,
    SESSION,
    keys_of,
    read_samples,
    run,
    succeed,
)
from support import WIFI


def each_release_with(name):
    releases = sorted(path.parent for path in RELEASES.glob(f"*/{name}"))
    assert releases, name
    return pytest.mark.parametrize("release", releases, ids=lambda path: path.name)


def stored(path):
    return json.loads(path.read_text())


@pytest.fixture(scope="module")
def todays_names():
    return public_names()


@pytest.fixture
def copy(release, tmp_path):
    return shutil.copytree(release, tmp_path / "copy")


@each_release_with("names.txt")
def test_no_public_name_is_gone(release, todays_names):
    for line in (release / "names.txt").read_text().splitlines():
        title, names = line.split(": ")
        assert set(names.split()) <= todays_names[title], title


@each_release_with("frames.json")
def test_frames_decode_on_every_profile_code_and_interleaver(release):
    for name, labels in stored(release / "frames.json").items():
        frames = air.receive(ofdmlab.Profile(name), read_samples(release / f"frames-{name}.ci16"))
        assert air.delivered(frames) == [label.encode() for label in labels]


@pytest.mark.parametrize(
    "name", sorted({f"{p.parent.name}/{p.name.split('.')[0]}" for p in RELEASES.glob("*/sent-*")})
)
def test_recordings_give_their_file(name, tmp_path):
    for path in RELEASES.glob(f"{name}.*"):
        shutil.copy(path, tmp_path)
    antennas = sorted(path.name for path in tmp_path.iterdir() if path.suffix != ".sigmf-data")
    succeed(tmp_path, f"rx {' '.join(antennas)} -o copy")
    message = (RELEASES / name).with_name("message.bin")
    assert (tmp_path / "copy").read_bytes() == message.read_bytes()


@each_release_with("link.json")
def test_a_steered_frame_decodes_and_a_report_steers_alike(release):
    then = read_samples(release / "steered.ci16").reshape(2, -1)
    (frame,) = ofdmlab.receive(then, WIFI)
    assert (frame.payload, frame.crc_ok, frame.streams) == (b"steered", True, 2)
    report = bytes.fromhex(stored(release / "link.json")["mimo_report"])
    now = ofdmlab.transmit(b"steered", WIFI, frame.plan, antennas=2, mimo="svd", mimo_report=report)
    np.testing.assert_allclose(PATHS @ now / 2, then, atol=1e-3)


@each_release_with("link.json")
def test_the_messages_of_link_mean_the_same(release):
    chunk, receipt, ip_header = map(bytes.fromhex, stored(release / "link.json")["packets"])
    assert (unpack_part(chunk), Receipt.unpack(receipt)) == (CHUNK, RECEIPT)
    assert ip_header == tunnel.HEADER


@pytest.mark.parametrize("exchange", ["arq", "mimo_arq"])
@each_release_with("link.json")
def test_each_end_of_the_arq_understands_its_stored_partner(release, exchange):
    link = stored(release / "link.json")
    packets = [bytes.fromhex(each) for each in link["packets"]]
    sender, receiver = internal.ArqSender(WIFI, SESSION, 32), internal.ArqReceiver(WIFI)
    for packet in packets:
        sender.offer(packet)
    for data, reply in link[exchange]:
        receiver.accept(bytes.fromhex(data), None)
        assert sender.next()
        report = sender.accept(bytes.fromhex(reply))
    assert list(iter(receiver.next, b"")) == packets
    snr, good, lost = report
    assert (good, lost, sender.next()) == (len(packets), 0, b"")
    if exchange == "arq":
        np.testing.assert_allclose(snr, REPORTED_SNR, rtol=0.03)  # half a step of 0.25 dB
    else:
        assert sender.mimo_report.hex() == link["mimo_report"]


@each_release_with("amplifiers.json")
def test_amplifier_models_give_the_same_output(release):
    for name, output in stored(release / "amplifiers.json").items():
        amplifier = ofdmlab.Amplifier("file", path=release / name)
        np.testing.assert_allclose(amplifier(PROBE).view(np.float32), output, atol=1e-4)


@each_release_with("plan.csv")
def test_a_plan_opens_whole(release):
    plan, made = ofdmlab.read_plan(release / "plan.csv"), stored(release / "plan.json")
    assert (plan.bits.tolist(), plan.code) == (made["bits"], made["code"])
    np.testing.assert_allclose(plan.power, made["power"], rtol=1e-4)


@each_release_with("scenario.yml")
def test_a_scenario_means_the_same_and_results_keep_their_keys(release, copy):
    then, now = stored(release / "results.json"), succeed(copy, "sweep scenario.yml -o .")
    assert keys_of(then) <= keys_of(now)
    for old, new in zip(then["points"], now["points"], strict=True):
        assert 0 < old["ber_low"] < new["ber_high"] and new["ber_low"] < old["ber_high"]
    old, new = (
        next(csv.reader((folder / "results.csv").read_text().splitlines()))
        for folder in (release, copy)
    )
    assert set(old) <= set(new)


@each_release_with("lpim.yml")
def test_the_setup_of_a_claim_runs(copy):
    result = run(copy, "reproduce lpim --setup lpim.yml")
    assert [claim["id"] for claim in result["claims"]] == ["lpim"]


@each_release_with("commands.json")
def test_commands_run_on_its_files_and_keep_their_json_keys(release, copy):
    for line, keys in stored(release / "commands.json").items():
        assert set(keys.split(", ")) - keys_of(succeed(copy, line)) == set(), line
