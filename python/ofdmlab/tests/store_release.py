# SPDX-License-Identifier: GPL-3.0-or-later
"""Stores this release's public names, and a sample of each format, for test_released.py.

Run it once for each release. What it wrote for an earlier one is never changed, and the frames and
recordings that one of those holds are not stored again.
"""

import contextlib
import io
import json
import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import air
import numpy as np
from gnuradio import ofdmlab
from gnuradio.ofdmlab import cli
from gnuradio.ofdmlab.link import tunnel
from gnuradio.ofdmlab.link.messages import Chunk, Receipt, State
from gnuradio.ofdmlab.ofdmlab_python import internal
from public_names import public_names
from support import ROOT, WIFI, random_bytes

RELEASES = Path(__file__).parent / "released"
PROBE = 1.5 * np.exp(1j * np.arange(16) ** 2) * np.linspace(0, 1, 16)  # for amplifiers
PATHS = np.array([[1, 0.5j], [-0.3, 0.8]])  # from two antennas to two
SESSION, REPORTED_SNR = 0x01020304, np.geomspace(3, 3000, 48)
CHUNK, RECEIPT = Chunk(7, True, 1 << 33, b"chunk"), Receipt(7, State.FAILED, 1 << 33, "reason")

# Each one's options for tx, and its files' endings: one for each antenna.
RECORDINGS = {
    "plain": ("--format ci8 --payload-bytes 60", [".sigmf-meta"]),
    "scaled": ("--format ci16 --papr linear-scaling --bits 6", [".sigmf-meta"]),
    "wifi": ("--format ci8 --standard 802.11a --rate 24", [".sigmf-meta"]),
    "sound": ("--bits 4", [".wav"]),
    "spread": ("--format ci8 --papr dft-spread --bits 4", [".sigmf-meta"]),
    "shaped": ("--format ci8 --oversampling 2 --bits 4", [".sigmf-meta"]),
    "own-profile": ("--format ci8 --profile '{preset: wifi, cp_len: 4}' --bits 4", [".sigmf"]),
    "alamouti": ("--format ci8 --streams 1 --bits 4", [".0.sigmf-meta", ".1.sigmf-meta"]),
    "streams": ("--format ci8 --streams 3", [f".{each}.sigmf-meta" for each in range(3)]),
    "ht": ("--format ci8 --mcs 3 --short-guard --aggregate 2 --payload-bytes 75", [".sigmf-meta"]),
    "ht-stbc": ("--format ci8 --mcs 3 --stbc 1", [".0.sigmf-meta", ".1.sigmf-meta"]),
    "ht-streams": ("--format ci8 --mcs 11 --ldpc", [".0.sigmf-meta", ".1.sigmf-meta"]),
}

# They run in this order, in a copy of the release's folder, and their JSON keys are stored.
COMMANDS = [
    "tx message.bin -o own.sigmf-meta",
    "rx own.sigmf-meta",
    "rx sent-ht.sigmf-meta",
    "analyze own.sigmf-meta -o analysis",
    "load channel.csv --snr-db 18 --rate 3",
    "capacity analysed-channel.csv --rate 2",
    "fit-pa sweep.csv",
    "sweep emissions.yml --mask mask.csv --vary receiver=none --limit --jobs 1",
    "sweep emissions.yml --predict --set amplifier=linear --jobs 1",
    "papr emissions.yml --algorithms none --symbols 50 --mask mask.csv",
    "backoff emissions.yml --receivers none --backoff-db 8 --jobs 1",
    "backoff emissions.yml --receivers none --backoff-db 8 8.05 --aclr-db 30 --clip-db 6 --jobs 1",
    "demo message.bin",
    "reproduce --list",
    "lab",
]


def run(folder, line):
    """A command's JSON. It runs in this process, since starting one takes longer than most do."""
    before, output = os.getcwd(), io.TextIOWrapper(io.BytesIO())
    os.chdir(folder)
    try:
        with contextlib.redirect_stdout(output):
            cli.main([*shlex.split(line), "--json"])
    finally:
        os.chdir(before)
    return json.loads(output.buffer.getvalue())


