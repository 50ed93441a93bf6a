/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/curve.h"

#include "amplifier/amplifier.h"
#include "base/maths.h"
#include "waveform/profile.h"

#include <float.h>

void ofl_curve_tabulate(const ofl_amplifier *amplifier, float limit, ofl_curve *curve)
{
    ofl_complex *table = curve->distortion;
    for (int entry = 0; entry < OFL_CURVE_ENTRIES; entry++) {
        table[entry] = fminf(ofl_curve_amplitude(entry), limit);
    }
    amplifier->curve(amplifier, table, OFL_CURVE_ENTRIES, table);
    for (int entry = 0; entry < OFL_CURVE_ENTRIES; entry++) {
        table[entry] -= ofl_curve_amplitude(entry);
    }
}

void ofl_curve_apply(const ofl_curve *curve, ofl_complex *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float place = sqrtf(ofl_energy(samples[i])) * OFL_CURVE_ENTRIES_PER_UNIT;
        const int entry = (int)ofl_clamp(place + 0.5F, 1, OFL_CURVE_ENTRIES - 1);
        samples[i] += samples[i] * curve->distortion[entry] * (1 / ofl_curve_amplitude(entry));
    }
}

/* Sums over the Rayleigh density r exp(-r^2), in steps of 0.02, on which any curve is smooth. */
static ofl_bussgang bussgang_below(const ofl_curve *curve, float power)
{
    enum { STRIDE = 16 };
    const double step = ofl_curve_amplitude(STRIDE);
    const double first_ratio = exp(-step * step);
    double input_energy = DBL_MIN;
    double distortion_energy = 0;
    double complex correlation = 0;
    double gaussian = 1; /* exp(-r^2), each from the last */
    double ratio = first_ratio;
    for (int entry = 0; entry < OFL_CURVE_ENTRIES; entry += STRIDE) {
        const float amplitude = ofl_curve_amplitude(entry);
        if (amplitude * amplitude >= power) {
            break;
        }
        const double rayleigh = amplitude * gaussian;
        input_energy += rayleigh * amplitude * amplitude;
        distortion_energy += rayleigh * ofl_energy(curve->distortion[entry]);
        correlation += rayleigh * amplitude * curve->distortion[entry];
        gaussian *= ratio;
        ratio *= first_ratio * first_ratio;
    }
    const ofl_complex slope = (ofl_complex)(correlation / input_energy);
    return (ofl_bussgang){1 + slope,
                          fmaxf((float)(distortion_energy / input_energy) - ofl_energy(slope), 0)};
}

ofl_bussgang ofl_curve_bussgang(const ofl_curve *curve)
{
    return bussgang_below(curve, INFINITY);
}

ofl_complex ofl_curve_gain_below(const ofl_curve *curve, float power)
{
    return bussgang_below(curve, power).gain;
}

void ofl_curve_rescale(const ofl_curve *given, float drive, float output_gain, ofl_curve *curve)
{
    for (int entry = 0; entry < OFL_CURVE_ENTRIES; entry++) {
        const float place = ofl_clamp(drive * (float)entry, 0, OFL_CURVE_ENTRIES - 1);
        const int nearest = (int)lrintf(place);
        const ofl_complex output =
            place * (1.0F / OFL_CURVE_ENTRIES_PER_UNIT) + given->distortion[nearest];
        curve->distortion[entry] = output_gain * output - ofl_curve_amplitude(entry);
    }
}

/* Third-order products keep two thirds of their power in band, and the rest folds back if the
 * sample rate leaves no room for it. */
float ofl_distortion_in_band(const ofl_profile *profile)
{
    return fmaxf(1 / ofl_profile_noise_per_sample(profile), 2.0F / 3);
}
