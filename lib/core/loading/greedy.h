/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The bits that need least power for one minimum distance on every carrier: Mohammadnia-Avval's
 * margin maximisation, eq. 3.38.
 *
 * Hughes-Hartogs's greedy algorithm solves it for all totals in one run. Each step raises one
 * carrier by one level, and is optimal for its total. */
#ifndef OFL_LOADING_GREEDY_H
#define OFL_LOADING_GREEDY_H

#include "loading/orders.h"

typedef struct ofl_greedy ofl_greedy;

/* An allocation in brief. The best carriers always hold the highest orders, so the counts fix it.
 */
typedef struct {
    size_t total_bits;
    double power; /* in all, for a separation (squared distance times SNR) of 1 */
    size_t carriers_by_order[OFL_MAX_BITS + 1];
} ofl_allocation;

ofl_status ofl_greedy_create(size_t carriers, const ofl_orders *orders, ofl_greedy **greedy);
void ofl_greedy_destroy(ofl_greedy *greedy);

/* Replaces the energy of each level, from the next run on. */
void ofl_greedy_set_energy(ofl_greedy *greedy, const double *energy);

void ofl_greedy_run(ofl_greedy *greedy, const double *snr);

/* Carriers that have any gain. */
size_t ofl_greedy_live(const ofl_greedy *greedy);

/* Those carriers by rank, the best first: which one it is, and its 1 / SNR. */
size_t ofl_greedy_carrier(const ofl_greedy *greedy, size_t rank);
double ofl_greedy_inverse_snr(const ofl_greedy *greedy, size_t rank);

/* Step 0 has no bits, and the last has them all. */
size_t ofl_greedy_last_step(const ofl_greedy *greedy);
ofl_allocation ofl_greedy_at_step(ofl_greedy *greedy, size_t step);

/* The last step that has at most so many bits. */
size_t ofl_greedy_step_within(ofl_greedy *greedy, size_t total_bits);

/* The optimum for any total, at a step or between two. */
ofl_status ofl_greedy_solve(ofl_greedy *greedy, size_t total_bits, ofl_allocation *allocation);

/* Bits and power per carrier, so that all have the given separation. */
void ofl_greedy_assign(const ofl_greedy *greedy, const ofl_allocation *allocation,
                       double separation, uint8_t *bits, float *power);

#endif
