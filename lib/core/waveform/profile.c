/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "waveform/profile.h"

#include "base/error.h"
#include "base/memory.h"

#include <stdlib.h>

typedef enum { UNUSED, DATA, PILOT } role;

ofl_profile_config ofl_profile_defaults(void)
{
    return (ofl_profile_config){
        .fft_len = 64, .cp_len = 16, .oversampling = 1, .sample_rate = 20e6};
}

static ofl_status assign(const char *setting, const int *carriers, size_t count, role wanted,
                         size_t fft_len, uint8_t *roles)
{
    const int half = (int)(fft_len / 2);
    for (size_t i = 0; i < count; i++) {
        if (carriers[i] < -half || carriers[i] >= half) {
            return OFL_FAIL("%s holds %d, but with fft_len %zu carriers run from %d to %d", setting,
                            carriers[i], fft_len, -half, half - 1);
        }
        uint8_t *slot = &roles[carriers[i] + half];
        if (*slot != UNUSED) {
            return OFL_FAIL("%s holds %d, which is already in %s; a carrier may appear once",
                            setting, carriers[i],
                            *slot == DATA ? "data_carriers" : "pilot_carriers");
        }
        *slot = (uint8_t)wanted;
    }
    return OFL_OK;
}

static ofl_status check(const ofl_profile_config *config, uint8_t *roles)
{
    OFL_TRY(ofl_check_range("fft_len", (double)config->fft_len, 2, OFL_MAX_FFT_LEN));
    if (config->fft_len % 2 != 0) {
        return OFL_FAIL("fft_len is %zu, but must be even", config->fft_len);
    }
    OFL_TRY(ofl_check_range("cp_len", (double)config->cp_len, 0, (double)config->fft_len));
    OFL_TRY(ofl_check_range("oversampling", (double)config->oversampling, 1, OFL_MAX_OVERSAMPLING));
    OFL_TRY(ofl_check_range("sample_rate", config->sample_rate, 1, 1e12));
    if (config->data_count == 0) {
        return OFL_FAIL("data_carriers is empty, but must hold at least one carrier");
    }
    OFL_TRY(assign("data_carriers", config->data_carriers, config->data_count, DATA,
                   config->fft_len, roles));
    return assign("pilot_carriers", config->pilot_carriers, config->pilot_count, PILOT,
                  config->fft_len, roles);
}

/* Signs from the shift register x^7 + x^4 + 1 keep many pilots from adding up to one peak. From
 * this start the first four are 802.11's: 1, 1, 1, -1. */
static void place_pilots(ofl_profile *self)
{
    unsigned state = 0x7E;
    for (size_t i = 0; i < self->pilot_count; i++) {
        const unsigned bit = ((state >> 6) ^ (state >> 3)) & 1U;
        state = (state << 1) | bit;
        self->empty_grid[self->pilot_bins[i]] = bit ? -1.0F : 1.0F;
    }
}

ofl_status ofl_profile_create(const ofl_profile_config *config, ofl_profile **profile)
{
    uint8_t roles[OFL_MAX_FFT_LEN] = {0};
    OFL_TRY(check(config, roles));
    ofl_profile *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->carriers = ofl_allocate(config->fft_len, sizeof *self->carriers);
    self->data_bins = ofl_allocate(config->fft_len, sizeof *self->data_bins);
    self->empty_grid = ofl_allocate(config->fft_len, sizeof *self->empty_grid);
    if (!self->carriers || !self->data_bins || !self->empty_grid) {
        ofl_profile_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    self->config = *config;
    self->config.data_carriers = self->carriers;
    self->config.pilot_carriers = self->carriers + config->data_count;
    self->fft_len = config->fft_len;
    self->body_samples = config->fft_len * config->oversampling;
    self->pilot_bins = self->data_bins + config->data_count;
    for (uint32_t bin = 0; bin < config->fft_len; bin++) {
        if (roles[bin] != UNUSED) {
            const size_t slot =
                roles[bin] == DATA ? self->data_count++ : config->data_count + self->pilot_count++;
            self->data_bins[slot] = bin;
            self->carriers[slot] = (int)bin - (int)(config->fft_len / 2);
        }
    }
    place_pilots(self);
    self->pilot_period = 1;
    *profile = self;
    return OFL_OK;
}

ofl_status ofl_profile_rotate_pilots(ofl_profile *profile)
{
    const size_t count = profile->pilot_count;
    const uint32_t *bins = profile->pilot_bins;
    OFL_TRY(ofl_check_range("the number of pilots", (double)count, 1, OFL_MAX_PILOT_PERIOD));
    ofl_complex *grids = ofl_allocate(count * profile->fft_len, sizeof *grids);
    if (!grids) {
        return OFL_FAIL_MEMORY();
    }
    for (size_t symbol = 0; symbol < count; symbol++) {
        for (size_t pilot = 0; pilot < count; pilot++) {
            grids[symbol * profile->fft_len + bins[pilot]] =
                profile->empty_grid[bins[(pilot + symbol) % count]];
        }
    }
    ofl_free(profile->empty_grid);
    profile->empty_grid = grids;
    profile->pilot_period = count;
    return OFL_OK;
}

void ofl_profile_destroy(ofl_profile *profile)
{
    if (!profile) {
        return;
    }
    ofl_free(profile->carriers);
    ofl_free(profile->data_bins);
    ofl_free(profile->empty_grid);
    ofl_free(profile);
}

const ofl_profile_config *ofl_profile_describe(const ofl_profile *profile)
{
    return &profile->config;
}

size_t ofl_profile_symbol_samples(const ofl_profile *profile)
{
    return (profile->fft_len + profile->config.cp_len) * profile->config.oversampling;
}

/* In integers, since GCC 12 for ARM fails on the same loop with fmax(). */
int ofl_profile_outermost_carrier(const ofl_profile *profile)
{
    int outermost = 0;
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        outermost = abs(profile->carriers[i]) > outermost ? abs(profile->carriers[i]) : outermost;
    }
    return outermost;
}

float ofl_profile_noise_per_sample(const ofl_profile *profile)
{
    return (float)profile->body_samples / (float)(profile->data_count + profile->pilot_count);
}
