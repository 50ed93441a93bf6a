/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/belief.h"

#include <float.h>

/* The arrays are floats, and a matrix must stay invertible despite their rounding. So no direction
 * has less than this share of another's variance, or of the posterior's precision. */
static const double least_share = 1e-3;

/* Ten times the rounding of a second moment near 1, from which a variance is the small rest. */
static const double least_variance = 1e-6;

static double determinant(ofl_pair_matrix matrix)
{
    return matrix.input * matrix.distortion - creal(matrix.cross * conj(matrix.cross));
}

ofl_pair_matrix ofl_pair_mix(double weight, ofl_pair_matrix matrix, double other_weight,
                             ofl_pair_matrix other)
{
    return (ofl_pair_matrix){weight * matrix.input + other_weight * other.input,
                             weight * matrix.distortion + other_weight * other.distortion,
                             weight * matrix.cross + other_weight * other.cross};
}

ofl_pair_matrix ofl_pair_inverse(ofl_pair_matrix matrix)
{
    const double scale = 1 / determinant(matrix);
    return (ofl_pair_matrix){scale * matrix.distortion, scale * matrix.input,
                             -scale * matrix.cross};
}

ofl_linear_model ofl_linear_model_of(ofl_pair_matrix precision)
{
    const double variance = 1 / precision.distortion;
    const double input_precision = variance * determinant(precision);
    return (ofl_linear_model){(ofl_complex)(-variance * precision.cross), (float)variance,
                              input_precision > 0 ? (float)input_precision : 0};
}

ofl_pair_matrix ofl_mean_covariance(ofl_pair_matrix sum, size_t count)
{
    const double share = 1 / (double)count;
    const double input = fmax(share * sum.input, least_variance);
    const double complex cross = share * sum.cross;

    /* Where the curve is straight the distortion follows from the input. */
    const double implied = creal(cross * conj(cross)) / input;
    return (ofl_pair_matrix){input, fmax(share * sum.distortion, implied) + least_share * input,
                             cross};
}

/* A posterior with two modes can be wider than its prior, which would make the extrinsic precision
 * negative. This is what to add, in those directions alone, so that it is just positive. */
static ofl_pair_matrix shortfall(ofl_pair_matrix total, ofl_pair_matrix extrinsic)
{
    const ofl_pair_matrix covariance = ofl_pair_inverse(total);
    const double half_trace =
        (covariance.input * extrinsic.input + covariance.distortion * extrinsic.distortion) / 2 +
        creal(covariance.cross * conj(extrinsic.cross));
    const double product = determinant(extrinsic) / determinant(total);
    const double half_gap = sqrt(fmax(half_trace * half_trace - product, DBL_EPSILON));

    /* The eigenvalues of extrinsic / total, and what each lacks. */
    const double high = half_trace + half_gap;
    const double high_lacks = fmax(least_share - high, 0);
    const double low_lacks = fmax(least_share - (half_trace - half_gap), 0);
    const double rise = (low_lacks - high_lacks) / (2 * half_gap);
    return ofl_pair_mix(high_lacks + rise * high, total, -rise, extrinsic);
}

OFL_INLINE void subtract_means(ofl_pair_matrix total, const ofl_posterior *posterior,
                               const ofl_message *prior, size_t count, ofl_message *extrinsic)
{
    const float of_input = (float)total.input;
    const float of_distortion = (float)total.distortion;
    const ofl_complex cross = (ofl_complex)total.cross;
    for (size_t i = 0; i < count; i++) {
        extrinsic->input[i] = of_input * posterior->input[i] +
                              conjf(cross) * posterior->distortion[i] - prior->input[i];
    }
    for (size_t i = 0; i < count; i++) {
        extrinsic->distortion[i] = cross * posterior->input[i] +
                                   of_distortion * posterior->distortion[i] - prior->distortion[i];
    }
}

OFL_AT_EACH_LEVEL(subtract_means,
                  (ofl_pair_matrix total, const ofl_posterior *posterior, const ofl_message *prior,
                   size_t count, ofl_message *extrinsic),
                  (total, posterior, prior, count, extrinsic));

void ofl_extrinsic(ofl_simd level, const ofl_posterior *posterior, const ofl_message *prior,
                   size_t count, ofl_message *extrinsic)
{
    ofl_pair_matrix total = ofl_pair_inverse(posterior->covariance);
    total =
        ofl_pair_mix(1, total, 1, shortfall(total, ofl_pair_mix(1, total, -1, prior->precision)));
    extrinsic->precision = ofl_pair_mix(1, total, -1, prior->precision);
    subtract_means_at[level](total, posterior, prior, count, extrinsic);
}

/* The Sherman-Morrison formula, for the direction (1, -1). */
OFL_INLINE void widen_input(ofl_message *message, size_t count, double variance)
{
    const ofl_pair_matrix old = message->precision;
    const double complex on_input = old.input - conj(old.cross);
    const double complex on_distortion = old.cross - old.distortion;
    const double loss = variance / (1 + variance * creal(on_input - on_distortion));
    const ofl_pair_matrix outer = {creal(on_input * conj(on_input)),
                                   creal(on_distortion * conj(on_distortion)),
                                   on_distortion * conj(on_input)};
    message->precision = ofl_pair_mix(1, old, -loss, outer);

    /* Rearranged so that no two large terms cancel. */
    const ofl_complex input_kept = (ofl_complex)(1 - loss * on_input);
    const ofl_complex input_gained = (ofl_complex)(loss * on_input);
    const ofl_complex distortion_lost = (ofl_complex)(loss * on_distortion);
    for (size_t i = 0; i < count; i++) {
        const ofl_complex input = message->input[i];
        message->input[i] = input_kept * input + input_gained * message->distortion[i];
        message->distortion[i] -= distortion_lost * (input - message->distortion[i]);
    }
}

OFL_AT_EACH_LEVEL(widen_input, (ofl_message * message, size_t count, double variance),
                  (message, count, variance));

void ofl_message_add_input_variance(ofl_simd level, ofl_message *message, size_t count,
                                    double variance)
{
    widen_input_at[level](message, count, variance);
}
