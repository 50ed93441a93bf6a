/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The analyser demodulates a frame again, with the receiver's timing but none of its corrections,
 * and compares it with what was sent. Each flaw then takes its part of the error by least squares:
 *
 *     received = channel * sent + DC + images + channel * distortion + movement + the rest */
#ifndef OFL_ANALYSER_ANALYSER_H
#define OFL_ANALYSER_ANALYSER_H

#include "link/error_budget.h"

#include <ofdmlab/internal/modem_analyser.h>

/* The curve's first point is the gain that the others are measured against. */
enum { OFL_MOST_TERMS = OFL_CURVE_POINTS - 1 };

/* Only the lower triangle is set. All zeros is an empty set. */
typedef struct {
    double _Complex matrix[OFL_MOST_TERMS][OFL_MOST_TERMS], right[OFL_MOST_TERMS];
} ofl_normal_equations;

/* What the frames show of an amplifier, if it acted at this modulator's rate. */
typedef struct {
    ofl_profile *profile;
    ofl_modulator *modulator;
    ofl_normal_equations equations;    /* in units of the noise */
    double energies[OFL_CURVE_POINTS]; /* of the input near each point */
    double observations;
} ofl_curve_evidence;

struct ofl_analyser {
    const ofl_profile *profile;
    ofl_curve_evidence curves[2]; /* at the profile's rate, and as an analogue signal */
    ofl_error_budget budget;
    ofl_ccdf ccdf;
    size_t antenna;
    bool has_antenna;

    /* Of the frame in hand */
    const ofl_rx_frame *frame;
    const ofl_complex *sent;
    size_t symbols, values;    /* the second is over all its grids */
    double signal;             /* the energy of channel * sent */
    double degrees_of_freedom; /* of the error */
    ofl_symbol_track *tracks;  /* the receiver's, with each phase made exact */
    ofl_complex *error, *terms;
    ofl_complex *channel, *ramp, *body, *products, *taps;
    float *axes; /* of `sent`, as from ofl_add_products() */
    double *carrier_evm;
    ofl_buffer grids, track_memory, symbol_evm, points;
};

/* The grids of the frame's samples, of their conjugate, or of a constant 1 in their place. */
typedef enum { OFL_FROM_SAMPLES, OFL_FROM_CONJUGATE, OFL_FROM_CONSTANT } ofl_analyser_source;

void ofl_analyser_demodulate(ofl_analyser *self, ofl_analyser_source kind, ofl_complex *grids);

/* ---- In flaws.c ---- */

/* `frequency` is the carrier offset, in radians per sample. It uses up the error. */
void ofl_analyser_split_error(ofl_analyser *self, double frequency, ofl_frame_analysis *result);

/* ---- In error_fit.c ---- */

/* The least-squares gain of each carrier, for grids as many as `sent`. */
void ofl_analyser_fit_gains(ofl_analyser *self, const ofl_complex *grids, ofl_complex *gains);

/* Takes out of the grids what any channel would explain. */
void ofl_analyser_project(ofl_analyser *self, ofl_complex *grids);

/* For the error, on the first `terms`, which it projects. */
ofl_normal_equations ofl_analyser_gather(ofl_analyser *self, size_t terms);

void ofl_analyser_subtract(ofl_analyser *self, const double _Complex *weights, size_t terms);

/* Returns the energy that the weights explain. `equations` becomes its Cholesky factor. */
double ofl_solve_normal(ofl_normal_equations *equations, size_t terms, double _Complex *weights);

/* ---- In amplifier_curve.c ---- */

/* Adds the frame to the evidence, and returns the error's energy that an amplifier explains. */
double ofl_analyser_fit_curve(ofl_analyser *self);

ofl_status ofl_analyser_describe_curve(const ofl_analyser *self, ofl_analyser_summary *summary);

/* ---- In channel_delays.c ---- */

/* `noise` is the variance in one carrier of one symbol. */
double ofl_analyser_delay_spread(const ofl_analyser *self, double noise);
void ofl_analyser_find_taps(ofl_analyser *self);

static inline float ofl_analyser_sent_energy(const ofl_analyser *self, size_t bin)
{
    return self->axes[2 * bin] + self->axes[2 * bin + 1];
}

/* The share of a carrier's error that fitting channel and phases leaves. */
static inline double ofl_analyser_kept_share(const ofl_analyser *self)
{
    return self->degrees_of_freedom / (double)(self->frame->estimators[0]->used * self->symbols);
}

#endif
