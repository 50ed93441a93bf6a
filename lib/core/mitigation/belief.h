/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gaussian beliefs about pairs of an amplifier's input x and its distortion d = output - x.
 *
 * All pairs of a symbol share one 2 x 2 covariance. A unitary transform leaves that as it is, so a
 * belief crosses between carriers and samples by transforming its two arrays. */
#ifndef OFL_MITIGATION_BELIEF_H
#define OFL_MITIGATION_BELIEF_H

#include "base/maths.h"
#include "base/simd.h"

/* The Hermitian matrix | input  conj(cross) |
 *                      | cross  distortion  | */
typedef struct {
    double input, distortion;
    double complex cross;
} ofl_pair_matrix;

typedef struct {
    ofl_complex *input, *distortion; /* means */
    ofl_pair_matrix covariance;
} ofl_posterior;

/* A belief in information form, in which it may also say nothing. */
typedef struct {
    ofl_complex *input, *distortion; /* precision times mean */
    ofl_pair_matrix precision;
} ofl_message;

/* A message as a linear model: distortion = slope * input + offset + Gaussian(variance). The offset
 * of each pair is `variance` times the message's `distortion`. */
typedef struct {
    ofl_complex slope;
    float variance;
    float input_precision; /* of the input alone */
} ofl_linear_model;

ofl_linear_model ofl_linear_model_of(ofl_pair_matrix precision);

ofl_pair_matrix ofl_pair_inverse(ofl_pair_matrix matrix);

/* From the sum over `count` samples; it can always be inverted. */
ofl_pair_matrix ofl_mean_covariance(ofl_pair_matrix sum, size_t count);

/* Divides a posterior by the prior that went into it. */
void ofl_extrinsic(ofl_simd level, const ofl_posterior *posterior, const ofl_message *prior,
                   size_t count, ofl_message *extrinsic);

/* Adds `variance` to the input, and leaves what the message says of input + distortion. */
void ofl_message_add_input_variance(ofl_simd level, ofl_message *message, size_t count,
                                    double variance);

/* weight * matrix + other_weight * other */
ofl_pair_matrix ofl_pair_mix(double weight, ofl_pair_matrix matrix, double other_weight,
                             ofl_pair_matrix other);

#endif
