/* SPDX-License-Identifier: GPL-3.0-or-later */
/* DFT-spread OFDM, as in LTE's uplink. The modulator's inverse FFT undoes the DFT across the data
 * carriers, which leaves the points one after another in time, with a single carrier's peaks. */
#include "papr/dft_spreading.h"

#include "base/error.h"
#include "base/guards.h"
#include "base/memory.h"
#include "dsp/fft.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

#include <string.h>

struct ofl_spreader {
    const ofl_profile *profile;
    ofl_fft *fft;
    float unitary;
    ofl_complex *flat;
    ofl_buffer grids, noise;
};

static ofl_status set_up(ofl_spreader *self, const ofl_profile *profile)
{
    self->profile = profile;
    self->unitary = 1 / sqrtf((float)profile->data_count);
    self->flat = ofl_allocate(profile->fft_len, sizeof *self->flat);
    for (size_t bin = 0; self->flat && bin < profile->fft_len; bin++) {
        self->flat[bin] = 1;
    }
    return self->flat ? ofl_fft_create(profile->data_count, &self->fft) : OFL_FAIL_MEMORY();
}

ofl_status ofl_spreader_create(const ofl_profile *profile, ofl_spreader **spreader)
{
    ofl_spreader *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, profile) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_spreader_destroy(self);
        return status;
    }
    *spreader = self;
    return OFL_OK;
}

void ofl_spreader_destroy(ofl_spreader *spreader)
{
    if (spreader) {
        ofl_fft_destroy(spreader->fft);
        ofl_buffer_release(&spreader->grids);
        ofl_buffer_release(&spreader->noise);
        ofl_free(spreader->flat);
        ofl_free(spreader);
    }
}

void ofl_spread(ofl_spreader *spreader, ofl_complex *grids, size_t symbols)
{
    const ofl_profile *profile = spreader->profile;
    for (size_t symbol = 0; symbol < symbols; symbol++, grids += profile->fft_len) {
        for (size_t i = 0; i < profile->data_count; i++) {
            spreader->fft->time[i] = grids[profile->data_bins[i]];
        }
        ofl_fft_forward(spreader->fft);
        for (size_t i = 0; i < profile->data_count; i++) {
            grids[profile->data_bins[i]] = spreader->unitary * spreader->fft->frequency[i];
        }
    }
}

/* For a carrier of power 1. Returns the mean squared error. */
static float equalise_mmse(ofl_complex received, ofl_complex channel, float noise,
                           ofl_complex *value)
{
    const ofl_complex zero_forced = received * ofl_invert_gain(channel);
    const bool is_usable = ofl_energy(zero_forced) < OFL_MOST_EQUALISED_ENERGY;
    const float snr = is_usable ? ofl_precision(ofl_energy(channel), noise) : 0;
    *value = is_usable ? zero_forced * (snr / (1 + snr)) : 0;
    return 1 / (1 + snr);
}

/* Every point has the carriers' mean squared error. Dividing by 1 less that removes the bias. */
static float despread_symbol(ofl_spreader *self, const ofl_reception *symbol, ofl_complex *grid)
{
    const ofl_profile *profile = self->profile;
    float error = 0;
    for (size_t i = 0; i < profile->data_count; i++) {
        const size_t bin = profile->data_bins[i];
        error += equalise_mmse(symbol->grids[bin], symbol->channel[bin], symbol->noise[bin],
                               &self->fft->frequency[i]);
    }
    error /= (float)profile->data_count;
    const float unbias = 1 / fmaxf(1 - error, OFL_LEAST_MMSE_GAIN);
    ofl_fft_inverse(self->fft);
    memcpy(grid, profile->empty_grid, profile->fft_len * sizeof *grid);
    for (size_t i = 0; i < profile->data_count; i++) {
        grid[profile->data_bins[i]] = unbias * self->unitary * self->fft->time[i];
    }
    return unbias * error;
}

ofl_status ofl_despread(ofl_spreader *spreader, ofl_reception *reception)
{
    const size_t fft_len = spreader->profile->fft_len;
    const size_t symbols = reception->symbols;
    OFL_TRY(ofl_buffer_reserve(&spreader->grids, symbols * fft_len, sizeof(ofl_complex)));
    OFL_TRY(ofl_buffer_reserve(&spreader->noise, symbols * fft_len, sizeof(float)));
    ofl_complex *grids = spreader->grids.data;
    float *noise = spreader->noise.data;
    for (size_t index = 0; index < symbols; index++) {
        const ofl_reception symbol = ofl_reception_part(reception, fft_len, index, 1);
        const float variance = despread_symbol(spreader, &symbol, grids + index * fft_len);
        for (size_t bin = 0; bin < fft_len; bin++) {
            noise[index * fft_len + bin] = variance;
        }
    }
    *reception = (ofl_reception){grids, symbols, spreader->flat, noise, true};
    return OFL_OK;
}
