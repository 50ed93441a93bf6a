/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The modem's own stages, for the blocks and the simulator. */
#ifndef OFDMLAB_INTERNAL_MODEM_FRAMES_H
#define OFDMLAB_INTERNAL_MODEM_FRAMES_H

#include <ofdmlab/internal/link.h>
#include <ofdmlab/internal/mimo.h>
#include <ofdmlab/modem.h>

/* ---- Sending ---- */

/* Puts training, header and the plan's description before the grids of a sealed packet. */
typedef struct ofl_preamble_inserter ofl_preamble_inserter;

/* With several antennas, it also maps the payload's streams to them. */
OFL_API ofl_status ofl_preamble_inserter_create(const ofl_profile *profile, size_t antennas,
                                                const char *mimo, ofl_preamble_inserter **inserter);
OFL_API void ofl_preamble_inserter_destroy(ofl_preamble_inserter *inserter);

/* For the scheme "svd". NULL ends the steering. */
OFL_API ofl_status ofl_preamble_inserter_steer(ofl_preamble_inserter *inserter,
                                               const ofl_steering *steering);

/* The result lasts until the next call. Its `plan` is the one described, whose powers go in steps
 * of 1 dB and have a mean of 1; the payload is scaled to them. */
typedef struct {
    const ofl_complex *grids;
    size_t overhead_symbols, symbols;
    const ofl_plan *plan;
} ofl_frame_grids;

/* `is_scaled` says that each symbol has a gain of its own. */
OFL_API ofl_status ofl_insert_preamble(ofl_preamble_inserter *inserter, const ofl_packet *packet,
                                       bool is_scaled, const ofl_complex *payload,
                                       ofl_frame_grids *frame);

/* A transmitter with any stages. Of the config it takes the level and the antennas. */
OFL_API ofl_status ofl_frame_transmitter_create_with(const ofl_link_config *link,
                                                     const ofl_frame_transmitter_config *config,
                                                     ofl_frame_transmitter **transmitter);

/* As ofl_preamble_inserter_steer(). */
OFL_API ofl_status ofl_frame_transmitter_steer(ofl_frame_transmitter *transmitter,
                                               const ofl_steering *steering);

/* Forgets the payloads so far, and gives the next frame this number. `snr_db` is for a reducer
 * that follows it. */
OFL_API void ofl_frame_transmitter_restart(ofl_frame_transmitter *transmitter, uint64_t number,
                                           double snr_db);

/* ---- Receiving ---- */

/* A receiver with any stages. They take the place of the config's `clipping` and `amplifier`. */
OFL_API ofl_status ofl_frame_receiver_create_with(const ofl_link_config *link,
                                                  const ofl_frame_receiver_config *config,
                                                  ofl_frame_receiver **receiver);

OFL_API ofl_rx_chain *ofl_frame_receiver_chain(ofl_frame_receiver *receiver);

/* From here on, the diagnosis rests only on what comes later. */
OFL_API void ofl_frame_receiver_forget_evidence(ofl_frame_receiver *receiver);

/* Frames of this number and length are handed over as cut short, as soon as their plan is read. It
 * replaces the length given before for that number, and 0 is none. */
OFL_API void ofl_frame_receiver_skip(ofl_frame_receiver *receiver, uint8_t number,
                                     size_t payload_bytes);

/* From now on, a good frame from one antenna is not encoded again to measure it. Its payload, check
 * and place hold as before, and the rest of its description is rough. */
OFL_API void ofl_frame_receiver_stop_measuring(ofl_frame_receiver *receiver);

/* A count that rises with each push in which a sample was not a number or absurdly large, and so
 * was read as 0. */
OFL_API uint64_t ofl_frame_receiver_spoilt_runs(const ofl_frame_receiver *receiver);

/* The frame that the handler has in hand, if its payload has come. */
typedef struct {
    ofl_reception reception; /* all its symbols, at all antennas combined */
    size_t overhead_symbols;
    const ofl_complex *sent; /* their content, and that of the payload too if its CRC holds */
    size_t round;
    bool is_spread;
} ofl_synchronised_frame;

OFL_API ofl_synchronised_frame ofl_frame_receiver_grids(ofl_frame_receiver *receiver);

/* In its place for several transmit antennas: the payload alone, as the detector gives it. The soft
 * bits are NULL unless the detector has its own. */
OFL_API ofl_status ofl_frame_receiver_streams(ofl_frame_receiver *receiver,
                                              ofl_synchronised_frame *frame,
                                              const float **soft_bits);

/* The same frame as the chain has left it, for the analyser. Of several antennas, only the
 * preamble. */
OFL_API ofl_rx_frame *ofl_frame_receiver_in_hand(ofl_frame_receiver *receiver);

/* Takes the search's timing metric, from 0 to 1, as it goes: about 8 values for each symbol body,
 * and 4 if that has 64 samples. */
typedef void ofl_metric_handler(void *context, float metric);

OFL_API void ofl_frame_receiver_watch(ofl_frame_receiver *receiver, ofl_metric_handler *handler);

#endif
