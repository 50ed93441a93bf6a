/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/erf.hpp>

#include <numeric>

BOOST_AUTO_TEST_SUITE(channel)

BOOST_AUTO_TEST_CASE(a_limiter_has_the_bussgang_gain_and_distortion_of_the_closed_form)
{
    for (const double backoff_db : {0.0, 3.0}) {
        ofl_bussgang measured{};
        check(ofl_bussgang_measure(preset("full1024").get(),
                                   amplifier_of("limiter", backoff_db).get(), &measured));
        const double level = std::pow(10, backoff_db / 20);
        const double power = 1 - std::exp(-level * level);
        const double gain =
            power + boost::math::double_constants::root_pi / 2 * level * boost::math::erfc(level);
        BOOST_CHECK_CLOSE(measured.gain.real(), gain, 0.3);
        BOOST_CHECK_CLOSE(measured.distortion, power - gain * gain, 4);
    }
}

/* The mean of output * conj(input) over a Rayleigh envelope. */
BOOST_AUTO_TEST_CASE(the_bussgang_gain_turns_as_the_amplifier_does)
{
    const auto amplifier = amplifier_of("saleh", 5);
    const float step = 0.01F;
    ofl_complex gain = 0;
    for (int i = 0; i < 500; i++) {
        const float radius = (float(i) + 0.5F) * step;
        ofl_complex sample = radius;
        ofl_amplify(amplifier.get(), &sample, 1, &sample);
        gain += sample * radius * (2 * radius * std::exp(-radius * radius) * step);
    }
    ofl_bussgang measured{};
    check(ofl_bussgang_measure(preset("full1024").get(), amplifier.get(), &measured));
    BOOST_TEST(std::abs(gain.imag()) > 0.1F);
    BOOST_TEST(std::abs(measured.gain - gain) < 0.005F);
}

BOOST_AUTO_TEST_CASE(no_finite_sample_gets_past_saturation)
{
    for (const char *model : {"limiter", "rapp", "saleh"}) {
        complex_vector samples = {0, 1e-30F, 0.5, 1, 2, 4, {1e20F, -1e20F}, 3e38F};
        ofl_amplify(amplifier_of(model, 0).get(), samples.data(), samples.size(), samples.data());
        for (const ofl_complex sample : samples) {
            BOOST_TEST(std::abs(sample) <= 1.0001F);
        }
    }
}

/* The correlation between carriers is the transform of the delay profile. */
BOOST_AUTO_TEST_CASE(exponential_fading_has_unit_gain_and_its_delay_profile)
{
    const auto profile = preset("wifi");
    ofl_channel_config config = ofl_channel_defaults();
    config.model = "exponential";
    const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
    const double decay = std::exp(-50.0 / 150);
    complex_vector response(64);
    for (const int lag : {0, 4}) {
        std::complex<double> mean = 0;
        for (uint64_t frame = 0; frame < 8000; frame++) {
            ofl_channel_draw(source.get(), frame, response.data());
            mean += response[30 + lag] * std::conj(response[30]) / 8000.0F;
        }
        const std::complex<double> expected =
            (1 - decay) / (1.0 - std::polar(decay, -6.2831853 * lag / 64));
        BOOST_CHECK_SMALL(std::abs(mean - expected), 0.04);
    }
}

BOOST_AUTO_TEST_CASE(a_table_of_taps_acts_on_samples_as_a_convolution)
{
    const auto profile = preset("wifi");
    const std::vector<int> delays = {0, 3};
    const complex_vector gains = {3, {0, 4}};
    ofl_channel_config config = ofl_channel_defaults();
    config.model = "file";
    config.table = {true, delays.data(), 2, gains.data(), 1, 0};
    const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
    complex_vector response(64);
    ofl_channel_draw(source.get(), 0, response.data());
    complex_vector samples(80);
    samples[20] = 1;
    ofl_channel_apply(source.get(), 0, 0, response.data(), 0, samples.data(), 1);
    BOOST_CHECK_SMALL(std::abs(samples[20] - 0.6F), 1e-5F);
    BOOST_CHECK_SMALL(std::abs(samples[23] - ofl_complex(0, 0.8F)), 1e-5F);
}

BOOST_AUTO_TEST_CASE(a_table_refuses_a_repeated_position)
{
    const auto profile = preset("wifi");
    std::vector<int> positions(64);
    std::iota(positions.begin(), positions.end(), -32);
    positions.insert(positions.end(), {40, 3, 40}); /* 40 is outside the profile */
    const complex_vector gains(positions.size(), 1);
    ofl_channel_config config = ofl_channel_defaults();
    config.model = "file";
    ofl_channel *source = nullptr;
    config.table = {false, positions.data(), 66, gains.data(), 1, 0};
    BOOST_TEST(refused(ofl_channel_create(profile.get(), &config, &source), "carrier 3 twice"));
    config.table = {true, &positions[64], 3, gains.data(), 1, 0};
    BOOST_TEST(refused(ofl_channel_create(profile.get(), &config, &source), "tap 40 twice"));
}

BOOST_AUTO_TEST_CASE(a_tables_last_snapshot_comes_before_its_first)
{
    const auto profile = preset("wifi");
    const int delay = 0;
    const complex_vector gains = {1, {0, 1}, -1};
    ofl_channel_config config = ofl_channel_defaults();
    config.model = "file";
    config.table = {true, &delay, 1, gains.data(), 3, 0};
    complex_vector known(64);
    for (config.feedback_delay = 0; config.feedback_delay < 8; config.feedback_delay++) {
        const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
        for (uint64_t frame = 0; frame < 9; frame++) {
            ofl_channel_draw_known(source.get(), frame, known.data());
            BOOST_TEST(std::abs(known[0] - gains[(9 + frame - config.feedback_delay) % 3]) < 1e-6);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_default_taps_fit_a_short_symbol_at_unit_gain)
{
    const int carrier = 1;
    ofl_profile_config shape = ofl_profile_defaults();
    shape.fft_len = shape.cp_len = 4;
    shape.data_carriers = &carrier;
    shape.data_count = 1;
    const auto profile = own(ofl_profile_destroy, ofl_profile_create, &shape);
    ofl_channel_config config = ofl_channel_defaults();
    config.model = "equal-taps";
    const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
    complex_vector response(4);
    double gain = 0;
    for (uint64_t frame = 0; frame < 8000; frame++) {
        ofl_channel_draw(source.get(), frame, response.data());
        gain += std::norm(response[3]) / 8000;
    }
    BOOST_CHECK_CLOSE(gain, 1, 4);
}

BOOST_AUTO_TEST_CASE(coefficients_need_no_peak_but_suit_no_other_model)
{
    const std::vector<double> coefficients = {1, 0, -0.1, 0};
    ofl_amplifier_config config = ofl_amplifier_defaults();
    config.backoff_db = 0;
    config.polynomial = {2, 1, 0, coefficients.data()};
    ofl_complex sample = 3;
    ofl_amplify(own(ofl_amplifier_destroy, ofl_amplifier_create, &config).get(), &sample, 1,
                &sample);
    BOOST_CHECK_CLOSE(sample.real(), 3 - 0.1 * 9, 1e-4);
    for (const char *model : {"rapp", "polinomial"}) {
        config.model = model;
        ofl_amplifier *amplifier = nullptr;
        BOOST_TEST(refused(ofl_amplifier_create(&config, &amplifier), model));
    }
}

BOOST_AUTO_TEST_SUITE_END()
