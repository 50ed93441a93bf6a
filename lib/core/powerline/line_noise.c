/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "base/gaussian.h"
#include "base/maths.h"
#include "base/memory.h"
#include "waveform/profile.h"

#include <ofdmlab/channel/line_noise.h>

#include <string.h>

struct ofl_line_noise {
    const ofl_profile *profile;
    ofl_line_noise_config config;
    ofl_simd level;
    ofl_modulator *modulator;
    float *excess; /* a grid: the coloured variance, over the white */
    ofl_complex *grid, *symbol;

    /* Times are in samples. They have their own stream, so bursts stay put when levels change. */
    double mean_gap, mean_burst;
    ofl_random times, values;
    bool in_burst;
    double until_change;
};

/* Zhang, Table 2.1. */
ofl_line_noise_config ofl_line_noise_defaults(void)
{
    return (ofl_line_noise_config){.gap_ms = 15.2, .burst_us = 15.2, .burst_db = 50, .seed = 1};
}

static ofl_status set_up(ofl_line_noise *self)
{
    const ofl_line_noise_config *config = &self->config;
    const ofl_profile *profile = self->profile;
    const double rate = profile->config.sample_rate * (double)profile->config.oversampling;
    OFL_TRY(ofl_check_range("gap_ms", config->gap_ms, 1e3 / rate, 1e9));
    OFL_TRY(ofl_check_range("burst_us", config->burst_us, 0, 1e9));
    OFL_TRY(ofl_check_range("burst_db", config->burst_db, 0, 100));
    OFL_TRY(ofl_check_range("colour_db", config->colour_db, 0, 60));
    self->mean_gap = 1e-3 * config->gap_ms * rate;
    self->mean_burst = 1e-6 * config->burst_us * rate;
    OFL_TRY(ofl_simd_choose(&self->level));
    OFL_TRY(ofl_modulator_create(profile, &self->modulator));
    self->excess = ofl_allocate(profile->fft_len, sizeof *self->excess);
    self->grid = ofl_allocate(profile->fft_len, sizeof *self->grid);
    self->symbol = ofl_allocate(ofl_profile_symbol_samples(profile), sizeof *self->symbol);
    if (!self->excess || !self->grid || !self->symbol) {
        return OFL_FAIL_MEMORY();
    }
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        /* Of the band: 1/e in each. */
        const double fifths = 5 * (double)bin / (double)profile->fft_len;
        self->excess[bin] = (float)(ofl_from_db(config->colour_db * exp(-fifths)) - 1);
    }
    return OFL_OK;
}

ofl_status ofl_line_noise_create(const ofl_profile *profile, const ofl_line_noise_config *config,
                                 ofl_line_noise **noise)
{
    ofl_line_noise *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    self->config = *config;
    const ofl_status status = set_up(self);
    if (status != OFL_OK) {
        ofl_line_noise_destroy(self);
        return status;
    }
    *noise = self;
    return OFL_OK;
}

void ofl_line_noise_destroy(ofl_line_noise *noise)
{
    if (!noise) {
        return;
    }
    ofl_modulator_destroy(noise->modulator);
    ofl_free(noise->excess);
    ofl_free(noise->grid);
    ofl_free(noise->symbol);
    ofl_free(noise);
}

void ofl_line_noise_background(const ofl_line_noise *noise, float white, float *variances)
{
    for (size_t bin = 0; bin < noise->profile->fft_len; bin++) {
        variances[bin] = white * (1 + noise->excess[bin]);
    }
}

static void enter_state(ofl_line_noise *self, bool in_burst)
{
    self->in_burst = in_burst;
    self->until_change -=
        (in_burst ? self->mean_burst : self->mean_gap) * log(ofl_random_uniform(&self->times));
}

/* Exponential lengths have no memory, so a frame needs to know nothing of the one before. */
static void start_frame(ofl_line_noise *self, uint64_t frame)
{
    const uint64_t seed = ofl_random_open(self->config.seed, frame, OFL_STREAM_PROBE).state;
    self->times = ofl_random_open(seed, 0, OFL_STREAM_FADING);
    self->values = ofl_random_open(seed, 0, OFL_STREAM_NOISE);
    self->until_change = 0;
    const double share = self->mean_burst / (self->mean_burst + self->mean_gap);
    enter_state(self, ofl_random_uniform(&self->times) < share);
}

static void add_bursts(ofl_line_noise *self, float variance, ofl_complex *samples, size_t count)
{
    while (count > 0) {
        if (self->until_change <= 0) {
            enter_state(self, !self->in_burst);
            continue;
        }
        const size_t run = (size_t)fmin(ceil(self->until_change), (double)count);
        if (self->in_burst) {
            ofl_add_gaussian(self->level, &self->values, variance, samples, run);
        }
        self->until_change -= (double)run;
        samples += run;
        count -= run;
    }
}

static void add_colour(ofl_line_noise *self, float white, ofl_complex *samples, size_t count)
{
    const size_t fft_len = self->profile->fft_len;
    memset(self->grid, 0, fft_len * sizeof *self->grid);
    ofl_add_gaussian(self->level, &self->values, white, self->grid, fft_len);
    for (size_t bin = 0; bin < fft_len; bin++) {
        self->grid[bin] *= sqrtf(self->excess[bin]);
    }
    ofl_modulate(self->modulator, self->grid, 1, self->symbol);
    for (size_t i = 0; i < count; i++) {
        samples[i] += self->symbol[i];
    }
}

void ofl_line_noise_add(ofl_line_noise *noise, uint64_t frame, size_t first_symbol, float white,
                        ofl_complex *samples, size_t symbols)
{
    const size_t count = ofl_profile_symbol_samples(noise->profile);
    const float burst_variance = white * ofl_profile_noise_per_sample(noise->profile) *
                                 (float)(ofl_from_db(noise->config.burst_db) - 1);
    if (first_symbol == 0) {
        start_frame(noise, frame);
    }
    for (size_t symbol = 0; symbol < symbols; symbol++, samples += count) {
        if (noise->config.colour_db > 0) {
            add_colour(noise, white, samples, count);
        }
        add_bursts(noise, burst_variance, samples, count);
    }
}
