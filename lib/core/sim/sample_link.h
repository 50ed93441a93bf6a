/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The modem, with the medium between its two ends. */
#ifndef OFL_SIM_SAMPLE_LINK_H
#define OFL_SIM_SAMPLE_LINK_H

#include "sim/medium.h"
#include "sim/scenario.h"

#include <ofdmlab/internal/modem_frames.h>

/* May be released when it is all zeros or half set up. Once set up it must stay where it is. */
typedef struct {
    const ofl_scenario *scenario;
    ofl_medium *medium;
    ofl_frame_transmitter *transmitter;
    ofl_frame_receiver *receiver;
    ofl_buffer payload, samples;

    /* Of the packet in hand */
    size_t payload_bytes;
    uint8_t *decoded;
} ofl_sample_link;

ofl_status ofl_sample_link_set_up(ofl_sample_link *self, const ofl_scenario *scenario,
                                  const char *estimator, ofl_medium *medium);
void ofl_sample_link_release(ofl_sample_link *self);

/* Sends a packet's next round. `decoded` stays as it is unless a frame of that length arrives. */
ofl_status ofl_sample_link_carry(ofl_sample_link *self, uint64_t noise_stream,
                                 const ofl_packet *packet, const uint8_t *bits, uint8_t *decoded);

#endif
