/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/symbol.h"

#include "base/maths.h"
#include "base/simd.h"
#include "dsp/kernels.h"
#include "dsp/vectorising.h"
#include "papr/symbol.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

void ofl_symbol_seek(ofl_symbol *symbol, size_t index)
{
    symbol->slicer.pilots = ofl_pilots_at(symbol->profile, index);
}

bool ofl_symbol_decide(ofl_symbol *symbol)
{
    const bool has_moved =
        ofl_slice_grid(&symbol->slicer, symbol->estimate, symbol->precision, symbol->decided);
    if (symbol->extender) {
        ofl_papr_extend(symbol->extender, symbol->plan, symbol->estimate, symbol->decided);
    }
    return has_moved;
}

static const float most_variance = 1e6F; /* a carrier 60 dB under the noise is dead */

/* Each carrier counts by the inverse of its term's variance, which is the square of its noise and
 * distortion. Without a plan only the pilots are known. */
OFL_INLINE void weigh_errors(const ofl_symbol *symbol, float *restrict excess,
                             float *restrict weights)
{
    const float noise_gain = symbol->noise_gain, *precision = symbol->precision;
    const float *estimate = (const float *)symbol->estimate;
    const float *decided = (const float *)symbol->decided;
    const float *is_known = symbol->plan ? symbol->slicer.is_used : symbol->slicer.is_pilot;
    for (size_t bin = 0, bins = symbol->profile->fft_len; bin < bins; bin++) {
        const bool counts = is_known[bin] * precision[bin] > 1 / most_variance;
        const float noise = noise_gain / precision[bin];
        const float variance = noise + OFL_TYPICAL_DISTORTION;
        const float weight = 1 / (variance * variance);
        const float real = estimate[2 * bin] - decided[2 * bin];
        const float imaginary = estimate[2 * bin + 1] - decided[2 * bin + 1];
        const float beyond = real * real + imaginary * imaginary - noise;
        weights[bin] = ofl_keep_if(counts, weight);
        excess[bin] = ofl_keep_if(counts, weight * beyond);
    }
}
OFL_AT_EACH_LEVEL(weigh_errors, (const ofl_symbol *symbol, float *excess, float *weights),
                  (symbol, excess, weights));

float ofl_symbol_variance_around_decisions(ofl_symbol *symbol)
{
    const size_t bins = symbol->profile->fft_len;
    float *excess = (float *)symbol->spectrum, *weights = excess + bins;
    weigh_errors_at[ofl_simd_latest()](symbol, excess, weights);
    return ofl_clamp(ofl_sum(excess, bins) / ofl_sum(weights, bins), 0, most_variance);
}

float ofl_symbol_residual_variance(ofl_symbol *symbol)
{
    if (symbol->plan) {
        ofl_symbol_decide(symbol);
    }
    return ofl_symbol_variance_around_decisions(symbol);
}
