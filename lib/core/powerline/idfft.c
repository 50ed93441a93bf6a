/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The second transform and the two-dimensional interleaver (Zhang, 2.2.1 and 2.4.1). */
#include "base/error.h"
#include "base/guards.h"
#include "base/memory.h"
#include "coding/turbo.h"
#include "powerline/impairment_sensing.h"
#include "waveform/equaliser.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/waveform.h>

#include <string.h>

enum { LONGEST_RUN = 1024 }; /* symbols under one S-random order, whose design is slow */

/* In single precision, rounding is the noise below this. */
static const float least_background = 1e-7F;

struct ofl_idfft {
    const ofl_profile *profile;
    size_t iterations;
    bool forces_zero;
    ofl_profile *block; /* the used carriers, moved together */
    uint32_t *bins;     /* per carrier of the block: its place in the profile's grid */
    ofl_modulator *transform;
    ofl_sensing *sensing;
    ofl_complex *block_grid, *values;
    size_t run;
    uint32_t order[LONGEST_RUN];
};

ofl_idfft_config ofl_idfft_defaults(void)
{
    return (ofl_idfft_config){.iterations = 2, .threshold = 2};
}

static ofl_status create_block(ofl_idfft *self, size_t used)
{
    const ofl_profile *profile = self->profile;
    int carriers[OFL_MAX_FFT_LEN]; /* data, then pilots */
    size_t data = 0;
    size_t pilot = profile->data_count;
    for (size_t place = 0; place < used; place++) {
        const bool is_data =
            pilot == used ||
            (data < profile->data_count && profile->data_bins[data] < profile->data_bins[pilot]);
        const size_t next = is_data ? data++ : pilot++;
        carriers[next] = (int)place - (int)(used / 2);
        self->bins[place] = profile->data_bins[next];
    }
    const ofl_profile_config config = {.fft_len = used,
                                       .oversampling = 1,
                                       .sample_rate = profile->config.sample_rate,
                                       .data_carriers = carriers,
                                       .data_count = profile->data_count,
                                       .pilot_carriers = carriers + profile->data_count,
                                       .pilot_count = profile->pilot_count};
    return ofl_profile_create(&config, &self->block);
}

static ofl_status set_up(ofl_idfft *self, const ofl_idfft_config *config)
{
    const size_t used = self->profile->data_count + self->profile->pilot_count;
    if (used % 2 != 0 || used < 8) {
        return OFL_FAIL("the profile uses %zu carriers, but IDFFT needs an even number, at least 8",
                        used);
    }
    self->iterations = config->iterations;
    self->forces_zero = config->pilots_only;
    self->bins = ofl_allocate(used, sizeof *self->bins);
    self->block_grid = ofl_allocate(used, sizeof *self->block_grid);
    self->values = ofl_allocate(used, sizeof *self->values);
    if (!self->bins || !self->block_grid || !self->values) {
        return OFL_FAIL_MEMORY();
    }
    OFL_TRY(create_block(self, used));
    OFL_TRY(ofl_modulator_create(self->block, &self->transform));
    return ofl_sensing_create(self->block, config, &self->sensing);
}

ofl_status ofl_idfft_create(const ofl_profile *profile, const ofl_idfft_config *config,
                            ofl_idfft **idfft)
{
    ofl_idfft *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    const ofl_status status = set_up(self, config);
    if (status != OFL_OK) {
        ofl_idfft_destroy(self);
        return status;
    }
    *idfft = self;
    return OFL_OK;
}

void ofl_idfft_destroy(ofl_idfft *idfft)
{
    if (!idfft) {
        return;
    }
    ofl_sensing_destroy(idfft->sensing);
    ofl_modulator_destroy(idfft->transform);
    ofl_profile_destroy(idfft->block);
    ofl_free(idfft->bins);
    ofl_free(idfft->block_grid);
    ofl_free(idfft->values);
    ofl_free(idfft);
}

/* Long frames repeat one order, and leave the blocks beyond its last whole run as they are. */
static void order_blocks(ofl_idfft *self, size_t symbols)
{
    const size_t run = ofl_min_size(symbols, LONGEST_RUN);
    if (run != self->run) {
        ofl_permute_s_random(run, self->order);
        self->run = run;
    }
}

