/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "channel/radio.h"

#include "base/error.h"
#include "base/gaussian.h"
#include "base/maths.h"
#include "base/memory.h"
#include "channel/channel.h"
#include "waveform/profile.h"

#include <string.h>

/* The uniform quantisers of least mean squared error for a Gaussian of unit variance, from 1 bit
 * up (Max, "Quantizing for Minimum Distortion"). Each has a Bussgang gain of 1 - error. */
static const struct {
    double full_scale, error;
} quantisers[] = {
    {1.5958, 0.3634},   {1.9914, 0.1188},   {2.3441, 0.03744},  {2.6816, 0.01154},
    {3.0102, 3.495e-3}, {3.3300, 1.040e-3}, {3.6395, 3.043e-4}, {3.9376, 8.769e-5},
    {4.2237, 2.492e-5}, {4.4982, 6.997e-6}, {4.7614, 1.944e-6}, {5.0143, 5.355e-7},
    {5.2577, 1.464e-7}, {5.4923, 3.974e-8}, {5.7190, 1.073e-8}, {5.9383, 2.881e-9},
};

static ofl_status check(const ofl_radio_config *config)
{
    const size_t most_bits = OFL_COUNT(quantisers);
    OFL_TRY(ofl_check_range("carrier_offset_hz", config->carrier_offset_hz, -1e9, 1e9));
    OFL_TRY(ofl_check_range("clock_offset_ppm", config->clock_offset_ppm, -1e4, 1e4));
    OFL_TRY(ofl_check_range("phase_noise_hz", config->phase_noise_hz, 0, 1e9));
    OFL_TRY(ofl_check_range("iq_gain_db", config->iq_gain_db, -6, 6));
    OFL_TRY(ofl_check_range("iq_phase_deg", config->iq_phase_deg, -45, 45));
    OFL_TRY(ofl_check_range("dc_db", config->dc_db, -INFINITY, 20));
    return ofl_check_range("adc_bits", (double)config->adc_bits, 0, (double)most_bits);
}

/* The mean energy of the mean of exp(j phase) over a window, in which the phase drifts by `turns`
 * and walks at random by a `phase_variance` in turns squared. */
static double coherent_share(double turns, double phase_variance)
{
    const double complex z = 2 * OFL_PI * (OFL_PI * phase_variance + I * turns);
    return creal(cabs(z) < 1e-3 ? 1 - z / 3 + z * z / 12 : 2 * (z - 1 + cexp(-z)) / (z * z));
}

static ofl_status derive(ofl_radio *self, const ofl_radio_config *config)
{
    const ofl_profile *profile = self->profile;
    const double rate = profile->config.sample_rate * (double)profile->config.oversampling;
    if (fabs(config->carrier_offset_hz) > rate / 2) {
        return OFL_FAIL("carrier_offset_hz is %g, but must be within half the sample rate, %g Hz",
                        config->carrier_offset_hz, rate / 2);
    }
    self->clock_offset = config->clock_offset_ppm / 1e6;
    self->turns_per_sample = config->carrier_offset_hz / rate;
    self->phase_variance = config->phase_noise_hz / rate / (2 * OFL_PI);
    const double complex ratio =
        pow(10, config->iq_gain_db / 20) * cexp(I * config->iq_phase_deg * OFL_PI / 180);
    self->image = (ofl_complex)((1 - ratio) / (1 + ratio));
    self->dc = (float)pow(10, config->dc_db / 20);
    self->bits = config->adc_bits;
    const double error = self->bits > 0 ? quantisers[self->bits - 1].error : 0;
    self->quantisation_noise = (float)(error / (1 - error));
    self->is_perfect = self->clock_offset == 0 && self->turns_per_sample == 0 &&
                       self->phase_variance == 0 && self->image == 0 && self->dc == 0 &&
                       self->bits == 0;
    return OFL_OK;
}

ofl_status ofl_radio_set_up(ofl_radio *radio, const ofl_profile *profile,
                            const ofl_channel_config *config)
{
    OFL_TRY(check(&config->radio));
    radio->profile = profile;
    radio->seed = config->radio.seed != 0 ? config->radio.seed : config->seed;
    OFL_TRY(ofl_simd_choose(&radio->level));
    OFL_TRY(derive(radio, &config->radio));
    radio->gains = ofl_allocate(profile->fft_len, sizeof *radio->gains);
    radio->gaussian = ofl_allocate(ofl_profile_symbol_samples(profile), sizeof *radio->gaussian);
    if (!radio->gains || !radio->gaussian) {
        return OFL_FAIL_MEMORY();
    }
    const double body = (double)profile->body_samples;
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        const double carrier = (double)bin - (double)profile->fft_len / 2;
        const double turns = radio->turns_per_sample * body + carrier * radio->clock_offset;
        radio->gains[bin] =
            (float)sqrt(fmax(coherent_share(turns, radio->phase_variance * body), 0));
    }
    return OFL_OK;
}

