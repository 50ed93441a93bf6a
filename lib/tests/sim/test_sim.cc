/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <ofdmlab/internal/sim.h>

#include <ofdmlab/internal/loading.h>

#include <array>
#include <map>

BOOST_AUTO_TEST_SUITE(sim)

static ofl_simulator_config link_of(const ofl_profile *profile, const ofl_amplifier *amplifier)
{
    ofl_simulator_config config = ofl_simulator_defaults();
    config.profile = profile;
    config.amplifier = amplifier;
    config.loading.total_bits = 2 * ofl_profile_describe(profile)->data_count;
    config.payload_bytes = 60;
    return config;
}

/* 6400 uncoded bits in 64-QAM, where an amplifier's distortion causes errors. */
static ofl_simulator_config fragile_link(const ofl_profile *profile, const ofl_amplifier *amplifier)
{
    ofl_simulator_config config = link_of(profile, amplifier);
    config.loading.total_bits = 6 * ofl_profile_describe(profile)->data_count;
    config.loading.code = "none";
    config.payload_bytes = 800;
    return config;
}

static auto simulator_of(const ofl_simulator_config &config)
{
    return own(ofl_simulator_destroy, ofl_simulator_create, &config);
}

static uint32_t errors_in(const std::shared_ptr<ofl_simulator> &simulator, double snr_db,
                          uint64_t frame = 0)
{
    ofl_frame_result result{};
    check(ofl_simulate_frame(simulator.get(), snr_db, frame, &result));
    return result.bit_errors;
}

/* The share of the errors of "none" that a receiver may leave. Those that follow their papers to
 * the letter promise nothing behind a soft amplifier, and little behind a limiter. */
static double share_left(const std::string &receiver, const std::string &model)
{
    const bool is_plain = receiver == "bpdn" || receiver == "plain-dar" || receiver == "quasi-ml";
    if (is_plain) {
        return model == "limiter" ? 0.7 : INFINITY;
    }
    return receiver == "none" ? 1 : receiver == "cs" || receiver == "dar" ? 0.6 : 0.2;
}

