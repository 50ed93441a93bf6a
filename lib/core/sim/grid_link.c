/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/grid_link.h"

#include "base/error.h"
#include "base/random.h"
#include "mitigation/joint_estimation.h"
#include "waveform/profile.h"

#include <string.h>

enum {
    SYMBOLS_TO_LEARN_FROM = 2, /* the fewest that tell distortion from the channel */
    EXAMPLE_CHANNELS = 400     /* give each path's mean power to 5% */
};

static const uint64_t first_example = UINT64_C(1) << 48; /* a frame that no run reaches */

/* A chirp has low peaks, so the amplifier leaves it nearly alone. */
static void write_chirp(const ofl_profile *profile, ofl_complex *grid)
{
    const size_t used = profile->data_count + profile->pilot_count;
    for (size_t i = 0; i < used; i++) {
        const double carrier = profile->carriers[i];
        grid[profile->data_bins[i]] =
            (ofl_complex)cexp(I * OFL_PI * carrier * carrier / (double)used);
    }
}

/* Random QPSK has the peaks of a payload, as a modem's header has. */
static void write_qpsk(const ofl_profile *profile, size_t symbol, ofl_complex *grid)
{
    ofl_random random = ofl_random_open(1, symbol, OFL_STREAM_PROBE);
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        const double quadrant = (double)(ofl_random_next(&random) % 4);
        grid[profile->data_bins[i]] = (ofl_complex)cexp(I * OFL_PI / 2 * quadrant);
    }
}

static ofl_status write_preamble(ofl_grid_link *self)
{
    const ofl_profile *profile = self->frame->profile;
    const size_t fft_len = profile->fft_len;
    const size_t tx = self->medium->transmitter->shape.tx;
    const size_t own = tx > 1 ? ofl_training_symbols_for(tx) : OFL_TRAINING_SYMBOLS;
    const size_t training = self->scenario->knowledge == OFL_CHANNEL_ESTIMATED ? own : 0;
    self->known = training + (self->scenario->learns ? SYMBOLS_TO_LEARN_FROM : 0);
    const size_t values = self->known * tx * fft_len;
    self->preamble = ofl_allocate(2 * values + fft_len, sizeof *self->preamble);
    if (!self->preamble) {
        return OFL_FAIL_MEMORY();
    }
    self->reference = self->preamble + values;
    self->flat = self->reference + values;
    for (size_t symbol = 0; symbol < self->known; symbol++) {
        ofl_complex *grid = self->preamble + symbol * fft_len;
        if (symbol < training) {
            write_chirp(profile, grid);
        } else {
            write_qpsk(profile, symbol, grid);
        }
    }
    if (tx > 1 && training > 0) {
        ofl_write_antennas_training(self->preamble, fft_len, tx, self->reference);
        memcpy(self->preamble, self->reference, values * sizeof *self->preamble);
    }
    memcpy(self->reference, self->preamble, values * sizeof *self->preamble);
    return ofl_papr_reduce_preamble(self->medium->transmitter->reducer, self->preamble,
                                    self->known * tx);
}

/* From frames that no run reaches. */
static ofl_status learn_delay_profile(ofl_grid_link *self)
{
    const ofl_mimo_shape *shape = &self->medium->transmitter->shape;
    const size_t fft_len = shape->fft_len;
    const bool from_pilots = self->scenario->knowledge == OFL_CHANNEL_PILOTS;
    OFL_TRY(ofl_lmmse_create(fft_len, &self->lmmse));
    for (uint64_t example = 0; example < EXAMPLE_CHANNELS; example++) {
        ofl_medium_draw(self->medium, first_example + example, 0);
        const ofl_complex *gains = shape->tx > 1 ? self->medium->matrices : self->medium->responses;
        for (size_t bin = 0; bin < fft_len; bin++) {
            self->flat[bin] = gains[bin * shape->tx * shape->rx];
        }
        if (from_pilots && self->scenario->link.led) {
            ofl_mirror_grid(self->flat, fft_len, self->flat);
        }
        ofl_lmmse_add_example(self->lmmse, self->flat);
    }
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        ofl_estimator_assume_delays(self->frame->estimators[antenna], self->lmmse);
    }
    if (from_pilots) {
        ofl_joint_assume_delays(self->chain->front_end.receiver->joint_estimator, self->lmmse);
    }
    return OFL_OK;
}

ofl_status ofl_grid_link_set_up(ofl_grid_link *self, const ofl_scenario *scenario,
                                const char *estimator, ofl_medium *medium)
{
    const ofl_profile *profile = medium->transmitter->antenna_profile;
    self->scenario = scenario;
    self->medium = medium;
    OFL_TRY(ofl_rx_chain_create(&scenario->link, &self->chain));
    OFL_TRY(ofl_rx_frame_create(profile, medium->antennas, estimator ? estimator : "lmmse",
                                &self->frame));
    OFL_TRY(write_preamble(self));

    OFL_TRY(scenario->knowledge != OFL_CHANNEL_PERFECT ? learn_delay_profile(self) : OFL_OK);
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        self->flat[bin] = 1;
    }
    return OFL_OK;
}

void ofl_grid_link_release(ofl_grid_link *self)
{
    ofl_rx_chain_destroy(self->chain);
    ofl_rx_frame_destroy(self->frame);
    ofl_lmmse_destroy(self->lmmse);
    ofl_free(self->preamble);
    ofl_buffer_release(&self->grids);
}

ofl_status ofl_grid_link_carry(ofl_grid_link *self, uint64_t noise_stream, const ofl_packet *packet,
                               const ofl_complex *payload, size_t first_symbol, size_t symbols)
{
    const ofl_knowledge knowledge = self->scenario->knowledge;
    const ofl_mimo_shape *shape = &self->medium->transmitter->shape;
    const size_t width = shape->tx * shape->fft_len;
    OFL_TRY(ofl_buffer_reserve(&self->grids, (self->known + symbols) * width, sizeof *payload));
    ofl_complex *grids = self->grids.data;
    memcpy(grids, self->preamble, self->known * width * sizeof *grids);
    memcpy(grids + self->known * width, payload + first_symbol * width,
           symbols * width * sizeof *grids);

    ofl_reception antennas[OFL_MAX_ANTENNAS];
    OFL_TRY(ofl_medium_pass_grids(self->medium, noise_stream, knowledge == OFL_CHANNEL_PERFECT,
                                  grids, self->known + symbols, antennas));
    for (size_t antenna = 0; knowledge != OFL_CHANNEL_PERFECT && antenna < self->medium->antennas;
         antenna++) {
        antennas[antenna].channel = knowledge == OFL_CHANNEL_PILOTS ? self->flat : NULL;
    }
    const ofl_complex *matrices = knowledge == OFL_CHANNEL_PERFECT ? self->medium->matrices : NULL;
    OFL_TRY(ofl_rx_frame_load_streams(self->frame, antennas, shape->tx, matrices, self->reference,
                                      self->known));
    return ofl_rx_chain_demap(self->chain, self->frame, packet, first_symbol);
}
