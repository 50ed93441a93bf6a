/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "amplifier/alignment.h"
#include "amplifier/leakage.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/welch.h"

#include <ofdmlab/internal/modem_analyser.h>

/* Power against time has about a point for each pixel. Segments double as the recording grows. */
enum { SEGMENTS = 2048, SHORTEST_SEGMENT = 16 };

static const double outside_share = 0.005; /* of the power, to each side of the occupied band */

struct ofl_signal_meter {
    ofl_welch welch;
    size_t bins;
    double *spectrum;
    uint64_t samples, segment_samples;
    double energies[SEGMENTS], powers[SEGMENTS];
};

ofl_status ofl_signal_meter_create(size_t bins, ofl_signal_meter **meter)
{
    OFL_TRY(ofl_check_range("bins", (double)bins, 4, 1 << 20));
    ofl_signal_meter *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->bins = bins - bins % 4;
    self->segment_samples = SHORTEST_SEGMENT;
    self->spectrum = ofl_allocate(self->bins, sizeof *self->spectrum);
    const ofl_status status =
        self->spectrum ? ofl_welch_set_up(&self->welch, self->bins) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_signal_meter_destroy(self);
        return status;
    }
    *meter = self;
    return OFL_OK;
}

void ofl_signal_meter_destroy(ofl_signal_meter *meter)
{
    if (meter) {
        ofl_welch_release(&meter->welch);
        ofl_free(meter->spectrum);
        ofl_free(meter);
    }
}

static void double_segments(ofl_signal_meter *self)
{
    for (size_t i = 0; i < SEGMENTS; i++) {
        self->energies[i] =
            2 * i < SEGMENTS ? self->energies[2 * i] + self->energies[2 * i + 1] : 0;
    }
    self->segment_samples *= 2;
}

void ofl_signal_meter_add(ofl_signal_meter *meter, const ofl_complex *samples, size_t count)
{
    ofl_signal_meter *self = meter;
    ofl_welch_add(&self->welch, samples, count);
    for (size_t done = 0; done < count;) {
        if (self->samples == SEGMENTS * self->segment_samples) {
            double_segments(self);
        }
        const size_t run = ofl_min_size(count - done, self->segment_samples -
                                                          self->samples % self->segment_samples);
        self->energies[self->samples / self->segment_samples] +=
            ofl_total_energy(samples + done, run);
        self->samples += run;
        done += run;
    }
}

/* The frequency below which that share of the power lies. */
static double quantile(const double *spectrum, size_t bins, double share)
{
    double rest = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        rest += share * spectrum[bin];
    }
    size_t bin = 0;
    for (; bin + 1 < bins && rest > spectrum[bin]; bin++) {
        rest -= spectrum[bin];
    }
    return (double)bin / (double)bins - 0.5;
}

ofl_signal_reading ofl_signal_meter_read(ofl_signal_meter *meter, bool is_real)
{
    ofl_signal_meter *self = meter;
    for (size_t bin = 0; bin < self->bins; bin++) {
        self->spectrum[bin] = ofl_welch_scale(&self->welch) * self->welch.sums[bin];
    }
    const size_t segments = ofl_divide_up(self->samples, self->segment_samples);
    for (size_t i = 0; i < segments; i++) {
        const size_t rest = self->samples - i * self->segment_samples;
        self->powers[i] = self->energies[i] / (double)ofl_min_size(rest, self->segment_samples);
    }
    const double mirrored = is_real ? 0.5 : 0;
    const double outside = outside_share * (1 - mirrored);
    return (ofl_signal_reading){self->spectrum,
                                self->bins,
                                quantile(self->spectrum, self->bins, mirrored + outside),
                                quantile(self->spectrum, self->bins, 1 - outside),
                                self->powers,
                                segments,
                                self->segment_samples};
}

ofl_status ofl_signal_meter_leakage(const ofl_signal_meter *meter, const ofl_profile *profile,
                                    double centre, double spacing, ofl_mask mask,
                                    ofl_leakage *leakage)
{
    const ofl_density density = {meter->welch.sums, meter->bins, 1 / (double)meter->bins, centre,
                                 spacing};
    return ofl_judge_leakage(profile, &density, mask, leakage);
}
