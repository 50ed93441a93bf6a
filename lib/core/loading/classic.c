/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Loaders made for uncoded links, which Mohammadnia-Avval compares in section 2.4.1.
 *
 * Hughes-Hartogs's, which gives each bit to the carrier where it costs least power, is greedy.c
 * itself, so min_ber.c serves for it. */
#include "base/error.h"
#include "base/maths.h"
#include "loading/algorithm.h"

#include <string.h>

/* The gap approximation: b bits need 2^b - 1 times some power. */
static ofl_orders by_gap(ofl_orders orders)
{
    for (size_t level = 0; level < orders.count; level++) {
        orders.energy[level] = (double)((1U << orders.bits[level]) - 1);
    }
    return orders;
}

/* The bits that need least power, if carriers have these `gains` and orders cost as in `costs`. */
static ofl_status place_bits(const ofl_loading_task *task, const double *gains,
                             const ofl_orders *costs, ofl_loading *result)
{
    ofl_allocation allocation;
    ofl_greedy_set_energy(task->spare_greedy, costs->energy);
    ofl_greedy_run(task->spare_greedy, gains);
    OFL_TRY(ofl_greedy_solve(task->spare_greedy, task->total_bits, &allocation));
    ofl_greedy_assign(task->spare_greedy, &allocation, 1, result->bits, result->power);
    return OFL_OK;
}

/* Gives each carrier the power that its order `needs`, all with one margin. */
static ofl_status share_power(const ofl_loading_task *task, const ofl_orders *needs,
                              ofl_loading *result)
{
    double energy[OFL_MAX_BITS + 1] = {0};
    for (size_t level = 0; level < needs->count; level++) {
        energy[needs->bits[level]] = needs->energy[level];
    }
    for (size_t i = 0; i < task->carriers; i++) {
        task->scratch[i] = result->bits[i] > 0 ? energy[result->bits[i]] / task->snr[i] : 0;
    }
    ofl_finish_loading(task, task->scratch, result);
    return OFL_OK;
}

/* Chow, Cioffi and Bingham move the margin until the rounded rates log2(1 + SNR / margin) add up
 * to the budget, ten times at most. They start from the gap of uncoded QAM, and give up if no
 * carrier then has a bit. Here the start moves just enough for the best one to have an order. */
static double settle_margin(const ofl_loading_task *task, const double *gains)
{
    enum { MAX_ROUNDS = 10 };
    const double gap_db = 9.8;
    const double highest = (double)ofl_orders_highest(task->orders);
    double best = OFL_DEAD_SNR;
    for (size_t i = 0; i < task->carriers; i++) {
        best = fmax(best, gains[i]);
    }
    double margin = fmin(fmax(ofl_from_db(gap_db), best * exp2(-highest)), 2 * best);
    for (size_t round = 1; round < MAX_ROUNDS; round++) {
        double surplus = -(double)task->total_bits;
        double used = 0;
        for (size_t i = 0; i < task->carriers; i++) {
            const double bits = fmin(rint(log2(1 + gains[i] / margin)), highest);
            surplus += bits;
            used += bits > 0;
        }
        if (surplus == 0 || used == 0) {
            break;
        }
        margin *= exp2(fmax(surplus / used, -highest));
    }
    return margin;
}

/* They then add or drop bits where rounding was worst, which is what greedy loading does with gains
 * of 2^rate. `gains` holds the SNRs, and is overwritten. */
static ofl_status place_bits_by_margin(const ofl_loading_task *task, double *gains,
                                       ofl_loading *result)
{
    const double margin = settle_margin(task, gains);
    for (size_t i = 0; i < task->carriers; i++) {
        gains[i] = gains[i] > OFL_DEAD_SNR ? 1 + gains[i] / margin : 0;
    }
    const ofl_orders costs = by_gap(*task->orders);
    OFL_TRY(place_bits(task, gains, &costs, result));
    return share_power(task, &costs, result);
}

ofl_status ofl_load_chow(const ofl_loading_task *task, ofl_loading *result)
{
    memcpy(task->scratch, task->snr, task->carriers * sizeof *task->scratch);
    return place_bits_by_margin(task, task->scratch, result);
}

/* Luo, Gao and Liu load one typical channel, and deal its bits to any other by the rank of each
 * carrier. Here the typical gains are the quantiles of Rayleigh fading. */
ofl_status ofl_load_chow_sorted(const ofl_loading_task *task, ofl_loading *result)
{
    const size_t live = ofl_greedy_live(task->greedy);
    memset(task->scratch, 0, task->carriers * sizeof *task->scratch);
    for (size_t rank = 0; rank < live; rank++) {
        task->scratch[ofl_greedy_carrier(task->greedy, rank)] =
            -log(((double)rank + 0.5) / (double)live);
    }
    return place_bits_by_margin(task, task->scratch, result);
}

/* Fischer and Huber want one minimum distance on all carriers, which asks for the rates log2(SNR)
 * plus a constant. Rounding them to the budget is again greedy loading, and the constant drops out.
 */
ofl_status ofl_load_fischer_huber(const ofl_loading_task *task, ofl_loading *result)
{
    const ofl_orders costs = by_gap(*task->orders);
    OFL_TRY(place_bits(task, task->snr, &costs, result));
    return share_power(task, task->orders, result);
}

/* The least power for one uncoded bit error rate on all carriers. That is Piazzo's aim; the search
 * is greedy loading, not that of the paper. */
ofl_status ofl_load_piazzo(const ofl_loading_task *task, ofl_loading *result)
{
    const double uncoded_ber = 1e-3; /* our choice */
    ofl_orders costs = *task->orders;
    for (size_t level = 1; level < costs.count; level++) {
        costs.energy[level] *= ofl_uncoded_separation(costs.bits[level], uncoded_ber);
    }
    OFL_TRY(place_bits(task, task->snr, &costs, result));
    return share_power(task, &costs, result);
}
