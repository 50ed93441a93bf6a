/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Blanking and clipping. */
#include "base/error.h"
#include "base/memory.h"
#include "waveform/equaliser.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <ofdmlab/distortion/impulses.h>

#include <string.h>

static const struct {
    const char *name;
    float kept; /* what becomes of a strong sample's amplitude, over the threshold's */
} suppressors[] = {{"blanking", 0}, {"clipping", 1}};

struct ofl_suppressor {
    const ofl_profile *profile;
    float threshold;
    float kept;
    ofl_modulator *modulator;
    ofl_complex body[];
};

const char *ofl_suppressor_name_at(size_t index)
{
    return index < OFL_COUNT(suppressors) ? suppressors[index].name : NULL;
}

ofl_suppressor_config ofl_suppressor_defaults(void)
{
    return (ofl_suppressor_config){.algorithm = "blanking", .threshold_db = 12};
}

ofl_status ofl_suppressor_create(const ofl_profile *profile, const ofl_suppressor_config *config,
                                 ofl_suppressor **suppressor)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("algorithm", config->algorithm, ofl_suppressor_name_at, &index));
    OFL_TRY(ofl_check_range("threshold_db", config->threshold_db, 0, 60));
    ofl_modulator *modulator = NULL;
    OFL_TRY(ofl_modulator_create(profile, &modulator));
    ofl_suppressor *self =
        ofl_allocate(1, sizeof *self + profile->body_samples * sizeof self->body[0]);
    if (!self) {
        ofl_modulator_destroy(modulator);
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    self->threshold = (float)ofl_from_db(config->threshold_db);
    self->kept = suppressors[index].kept;
    self->modulator = modulator;
    *suppressor = self;
    return OFL_OK;
}

void ofl_suppressor_destroy(ofl_suppressor *suppressor)
{
    if (suppressor) {
        ofl_modulator_destroy(suppressor->modulator);
        ofl_free(suppressor);
    }
}

static float expected_power(const ofl_profile *profile, const ofl_complex *channel,
                            const float *noise)
{
    const size_t used = profile->data_count + profile->pilot_count;
    float sum = 0;
    for (size_t i = 0; i < used; i++) {
        sum += ofl_energy(channel[profile->data_bins[i]]);
    }
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        sum += noise[bin];
    }
    return sum / (float)used;
}

/* A weakened sample holds less of the signal too, so the grid is scaled back up. Whatever power it
 * then has beyond the expected is the new noise, which this returns per carrier. */
static float suppress_symbol(ofl_suppressor *self, float expected, ofl_complex *grid)
{
    const ofl_profile *profile = self->profile;
    const float limit = self->threshold * expected;
    const float samples = (float)profile->body_samples;
    float lost = 0;
    float power = 0;
    ofl_grid_to_body(self->modulator, grid, self->body);
    for (size_t i = 0; i < profile->body_samples; i++) {
        const float energy = ofl_energy(self->body[i]);
        if (energy > limit) {
            const float scale = self->kept * sqrtf(limit / energy);
            self->body[i] *= scale;
            lost += (1 - scale) / samples;
        }
        power += ofl_energy(self->body[i]) / samples;
    }
    if (lost == 0) {
        return 0;
    }
    const float gain = fmaxf(1 - lost, 1e-3F); /* even if every sample is blanked */
    ofl_body_to_grid(self->modulator, self->body, grid);
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        grid[bin] /= gain;
    }
    const float added = fmaxf(power / (gain * gain) - expected, expected * lost / gain);
    return added * (float)(profile->data_count + profile->pilot_count) / (float)profile->fft_len;
}

void ofl_suppress(ofl_suppressor *suppressor, const ofl_reception *reception, ofl_complex *grids,
                  float *noise)
{
    const size_t fft_len = suppressor->profile->fft_len;
    memcpy(grids, reception->grids, reception->symbols * fft_len * sizeof *grids);
    for (size_t symbol = 0; symbol < reception->symbols; symbol++) {
        const float *background = ofl_reception_noise(reception, fft_len, symbol);
        const float expected = expected_power(suppressor->profile, reception->channel, background);
        const float added = suppress_symbol(suppressor, expected, grids + symbol * fft_len);
        for (size_t bin = 0; bin < fft_len; bin++) {
            noise[symbol * fft_len + bin] = background[bin] + added;
        }
    }
}
