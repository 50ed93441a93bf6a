/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The channel in time, against closed forms. */
#include "support.h"

extern "C" {
#include "channel/channel.h"
}

#include <boost/math/constants/constants.hpp>

BOOST_AUTO_TEST_SUITE(interference)

namespace
{

const double half_turn = boost::math::double_constants::pi;
const double spacing_hz = 20e6 / 64;

/* QPSK on every used carrier. */
complex_vector qpsk_grids(const ofl_profile *profile, size_t grids)
{
    const ofl_profile_config &shape = *ofl_profile_describe(profile);
    std::mt19937 random(1);
    complex_vector values(grids * shape.fft_len);
    for (size_t grid = 0; grid < grids; grid++) {
        for (size_t i = 0; i < shape.data_count + shape.pilot_count; i++) {
            const int carrier = i < shape.data_count ? shape.data_carriers[i]
                                                     : shape.pilot_carriers[i - shape.data_count];
            values[grid * shape.fft_len + carrier + shape.fft_len / 2] =
                std::polar(1.0, half_turn / 2 * static_cast<double>(random() % 4));
        }
    }
    return values;
}

struct measurement {
    std::vector<double> error, announced; /* by bin, of a fixed channel */
    double mean_error = 0, mean_announced = 0, mean_gain = 0;
};

/* What the used carriers hold beside channel * sent, and what the reception says of that. */
measurement measure(const std::string &name, const ofl_channel_config &config, size_t frames = 1,
                    size_t symbols = 2000, size_t oversampling = 1, bool is_tracked = true)
{
    const auto profile = preset(name, oversampling);
    const size_t bins = ofl_profile_describe(profile.get())->fft_len;
    const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
    const complex_vector sent = qpsk_grids(profile.get(), symbols);
    const auto used = std::count_if(&sent[0], &sent[bins], [](auto v) { return v != 0.0F; });
    const auto count = static_cast<double>(frames * symbols);
    complex_vector response(bins);
    measurement result{std::vector<double>(bins), std::vector<double>(bins)};
    for (size_t frame = 0; frame < frames; frame++) {
        ofl_channel_draw(source.get(), frame, response.data());
        ofl_reception got{};
        check(ofl_channel_pass_grids(source.get(), frame, response.data(), 0, is_tracked,
                                     sent.data(), symbols, &got));
        for (size_t i = 0; i < sent.size(); i++) {
            const size_t bin = i % bins;
            const double error = std::norm(got.grids[i] - response[bin] * sent[i]) / count;
            const double announced = got.noise[got.noise_per_symbol ? i : bin] / count;
            result.error[bin] += error;
            result.announced[bin] += announced;
            const double weight = std::norm(sent[i]) / static_cast<double>(used);
            const double scale = got.noise_per_symbol ? 1 / (announced * count) : 1;
            result.mean_error += weight * error * scale;
            result.mean_announced += weight * announced * scale;
            result.mean_gain += weight * std::norm(response[bin]) / count;
        }
    }
    return result;
}

void check_against(const measurement &result, double closed_form, double percent)
{
    BOOST_CHECK_CLOSE(result.mean_error, closed_form, percent);
    BOOST_CHECK_CLOSE(result.mean_announced, closed_form, percent);
}

struct two_paths {
    two_paths(int first, int second, float gain) : delays{first, second}, gains{1, gain}
    {
        config.model = "file";
        config.table = {true, delays.data(), 2, gains.data(), 1, 0};
    }
    std::vector<int> delays;
    complex_vector gains;
    ofl_channel_config config = ofl_channel_defaults();
};

} // namespace

