/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "optical/expander.h"

#include "amplifier/led.h"
#include "base/error.h"
#include "base/memory.h"
#include "waveform/equaliser.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <string.h>

ofl_status ofl_expander_set_up(ofl_expander *expander, const ofl_profile *profile,
                               const ofl_led *led)
{
    if (!led->compander) {
        return OFL_FAIL("receiver algorithm 'expander' needs LED scheme 'cto', not '%s'",
                        led->config.scheme);
    }
    if (profile->config.oversampling != 1) {
        return OFL_FAIL("receiver algorithm 'expander' needs an oversampling of 1, not %zu",
                        profile->config.oversampling);
    }
    *expander = (ofl_expander){.profile = profile, .led = led, .sample_noise = NAN};
    expander->body = ofl_allocate(profile->fft_len, sizeof *expander->body);
    return expander->body ? ofl_modulator_create(profile, &expander->modulator) : OFL_FAIL_MEMORY();
}

void ofl_expander_release(ofl_expander *expander)
{
    ofl_modulator_destroy(expander->modulator);
    ofl_free(expander->body);
}

/* The expander stretches the noise on each peak, and cannot restore what was clipped. This finds
 * its gain and its error per sample, by integrating over signal and noise. */
static void integrate_bussgang(ofl_expander *self, float sample_noise)
{
    enum { SIGNAL_STEPS = 96, NOISE_STEPS = 6 };
    const double signal_range = 6, noise_range = 4; /* in deviations */
    double weights = 0;
    double power = 0;
    double correlation = 0;
    double squared_error = 0;
    for (int i = 0; i < SIGNAL_STEPS; i++) {
        const double signal = (i + 0.5) * signal_range / SIGNAL_STEPS;
        const double level = ofl_led_curve(self->led, signal);
        for (int j = -NOISE_STEPS; j <= NOISE_STEPS; j++) {
            const double deviations = j * noise_range / NOISE_STEPS;
            const double weight = exp(-(signal * signal + deviations * deviations) / 2);
            const double error =
                ofl_led_expand(self->led, level + deviations * sqrtf(sample_noise)) - signal;
            weights += weight;
            power += weight * signal * signal;
            correlation += weight * error * signal;
            squared_error += weight * error * error;
        }
    }
    const double gain = 1 + correlation / power;
    self->sample_noise = sample_noise;
    self->gain = (float)gain;
    self->error = (float)((squared_error - correlation * correlation / power) / weights);
}

/* Equalises the positive carriers and the band's edge, which is its own mirror image. Carrier 0
 * holds the bias. Returns the noise variance of a sample. */
static float equalise_band(const ofl_profile *profile, const ofl_complex *channel,
                           const float *noise, const ofl_complex *received, ofl_complex *grid)
{
    const size_t half = profile->fft_len / 2;
    float sum = 0;
    memset(grid, 0, profile->fft_len * sizeof *grid);
    grid[0] = received[0] * ofl_invert_gain(channel[0]) / 2;
    for (size_t bin = half + 1; bin < profile->fft_len; bin++) {
        const ofl_complex inverse = ofl_invert_gain(channel[bin]);
        grid[bin] = received[bin] * inverse;
        sum += noise[bin] * ofl_energy(inverse);
    }
    const float most_noise = 10; /* times the signal: nothing is left to expand */
    return ofl_clamp(sum / (float)(profile->data_count + profile->pilot_count), 0, most_noise);
}

static void expand_symbol(ofl_expander *self, const ofl_reception *reception, size_t symbol,
                          ofl_complex *grid, float *new_noise)
{
    const size_t fft_len = self->profile->fft_len;
    const float *noise = ofl_reception_noise(reception, fft_len, symbol);
    const float sample_noise = equalise_band(self->profile, reception->channel, noise,
                                             reception->grids + symbol * fft_len, grid);
    if (sample_noise != self->sample_noise) {
        integrate_bussgang(self, sample_noise);
    }
    ofl_grid_to_body(self->modulator, grid, self->body);
    for (size_t i = 0; i < fft_len; i++) {
        const double signal = ofl_led_expand(self->led, sqrt(2) * crealf(self->body[i]));
        self->body[i] = (float)(sqrt(2) * signal) / self->gain;
    }
    ofl_body_to_grid(self->modulator, self->body, grid);
    const float added = fmaxf(self->error / (self->gain * self->gain) - sample_noise, 0) * 2 /
                        ofl_profile_noise_per_sample(self->profile);
    for (size_t bin = 0; bin < fft_len; bin++) {
        grid[bin] *= reception->channel[bin];
        new_noise[bin] = noise[bin] + added * ofl_energy(reception->channel[bin]);
    }
}

void ofl_expand(ofl_expander *expander, const ofl_reception *reception, ofl_complex *grids,
                float *noise)
{
    const size_t fft_len = expander->profile->fft_len;
    for (size_t symbol = 0; symbol < reception->symbols; symbol++) {
        expand_symbol(expander, reception, symbol, grids + symbol * fft_len,
                      noise + symbol * fft_len);
    }
}
