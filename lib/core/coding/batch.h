/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decoding the blocks of an iterative code several at a time, where one would leave lanes idle.
 *
 * A decoder has a few slots, each with its own lanes of the registers. A block leaves its slot as
 * soon as it has converged, and the next one moves in. Nothing crosses from one slot to another, so
 * each block comes out exactly as it would alone. */
#ifndef OFL_CODING_BATCH_H
#define OFL_CODING_BATCH_H

#include "coding/code.h"

enum { OFL_MAX_SLOTS = 16 };

/* A batch is long, since its last blocks leave slots idle, but fits the second-level cache. */
enum { OFL_BATCH_BLOCKS = 128, OFL_BATCH_SOFT_BITS = 1 << 17 };

typedef unsigned ofl_slot_set; /* a bit for each */

typedef struct {
    const float *soft_bits;
    size_t count, info_bits;
    uint8_t *bits;
    float scale; /* from soft bits to levels */
    bool has_converged;
} ofl_soft_block;

typedef struct {
    void (*load)(void *context, size_t slot, const ofl_soft_block *block);
    void (*iterate)(void *context, size_t slots); /* on at least the first so many */
    ofl_slot_set (*find_converged)(void *context, ofl_slot_set among);
    void (*read)(void *context, size_t slot, const ofl_soft_block *block); /* after that */
    size_t default_iterations;
} ofl_slot_operations;

/* Sets each block's `bits` and `has_converged`. */
void ofl_decode_in_slots(const ofl_slot_operations *operations, void *context, size_t slots,
                         ofl_effort effort, ofl_soft_block *blocks, size_t count);

#endif
