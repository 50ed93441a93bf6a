/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Iterative decoding of LDPC blocks. ldpc_textbook.c has the same algorithm, untuned.
 *
 * The checks of a layer share no bit, so they run side by side, one to a SIMD lane. Each edge of
 * the layer needs a column of `lift` bits in its own rotation. A column stays in the rotation of
 * the last layer that wrote it, and its first vector is stored again behind it. So a rotated vector
 * is one unaligned load.
 *
 * With two slots (see batch.h), the blocks take the lanes in turn. To the kernels they are then one
 * block with twice the lift and twice the shifts. */
#ifndef OFL_CODING_LDPC_DECODER_H
#define OFL_CODING_LDPC_DECODER_H

#include "coding/iterative.h"
#include "coding/ldpc.h"
#include "coding/quantiser.h"

#include <stdalign.h>

enum {
    /* See ofl_soft_scale(). At 5 rounding costs 0.1 dB at high rates, and at 8 the limits do on
     * fading. */
    OFL_LDPC_WEAK_LEVEL = 6,
    /* The least magnitude overstates what a check knows, by about half a nat. */
    OFL_LDPC_MIN_SUM_OFFSET = 2,
    /* As strong as the channel can be. Much less leaves an error floor. */
    OFL_LDPC_MESSAGE_LIMIT = OFL_SOFT_LIMIT
};

enum {
    OFL_LDPC_MAX_SLOTS = 2,
    OFL_LDPC_PIECE = 16,                   /* lanes in the narrowest vector */
    OFL_LDPC_LANES = 3 * OFL_VECTOR_BYTES, /* the largest lift in each slot, in whole vectors */
    OFL_LDPC_PIECES = OFL_LDPC_LANES / OFL_LDPC_PIECE,
    OFL_LDPC_COLUMN_BYTES = OFL_LDPC_LANES + OFL_VECTOR_BYTES
};

struct ofl_ldpc_decoder {
    alignas(OFL_VECTOR_BYTES) int8_t posteriors[OFL_LDPC_COLUMNS * OFL_LDPC_COLUMN_BYTES];
    /* From checks to bits; while their layer is at work, from bits to checks. `stride` per edge. */
    int8_t messages[OFL_LDPC_MAX_EDGES * OFL_LDPC_LANES];
    int8_t is_check[OFL_LDPC_LANES];                  /* all ones below `lanes` */
    int8_t rotated[OFL_LDPC_COLUMNS][OFL_LDPC_LANES]; /* a block on its way into one of two slots */
    int8_t is_slot[OFL_LDPC_MAX_SLOTS][OFL_VECTOR_BYTES];

    /* For each edge, places in `posteriors`: that of its column, and those from which each piece of
     * its layer's checks reads, during an iteration and between iterations. */
    uint16_t columns[OFL_LDPC_MAX_EDGES];
    uint16_t starts[OFL_LDPC_PIECES][OFL_LDPC_MAX_EDGES];
    uint16_t starts_at_rest[OFL_LDPC_PIECES][OFL_LDPC_MAX_EDGES];

    size_t first_edge[OFL_LDPC_MAX_LAYERS + 1];
    size_t rotations[OFL_LDPC_COLUMNS]; /* of each column, between iterations */
    size_t lift, layers, slots, lanes, stride;
    ofl_simd level;
    const ofl_ldpc_kernels *kernels;
};

/* Whether two blocks together take at most 3/4 of the vectors that they take apart. */
bool ofl_ldpc_gains_by_pairs(size_t lift, ofl_simd level);

void ofl_ldpc_decoder_configure(ofl_ldpc_decoder *decoder, const ofl_ldpc_prototype *matrix,
                                size_t slots, ofl_simd level);

/* From the levels of a whole block. A positive level stands for 0. */
void ofl_ldpc_load(ofl_ldpc_decoder *decoder, size_t slot, const int8_t *levels);

/* The decisions on all its message bits. */
void ofl_ldpc_read(const ofl_ldpc_decoder *decoder, size_t slot, uint8_t *bits);

#endif
