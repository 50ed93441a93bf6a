/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <ofdmlab/internal/coding.h>

extern "C" {
#include "coding/code.h"
#include "coding/syndrome.h"
}

BOOST_AUTO_TEST_SUITE(coding)

/* Sends random bits as +-1 with noise. */
static std::vector<float> noisy_codeword(ofl_codec *codec, const ofl_code *code,
                                         const bit_vector &bits, float deviation,
                                         std::mt19937 &random)
{
    bit_vector codeword(ofl_code_length(code, bits.size()));
    check(ofl_codec_encode(codec, code, bits.data(), bits.size(), codeword.data()));
    std::normal_distribution<float> noise;
    std::vector<float> soft(codeword.size());
    for (size_t i = 0; i < soft.size(); i++) {
        soft[i] = (codeword[i] != 0 ? 1.0F : -1.0F) + deviation * noise(random);
    }
    return soft;
}

static bit_vector decoded(ofl_codec *codec, const ofl_code *code, const float *soft, size_t count)
{
    bit_vector bits(count);
    check(ofl_codec_decode(codec, code, soft, count, bits.data()));
    return bits;
}

static bool is_convolutional(const std::string &name)
{
    return code_named(name)->family == &ofl_convolutional_family;
}

static void expect_read_only_without_error(const ofl_syndrome_former &former,
                                           const bit_vector &bits, std::vector<float> soft,
                                           size_t spoilt)
{
    bit_vector read(bits.size());
    const auto reads = [&] {
        return ofl_read_error_free(&former, soft.data(), soft.size(), bits.size(), read.data());
    };
    BOOST_REQUIRE(reads());
    BOOST_REQUIRE(read == bits);
    for (const float value : {-soft[spoilt], 0.0F, NAN}) {
        soft[spoilt] = value;
        BOOST_REQUIRE(!reads());
    }
}

BOOST_AUTO_TEST_CASE(only_a_codeword_is_read_without_a_search)
{
    at_each_simd_level([] {
        std::mt19937 random(8);
        const auto codec = own(ofl_codec_destroy, ofl_codec_create);
        for (const std::string &name : names_of(ofl_code_name_at)) {
            if (!is_convolutional(name)) {
                continue;
            }
            const ofl_code *code = code_named(name);
            ofl_trellis trellis;
            ofl_trellis_build(static_cast<const ofl_convolutional *>(code->parameters), &trellis);
            ofl_syndrome_former former;
            ofl_syndrome_former_init(&former, &trellis, ofl_simd_latest());
            for (size_t trial = 0; trial < 60; trial++) {
                const bit_vector bits =
                    random_bits(random, trial < 20 ? trial + 1 : 1 + random() % 900);
                const auto soft = noisy_codeword(codec.get(), code, bits, 0.1F, random);
                const size_t from_end = random() % (trial % 2 == 0 ? soft.size() : 3);
                BOOST_TEST_CONTEXT(name << " at " << bits.size())
                {
                    expect_read_only_without_error(former, bits, soft, soft.size() - 1 - from_end);
                }
            }
        }
    });
}

BOOST_AUTO_TEST_CASE(every_length_to_200_is_exact_at_every_rate)
{
    at_each_simd_level([] {
        std::mt19937 random(1);
        const auto codec = own(ofl_codec_destroy, ofl_codec_create);
        for (const std::string &name : names_of(ofl_code_name_at)) {
            for (size_t length = 1; length <= 200; length++) {
                const bit_vector bits = random_bits(random, length);
                auto soft = noisy_codeword(codec.get(), code_named(name), bits, 0, random);
                if (is_convolutional(name)) { /* or there would be no search */
                    soft[random() % soft.size()] = 0;
                }
                BOOST_REQUIRE_MESSAGE(decoded(codec.get(), code_named(name), soft.data(), length) ==
                                          bits,
                                      name << " at " << length);
            }
        }
    });
}

BOOST_AUTO_TEST_CASE(a_codeword_in_two_pieces_survives_errors_at_the_seam)
{
    std::mt19937 random(7);
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    for (const char *name : {"conv-1/2", "conv-5/6", "conv-k3-3/4", "conv-k9"}) {
        for (size_t length = 200; length <= 330; length++) {
            const bit_vector bits = random_bits(random, length);
            auto soft = noisy_codeword(codec.get(), code_named(name), bits, 0, random);
            soft[soft.size() / 2 + length % 9 - 4] *= -1;
            BOOST_REQUIRE_MESSAGE(decoded(codec.get(), code_named(name), soft.data(), length) ==
                                      bits,
                                  name << " at " << length);
        }
    }
}

