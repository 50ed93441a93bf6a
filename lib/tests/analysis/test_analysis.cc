/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

#include <ofdmlab/internal/analysis.h>

#include <boost/math/distributions/normal.hpp>

BOOST_AUTO_TEST_SUITE(analysis)

static double tail(double x)
{
    return boost::math::cdf(boost::math::normal(), -x);
}

BOOST_AUTO_TEST_CASE(the_bound_for_bpsk_is_the_textbook_sum)
{
    std::vector<ofl_spectrum_line> lines(18);
    check(ofl_distance_spectrum(code_named("conv-1/2"), 17, lines.data()));
    for (const double snr : {1.0, 2.0, 8.0}) {
        double expected = 0;
        for (size_t weight = 1; weight < lines.size(); weight++) {
            expected += lines[weight].information_weight * tail(std::sqrt(2.0 * weight * snr));
        }
        ofl_prediction prediction{};
        check(ofl_predict(plan_of({1}, "conv-1/2").get(), &snr, nullptr, &prediction));
        BOOST_CHECK_CLOSE(prediction.ber, expected, 1);
    }
}

BOOST_AUTO_TEST_CASE(the_interval_covers_the_truth_when_errors_come_in_bursts)
{
    std::mt19937 random(1);
    const double truth = 0.05 * 50.5 / 1000;
    int covered = 0;
    for (int trial = 0; trial < 1000; trial++) {
        ofl_tally tally{};
        for (int frame = 0; frame < 1000; frame++) {
            ofl_tally_add(&tally, 1000, random() % 20 == 0 ? 1 + random() % 100 : 0);
        }
        double low = 0;
        double high = 0;
        ofl_tally_interval(&tally, &low, &high);
        covered += low <= truth && truth <= high ? 1 : 0;
    }
    BOOST_TEST(covered > 925);
    BOOST_TEST(covered < 975);
}

/* Frames with error rates of 0.2 and 0.4 by turns: their mean has a deviation of 0.1 / sqrt(n). */
BOOST_AUTO_TEST_CASE(the_interval_follows_the_scatter_of_frames_at_a_high_error_rate)
{
    ofl_tally tally{};
    for (int frame = 0; frame < 400; frame++) {
        ofl_tally_add(&tally, 1000, frame % 2 == 0 ? 200 : 400);
    }
    double low = 0;
    double high = 0;
    ofl_tally_interval(&tally, &low, &high);
    BOOST_CHECK_CLOSE((high + low) / 2, 0.3, 0.1);
    BOOST_CHECK_CLOSE((high - low) / 2, 1.96 * 0.1 / std::sqrt(400), 1);
}

BOOST_AUTO_TEST_SUITE_END()
