/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

extern "C" {
#include "coding/rate_matching.h"
#include "ht_forger.h"
#include "wifi/aggregate.h"
}

#include <ofdmlab/internal/modem_wifi.h>

#include <array>

namespace
{

bit_vector ht_aggregate(std::mt19937 &random, size_t mpdus)
{
    bit_vector psdu(OFL_HT_MAX_PSDU_BYTES);
    size_t bytes = 0;
    for (size_t i = 0; i < mpdus; i++) {
        bit_vector mpdu(5 + random() % 90);
        std::generate(mpdu.begin(), mpdu.end(), std::ref(random));
        ofl_wifi_append_checksum(mpdu.data(), mpdu.size() - OFL_WIFI_CHECKSUM_BYTES);
        check(ofl_ht_aggregate(mpdu.data(), mpdu.size(), psdu.data(), &bytes));
    }
    return {psdu.begin(), psdu.begin() + static_cast<ptrdiff_t>(bytes)};
}

ofl_aggregate_reader ht_read_all(const bit_vector &psdu, size_t *good)
{
    ofl_aggregate_reader reader{};
    reader.psdu = psdu.data();
    reader.psdu_bytes = psdu.size();
    *good = 0;
    for (ofl_mpdu mpdu{}; ofl_aggregate_next(&reader, &mpdu);) {
        BOOST_REQUIRE(mpdu.first + mpdu.bytes <= psdu.size());
        *good += mpdu.crc_ok ? 1 : 0;
    }
    return reader;
}

bit_vector random_ht_fields(std::mt19937 &random)
{
    bit_vector bits = random_bits(random, HT_FIELD_BITS);
    for (const size_t rare : {5, 6, 7, 17, 18, 19, 20, 21, 22, 23, 29}) { /* or few would be read */
        bits[rare] &= random() % 8 == 0 ? 1 : 0;
    }
    return bits;
}

} // namespace

BOOST_AUTO_TEST_SUITE(ht)

/* The values are those of the TGn generator and of MATLAB's WLAN Toolbox, which agree. */
BOOST_AUTO_TEST_CASE(rate_matching_follows_the_standard)
{
    struct row {
        const char *code;
        size_t bytes, step, blocks, block_length, coded_bits;
    };
    for (const row &each :
         {row{"ldpc-3/4", 16, 208, 1, 648, 416}, row{"ldpc-2/3", 41, 312, 1, 648, 624},
          row{"ldpc-3/4", 105, 104, 1, 1296, 1248}, row{"ldpc-2/3", 96, 624, 1, 1296, 1248},
          row{"ldpc-3/4", 153, 104, 1, 1944, 1768}, row{"ldpc-5/6", 149, 624, 1, 1944, 1872},
          row{"ldpc-3/4", 192, 208, 2, 1296, 2288}, row{"ldpc-2/3", 202, 624, 2, 1296, 2496},
          row{"ldpc-3/4", 250, 208, 2, 1944, 2912}, row{"ldpc-3/4", 307, 208, 2, 1944, 3328},
          row{"ldpc-3/4", 1125, 208, 7, 1944, 12272}, row{"ldpc-1/2", 572, 104, 5, 1944, 9256},
          row{"ldpc-5/6", 31, 624, 1, 1296, 624}, row{"ldpc-3/4", 103, 416, 1, 1944, 1248}}) {
        const ofl_rate_matching found =
            ofl_match_rate(code_named(each.code), 16 + 8 * each.bytes, each.step);
        BOOST_TEST(found.blocks == each.blocks);
        BOOST_TEST(found.block_length == each.block_length);
        BOOST_TEST(found.coded_bits == each.coded_bits);
    }
}

BOOST_AUTO_TEST_CASE(the_copies_of_a_repeated_bit_add_up)
{
    std::mt19937 random(1);
    const ofl_code *code = code_named("ldpc-1/2");
    const size_t length = 648;
    const ofl_rate_matching twice = {1, length, 2 * length};
    const auto codec = own(ofl_codec_destroy, ofl_codec_create);
    const bit_vector sent = random_bits(random, length / 2);
    bit_vector coded(twice.coded_bits);
    check(ofl_encode_matched(codec.get(), code, &twice, sent.data(), sent.size(), coded.data()));

    /* Either copy alone has half of its signs wrong. */
    std::vector<float> soft_bits(coded.size());
    for (size_t i = 0; i < coded.size(); i++) {
        const bool is_wrong = i % 2 == i / length;
        soft_bits[i] = (coded[i] != 0 ? 1.0F : -1.0F) * (is_wrong ? -2.0F : 6.0F);
    }
    bit_vector found(sent.size());
    check(ofl_decode_matched(codec.get(), code, &twice, soft_bits.data(), found.size(),
                             found.data()));
    BOOST_TEST(found == sent);
}

