/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The most bits for a given power and error rate: Mohammadnia-Avval, section 3.4.
 *
 * Each greedy step spreads the same power over more bits, so bisection finds the last that meets
 * the target. Behind an amplifier, the error rate is a mean over the classes of clipping, and the
 * bits are placed for the class that causes most of it. */
#include "base/error.h"
#include "base/maths.h"
#include "loading/algorithm.h"

/* Each order is judged by the carrier that this class of symbols hurts most. */
static double ber_in_class(const ofl_loading_task *task, const ofl_allocation *allocation,
                           double excess)
{
    const double separation = (double)task->carriers / allocation->power;
    const double shift = excess - task->planned_excess;
    if (shift == 0) {
        return ofl_union_bound_equidistant(task->spectrum, allocation->carriers_by_order,
                                           separation)
            .ber;
    }
    double separations[OFL_MAX_BITS + 1] = {0};
    size_t rank = 0;
    for (size_t order = OFL_MAX_BITS; order > 0; order--) {
        const size_t count = allocation->carriers_by_order[order];
        if (count > 0) {
            const double inverse_snr =
                ofl_greedy_inverse_snr(task->greedy, shift > 0 ? rank : rank + count - 1);
            separations[order] = separation / fmax(1 + shift / inverse_snr, 1e-3);
            rank += count;
        }
    }
    return ofl_union_bound_by_order(task->spectrum, allocation->carriers_by_order, separations).ber;
}

static double ber_at_full_power(const ofl_loading_task *task, size_t step)
{
    const ofl_allocation allocation = ofl_greedy_at_step(task->greedy, step);
    const ofl_clipping *clipping = task->clipping;
    double ber = 0;
    /* A class that is rarer than a thousandth of the target cannot matter. */
    for (size_t i = 0; i < clipping->count && clipping->share[i] > 1e-3 * task->target_ber; i++) {
        ber += clipping->share[i] * fmin(ber_in_class(task, &allocation, clipping->excess[i]), 0.5);
    }
    return ber;
}

/* The first step that is as fast as the best code so far, or one past the last. */
static size_t step_to_beat(const ofl_loading_task *task)
{
    const double bits = -task->cost_to_beat / ofl_code_rate(task->code) - 1e-6;
    return ofl_greedy_step_within(task->greedy, (size_t)bits) + 1;
}

ofl_status ofl_load_max_rate(const ofl_loading_task *task, ofl_loading *result)
{
    size_t meets = 0;
    size_t misses = ofl_greedy_last_step(task->greedy) + 1;
    if (isfinite(task->cost_to_beat)) { /* one look dismisses most codes */
        meets = step_to_beat(task);
        if (meets == misses || ber_at_full_power(task, meets) > task->target_ber) {
            return OFL_UNREACHABLE;
        }
    }
    while (misses - meets > 1) {
        const size_t middle = (meets + misses) / 2;
        if (ber_at_full_power(task, middle) <= task->target_ber) {
            meets = middle;
        } else {
            misses = middle;
        }
    }
    if (meets == 0) {
        const double least =
            ofl_greedy_last_step(task->greedy) > 0 ? ber_at_full_power(task, 1) : 0.5;
        return OFL_FAIL_UNREACHABLE("target_ber is %g, but even with all power on its best carrier "
                                    "this channel gives %.2g with code %s",
                                    task->target_ber, least, ofl_code_name(task->code));
    }
    const ofl_allocation allocation = ofl_greedy_at_step(task->greedy, meets);
    ofl_greedy_assign(task->greedy, &allocation, (double)task->carriers / allocation.power,
                      result->bits, result->power);
    result->cost = -(double)allocation.total_bits * ofl_code_rate(task->code);
    result->tie_break = ofl_code_rate(task->code);
    return OFL_OK;
}
