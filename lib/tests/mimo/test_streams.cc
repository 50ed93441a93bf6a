/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

extern "C" {
#include "mimo/steering.h"
#include "modem/spatial_header.h"
}

#include <complex>

namespace
{

/* One symbol from random matrices, at three receive antennas. */
struct stream_scene {
    std::shared_ptr<ofl_profile> profile = preset("wifi");
    ofl_spatial_mapping spatial{};
    complex_vector matrices, grids;
    std::vector<float> noise = std::vector<float>(64, 0.3F);
    ofl_mimo_link link{};

    stream_scene(std::mt19937 &random, size_t antennas)
        : matrices(antennas * 3 * 64), grids(size_t{3} * 64)
    {
        std::normal_distribution<float> normal;
        for (complex_vector *values : {&matrices, &grids}) {
            std::generate(values->begin(), values->end(),
                          [&] { return ofl_complex(normal(random), normal(random)); });
        }
        spatial.antennas = spatial.streams = antennas;
        link.profile = profile.get();
        link.spatial = &spatial;
        link.receivers = 3;
        link.matrices = matrices.data();
        link.amplifier.gain = 1;
        for (size_t to = 0; to < link.receivers; to++) {
            link.antennas[to] = {&grids[64 * to], 1, nullptr, noise.data(), false};
        }
    }

    size_t bin(size_t carrier) const
    {
        return ofl_profile_describe(profile.get())->data_carriers[carrier] + 32;
    }

    /* -log p(y | x), up to a constant. */
    float distance(size_t carrier, ofl_complex first, ofl_complex second) const
    {
        float sum = 0;
        for (size_t to = 0; to < link.receivers; to++) {
            const ofl_complex *paths = &matrices[(bin(carrier) * link.receivers + to) * 2];
            sum += std::norm(grids[64 * to + bin(carrier)] - paths[0] * first - paths[1] * second);
        }
        return sum / noise[0];
    }
};

/* Tries every pair of points. */
float brute_force_soft_bit(const stream_scene &scene, size_t place, size_t bit)
{
    const size_t own_stream = place / 48;
    const size_t carrier = place % 48;
    std::array<const ofl_complex *, 2> points{};
    std::array<size_t, 2> orders{};
    std::array<float, 2> amplitudes{};
    for (size_t stream = 0; stream < 2; stream++) {
        orders[stream] = ofl_plan_bits(scene.link.plan)[48 * stream + carrier];
        amplitudes[stream] = std::sqrt(ofl_plan_power(scene.link.plan)[48 * stream + carrier]);
        check(ofl_constellation(orders[stream], &points[stream]));
    }
    std::array<float, 2> least = {INFINITY, INFINITY};
    for (size_t pair = 0; pair < size_t{1} << (orders[0] + orders[1]); pair++) {
        const std::array labels = {pair >> orders[1], pair % (size_t{1} << orders[1])};
        float &slot = least[(labels[own_stream] >> (orders[own_stream] - 1 - bit)) & 1U];
        slot = std::min(slot, scene.distance(carrier, amplitudes[0] * points[0][labels[0]],
                                             amplitudes[1] * points[1][labels[1]]));
    }
    return least[0] - least[1];
}

} // namespace

BOOST_AUTO_TEST_SUITE(streams)

BOOST_AUTO_TEST_CASE(maximum_likelihood_equals_brute_force)
{
    std::mt19937 random(1);
    stream_scene scene(random, 2);
    bit_vector bits(96);
    std::vector<float> power(96);
    for (size_t i = 0; i < bits.size(); i++) {
        bits[i] = random() % 6;
        power[i] = 0.3F + static_cast<float>(random() % 8) / 4;
    }
    const auto plan = plan_of(bits);
    check(ofl_plan_set_loading(plan.get(), bits.data(), power.data()));
    scene.link.plan = plan.get();
    std::vector<float> soft_bits(ofl_plan_coded_bits(plan.get()));
    ofl_mimo_ml(&scene.link, soft_bits.data());
    auto found = soft_bits.begin();
    for (size_t place = 0; place < bits.size(); place++) {
        for (size_t bit = 0; bit < bits[place]; bit++) {
            BOOST_REQUIRE_SMALL(*found++ - brute_force_soft_bit(scene, place, bit), 2e-3F);
        }
    }
}

/* On a flat channel the gains add up to the matrix's energy, less what quantising loses. */
BOOST_AUTO_TEST_CASE(steering_is_orthonormal_and_collects_the_channels_energy)
{
    std::mt19937 random(2);
    for (size_t antennas = 2; antennas <= OFL_MAX_MIMO_ANTENNAS; antennas++) {
        stream_scene scene(random, antennas);
        float energy = 0;
        for (size_t i = 0; i < scene.matrices.size(); i++) {
            scene.matrices[i] = scene.matrices[i % (3 * antennas)];
            energy += std::norm(scene.matrices[i]) / 64;
        }
        ofl_steering steering{};
        std::vector<double> snr(size_t{4} * 48);
        ofl_steering_design(&scene.link, &steering, snr.data());
        BOOST_TEST(steering.streams == std::min<size_t>(antennas, 3));
        BOOST_TEST(snr[0] > snr[48]);
        BOOST_TEST((snr[0] + snr[48] + snr[96]) * 0.3 / antennas == energy,
                   boost::test_tools::tolerance(0.01));

        complex_vector weights(64 * antennas * steering.streams);
        ofl_steering_expand(scene.profile.get(), &steering, weights.data());
        ofl_complex overlap = 0;
        float norm = 0;
        for (size_t row = 0; row < antennas; row++) {
            overlap +=
                weights[row * steering.streams] * std::conj(weights[row * steering.streams + 1]);
            norm += std::norm(weights[row * steering.streams]);
        }
        BOOST_TEST(std::abs(overlap) < 1e-5F);
        BOOST_TEST(norm * steering.streams == antennas, boost::test_tools::tolerance(1e-5F));
    }
}

