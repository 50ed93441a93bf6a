/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Hard decisions on a whole grid. A plan's constellations are laid out by bin, so that carriers of
 * any order are decided side by side. */
#ifndef OFL_WAVEFORM_GRID_SLICER_H
#define OFL_WAVEFORM_GRID_SLICER_H

#include "waveform/constellation.h"

typedef struct {
    const ofl_profile *profile;
    float *unit, *inverse_unit; /* as in ofl_qam, at the carrier's power; 0 without data */
    float *last_levels[2][2];
    float *is_used, *is_pilot; /* 1 or 0 */
    const ofl_complex *pilots; /* the empty grid of the symbol in hand */
} ofl_grid_slicer;

ofl_status ofl_grid_slicer_set_up(ofl_grid_slicer *slicer, const ofl_profile *profile);
void ofl_grid_slicer_release(ofl_grid_slicer *slicer);

void ofl_grid_slicer_load(ofl_grid_slicer *slicer, const ofl_plan *plan);

/* Sets `decided` to the pilots and the nearest points, and returns whether it changed. Where
 * `precision` is 0 the best guess is the points' mean, 0. */
bool ofl_slice_grid(const ofl_grid_slicer *slicer, const ofl_complex *grid, const float *precision,
                    ofl_complex *decided);

/* The nearest odd integer up to `last`, in a form that vectorises. */
static inline float ofl_slice_axis(float value, float last)
{
    const float odd = (float)((int)ofl_clamp(fabsf(value), 0, last) | 1);
    return copysignf(odd < last ? odd : last, value);
}

#endif