BOOST_AUTO_TEST_CASE(each_damaged_byte_costs_an_aggregate_one_mpdu_at_most)
{
    std::mt19937 random(1);
    for (size_t trial = 0; trial < 2000; trial++) {
        const size_t mpdus = 1 + random() % 8;
        const size_t blows = random() % 4;
        bit_vector psdu = ht_aggregate(random, mpdus);
        for (size_t blow = 0; blow < blows; blow++) {
            psdu[random() % psdu.size()] = random();
        }
        size_t good = 0;
        const bool is_damaged = ht_read_all(psdu, &good).is_damaged;
        BOOST_REQUIRE(good + blows >= mpdus && good <= mpdus && is_damaged == (good < mpdus));
        psdu.resize(random() % psdu.size());
        psdu.shrink_to_fit();
        ht_read_all(psdu, &good);
    }
}

BOOST_AUTO_TEST_CASE(an_aggregate_of_nothing_but_false_lengths_costs_bounded_work)
{
    bit_vector psdu(OFL_HT_MAX_PSDU_BYTES);
    size_t bytes = 0;
    check(ofl_ht_aggregate(bit_vector(4000).data(), 4000, psdu.data(), &bytes));
    for (size_t i = 4; i < psdu.size(); i++) {
        psdu[i] = psdu[i % 4];
    }
    size_t good = 0;
    BOOST_TEST(ht_read_all(psdu, &good).checked_bytes < 6 * psdu.size());
    BOOST_TEST(good == 0U);
}

BOOST_AUTO_TEST_CASE(forged_headers_hide_no_later_frame)
{
    std::mt19937 random(2);
    const auto transmitter = own(ofl_wifi_transmitter_destroy, ofl_wifi_transmitter_create, 1L);
    constexpr size_t pairs = 80;
    complex_vector samples;
    for (size_t i = 0; i < 2 * pairs; i++) {
        const bit_vector psdu = ht_aggregate(random, 1);
        const ofl_ht_mode mode = {static_cast<long>(i / 2 % 8), i % 3 == 0, i % 5 == 0, 0, true};
        const ofl_complex *frame = nullptr;
        size_t count = 0;
        check(ofl_wifi_transmit_ht(transmitter.get(), &mode, psdu.data(), psdu.size(), &frame,
                                   &count));
        samples.insert(samples.end(), frame, frame + count);
        if (i % 2 == 0) {
            const bit_vector fields = random_ht_fields(random);
            check(forge_ht_signal(fields.data(), &samples[samples.size() - count]));
        }
        samples.resize(samples.size() + 700);
    }
    ofl_wifi_receiver_config config = ofl_wifi_receiver_defaults();
    config.standard = "802.11n";
    config.antennas = 4;
    const auto receiver = own(ofl_wifi_receiver_destroy, ofl_wifi_receiver_create_with, &config);
    const auto drain = [&] {
        const ofl_wifi_frame *frame = nullptr;
        do {
            check(ofl_wifi_receiver_read(receiver.get(), &frame));
        } while (frame != nullptr);
    };
    for (size_t done = 0; done < samples.size(); drain()) {
        done +=
            ofl_wifi_receiver_write(receiver.get(), &samples[done],
                                    std::min<size_t>(samples.size() - done, 1 + random() % 9000));
    }
    ofl_wifi_receiver_finish(receiver.get());
    drain();
    const ofl_wifi_counts counts = ofl_wifi_receiver_counts(receiver.get());
    BOOST_TEST(counts.good_frames >= pairs);
    BOOST_TEST(counts.failed_frames > 10U);
    BOOST_TEST(counts.newer_frames > 10U);
}

BOOST_AUTO_TEST_SUITE_END()
