/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Each tuned decoder against its textbook version. */
#include "support.h"

extern "C" {
#include "coding/ldpc_decoder.h"
#include "coding/soft_scale.h"
#include "coding/textbook.h"
#include "coding/turbo_decoder.h"
}

#include <array>
#include <cmath>
#include <functional>
#include <numeric>

BOOST_AUTO_TEST_SUITE(textbook)

using llr_vector = std::vector<float>;
using any_decoder = std::function<void(const llr_vector &, bit_vector &)>;

static ofl_simd chosen_level()
{
    ofl_simd level = OFL_SIMD_GENERIC;
    check(ofl_simd_choose(&level));
    return level;
}

static std::vector<int8_t> random_levels(std::mt19937 &random, size_t count, int largest)
{
    std::vector<int8_t> levels(count);
    for (int8_t &level : levels) {
        level = static_cast<int8_t>(static_cast<int>(random() % (2 * largest + 1)) - largest);
    }
    return levels;
}

static llr_vector unpunctured(const ofl_code *code, size_t info_bits, const llr_vector &received)
{
    const size_t room = 4 * (info_bits + 64);
    const auto sent = std::make_unique<bool[]>(room); // NOLINT(modernize-avoid-c-arrays)
    code->family->mark_sent(code->parameters, info_bits, sent.get());
    llr_vector full(room);
    for (size_t i = 0, next = 0; i < room; i++) {
        full[i] = sent[i] ? received[next++] : 0;
    }
    return full;
}

struct noisy_link {
    const char *code;
    size_t info_bits, frames;
    double ebn0_db;
    bool fades;
};

/* The same bits, fading and noise at each call. */
static size_t bit_errors(const noisy_link &link, double more_db, const any_decoder &decode)
{
    std::mt19937 random(1);
    std::normal_distribution<float> noise;
    std::exponential_distribution<float> fading;
    const ofl_code *code = code_named(link.code);
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    const double snr = ofl_code_rate(code) * std::pow(10, (link.ebn0_db + more_db) / 10);
    bit_vector codeword(ofl_code_length(code, link.info_bits));
    size_t errors = 0;
    for (size_t frame = 0; frame < link.frames; frame++) {
        const bit_vector bits = random_bits(random, link.info_bits);
        check(ofl_codec_encode(codec.get(), code, bits.data(), bits.size(), codeword.data()));
        llr_vector llrs;
        for (const uint8_t bit : codeword) {
            const float mean = 4 * static_cast<float>(snr) * (link.fades ? fading(random) : 1);
            llrs.push_back((bit != 0 ? mean : -mean) + std::sqrt(2 * mean) * noise(random));
        }
        bit_vector result(bits.size());
        decode(llrs, result);
        errors += std::inner_product(bits.begin(), bits.end(), result.begin(), size_t{0},
                                     std::plus<>(), std::not_equal_to<>());
    }
    return errors;
}

static void expect_within_a_tenth_of_a_decibel(const noisy_link &link, size_t iterations,
                                               const any_decoder &plain)
{
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    check(ofl_codec_set_iterations(codec.get(), iterations, true));
    const auto tuned = [&](const llr_vector &llrs, bit_vector &bits) {
        check(ofl_codec_decode(codec.get(), code_named(link.code), llrs.data(), bits.size(),
                               bits.data()));
    };
    BOOST_TEST_CONTEXT(link.code << " with " << link.info_bits << " bits")
    {
        const size_t errors = bit_errors(link, 0, plain);
        BOOST_TEST(errors > 100);
        BOOST_TEST(bit_errors(link, 0.1, tuned) < errors);
        BOOST_TEST(bit_errors(link, -0.1, tuned) > errors);
    }
}

BOOST_AUTO_TEST_CASE(viterbi_errs_as_often)
{
    for (const noisy_link &link :
         {noisy_link{"conv-1/2", 2000, 10, 1, false}, noisy_link{"conv-3/4", 2000, 10, 7, true},
          noisy_link{"conv-k3-1/3", 2000, 20, 1, false}}) {
        const ofl_code *code = code_named(link.code);
        ofl_trellis trellis;
        ofl_trellis_build(static_cast<const ofl_convolutional *>(code->parameters), &trellis);
        expect_within_a_tenth_of_a_decibel(link, 0, [&](const llr_vector &llrs, bit_vector &bits) {
            check(ofl_viterbi_textbook(&trellis, unpunctured(code, bits.size(), llrs).data(),
                                       bits.size(), bits.data()));
        });
    }
}

BOOST_AUTO_TEST_CASE(turbo_errs_as_often)
{
    for (const noisy_link &link :
         {noisy_link{"turbo-lte", 6144, 3, 0.6, false},
          noisy_link{"turbo-1/2", 1024, 16, 2.8, true}, noisy_link{"turbo-5/6", 4096, 5, 3, false},
          noisy_link{"turbo-4state", 200, 100, 1, false}}) {
        const ofl_code *code = code_named(link.code);
        expect_within_a_tenth_of_a_decibel(link, 3, [&](const llr_vector &llrs, bit_vector &bits) {
            check(ofl_turbo_textbook(static_cast<const ofl_turbo *>(code->parameters), bits.size(),
                                     unpunctured(code, bits.size(), llrs).data(), 3, bits.data()));
        });
    }
}

