/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Iterative decoding of one turbo block. turbo_textbook.c has the same algorithm, untuned.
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
 * and interleaving a group is one shuffle. */
#ifndef OFL_CODING_TURBO_DECODER_H
#define OFL_CODING_TURBO_DECODER_H

#include "coding/code.h"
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

    /* Each bit's place in the other constituent, and the lane of that place. */
    uint16_t origins[OFL_TURBO_MAX_PLACES];
    uint8_t origin_lanes[OFL_TURBO_MAX_PLACES];

    uint16_t places[OFL_TURBO_MAX_BLOCK]; /* of each bit of the block */
    uint8_t tail[OFL_TURBO_MAX_STATES];   /* the backward costs where the last window ends */
};

struct ofl_turbo_decoder {
    ofl_constituent constituents[2];
    uint8_t history[OFL_TURBO_MAX_PLACES * OFL_TURBO_MAX_STATES]; /* of the forward costs */
    int8_t is_window[OFL_TURBO_ROW];                              /* all ones in the lanes in use */
    const ofl_turbo *code;
    const ofl_turbo_kernels *kernels;
    size_t size, windows, steps, warm_up;
};

void ofl_turbo_decoder_configure(ofl_turbo_decoder *decoder, const ofl_turbo *code, ofl_simd level,
                                 size_t size, const uint32_t *sources);

/* From the levels of an unpunctured block to all its `size` bits. Returns whether it has
 * converged. `levels` must be as long as the largest block's. */
bool ofl_turbo_decode(ofl_turbo_decoder *decoder, ofl_effort effort, const int8_t *levels,
                      uint8_t *bits);

#endif