BOOST_AUTO_TEST_CASE(kernels_agree_on_random_sizes_and_alignments)
{
    std::vector<std::vector<bit_vector>> results;
    at_each_simd_level([&] {
        std::mt19937 random(2);
        const auto codec = own(ofl_codec_destroy, ofl_codec_create);
        results.emplace_back();
        for (int trial = 0; trial < 40; trial++) {
            for (const char *name :
                 {"conv-1/3", "conv-1/2", "conv-2/3", "conv-3/4", "conv-5/6", "mb-ofdm-5/8"}) {
                const bit_vector bits = random_bits(random, 1 + random() % 600);
                auto soft = noisy_codeword(codec.get(), code_named(name), bits, 1.2F, random);
                soft[random() % soft.size()] = NAN;
                soft[random() % soft.size()] = -INFINITY;
                const size_t offset = random() % 8;
                soft.insert(soft.begin(), offset, 0);
                results.back().push_back(
                    decoded(codec.get(), code_named(name), soft.data() + offset, bits.size()));
            }
        }
    });
    BOOST_TEST(all_equal(results));
}

BOOST_AUTO_TEST_CASE(iterative_kernels_agree_on_any_soft_bits)
{
    std::vector<std::vector<bit_vector>> results;
    at_each_simd_level([&] {
        std::mt19937 random(5);
        const auto codec = own(ofl_codec_destroy, ofl_codec_create);
        check(ofl_codec_set_iterations(codec.get(), 6, true));
        results.emplace_back();
        for (const float deviation : {0.5F, 0.8F, 1.2F, 100.0F}) {
            for (const char *name :
                 {"turbo-lte", "turbo-5/6", "turbo-4state", "rcpt-4/7", "ldpc-1/2", "ldpc-5/6"}) {
                const bit_vector bits = random_bits(random, 1 + random() % 6000);
                auto soft = noisy_codeword(codec.get(), code_named(name), bits, deviation, random);
                for (float &value : soft) {
                    value *= deviation > 10 || random() % 50 == 0 ? INFINITY : 1;
                }
                soft[random() % soft.size()] = NAN;
                results.back().push_back(
                    decoded(codec.get(), code_named(name), soft.data(), bits.size()));
            }
        }
    });
    BOOST_TEST(all_equal(results));
}

/* Each frame has noise of its own strength, so that they leave their slots out of turn. Some have a
 * faded stretch, which takes further attempts. */
static void expect_batch_as_alone(const ofl_code *code, size_t info_bits, size_t frames,
                                  bool stop_early)
{
    std::mt19937 random(9);
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    check(ofl_codec_set_iterations(codec.get(), 4, stop_early));
    std::vector<float> all_soft;
    bit_vector alone;
    size_t failures = 0;
    for (size_t frame = 0; frame < frames; frame++) {
        const bit_vector bits = random_bits(random, info_bits);
        const auto deviation = static_cast<float>(0.3 + 0.25 * static_cast<double>(frame * 3 % 7));
        auto soft = noisy_codeword(codec.get(), code, bits, deviation, random);
        for (size_t i = soft.size() / 2; frame % 4 == 1 && i < soft.size() * 5 / 8; i++) {
            soft[i] /= 1000;
        }
        const bit_vector own_bits = decoded(codec.get(), code, soft.data(), info_bits);
        failures += own_bits != bits ? 1 : 0;
        alone.insert(alone.end(), own_bits.begin(), own_bits.end());
        all_soft.insert(all_soft.end(), soft.begin(), soft.end());
    }
    bit_vector together(alone.size());
    check(ofl_codec_decode_frames(codec.get(), code,
                                  {all_soft.data(), frames, info_bits, together.data()}));
    BOOST_TEST((failures > 0 && failures < frames));
    BOOST_TEST((together == alone));
}

