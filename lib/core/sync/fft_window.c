/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sync/fft_window.h"

#include "dsp/kernels.h"

float ofl_band_taper(size_t carrier, size_t carriers)
{
    const double root = sin(OFL_PI * (double)(carrier + 1) / (double)(carriers + 1));
    return (float)(root * root);
}

size_t ofl_keep_peaks(float *paths, size_t size, float noise_share)
{
    size_t strongest = 0;
    float highest = 0;
    for (size_t delay = 0; delay < size; delay++) {
        strongest = paths[delay] > highest ? delay : strongest;
        highest = paths[delay] > highest ? paths[delay] : highest;
    }
    float opposite = 0; /* the quarter that is furthest from the strongest path */
    for (size_t i = 0; i < size / 4; i++) {
        opposite += paths[ofl_wrap(strongest + size / 2 + i, size)];
    }
    const float noise = fminf(4 * opposite, noise_share * ofl_sum(paths, size)) / (float)size;
    /* Noise passes 8 times its mean at one delay in 3000. Paths under -30 dB may be sidelobes. */
    const float least = fmaxf(8 * noise, 1e-3F * highest);
    const float first = paths[0];
    float before = paths[size - 1];
    for (size_t delay = 0; delay < size; delay++) {
        const float power = paths[delay];
        const float after = delay + 1 < size ? paths[delay + 1] : first;
        paths[delay] = power > least && power >= before && power >= after ? power : 0.0F;
        before = power;
    }
    return strongest;
}

/* The power of the paths that arrive less than `reach` after the strongest one, or before it. */
static float power_beyond(const float *paths, size_t size, size_t strongest, size_t reach,
                          bool after)
{
    float power = 0;
    for (size_t distance = 1; distance < reach; distance++) {
        power += paths[ofl_wrap(after ? strongest + distance : strongest + size - distance, size)];
    }
    return power;
}

/* Each sample of the prefix goes to the side, early or late, that has more power still uncovered.
 * Once all paths are covered, the sides take turns, which leaves equal room for the clock. */
size_t ofl_choose_window_advance(const ofl_geometry *geometry, const float *paths, size_t strongest,
                                 size_t early_reach)
{
    const size_t size = geometry->body;
    const float nothing = 1e-4F * paths[strongest]; /* under any kept path, but over rounding */
    float early_power = power_beyond(paths, size, strongest, early_reach, false);
    float late_power = power_beyond(paths, size, strongest, size - early_reach, true);
    size_t early = 0;
    size_t late = 0;
    while (early + late < geometry->prefix) {
        const bool covered = early_power <= nothing && late_power <= nothing;
        if (covered ? (early + late) % 2 == 0 : early_power > late_power) {
            early_power -= paths[ofl_wrap(strongest + size - ++early, size)];
        } else {
            late_power -= paths[ofl_wrap(strongest + ++late, size)];
        }
    }
    return early;
}
