/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

extern "C" {
#include "base/gaussian.h"
}

#include <boost/math/distributions/normal.hpp>

#include <array>
#include <map>

BOOST_AUTO_TEST_SUITE(base)

BOOST_AUTO_TEST_CASE(generator_gives_the_published_splitmix64_values)
{
    ofl_random random = {1234567};
    BOOST_TEST(ofl_random_next(&random) == 6457827717110365317U);
    BOOST_TEST(ofl_random_next(&random) == 3203168211198807973U);
}

BOOST_AUTO_TEST_CASE(random_bits_are_those_of_the_words_from_the_lowest_up)
{
    for (const size_t count : {0, 63, 64, 65, 6400}) {
        ofl_random words = {count};
        ofl_random random = words;
        bit_vector bits(count);
        ofl_random_bits(&random, bits.data(), count);
        uint64_t word = 0;
        for (size_t i = 0; i < count; i++) {
            word = i % 64 == 0 ? ofl_random_next(&words) : word >> 1;
            BOOST_REQUIRE(bits[i] == (word & 1U));
        }
        BOOST_TEST(random.state == words.state);
    }
}

BOOST_AUTO_TEST_CASE(a_shuffle_gives_every_order_equally_often)
{
    ofl_random random = {1};
    std::map<std::array<uint32_t, 3>, int> counts;
    for (int trial = 0; trial < 6000; trial++) {
        std::array<uint32_t, 3> items = {0, 1, 2};
        ofl_random_shuffle(&random, items.data(), items.size());
        counts[items]++;
    }
    BOOST_TEST(counts.size() == 6U);
    for (const auto &[order, count] : counts) {
        BOOST_TEST(std::abs(count - 1000) < 100);
    }
}

BOOST_AUTO_TEST_CASE(noise_is_gaussian_into_its_tails)
{
    complex_vector noise(2000000);
    ofl_random random = ofl_random_open(1, 2, OFL_STREAM_NOISE);
    ofl_add_gaussian(ofl_simd_latest(), &random, 2, noise.data(), noise.size());
    for (const double edge : {0.0, 0.5, 1.0, 2.0, 3.0, 4.0}) {
        double beyond = 0;
        for (const ofl_complex value : noise) {
            beyond += (value.real() > edge ? 1 : 0) + (value.imag() < -edge ? 1 : 0);
        }
        const double expected = 2.0 * noise.size() * boost::math::cdf(boost::math::normal(), -edge);
        BOOST_TEST(std::abs(beyond - expected) < 4 * std::sqrt(expected));
    }
}

BOOST_AUTO_TEST_CASE(noise_is_the_same_at_every_simd_level)
{
    for (size_t count = 0; count < 100; count++) {
        std::vector<complex_vector> results;
        at_each_simd_level([&] {
            ofl_random random = ofl_random_open(count, 0, OFL_STREAM_NOISE);
            results.emplace_back(count + 1);
            ofl_add_gaussian(ofl_simd_latest(), &random, 1, results.back().data() + 1, count);
        });
        BOOST_TEST(all_equal(results));
    }
}

BOOST_AUTO_TEST_CASE(functions_outside_stages_follow_the_forced_level)
{
    std::vector<ofl_simd> levels;
    at_each_simd_level([&] { levels.push_back(ofl_simd_latest()); });
    for (size_t i = 0; i < levels.size(); i++) {
        BOOST_TEST(static_cast<size_t>(levels[i]) == i);
    }
}

BOOST_AUTO_TEST_CASE(an_unknown_simd_level_is_refused_with_the_choices)
{
    const char *name = nullptr;
    setenv("OFDMLAB_SIMD", "mmx", 1);
    BOOST_TEST(refused(ofl_simd_in_use(&name), "'mmx', but must be one of: generic"));
    unsetenv("OFDMLAB_SIMD");
}

BOOST_AUTO_TEST_SUITE_END()
