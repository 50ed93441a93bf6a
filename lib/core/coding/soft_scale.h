/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Fitting soft bits of any scale to a decoder's integers. */
#ifndef OFL_CODING_SOFT_SCALE_H
#define OFL_CODING_SOFT_SCALE_H

#include "coding/batch.h"

/* Fading spreads soft bits over more range than small integers hold, so the scale must suit those
 * that matter. A code can do without about 1 - rate of its bits, and errors are decided among that
 * weakest share. At any rate and on any channel, their mean is near 2 nats where frames begin to
 * fail. Returns the factor that brings that mean to `level_of_weak_bits`. */
float ofl_soft_scale(const float *soft_bits, size_t count, size_t info_bits,
                     float level_of_weak_bits);

/* The decoder of an iterative code, set for one size of block. */
typedef struct {
    void *context;
    size_t (*length)(void *context, size_t info_bits);
    void (*decode)(void *context, ofl_soft_block *blocks, size_t count); /* each at its scale */
    const uint8_t *(*encode)(void *context,
                             const ofl_soft_block *block); /* the bits that are sent */
    float level_of_weak_bits;
    uint8_t *spare_bits; /* room for a block's */
} ofl_block_decoder;

/* Decodes frames that are each cut into so many blocks, by ofl_even_share().
 *
 * A cluster of weak bits among far stronger ones can be too small to set the scale, and yet too
 * large to do without. Such a block is decoded at up to three finer scales too, and gets the
 * likeliest result. */
void ofl_decode_at_fitting_scales(const ofl_block_decoder *decoder, ofl_coded_frames frames,
                                  size_t blocks_per_frame);

#endif
