/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where in the prefix the FFT window goes, from the power at each delay of one body. */
#ifndef OFL_SYNC_FFT_WINDOW_H
#define OFL_SYNC_FFT_WINDOW_H

#include "sync/preamble.h"

/* For a place below twice the size. */
static inline size_t ofl_wrap(size_t place, size_t size)
{
    return place < size ? place : place - size;
}

/* A Hann window over the band. Without it, the sidelobes of a path would pass for echoes. */
float ofl_band_taper(size_t carrier, size_t carriers);

/* Keeps the peaks that stand out from noise and sidelobes, and returns the highest one's delay.
 * The noise is at most `noise_share` of the mean power. */
size_t ofl_keep_peaks(float *paths, size_t size, float noise_share);

/* How far before the strongest path's body the window begins. Paths count as early up to
 * `early_reach` before the strongest, and all others as late. */
size_t ofl_choose_window_advance(const ofl_geometry *geometry, const float *paths, size_t strongest,
                                 size_t early_reach);

#endif
