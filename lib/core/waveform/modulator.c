/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "waveform/modulator.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/fft.h"
#include "dsp/vector.h"
#include "waveform/profile.h"

#include <string.h>

struct ofl_modulator {
    ofl_simd level;
    ofl_fft *fft;
    size_t fft_len;
    size_t prefix_samples;
    float to_time_scale;
    float to_grid_scale;
};

ofl_status ofl_modulator_create(const ofl_profile *profile, ofl_modulator **modulator)
{
    ofl_simd level = OFL_SIMD_GENERIC;
    OFL_TRY(ofl_simd_choose(&level));
    ofl_fft *fft = NULL;
    OFL_TRY(ofl_fft_create(profile->body_samples, &fft));
    *modulator = ofl_allocate(1, sizeof **modulator);
    if (!*modulator) {
        ofl_fft_destroy(fft);
        return OFL_FAIL_MEMORY();
    }
    const float root_used = sqrtf((float)(profile->data_count + profile->pilot_count));
    **modulator = (ofl_modulator){
        .level = level,
        .fft = fft,
        .fft_len = profile->fft_len,
        .prefix_samples = profile->config.cp_len * profile->config.oversampling,
        .to_time_scale = 1.0F / root_used,
        .to_grid_scale = root_used / (float)profile->body_samples,
    };
    return OFL_OK;
}

void ofl_modulator_destroy(ofl_modulator *modulator)
{
    if (modulator) {
        ofl_fft_destroy(modulator->fft);
        ofl_free(modulator);
    }
}

/* grid:      | negative | positive |
 * FFT bins:  | positive | zeros, if oversampled | negative | */
OFL_INLINE void to_bins(const ofl_modulator *self, const ofl_complex *grid)
{
    const size_t half = self->fft_len / 2;
    ofl_complex *bins = self->fft->frequency;
    ofl_scale(grid + half, self->to_time_scale, half, bins);
    if (self->fft->size > self->fft_len) {
        memset(bins + half, 0, (self->fft->size - self->fft_len) * sizeof *bins);
    }
    ofl_scale(grid, self->to_time_scale, half, bins + self->fft->size - half);
}
OFL_UP_TO_AVX2(to_bins, (const ofl_modulator *self, const ofl_complex *grid), (self, grid));

OFL_INLINE void from_bins(const ofl_modulator *self, ofl_complex *grid)
{
    const size_t half = self->fft_len / 2;
    const ofl_complex *bins = self->fft->frequency;
    ofl_scale(bins, self->to_grid_scale, half, grid + half);
    ofl_scale(bins + self->fft->size - half, self->to_grid_scale, half, grid);
}
OFL_UP_TO_AVX2(from_bins, (const ofl_modulator *self, ofl_complex *grid), (self, grid));

void ofl_grid_to_body(ofl_modulator *modulator, const ofl_complex *grid, ofl_complex *body)
{
    to_bins_at[modulator->level](modulator, grid);
    ofl_fft_inverse_to(modulator->fft, body);
}

void ofl_body_to_grid(ofl_modulator *modulator, const ofl_complex *body, ofl_complex *grid)
{
    ofl_fft_forward_from(modulator->fft, body);
    from_bins_at[modulator->level](modulator, grid);
}

void ofl_modulate(ofl_modulator *modulator, const ofl_complex *grids, size_t symbols,
                  ofl_complex *samples)
{
    const size_t prefix = modulator->prefix_samples;
    const size_t body = modulator->fft->size;
    for (size_t symbol = 0; symbol < symbols; symbol++, samples += prefix + body) {
        ofl_grid_to_body(modulator, grids + symbol * modulator->fft_len, samples + prefix);
        memcpy(samples, samples + body, prefix * sizeof *samples);
    }
}

void ofl_demodulate(ofl_modulator *modulator, const ofl_complex *samples, size_t symbols,
                    ofl_complex *grids)
{
    const size_t prefix = modulator->prefix_samples;
    const size_t body = modulator->fft->size;
    for (size_t symbol = 0; symbol < symbols; symbol++, samples += prefix + body) {
        ofl_body_to_grid(modulator, samples + prefix, grids + symbol * modulator->fft_len);
    }
}
