/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "estimation/symbol_pair.h"

#include "base/error.h"
#include "dsp/kernels.h"

enum { GRIDS = 5 }; /* two of factors, the channel, and the error with as much scratch */

ofl_status ofl_pair_reserve(ofl_symbol_pair *pair, size_t bins)
{
    OFL_TRY(ofl_buffer_reserve(&pair->memory, GRIDS * bins, sizeof(ofl_complex)));
    pair->bins = bins;
    pair->factors = pair->memory.data;
    pair->channel = pair->factors + 2 * bins;
    pair->error = pair->channel + bins;
    return OFL_OK;
}

OFL_INLINE void contrast(const ofl_symbol_pair *self, ofl_complex *grids, bool crosses_channel)
{
    const size_t bins = self->bins;
    ofl_multiply(grids, self->factors, 2 * bins, grids);
    float *restrict first = (float *)grids;
    const float *second = (const float *)(grids + bins);
    for (size_t i = 0; i < 2 * bins; i++) {
        first[i] -= second[i];
    }
    if (crosses_channel) {
        ofl_multiply(grids, self->channel, bins, grids);
    }
}
OFL_UP_TO_AVX2(contrast, (const ofl_symbol_pair *self, ofl_complex *grids, bool crosses_channel),
               (self, grids, crosses_channel));

OFL_INLINE void load(ofl_symbol_pair *self, const ofl_complex *grids, const ofl_complex *sent,
                     const float *noise)
{
    const size_t bins = self->bins;
    const float *first = (const float *)sent;
    const float *second = (const float *)(sent + bins);
    float *restrict for_first = (float *)self->factors;
    float *restrict for_second = (float *)(self->factors + bins);
    float *restrict channel = (float *)self->channel;
    float *restrict axes = (float *)self->error;
    memset(channel, 0, 2 * bins * sizeof *channel);
    memset(axes, 0, 2 * bins * sizeof *axes);
    ofl_add_products(grids, sent, bins, 2, (ofl_complex *)channel, axes);
    int carriers = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        const float energy = axes[2 * bin] + axes[2 * bin + 1];
        const float one = first[2 * bin] * first[2 * bin] + first[2 * bin + 1] * first[2 * bin + 1];
        const int is_used = (one > 0) & (one < energy);
        const float inverse = (float)is_used / (energy + 1e-30F);
        const float scale = sqrtf(inverse / (noise[bin] + 1e-30F));
        carriers += is_used;
        channel[2 * bin] *= inverse;
        channel[2 * bin + 1] *= inverse;
        for_first[2 * bin] = scale * second[2 * bin];
        for_first[2 * bin + 1] = scale * second[2 * bin + 1];
        for_second[2 * bin] = scale * first[2 * bin];
        for_second[2 * bin + 1] = scale * first[2 * bin + 1];
    }
    self->carriers = carriers;
}
OFL_UP_TO_AVX2(load,
               (ofl_symbol_pair * self, const ofl_complex *grids, const ofl_complex *sent,
                const float *noise),
               (self, grids, sent, noise));

void ofl_pair_load(ofl_symbol_pair *pair, const ofl_complex *grids, const ofl_complex *sent,
                   const float *noise)
{
    load_at[ofl_simd_latest()](pair, grids, sent, noise);
    memcpy(pair->error, grids, 2 * pair->bins * sizeof *grids);
    ofl_pair_contrast(pair, pair->error, false);
    pair->error_energy = ofl_total_energy(pair->error, pair->bins);
}

void ofl_pair_contrast(const ofl_symbol_pair *pair, ofl_complex *grids, bool crosses_channel)
{
    contrast_at[ofl_simd_latest()](pair, grids, crosses_channel);
}