def succeed(folder, line):
    document = run(folder, line)
    assert "error" not in document, f"{line}: {document['error']}"
    return document


def keys_of(value, path=""):
    """Every key at any depth, as in "points.ber"."""
    if isinstance(value, list):
        return {key for each in value for key in keys_of(each, path)}
    if isinstance(value, dict):
        inner = (keys_of(each, f"{path}{key}.") for key, each in value.items())
        return {path + key for key in value}.union(*inner)
    return set()


def write_json(path, value):
    path.write_text(json.dumps(value, indent=1) + "\n")


def write_samples(path, samples):
    parts = np.ascontiguousarray(samples, np.complex64).view(np.float32)
    np.rint(32767 * parts).astype("<i2").tofile(path)


def read_samples(path):
    return (np.fromfile(path, "<i2") / np.float32(32767)).view(np.complex64)


def plans_on_wifi():
    choices, snr = ofdmlab.choices(), np.geomspace(3, 3000, 48)
    for code in choices["code"]:
        yield code, ofdmlab.Plan([4] * 48, code=code)
    for bits in range(1, 11):
        yield f"{bits} bits", ofdmlab.Plan([bits] * 48)
    for name in choices["interleaver"]:
        yield f"{name} fixed", ofdmlab.Plan([2] * 48, interleaver=name, seed=5)
        yield f"{name} fitted", ofdmlab.load(snr, "min-ber", total_bits=150, interleaver=name)
    for bits in (1, 2, 4, 6):  # the description goes about as fast as the payload
        yield f"described {bits}", ofdmlab.Plan([bits] * 47 + [0])


def store_frames(folder):
    """Each frame's payload is its label."""
    earlier = [json.loads(path.read_text()) for path in RELEASES.glob("*/frames.json")]
    labels = {}
    for name in ofdmlab.choices()["profile"]:
        profile = ofdmlab.Profile(name)
        plans = {"default": None, **dict(plans_on_wifi() if name == "wifi" else ())}
        if new := [each for each in plans if not any(each in old.get(name, ()) for old in earlier)]:
            frames = [air.send(profile, [label.encode()], plans[label], 0, 9) for label in new]
            write_samples(folder / f"frames-{name}.ci16", np.concatenate(frames))
            labels[name] = new
    write_json(folder / "frames.json", labels)


def store_recordings(folder):
    (folder / "message.bin").write_bytes(random_bytes(150).tobytes())
    for name, (options, endings) in RECORDINGS.items():
        if not any(RELEASES.glob(f"*/sent-{name}.*")):
            outputs = " ".join(f"-o sent-{name}{ending}" for ending in endings)
            succeed(folder, f"tx message.bin {outputs} {options}")


def arq_exchange(packets, mimo_report=b""):
    """What a sender and a receiver say in turn, until the packets have arrived."""
    sender, receiver, said = internal.ArqSender(WIFI, SESSION, 32), internal.ArqReceiver(WIFI), []
    for packet in packets:
        sender.offer(packet)
    while data := sender.next():
        reply = receiver.accept(data, REPORTED_SNR, mimo_report)
        sender.accept(reply)
        said.append([data.hex(), reply.hex()])
    return said


def store_link(folder):
    """A steered frame as two antennas hear it, and the messages of the closed loop and of link."""
    sounding = ofdmlab.transmit(b"sounding", WIFI, antennas=2, mimo="svd")
    (heard,) = ofdmlab.receive(PATHS @ sounding, WIFI)
    report, plan = heard.mimo_report, ofdmlab.Plan([2] * 96)
    steered = ofdmlab.transmit(b"steered", WIFI, plan, antennas=2, mimo="svd", mimo_report=report)
    write_samples(folder / "steered.ci16", PATHS @ steered / 2)
    packets = [CHUNK.pack(), RECEIPT.pack(), tunnel.HEADER]
    messages = {"packets": [each.hex() for each in packets], "mimo_report": report.hex()}
    exchanges = {"arq": arq_exchange(packets), "mimo_arq": arq_exchange(packets, report)}
    write_json(folder / "link.json", {**messages, **exchanges})


