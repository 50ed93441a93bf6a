/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "dsp/interpolator.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

/* The table has so many phases in a sample, and reaches so many samples each way. */
enum { PHASES = 128, SHORTEST_REACH = 4, LONGEST_REACH = 16 };

/* The window's transition band, in cycles per sample, times its reach. */
static const double transition = 2.4;

double ofl_windowed_sinc(double offset, double reach)
{
    const double angle = OFL_PI * offset;
    if (fabs(offset) >= reach) {
        return 0;
    }
    const double blackman = 0.42 + 0.5 * cos(angle / reach) + 0.08 * cos(2 * angle / reach);
    return offset == 0 ? 1 : blackman * sin(angle) / angle;
}

ofl_status ofl_interpolator_create(double highest, ofl_interpolator **interpolator)
{
    const double needed = transition / fmax(1 - 2 * highest, transition / LONGEST_REACH);
    const size_t reach = (size_t)fmin(fmax(ceil(needed), SHORTEST_REACH), LONGEST_REACH);
    ofl_interpolator *self =
        ofl_allocate(1, sizeof *self + 2 * reach * (PHASES + 2) * sizeof self->weights[0]);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->reach = reach;
    for (size_t phase = 0; phase <= PHASES; phase++) {
        for (size_t i = 0; i < 2 * reach; i++) {
            const double offset = (double)(i + 1) - (double)reach - (double)phase / PHASES;
            const bool is_null = offset != 0 && offset == floor(offset);
            self->weights[2 * reach * phase + i] =
                is_null ? 0 : (float)ofl_windowed_sinc(offset, (double)reach);
        }
    }
    *interpolator = self;
    return OFL_OK;
}

/* Returns the sample that the first weight belongs to. */
static ptrdiff_t weigh(const ofl_interpolator *self, double time, float *restrict weights)
{
    const double whole = floor(time);
    const double place = (time - whole) * PHASES;
    const size_t width = 2 * self->reach;
    const float *row = self->weights + width * (size_t)place;
    const float along = (float)(place - floor(place));
    for (size_t i = 0; i < width; i++) {
        weights[i] = row[i] + along * (row[width + i] - row[i]);
    }
    return (ptrdiff_t)whole + 1 - (ptrdiff_t)self->reach;
}

ofl_complex ofl_interpolate(const ofl_interpolator *interpolator, const ofl_complex *samples,
                            double time)
{
    float weights[2 * LONGEST_REACH] = {0};
    samples += weigh(interpolator, time, weights);
    ofl_complex even = 0;
    ofl_complex odd = 0;
    for (size_t i = 0; i < 2 * interpolator->reach; i += 2) {
        even += weights[i] * samples[i];
        odd += weights[i + 1] * samples[i + 1];
    }
    return even + odd;
}

void ofl_add_impulse(const ofl_interpolator *interpolator, ofl_complex gain, double time,
                     ofl_complex *samples)
{
    float weights[2 * LONGEST_REACH] = {0};
    samples += weigh(interpolator, time, weights);
    for (size_t i = 0; i < 2 * interpolator->reach; i++) {
        samples[i] += weights[i] * gain;
    }
}
