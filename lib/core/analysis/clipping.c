/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A symbol's distortion is a sum over its samples, which are close to independent and Gaussian. So
 * convolution gives its distribution, far into a tail that no measurement would reach. */
#include "analysis/clipping.h"

#include "amplifier/amplifier.h"
#include "base/error.h"
#include "base/guards.h"
#include "base/maths.h"
#include "waveform/profile.h"

#include <string.h>

enum {
    POWERS = 2048, /* steps of a sample's input power */
    BINS = 512     /* of the distortion's histogram */
};
static const double highest_power = 30; /* one sample in 1e13 has more */

typedef struct {
    double share[BINS]; /* the last takes all beyond */
} histogram;

static histogram convolve(const histogram *a, const histogram *b)
{
    histogram sum = {{0}};
    for (size_t i = 0; i < BINS; i++) {
        for (size_t j = 0; j < BINS && a->share[i] > OFL_TINY; j++) {
            sum.share[ofl_min_size(i + j, BINS - 1)] += a->share[i] * b->share[j];
        }
    }
    return sum;
}

static histogram sum_of_copies(histogram one, size_t copies)
{
    histogram sum = {{1}};
    for (; copies > 0; copies /= 2, one = convolve(&one, &one)) {
        if (copies % 2 == 1) {
            sum = convolve(&sum, &one);
        }
    }
    return sum;
}

/* One sample's distortion, in bins wide enough for the sum of `samples` of them. */
static histogram sample_distortion(const ofl_amplifier *amplifier, ofl_complex gain, size_t samples)
{
    const double width = highest_power / POWERS;
    ofl_complex input[POWERS];
    ofl_complex output[POWERS];
    double share[POWERS];
    double error[POWERS];
    for (size_t i = 0; i < POWERS; i++) {
        input[i] = (float)sqrt(((double)i + 0.5) * width);
        share[i] = -expm1(-width) * exp(-(double)i * width);
    }
    ofl_amplify(amplifier, input, POWERS, output);
    double mean = 0;
    double largest = OFL_TINY;
    for (size_t i = 0; i < POWERS; i++) {
        error[i] = ofl_energy(output[i] - gain * input[i]);
        mean += share[i] * error[i];
        largest = fmax(largest, error[i]);
    }
    /* The bins reach three times a symbol's mean, and beyond that the largest single error. */
    const double bins_per_unit = (BINS - 2) / (3 * mean * (double)samples + 1.5 * largest);
    histogram result = {{0}};
    for (size_t i = 0; i < POWERS; i++) { /* shared between two bins, which keeps the mean */
        const double place = fmin(error[i] * bins_per_unit, BINS - 2);
        const size_t below = (size_t)place;
        result.share[below] += share[i] * (1 - (place - (double)below));
        result.share[below + 1] += share[i] * (place - (double)below);
    }
    return result;
}

/* Each class takes two thirds of the symbols that are left. */
static void classify(const histogram *symbols, double mean_distortion, ofl_clipping *clipping)
{
    double mean = OFL_TINY;
    for (size_t bin = 0; bin < BINS; bin++) {
        mean += symbols->share[bin] * (double)bin;
    }
    double left = 1;
    size_t bin = 0;
    for (clipping->count = 0; clipping->count < OFL_MAX_CLIPPING_CLASSES && bin < BINS;) {
        double share = 0;
        double moment = 0;
        for (; bin < BINS && share <= left * 2 / 3; bin++) {
            share += symbols->share[bin];
            moment += symbols->share[bin] * (double)bin;
        }
        left = fmax(left - share, 0);
        if (share > 0) {
            clipping->share[clipping->count] = share;
            clipping->excess[clipping->count++] = (moment / share / mean - 1) * mean_distortion;
        }
    }
}

ofl_status ofl_clipping_measure(const ofl_profile *profile, const ofl_amplifier *amplifier,
                                ofl_clipping *clipping)
{
    *clipping = ofl_clipping_none();
    ofl_bussgang bussgang;
    OFL_TRY(ofl_bussgang_measure(profile, amplifier, &bussgang));
    if (amplifier->is_linear || !(ofl_energy(bussgang.gain) > 0)) {
        return OFL_OK;
    }
    /* Oversampling adds no independent samples. It changes the mean, which is measured. */
    const histogram symbols = sum_of_copies(
        sample_distortion(amplifier, bussgang.gain, profile->fft_len), profile->fft_len);
    classify(&symbols, bussgang.distortion / ofl_energy(bussgang.gain), clipping);
    return OFL_OK;
}

double ofl_clipping_excess_at(const ofl_clipping *clipping, double share)
{
    size_t index = 0;
    while (index + 1 < clipping->count && clipping->share[index] > share) {
        index++;
    }
    return fmax(clipping->excess[index], 0);
}

void ofl_add_excess(double excess, const double *snr, size_t carriers, double *result)
{
    for (size_t i = 0; i < carriers; i++) {
        result[i] = snr[i] / (1 + excess * snr[i]);
    }
}