BOOST_AUTO_TEST_CASE(ldpc_errs_as_often)
{
    for (const noisy_link &link : {noisy_link{"ldpc-1/2", 972, 20, 3.2, true},
                                   noisy_link{"ldpc-5/6", 540, 30, 2.8, false}}) {
        const size_t layers =
            static_cast<const ofl_ldpc *>(code_named(link.code)->parameters)->layers;
        const ofl_ldpc_prototype *matrix = ofl_ldpc_prototypes;
        while (matrix->layers != layers ||
               (OFL_LDPC_COLUMNS - layers) * matrix->lift != link.info_bits) {
            matrix++;
        }
        expect_within_a_tenth_of_a_decibel(link, 4, [&](llr_vector llrs, bit_vector &bits) {
            const float scale =
                ofl_soft_scale(llrs.data(), llrs.size(), bits.size(), OFL_LDPC_WEAK_LEVEL);
            ofl_ldpc_textbook(matrix, OFL_LDPC_MIN_SUM_OFFSET / scale, 4, llrs.data());
            for (size_t i = 0; i < bits.size(); i++) {
                bits[i] = llrs[i] > 0 ? 1 : 0;
            }
        });
    }
}

/* Random levels are no codeword, so nothing grows until it saturates. */
static void expect_same_decisions(ofl_ldpc_decoder &decoder, const ofl_ldpc_prototype &matrix,
                                  size_t slot, std::mt19937 &random)
{
    constexpr size_t iterations = 3;
    const auto levels = random_levels(random, OFL_LDPC_COLUMNS * matrix.lift, 30);
    ofl_ldpc_load(&decoder, slot, levels.data());
    for (size_t iteration = 0; iteration < iterations; iteration++) {
        decoder.kernels->iterate(&decoder);
    }
    BOOST_TEST(decoder.kernels->find_codewords(&decoder, 1U << slot) == 0U);
    bit_vector bits((OFL_LDPC_COLUMNS - matrix.layers) * matrix.lift);
    ofl_ldpc_read(&decoder, slot, bits.data());

    llr_vector llrs(levels.size());
    std::transform(levels.begin(), levels.end(), llrs.begin(), std::negate<>());
    ofl_ldpc_textbook(&matrix, OFL_LDPC_MIN_SUM_OFFSET, iterations, llrs.data());
    BOOST_TEST(std::equal(bits.begin(), bits.end(), llrs.begin(),
                          [](uint8_t bit, float llr) { return (bit != 0) == (llr > 0); }));
}

BOOST_AUTO_TEST_CASE(ldpc_decides_exactly_the_same_on_small_levels)
{
    at_each_simd_level([] {
        std::mt19937 random(2);
        const auto decoder = std::make_unique<ofl_ldpc_decoder>();
        for (const ofl_ldpc_prototype &matrix : ofl_ldpc_prototypes) {
            for (size_t slots = 1; slots <= OFL_LDPC_MAX_SLOTS; slots++) {
                ofl_ldpc_decoder_configure(decoder.get(), &matrix, slots, chosen_level());
                for (size_t slot = 0; slot < slots; slot++) {
                    expect_same_decisions(*decoder, matrix, slot, random);
                }
            }
        }
    });
}

/* With these codes, 40 bits are one window. */
BOOST_AUTO_TEST_CASE(bcjr_finds_exactly_the_same_on_small_levels)
{
    at_each_simd_level([] {
        constexpr size_t size = 40;
        std::mt19937 random(3);
        const auto decoder = std::make_unique<ofl_turbo_decoder>();
        for (const char *name : {"turbo-4state", "turbo-5/6", "rcpt-4/5"}) {
            const auto *code = static_cast<const ofl_turbo *>(code_named(name)->parameters);
            std::array<uint32_t, size> sources{};
            code->permute(size, sources.data());
            ofl_turbo_decoder_configure(decoder.get(), code, chosen_level(), size, sources.data());
            const auto levels = random_levels(random, size_t{3} * OFL_TURBO_MAX_BLOCK, 15);
            ofl_turbo_load(decoder.get(), 0, levels.data());
            ofl_turbo_iterate(decoder.get(), 1);

            const size_t steps = size + code->constituent.memory;
            llr_vector input, parity, extrinsic(steps);
            for (size_t step = 0, at = 0; step < steps; at += step++ < size ? 3 : 2) {
                input.push_back(levels[at]);
                parity.push_back(levels[at + 1]);
            }
            float alpha[size + OFL_TURBO_MAX_MEMORY][OFL_TURBO_MAX_STATES]; // NOLINT(*-c-arrays)
            ofl_bcjr_textbook(code->constituent, steps, input.data(), parity.data(), alpha,
                              extrinsic.data());
            const ofl_constituent &first = decoder->constituents[0];
            for (size_t bit = 0; bit < size; bit++) {
                BOOST_TEST(first.extrinsic[first.places[bit]] == extrinsic[bit],
                           name << " " << bit);
            }
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