BOOST_AUTO_TEST_CASE(a_report_takes_any_bytes_and_reads_back_what_it_accepts)
{
    std::mt19937 random(3);
    const auto profile = preset("wifi");
    std::vector<double> snr(size_t{4} * 48);
    size_t accepted = 0;
    for (size_t length = 0; length < 420; length++) {
        bit_vector bytes(length);
        std::generate(bytes.begin(), bytes.end(), std::ref(random));
        for (unsigned first = 0; first < 64; first++) {
            std::fill_n(bytes.begin(), std::min<size_t>(length, 1), first);
            ofl_mimo_report report{};
            report.snr = snr.data();
            if (ofl_mimo_report_read(profile.get(), bytes.data(), length, 4, &report) == OFL_OK) {
                bit_vector again(OFL_MOST_MIMO_REPORT_BYTES);
                BOOST_TEST(ofl_mimo_report_write(profile.get(), &report, again.data()) == length);
                BOOST_TEST(std::equal(bytes.begin() + 1, bytes.end() - 1, again.begin() + 1));
                accepted++;
            }
        }
    }
    BOOST_TEST(accepted > 4U);
}

BOOST_AUTO_TEST_CASE(a_report_rounds_each_snr_to_the_nearest_quarter_of_a_decibel)
{
    for (int step = 0; step < 100; step++) {
        const double snr_db = -10 + 0.61 * step;
        double snr = std::pow(10, snr_db / 10);
        uint8_t byte = 0;
        ofl_snr_write(&snr, 1, &byte);
        ofl_snr_read(&byte, 1, &snr);
        BOOST_TEST(std::abs(10 * std::log10(snr) - snr_db) < 0.1251);
    }
}

BOOST_AUTO_TEST_CASE(combining_weighs_each_carrier_of_each_antenna_by_its_own_noise)
{
    std::mt19937 random(5);
    stream_scene scene(random, 1);
    std::vector<float> noise(scene.grids.size());
    std::generate(noise.begin(), noise.end(), [&] { return 0.1F * float(1 + random() % 30); });
    std::vector<ofl_reception> antennas;
    for (size_t first = 0; first < noise.size(); first += 64) {
        antennas.push_back({&scene.grids[first], 1, &scene.matrices[first], &noise[first], false});
    }
    complex_vector grid(64);
    complex_vector channel(64);
    std::vector<float> variance(64);
    ofl_reception combined{};
    check(ofl_combine(scene.profile.get(), antennas.data(), antennas.size(), grid.data(),
                      channel.data(), variance.data(), &combined));
    for (size_t bin = 0; bin < 64; bin++) {
        ofl_complex matched = 0;
        float snr = 0;
        for (const ofl_reception &antenna : antennas) {
            matched += std::conj(antenna.channel[bin]) * antenna.grids[bin] / antenna.noise[bin];
            snr += std::norm(antenna.channel[bin]) / antenna.noise[bin];
        }
        BOOST_CHECK_SMALL(std::abs(grid[bin] - matched / snr), 1e-5F);
        BOOST_CHECK_CLOSE(variance[bin], 1 / snr, 1e-3);
    }
}

BOOST_AUTO_TEST_CASE(a_spatial_header_takes_any_bits_and_writes_back_what_it_accepts)
{
    std::mt19937 random(4);
    const auto profile = preset("wifi");
    ofl_spatial_header header{};
    size_t accepted = 0;
    for (size_t trial = 0; trial < 500; trial++) {
        const bit_vector bits = random_bits(random, random() % 2000);
        size_t count = bits.size();
        if (ofl_spatial_header_read(&header, profile.get(), bits.data(), &count) == OFL_OK) {
            bit_vector again(count);
            BOOST_TEST(ofl_spatial_header_write(&header, profile.get(), again.data()) == count);
            BOOST_TEST(std::equal(again.begin(), again.end(), bits.begin()));
            accepted++;
        }
    }
    ofl_spatial_header_release(&header);
    BOOST_TEST(accepted > 100U);
}

/* From descriptions that noise corrupts, to frames that arrive. */
BOOST_AUTO_TEST_CASE(every_scheme_crosses_samples_and_amplifiers)
{
    const auto antenna = preset("wifi");
    const auto amplifier = amplifier_of("limiter", 4);
    for (const std::string &scheme : names_of(ofl_mimo_scheme_name_at)) {
        const size_t streams = scheme == "alamouti" ? 1 : 2;
        const auto profile =
            own(ofl_profile_destroy, ofl_stream_profile_create, antenna.get(), streams);
        ofl_simulator_config config = ofl_simulator_defaults();
        config.profile = profile.get();
        config.amplifier = amplifier.get();
        config.channel.model = "tgn-b";
        config.channel.tx_antennas = scheme == "multiplexing" ? 2 : 3;
        config.channel.rx_antennas = 2;
        config.loading.total_bits = 96 * streams;
        config.receiver.algorithm = "iec";
        config.payload_bytes = 61;
        config.domain = "samples";
        config.mimo = scheme.c_str();
        config.detector = "ml";
        const auto simulator = own(ofl_simulator_destroy, ofl_simulator_create, &config);
        ofl_frame_result result{};
        for (int snr_db = -6; snr_db <= 20; snr_db++) {
            check(ofl_simulate_frame(simulator.get(), snr_db, snr_db + 6, &result));
        }
        BOOST_TEST(result.bit_errors == 0U);
    }
}

BOOST_AUTO_TEST_SUITE_END()
