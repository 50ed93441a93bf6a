/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

extern "C" {
#include "sync/phase_slope.h"
}

BOOST_AUTO_TEST_SUITE(phase_slope)

BOOST_AUTO_TEST_CASE(the_slope_is_found_under_any_common_phase)
{
    const std::vector<uint32_t> bins = {11, 25, 39, 53};
    const double weight = 1e4;
    const double spread = 2 * (21 * 21 + 7 * 7); /* the squares of the bins about their middle */
    for (const double slope : {-0.05, 0.01}) {
        for (const double common : {0.0, 1.0, -2.0}) {
            complex_vector products(64);
            for (const uint32_t bin : bins) {
                products[bin] = std::polar(weight, common + slope * (bin - 32.0));
            }
            double variance = 0;
            BOOST_CHECK_CLOSE(
                ofl_fit_phase_slope(products.data(), bins.data(), bins.size(), &variance), slope,
                1);
            BOOST_CHECK_CLOSE(variance, 1 / (weight * spread), 0.01); /* Cramer and Rao's bound */
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
