/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The receive chain, from a frame's grids to its bits, and what happens when they fail their check:
 *
 *     front end - undo DFT spreading - demap - deinterleave - combine rounds - decode - check */
#ifndef OFL_LINK_RX_CHAIN_H
#define OFL_LINK_RX_CHAIN_H

#include "link/corrector.h"
#include "link/front_end.h"

/* What a format puts around the information bits. */
typedef struct {
    ofl_frame_check *check;
    /* Appends what the transmitter encoded after them, and returns the new count; or NULL. */
    size_t (*pad)(const ofl_packet *packet, uint8_t *bits);
    bool needs_only_bits; /* of a frame that passes: no grids of them, and no estimate from those */

    /* Unless NULL, is shown the bits of each attempt that fails. Parts of them may be good. */
    void (*on_failure)(void *context, const uint8_t *bits);
    void *context;
} ofl_framing;

extern const ofl_framing ofl_sealed_framing;

struct ofl_rx_chain {
    ofl_tx_chain transmitter; /* remodulates decisions; it lowers no peaks */
    ofl_front_end front_end;
    ofl_corrector corrector; /* for a format only */
    ofl_spreader *spreader;
    ofl_index_detector *index_detector;
    bool keeps_packets;
    size_t mitigated_frames; /* in a row, up to now, that have passed by mitigation */
    ofl_buffer bits;         /* the latest decisions */
    ofl_buffer signs;        /* by which a negated symbol's soft bits turn */
    ofl_buffer pilots;       /* of several streams, and of their antennas */
    ofl_buffer kept;         /* the soft bits that a failed frame will leave */

    /* Of the frame in hand */
    const ofl_packet *packet;
    const ofl_framing *framing;
    bool has_passed; /* by the front end's own use of the decoder */
};

/* For a receiver of real samples. It leaves out a clipping receiver that has nothing to do, and
 * lets any other hear from the decoder. Destroy it also after a failure. */
ofl_status ofl_rx_chain_create_for_format(ofl_link_config config, ofl_rx_chain **chain);

/* As ofl_rx_frame_expect(), for the packet of a section whose training is in place. */
ofl_status ofl_rx_chain_expect(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet);

/* Decodes the frame's present field into `bits`, by the cheapest means that passes the check. The
 * frame is left with its best plain estimate and, if they passed, with the decisions and with any
 * corrections that they took.
 *
 * Only a frame from samples can have `framing`. Without it nothing tells a good frame, so every
 * stage runs, once. */
ofl_status ofl_rx_chain_process(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet,
                                const ofl_framing *framing, bool *passed);

/* The same without `framing`, in steps, for a packet whose symbols come as frames of their own. */
ofl_status ofl_rx_chain_demap(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet,
                              size_t first_symbol);
ofl_status ofl_rx_chain_decode(ofl_rx_chain *chain, const ofl_packet *packet);

/* The streams of a frame that has been processed, and the soft bits of a detector that has its own;
 * or NULL. Both last until the next call. */
ofl_status ofl_rx_chain_detect(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet,
                               bool has_passed, ofl_reception *streams, const float **soft_bits);

/* Drops all soft bits, and all that it has learnt of the amplifier. */
void ofl_rx_chain_forget(ofl_rx_chain *chain);

/* ---- For rx_retries.c ---- */

typedef struct {
    bool mitigates;
    bool keeps_curve;    /* as in ofl_front_end_pass */
    bool uses_decisions; /* to estimate from */
    bool trusts_decoder; /* for the next decisions, even where the soft bits contradict it */
} ofl_attempt;

/* One pass from grids to bits, which leaves its decisions in the frame. */
ofl_status ofl_rx_chain_attempt(ofl_rx_chain *self, ofl_rx_frame *frame, ofl_attempt attempt,
                                bool *passed);

/* Keeps a failed packet's soft bits, or with NULL forgets the packet. */
ofl_status ofl_rx_chain_settle(ofl_rx_chain *self, const float *failed_soft_bits);

#endif
