# SPDX-License-Identifier: GPL-3.0-or-later
"""Turbo and LDPC codes against the standards, a published curve and exact decoders."""

import numpy as np
import pytest
from gnuradio import ofdmlab
from gnuradio.ofdmlab.ofdmlab_python import internal
from scipy import sparse
from support import public_data

LTE_SIZES = [
    *range(40, 512, 8),
    *range(512, 1024, 16),
    *range(1024, 2048, 32),
    *range(2048, 6145, 64),
]
LTE = (0o13, 0o15)
SHORT_CYCLES = {("3/4", 648): 54, ("2/3", 1296): 108, ("2/3", 1944): 81}  # of length 4


def recursive_encode(bits, feedback, forward):
    """Parity bits, and the tail as pairs."""
    memory = feedback.bit_length() - 1
    state, pairs = 0, []
    for bit in [*bits, *[None] * memory]:
        fed_back = bin(state & feedback).count("1") % 2
        bit = fed_back if bit is None else int(bit)
        register = (bit ^ fed_back) << memory | state
        pairs.append((bit, bin(register & forward).count("1") % 2))
        state = register >> 1
    return np.array(pairs)[: len(bits), 1], np.ravel(pairs[len(bits) :])


def qpp(size, f1, f2):
    return (f1 * np.arange(size) + f2 * np.arange(size) ** 2) % size


def soft_bits(code, bits, ebn0_db):
    """The same noise at every Eb/N0."""
    sent = np.array([ofdmlab.encode(row, code) for row in bits]) * 2.0 - 1
    mean = 4 * bits.shape[1] / sent.shape[1] * 10 ** (ebn0_db / 10)
    return mean * sent + np.sqrt(2 * mean) * np.random.default_rng(2).normal(size=sent.shape)


def frame_errors(code, bits, ebn0_db, **settings):
    soft = soft_bits(code, bits, ebn0_db)
    decoded = np.array([ofdmlab.decode(row, code, bits.shape[1], **settings) for row in soft])
    return np.sum(np.any(decoded != bits, axis=1))


def messages(frames, count):
    return np.random.default_rng(1).integers(0, 2, (frames, count))


@pytest.mark.parametrize("size", [40, 112])
def test_lte_codewords_match_the_reference(size):
    folder = public_data("turbo-lte")
    for bits, codeword in zip(*(np.load(folder / f"ref_k{size}_{part}.npy") for part in "ux")):
        np.testing.assert_array_equal(ofdmlab.encode(bits, "turbo-lte"), codeword)


@pytest.mark.parametrize(
    "size, f1, f2",
    [(504, 55, 84), (528, 17, 66), (1504, 49, 846), (2112, 17, 66), (6144, 263, 480)],
)
def test_lte_codewords_follow_the_standards_formulas(size, f1, f2):
    (bits,) = messages(1, size)
    first, first_tail = recursive_encode(bits, *LTE)
    second, second_tail = recursive_encode(bits[qpp(size, f1, f2)], *LTE)
    expected = [*np.column_stack([bits, first, second]).ravel(), *first_tail, *second_tail]
    np.testing.assert_array_equal(ofdmlab.encode(bits, "turbo-lte"), expected)


def test_every_lte_size_decodes_from_its_second_encoder_alone():
    """That needs each row of the table to be a permutation."""
    assert len(LTE_SIZES) == 188
    for size in LTE_SIZES:
        (bits,) = messages(1, size)
        soft = ofdmlab.encode(bits, "turbo-lte") * 2.0 - 1
        assert len(soft) == 3 * size + 12
        soft[1 : 3 * size : 3] = 0
        soft[: 3 * size : 3][np.random.default_rng(size).random(size) < 0.5] = 0
        np.testing.assert_array_equal(ofdmlab.decode(soft, "turbo-lte", size), bits)


def test_lte_is_within_a_tenth_of_a_decibel_of_the_published_curve():
    """AFF3CT gives 0.221, 0.0384 and 0.0039 at 0.5, 0.6 and 0.7 dB."""
    rate = frame_errors("turbo-lte", messages(500, 6144), 0.6, iterations=6) / 500
    assert 0.0039 * 3 < rate < 0.221 / 3


