/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "dsp/welch.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

#include <string.h>

static const double window_power = 3.0 / 8; /* the mean square of a Hann window */

ofl_status ofl_welch_set_up(ofl_welch *self, size_t bins)
{
    *self = (ofl_welch){.sums = ofl_allocate(bins, sizeof *self->sums),
                        .window = ofl_allocate(bins, sizeof *self->window),
                        .segment = ofl_allocate(bins, sizeof *self->segment)};
    if (!self->sums || !self->window || !self->segment) {
        return OFL_FAIL_MEMORY();
    }
    for (size_t i = 0; i < bins; i++) {
        self->window[i] = (float)((1 - cos(2 * OFL_PI * (double)i / (double)bins)) / 2);
    }
    return ofl_fft_create(bins, &self->fft);
}

void ofl_welch_release(ofl_welch *self)
{
    ofl_fft_destroy(self->fft);
    ofl_free(self->sums);
    ofl_free(self->window);
    ofl_free(self->segment);
}

/* In double precision, since the samples may be in any unit. */
static double power_of(ofl_complex value)
{
    return (double)crealf(value) * crealf(value) + (double)cimagf(value) * cimagf(value);
}

static void add_periodogram(ofl_welch *self)
{
    ofl_fft *fft = self->fft;
    const size_t half = fft->size / 2;
    for (size_t i = 0; i < fft->size; i++) {
        fft->time[i] = self->window[i] * self->segment[i];
    }
    ofl_fft_forward(fft);
    for (size_t i = 0; i < half; i++) {
        self->sums[i] += power_of(fft->frequency[half + i]);
        self->sums[half + i] += power_of(fft->frequency[i]);
    }
    self->segments++;
}

/* Segments overlap by three quarters, at which the window's squares weigh all samples alike. */
void ofl_welch_add(ofl_welch *self, const ofl_complex *samples, size_t count)
{
    const size_t size = self->fft->size;
    for (size_t done = 0; done < count;) {
        const size_t taken = ofl_min_size(count - done, size - self->filled);
        memcpy(self->segment + self->filled, samples + done, taken * sizeof *samples);
        self->filled += taken;
        done += taken;
        if (self->filled == size) {
            add_periodogram(self);
            self->filled -= size / 4;
            memmove(self->segment, self->segment + size / 4, self->filled * sizeof *samples);
        }
    }
}

double ofl_welch_scale(const ofl_welch *self)
{
    const double size = (double)self->fft->size;
    return 1 / (window_power * size * size * fmax((double)self->segments, 1));
}
