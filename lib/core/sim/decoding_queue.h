/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Simulated frames that wait for the decoder, so that it can take several at once: see batch.h. */
#ifndef OFL_SIM_DECODING_QUEUE_H
#define OFL_SIM_DECODING_QUEUE_H

#include "coding/batch.h"
#include "waveform/bicm.h"

/* Starts as all zeros. Its frames have one code and one size. */
typedef struct {
    ofl_codec *codec;
    const ofl_code *code;
    size_t info_bits, frames, capacity;
    ofl_buffer soft_bits, sent, decoded;
    uint32_t *bit_errors[OFL_BATCH_BLOCKS];
} ofl_decoding_queue;

void ofl_decoding_queue_release(ofl_decoding_queue *queue);

/* Takes the first round of a packet that has been demapped into `bicm`. By the end of the next
 * flush, `bit_errors` tells how its decoded bits differ from `sent`. */
ofl_status ofl_decoding_queue_add(ofl_decoding_queue *queue, ofl_bicm *bicm,
                                  const ofl_packet *packet, const uint8_t *sent,
                                  uint32_t *bit_errors);

/* Leaves the queue empty, also if it fails. */
ofl_status ofl_decoding_queue_flush(ofl_decoding_queue *queue);

#endif
