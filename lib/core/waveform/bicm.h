/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Bit-interleaved coded modulation:
 *
 *     bits - encoder - interleaver - mapper - grids - demapper - deinterleaver - decoder - bits */
#ifndef OFL_WAVEFORM_BICM_H
#define OFL_WAVEFORM_BICM_H

#include "base/memory.h"

#include <ofdmlab/internal/waveform.h>

/* May be released when it is all zeros or half set up. */
typedef struct {
    const ofl_profile *profile;
    ofl_harq *harq;
    ofl_demapper *demapper;
    ofl_buffer coded, interleaved; /* bits one way, soft bits the other */
    ofl_buffer codeword, posteriors;

    /* Coded bit i goes to symbol i modulo their number, ahead of the plan's interleaver. For a
     * punctured code that gives each symbol one of Zheng's sub-blocks (section V.E). */
    bool interleaves_in_time;
    ofl_buffer by_symbol;
} ofl_bicm;

/* It has room for the soft bits of `kept_packets` that have failed. */
ofl_status ofl_bicm_set_up(ofl_bicm *bicm, const ofl_profile *profile, size_t kept_packets);
void ofl_bicm_release(ofl_bicm *bicm);

/* Keeps the soft bits of failed packets. */
ofl_status ofl_bicm_change_profile(ofl_bicm *bicm, const ofl_profile *profile);

/* Makes room in both buffers. */
ofl_status ofl_bicm_reserve(ofl_bicm *bicm, const ofl_packet *packet);

/* From bits to the mapper's input, in `interleaved`. */
ofl_status ofl_bicm_encode(ofl_bicm *bicm, const ofl_packet *packet, const uint8_t *bits);

/* From the demapper's output in `interleaved` to the decoder's input in `coded`. */
void ofl_bicm_deinterleave(ofl_bicm *self, const ofl_packet *packet);

/* The same, and on from there as ofl_harq_try() does. */
ofl_status ofl_bicm_decode(ofl_bicm *bicm, const ofl_packet *packet, ofl_frame_check *check,
                           uint8_t *bits, bool *passed);

/* After decoding, from its result back to the mapper's input. `sent_bits` counts a format's padding
 * too. A result that is not `verified`, and that the soft bits contradict, gives way to their hard
 * decisions. */
ofl_status ofl_bicm_reencode(ofl_bicm *bicm, const ofl_packet *packet, const uint8_t *bits,
                             size_t sent_bits, bool verified);

/* After that, and only if the decoder has given posteriors: replaces each data carrier of the
 * packet's grids by its mean, and writes a grid of variances for each symbol. */
ofl_status ofl_bicm_soft_remodulate(ofl_bicm *bicm, const ofl_packet *packet, ofl_complex *grids,
                                    float *variance);

/* Each way whole, with QAM and one round: for a header, say. There are ofl_plan_symbols() grids. */
ofl_status ofl_bicm_transmit(ofl_bicm *bicm, const ofl_plan *plan, const uint8_t *bits,
                             size_t info_bits, ofl_complex *grids);
ofl_status ofl_bicm_receive(ofl_bicm *bicm, const ofl_plan *plan, const ofl_reception *reception,
                            size_t info_bits, uint8_t *bits);

#endif
