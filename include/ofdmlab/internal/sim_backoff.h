/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The back-off that serves a coded link best. */
#ifndef OFDMLAB_INTERNAL_SIM_BACKOFF_H
#define OFDMLAB_INTERNAL_SIM_BACKOFF_H

#include <ofdmlab/loading.h>
#include <ofdmlab/sim/amplified.h>

/* With these in place of its own, a loader gives the plans that were chosen. */
typedef struct {
    double backoff_db;
    double margin_db;
    const char *code; /* lasts as long as the program */

    /* Means over the channels */
    double rate; /* information bits per data carrier */
    double ber;  /* predicted */
} ofl_operating_point;

/* Chooses back-off, code and margin together: for a loader with a budget the least BER, and for
 * "max-rate" and "one-mode" the highest rate that keeps `target_ber`.
 *
 * The amplifier's saturation power stays as it is. The channels' noise is for the back-off that it
 * has now, so each further dB of back-off costs a dB of SNR. `interference`, unless NULL, is a grid
 * of variances for each channel, which follow the signal and so cost the same at any back-off.
 *
 * One choice serves all `count` channels. `plan` gives the interleaver, and becomes the plan for
 * the first of them. */
OFL_API ofl_status ofl_find_operating_point(const ofl_amplified_link *link,
                                            const ofl_loader_config *loading,
                                            const ofl_reception *channels,
                                            const float *interference, size_t count, ofl_plan *plan,
                                            ofl_operating_point *point);

#endif
