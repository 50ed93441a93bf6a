/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "waveform/grid_slicer.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/simd.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

ofl_status ofl_grid_slicer_set_up(ofl_grid_slicer *slicer, const ofl_profile *profile)
{
    const size_t bins = profile->fft_len;
    float *rows = ofl_allocate(8 * bins, sizeof *rows);
    if (!rows) {
        return OFL_FAIL_MEMORY();
    }
    *slicer =
        (ofl_grid_slicer){profile,
                          rows,
                          rows + bins,
                          {{rows + 2 * bins, rows + 3 * bins}, {rows + 4 * bins, rows + 5 * bins}},
                          rows + 6 * bins,
                          rows + 7 * bins,
                          profile->empty_grid};
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        slicer->is_used[profile->data_bins[i]] = 1;
        slicer->is_pilot[profile->data_bins[i]] = i < profile->data_count ? 0.0F : 1.0F;
    }
    return OFL_OK;
}

void ofl_grid_slicer_release(ofl_grid_slicer *slicer)
{
    ofl_free(slicer->unit);
}

void ofl_grid_slicer_load(ofl_grid_slicer *slicer, const ofl_plan *plan)
{
    const ofl_qam *qams = ofl_qam_of(0);
    for (size_t carrier = 0; carrier < plan->carriers; carrier++) {
        const ofl_qam *qam = qams + plan->bits[carrier];
        const size_t bin = slicer->profile->data_bins[carrier];
        slicer->unit[bin] = qam->unit * sqrtf(plan->power[carrier]);
        slicer->inverse_unit[bin] = slicer->unit[bin] > 0 ? 1 / slicer->unit[bin] : 0;
        for (size_t arm = 0; arm < 2; arm++) {
            slicer->last_levels[arm][0][bin] = (float)qam->last_levels[arm][0];
            slicer->last_levels[arm][1][bin] = (float)qam->last_levels[arm][1];
        }
    }
}

OFL_INLINE void slice(const ofl_grid_slicer *slicer, const float *grid, const float *precision,
                      float *restrict decided, bool *has_changed)
{
    const float *pilots = (const float *)slicer->pilots;
    const float *units = slicer->unit, *inverse_units = slicer->inverse_unit;
    const float *tall_x = slicer->last_levels[0][0], *tall_y = slicer->last_levels[0][1];
    const float *wide_x = slicer->last_levels[1][0], *wide_y = slicer->last_levels[1][1];
    int changes = 0;
    for (size_t bin = 0, bins = slicer->profile->fft_len; bin < bins; bin++) {
        const float x = grid[2 * bin] * inverse_units[bin];
        const float y = grid[2 * bin + 1] * inverse_units[bin];
        const float is_wide = fabsf(x) > fabsf(y) ? 1.0F : 0.0F;
        const float last_x = tall_x[bin] + is_wide * (wide_x[bin] - tall_x[bin]);
        const float last_y = tall_y[bin] + is_wide * (wide_y[bin] - tall_y[bin]);
        const float unit = units[bin] * (precision[bin] > 0 ? 1.0F : 0.0F);
        const float real = pilots[2 * bin] + unit * ofl_slice_axis(x, last_x);
        const float imaginary = pilots[2 * bin + 1] + unit * ofl_slice_axis(y, last_y);
        changes |= (real != decided[2 * bin]) | (imaginary != decided[2 * bin + 1]);
        decided[2 * bin] = real;
        decided[2 * bin + 1] = imaginary;
    }
    *has_changed = changes;
}
OFL_AT_EACH_LEVEL(slice,
                  (const ofl_grid_slicer *slicer, const float *grid, const float *precision,
                   float *decided, bool *has_changed),
                  (slicer, grid, precision, decided, has_changed));

bool ofl_slice_grid(const ofl_grid_slicer *slicer, const ofl_complex *grid, const float *precision,
                    ofl_complex *decided)
{
    bool has_changed = false;
    slice_at[ofl_simd_latest()](slicer, (const float *)grid, precision, (float *)decided,
                                &has_changed);
    return has_changed;
}
