/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From grids to grids, through samples where that matters, with an ideal synchroniser. */
#include "base/error.h"
#include "base/gaussian.h"
#include "base/maths.h"
#include "channel/windows.h"
#include "waveform/profile.h"

#include <string.h>

/* Adds the thermal noise, unless the radio has: it is then the same as on the fast path. */
static void add_noise(const ofl_channel *self, uint64_t use, float noise, ofl_complex *received,
                      size_t count)
{
    ofl_random random = ofl_random_open(self->seed, use, OFL_STREAM_NOISE);
    ofl_add_gaussian(self->level, &random, noise, received, count);
}

static void write_noise(ofl_channel *self, float noise, bool is_exact, float *variances)
{
    const ofl_radio *radio = self->pair ? &self->pair->radio : &self->radio;
    const float raised = noise * (1 + ofl_energy(radio->image) + radio->quantisation_noise);
    for (size_t bin = 0; bin < self->profile->fft_len; bin++) {
        variances[bin] = is_exact ? noise : raised;
    }
    if (!is_exact) {
        ofl_channel_interference(self, variances);
    }
}

/* Scales each symbol as if it had met the gains of the frame's start. `noise` grows from one grid.
 */
static void rescale(const ofl_channel *self, const ofl_complex *tracked, size_t symbols,
                    ofl_complex *received, float *noise)
{
    const size_t fft_len = self->profile->fft_len;
    const float faintest = 1e-20F; /* keeps a gain of 0 from dividing */
    for (size_t symbol = symbols; symbol-- > 0;) {
        for (size_t bin = 0, i = symbol * fft_len; bin < fft_len; bin++, i++) {
            const ofl_complex scale =
                self->gains[bin] * conjf(tracked[i]) / (ofl_energy(tracked[i]) + faintest);
            received[i] *= scale;
            noise[i] = noise[bin] * ofl_energy(scale);
        }
    }
}

/* On eigenchannels there are no samples to be had, so noise stands in for the interference. */
static void add_interference_as_noise(ofl_channel *self, uint64_t use, const float *variances,
                                      size_t symbols, ofl_complex *received)
{
    const size_t fft_len = self->profile->fft_len;
    ofl_random random = ofl_random_open(self->seed, use, OFL_STREAM_NOISE);
    for (size_t symbol = 0; symbol < symbols; symbol++, received += fft_len) {
        memset(self->grid, 0, fft_len * sizeof *self->grid);
        ofl_add_gaussian(self->level, &random, 1, self->grid, fft_len);
        for (size_t bin = 0; bin < fft_len; bin++) {
            received[bin] += self->grid[bin] * sqrtf(variances[bin]);
        }
    }
}

ofl_status ofl_channel_pass_grids(ofl_channel *channel, uint64_t use, const ofl_complex *response,
                                  float noise, bool is_tracked, const ofl_complex *sent,
                                  size_t symbols, ofl_reception *reception)
{
    ofl_channel *self = channel;
    const size_t fft_len = self->profile->fft_len;
    const size_t values = symbols * fft_len;
    const bool tracks = is_tracked && self->echoes.knot_spacing > 0 && symbols > 0;
    OFL_TRY(ofl_buffer_reserve(&self->received, values * (tracks ? 2 : 1), sizeof *sent));
    OFL_TRY(ofl_buffer_reserve(&self->noise, tracks ? values : fft_len, sizeof noise));
    ofl_complex *received = self->received.data;
    *reception = (ofl_reception){received, symbols, response, self->noise.data, tracks};
    const bool is_exact = ofl_channel_is_exact_on_grids(self, noise);
    write_noise(self, noise, is_exact, self->noise.data);
    if (is_exact || self->pair) {
        ofl_fade_grids(self, response, sent, symbols, received);
        is_exact ? add_noise(self, use, noise, received, values)
                 : add_interference_as_noise(self, use, self->noise.data, symbols, received);
        return OFL_OK;
    }
    const ofl_grid_layout grids = {symbols, fft_len};
    OFL_TRY(ofl_windows_clear(self, symbols));
    OFL_TRY(ofl_windows_add(self, sent, grids, tracks ? received + values : NULL));
    ofl_radio_state state = {.noise = noise, .power = ofl_channel_power(self)};
    ofl_radio_begin(&self->radio, self->seed, use, &state);
    ofl_windows_receive(self, &state, grids, received);
    if (self->radio.is_perfect) {
        add_noise(self, use, noise, received, values);
    }
    if (tracks) {
        rescale(self, received + values, symbols, received, self->noise.data);
    }
    return OFL_OK;
}