BOOST_AUTO_TEST_CASE(every_receiver_mends_the_errors_that_every_amplifier_causes)
{
    for (const size_t oversampling : {1, 2}) {
        const auto profile = preset("pilots10", oversampling);
        for (const auto &[model, backoff_db] : std::map<std::string, double>{
                 {"linear", 0}, {"limiter", 3.5}, {"rapp", 4}, {"saleh", 6}}) {
            const auto amplifier = amplifier_of(model, backoff_db);
            ofl_simulator_config config = fragile_link(profile.get(), amplifier.get());
            config.channel.model = "exponential";
            const uint32_t unmended = errors_in(simulator_of(config), 300);
            BOOST_TEST((model == "linear" ? unmended == 0 : unmended > 15), model);
            for (const std::string &receiver : names_of(ofl_receiver_name_at)) {
                config.receiver.algorithm = receiver.c_str();
                const auto simulator = simulator_of(config);
                const double most = unmended > 0 ? share_left(receiver, model) * unmended : 0;
                BOOST_TEST_CONTEXT(model << " with " << receiver << ", x" << oversampling)
                {
                    BOOST_TEST(errors_in(simulator, 300) <= most);
                    BOOST_TEST(std::abs(errors_in(simulator, -100) / 6400.0 - 0.5) < 0.03);
                }
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(every_receiver_mends_errors_with_every_kind_of_knowledge_on_three_antennas)
{
    const auto profile = preset("pilots10");
    const auto amplifier = amplifier_of("limiter", 3);
    using choice = std::array<const char *, 4>;
    for (const choice &row : {choice{"perfect", "perfect", "joint", "linear-scaling"},
                              choice{"perfect", "perfect", "separate", "optimal-clipping"},
                              choice{"estimated", "learned", "joint", "none"},
                              choice{"estimated", "perfect", "separate", "none"},
                              choice{"pilots", "perfect", "joint", "none"}}) {
        ofl_simulator_config config = fragile_link(profile.get(), amplifier.get());
        config.channel.model = "equal-taps";
        config.receiver.decoder_passes = 2;
        config.receive_antennas = 3;
        config.channel_knowledge = row[0];
        config.amplifier_knowledge = row[1];
        config.combining = row[2];
        config.papr.algorithm = row[3];
        config.papr.clip_db = 7;
        const uint32_t unmended = errors_in(simulator_of(config), 45);
        BOOST_TEST(unmended > 100U);
        for (const std::string &receiver : names_of(ofl_receiver_name_at)) {
            config.receiver.algorithm = receiver.c_str();
            const auto simulator = simulator_of(config);
            /* On ten pilots, basis pursuit finds little. */
            const double share = receiver == "bpdn" ? 1.05 : share_left(receiver, "limiter");
            BOOST_TEST_CONTEXT(receiver << ", " << row[0] << ", " << row[2] << ", " << row[3])
            {
                BOOST_TEST(errors_in(simulator, 45) <= share * unmended);
                BOOST_TEST(std::abs(errors_in(simulator, -100) / 6400.0 - 0.5) < 0.03);
                BOOST_TEST(errors_in(simulator, 300) < 640U, "the arithmetic breaks down");
            }
        }
    }
}

/* QPSK on three Rayleigh branches: Proakis's closed form for maximal-ratio combining. */
BOOST_AUTO_TEST_CASE(either_order_of_combining_gains_from_all_three_antennas)
{
    const double snr_db = 3;
    const double per_bit = std::pow(10, snr_db / 10) / 2;
    const double single = (1 - std::sqrt(per_bit / (1 + per_bit))) / 2;
    const double theory =
        std::pow(single, 3) * (1 + 3 * (1 - single) + 6 * std::pow(1 - single, 2));

    const auto profile = preset("pilots10");
    const auto amplifier = amplifier_of("linear", 0);
    for (const char *combining : {"joint", "separate"}) {
        ofl_simulator_config config = link_of(profile.get(), amplifier.get());
        config.loading.code = "none";
        config.channel.model = "independent";
        config.receiver.algorithm = "iec";
        config.receive_antennas = 3;
        config.combining = combining;
        const auto simulator = simulator_of(config);
        const uint64_t frames = 200;
        double errors = 0;
        for (uint64_t frame = 0; frame < frames; frame++) {
            errors += errors_in(simulator, snr_db, frame);
        }
        const double ber = errors / double(frames * 8 * config.payload_bytes);
        BOOST_TEST(ber == theory, boost::test_tools::tolerance(0.1));
    }
}

BOOST_AUTO_TEST_CASE(every_loader_works_on_every_profile)
{
    const auto amplifier = amplifier_of("linear", 0);
    for (const std::string &name : names_of(ofl_profile_name_at)) {
        const auto profile = preset(name);
        for (const std::string &loader : names_of(ofl_loader_name_at)) {
            ofl_simulator_config config = link_of(profile.get(), amplifier.get());
            config.channel.model = "equal-taps";
            config.loading.algorithm = loader.c_str();
            config.loading.code = name == "wifi" ? "auto" : "conv-1/2"; /* wide ones are slow */
            config.loading.target_ber = 1e-7;
            config.loading.target_fer = 1e-4;
            config.loading.total_bits = 0;
            config.loading.rate = ofl_loader_takes_budget(loader.c_str()) ? 1 : 0;
            BOOST_TEST(errors_in(simulator_of(config), 30) == 0U, loader << " on " << name);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_frame_does_not_depend_on_those_before_it)
{
    const auto profile = preset("wifi");
    const auto amplifier = amplifier_of("limiter", 2);
    ofl_simulator_config config = link_of(profile.get(), amplifier.get());
    config.channel.model = "independent";
    config.loading.algorithm = "min-ber";
    config.receiver.algorithm = "iec";
    const auto simulator = simulator_of(config);
    for (uint64_t frame = 0; frame < 5; frame++) {
        const uint32_t errors = errors_in(simulator, 0, frame);
        BOOST_TEST(errors > 0U);
        BOOST_TEST(errors == errors_in(simulator_of(config), 0, frame));
    }
}

/* The loader changes the code from frame to frame, and the run is longer than a batch. */
BOOST_AUTO_TEST_CASE(frames_that_are_decoded_together_come_out_as_they_do_alone)
{
    const auto profile = preset("wifi");
    const auto amplifier = amplifier_of("linear", 0);
    ofl_simulator_config config = link_of(profile.get(), amplifier.get());
    config.channel.model = "exponential";
    config.payload_bytes = 12;
    config.loading.algorithm = "min-ber";
    config.loading.total_bits = 0;
    config.loading.rate = 1.5;
    for (const char *code : {"turbo-1/2", "ldpc-1/2", "auto-turbo"}) {
        config.loading.code = code;
        const auto together = simulator_of(config);
        config.harq = "chase"; /* which decodes each frame at once */
        config.harq_rounds = 1;
        const auto alone = simulator_of(config);
        config.harq = nullptr;
        std::vector<ofl_frame_result> results(140);
        check(ofl_simulate_frames(together.get(), 3, 7, results.size(), results.data()));
        size_t failures = 0;
        for (size_t i = 0; i < results.size(); i++) {
            BOOST_TEST(results[i].bit_errors == errors_in(alone, 3, 7 + i), code << " " << i);
            failures += results[i].bit_errors > 0 ? 1 : 0;
        }
        BOOST_TEST((failures > 10 && failures < 130), code << " " << failures);
    }
}

BOOST_AUTO_TEST_SUITE_END()