def store_amplifiers(folder, scratch):
    sent, outputs = air.noise(8000, 1), {}
    heard = ofdmlab.Amplifier("rapp", backoff_db=4)(np.convolve(sent, [1, 0.1j])[:-1])
    (heard + air.noise(8000, 1e-4, 3)).astype(np.complex64).tofile(scratch / "out.cf32")
    sent.tofile(scratch / "in.cf32")
    for model in ("rapp", "saleh", "polynomial", "memory-polynomial"):
        name = f"amplifier-{model}.json"
        succeed(scratch, f"fit-pa in.cf32 out.cf32 --model {model} -o {name}")
        output = ofdmlab.Amplifier("file", path=shutil.copy(scratch / name, folder))(PROBE)
        outputs[name] = output.view(np.float32).astype(float).round(6).tolist()
    (folder / "amplifiers.json").write_text(json.dumps(outputs) + "\n")


def store_results(folder, scratch):
    carriers = WIFI.data_carriers
    (folder / "channel.csv").write_text(
        "carrier,gain_db\n" + "".join(f"{k},{k / 4}\n" for k in carriers)
    )
    plan = succeed(folder, "load channel.csv --snr-db 18 --rate 3 --code auto -o plan.csv")
    (folder / "plan.json").write_text(json.dumps(plan) + "\n")
    (folder / "scenario.yml").write_text(
        "version: 1\n"
        "channel: {model: file, path: channel.csv}\n"
        "loading: {algorithm: file, path: plan.csv}\n"
        "amplifier: {model: file, path: amplifier-rapp.json, backoff_db: 7}\n"
        "radio: {carrier_offset_hz: 2000, iq_gain_db: 0.2}\n"
        "snr_db: 13\n"
        "stop: {frame_errors: 100, frames: 100}\n"
        "vary: {receiver: [none, iec]}\n"
    )
    succeed(scratch, f"sweep {shlex.quote(str(folder / 'scenario.yml'))} -o .")
    run(scratch, "reproduce lpim --set scenario.stop.frames=5 -o .")
    for name in ("results.json", "results.csv", "lpim.yml"):
        shutil.copy(scratch / name, folder)


def store_commands(folder, scratch):
    (folder / "emissions.yml").write_text(
        "version: 1\n"
        "profile: {preset: wifi, oversampling: 3}\n"
        "amplifier: {model: rapp, backoff_db: 8}\n"
        "payload_bytes: 100\n"
        "snr_db: 8\n"
        "stop: {frame_errors: 10, frames: 100}\n"
    )
    (folder / "mask.csv").write_text("offset_hz,level_db\n9e6,0\n11e6,-20\n30e6,-40\n")
    rows = [f"{dbm},{dbm - 5 * np.log10(1 + 10 ** (dbm / 5)):.2f}\n" for dbm in range(-9, 4)]
    (folder / "sweep.csv").write_text("".join(["Pin,Pout\n", *rows]))
    succeed(scratch, f"tx {shlex.quote(str(folder / 'message.bin'))} -o own.cf32")
    succeed(scratch, "analyze own.cf32 -o .")
    shutil.copy(scratch / "channel.csv", folder / "analysed-channel.csv")
    copy = shutil.copytree(folder, scratch / "copy")
    keys = {line: ", ".join(sorted(keys_of(succeed(copy, line)))) for line in COMMANDS}
    write_json(folder / "commands.json", keys)


def store(folder):
    lines = [f"{title}: {' '.join(sorted(names))}\n" for title, names in public_names().items()]
    (folder / "names.txt").write_text("".join(sorted(lines)))
    store_frames(folder)
    store_recordings(folder)
    store_link(folder)
    with tempfile.TemporaryDirectory() as scratch:
        store_amplifiers(folder, Path(scratch))
        store_results(folder, Path(scratch))
        store_commands(folder, Path(scratch))


if __name__ == "__main__":
    release = RELEASES / ofdmlab.__version__
    if release.exists():
        sys.exit(f"{release.relative_to(ROOT)} exists; raise the version in CMakeLists.txt first")
    with tempfile.TemporaryDirectory() as draft:
        store(Path(draft))
        shutil.copytree(draft, release)
    release.chmod(RELEASES.stat().st_mode)
