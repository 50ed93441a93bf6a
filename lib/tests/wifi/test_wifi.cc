/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <ofdmlab/internal/modem_wifi.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace
{

constexpr std::array<long, 8> wifi_rates = {6, 9, 12, 18, 24, 36, 48, 54};

struct wifi_air {
    std::shared_ptr<ofl_wifi_transmitter> transmitter =
        own(ofl_wifi_transmitter_destroy, ofl_wifi_transmitter_create, 1L);
    std::mt19937 random{1};
    complex_vector samples;

    /* Appends a frame of random bytes, or its first `most` samples. */
    bit_vector send(long rate, size_t bytes, size_t most = SIZE_MAX)
    {
        bit_vector psdu(bytes);
        std::generate(psdu.begin(), psdu.end(), std::ref(random));
        if (bytes > OFL_WIFI_CHECKSUM_BYTES) {
            ofl_wifi_append_checksum(psdu.data(), bytes - OFL_WIFI_CHECKSUM_BYTES);
        }
        const ofl_complex *frame = nullptr;
        size_t count = 0;
        check(ofl_wifi_transmit(transmitter.get(), rate, psdu.data(), bytes, &frame, &count));
        samples.insert(samples.end(), frame, frame + std::min(count, most));
        return psdu;
    }

    /* Overwrites a stretch with random bit patterns, zeros, a constant or a louder self. */
    void damage()
    {
        const size_t first = random() % samples.size();
        const size_t end = std::min<size_t>(first + 1 + random() % 200, samples.size());
        const size_t kind = random() % 4;
        const float level = std::pow(10.0F, static_cast<float>(random() % 70) - 35);
        for (size_t i = first; i < end; i++) {
            const std::array<uint32_t, 2> words = {uint32_t(random()), uint32_t(random())};
            std::array<float, 2> parts{};
            std::memcpy(parts.data(), words.data(), sizeof parts);
            samples[i] = std::array<ofl_complex, 4>{
                {{parts[0], parts[1]}, 0, level, level * samples[i]}}[kind];
        }
    }
};

struct wifi_heard {
    std::vector<bit_vector> good;
    std::vector<uint64_t> starts; /* of failed frames too */
    ofl_wifi_counts counts;
};

wifi_heard wifi_listen(const complex_vector &samples, size_t chunk)
{
    const auto receiver = own(ofl_wifi_receiver_destroy, ofl_wifi_receiver_create);
    wifi_heard heard;
    const auto read = [&] {
        const ofl_wifi_frame *frame = nullptr;
        for (check(ofl_wifi_receiver_read(receiver.get(), &frame)); frame != nullptr;
             check(ofl_wifi_receiver_read(receiver.get(), &frame))) {
            BOOST_TEST(
                std::isfinite(frame->snr_db + frame->carrier_offset + frame->clock_offset_ppm));
            heard.starts.push_back(frame->start);
            if (frame->crc_ok) {
                heard.good.emplace_back(frame->psdu, frame->psdu + frame->psdu_bytes);
            }
        }
    };
    for (size_t taken = 0; taken < samples.size(); read()) {
        taken += ofl_wifi_receiver_write(receiver.get(), &samples[taken],
                                         std::min(chunk, samples.size() - taken));
    }
    ofl_wifi_receiver_finish(receiver.get());
    read();
    heard.counts = ofl_wifi_receiver_counts(receiver.get());
    return heard;
}

} // namespace

BOOST_AUTO_TEST_SUITE(wifi)

BOOST_AUTO_TEST_CASE(every_rate_and_padding_arrives_however_the_stream_is_cut)
{
    wifi_air air;
    std::vector<bit_vector> sent;
    std::vector<uint64_t> starts;
    for (const long rate : wifi_rates) {
        for (size_t bytes = 5; bytes <= 33; bytes++) {
            starts.push_back(air.samples.size());
            sent.push_back(air.send(rate, bytes == 33 ? size_t{OFL_WIFI_MAX_PSDU_BYTES} : bytes));
            air.samples.resize(air.samples.size() - 1 + bytes % 18);
        }
    }
    for (const size_t chunk : {1, 7, 4096, 1 << 30}) {
        const wifi_heard heard = wifi_listen(air.samples, chunk);
        BOOST_TEST((heard.good == sent));
        BOOST_TEST(heard.starts == starts);
    }
}

BOOST_AUTO_TEST_CASE(a_false_length_swallows_no_frame)
{
    wifi_air air;
    air.send(6, OFL_WIFI_MAX_PSDU_BYTES, 700);
    const std::vector<bit_vector> sent = {air.send(54, 100), air.send(12, 14)};
    const wifi_heard heard = wifi_listen(air.samples, 1000);
    BOOST_TEST((heard.good == sent));
    BOOST_TEST(heard.counts.failed_frames == 1);
}

BOOST_AUTO_TEST_CASE(a_flood_of_false_lengths_takes_bounded_work)
{
    wifi_air air;
    air.send(6, OFL_WIFI_MAX_PSDU_BYTES, 400);
    const complex_vector header = air.samples;
    for (size_t i = 1; i < 270; i++) {
        air.samples.insert(air.samples.end(), header.begin(), header.end());
    }
    const ofl_wifi_counts counts = wifi_listen(air.samples, 4096).counts;
    BOOST_TEST(counts.failed_frames + counts.newer_frames == 5);
}

BOOST_AUTO_TEST_CASE(fuzzed_streams_give_only_frames_that_were_sent)
{
    wifi_air air;
    size_t good = 0;
    size_t failed = 0;
    for (size_t round = 0; round < 60; round++) {
        air.samples.clear();
        std::vector<bit_vector> sent;
        for (size_t frame = 0; frame < 8; frame++) {
            const size_t most = air.random() % 4 == 0 ? 1 + air.random() % 900 : SIZE_MAX;
            sent.push_back(air.send(wifi_rates[air.random() % 8], 1 + air.random() % 60, most));
            air.damage();
        }
        const wifi_heard heard = wifi_listen(air.samples, 1 + air.random() % 5000);
        for (const bit_vector &psdu : heard.good) {
            BOOST_TEST(std::count(sent.begin(), sent.end(), psdu) == 1);
        }
        good += heard.counts.good_frames;
        failed += heard.counts.failed_frames;
    }
    BOOST_TEST(good > 100);
    BOOST_TEST(failed > 30);
}

BOOST_AUTO_TEST_CASE(bad_settings_are_refused)
{
    wifi_air air;
    ofl_wifi_transmitter *transmitter = nullptr;
    BOOST_TEST(refused(ofl_wifi_transmitter_create(0, &transmitter), "seed is 0"));
    BOOST_TEST(refused(ofl_wifi_check_rate(11), "rate is 11"));
    BOOST_CHECK_THROW(air.send(6, 0), std::invalid_argument);
    BOOST_CHECK_THROW(air.send(6, OFL_WIFI_MAX_PSDU_BYTES + 1), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(a_pcap_record_begins_with_seconds_and_microseconds)
{
    ofl_wifi_frame frame{};
    frame.start = 23456789;
    bit_vector record(OFL_WIFI_PCAP_MOST_RECORD_BYTES);
    ofl_wifi_pcap_record(&frame, 10e6, record.data());
    record.resize(8);
    BOOST_TEST(record == bit_vector({2, 0, 0, 0, 0x4e, 0x46, 0x05, 0})); /* 345678 is 0x5464e */
}

BOOST_AUTO_TEST_SUITE_END()