def exact_extrinsic(inputs, parity):
    """BCJR on probabilities. A column for each frame; the last three rows are the tail."""
    branches = np.arange(16)
    ones, checks = (np.array([bin(b & taps).count("1") % 2 for b in branches]) for taps in LTE)
    by_parity = np.exp(checks[:, None] * parity[:, None])
    weights = by_parity * np.exp(ones[:, None] * inputs[:, None])
    forward = [np.eye(8)[0][:, None] * np.ones(inputs.shape[1])]
    for weight in weights:
        sums = (forward[-1][branches % 8] * weight).reshape(8, 2, -1).sum(axis=1)
        forward.append(sums / sums.sum(axis=0))
    backward, extrinsic = forward[0], np.zeros_like(inputs)
    for step in reversed(range(len(inputs))):
        paths = forward[step][branches % 8] * by_parity[step] * backward[branches // 2] + 1e-300
        extrinsic[step] = np.log(ones @ paths / ((1 - ones) @ paths))
        sums = (backward[branches // 2] * weights[step]).reshape(2, 8, -1).sum(axis=0)
        backward = sums / sums.sum(axis=0)
    return extrinsic[:-3].clip(-60, 60)


def log_map_decode(soft, order):
    body, tails = soft.T[:-12], soft.T[-12:].reshape(2, 3, 2, -1)
    systematic, second = body[::3], np.zeros_like(body[::3])
    for _ in range(8):
        first = exact_extrinsic(
            np.vstack([systematic + second, tails[0, :, 0]]),
            np.vstack([body[1::3], tails[0, :, 1]]),
        )
        second[order] = exact_extrinsic(
            np.vstack([(systematic + first)[order], tails[1, :, 0]]),
            np.vstack([body[2::3], tails[1, :, 1]]),
        )
    return (systematic + first + second).T > 0


def test_turbo_loses_under_a_fifth_of_a_decibel_to_exact_log_map():
    bits = messages(400, 512)
    exact = log_map_decode(soft_bits("turbo-lte", bits, 0.4), qpp(512, 31, 64))
    errors = np.sum(np.any(exact != bits, axis=1))
    assert 30 < frame_errors("turbo-lte", bits, 0.6) < errors < frame_errors("turbo-lte", bits, 0.4)


def test_stopping_early_costs_no_frames():
    bits = messages(300, 1000)
    full = frame_errors("turbo-2/3", bits, 1.8, stop_early=False)
    assert 10 < full and frame_errors("turbo-2/3", bits, 1.8) <= full + 1


def test_rcpt_block_is_an_extended_bch_codeword_under_the_thesis_encoder():
    codeword = ofdmlab.encode(messages(1, 993)[0], "rcpt-1/3")
    block = codeword[:3072:3]
    np.testing.assert_array_equal(codeword[1:3072:3], recursive_encode(block, 0o37, 0o21)[0])
    powers = [1]
    for _ in range(1022):
        powers.append(powers[-1] << 1 ^ (0b10000001001 if powers[-1] >> 9 else 0))
    exponents = 1022 - np.flatnonzero(block[:1023])
    for root in range(1, 7):
        assert np.bitwise_xor.reduce(np.array(powers)[root * exponents % 1023]) == 0
    assert block.sum() % 2 == 0


def test_rcpt_family_adds_one_sub_block_at_a_time():
    rates = ["4/5", "2/3", "4/7", "1/2", "4/9", "2/5", "4/11", "1/3"]
    lengths = [len(ofdmlab.encode(np.zeros(993), f"rcpt-{rate}")) for rate in rates]
    assert lengths == [256 * parts + 16 for parts in range(5, 13)]


def test_s_random_interleaver_spreads_and_is_pinned():
    """Parity 2 of a lone bit starts at its place, or just after, since half of it is punctured."""
    places = []
    for bit in np.eye(512, dtype=int):
        second = ofdmlab.encode(bit, "turbo-4state")[3:1024:4]
        places.append(2 * np.argmax(second) + 1 if second.any() else 511)
    assert places[:6] == [403, 471, 257, 155, 273, 387]
    assert min(np.abs(np.subtract(places[gap:], places[:-gap])).min() for gap in range(1, 12)) > 8


@pytest.mark.parametrize("length", [648, 1296, 1944])
@pytest.mark.parametrize("rate", ["1/2", "2/3", "3/4", "5/6"])
def test_ldpc_codewords_meet_every_check(rate, length):
    checks = sparse.csr_matrix(internal.parity_checks(f"ldpc-{rate}", length), dtype=int)
    count = length * int(rate[0]) // int(rate[2])
    assert checks.shape == (length - count, length)
    for bits in messages(20, count):
        codeword = ofdmlab.encode(bits, f"ldpc-{rate}")
        assert np.array_equal(codeword[:count], bits) and not np.any(checks @ codeword % 2)
    short_cycles = np.sum(sparse.triu(checks @ checks.T, 1) > 1)
    assert short_cycles == SHORT_CYCLES.get((rate, length), 0)


def sum_product_decode(soft, checks):
    """Layered, in double precision, with as many iterations as ours."""
    lift = checks.shape[1] // 24
    layers = [np.nonzero(rows)[1].reshape(lift, -1) for rows in checks.reshape(-1, lift, 24 * lift)]
    posterior = -soft
    replies = [np.zeros((len(soft), *columns.shape)) for columns in layers]
    matrix, open_frames = sparse.csr_matrix(checks, dtype=int), np.arange(len(soft))
    for _ in range(40):
        beliefs = posterior[open_frames]
        for columns, reply in zip(layers, replies):
            incoming = beliefs[:, columns] - reply[open_frames]
            soft_sign = np.tanh(incoming / 2)
            others = soft_sign.prod(axis=2, keepdims=True) / soft_sign
            reply[open_frames] = 2 * np.arctanh(others.clip(-1 + 1e-15, 1 - 1e-15))
            beliefs[:, columns] = incoming + reply[open_frames]
        posterior[open_frames] = beliefs
        open_frames = open_frames[np.any(matrix @ (beliefs.T < 0) % 2, axis=0)]
    return posterior[:, : checks.shape[1] - len(checks)] < 0


@pytest.mark.parametrize(
    "code, length, ebn0_db",
    [("ldpc-1/2", 1944, 1.05), ("ldpc-2/3", 1296, 1.8), ("ldpc-5/6", 648, 3.2)],
)
def test_ldpc_loses_under_a_fifth_of_a_decibel_to_sum_product(code, length, ebn0_db):
    checks = internal.parity_checks(code, length)
    bits = messages(300, length - len(checks))
    exact = np.sum(
        np.any(sum_product_decode(soft_bits(code, bits, ebn0_db), checks) != bits, axis=1)
    )
    assert frame_errors(code, bits, ebn0_db + 0.2) < exact < 150


@pytest.mark.parametrize(
    "code, length, noisy, snr_db", [("ldpc-5/6", 540, 96, -8), ("turbo-lte", 512, 800, -7)]
)
def test_far_surer_bits_beside_a_noisy_burst_cost_nothing(code, length, noisy, snr_db):
    """The exact decoders are given 0.2 dB less, as on white noise."""
    bits = messages(150, length)
    sent = np.array([ofdmlab.encode(row, code) for row in bits]) * 2.0 - 1
    noise = np.random.default_rng(2).normal(size=sent.shape)

    def burst(decibels):
        mean = np.where(np.arange(sent.shape[1]) < noisy, 4 * 10 ** (decibels / 10), 1e5)
        return mean * sent + np.sqrt(2 * mean) * noise

    ours = np.array([ofdmlab.decode(row, code, length) for row in burst(snr_db)])
    soft = burst(snr_db - 0.2).clip(-30, 30)
    if code == "turbo-lte":
        exact = log_map_decode(soft, qpp(512, 31, 64))
    else:
        exact = sum_product_decode(soft, internal.parity_checks(code, 648))
    assert np.any(ours != bits, axis=1).sum() <= np.any(exact != bits, axis=1).sum() < 100


@pytest.mark.parametrize("seed", [47090, 68118, 101520])
def test_ldpc_does_not_diverge_once_its_posteriors_saturate(seed):
    """Such noise is rare: it leaves a few wrong bits until most others are certain."""
    soft = np.random.default_rng(seed).normal(-1, 0.79, 1944)
    assert not ofdmlab.decode(soft, "ldpc-1/2", 972).any()


def test_turbo_keeps_the_signs_of_a_run_that_is_too_short_to_set_the_scale():
    (bits,) = messages(1, 4000)
    soft = ofdmlab.encode(bits, "turbo-1/2") * 2.0 - 1
    soft[:400] *= 1e-3
    np.testing.assert_array_equal(ofdmlab.decode(soft, "turbo-1/2", 4000), bits)


def test_bad_requests_are_refused():
    with pytest.raises(ValueError, match="length is 1000, but must be 648"):
        internal.parity_checks("ldpc-1/2", 1000)
    with pytest.raises(ValueError, match="only the LDPC"):
        internal.parity_checks("turbo-lte")
    with pytest.raises(ValueError, match="iterations is 1001"):
        ofdmlab.decode(np.ones(132), "turbo-lte", 40, iterations=1001)
