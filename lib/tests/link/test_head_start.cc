/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <ofdmlab/internal/link.h>

BOOST_AUTO_TEST_SUITE(head_start)

/* With the sent points as its first decisions, one iteration of "iec" removes all distortion. */
BOOST_AUTO_TEST_CASE(a_receiver_starts_from_a_result_under_another_estimate_of_the_channel)
{
    std::mt19937 random(1);
    const auto profile = preset("full64");
    const auto plan = plan_of(bit_vector(64, 6));
    const auto amplifier = amplifier_of("limiter", 0);
    complex_vector sent(64);
    check(ofl_map(profile.get(), plan.get(), random_bits(random, 384).data(), 1, sent.data()));
    const auto modulator = own(ofl_modulator_destroy, ofl_modulator_create, profile.get());
    complex_vector samples(ofl_profile_symbol_samples(profile.get()));
    complex_vector heard(64);
    ofl_modulate(modulator.get(), sent.data(), 1, samples.data());
    ofl_amplify(amplifier.get(), samples.data(), samples.size(), samples.data());
    ofl_demodulate(modulator.get(), samples.data(), 1, heard.data());

    ofl_receiver_config receiver = ofl_receiver_defaults();
    receiver.algorithm = "iec";
    receiver.iterations = 1;
    ofl_link_config config{};
    config.profile = profile.get();
    config.amplifier = amplifier.get();
    config.receiver = &receiver;
    const auto chain = own(ofl_rx_chain_destroy, ofl_rx_chain_create, &config);
    const auto frame =
        own(ofl_rx_frame_destroy, ofl_rx_frame_create, profile.get(), size_t{1}, "least-squares");
    const complex_vector flat(64, 1);
    const std::vector<float> noise(64, 1e-4F);
    const auto error_from = [&](const ofl_reception *start) {
        const ofl_reception given = {heard.data(), 1, flat.data(), noise.data(), false};
        ofl_packet packet{};
        packet.plan = plan.get();
        ofl_reception result{};
        check(ofl_rx_frame_load(frame.get(), &given, nullptr, 0));
        check(ofl_rx_chain_equalise(chain.get(), frame.get(), &packet, start, &result));
        float worst = 0;
        for (size_t bin = 0; bin < 64; bin++) {
            worst = std::max(worst, std::abs(result.grids[bin] / result.channel[bin] - sent[bin]));
        }
        return worst;
    };

    const complex_vector other_channel(64, std::polar(0.7F, 0.5F));
    complex_vector cleaned(64);
    for (size_t bin = 0; bin < 64; bin++) {
        cleaned[bin] = other_channel[bin] * sent[bin];
    }
    const ofl_reception start = {cleaned.data(), 1, other_channel.data(), noise.data(), false};
    BOOST_TEST(error_from(&start) < 1e-4F);
    BOOST_TEST(error_from(nullptr) > 0.1F);
}

BOOST_AUTO_TEST_SUITE_END()
