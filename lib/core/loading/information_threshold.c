/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What each family of codes needs. A block fails when the information that it happens to get, a
 * normal variable, is less than its rate plus a gap. The gaps are fitted to simulation. */
#include "base/error.h"
#include "base/maths.h"
#include "coding/code.h"
#include "coding/ldpc.h"
#include "coding/turbo.h"
#include "loading/information.h"

bool ofl_loads_by_information(const ofl_code *code)
{
    return code->family == &ofl_turbo_family || code->family == &ofl_ldpc_family;
}

/* The inverse of the normal tail, by bisection. */
static double deviations_for(double chance)
{
    double low = -8;
    double high = 16;
    while (high - low > 1e-3) {
        const double middle = (low + high) / 2;
        *(ofl_normal_tail(middle) > chance ? &low : &high) = middle;
    }
    return high;
}

double ofl_information_needed(const ofl_code *code, size_t frame_bits, double fer)
{
    const size_t bits = frame_bits > 0 ? frame_bits : OFL_USUAL_FRAME_BITS;
    const double length = (double)ofl_code_length(code, bits);
    const double rate = (double)bits / length;
    double block_bits = OFL_LDPC_MAX_LENGTH * code->rate;
    double gap = 0.05; /* bits of information per coded bit, at rate 1/2 */
    if (code->family == &ofl_turbo_family) {
        const ofl_turbo *turbo = code->parameters;
        block_bits = (double)turbo->max_block;
        gap = turbo->constituent.memory == 3 ? 0.05 : 0.07; /* LTE's code, or Zheng's */
    }
    const double blocks = ceil((double)bits / block_bits);
    const double middle = rate + gap * sqrt(4 * rate * (1 - rate));
    const double variance = 2.7 * middle * (1 - middle); /* of one bit's information, as in BPSK */
    /* Information only nears 1, so no target may ask for all of it. */
    return fmin(middle + sqrt(variance * blocks / length) * deviations_for(fer / blocks), 0.995);
}