BOOST_AUTO_TEST_CASE(a_frame_decodes_alike_in_a_batch_and_alone)
{
    const std::tuple<const char *, size_t, size_t> cases[] = {
        {"turbo-5/6", 37, 40},  {"turbo-lte", 40, 140}, {"turbo-lte", 200, 12},
        {"turbo-1/2", 1000, 7}, {"turbo-lte", 1056, 5}, {"turbo-4state", 1025, 5},
        {"rcpt-2/3", 300, 9},   {"ldpc-1/2", 300, 9},   {"ldpc-5/6", 1621, 5},
        {"conv-3/4", 100, 5},   {"none", 100, 5}};
    at_each_simd_level([&] {
        for (const auto &[name, info_bits, frames] : cases) {
            BOOST_TEST_INFO_SCOPE(name << " with " << info_bits << " bits");
            expect_batch_as_alone(code_named(name), info_bits, frames, true);
            expect_batch_as_alone(code_named(name), info_bits, frames, false);
        }
    });
}

BOOST_AUTO_TEST_CASE(frames_at_the_edges_of_blocks_survive_erasures_and_certainty)
{
    std::mt19937 random(6);
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    const std::pair<const char *, size_t> edges[] = {
        {"turbo-lte", 6144}, {"turbo-3/4", 12288}, {"turbo-4state", 1024}, {"rcpt-2/3", 993},
        {"ldpc-1/2", 324},   {"ldpc-2/3", 864},    {"ldpc-3/4", 1458}};
    for (const auto &[name, edge] : edges) {
        for (size_t length = edge - 1; length <= edge + 1; length++) {
            const bit_vector bits = random_bits(random, length);
            auto soft = noisy_codeword(codec.get(), code_named(name), bits, 0, random);
            for (float &value : soft) {
                value *= random() % 20 == 0 ? NAN : INFINITY;
            }
            BOOST_TEST((decoded(codec.get(), code_named(name), soft.data(), length) == bits),
                       name << " at " << length);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_scale_of_soft_bits_does_not_matter)
{
    std::mt19937 random(3);
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    const ofl_code *code = code_named("conv-1/2");
    const bit_vector bits = random_bits(random, 2000);
    const auto soft = noisy_codeword(codec.get(), code, bits, 0.6F, random);
    for (const float scale : {1e-30F, 1e-3F, 1.0F, 1e4F, 1e30F}) {
        std::vector<float> scaled = soft;
        for (float &value : scaled) {
            value *= scale;
        }
        BOOST_TEST((decoded(codec.get(), code, scaled.data(), bits.size()) == bits));
    }
}

BOOST_AUTO_TEST_CASE(weak_bits_still_count_beside_far_stronger_ones)
{
    std::mt19937 random(4);
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    const ofl_code *code = code_named("conv-1/2");
    const bit_vector bits = random_bits(random, 500);
    auto soft = noisy_codeword(codec.get(), code, bits, 0, random);
    for (size_t i = 200; i < soft.size(); i++) {
        soft[i] *= 1e15F;
    }
    BOOST_TEST((decoded(codec.get(), code, soft.data(), bits.size()) == bits));
}

BOOST_AUTO_TEST_CASE(a_seal_catches_every_single_error)
{
    const bit_vector payload = {'1', '2', '3', '4', '5', '6', '7', '8', '9', 0, 0, 0, 0};
    bit_vector frame = payload;
    ofl_seal(7, frame.data(), 9);
    for (size_t bit = 0; bit < 8 * frame.size(); bit++) {
        bit_vector damaged = frame;
        damaged[bit / 8] ^= 1U << (bit % 8);
        BOOST_TEST(!ofl_unseal(7, damaged.data(), 9));
    }
    BOOST_TEST(ofl_unseal(7, frame.data(), 9));
    const bit_vector with_check_value = {'1', '2', '3',  '4',  '5',  '6', '7',
                                         '8', '9', 0x26, 0x39, 0xF4, 0xCB};
    BOOST_TEST(frame == with_check_value);
}

BOOST_AUTO_TEST_CASE(bad_requests_are_refused)
{
    const ofl_code *code = nullptr;
    BOOST_TEST(refused(ofl_code_find("conv-7/8", &code), "conv-5/6"));
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    BOOST_TEST(
        refused(ofl_codec_encode(codec.get(), code_named("none"), nullptr, 0, nullptr), "is 0"));
    BOOST_TEST(
        refused(ofl_distance_spectrum(code_named("conv-1/2"), 41, nullptr), "max_weight is 41"));
}

BOOST_AUTO_TEST_SUITE_END()
