/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <ofdmlab/channel/fit.h>
#include <ofdmlab/internal/channel_emissions.h>
#include <ofdmlab/internal/distortion.h>

BOOST_AUTO_TEST_SUITE(amplifiers)

/* Symbols that have every order, and reserved tones. */
struct peaky_symbols {
    static constexpr size_t count = 4;
    std::shared_ptr<ofl_profile> profile;
    std::shared_ptr<ofl_plan> plan;
    complex_vector grids = complex_vector(count * 64);

    explicit peaky_symbols(size_t oversampling) : profile(preset("wifi", oversampling))
    {
        bit_vector orders(48);
        for (size_t i = 0; i < orders.size(); i++) {
            orders[i] = i % (OFL_MAX_BITS + 1);
        }
        plan = plan_of(orders);
        std::mt19937 random(3);
        const bit_vector bits = random_bits(random, count * ofl_plan_coded_bits(plan.get()));
        check(ofl_map(profile.get(), plan.get(), bits.data(), count, grids.data()));
    }

    ofl_status reduce(const std::string &algorithm)
    {
        ofl_papr_config config = ofl_papr_defaults();
        config.algorithm = algorithm.c_str();
        config.clip_db = 3;
        config.sides = 8;
        const auto reducer =
            own(ofl_papr_reducer_destroy, ofl_papr_reducer_create, profile.get(), &config);
        return ofl_papr_reduce(reducer.get(), plan.get(), grids.data(), count);
    }

    float highest_peak() const
    {
        std::vector<float> peaks(count);
        ofl_emission emission;
        check(ofl_measure_emission(profile.get(), amplifier_of("linear", 0).get(), grids.data(),
                                   count, peaks.data(), &emission));
        return *std::max_element(peaks.begin(), peaks.end());
    }

    std::vector<float> soft_bits() const
    {
        const complex_vector flat(64, 1);
        const std::vector<float> noise(64, 1);
        const ofl_reception reception{grids.data(), count, flat.data(), noise.data(), false};
        std::vector<float> soft(count * ofl_plan_coded_bits(plan.get()));
        const auto demapper = own(ofl_demapper_destroy, ofl_demapper_create, profile.get());
        check(ofl_demapper_process(demapper.get(), plan.get(), &reception, soft.data()));
        return soft;
    }
};

BOOST_AUTO_TEST_CASE(every_reducer_lowers_the_peaks_and_refuses_what_is_no_number)
{
    for (const std::string &name : names_of(ofl_papr_name_at)) {
        if (name == "dft-spread") { /* this plan has empty carriers */
            BOOST_TEST(refused(peaky_symbols(1).reduce(name), "on every carrier"));
            continue;
        }
        for (const size_t oversampling : {1, 3}) {
            peaky_symbols symbols(oversampling);
            const float before = symbols.highest_peak();
            check(symbols.reduce(name));
            BOOST_TEST((symbols.highest_peak() < 0.9 * before) == (name != "none"), name);
            symbols.grids[10] = NAN;
            BOOST_TEST(refused(symbols.reduce(name), "carrier -22") == (name != "none"), name);
        }
    }
}

BOOST_AUTO_TEST_CASE(extension_keeps_every_decision_and_every_unused_bin)
{
    for (const char *name : {"ace-tr", "ace-tr-lp"}) {
        const peaky_symbols before(2);
        peaky_symbols after(2);
        check(after.reduce(name));
        const std::vector<float> old_bits = before.soft_bits();
        const std::vector<float> new_bits = after.soft_bits();
        for (size_t i = 0; i < old_bits.size(); i++) {
            BOOST_TEST(new_bits[i] / old_bits[i] > 0.99F);
        }
        for (const size_t bin : {0, 5, 11, 32, 53, 63}) { /* guards, pilots and DC */
            BOOST_TEST(after.grids[bin] == before.grids[bin]);
        }
    }
}

/* Low-pass noise through an amplifier. The output comes late, scaled and turned. */
struct recorded_amplifier {
    static constexpr size_t count = 2000, delay = 7;
    complex_vector input = complex_vector(count), output = complex_vector(count + delay);

