/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/decoding_queue.h"

#include "base/error.h"
#include "base/maths.h"
#include "waveform/plan.h"

#include <ofdmlab/internal/analysis.h>

#include <string.h>

void ofl_decoding_queue_release(ofl_decoding_queue *queue)
{
    ofl_buffer_release(&queue->soft_bits);
    ofl_buffer_release(&queue->sent);
    ofl_buffer_release(&queue->decoded);
}

static ofl_status begin(ofl_decoding_queue *self, ofl_codec *codec, const ofl_packet *packet)
{
    const size_t length = ofl_packet_length(packet);
    self->codec = codec;
    self->code = packet->plan->code;
    self->info_bits = packet->info_bits;
    self->capacity = ofl_min_size(ofl_divide_up(OFL_BATCH_SOFT_BITS, length), OFL_BATCH_BLOCKS);
    OFL_TRY(ofl_buffer_reserve(&self->soft_bits, self->capacity * length, sizeof(float)));
    OFL_TRY(ofl_buffer_reserve(&self->sent, self->capacity * self->info_bits, 1));
    return ofl_buffer_reserve(&self->decoded, self->capacity * self->info_bits, 1);
}

ofl_status ofl_decoding_queue_add(ofl_decoding_queue *queue, ofl_bicm *bicm,
                                  const ofl_packet *packet, const uint8_t *sent,
                                  uint32_t *bit_errors)
{
    if (queue->frames == queue->capacity || queue->code != packet->plan->code ||
        queue->info_bits != packet->info_bits) {
        OFL_TRY(ofl_decoding_queue_flush(queue));
    }
    OFL_TRY(queue->frames == 0 ? begin(queue, ofl_harq_codec(bicm->harq), packet) : OFL_OK);
    const size_t length = ofl_packet_length(packet);
    ofl_bicm_deinterleave(bicm, packet);
    memcpy((float *)queue->soft_bits.data + queue->frames * length, bicm->coded.data,
           length * sizeof(float));
    memcpy((uint8_t *)queue->sent.data + queue->frames * queue->info_bits, sent, queue->info_bits);
    queue->bit_errors[queue->frames++] = bit_errors;
    return OFL_OK;
}

ofl_status ofl_decoding_queue_flush(ofl_decoding_queue *queue)
{
    const ofl_coded_frames frames = {queue->soft_bits.data, queue->frames, queue->info_bits,
                                     queue->decoded.data};
    queue->frames = 0;
    OFL_TRY(frames.count > 0 ? ofl_codec_decode_frames(queue->codec, queue->code, frames) : OFL_OK);
    const uint8_t *sent = queue->sent.data;
    for (size_t i = 0, first = 0; i < frames.count; i++, first += frames.info_bits) {
        *queue->bit_errors[i] =
            (uint32_t)ofl_count_bit_errors(sent + first, frames.bits + first, frames.info_bits);
    }
    return OFL_OK;
}
