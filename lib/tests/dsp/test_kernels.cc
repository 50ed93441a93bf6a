/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The vector kernels against their definitions, in double precision. */
#include "support.h"

extern "C" {
#include "base/simd.h"
#include "dsp/fir.h"

/* Their header is for C alone. */
void ofl_rotate(double first, double step, size_t count, ofl_complex *values);
}

BOOST_AUTO_TEST_SUITE(kernels)

static complex_vector random_samples(std::mt19937 &random, size_t count)
{
    std::uniform_real_distribution<float> part(-1, 1);
    complex_vector samples(count);
    for (ofl_complex &sample : samples) {
        sample = {part(random), part(random)};
    }
    return samples;
}

/* Slight turns have a kernel of their own, so the angles lie on both sides of its limit. */
BOOST_AUTO_TEST_CASE(a_rotation_is_as_exact_as_promised_at_any_angle)
{
    at_each_simd_level([] {
        std::mt19937 random(1);
        std::uniform_real_distribution<double> share(-1, 1);
        for (const double largest : {1e-3, 0.02, 0.04, 0.1, 3.0, 1e4}) {
            for (const size_t count : {1, 7, 64, 70, 600}) {
                const double first = largest * share(random);
                const double step =
                    std::min(largest, 3.0) * share(random) / static_cast<double>(count);
                const complex_vector given = random_samples(random, count);
                complex_vector turned = given;
                ofl_rotate(first, step, count, turned.data());
                double worst = 0;
                for (size_t i = 0; i < count; i++) {
                    const auto ratio =
                        std::complex<double>(turned[i]) / std::complex<double>(given[i]);
                    worst = std::max(
                        worst,
                        std::abs(ratio - std::polar(1.0, first + step * static_cast<double>(i))));
                }
                BOOST_TEST(worst < 1e-6 * (3 + std::abs(step) * std::min<double>(count, 256)),
                           first << " " << count);
            }
        }
    });
}

static void expect_convolution(const complex_vector &taps, size_t stride, std::mt19937 &random)
{
    constexpr size_t count = 131;
    const size_t history = (taps.size() - 1) * stride;
    const complex_vector input = random_samples(random, history + count);
    const ofl_fir fir{taps.data(), taps.size(), stride};
    complex_vector whole(count), one_by_one(count);
    ofl_fir_filter(ofl_simd_latest(), &fir, &input[history], count, whole.data());
    for (size_t n = 0; n < count; n++) {
        std::complex<double> sum = 0;
        for (size_t tap = 0; tap < taps.size(); tap++) {
            sum += std::complex<double>(taps[tap]) *
                   std::complex<double>(input[history + n - tap * stride]);
        }
        BOOST_REQUIRE(std::abs(sum - std::complex<double>(whole[n])) < 1e-5);
        ofl_fir_filter(ofl_simd_latest(), &fir, &input[history + n], 1, &one_by_one[n]);
    }
    BOOST_TEST((whole == one_by_one));
}

BOOST_AUTO_TEST_CASE(the_filter_is_a_convolution_however_it_is_cut)
{
    at_each_simd_level([] {
        std::mt19937 random(2);
        for (const size_t stride : {1, 3}) {
            complex_vector taps = random_samples(random, 13);
            taps[4] = 0;
            expect_convolution(taps, stride, random);
            std::for_each(taps.begin(), taps.end(), [](ofl_complex &tap) { tap.imag(0); });
            expect_convolution(taps, stride, random);
        }
    });
}

BOOST_AUTO_TEST_CASE(the_limiter_keeps_the_phase_of_any_finite_sample)
{
    at_each_simd_level([] {
        const auto limiter = amplifier_of("limiter", 20 * std::log10(2));
        complex_vector given;
        for (int exponent = -37; exponent <= 38; exponent++) {
            given.push_back(std::polar(1.5F * std::pow(10.0F, static_cast<float>(exponent)),
                                       static_cast<float>(exponent)));
        }
        complex_vector limited = given;
        ofl_amplify(limiter.get(), limited.data(), limited.size(), limited.data());
        for (size_t i = 0; i < given.size(); i++) {
            const std::complex<double> sample = given[i];
            const auto expected = sample * std::min(1.0, 2 / std::abs(sample));
            BOOST_TEST(std::abs(std::complex<double>(limited[i]) / expected - 1.0) <
                           (std::abs(sample) > 2 ? 1e-6 : 1e-15),
                       sample);
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
