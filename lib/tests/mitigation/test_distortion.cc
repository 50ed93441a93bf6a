/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <algorithm>

BOOST_AUTO_TEST_SUITE(distortion)

/* Random symbols through an amplifier and white noise. */
struct distorted_link {
    static constexpr size_t symbols = 24;
    std::shared_ptr<ofl_profile> profile;
    std::shared_ptr<ofl_plan> plan;
    size_t fft_len;
    complex_vector sent, received, channel, grids;
    std::vector<float> noise, new_noise;
    std::mt19937 random{7};

    distorted_link(size_t oversampling, const bit_vector &orders)
        : profile(preset("wifi", oversampling)), fft_len(64), sent(symbols * fft_len),
          received(sent), channel(fft_len, 1), grids(sent), noise(fft_len), new_noise(sent.size())
    {
        bit_vector bits(48);
        for (size_t i = 0; i < bits.size(); i++) {
            bits[i] = orders[i % orders.size()];
        }
        plan = plan_of(bits);
    }

    ofl_reception send(const ofl_amplifier *amplifier, float variance)
    {
        const bit_vector bits = random_bits(random, symbols * ofl_plan_coded_bits(plan.get()));
        check(ofl_map(profile.get(), plan.get(), bits.data(), symbols, sent.data()));
        const auto modulator = own(ofl_modulator_destroy, ofl_modulator_create, profile.get());
        complex_vector samples(symbols * ofl_profile_symbol_samples(profile.get()));
        ofl_modulate(modulator.get(), sent.data(), symbols, samples.data());
        ofl_amplify(amplifier, samples.data(), samples.size(), samples.data());
        ofl_demodulate(modulator.get(), samples.data(), symbols, received.data());
        std::normal_distribution<float> normal(0, std::sqrt(variance / 2));
        for (ofl_complex &value : received) {
            value += ofl_complex(normal(random), normal(random));
        }
        std::fill(noise.begin(), noise.end(), variance);
        return {received.data(), symbols, channel.data(), noise.data(), false};
    }

    auto receiver(const std::string &algorithm, const ofl_amplifier *amplifier) const
    {
        ofl_receiver_config config = ofl_receiver_defaults();
        config.algorithm = algorithm.c_str();
        return own(ofl_receiver_destroy, ofl_receiver_create, profile.get(), amplifier, &config);
    }

    /* The mean squared error of the result. */
    double run(ofl_receiver *receiver, const ofl_reception &reception)
    {
        check(ofl_receiver_process(receiver, plan.get(), &reception, nullptr, grids.data(),
                                   new_noise.data()));
        double sum = 0;
        for (size_t i = 0; i < sent.size(); i++) {
            sum += std::norm(grids[i] - channel[i % fft_len] * sent[i]);
        }
        return sum / static_cast<double>(sent.size());
    }
};

BOOST_AUTO_TEST_CASE(message_passing_reaches_the_noise_with_any_plan_and_amplifier)
{
    at_each_simd_level([] {
        for (const char *model : {"limiter", "rapp", "saleh"}) {
            distorted_link link(model[0] == 'r' ? 3 : 1, {0, 1, 2, 3, 4, 5, 6, 7});
            const auto amplifier = amplifier_of(model, 4);
            const ofl_reception reception = link.send(amplifier.get(), 2e-4F);
            const auto receiver = link.receiver("message-passing", amplifier.get());
            BOOST_TEST(link.run(receiver.get(), reception) < 1e-3, model);
            BOOST_TEST(link.run(link.receiver("none", amplifier.get()).get(), reception) > 4e-3);
        }
    });
}

BOOST_AUTO_TEST_CASE(a_symbol_that_needs_no_help_or_diverges_leaves_as_from_none)
{
    const auto amplifier = amplifier_of("limiter", 5);
    for (const float scale : {1.0F, 1e4F}) {
        distorted_link link(1, {2});
        const ofl_reception reception = link.send(amplifier.get(), 1e-3F);
        for (ofl_complex &value : link.received) {
            value *= scale;
        }
        link.run(link.receiver("none", amplifier.get()).get(), reception);
        const complex_vector unmitigated = link.grids;
        const auto receiver = link.receiver("message-passing", amplifier.get());
        link.run(receiver.get(), reception);
        const ofl_receiver_report report = ofl_receiver_describe(receiver.get());
        BOOST_TEST((scale == 1 ? report.untouched : report.diverged) > 0.8 * link.symbols);
        size_t equal = 0;
        for (size_t first = 0; first < unmitigated.size(); first += link.fft_len) {
            equal += std::equal(&unmitigated[first], &unmitigated[first] + link.fft_len,
                                &link.grids[first]);
        }
        BOOST_TEST(equal == report.untouched + report.diverged);
    }
}

BOOST_AUTO_TEST_CASE(no_input_gives_a_result_that_is_not_a_number)
{
    const auto amplifier = amplifier_of("rapp", 2);
    for (const std::string &name : names_of(ofl_receiver_name_at)) {
        for (const ofl_amplifier *known :
             {amplifier.get(), static_cast<ofl_amplifier *>(nullptr)}) {
            distorted_link link(1, {4, 10});
            const auto receiver = link.receiver(name, known);
            for (const float value : {NAN, INFINITY, 1e30F, 1e11F, 1e-30F, 0.0F}) {
                ofl_reception reception = link.send(amplifier.get(), value == 0 ? 1e-30F : 1e-3F);
                reception.symbols = 3;
                std::fill_n(link.received.begin(), 80, value);
                link.noise[20] = link.channel[10].real() * value;
                link.run(receiver.get(), reception);
                const bool clean =
                    std::all_of(link.grids.begin(), link.grids.end(),
                                [](ofl_complex z) { return std::isfinite(std::abs(z)); }) &&
                    std::all_of(link.new_noise.begin(), link.new_noise.end(),
                                [](float variance) { return variance >= 0; });
                BOOST_TEST(clean, name << " on " << value);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(the_learner_follows_the_drive_level_despite_a_wrong_gain)
{
    distorted_link link(2, {6});
    std::fill(link.channel.begin(), link.channel.end(), std::polar(0.8F, 0.3F));
    const auto receiver = link.receiver("message-passing", nullptr);
    BOOST_TEST(std::isnan(ofl_receiver_describe(receiver.get()).backoff_db));
    for (const double backoff_db : {5.0, 5.0, 2.0, 4.0}) {
        const auto amplifier = amplifier_of("limiter", backoff_db);
        ofl_reception header = link.send(amplifier.get(), 5e-4F);
        header.symbols = 2;
        ofl_receiver_learn(receiver.get(), &header, link.sent.data());
        BOOST_TEST(link.run(receiver.get(), link.send(amplifier.get(), 5e-4F)) < 1e-3);
        BOOST_TEST(std::abs(ofl_receiver_describe(receiver.get()).backoff_db - backoff_db) < 0.5);
    }
}

BOOST_AUTO_TEST_SUITE_END()
