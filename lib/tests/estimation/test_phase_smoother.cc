/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

extern "C" {
#include "estimation/phase_smoother.h"
}

BOOST_AUTO_TEST_SUITE(phase_smoother)

/* At the likeliest walk, each phase is pulled as hard by its own sample as by its neighbours. */
BOOST_AUTO_TEST_CASE(the_walk_solves_the_normal_equations)
{
    std::mt19937 random(1);
    std::uniform_real_distribution<float> uniform(0, 1);
    const float step_variance = 0.01F;
    const size_t count = 20;
    std::vector<float> information(count);
    std::vector<float> shown(count);
    std::vector<float> phases(count);
    for (size_t i = 0; i < count; i++) {
        information[i] = i % 7 == 3 ? 0 : 200 * uniform(random);
        shown[i] = uniform(random) - 0.3F;
        phases[i] = information[i] * shown[i];
    }
    ofl_smooth_phase(std::vector(information).data(), phases.data(), count, step_variance);
    for (size_t i = 0; i < count; i++) {
        const float from_before = i > 0 ? (phases[i - 1] - phases[i]) / step_variance : 0;
        /* The last one has a prior of one radian in place of a neighbour. */
        const float from_after =
            i + 1 < count ? (phases[i + 1] - phases[i]) / step_variance : -phases[i];
        BOOST_CHECK_SMALL(information[i] * (shown[i] - phases[i]) + from_before + from_after,
                          1e-3F);
    }
}

BOOST_AUTO_TEST_SUITE_END()
