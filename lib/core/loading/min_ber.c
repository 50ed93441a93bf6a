/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The least error rate for a given rate and power: Mohammadnia-Avval, section 3.4.
 *
 * At high SNR the closest pair of points on any carrier sets the error rate. So all carriers get
 * one separation, and the bits go where that costs least. */
#include "base/error.h"
#include "loading/algorithm.h"

ofl_status ofl_load_min_ber(const ofl_loading_task *task, ofl_loading *result)
{
    ofl_allocation allocation;
    OFL_TRY(ofl_greedy_solve(task->greedy, task->total_bits, &allocation));
    const double separation = (double)task->carriers / allocation.power;
    ofl_greedy_assign(task->greedy, &allocation, separation, result->bits, result->power);
    if (task->equal_power) {
        ofl_finish_loading(task, NULL, result);
    } else if (task->compares_codes) {
        result->cost =
            ofl_union_bound_equidistant(task->spectrum, allocation.carriers_by_order, separation)
                .ber;
        /* Where the bounds underflow, their exponents still differ. */
        result->tie_break = -separation * (double)task->spectrum->free_distance;
    }
    return OFL_OK;
}
