/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A mixer, and band-limited interpolation at any ratio with a tabulated, windowed sinc. */
#include "base/error.h"
#include "base/memory.h"
#include "dsp/kernels.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/modem_audio.h>

enum { HALF_WIDTH = 12, STEPS = 256 }; /* of the kernel, in and per sample of the profile */

/* As shares of the profile's sample rate. */
static const double centre = 0.625;
static const double widest_carrier = 0.39; /* the rest is for the filter to roll off */

/* GNU Radio's ALSA sink multiplies by 2^31 as a float, so that exactly 1 wraps around to -1. */
static const float loudest = 32767.0F / 32768;

struct ofl_audio_converter {
    double inputs_per_output;
    double stretch; /* input samples per sample of the profile */
    double turn;    /* of the mixer, in radians per sample of sound */
    size_t reach;   /* input samples on each side of an output */
    float volume;
    uint64_t taken, given;
    size_t history_mask;
    ofl_complex *history;
    float kernel[(HALF_WIDTH + 2) * STEPS];
};

static ofl_status check(const ofl_profile *profile, double rate)
{
    const ofl_profile_config *config = &profile->config;
    const bool fits =
        config->oversampling == 1 && config->sample_rate <= 100e3 &&
        ofl_profile_outermost_carrier(profile) <= widest_carrier * (double)config->fft_len;
    if (!fits) {
        return OFL_FAIL("sound needs the profile 'audio', or one like it: at most 100 kHz, no "
                        "oversampling, and carriers within %g of fft_len on each side",
                        widest_carrier);
    }
    return ofl_check_range("the sound's sample rate", rate, 2.25 * config->sample_rate,
                           48 * config->sample_rate);
}

ofl_status ofl_audio_converter_create(const ofl_profile *profile, double rate,
                                      ofl_audio_direction direction,
                                      ofl_audio_converter **converter)
{
    OFL_TRY(check(profile, rate));
    ofl_audio_converter *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    const double ratio = rate / profile->config.sample_rate;
    self->inputs_per_output = direction == OFL_TO_SOUND ? 1 / ratio : ratio;
    self->stretch = direction == OFL_TO_SOUND ? 1 : ratio;
    self->turn = 2 * OFL_PI * centre / ratio;
    self->reach = (size_t)ceil(HALF_WIDTH * self->stretch);
    while (self->history_mask < 2 * self->reach) {
        self->history_mask = 2 * self->history_mask + 1;
    }
    self->history = ofl_allocate(self->history_mask + 1, sizeof *self->history);
    if (!self->history) {
        ofl_free(self);
        return OFL_FAIL_MEMORY();
    }
    self->volume = 1;
    self->kernel[0] = 1;
    for (int i = 1; i < HALF_WIDTH * STEPS; i++) {
        const double x = OFL_PI * i / STEPS;
        const double blackman = 0.42 + 0.5 * cos(x / HALF_WIDTH) + 0.08 * cos(2 * x / HALF_WIDTH);
        self->kernel[i] = (float)(blackman * sin(x) / x);
    }
    *converter = self;
    return OFL_OK;
}

void ofl_audio_converter_destroy(ofl_audio_converter *converter)
{
    if (converter) {
        ofl_free(converter->history);
        ofl_free(converter);
    }
}

ofl_status ofl_audio_set_volume(ofl_audio_converter *converter, double volume)
{
    OFL_TRY(ofl_check_range("volume", volume, 0, 100));
    converter->volume = (float)volume;
    return OFL_OK;
}

size_t ofl_audio_output_limit(const ofl_audio_converter *converter, size_t count)
{
    return (size_t)((double)count / converter->inputs_per_output) + 2;
}

size_t ofl_audio_tail(const ofl_audio_converter *converter)
{
    return converter->reach;
}

static void take(ofl_audio_converter *self, ofl_complex sample)
{
    self->history[self->taken++ & self->history_mask] = isfinite(ofl_energy(sample)) ? sample : 0;
}

/* False while the next output still lacks input. */
static bool give(ofl_audio_converter *self, ofl_complex *sample)
{
    const double time = (double)self->given * self->inputs_per_output;
    const uint64_t newest = (uint64_t)time + self->reach;
    if (newest >= self->taken) {
        return false;
    }
    const double lead = (double)newest - time;
    const double steps_per_input = STEPS / self->stretch;
    ofl_complex sum = 0;
    for (size_t age = 0; age < 2 * self->reach; age++) {
        const float place = (float)(fabs(lead - (double)age) * steps_per_input);
        const float *near = self->kernel + (int)place;
        const float weight = near[0] + (place - (float)(int)place) * (near[1] - near[0]);
        sum += weight * self->history[(newest - age) & self->history_mask];
    }
    *sample = sum * (float)(1 / self->stretch);
    self->given++;
    return true;
}

size_t ofl_audio_to_sound(ofl_audio_converter *converter, const ofl_complex *samples, size_t count,
                          float *sound)
{
    size_t written = 0;
    for (size_t i = 0; i < count; i++) {
        take(converter, samples[i]);
        for (ofl_complex sample; give(converter, &sample);) {
            sample *= ofl_phasor(converter->turn * (double)(converter->given - 1));
            sound[written++] = ofl_clamp(converter->volume * crealf(sample), -loudest, loudest);
        }
    }
    return written;
}

size_t ofl_audio_from_sound(ofl_audio_converter *converter, const float *sound, size_t count,
                            ofl_complex *samples)
{
    size_t written = 0;
    for (size_t i = 0; i < count; i++) {
        take(converter, 2 * sound[i] * ofl_phasor(-converter->turn * (double)converter->taken));
        written += give(converter, samples + written);
    }
    return written;
}
