/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Least squares under a window that falls exponentially to both sides. A symbol takes no part in
 * its own estimate, so a wrong decision cannot confirm itself, and the error that is left is a
 * cross-validation which picks the window. */
#include "estimation/time_smoother.h"

#include "base/maths.h"
#include "base/simd.h"

#include <string.h>

/* Fades the sums, and adds a symbol to them. */
OFL_INLINE void absorb(const ofl_time_smoothing *job, size_t symbol, float forgetting,
                       float *restrict products, float *restrict energies)
{
    const float *grid = (const float *)(job->grids + symbol * job->bins);
    const float *sent = (const float *)(job->sent + symbol * job->bins);
    const float weight = job->weights[symbol];
    const float floor = 1e-18F; /* keeps the sums of an empty carrier out of the denormal range */
    for (size_t bin = 0; bin < job->bins; bin++) {
        const float real = sent[2 * bin];
        const float imaginary = sent[2 * bin + 1];
        const float kept = energies[bin] > floor ? forgetting : 0.0F;
        products[2 * bin] = kept * products[2 * bin] +
                            weight * (grid[2 * bin] * real + grid[2 * bin + 1] * imaginary);
        products[2 * bin + 1] = kept * products[2 * bin + 1] +
                                weight * (grid[2 * bin + 1] * real - grid[2 * bin] * imaginary);
        energies[bin] = kept * energies[bin] + weight * (real * real + imaginary * imaginary);
    }
}

OFL_INLINE void smooth(const ofl_time_smoothing *job, float forgetting, double *error)
{
    const size_t bins = job->bins;
    ofl_complex *products = job->scratch;
    float *energies = (float *)(products + bins);
    float *errors = energies + bins;
    memset(job->scratch, 0, 2 * bins * sizeof *job->scratch);
    for (size_t symbol = 0; symbol < job->symbols; symbol++) {
        memcpy(job->channels + symbol * bins, products, bins * sizeof *products);
        memcpy(job->precisions + symbol * bins, energies, bins * sizeof *energies);
        absorb(job, symbol, forgetting, (float *)products, energies);
    }
    memset(job->scratch, 0, 2 * bins * sizeof *job->scratch);
    for (size_t symbol = job->symbols; symbol-- > 0;) {
        ofl_complex *restrict channel = job->channels + symbol * bins;
        float *restrict precisions = job->precisions + symbol * bins;
        const ofl_complex *grid = job->grids + symbol * bins;
        const ofl_complex *sent = job->sent + symbol * bins;
        for (size_t bin = 0; bin < bins; bin++) {
            const float energy = precisions[bin] + energies[bin];
            channel[bin] = (channel[bin] + products[bin]) * (1 / (energy + 1e-18F));
            precisions[bin] = energy * (1 + forgetting) * job->precision[bin];
            errors[bin] += job->weights[symbol] * ofl_energy(grid[bin] - channel[bin] * sent[bin]);
        }
        absorb(job, symbol, forgetting, (float *)products, energies);
    }
    *error = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        *error += (double)errors[bin] * job->precision[bin];
    }
}
OFL_UP_TO_AVX2(smooth, (const ofl_time_smoothing *job, float forgetting, double *error),
               (job, forgetting, error));

bool ofl_smooth_in_time(const ofl_time_smoothing *job)
{
    const float growth = 2.5F; /* of the window; the error is flat around its least */
    float reach = 1.25F;       /* in symbols, to each side */
    double least = INFINITY;
    for (;; reach *= growth) {
        double error = 0;
        smooth_at[ofl_simd_latest()](job, 1 - 1 / reach, &error);
        if (!(error < least)) {
            reach = fmaxf(reach / growth, 1);
            smooth_at[ofl_simd_latest()](job, 1 - 1 / reach, &error);
            return 16 * reach < (float)job->symbols;
        }
        if (reach > (float)job->symbols) {
            return false;
        }
        least = error;
    }
}