/* Fig. 2.6: the blocks take an S-random order, and then value i moves on by i symbols. Every value
 * keeps its carrier. */
static size_t symbol_of(const ofl_idfft *self, size_t block, size_t value, size_t symbols)
{
    const size_t start = block - block % self->run;
    const size_t place = start + self->run <= symbols ? start + self->order[block - start] : block;
    return (place + value) % symbols;
}

void ofl_idfft_spread(ofl_idfft *idfft, const ofl_complex *grids, size_t symbols,
                      ofl_complex *spread)
{
    const ofl_profile *profile = idfft->profile;
    const size_t used = idfft->block->fft_len;
    order_blocks(idfft, symbols);
    memset(spread, 0, symbols * profile->fft_len * sizeof *spread);
    memset(idfft->block_grid, 0, used * sizeof *idfft->block_grid);
    for (size_t block = 0; block < symbols; block++, grids += profile->fft_len) {
        for (size_t i = 0; i < profile->data_count; i++) {
            idfft->block_grid[idfft->block->data_bins[i]] = grids[profile->data_bins[i]];
        }
        ofl_grid_to_body(idfft->transform, idfft->block_grid, idfft->values);
        for (size_t i = 0; i < used; i++) {
            const size_t symbol = symbol_of(idfft, block, i, symbols);
            spread[symbol * profile->fft_len + idfft->bins[i]] = idfft->values[i];
        }
    }
}

/* Deinterleaves one block. Under MMSE a notch costs one value and no more; the thesis forces zero
 * (eq. 2.18). Returns the variance of what then differs from the sent values, bursts aside. */
static float equalise_block(ofl_idfft *self, const ofl_reception *reception, size_t block)
{
    const size_t fft_len = self->profile->fft_len;
    const size_t used = self->block->fft_len;
    float error = 0;
    for (size_t i = 0; i < used; i++) {
        const size_t symbol = symbol_of(self, block, i, reception->symbols);
        const size_t bin = self->bins[i];
        const ofl_complex gain = reception->channel[bin];
        const ofl_complex value = reception->grids[symbol * fft_len + bin] * ofl_invert_gain(gain);
        const float noise = ofl_reception_noise(reception, fft_len, symbol)[bin];
        const bool usable = ofl_energy(value) < OFL_MOST_EQUALISED_ENERGY;
        const float snr = usable ? ofl_precision(ofl_energy(gain), noise) : 0;
        const float damping = self->forces_zero && snr > 1e-12F ? 0 : 1;
        self->values[i] = usable ? value * (snr / (damping + snr)) : 0;
        error += 1 / ((damping + snr) * (float)used);
    }
    const float kept = self->forces_zero ? 1 : fmaxf(1 - error, OFL_LEAST_MMSE_GAIN);
    for (size_t i = 0; i < used; i++) {
        self->values[i] /= kept;
    }
    return fmaxf(error / kept, least_background);
}

ofl_status ofl_idfft_gather(ofl_idfft *idfft, const ofl_plan *plan, const ofl_reception *reception,
                            ofl_complex *grids, float *noise)
{
    const ofl_profile *profile = idfft->profile;
    if (plan) {
        OFL_TRY(ofl_plan_check(plan, profile, reception->symbols));
    } else if (idfft->iterations > 1) {
        return OFL_FAIL("iterations is %zu, but more than 1 needs a plan", idfft->iterations);
    }
    order_blocks(idfft, reception->symbols);
    for (size_t block = 0; block < reception->symbols; block++) {
        const float background = equalise_block(idfft, reception, block);
        const float left =
            ofl_sense(idfft->sensing, plan, idfft->values, background, idfft->block_grid);
        ofl_complex *grid = grids + block * profile->fft_len;
        memcpy(grid, profile->empty_grid, profile->fft_len * sizeof *grid);
        for (size_t i = 0; i < profile->data_count; i++) {
            grid[profile->data_bins[i]] = idfft->block_grid[idfft->block->data_bins[i]];
        }
        for (size_t bin = 0; bin < profile->fft_len; bin++) {
            noise[block * profile->fft_len + bin] = left;
        }
    }
    return OFL_OK;
}
