/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Each value is replaced by a straight line fitted to its neighbours. A line, unlike a mean, has no
 * bias at the band's edges and gaps. The number of neighbours minimises Stein's unbiased estimate
 * of the error: all of them on a flat channel, and none on a strong one with long echoes. */
#include "estimation/smoother.h"

#include "base/error.h"
#include "base/memory.h"
#include "dsp/kernels.h"

#include <string.h>

/* The weighted sums that a line needs. */
enum { WEIGHT, PLACE, PLACE_SQUARED, REAL, IMAGINARY, REAL_PLACE, IMAGINARY_PLACE, SUMS };

struct ofl_smoother {
    size_t bins;

    /* Each sum over the bins below one, so that a window's is a difference. They run on for `bins`
     * beyond both ends of the band, so that no window needs cutting. */
    double *sums;
    ofl_complex *trial, *best;
    float *risks;
};

static size_t row_length(size_t bins)
{
    return 3 * bins + 8;
}

ofl_status ofl_smoother_create(size_t bins, ofl_smoother **smoother)
{
    ofl_smoother *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->bins = bins;
    self->sums = ofl_allocate(SUMS * row_length(bins), sizeof *self->sums);
    self->trial = ofl_allocate(bins, sizeof *self->trial);
    self->best = ofl_allocate(bins, sizeof *self->best);
    self->risks = ofl_allocate(bins, sizeof *self->risks);
    if (!self->sums || !self->trial || !self->best || !self->risks) {
        ofl_smoother_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    *smoother = self;
    return OFL_OK;
}

void ofl_smoother_destroy(ofl_smoother *smoother)
{
    if (!smoother) {
        return;
    }
    ofl_free(smoother->sums);
    ofl_free(smoother->risks);
    ofl_free(smoother->trial);
    ofl_free(smoother->best);
    ofl_free(smoother);
}

/* The turn per bin that the mean delay causes. Wider lags refine it while they keep half the
 * correlation of the first, which noise lowers as much. */
static double mean_turn(const ofl_complex *values, size_t bins)
{
    double turn = 0;
    float nearest = 0;
    for (size_t lag = 1; lag <= bins / 4; lag *= 4) {
        const ofl_correlation sum = ofl_correlate(values, values + lag, bins - lag);
        const float correlation = cabsf(sum.product) / (sum.energy + 1e-36F);
        nearest = lag == 1 ? correlation : nearest;
        if (correlation < 0.5F * nearest) {
            break;
        }
        turn += cargf(sum.product * ofl_phasor(-turn * (double)lag)) / (double)lag;
    }
    return turn;
}

OFL_INLINE void accumulate(const ofl_smoother *self, const float *precision,
                           const ofl_complex *values)
{
    const size_t bins = self->bins;
    double *restrict rows = self->sums + bins + 1;
    double sums[SUMS] = {0};
    for (size_t bin = 0; bin < bins; bin++) {
        const double weight = precision[bin];
        const double moment = weight * (int)bin;
        sums[WEIGHT] += weight;
        sums[PLACE] += moment;
        sums[PLACE_SQUARED] += moment * (int)bin;
        sums[REAL] += weight * crealf(values[bin]);
        sums[IMAGINARY] += weight * cimagf(values[bin]);
        sums[REAL_PLACE] += moment * crealf(values[bin]);
        sums[IMAGINARY_PLACE] += moment * cimagf(values[bin]);
        for (size_t sum = 0; sum < SUMS; sum++) {
            rows[sum * row_length(bins) + bin] = sums[sum];
        }
    }
    for (size_t sum = 0; sum < SUMS; sum++) {
        for (size_t bin = bins; bin < 2 * bins; bin++) {
            rows[sum * row_length(bins) + bin] = sums[sum];
        }
    }
}

/* Fits to `reach` bins on each side. A risk is the change in the expected error, counted in
 * variances, from that of the value as it is. */
OFL_INLINE void fit_lines(const ofl_smoother *self, const float *precision, const float *parts,
                          size_t reach, float *restrict fitted, float *restrict risks)
{
    const int bins = (int)self->bins;
    const size_t row = row_length(self->bins);
    const double *low = self->sums + bins - reach;
    const double *high = self->sums + bins + reach + 1;
    for (int bin = 0; bin < bins; bin++) {
        double sums[SUMS];
        for (size_t sum = 0; sum < SUMS; sum++) {
            sums[sum] = high[sum * row + bin] - low[sum * row + bin];
        }
        const double share = 1 / (sums[WEIGHT] + 1e-30);
        const double centre = sums[PLACE] * share;
        const double ridge = 1e-3; /* gives a window with one value a slope of 0 */
        const double spread = sums[PLACE_SQUARED] - (centre * centre - ridge) * sums[WEIGHT];
        const double slope_weight = (bin - centre) / (spread + 1e-30);
        const double level = share - slope_weight * centre;
        const float real = (float)(level * sums[REAL] + slope_weight * sums[REAL_PLACE]);
        const float imaginary =
            (float)(level * sums[IMAGINARY] + slope_weight * sums[IMAGINARY_PLACE]);
        const float own_share = (float)(level + slope_weight * bin) * precision[bin];
        const float along = parts[2 * bin] - real;
        const float across = parts[2 * bin + 1] - imaginary;
        const float risk = precision[bin] * (along * along + across * across) + 2 * (own_share - 1);
        const float has_value = (float)(precision[bin] > 0);
        fitted[2 * bin] = has_value * real;
        fitted[2 * bin + 1] = has_value * imaginary;
        risks[bin] = has_value * risk;
    }
}

/* Leaves the result in self->best. */
OFL_INLINE void try_windows(ofl_smoother *self, const float *precision, float enough,
                            const ofl_complex *values)
{
    accumulate(self, precision, values);
    memcpy(self->best, values, self->bins * sizeof *values);
    float least = 0;
    for (size_t reach = 1; reach < 2 * self->bins; reach += reach < 4 ? reach : 2 * reach) {
        fit_lines(self, precision, (const float *)values, ofl_min_size(reach, self->bins),
                  (float *)self->trial, self->risks);
        const float risk = ofl_sum(self->risks, self->bins);
        if (risk < least) {
            ofl_complex *former = self->best;
            self->best = self->trial;
            self->trial = former;
            least = risk;
        } else if (!(risk < least + 0.1F * (float)self->bins)) {
            break; /* 0.1 variances per bin worse than the best: wider windows only blur more */
        }
        if (enough * (float)(2 * reach + 1) > 1) {
            break;
        }
    }
}
OFL_UP_TO_AVX2(try_windows,
               (ofl_smoother * self, const float *precision, float enough,
                const ofl_complex *values),
               (self, precision, enough, values));

void ofl_smooth(ofl_smoother *smoother, const float *precision, float enough, ofl_complex *values)
{
    const size_t bins = smoother->bins;
    const double turn = mean_turn(values, bins);
    ofl_rotate(0, -turn, bins, values);
    try_windows_at[ofl_simd_latest()](smoother, precision, enough, values);
    memcpy(values, smoother->best, bins * sizeof *values);
    ofl_rotate(0, turn, bins, values);
}
