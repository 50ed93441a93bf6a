/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What lies between the two chains:
 *
 *     amplifier or LED - a channel to each antenna - white noise - line noise */
#ifndef OFL_SIM_MEDIUM_H
#define OFL_SIM_MEDIUM_H

#include "link/nonlinearity.h"
#include "link/tx_chain.h"
#include "mimo/steering.h"

#include <ofdmlab/sim.h>

/* May be released when it is all zeros or half set up. */
typedef struct {
    const ofl_tx_chain *transmitter;
    size_t antennas; /* that receive */
    ofl_nonlinearity nonlinearity;
    ofl_channel *channels[OFL_MAX_ANTENNAS]; /* with a precoder, one for all */
    size_t channel_count;
    ofl_line_noise *line_noise;
    bool from_table;
    size_t frames_per_draw;
    uint64_t seed;

    /* Of the latest draw */
    ofl_complex *responses; /* a grid per channel */
    ofl_complex
        *matrices; /* for transmit antennas of power 1; NULL with one, or on eigenchannels */
    const ofl_spatial_mapping *spatial; /* likewise */
    ofl_reception actual;               /* channel and noise of all antennas together */
    ofl_reception known;                /* the same as the loader sees them */
    bool is_stale;                      /* whether the two differ */
    float white_noise;

    ofl_mimo_scheme scheme;
    ofl_detection detection;
    ofl_spatial_mapping mapping;
    ofl_profile *eigen_profile; /* for the channel, if the link has fewer streams than it */
    size_t width;               /* of the channel's grids */

    ofl_complex *combined, *steering, *symbol;
    float *noise;
    ofl_buffer side_by_side, received, variances;
} ofl_medium;

/* Borrows the transmitter, for its profiles and antennas. */
ofl_status ofl_medium_set_up(ofl_medium *self, const ofl_simulator_config *config,
                             const ofl_tx_chain *transmitter);
void ofl_medium_release(ofl_medium *self);

void ofl_medium_draw(ofl_medium *self, uint64_t frame, float white_noise);

/* Later draws are for so many symbols into their frame, which only a moving channel notices. */
void ofl_medium_wait(ofl_medium *self, size_t symbols);

/* What a receiver of several transmit antennas would know of that draw, at best. */
ofl_mimo_link ofl_medium_link(const ofl_medium *self);

/* Both work under the latest draw, and overwrite their input. `noise_stream` selects the noise. The
 * results last until the next call. */

/* Gives each antenna's reception, with the true channel and noise. */
ofl_status ofl_medium_pass_grids(ofl_medium *self, uint64_t noise_stream, bool is_tracked,
                                 ofl_complex *grids, size_t symbols, ofl_reception *antennas);

/* The samples fill whole symbols. Each further transmit antenna's `count` follow the first's. */
ofl_status ofl_medium_pass_samples(ofl_medium *self, uint64_t noise_stream, ofl_complex *samples,
                                   size_t count, const ofl_complex **antennas);

#endif
