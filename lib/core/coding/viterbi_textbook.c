/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Viterbi's algorithm: of all paths into a state, only the best can be part of the best codeword.
 */
#include "coding/textbook.h"

#include "base/error.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

static double branch_metric(const ofl_trellis *trellis, unsigned branch, const float *llrs)
{
    double metric = 0;
    for (unsigned output = 0; output < trellis->outputs; output++) {
        metric += (trellis->labels[branch] >> output) & 1U ? llrs[output] : 0;
    }
    return metric;
}

ofl_status ofl_viterbi_textbook(const ofl_trellis *trellis, const float *llrs, size_t info_bits,
                                uint8_t *bits)
{
    const size_t steps = info_bits + trellis->memory;
    uint16_t(*survivors)[OFL_MAX_STATES] = ofl_allocate(steps, sizeof *survivors);
    if (!survivors) {
        return OFL_FAIL_MEMORY();
    }

    /* The encoder starts in state 0. */
    double metrics[OFL_MAX_STATES];
    for (unsigned state = 0; state < OFL_MAX_STATES; state++) {
        metrics[state] = state == 0 ? 0 : -INFINITY;
    }

    /* Add, compare, select: two branches enter each state, and the better one survives. */
    for (size_t step = 0; step < steps; step++, llrs += trellis->outputs) {
        double next[OFL_MAX_STATES];
        for (unsigned state = 0; state < trellis->states; state++) {
            const unsigned a = state, b = state + trellis->states;
            const double by_a = metrics[a >> 1] + branch_metric(trellis, a, llrs);
            const double by_b = metrics[b >> 1] + branch_metric(trellis, b, llrs);
            next[state] = fmax(by_a, by_b);
            survivors[step][state] = (uint16_t)(by_a > by_b ? a : b);
        }
        memcpy(metrics, next, trellis->states * sizeof *next);
    }

    /* Trace back from state 0, to which the tail has led. */
    unsigned state = 0;
    for (size_t step = steps; step-- > 0;) {
        const unsigned branch = survivors[step][state];
        if (step < info_bits) {
            bits[step] = branch & 1U;
        }
        state = branch >> 1;
    }
    ofl_free(survivors);
    return OFL_OK;
}
