/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The carriers' side of message passing. It knows that, on each carrier,
 *
 *     observed = input + distortion + noise,   and the input is a point of its constellation.
 *
 * Arrays over bins have the grid first, then the bins out of band, where the input is 0 and nothing
 * is observed. They are scaled so that a unitary transform gives samples of power 1. */
#ifndef OFL_MITIGATION_CARRIER_DENOISER_H
#define OFL_MITIGATION_CARRIER_DENOISER_H

#include "mitigation/belief.h"
#include "mitigation/symbol.h"

typedef struct ofl_carrier_denoiser ofl_carrier_denoiser;

/* How far to doubt the model. */
typedef struct {
    float variance_inflation; /* a factor on the distortion's variance, as the samples give it */
    float model_error; /* variance in each carrier that neither noise nor curve accounts for */
} ofl_model_margins;

/* How well the evidence fits the constellations. */
typedef struct {
    float expected_errors;  /* the sum of the soft decisions' variances, in squared steps */
    float chi_square;       /* the squared error over its predicted variance; 1 if all is well */
    float excess_variance;  /* what that prediction lacks, at the scale of a grid */
    float distortion_share; /* of a mean carrier's variance; the rest is noise */
} ofl_carrier_fit;

ofl_status ofl_carrier_denoiser_create(const ofl_profile *profile, ofl_carrier_denoiser **denoiser);
void ofl_carrier_denoiser_destroy(ofl_carrier_denoiser *denoiser);

/* Returns the least distance between two levels of the symbol's plan, and at most 1. */
float ofl_carrier_denoiser_load_plan(ofl_carrier_denoiser *denoiser, const ofl_symbol *symbol);

void ofl_carrier_denoiser_observe(ofl_carrier_denoiser *denoiser, const ofl_symbol *symbol,
                                  ofl_model_margins margins);

/* Cancels the distortion that `prior` expects, and makes a soft decision on each input. */
ofl_carrier_fit ofl_carriers_decide(ofl_carrier_denoiser *denoiser, const ofl_message *prior);

/* The posterior that follows from those decisions and the same prior. */
void ofl_carriers_posterior(const ofl_carrier_denoiser *denoiser, const ofl_message *prior,
                            ofl_posterior *posterior);

/* The input of those decisions, which holds nothing of a carrier's own constellation: a grid, and
 * its variances with `extra_variance` added. */
void ofl_carriers_evidence(const ofl_carrier_denoiser *denoiser, float extra_variance,
                           ofl_complex *grid, float *variance);

/* Adds `precision` to what a message says of the inputs, centred on the soft decisions. */
void ofl_carriers_add_input_precision(const ofl_carrier_denoiser *denoiser, float precision,
                                      ofl_message *message);

#endif