/* An echo that keeps a share c of its window leaves 1 - c^2 of its power as interference. */
BOOST_AUTO_TEST_CASE(an_echo_beyond_the_prefix_interferes_by_what_it_loses)
{
    const double echo_power = 0.49 / 1.49;
    for (const size_t oversampling : {1, 4}) {
        for (const int delay : {17, 24, 40, 63}) {
            const double kept = 1 - (delay - 16) / 64.0;
            const auto result =
                measure("full64", two_paths(0, delay, 0.7F).config, 1, 2000, oversampling);
            const double closed_form = echo_power * (1 - kept * kept);
            /* With room around the band, the interference of a few samples spreads into it. */
            const double in_band = oversampling == 1 ? 0.96 : delay == 17 ? 0.6 : 0.9;
            BOOST_TEST(result.mean_error > in_band * closed_form);
            BOOST_TEST(result.mean_error < 1.04 * closed_form);
            BOOST_CHECK_CLOSE(result.mean_announced, closed_form, 0.1);
            BOOST_CHECK_CLOSE(result.mean_gain, 1 - closed_form, 0.1);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_window_follows_the_stronger_path)
{
    const double kept = 1 - 24 / 64.0;
    check_against(measure("full64", two_paths(0, 40, 2).config), 0.2 * (1 - kept * kept), 3);
    BOOST_TEST(measure("full64", two_paths(30, 46, 1).config, 1, 4).mean_error < 1e-12);
}

BOOST_AUTO_TEST_CASE(an_ideal_prefix_takes_any_echo)
{
    two_paths paths(0, 40, 0.7F);
    paths.config.ideal_prefix = true;
    const auto result = measure("wifi", paths.config, 1, 4);
    BOOST_TEST(result.mean_error < 1e-12);
    BOOST_TEST(result.mean_announced == 0);
}

BOOST_AUTO_TEST_CASE(the_announced_interference_holds_carrier_by_carrier)
{
    ofl_channel_config config = ofl_channel_defaults();
    config.rms_delay_ns = 400;
    for (const char *model : {"exponential", "eva", "tdl-a", "tdl-c", "tgn-b"}) {
        config.model = model;
        const auto result = measure("full64", config);
        for (size_t bin = 0; bin < 64; bin++) {
            BOOST_TEST_INFO(model << " in bin " << bin);
            BOOST_CHECK_CLOSE(result.error[bin], result.announced[bin], 15);
        }
    }
    config.model = "etu"; /* it outlasts a symbol, so only the mean holds */
    const auto result = measure("full64", config);
    BOOST_CHECK_CLOSE(result.mean_error, result.mean_announced, 3);
}

BOOST_AUTO_TEST_CASE(a_carrier_offset_leaks_all_but_a_squared_sinc)
{
    for (const double offset : {0.02, -0.3}) {
        ofl_channel_config config = ofl_channel_defaults();
        config.radio.carrier_offset_hz = offset * spacing_hz;
        const double kept = std::pow(std::sin(half_turn * offset) / (half_turn * offset), 2);
        const auto result = measure("full64", config);
        check_against(result, 1 - kept, 2);
        BOOST_CHECK_CLOSE(result.mean_gain, kept, 0.01);
    }
}

/* Pollet, Van Bladel and Moeneclaey: pi / 3 times the linewidth over the spacing. */
BOOST_AUTO_TEST_CASE(phase_noise_leaks_in_proportion_to_its_linewidth)
{
    ofl_channel_config config = ofl_channel_defaults();
    config.radio.phase_noise_hz = 0.01 * spacing_hz;
    check_against(measure("full64", config), half_turn / 3 * 0.01, 5);
}

/* Carrier k is off by k times the clock offset. */
BOOST_AUTO_TEST_CASE(a_clock_offset_leaks_most_at_the_outer_carriers)
{
    ofl_channel_config config = ofl_channel_defaults();
    config.radio.clock_offset_ppm = 100;
    const auto result = measure("wideband", config, 1, 400);
    for (const int carrier : {-380, 100, 300}) {
        const double closed_form = std::pow(half_turn * carrier * 100e-6, 2) / 3;
        BOOST_CHECK_CLOSE(result.error[512 + carrier], closed_form, 15);
        BOOST_CHECK_CLOSE(result.announced[512 + carrier], closed_form, 5);
    }
}

/* On one side of the band the two offsets add up, and on the other they cancel. */
BOOST_AUTO_TEST_CASE(a_clock_and_a_carrier_offset_together_leak_on_the_side_announced)
{
    ofl_channel_config config = ofl_channel_defaults();
    config.radio.clock_offset_ppm = 100;
    config.radio.carrier_offset_hz = 0.06 * 20e6 / 1024;
    const auto result = measure("wideband", config, 1, 200);
    for (const int carrier : {-300, 300}) {
        BOOST_CHECK_CLOSE(result.error[512 + carrier], result.announced[512 + carrier], 20);
    }
    BOOST_TEST(std::abs(std::log10(result.error[212] / result.error[812])) > 0.7);
}

/* Li and Cimini: (pi fd T)^2 / 6 for Clarke's spectrum. The first symbol has hardly aged. */
BOOST_AUTO_TEST_CASE(motion_leaks_as_clarkes_spectrum_says)
{
    ofl_channel_config config = ofl_channel_defaults();
    config.model = "equal-taps";
    config.moves = true;
    config.doppler_hz = 0.05 * spacing_hz;
    const double closed_form = std::pow(half_turn * 0.05, 2) / 6;
    const auto tracked = measure("full64", config, 100, 20);
    BOOST_CHECK_CLOSE(tracked.mean_error, 1, 6); /* in units of what is announced */

    const auto aged = measure("full64", config, 500, 1, 1, false);
    const double middle = 47.5 / 64;
    const double ageing = 2 * (1 - std::cyl_bessel_j(0, 2 * half_turn * 0.05 * middle));
    BOOST_CHECK_CLOSE(aged.mean_announced, closed_form, 1);
    BOOST_CHECK_CLOSE(aged.mean_error, closed_form + ageing, 6);
}

BOOST_AUTO_TEST_CASE(the_image_is_rejected_as_gain_and_phase_say)
{
    ofl_channel_config config = ofl_channel_defaults();
    config.radio.iq_gain_db = 1;
    config.radio.iq_phase_deg = 5;
    const double gain = std::pow(10, 1 / 20.0);
    const double cross = 2 * gain * std::cos(5 * half_turn / 180);
    check_against(measure("wifi", config, 1, 20),
                  (1 + gain * gain - cross) / (1 + gain * gain + cross), 0.1);
}

BOOST_AUTO_TEST_CASE(dc_falls_on_the_middle_carrier)
{
    ofl_channel_config config = ofl_channel_defaults();
    config.radio.dc_db = -20;
    const auto result = measure("full64", config, 1, 20);
    check_against(result, 0.01, 0.1);
    BOOST_CHECK_CLOSE(result.error[32], 0.64, 0.1);
}

BOOST_AUTO_TEST_CASE(a_converter_adds_the_noise_of_its_steps)
{
    ofl_channel_config config = ofl_channel_defaults();
    config.radio.adc_bits = 1;
    check_against(measure("full1024", config, 1, 100), half_turn / 2 - 1, 2);
    config.radio.adc_bits = 4; /* Max's 19.38 dB, with the gain taken out */
    check_against(measure("full1024", config, 1, 100), 0.01154 / (1 - 0.01154), 3);
    config.radio.adc_bits = 14; /* no sample reaches the full scale of 5.49 deviations */
    BOOST_CHECK_CLOSE(measure("full1024", config, 1, 100).mean_error,
                      std::pow(2 * 5.49 / 16384, 2) / 12, 3);
}

BOOST_AUTO_TEST_CASE(samples_meet_echo_clock_and_carrier_as_a_tone_would)
{
    two_paths paths(0, 40, 2);
    paths.config.radio.carrier_offset_hz = 1e5;
    paths.config.radio.clock_offset_ppm = 500;
    const auto profile = preset("wifi");
    const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &paths.config);
    const auto tone = [](double time) { return std::polar(1.0, 2 * half_turn * 0.31 * time); };
    complex_vector samples(5000);
    for (size_t i = 0; i < samples.size(); i++) {
        samples[i] = tone(static_cast<double>(i));
    }
    complex_vector response(64);
    ofl_channel_draw(source.get(), 0, response.data());
    check(ofl_channel_pass_samples(source.get(), 0, 0, samples.data(), 5000, samples.data()));
    for (const size_t i : {100, 1234, 4900}) {
        const auto time = static_cast<double>(i);
        const auto expected = (tone(time * 1.0005) + 2.0 * tone(time * 1.0005 - 40)) /
                              std::sqrt(5) * std::polar(1.0, 2 * half_turn * 0.005 * time);
        BOOST_CHECK_SMALL(std::abs(std::complex<double>(samples[i]) - expected), 2e-3);
    }
}

BOOST_AUTO_TEST_CASE(antennas_share_an_oscillator_but_not_their_noise)
{
    const auto profile = preset("wifi", 2);
    const auto hear = [&](uint64_t seed, float noise, float level) {
        ofl_channel_config config = ofl_channel_defaults();
        config.seed = seed;
        config.radio.seed = 7;
        config.radio.phase_noise_hz = 1e3;
        const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
        complex_vector samples(20000, level);
        check(ofl_channel_pass_samples(source.get(), 3, noise, samples.data(), samples.size(),
                                       samples.data()));
        return samples;
    };
    BOOST_TEST(hear(1, 0, 1) == hear(2, 0, 1));
    BOOST_TEST(hear(1, 1, 0) != hear(2, 1, 0));
    double power = 0;
    for (const ofl_complex sample : hear(1, 0.1F, 0)) {
        power += std::norm(sample) / 20000;
    }
    BOOST_CHECK_CLOSE(power, 0.1 * 128 / 52, 3);
}

BOOST_AUTO_TEST_CASE(several_antennas_interfere_as_announced)
{
    const auto single = preset("full64");
    const auto profile = own(ofl_profile_destroy, ofl_stream_profile_create, single.get(), 2);
    ofl_channel_config config = ofl_channel_defaults();
    config.model = "exponential";
    config.rms_delay_ns = 400;
    config.tx_antennas = 2;
    config.rx_antennas = 3;
    const size_t symbols = 400;
    complex_vector sent = qpsk_grids(single.get(), 2 * symbols);
    std::for_each(sent.begin(), sent.end(), [](auto &value) { value *= std::sqrt(0.5F); });
    for (const bool moves : {false, true}) {
        config.moves = moves;
        config.doppler_hz = 0.1 * spacing_hz;
        config.rms_delay_ns = moves ? 50 : 400;
        const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
        complex_vector matrices(64 * 6), ideal(symbols * 64 * 3), received(ideal.size());
        std::vector<float> variances(128);
        ofl_channel_draw_matrices(source.get(), 4, matrices.data());
        BOOST_TEST(!ofl_channel_is_exact_on_grids(source.get(), 0.01F));
        ofl_mimo_propagate(&source->shape, matrices.data(), 0, 1, 4, sent.data(), symbols,
                           ideal.data());
        check(ofl_channel_pass_antennas(source.get(), 4, 0.01F, true, sent.data(), symbols,
                                        received.data(), variances.data()));
        double error = 0;
        double announced = 0;
        for (size_t i = 0; i < ideal.size(); i++) {
            error += std::norm(received[i] - ideal[i]);
            announced += variances[i % 128];
        }
        BOOST_CHECK_CLOSE(error, announced, 5);
    }
}

/* The profile's spread is the curvature of the correlation between neighbouring carriers. */
BOOST_AUTO_TEST_CASE(the_standard_profiles_have_their_published_delay_spreads)
{
    const std::vector<std::pair<const char *, double>> published = {
        {"epa", 43},    {"eva", 357},    {"etu", 991},  {"tdl-a", 300}, {"tdl-b", 300},
        {"tdl-c", 300}, {"tgn-b", 15.6}, {"tgn-d", 50}, {"tgn-e", 99}};
    const auto profile = preset("wideband");
    complex_vector response(1024);
    for (const auto &[model, spread_ns] : published) {
        for (const bool ideal_prefix : {true, false}) {
            ofl_channel_config config = ofl_channel_defaults();
            config.model = model;
            config.rms_delay_ns = 300;
            config.ideal_prefix = ideal_prefix;
            const auto source =
                own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
            const size_t draws = 1000;
            std::complex<double> neighbours = 0;
            double energy = 0;
            for (uint64_t frame = 0; frame < draws; frame++) {
                ofl_channel_draw(source.get(), frame, response.data());
                for (size_t bin = 100; bin < 920; bin += 41) {
                    const std::complex<double> a = response[bin], b = response[bin + 1];
                    neighbours += b * std::conj(a);
                    energy += (std::norm(a) + std::norm(b)) / 2;
                }
            }
            const double spread =
                std::sqrt(-2 * std::log(std::abs(neighbours) / energy)) / (2 * half_turn) * 51200;
            BOOST_TEST_CONTEXT(model << (ideal_prefix ? " with" : " without") << " ideal_prefix")
            {
                BOOST_CHECK_CLOSE(spread, spread_ns, 4);
                BOOST_CHECK_CLOSE(energy / draws / 20, 1, 7);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(what_has_no_meaning_is_refused)
{
    const auto profile = preset("wifi");
    ofl_channel_config config = ofl_channel_defaults();
    const auto pass = [&] {
        const auto source = own(ofl_channel_destroy, ofl_channel_create, profile.get(), &config);
        ofl_complex sample = 1;
        return ofl_channel_pass_samples(source.get(), 0, 0, &sample, 1, &sample);
    };
    config.model = "independent";
    BOOST_TEST(refused(pass(), "'independent' draws each carrier apart"));
    config.model = "epa";
    config.ideal_prefix = true;
    BOOST_TEST(refused(pass(), "ideal_prefix is true"));

    ofl_channel *source = nullptr;
    config.radio.adc_bits = 17;
    BOOST_TEST(refused(ofl_channel_create(profile.get(), &config, &source), "adc_bits is 17"));
    config = ofl_channel_defaults();
    config.radio.carrier_offset_hz = 11e6;
    BOOST_TEST(refused(ofl_channel_create(profile.get(), &config, &source), "half the sample"));
    config = ofl_channel_defaults();
    config.model = "tdl-a";
    config.rms_delay_ns = 1e6;
    BOOST_TEST(refused(ofl_channel_create(profile.get(), &config, &source), "at most 64"));
}

BOOST_AUTO_TEST_SUITE_END()
