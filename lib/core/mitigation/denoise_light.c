/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The samples' side of message passing, for an LED.
 *
 * Samples are real, and the curve is a chain of straight pieces. On each piece the posterior is a
 * truncated Gaussian, whose moments have a closed form. */
#include "amplifier/led.h"
#include "mitigation/denoisers.h"

#include <float.h>

/* A piece whose peak is exp(12), or 160,000, times below the highest does not count. */
static const double negligible = 12;

static const double far = 30; /* deviations, beyond which erfc() nears underflow */

/* Keeps a piece on which the message says nothing of the input from being infinitely wide. */
static const double least_precision = 1e-6;

static void add_piece(ofl_light_curve *curve, const ofl_led *led, double from, double to)
{
    const double start = ofl_led_curve(led, from) - from - led->mean;
    const double slope = (ofl_led_curve(led, to) - ofl_led_curve(led, from)) / (to - from) - 1;
    curve->pieces[curve->count++] = (ofl_piece){from, to, slope, start - slope * from};
}

void ofl_light_curve_draw(const ofl_led *led, ofl_light_curve *curve)
{
    const double endless = 1e3; /* times the root mean square */
    const double low = led->compander ? -led->peak : led->low;
    const double high = led->compander ? led->peak : led->high;
    curve->count = 0;
    add_piece(curve, led, low - endless, low);
    add_piece(curve, led, high, high + endless);
    add_piece(curve, led, led->straight_from, led->straight_to);
    for (int chord = 0; led->compander && chord < OFL_COMPANDER_CHORDS; chord++) {
        const double width = (led->peak - led->knee) / OFL_COMPANDER_CHORDS;
        const double start = led->knee + chord * width;
        add_piece(curve, led, start, start + width);
        add_piece(curve, led, -start - width, -start);
    }
}

typedef struct {
    double mass, mean, variance;
} truncated_gaussian;

/* Of exp(-t^2 / 2) from `low` to `high`, with its mass relative to its own highest value. */
static truncated_gaussian truncate_gaussian(double low, double high)
{
    const double side = low + high < 0 ? -1 : 1;
    const double near = side < 0 ? -high : low;
    const double distant = side < 0 ? -low : high;
    if (near > far) {
        return (truncated_gaussian){1 / near, side * (near + 1 / near), 1 / (near * near)};
    }
    const double mass =
        sqrt(OFL_PI / 2) * (erfc(near / sqrt(2)) - erfc(distant / sqrt(2))) + DBL_MIN;
    const double at_near = exp(-near * near / 2);
    const double at_distant = exp(-distant * distant / 2);
    const double mean = (at_near - at_distant) / mass;
    const double variance = 1 + (near * at_near - distant * at_distant) / mass - mean * mean;
    return (truncated_gaussian){near > 0 ? mass / at_near : mass, side * mean, fmax(variance, 0)};
}

/* Along a piece, the log weight is `level - precision * (input - centre)^2 / 2`. */
typedef struct {
    double precision, centre, peak; /* the last is the highest log weight within the piece */
} parabola;

static parabola log_weight_on(const ofl_piece *piece, ofl_pair_matrix prior, double input,
                              double distortion)
{
    const double cross = creal(prior.cross);
    const double precision =
        fmax(prior.input + piece->slope * (2 * cross + piece->slope * prior.distortion),
             least_precision);
    const double information = input + piece->slope * distortion -
                               piece->offset * (cross + piece->slope * prior.distortion);
    const double centre = information / precision;
    const double best = centre < piece->from ? piece->from
                        : centre > piece->to ? piece->to
                                             : centre;
    return (parabola){precision, centre,
                      best * (information - precision * best / 2) +
                          piece->offset * (distortion - prior.distortion * piece->offset / 2)};
}

typedef struct {
    double input, distortion; /* means */
    ofl_pair_matrix covariance;
} posterior;

static posterior denoise_one(const ofl_light_curve *curve, ofl_pair_matrix prior, double input,
                             double distortion)
{
    parabola shapes[OFL_MAX_PIECES];
    double highest = -INFINITY;
    for (size_t i = 0; i < curve->count; i++) {
        shapes[i] = log_weight_on(&curve->pieces[i], prior, input, distortion);
        highest = shapes[i].peak > highest ? shapes[i].peak : highest;
    }
    double total = 0;
    posterior sum = {0};
    for (size_t i = 0; i < curve->count; i++) {
        if (shapes[i].peak < highest - negligible) {
            continue;
        }
        const ofl_piece *piece = &curve->pieces[i];
        const double root = sqrt(shapes[i].precision);
        const truncated_gaussian part = truncate_gaussian((piece->from - shapes[i].centre) * root,
                                                          (piece->to - shapes[i].centre) * root);
        const double weight = exp(shapes[i].peak - highest) * part.mass / root;
        const double x = shapes[i].centre + part.mean / root;
        const double d = piece->slope * x + piece->offset;
        const double variance = part.variance / shapes[i].precision;
        total += weight;
        sum.input += weight * x;
        sum.distortion += weight * d;
        sum.covariance.input += weight * (x * x + variance);
        sum.covariance.distortion += weight * (d * d + piece->slope * piece->slope * variance);
        sum.covariance.cross += weight * (x * d + piece->slope * variance);
    }
    const double x = sum.input / total;
    const double d = sum.distortion / total;
    return (posterior){x,
                       d,
                       {sum.covariance.input / total - x * x,
                        sum.covariance.distortion / total - d * d,
                        creal(sum.covariance.cross) / total - x * d}};
}

void ofl_denoise_light(const ofl_light_curve *curve, double turn, const ofl_message *prior,
                       size_t count, ofl_posterior *result)
{
    const double complex step = cexp(I * turn);
    double complex axis = 1;
    ofl_pair_matrix covariance_sum = {0};
    for (size_t i = 0; i < count; i++, axis *= step) {
        const posterior one =
            denoise_one(curve, prior->precision, creal(prior->input[i] * conj(axis)),
                        creal(prior->distortion[i] * conj(axis)));
        result->input[i] = (ofl_complex)(one.input * axis);
        result->distortion[i] = (ofl_complex)(one.distortion * axis);
        covariance_sum.input += one.covariance.input;
        covariance_sum.distortion += one.covariance.distortion;
        covariance_sum.cross += one.covariance.cross;
    }
    result->covariance = ofl_mean_covariance(covariance_sum, count);
}