void ofl_radio_release(ofl_radio *radio)
{
    ofl_free(radio->gains);
    ofl_free(radio->gaussian);
}

void ofl_radio_begin(const ofl_radio *radio, uint64_t noise_seed, uint64_t use,
                     ofl_radio_state *state)
{
    state->noise_seed = ofl_random_open(noise_seed, use, OFL_STREAM_NOISE).state;
    state->oscillator_seed = ofl_random_open(radio->seed, use, OFL_STREAM_OSCILLATOR).state;
    state->position = 0;
}

/* Each symbol's worth of samples has a random stream of its own. Returns the rest of this one. */
static const ofl_complex *draw_gaussian(ofl_radio *self, uint64_t seed, uint64_t position,
                                        float variance)
{
    const size_t block = ofl_profile_symbol_samples(self->profile);
    ofl_random random = ofl_random_open(seed, position / block, OFL_STREAM_NOISE);
    memset(self->gaussian, 0, block * sizeof *self->gaussian);
    ofl_add_gaussian(self->level, &random, variance, self->gaussian, block);
    return self->gaussian + position % block;
}

static void add_noise(ofl_radio *self, const ofl_radio_state *state, float variance,
                      ofl_complex *samples, size_t count)
{
    if (count > 0 && count == ofl_profile_symbol_samples(self->profile)) {
        ofl_random random =
            ofl_random_open(state->noise_seed, state->position / count, OFL_STREAM_NOISE);
        ofl_add_gaussian(self->level, &random, variance, samples, count);
        return;
    }
    const ofl_complex *noise = draw_gaussian(self, state->noise_seed, state->position, variance);
    for (size_t i = 0; i < count; i++) {
        samples[i] += noise[i];
    }
}

/* The phase is a Wiener process, whose spectrum is a Lorentzian line. */
static ofl_complex mix(ofl_radio *self, ofl_radio_state *state, ofl_complex *samples, size_t count)
{
    if (self->turns_per_sample == 0 && self->phase_variance == 0) {
        return (float)count;
    }
    const ofl_complex *steps = draw_gaussian(self, state->oscillator_seed, state->position,
                                             (float)(2 * self->phase_variance));
    ofl_complex sum = 0;
    for (size_t i = 0; i < count; i++) {
        const ofl_complex phasor = ofl_phasor_of_turns(state->turns);
        samples[i] *= phasor;
        sum += phasor;
        state->turns += self->turns_per_sample + crealf(steps[i]);
        state->turns -= floor(state->turns);
    }
    return sum;
}

static void quantise(const ofl_radio *self, float power, float *parts, size_t count)
{
    const float levels = ldexpf(1, (int)self->bits - 1); /* on each side of 0 */
    const float step = (float)quantisers[self->bits - 1].full_scale * sqrtf(power / 2) / levels;
    const float output_step = step * (1 + self->quantisation_noise);
    for (size_t i = 0; i < count; i++) {
        parts[i] = (ofl_clamp(floorf(parts[i] / step), -levels, levels - 1) + 0.5F) * output_step;
    }
}

ofl_complex ofl_radio_receive(ofl_radio *radio, ofl_radio_state *state, ofl_complex *samples,
                              size_t count)
{
    const size_t block = ofl_profile_symbol_samples(radio->profile);
    const float variance = state->noise * ofl_profile_noise_per_sample(radio->profile);
    const float power =
        (state->power + variance) * (1 + ofl_energy(radio->image)) + radio->dc * radio->dc;
    ofl_complex phasors = 0;
    while (count > 0) {
        const size_t run = ofl_min_size(count, block - state->position % block);
        phasors += mix(radio, state, samples, run);
        add_noise(radio, state, variance, samples, run);
        for (size_t i = 0; !radio->is_perfect && i < run; i++) {
            samples[i] += radio->image * conjf(samples[i]) + radio->dc;
        }
        if (radio->bits > 0) {
            quantise(radio, power, (float *)samples, 2 * run);
        }
        state->position += run;
        samples += run;
        count -= run;
    }
    return phasors;
}
