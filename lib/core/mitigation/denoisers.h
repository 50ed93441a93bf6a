/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The nonlinear steps of message passing. Each turns Gaussian evidence into the mean and variance
 * of the exact posterior. Arrays are padded to a multiple of OFL_LANES. */
#ifndef OFL_MITIGATION_DENOISERS_H
#define OFL_MITIGATION_DENOISERS_H

#include "dsp/vectorising.h"
#include "mitigation/belief.h"
#include "mitigation/curve.h"

#include <ofdmlab/channel/optical.h>

/* One axis of each carrier's constellation: the PAM levels lowest + step * (0, 1, ... top). */
typedef struct {
    size_t count;
    float *lowest, *step, *top;
    float *evidence, *precision; /* the likelihood is exp(-precision * (value - evidence)^2) */
    float *decoded;              /* the level that has `decoded_odds` times the others' prior */
    float decoded_odds;
    float *mean, *variance; /* the results */
} ofl_pam_axes;

void ofl_denoise_levels(ofl_simd level, const ofl_pam_axes *axes);

/* The distortion of each of `count` samples is the curve's, for its input. */
void ofl_denoise_samples(ofl_simd level, const ofl_curve *curve, const ofl_message *prior,
                         size_t count, ofl_posterior *result);

/* From `from` to `to`, an LED's distortion is slope * input + offset, less its mean. */
typedef struct {
    double from, to, slope, offset;
} ofl_piece;

/* Each of a compander's two bends is drawn as so many chords. */
enum { OFL_COMPANDER_CHORDS = 6, OFL_MAX_PIECES = 3 + 2 * OFL_COMPANDER_CHORDS };

typedef struct {
    size_t count;
    ofl_piece pieces[OFL_MAX_PIECES];
} ofl_light_curve;

void ofl_light_curve_draw(const ofl_led *led, ofl_light_curve *curve);

/* The same for an LED. Sample i is real, once it is turned back by i * `turn` radians. */
void ofl_denoise_light(const ofl_light_curve *curve, double turn, const ofl_message *prior,
                       size_t count, ofl_posterior *result);

#endif
