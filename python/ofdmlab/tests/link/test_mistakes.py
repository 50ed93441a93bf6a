# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that is missing or out of place is named, and a link that is right is left in peace."""

import numpy as np
import pytest
from gnuradio import blocks, gr, ofdmlab
from support import WIFI, finish, random_bytes, run_chain, wait_until

FADING = ofdmlab.ChannelModel("exponential", 50)
LIMITER = ofdmlab.Amplifier("limiter", 30)


def stages(profile=WIFI, interleaver="block"):
    return {
        "framer": ofdmlab.framer(ofdmlab.Plan([4] * 48, interleaver=interleaver), 200),
        "draw": ofdmlab.channel_draw(WIFI, FADING, 40),
        "loader": ofdmlab.bit_power_loader(WIFI, total_bits=192),
        "encoder": ofdmlab.encoder(),
        "interleaver": ofdmlab.bicm_interleaver(),
        "mapper": ofdmlab.adaptive_mapper(WIFI),
        "modulator": ofdmlab.modulator(WIFI),
        "channel": ofdmlab.channel(WIFI, snr_db=40),
        "demodulator": ofdmlab.demodulator(profile),
        "receiver": ofdmlab.clipping_receiver(profile, LIMITER, "iec"),
        "demapper": ofdmlab.soft_demapper(profile),
        "deinterleaver": ofdmlab.bicm_deinterleaver(),
        "decoder": ofdmlab.decoder(),
    }


def without(name, **settings):
    return {key: block for key, block in stages(**settings).items() if key != name}


def swapped(first, second):
    given = stages()
    return given | {first: given[second], second: given[first]}


def analyse(chain, sent="framer", reports=False):
    """The analyzer's report, and the problems of each block that has any."""
    graph, analyzer = gr.top_block(), ofdmlab.ber_analyzer()
    graph.connect(
        blocks.vector_source_b(random_bytes(2000).tolist()), *chain.values(), (analyzer, 1)
    )
    graph.connect(chain[sent], blocks.copy(1), (analyzer, 0))
    if reports:
        graph.msg_connect(chain["demapper"], "csi", chain["draw"], "csi")
    finish(graph)
    ours = [block for block in [*chain.values(), analyzer] if hasattr(block, "problems")]
    return analyzer.report(), [block.last_problem() for block in ours if block.problems()]


MISTAKES = {
    "no BICM Interleaver": lambda: analyse(without("interleaver")),
    "no BICM Deinterleaver": lambda: analyse(without("deinterleaver")),
    "no Encoder": lambda: analyse(without("encoder")),
    "no Channel to apply what Channel Draw": lambda: analyse(without("channel")),
    "Loader comes before Channel Draw": lambda: analyse(swapped("draw", "loader")),
    "SNR of 20 dB and Channel Draw one of 40": lambda: analyse(
        stages() | {"channel": ofdmlab.channel(WIFI, snr_db=20)}
    ),
    "'sent' has coded bits, from the Encoder": lambda: analyse(stages(), sent="encoder"),
    "Demodulator's profile has a cyclic prefix of 8": lambda: analyse(
        stages(ofdmlab.Profile("wifi", cp_len=8))
    ),
    "Demodulator's profile has an oversampling of 2": lambda: analyse(
        stages(ofdmlab.Profile("wifi", 2))
    ),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_named_and_nothing_else_is_blamed(words):
    report, problems = MISTAKES[words]()
    assert len(problems) == 1 and words in problems[0]
    assert words in report.diagnosis and words in str(report)


RIGHT = {
    "whole": lambda: analyse(stages()),
    "a plan with no interleaver": lambda: analyse(without("interleaver", interleaver="none")),
    "no SNR in Channel": lambda: analyse(stages() | {"channel": ofdmlab.channel(WIFI)}),
    "a loader that hears reports": lambda: analyse(swapped("draw", "loader"), reports=True),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_link_has_no_problem(name):
    report, problems = RIGHT[name]()
    assert (problems, report.diagnosis, report.bit_errors, report.frames) == ([], "", 0, 10)
    assert str(report).startswith("No errors in 16000 bits")


def test_a_foreign_block_may_be_the_missing_stage():
    assert analyse(stages() | {"deinterleaver": blocks.multiply_const_ff(1)})[1] == []


def test_a_predistorters_drive_is_not_taken_for_a_wrong_level():
    amplifier = ofdmlab.Amplifier("rapp", 2)
    samples = np.random.default_rng(1).normal(0, 0.5**0.5, (200_000, 2)) @ [1, 1j]
    behind, alone = ofdmlab.pa_nonlinearity(amplifier), ofdmlab.pa_nonlinearity(amplifier)
    run_chain(samples, ofdmlab.predistorter(amplifier), behind)
    run_chain(ofdmlab.predistort(samples, amplifier), alone)
    assert behind.problems() == 0 and "set input_db" in alone.last_problem()


def test_a_new_setting_counts_no_frame_that_met_the_old_one():
    chain = without("loader") | {"draw": ofdmlab.channel_draw(WIFI, snr_db=0)}
    chain["channel"].set_snr_db(0)
    graph, analyzer = gr.top_block(), ofdmlab.ber_analyzer()
    graph.connect(blocks.null_source(1), *chain.values(), (analyzer, 1))  # which fills the buffers
    graph.connect(chain["framer"], (analyzer, 0))
    graph.start()
    wait_until(lambda: analyzer.report().bit_errors > 0)
    for name in ("draw", "channel"):
        chain[name].set_snr_db(40)
    analyzer.set_setting(40)
    wait_until(lambda: analyzer.report().frames > 20)
    graph.stop()
    graph.wait()
    assert (analyzer.report().frame_errors, analyzer.report().diagnosis) == (0, "")


def test_an_advanced_window_passes_over_the_end_of_the_symbol():
    profile = ofdmlab.Profile("wifi", 2)
    grids = np.random.default_rng(1).choice([1, -1j], (3, 64))
    samples = run_chain(grids, ofdmlab.modulator(profile))[0].reshape(3, -1)
    samples[:, -10:] = 0
    np.testing.assert_allclose(
        run_chain(samples, ofdmlab.demodulator(profile, 5))[0], grids.ravel(), atol=1e-5
    )
    with pytest.raises(ValueError, match="advance is 17"):
        ofdmlab.demodulator(profile, 17)


@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_equalisers_meet_their_mean_squared_error(method):
    plan = ofdmlab.Plan([2] * 48, [0.2, 0.2, 2.6] * 16, code="none")
    data = random_bytes(24_000)

    def points(snr_db):
        chain = [ofdmlab.framer(plan, 2400), ofdmlab.adaptive_mapper(WIFI), ofdmlab.modulator(WIFI)]
        chain += [ofdmlab.channel(WIFI, snr_db=snr_db), ofdmlab.demodulator(WIFI)]
        return run_chain(data, *chain, ofdmlab.equalizer(WIFI, method=method))[0]

    snr = 10**0.3 * plan.power
    expected = np.mean(1 / snr if method == "zf" else 1 / (1 + snr))
    assert np.mean(abs(points(3) - points(100)) ** 2) == pytest.approx(expected, rel=0.02)
