/* SPDX-License-Identifier: GPL-3.0-or-later */
/* AMC-BIC-OFDM, the baseline for max-rate in Mohammadnia-Avval, section 3.5.4, after Song, Ekbal,
 * Chung and Cioffi: the most bits under the gap approximation.
 *
 * One gap stands for the error rate of every code and order. The lightest error event then has the
 * probability Q(sqrt(3 gap)), so a code divides the power that bits need by its free distance. */
#include "base/error.h"
#include "base/maths.h"
#include "loading/algorithm.h"

/* The thesis found these three by search, for a bit error rate of 1e-5. */
static const double gap_db = 9.7;
static const double auxiliary_16_qam_db = 0.5;
static const double auxiliary_64_qam_db = 0.9;

/* The thesis has only these two orders and QPSK. Any other goes with the next of them. */
static double auxiliary_power(size_t bits)
{
    return bits <= 2 ? 1 : ofl_from_db(bits <= 4 ? auxiliary_16_qam_db : auxiliary_64_qam_db);
}

ofl_status ofl_load_amc_bic_ofdm(const ofl_loading_task *task, ofl_loading *result)
{
    ofl_greedy *greedy = task->spare_greedy;
    ofl_orders costs = *task->orders;
    for (size_t level = 1; level < costs.count; level++) {
        costs.energy[level] *= auxiliary_power(costs.bits[level]);
    }
    ofl_greedy_set_energy(greedy, costs.energy);
    ofl_greedy_run(greedy, task->snr);

    const double separation = 6 * ofl_from_db(gap_db) / (double)task->spectrum->free_distance;
    const double budget = (double)task->carriers;
    size_t step = 0;
    while (step < ofl_greedy_last_step(greedy) &&
           separation * ofl_greedy_at_step(greedy, step + 1).power <= budget) {
        step++;
    }
    if (step == 0) {
        return OFL_FAIL_UNREACHABLE("amc-bic-ofdm keeps a gap of %g dB, but with code %s even all "
                                    "power on this channel's best carrier falls short of it",
                                    gap_db, ofl_code_name(task->code));
    }
    const ofl_allocation allocation = ofl_greedy_at_step(greedy, step);
    ofl_greedy_assign(greedy, &allocation, budget / allocation.power, result->bits, result->power);
    result->cost = -(double)allocation.total_bits * ofl_code_rate(task->code);
    result->tie_break = separation * allocation.power;
    return OFL_OK;
}
