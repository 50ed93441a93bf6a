/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How far one symbol is turned from what it should be, and how that changes across the band.
 *
 * It measures on the pilots and on decisions, made on all antennas together. Each carrier counts as
 * far as its decisions can be trusted, so a profile needs no pilots. */
#ifndef OFL_SYNC_PHASE_DETECTOR_H
#define OFL_SYNC_PHASE_DETECTOR_H

#include "dsp/kernels.h"

#include <ofdmlab/distortion.h>

/* A run of a frame's symbols that hold alike. */
typedef struct {
    const ofl_plan *plan; /* NULL if the data carriers hold no QAM points to decide on */
    size_t symbols;
    bool is_scaled; /* each has a gain of its own, to be found and taken out */
    bool is_mixed;  /* several antennas send it, so each symbol's pilots meet a channel of their own
                     */
} ofl_field;

typedef struct {
    double centre; /* the bin where the phase is measured */
    double phase_variance, slope_variance;
    double pilot_variance; /* of the phase that the pilots alone show */

    /* Private. The arrays are grids. */
    const ofl_profile *profile;
    const ofl_plan *plan;
    const ofl_complex *pilots;
    size_t antennas;
    ofl_slicer slicer;
    ofl_complex *to_lattice; /* one grid per antenna; the products add up */
    ofl_complex
        *pilot_weights; /* no grids: each antenna's for its pilots, times their information */
    ofl_complex *from_lattice; /* what was sent, if the lattice has 1 */
    float *power;              /* of that, over the whole constellation */
    float *lattice_share;      /* of that power, in a point at 1 on the lattice */
    float *columns;            /* of the constellation; 0 for a known value */
    float *precision;          /* for a carrier of power 1 */
    float *information, *places;
    ofl_complex *points, *scratch;
} ofl_phase_detector;

ofl_status ofl_phase_detector_create(const ofl_profile *profile, size_t antennas,
                                     ofl_phase_detector **detector);
void ofl_phase_detector_destroy(ofl_phase_detector *detector);

/* What the next symbols hold, and each antenna's channel and noise. Borrows the plan and the empty
 * grid of `pilots`. With `field` NULL, every carrier in use holds 1. */
void ofl_phase_detector_expect(ofl_phase_detector *detector, const ofl_field *field,
                               const ofl_complex *pilots, const ofl_reception *antennas);

/* For a transmitter that gives each symbol a gain of its own. Takes one grid for each antenna. */
float ofl_detect_gain(ofl_phase_detector *detector, ofl_complex *const *grids);

/* The pilots' sum, whose angle is right however far the symbol has turned. */
ofl_complex ofl_sum_pilots(const ofl_phase_detector *detector, ofl_complex *const *grids);

/* Of the pilots around that sum's mean, over what the noise explains. */
double ofl_pilot_scatter(ofl_phase_detector *detector, ofl_complex *const *grids, ofl_complex sum);

/* The same for the slope, in radians per bin. */
double ofl_pilot_slope(ofl_phase_detector *detector, ofl_complex *const *grids, double *variance);

typedef struct {
    double phase; /* radians, at the centre */
    double slope; /* radians per bin */
} ofl_phase_error;

ofl_phase_error ofl_detect_phase(ofl_phase_detector *detector, ofl_complex *const *grids);

#endif
