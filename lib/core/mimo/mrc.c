/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "base/guards.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

#include <ofdmlab/distortion.h>

/* Adds an antenna's estimate, weighted by its precision. What is not a number counts for nothing.
 */
static void add_antenna(const ofl_reception *antenna, size_t fft_len, size_t symbol,
                        ofl_complex *sum, float *precisions)
{
    const ofl_complex *grid = antenna->grids + symbol * fft_len;
    const float *noise = ofl_reception_noise(antenna, fft_len, symbol);
    for (size_t bin = 0; bin < fft_len; bin++) {
        const ofl_complex inverse = ofl_invert_gain(antenna->channel[bin]);
        const ofl_complex estimate = grid[bin] * inverse;
        if (inverse != 0 && ofl_energy(estimate) < OFL_MOST_ENERGY) {
            const float precision = ofl_precision(ofl_energy(antenna->channel[bin]), noise[bin]);
            sum[bin] += precision * estimate;
            precisions[bin] += precision;
        }
    }
}

ofl_status ofl_combine(const ofl_profile *profile, const ofl_reception *antennas, size_t count,
                       ofl_complex *grids, ofl_complex *channel, float *noise,
                       ofl_reception *combined)
{
    OFL_TRY(ofl_check_range("antennas", (double)count, 1, OFL_MAX_ANTENNAS));
    const size_t fft_len = profile->fft_len;
    const size_t symbols = antennas[0].symbols;
    for (size_t antenna = 1; antenna < count; antenna++) {
        if (antennas[antenna].symbols != symbols) {
            return OFL_FAIL("antenna %zu has %zu symbols, but antenna 0 has %zu", antenna,
                            antennas[antenna].symbols, symbols);
        }
    }
    for (size_t bin = 0; bin < fft_len; bin++) {
        channel[bin] = 1;
    }
    *combined = (ofl_reception){grids, symbols, channel, noise, true};
    for (size_t symbol = 0; symbol < symbols; symbol++, grids += fft_len, noise += fft_len) {
        for (size_t bin = 0; bin < fft_len; bin++) {
            grids[bin] = noise[bin] = 0;
        }
        for (size_t antenna = 0; antenna < count; antenna++) {
            add_antenna(&antennas[antenna], fft_len, symbol, grids, noise);
        }
        for (size_t bin = 0; bin < fft_len; bin++) {
            const bool alive = noise[bin] > OFL_TINY;
            grids[bin] = alive ? grids[bin] / noise[bin] : 0;
            noise[bin] = alive ? 1 / noise[bin] : INFINITY;
        }
    }
    return OFL_OK;
}
