/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The first half of the receive chain, from the antennas' grids to the demapper's input:
 *
 *     estimate - suppress impulses - combine or detect streams - mitigate - despread */
#ifndef OFL_LINK_FRONT_END_H
#define OFL_LINK_FRONT_END_H

#include "link/nonlinearity.h"
#include "link/rx_frame.h"
#include "link/tx_chain.h"
#include "mimo/detector.h"
#include "optical/receiver.h"

/* Where a stage's result lies. */
typedef struct {
    ofl_buffer grids, noise, channel;
} ofl_reception_store;

/* May be released when it is all zeros or half set up. */
typedef struct {
    const ofl_tx_chain *transmitter;
    ofl_nonlinearity model; /* linear if it is unknown */
    ofl_bussgang bussgang;  /* of an LED at each of several antennas, which has no receiver */
    ofl_suppressor *suppressor;
    ofl_receiver *receiver; /* may lie within the optical one */
    ofl_optical_receiver *optical_receiver;
    bool can_mitigate, knows_transmitter, mitigates_each_antenna;

    ofl_detection detection;
    ofl_mimo_link streams; /* as the latest pass detected them */
    ofl_buffer decided, sent, sent_before, cleaned;

    ofl_buffer reference, head_start;
    ofl_reception_store suppressed[OFL_MAX_ANTENNAS], mitigated[OFL_MAX_ANTENNAS];
    ofl_reception_store combined, despread;
} ofl_front_end;

/* One pass over a frame. */
typedef struct {
    const ofl_packet *packet;
    size_t
        training; /* the first symbols that it estimates from: the known ones, or decisions too */
    bool mitigates;
    const ofl_decoder_feedback *feedback; /* or NULL */
    bool keeps_curve; /* of the amplifier, without learning from the known symbols first */
    const ofl_reception *head_start; /* or NULL */
} ofl_front_end_pass;

/* Borrows `transmitter`, a copy of the chain at the other end. */
ofl_status ofl_front_end_set_up(ofl_front_end *self, const ofl_link_config *config,
                                const ofl_tx_chain *transmitter);
void ofl_front_end_release(ofl_front_end *self);

ofl_status ofl_front_end_process(ofl_front_end *self, ofl_rx_frame *frame,
                                 const ofl_front_end_pass *pass, ofl_reception *result);

/* ---- In front_end_streams.c ---- */

/* Whether it has a receiver that can undo an amplifier at each transmit antenna. */
bool ofl_front_end_cancels_jointly(const ofl_front_end *self);

/* From the antennas' receptions of the present field to `store`, which has room. */
ofl_status ofl_front_end_detect(ofl_front_end *self, const ofl_rx_frame *frame,
                                const ofl_front_end_pass *pass, const ofl_reception *antennas,
                                const ofl_reception *result, ofl_reception_store *store);

#endif
