# SPDX-License-Identifier: GPL-3.0-or-later
"""The labs' answers, computed again with the product, and the command that hands the labs out."""

import functools
import re

import air
import numpy as np
import pytest
import yaml
from gnuradio import blocks, filter, gr, ofdmlab
from gnuradio.ofdmlab.labs import all_labs, checks
from support import (
    ROOT,
    WIFI,
    assert_refused,
    command,
    command_json,
    finish,
    frames_in,
    random_bytes,
    receiver,
    run_chain,
    simulate,
    transmitter,
)


ANSWERS = (ROOT / "python/ofdmlab/labs/answers.md").read_text().split("\n## Lab ")
AUDIO = ofdmlab.Profile("audio")


def solution_text(lab):
    return re.search(r"```python\n(.*?)```", ANSWERS[lab], re.S)[1]


def solution(lab, old="", new=""):
    """The function in the answers, perhaps with a mistake put in."""
    assert old in solution_text(lab)
    names = {}
    exec(solution_text(lab).replace(old, new), {"np": np}, names)
    return names.popitem()[1]


def stated_answers():
    answers = {}
    for section in ANSWERS[1:]:
        for question, value in re.findall(r"^(\d+)\. [^*\n]*\*\*(.+?)\*\*", section, re.M):
            answers[f"{section.split()[0]}.{question}"] = float(value)
    return answers


def decibels(ratio):
    return 10 * np.log10(ratio)


def grids_of(profile, bits, symbols):
    plan = ofdmlab.Plan([bits] * len(profile.data_carriers))
    data = random_bytes(symbols * plan.bits.sum()) & 1
    return run_chain(data, ofdmlab.adaptive_mapper(profile, plan))[0].reshape(symbols, -1)


def through_echo(delay):
    """Each data carrier's gain, and the mean power of what that gain does not explain."""
    sent = grids_of(WIFI, 2, 400)
    echo = filter.fir_filter_ccc(1, [1] + [0] * (delay - 1) + [0.5])
    received = run_chain(sent, ofdmlab.modulator(WIFI), echo, ofdmlab.demodulator(WIFI))[0]
    ratios = received.reshape(-1, 64)[:, WIFI.data_carriers + 32] / sent[:, WIFI.data_carriers + 32]
    return abs(ratios.mean(axis=0)), ratios.var(axis=0).mean()


OVERSAMPLED = ofdmlab.Profile("wifi", 4)


@functools.cache
def sent_samples(reduction="none", **carriers):
    profile = ofdmlab.Profile("wifi", 4, **carriers)
    grids = ofdmlab.reduce_papr(
        grids_of(profile, 4, 2000), profile, ofdmlab.Plan([4] * 48), reduction
    )
    return ofdmlab.modulate(grids, profile)


def papr_of_one_in_100(reduction="none", **carriers):
    powers = abs(sent_samples(reduction, **carriers).reshape(2000, -1)) ** 2
    return decibels(np.quantile(powers.max(axis=1), 0.99) / powers.mean())


def aclr(backoff_db, predistorted):
    amplifier, drive = ofdmlab.Amplifier("rapp", backoff_db), ofdmlab.shape(
        sent_samples(), OVERSAMPLED
    )
    drive = ofdmlab.predistort(drive, amplifier) if predistorted else drive
    return ofdmlab.measure_spectrum(amplifier(drive), OVERSAMPLED)["aclr_db"]


def ici_db(offset=0, doppler=0):
    """How far the empty carrier at DC lies below the used ones."""
    spacing = WIFI.sample_rate / 64
    model = ofdmlab.ChannelModel(
        "equal-taps", taps=1, doppler_hz=doppler * spacing, carrier_offset_hz=offset * spacing
    )
    chain = ofdmlab.modulator(WIFI), ofdmlab.channel(WIFI, model, 80), ofdmlab.demodulator(WIFI)
    powers = np.mean(
        abs(run_chain(grids_of(WIFI, 2, 3000), *chain)[0].reshape(-1, 64)) ** 2, axis=0
    )
    return decibels(powers[WIFI.data_carriers + 32].mean() / powers[32])


