/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/guard.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/simd.h"
#include "dsp/kernels.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

/* A paired test, which two equally good estimates fail about once in 1000. */
static const double significant_deviations = 3;

/* Smaller differences, in variances per carrier, cost under 0.1 dB and may be mere rounding. */
static const float negligible_difference = 0.02F;

/* Half of what values that lie anywhere between the points have, in squared units. */
static const float saturated_error = 1.0F / 3;

ofl_status ofl_guard_set_up(ofl_guard *guard, size_t fft_len)
{
    guard->differences = ofl_allocate(fft_len, sizeof *guard->differences);
    guard->saturation = ofl_allocate(fft_len, sizeof *guard->saturation);
    return guard->differences && guard->saturation ? OFL_OK : OFL_FAIL_MEMORY();
}

void ofl_guard_release(ofl_guard *guard)
{
    ofl_free(guard->differences);
    ofl_free(guard->saturation);
}

OFL_INLINE float slicer_error(float value, float last_level)
{
    const float error = value - ofl_slice_axis(value, last_level);
    return error * error;
}

/* A cross counts as the square around it. */
OFL_INLINE void compare(const ofl_symbol *symbol, float *restrict differences,
                        float *restrict saturation)
{
    const ofl_complex inverse_gain = ofl_invert_gain(symbol->bussgang.gain);
    const float cosine = crealf(inverse_gain), sine = cimagf(inverse_gain);
    const float distortion = symbol->bussgang.distortion + symbol->model_error;
    const float gain = ofl_energy(symbol->bussgang.gain);
    const float *estimate = (const float *)symbol->estimate;
    const float *observed = (const float *)symbol->observed;
    const float *precision = symbol->precision, *unit = symbol->slicer.unit;
    const float *in_phase_top = symbol->slicer.last_levels[1][0];
    const float *quadrature_top = symbol->slicer.last_levels[0][1];
    const float *inverse_unit = symbol->slicer.inverse_unit;
    for (size_t bin = 0, bins = symbol->profile->fft_len; bin < bins; bin++) {
        const float per_unit = inverse_unit[bin];
        const float weight =
            unit[bin] * unit[bin] * gain * precision[bin] / (1 + distortion * precision[bin]);
        const float real = cosine * observed[2 * bin] - sine * observed[2 * bin + 1];
        const float imaginary = sine * observed[2 * bin] + cosine * observed[2 * bin + 1];
        const float of_none = slicer_error(per_unit * real, in_phase_top[bin]) +
                              slicer_error(per_unit * imaginary, quadrature_top[bin]);
        const float own = slicer_error(per_unit * estimate[2 * bin], in_phase_top[bin]) +
                          slicer_error(per_unit * estimate[2 * bin + 1], quadrature_top[bin]);
        const float difference = weight * (own - of_none) - negligible_difference;
        const float beyond = weight * (own - saturated_error);
        differences[bin] = weight > 0 ? difference : 0.0F;
        saturation[bin] = weight > 0 ? beyond : 0.0F;
    }
}
OFL_AT_EACH_LEVEL(compare, (const ofl_symbol *symbol, float *differences, float *saturation),
                  (symbol, differences, saturation));

ofl_added_error ofl_measure_added_error(const ofl_guard *guard, const ofl_symbol *symbol)
{
    const size_t bins = symbol->profile->fft_len;
    compare_at[ofl_simd_latest()](symbol, guard->differences, guard->saturation);
    return (ofl_added_error){ofl_sum(guard->differences, bins),
                             ofl_dot(guard->differences, guard->differences, bins)};
}

bool ofl_error_is_saturated(const ofl_guard *guard, const ofl_symbol *symbol)
{
    return ofl_sum(guard->saturation, symbol->profile->fft_len) > 0;
}

bool ofl_error_has_grown(ofl_added_error added)
{
    return !(added.sum <= significant_deviations * sqrt(added.squares));
}
