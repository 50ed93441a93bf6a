/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The two chains with perfect synchronisation, so that grids cross the medium as they are. Known
 * symbols go before each payload only where the receiver needs them. */
#ifndef OFL_SIM_GRID_LINK_H
#define OFL_SIM_GRID_LINK_H

#include "link/rx_chain.h"
#include "sim/medium.h"
#include "sim/scenario.h"

/* May be released when it is all zeros or half set up. */
typedef struct {
    const ofl_scenario *scenario;
    ofl_medium *medium;
    ofl_rx_chain *chain;
    ofl_rx_frame *frame;
    ofl_lmmse *lmmse; /* knows the channel model's power delay profile */
    size_t known;
    ofl_complex *preamble;  /* as it is sent */
    ofl_complex *reference; /* the same, with one grid for each symbol */
    ofl_complex *flat;
    ofl_buffer grids;
} ofl_grid_link;

ofl_status ofl_grid_link_set_up(ofl_grid_link *self, const ofl_scenario *scenario,
                                const char *estimator, ofl_medium *medium);
void ofl_grid_link_release(ofl_grid_link *self);

/* Takes some or all of a packet's symbols as far as the demapper. */
ofl_status ofl_grid_link_carry(ofl_grid_link *self, uint64_t noise_stream, const ofl_packet *packet,
                               const ofl_complex *payload, size_t first_symbol, size_t symbols);

#endif
