/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef OFL_WAVEFORM_PROFILE_H
#define OFL_WAVEFORM_PROFILE_H

#include <ofdmlab/waveform.h>

struct ofl_profile {
    ofl_profile_config config;
    size_t fft_len;
    size_t data_count;
    size_t pilot_count;
    size_t body_samples; /* per symbol, oversampled, without the prefix */
    int *carriers;       /* data, then pilots */
    uint32_t *data_bins; /* places in a grid */
    uint32_t *pilot_bins;
    ofl_complex *empty_grid; /* the pilots, and zero elsewhere; one grid for each of the period */
    size_t pilot_period;     /* in symbols */
};

enum { OFL_MAX_PILOT_PERIOD = 4 };

/* From now on the pilots' values move down by one pilot in each symbol, as 802.11n's do. */
ofl_status ofl_profile_rotate_pilots(ofl_profile *profile);

/* The empty grid of a field's symbol. */
static inline const ofl_complex *ofl_pilots_at(const ofl_profile *profile, size_t symbol)
{
    return profile->empty_grid +
           (profile->pilot_period > 1 ? symbol % profile->pilot_period * profile->fft_len : 0);
}

/* The largest magnitude among the indices of the used carriers. */
int ofl_profile_outermost_carrier(const ofl_profile *profile);

/* The variance per sample of white noise that gives a variance of 1 in each carrier. */
float ofl_profile_noise_per_sample(const ofl_profile *profile);

#endif