/* Adds to `ageing` what a pair's gains have changed of its signal since the frame's start. */
static void add_ageing(const ofl_channel *pair, const ofl_complex *tracked, const ofl_complex *sent,
                       ofl_grid_layout grids, ofl_complex *ageing)
{
    const size_t fft_len = pair->profile->fft_len;
    for (size_t symbol = 0; symbol < grids.symbols; symbol++, sent += grids.stride) {
        for (size_t bin = 0; bin < fft_len; bin++) {
            *ageing++ += (*tracked++ - pair->gains[bin]) * pair->radio.gains[bin] * sent[bin];
        }
    }
}

static ofl_status pass_to_antenna(ofl_channel *self, size_t antenna, ofl_radio_state *state,
                                  bool tracks, const ofl_complex *sent, size_t symbols,
                                  ofl_complex *received)
{
    const ofl_mimo_shape *shape = &self->shape;
    const size_t values = symbols * shape->fft_len;
    const ofl_grid_layout sources = {symbols, shape->tx * shape->fft_len};
    OFL_TRY(ofl_buffer_reserve(&self->pair->received, 2 * values, sizeof *sent));
    ofl_complex *ageing = memset(self->pair->received.data, 0, values * sizeof *sent);
    OFL_TRY(ofl_windows_clear(self->pair, symbols));
    for (size_t tx = 0; tx < shape->tx; tx++, sent += shape->fft_len) {
        ofl_channel *pair = ofl_channel_draw_pair(self, self->drawn, antenna * shape->tx + tx);
        state->power += ofl_channel_power(pair) / (float)shape->tx;
        OFL_TRY(ofl_windows_add(pair, sent, sources, tracks ? ageing + values : NULL));
        if (tracks) {
            add_ageing(pair, ageing + values, sent, sources, ageing);
        }
    }
    const ofl_grid_layout sinks = {symbols, shape->rx * shape->fft_len};
    ofl_windows_receive(self->pair, state, sinks, received);
    for (size_t i = 0; tracks && i < values; i++) {
        received[i / shape->fft_len * sinks.stride + i % shape->fft_len] -= ageing[i];
    }
    return OFL_OK;
}

ofl_status ofl_channel_pass_antennas(ofl_channel *channel, uint64_t use, float noise,
                                     bool is_tracked, const ofl_complex *sent, size_t symbols,
                                     ofl_complex *received, float *variances)
{
    const ofl_channel *pair = channel->pair;
    if (!pair) {
        return OFL_FAIL("the channel has one antenna at each end, but needs more here");
    }
    write_noise(channel, noise, false, variances);
    const ofl_mimo_shape *shape = &channel->shape;
    for (size_t antenna = 0; antenna < shape->rx; antenna++) {
        ofl_radio_state state = {.noise = noise};
        const uint64_t seed = ofl_random_open(channel->seed, antenna, OFL_STREAM_NOISE).state;
        ofl_radio_begin(&pair->radio, seed, use, &state);
        OFL_TRY(pass_to_antenna(channel, antenna, &state,
                                is_tracked && pair->echoes.knot_spacing > 0, sent, symbols,
                                received + antenna * shape->fft_len));
    }
    if (pair->radio.is_perfect) {
        add_noise(channel, use, noise, received, symbols * shape->rx * shape->fft_len);
    }
    return OFL_OK;
}
