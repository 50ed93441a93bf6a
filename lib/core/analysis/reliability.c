/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/reliability.h"

#include "analysis/neighbours.h"
#include "base/maths.h"
#include "waveform/constellation.h"
#include "waveform/plan.h"

/* The nearest neighbours' share is taken out first, so that the exponent outlives an underflow. */
static ofl_reliability reliability_of(const ofl_neighbours *neighbours, double separation)
{
    const double negligible = 14; /* exp(-14) is a millionth */
    const double nearest = separation * neighbours->squared_distance[0] / 4;
    double sum = neighbours->weight[0];
    double excess = 0;
    for (size_t i = 1; i < neighbours->count; i++) {
        const double farther = separation * neighbours->squared_distance[i] / 4 - nearest;
        if (farther > negligible) {
            break;
        }
        const double share = neighbours->weight[i] * exp(-farther);
        sum += share;
        excess += share * farther;
    }
    /* In a cross, neighbours tie, and their bounds could add up to more than certainty. */
    return (ofl_reliability){fmin(sum * exp(-nearest), 1), nearest + excess / sum};
}

void ofl_place_reliability(const ofl_plan *plan, const double *snr, ofl_reliability *places)
{
    for (size_t i = 0; i < plan->carriers; i++) {
        const size_t order = plan->bits[i];
        const double separation =
            ofl_qam_squared_distance(ofl_qam_of(order)) * plan->power[i] * snr[i];
        for (size_t bit = 0; bit < order; bit++) {
            *places++ = reliability_of(ofl_neighbours_of_bit(order, bit), separation);
        }
    }
}

size_t ofl_pair_corrections(const ofl_plan *plan, const double *snr, const ofl_reliability *places,
                            ofl_place_pair *pairs)
{
    size_t count = 0;
    uint32_t start = 0;
    for (size_t i = 0; i < plan->carriers; start += plan->bits[i++]) {
        const ofl_qam *qam = ofl_qam_of(plan->bits[i]);
        const double separation = ofl_qam_squared_distance(qam) * plan->power[i] * snr[i];
        for (uint32_t second = 1; second < qam->bits; second++) {
            const bool own_axis = !qam->is_cross && second >= qam->in_phase_bits;
            for (uint32_t first = own_axis ? qam->in_phase_bits : 0; first < second; first++) {
                const ofl_reliability *a = &places[start + first];
                const ofl_reliability *b = &places[start + second];
                const ofl_reliability both =
                    reliability_of(ofl_neighbours_of_pair(qam->bits, first, second), separation);
                if (both.bound < a->bound * b->bound) {
                    pairs[count++] =
                        (ofl_place_pair){{start + first, start + second},
                                         {both.bound / (a->bound * b->bound),
                                          fmax(both.exponent - a->exponent - b->exponent, 0)}};
                }
            }
        }
    }
    return count;
}
