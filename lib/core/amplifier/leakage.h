/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef OFL_AMPLIFIER_LEAKAGE_H
#define OFL_AMPLIFIER_LEAKAGE_H

#include <ofdmlab/internal/channel_emissions.h>

/* A spectrum from the lowest frequency up, with 0 Hz at half of `bins`, and the signal in it. */
typedef struct {
    const double *values;
    size_t bins;
    double bin_hz;
    double centre_hz, spacing_hz; /* of the signal's carriers */
} ofl_density;

/* The ACLR is NaN unless the spectrum holds both neighbours. */
ofl_status ofl_judge_leakage(const ofl_profile *profile, const ofl_density *density, ofl_mask mask,
                             ofl_leakage *leakage);

#endif