    explicit recorded_amplifier(const ofl_amplifier *amplifier)
    {
        std::mt19937 random(5);
        std::normal_distribution<float> normal(0, std::sqrt(0.5F));
        ofl_complex state = 0;
        for (ofl_complex &sample : input) {
            sample = state = 0.6F * state + 0.8F * ofl_complex(normal(random), normal(random));
        }
        ofl_amplify(amplifier, input.data(), count, output.data() + delay);
        for (ofl_complex &sample : output) {
            sample *= ofl_complex(0, 3);
        }
    }

    ofl_recordings both() const { return {input.data(), count, output.data(), output.size()}; }
};

BOOST_AUTO_TEST_CASE(every_model_fits_and_finds_delay_and_gain)
{
    for (const std::string &model : names_of(ofl_fit_model_name_at)) {
        BOOST_TEST_CONTEXT(model)
        {
            const recorded_amplifier recorded(
                amplifier_of(model == "saleh" ? "saleh" : "rapp", 6).get());
            const ofl_recordings recordings = recorded.both();
            ofl_amplifier *fitted = nullptr;
            ofl_fit_report report;
            check(ofl_amplifier_fit(model.c_str(), 0, 0, &recordings, &fitted, &report));
            const std::shared_ptr<ofl_amplifier> owner(fitted, ofl_amplifier_destroy);
            BOOST_TEST(report.nmse_db < -35);
            BOOST_TEST(std::abs(report.delay - recorded.delay) < 0.05);
            BOOST_TEST(std::abs(report.gain - 3) < 0.15);

            complex_vector modelled(recorded.count), measured(recorded.count);
            check(ofl_amplifier_assess(fitted, &recordings, &report, modelled.data(),
                                       measured.data()));
            BOOST_TEST(std::abs(modelled[report.count / 2] - measured[report.count / 2]) < 0.05);
        }
    }
}

BOOST_AUTO_TEST_CASE(bad_recordings_are_refused)
{
    const recorded_amplifier good(amplifier_of("rapp", 6).get());
    recorded_amplifier unrelated = good, silent = good, broken = good;
    std::shuffle(unrelated.output.begin(), unrelated.output.end(), std::mt19937(1));
    std::fill(silent.input.begin(), silent.input.end(), 0);
    broken.output[100] = NAN;
    ofl_recordings brief = good.both();
    brief.input_count = OFL_MIN_FIT_SAMPLES - 1;
    const std::pair<ofl_recordings, const char *> cases[] = {{unrelated.both(), "do not match"},
                                                             {silent.both(), "input"},
                                                             {broken.both(), "output"},
                                                             {brief, "255"}};
    for (const auto &[bad, words] : cases) {
        for (const std::string &model : names_of(ofl_fit_model_name_at)) {
            ofl_amplifier *fitted = nullptr;
            ofl_fit_report report;
            BOOST_TEST(
                refused(ofl_amplifier_fit(model.c_str(), 0, 0, &bad, &fitted, &report), words),
                ofl_error_message());
        }
    }
}

/* Fitting a gain to each carrier takes up part of the noise, which must still count. */
BOOST_AUTO_TEST_CASE(the_evm_of_a_few_symbols_is_the_noise_that_was_added)
{
    std::mt19937 random(1);
    std::normal_distribution<float> noise(0, std::sqrt(1e-3F / 2));
    const auto profile = preset("full1024");
    const auto modulator = own(ofl_modulator_destroy, ofl_modulator_create, profile.get());
    const size_t symbols = 3;
    complex_vector sent(symbols * 1024);
    complex_vector heard(sent.size());
    for (size_t i = 0; i < sent.size(); i++) {
        sent[i] = std::polar(1.0F, float(random() % 100));
        heard[i] = ofl_complex(0, 2) * (sent[i] + ofl_complex(noise(random), noise(random)));
    }
    complex_vector samples(symbols * ofl_profile_symbol_samples(profile.get()));
    ofl_modulate(modulator.get(), heard.data(), symbols, samples.data());
    double evm_db = 0;
    check(ofl_measure_evm(profile.get(), samples.data(), sent.data(), symbols, &evm_db));
    BOOST_TEST(std::abs(evm_db + 30) < 0.3);
}

BOOST_AUTO_TEST_SUITE_END()
