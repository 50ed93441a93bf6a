/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Iterative decoding of turbo blocks. turbo_textbook.c has the same algorithm, untuned.
 *
 * The trellis is cut into equal windows, one to a SIMD lane, and all run at once. To find a
 * window's costs at its edges, a warm-up crosses the nearest steps of each neighbour. It starts
 * from what the iteration before found there.
 *
 * A row holds one step of every window, and the windows are dealt out to its groups of 16 lanes:
 *
 *     | 0 4 8 ... 60 | 1 5 9 ... 61 | 2 6 10 ... 62 | 3 7 11 ... 63 |
 *
 * LTE's interleaver is a polynomial, so bits that are congruent modulo a divisor of the block's
 * size stay so: it is contention-free. It therefore takes a row to a row and a group to a group,
 * and interleaving a group is one shuffle.
 *
 * A block with fewer windows than a register has lanes takes a slot of the row: see batch.h. */
#ifndef OFL_CODING_TURBO_DECODER_H
#define OFL_CODING_TURBO_DECODER_H

#include "coding/batch.h"
#include "coding/iterative.h"
#include "coding/turbo.h"

#include <stdalign.h>

enum {
    /* See ofl_soft_scale(). On fading, rounding costs up to 0.2 dB at 6, and the limits 0.1 dB
       at 12. */
    OFL_TURBO_WEAK_LEVEL = 9,
    OFL_TURBO_ROW = OFL_VECTOR_BYTES,
    OFL_TURBO_GROUP = 16,
    OFL_TURBO_MAX_STEPS = OFL_TURBO_MAX_BLOCK / (OFL_TURBO_ROW / 2), /* of a window */
    OFL_TURBO_MAX_PLACES = OFL_TURBO_MAX_STEPS * OFL_TURBO_ROW
};

static inline size_t ofl_group_start(size_t place)
{
    return place - place % OFL_TURBO_GROUP;
}

typedef uint8_t ofl_state_costs[OFL_TURBO_MAX_STATES][OFL_TURBO_ROW];

/* One of the two decoders. A place is step * OFL_TURBO_ROW + lane. */
struct ofl_constituent {
    alignas(OFL_VECTOR_BYTES) int8_t systematic[OFL_TURBO_MAX_PLACES];
    int8_t parity[OFL_TURBO_MAX_PLACES];
    int8_t input[OFL_TURBO_MAX_PLACES]; /* systematic and prior */
    int8_t extrinsic[OFL_TURBO_MAX_PLACES];
    uint8_t decisions[OFL_TURBO_MAX_PLACES];

    /* A pass takes these at the edges, and leaves them where the warm-ups start. */
    ofl_state_costs forward, backward;
    ofl_state_costs tail; /* the backward costs where the last window ends */

    /* Each bit's place in the other constituent, and the lane of that place. */
    uint16_t origins[OFL_TURBO_MAX_PLACES];
    uint8_t origin_lanes[OFL_TURBO_MAX_PLACES];

    uint16_t places[OFL_TURBO_MAX_BLOCK]; /* of each bit of the block in the first slot */
};

struct ofl_turbo_decoder {
    ofl_constituent constituents[2];
    uint8_t history[OFL_TURBO_MAX_PLACES * OFL_TURBO_MAX_STATES]; /* of the forward costs */
    uint8_t ends[(2 * OFL_TURBO_MAX_STATES + 2) * OFL_TURBO_ROW]; /* see ofl_turbo_ends() */

    /* All ones in those lanes of each slot */
    int8_t is_first_window[OFL_TURBO_ROW], is_last_window[OFL_TURBO_ROW];
    int8_t is_first_group[OFL_TURBO_ROW], is_last_group[OFL_TURBO_ROW];

    const ofl_turbo *code;
    ofl_simd level;
    size_t size, windows, steps, warm_up;
    size_t slots;        /* that the level's registers have room for */
    size_t mapped_slots; /* that have their origins */
    bool has_new_block;

    /* Of the latest iteration */
    size_t lanes;
    const ofl_turbo_kernels *kernels;
};

/* The costs that a warm-up ends on, in a row for each state. A spare row lies on either side. */
static inline uint8_t *ofl_turbo_ends(ofl_turbo_decoder *decoder, bool forward)
{
    return decoder->ends + OFL_TURBO_ROW + (forward ? 0 : sizeof(ofl_state_costs));
}

void ofl_turbo_decoder_configure(ofl_turbo_decoder *decoder, const ofl_turbo *code, ofl_simd level,
                                 size_t size, const uint32_t *sources);

/* From the levels of an unpunctured block. Slots are first used in order. */
void ofl_turbo_load(ofl_turbo_decoder *decoder, size_t slot, const int8_t *levels);

/* As in ofl_slot_operations. */
void ofl_turbo_iterate(ofl_turbo_decoder *decoder, size_t slots);
ofl_slot_set ofl_turbo_find_converged(ofl_turbo_decoder *decoder, ofl_slot_set among);

/* The decisions on `count` of a block's bits, from `first` on. */
void ofl_turbo_read(const ofl_turbo_decoder *decoder, size_t slot, size_t first, size_t count,
                    uint8_t *bits);

#endif