def plateau(snr_db):
    frame, random = ofdmlab.transmit(b"x", WIFI, ofdmlab.Plan([2] * 48))[
        :160
    ], np.random.default_rng(1)
    noise = (
        random.normal(size=(1000, 160, 2)) @ [1, 1j] * (64 / 52 / 2 / 10 ** (snr_db / 10)) ** 0.5
    )
    received = frame / np.mean(abs(frame) ** 2) ** 0.5 + noise
    return np.mean([solution(11)(samples, 64)[[0, -1]] for samples in received])


@functools.cache
def synchronised(snr_db, frames):
    """Lab 12's grids after the Synchronizer, their tags, and the payload."""
    data = random_bytes(100 * frames)
    chain = [ofdmlab.framer(ofdmlab.Plan([4] * 48), 100, seal=True), *transmitter(WIFI)]
    chain.insert(-1, ofdmlab.preamble_inserter(WIFI, 1))
    echo = filter.fir_filter_ccc(1, np.array([1, 0, 0, 0.8]) / 1.64**0.5)
    air = echo, ofdmlab.channel(WIFI, snr_db=snr_db), ofdmlab.synchronizer(WIFI)
    return *run_chain(data, *chain, *air), data


def estimated(snr_db, frames, *stages):
    grids, tags, _ = synchronised(snr_db, frames)
    return run_chain(grids, *stages, tags=tags)


def ber_with(method):
    estimator = ofdmlab.channel_estimator(WIFI, method, decision_directed=False)
    bits = estimated(9, 600, estimator, *receiver(WIFI)[1:])[0]
    framer = ofdmlab.framer(ofdmlab.Plan([4] * 48), 100, seal=True)
    return np.mean(bits != run_chain(synchronised(9, 600)[2], framer)[0])


def equalised_db(method):
    points = estimated(15, 100, ofdmlab.equalizer(WIFI, method=method))[0]
    chain = ofdmlab.framer(ofdmlab.Plan([4] * 48), 100, seal=True), *transmitter(WIFI)[:-1]
    sent = run_chain(synchronised(15, 100)[2], *chain, ofdmlab.equalizer(WIFI))[0]
    return -decibels(np.mean(abs(points - sent) ** 2))


def rate(key, frames=3000, **settings):
    return simulate(frames, **settings)[0][key]


def fading(key, rms_delay_ns=150, **settings):
    channel = {"model": "exponential", "rms_delay_ns": rms_delay_ns}
    return rate(
        key,
        6000,
        channel=channel,
        payload_bytes=100,
        **{"loading": {"bits_per_carrier": 2}, **settings},
    )


def clipped(algorithm):
    limiter = {"model": "limiter", "backoff_db": 3}
    return rate(
        "ber",
        1500,
        profile="pilots10",
        code="none",
        amplifier=limiter,
        receiver=algorithm,
        snr_db=20,
    )


def indexed(scheme, snr_db):
    codebook, data = ofdmlab.Codebook(scheme), random_bytes(120_000)
    chain = [
        ofdmlab.framer(codebook.plan(WIFI, "none"), 45),
        ofdmlab.encoder(),
        ofdmlab.index_mapper(WIFI, codebook),
        ofdmlab.modulator(WIFI),
        ofdmlab.channel(WIFI, ofdmlab.ChannelModel("independent"), snr_db),
        ofdmlab.demodulator(WIFI),
        ofdmlab.index_detector(WIFI, codebook),
        ofdmlab.decoder(),
    ]
    return np.mean(run_chain(data, *chain)[0] != np.unpackbits(data))


def spacing(bits):
    points = ofdmlab.constellation(bits)
    return abs(points[1:] - points[0]).min()


def combined(antennas, snr_db):
    return fading("ber", code="none", antennas={"rx": antennas}, snr_db=snr_db)


def diversity_gain(ber):
    grid = np.arange(8, 23, 2.0)
    curves = [
        [-np.log(combined(antennas, float(snr_db))) for snr_db in grid] for antennas in (1, 2)
    ]
    return np.subtract(*(np.interp(-np.log(ber), curve, grid) for curve in curves))


