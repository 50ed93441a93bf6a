/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An amplifier without memory, as a table over the input's amplitude. */
#ifndef OFL_MITIGATION_CURVE_H
#define OFL_MITIGATION_CURVE_H

#include <ofdmlab/channel.h>

/* To 14.5 dB over the mean power, which one Gaussian sample in 2e12 exceeds. */
enum { OFL_CURVE_ENTRIES = 4096, OFL_CURVE_ENTRIES_PER_UNIT = 768 };

typedef struct {
    ofl_complex distortion[OFL_CURVE_ENTRIES]; /* output minus input, for a real input */
} ofl_curve;

static inline float ofl_curve_amplitude(int entry)
{
    return (float)entry * (1.0F / OFL_CURVE_ENTRIES_PER_UNIT);
}

/* Of an amplifier without memory, behind a limiter at this amplitude, which may be infinite. */
void ofl_curve_tabulate(const ofl_amplifier *amplifier, float limit, ofl_curve *curve);

void ofl_curve_apply(const ofl_curve *curve, ofl_complex *samples, size_t count);

/* For a Gaussian input of power 1. The distortion is that of a sample, in band or not. */
ofl_bussgang ofl_curve_bussgang(const ofl_curve *curve);

/* The same gain, of the samples below that power alone. */
ofl_complex ofl_curve_gain_below(const ofl_curve *curve, float power);

/* The curve  output_gain * given(drive * input).  Beyond its table, `given` has a constant output.
 */
void ofl_curve_rescale(const ofl_curve *given, float drive, float output_gain, ofl_curve *curve);

/* Roughly, the part of that distortion that falls on the carriers in use. */
float ofl_distortion_in_band(const ofl_profile *profile);

#endif
