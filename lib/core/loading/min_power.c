/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The least power for a given rate and error rate: Mohammadnia-Avval, section 3.4.
 *
 * The bits are those of min-ber. Only the common separation changes. */
#include "base/error.h"
#include "loading/algorithm.h"

ofl_status ofl_load_min_power(const ofl_loading_task *task, ofl_loading *result)
{
    ofl_allocation allocation;
    OFL_TRY(ofl_greedy_solve(task->greedy, task->total_bits, &allocation));
    const double separation =
        ofl_required_separation(task->spectrum, allocation.carriers_by_order, task->target_ber);
    ofl_greedy_assign(task->greedy, &allocation, separation, result->bits, result->power);
    result->cost = separation * allocation.power;
    result->tie_break = 0;
    return OFL_OK;
}