def across_alike_paths(mimo, detector="zf"):
    """The bit error rate of mimo_detectors.grc, at a likeness of 0.7."""
    streams, data = 1 + (mimo == "multiplexing"), random_bytes(50_000)
    plan = ofdmlab.Plan([4 // streams] * 48 * streams, code="none")
    wide, cross = ofdmlab.stream_profile(WIFI, streams), 0.7 * np.exp(0.25j * np.pi)
    sent, tags = run_chain(data, ofdmlab.framer(plan, 1000, seal=True))
    chain = [*transmitter(wide)[:-1], ofdmlab.preamble_inserter(WIFI, 1, 2, mimo)]
    samples = run_chain(sent, *chain, ofdmlab.modulator(WIFI, 2), tags=tags)[0].reshape(-1, 2).T
    paths = np.array([[1, cross], [cross.conjugate(), 1]]) / 1.49**0.5
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    synchronizer = ofdmlab.synchronizer(WIFI, 2, streams=streams, detector=detector)
    for port, row in enumerate(paths @ samples):
        noise = ofdmlab.channel(WIFI, snr_db=14, seed=1 + port)
        graph.connect(blocks.vector_source_c(row.tolist()), noise, (synchronizer, port))
    graph.connect(synchronizer, *receiver(wide)[1:], sink)
    finish(graph)
    return np.mean(sink.data() != sent)


def three_taps(code):
    channel = {"model": "equal-taps", "taps": 3}
    return rate("fer", 1500, channel=channel, code=code, loading={"bits_per_carrier": 2}, snr_db=6)


def modem_frames(offset):
    sent = air.send(WIFI, air.payloads(1, 100))
    return [f for f in air.receive(WIFI, air.propagate(sent, 20, offset=offset)) if f["crc_ok"]]


COMPUTED = {
    "1.1": lambda: WIFI.sample_rate / WIFI.fft_len / 1e3,
    "1.2": lambda: 100 * WIFI.cp_len / WIFI.symbol_samples,
    "1.3": lambda: max(delay for delay in range(14, 19) if through_echo(delay)[1] < 1e-9),
    "1.4": lambda: 2 * np.ptp(decibels(through_echo(4)[0])),
    "1.5": lambda: -decibels(through_echo(24)[1]),
    "2.1": lambda: fading("ber", code="none", snr_db=20),
    "2.2": lambda: fading("fer", interleaver="none", snr_db=8),
    "2.3": lambda: fading("fer", snr_db=8),
    "2.4": lambda: fading("fer", 10, snr_db=8),
    "3.1": lambda: fading("ber", code="none", loading="uniform", snr_db=20),
    "3.2": lambda: fading("ber", code="none", loading="min-ber", snr_db=20),
    "3.3": lambda: 2 * decibels(spacing(4) / spacing(6)),
    "3.4": lambda: ofdmlab.load([100, 40, 10, 1], total_bits=12, allowed_bits=range(0, 11, 2)).bits[
        0
    ],
    "4.1": lambda: 100 * np.mean(abs(sent_samples()) ** 2 > 10**0.3),
    "4.2": papr_of_one_in_100,
    "4.3": lambda: papr_of_one_in_100("ace-tr"),
    "4.4": lambda: decibels(
        ofdmlab.carrier_snr(OVERSAMPLED, np.ones(64), 99, ofdmlab.Amplifier("rapp", 3))[0]
    ),
    "4.5": lambda: aclr(7, False),
    "4.6": lambda: aclr(7, True),
    "4.7": lambda: papr_of_one_in_100("dft-spread"),
    "4.8": lambda: papr_of_one_in_100(
        "dft-spread", data_carriers=range(-24, 24), pilot_carriers=()
    ),
    "5.1": lambda: clipped("none"),
    "5.2": lambda: clipped("dar"),
    "5.3": lambda: clipped("iec"),
    "5.4": lambda: 64 * np.mean(abs(sent_samples()) ** 2 > 10**0.3),
    "6.1": lambda: combined(1, 10),
    "6.2": lambda: combined(2, 10),
    "6.3": lambda: diversity_gain(5e-3),
    "6.5": lambda: across_alike_paths("multiplexing"),
    "6.6": lambda: across_alike_paths("multiplexing", "ml"),
    "6.7": lambda: across_alike_paths("alamouti"),
    "7.1": lambda: ofdmlab.capacity([10**0.6]),
    "7.2": lambda: ofdmlab.outage(6, 1, 3, bits=2),
    "7.3": lambda: three_taps("conv-1/2"),
    "7.4": lambda: three_taps("turbo-1/2"),
    "9.1": lambda: 10e-6 * ofdmlab.Profile("plc").sample_rate,
    "9.2": lambda: rate(
        "ber",
        profile="plc",
        code="none",
        loading={"bits_per_carrier": 2},
        line_noise={"gap_ms": 2, "burst_us": 10},
        snr_db=25,
    ),
    "9.3": lambda: len(ofdmlab.Profile("optical").data_carriers),
    "10.1": lambda: modem_frames(0)[0]["overhead_samples"] / WIFI.symbol_samples,
    "10.2": lambda: 100 * modem_frames(0)[0]["overhead_samples"] / modem_frames(0)[0]["samples"],
    "10.3": lambda: max(spacings for spacings in range(9) if modem_frames(spacings / 64)),
    "10.4": lambda: 2.4e9 * 20e-6 / (1e6 / WIFI.fft_len),
    "8.1": lambda: ofdmlab.Codebook("sim").plan(WIFI, "none").bits.mean(),
    "8.2": lambda: indexed("sim", 20),
    "8.3": lambda: indexed("lpim", 15),
    "11.1": lambda: ici_db(offset=0.1),
    "11.2": lambda: ici_db(doppler=0.1),
    "11.3": lambda: 312.5 * 0.03 * 10 ** ((ici_db(offset=0.03) - 25) / 20),
    "11.4": lambda: plateau(0),
    "11.5": lambda: 3.6 * 0.01 * WIFI.sample_rate / WIFI.fft_len * 3e8 / 5.9e9,
    "12.1": lambda: decibels(1 + 64 / len(frames_in(synchronised(15, 100)[1])[0]["preamble"])),
    "12.2": lambda: ber_with("least-squares"),
    "12.3": lambda: ber_with("lmmse"),
    "12.4": lambda: equalised_db("zf"),
    "12.5": lambda: equalised_db("mmse"),
    "13.1": lambda: AUDIO.sample_rate / AUDIO.fft_len,
    "13.2": lambda: 1440 * 0.75 * AUDIO.sample_rate / AUDIO.symbol_samples / 1e3,
    "13.3": lambda: 343 * AUDIO.cp_len / AUDIO.sample_rate,
    "13.4": lambda: 1 / (100e-6 * AUDIO.symbol_samples),
}


@pytest.mark.parametrize("question, stated", stated_answers().items())
def test_answer(question, stated):
    is_error_rate = stated < 0.5
    assert COMPUTED[question]() == pytest.approx(stated, rel=0.25 if is_error_rate else 0.025)


def test_each_lab_has_its_parts():
    for number, folder in all_labs().items():
        handout = (folder / "handout.md").read_text()
        pictures = re.findall(r"\]\((\w+\.png)\)", handout)
        assert {path.name for path in folder.iterdir()} == {
            f"lab{number}.grc",
            "handout.md",
            *pictures,
        }
        assert "screenshot.png" in pictures and "$$" in handout
        assert any(question.startswith(f"{number}.") for question in stated_answers())


def blocks_of(lab):
    return yaml.load((all_labs()[lab] / f"lab{lab}.grc").read_text(), yaml.CSafeLoader)["blocks"]


@pytest.mark.parametrize("lab", all_labs())
def test_the_signal_path_starts_within_a_small_screens_canvas(lab):
    asides = ("variable", "parameter", "note", "snippet", "ofdmlab_status_line")
    path = [block for block in blocks_of(lab) if not block["id"].startswith(asides)]
    assert (np.array([block["states"]["coordinate"] for block in path]) < (1000, 460)).all()
    assert sum(block["id"] == "virtual_sink" for block in path) <= 2


def students_block(lab, function=None, **settings):
    """The lab's Embedded Python Block, as it is handed out or with another function."""
    (block,) = [block for block in blocks_of(lab) if block["id"] == "epy_block"]
    names = {}
    exec(block["parameters"]["_source_code"], names)
    if function:
        assert function.__name__ in names
        names[function.__name__] = function
    return names["blk"](**settings)


@pytest.mark.parametrize("lab", [1, 2, 3, 4, 5, 11, 12])
def test_a_check_passes_the_solution_and_not_what_is_handed_out(lab):
    assert students_block(lab).verdict().startswith("Not yet")
    assert students_block(lab, solution(lab)).verdict().startswith("Right")


@pytest.mark.parametrize(
    "lab, old, new, words",
    [
        (1, "np.arange(-32, 32)", "np.arange(64)", "32 places off"),
        (1, "2j", "-2j", "mirrored"),
        (1, "np.sqrt(52)", "8", "0.812 times the power"),
        (1, "body[-prefix:]", "body[:prefix]", "not a copy"),
        (1, "@ grid", "@ gird", "line 3 raises NameError"),
        (2, "bits.reshape", "(bits // 2).reshape", "lost or sent twice"),
        (2, "6, 16", "2, 48", "subcarriers apart"),
        (3, "power / power.mean()", "10 * power / power.mean()", "mean power is 10"),
        (3, "range(96)", "range(90)", "bits sum to 180"),
        (3, "(2.0**bits - 1) / snr", "1.0 * (bits > 0)", "dB short of the best"),
        (3, "return bits,", "return", "two arrays"),
        (4, "0.99", "9", "saturation or more"),
        (4, "** 0.25", "** 0.5", "the amplifier gives"),
        (5, "range(3)", "range(1)", "repeat the step"),
        (11, "abs(p) ** 2", "p.real**2", "with a carrier offset"),
        (11, "1e-12) ** 2", "1e-12)", "not 1"),
        (12, "sent.conj()", "sent", "conjugate"),
    ],
)
def test_a_check_says_what_is_wrong(lab, old, new, words):
    verdict = students_block(lab, solution(lab, old, new)).verdict()
    assert verdict.startswith("Not yet") and words in verdict


def test_students_stages_do_their_work_in_a_stream():
    def through(lab, items, tags=(), **settings):
        return run_chain(
            items, students_block(lab, solution(lab), **settings), tags=tags, chunk=999
        )

    grids, longer = grids_of(WIFI, 2, 30), ofdmlab.Profile("wifi", cp_len=32)
    samples = through(1, grids, profile=longer)[0]
    np.testing.assert_allclose(samples, ofdmlab.modulate(grids, longer), atol=1e-4)

    driven = ofdmlab.Amplifier("rapp", 12)(through(4, samples, backoff_db=12)[0])
    np.testing.assert_allclose(driven, samples, atol=1e-3)
    np.testing.assert_allclose(through(11, samples)[0][127:], solution(11)(samples, 64), atol=1e-3)

    link = checks.ClippedLink(3)
    assert np.mean(abs(through(5, link.amplify(link.sent))[0] - link.sent.ravel()) ** 2) < 1e-4

    framer = ofdmlab.framer(ofdmlab.Plan([2] * 48), 100)
    draw = ofdmlab.channel_draw(WIFI, ofdmlab.ChannelModel("exponential"))
    bits, tags = run_chain(random_bytes(200), framer, draw)
    assert frames_in(through(2, bits, tags)[1])[1]["plan"]["permutation"][1] == 16
    assert np.ptp(frames_in(through(3, bits, tags)[1])[1]["plan"]["bits"]) >= 4

    own = estimated(15, 100, students_block(12, solution(12)))[1]
    built_in = estimated(15, 100, ofdmlab.channel_estimator(WIFI, "least-squares", False))[1]
    np.testing.assert_allclose(
        frames_in(own)[9]["channel"], frames_in(built_in)[9]["channel"], atol=0.05
    )


def test_a_plan_with_too_much_power_is_not_sent():
    block = students_block(3, solution(3, "power / power.mean()", "10 * power / power.mean()"))
    chain = ofdmlab.framer(ofdmlab.Plan([4] * 48), 100), ofdmlab.channel_draw(WIFI), block
    (frame,) = frames_in(run_chain(random_bytes(100), *chain)[1])
    assert np.all(frame["plan"]["power"] == 1)


def test_a_lab_brings_the_example_that_it_sends_students_to(tmp_path):
    assert "svd_mimo.grc" in command_json("lab", 6, "--no-open", cwd=tmp_path)["copied"]


def test_a_students_work_is_never_overwritten(tmp_path):
    assert len(command_json("lab", 3, "--no-open", cwd=tmp_path)["copied"]) == 4
    (tmp_path / "ofdmlab-lab-3/lab3.grc").write_text("mine")
    (tmp_path / "ofdmlab-lab-3/handout.md").unlink()
    assert command_json("lab", 3, "--no-open", cwd=tmp_path)["copied"] == ["handout.md"]
    assert (tmp_path / "ofdmlab-lab-3/lab3.grc").read_text() == "mine"
    assert_refused(command("lab", 14), "the lab is 14")
