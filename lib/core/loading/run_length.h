/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Bit loading by mutual information at equal powers, in few runs of equal orders. */
#ifndef OFL_LOADING_RUN_LENGTH_H
#define OFL_LOADING_RUN_LENGTH_H

#include "base/order.h"

#include <ofdmlab/waveform.h>

typedef struct {
    size_t count;

    /* The present loading */
    uint8_t *bits;
    size_t total_bits;
    double information;

    /* Private */
    double multiplier;
    struct ofl_run_carrier *carriers;
    ofl_ranked *ranking; /* by SNR, from the weakest to the strongest */
} ofl_run_loader;

ofl_status ofl_run_loader_create(size_t carriers, ofl_run_loader **loader);
void ofl_run_loader_destroy(ofl_run_loader *loader);

/* Both come before any loading. The `empty` weakest carriers give their power to the others. */
void ofl_run_loader_set_channel(ofl_run_loader *loader, const double *snr);
void ofl_run_loader_leave_empty(ofl_run_loader *loader, size_t empty);

void ofl_load_one_order(ofl_run_loader *loader, size_t order);

/* About the most bits that have a mean information of `needed`, if each run must bring the
 * information `run_cost`. False if there are none. */
bool ofl_load_in_runs(ofl_run_loader *loader, double needed, double run_cost);

/* The bits that this loading would have, if orders could be fractions and use up its surplus. */
double ofl_run_loader_fractional_bits(const ofl_run_loader *loader, double needed);

/* Adds bits to one carrier at the end of a run, where that costs least. False if the mean
 * information would fall below `needed`. */
bool ofl_lengthen_a_run(ofl_run_loader *loader, double needed);

#endif
