/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels of the turbo and LDPC decoders. They work on bytes, and every SIMD level gives
 * exactly the same results.
 *
 * One block fills the lanes of a register: with the windows of its trellis, or the checks of one
 * layer. So a lone block is fast too. Lanes that it leaves idle go to other blocks: see batch.h. */
#ifndef OFL_CODING_ITERATIVE_H
#define OFL_CODING_ITERATIVE_H

#include "coding/batch.h"

enum { OFL_VECTOR_BYTES = 64 }; /* arrays are laid out for the widest register */

typedef struct ofl_turbo_decoder ofl_turbo_decoder;
typedef struct ofl_constituent ofl_constituent;
typedef struct ofl_ldpc_decoder ofl_ldpc_decoder;

typedef struct {
    /* Takes values from the other constituent's order into this one's, if that is contention-free.
     */
    void (*shuffle)(const ofl_turbo_decoder *decoder, const ofl_constituent *constituent,
                    const int8_t *values, int8_t *interleaved);

    /* The constituent's input comes as the other's extrinsic LLRs, and leaves as its own input. */
    void (*add_systematic)(const ofl_turbo_decoder *decoder, ofl_constituent *constituent);

    /* Carries each window's costs over its last few steps, forward and backward, to its edges. */
    void (*warm_up)(ofl_turbo_decoder *decoder, ofl_constituent *constituent);

    /* Each window's end becomes its neighbour's start. */
    void (*hand_over_edges)(ofl_turbo_decoder *decoder, ofl_constituent *constituent);

    /* Half an iteration: from the input and the parity to the extrinsic LLRs. */
    void (*bcjr)(ofl_turbo_decoder *decoder, ofl_constituent *constituent);

    /* Decides each bit by its posterior. Marks the lanes in which one is a tie, or differs from its
     * input. */
    void (*decide)(const ofl_turbo_decoder *decoder, ofl_constituent *constituent,
                   int8_t *unsettled);
} ofl_turbo_kernels;

typedef struct {
    void (*iterate)(ofl_ldpc_decoder *decoder);

    /* The slots in which the signs of the posteriors are a codeword. */
    ofl_slot_set (*find_codewords)(const ofl_ldpc_decoder *decoder, ofl_slot_set among);
} ofl_ldpc_kernels;

typedef struct {
    ofl_turbo_kernels turbo;
    ofl_ldpc_kernels ldpc;
} ofl_iterative_kernels;

extern const ofl_iterative_kernels ofl_iterative_generic, ofl_iterative_avx2, ofl_iterative_avx512,
    ofl_iterative_neon;

/* In the widest register of a level. */
size_t ofl_vector_bytes_at(ofl_simd level);

/* The best kernels up to `level`, for so many bytes to work on at once. */
const ofl_iterative_kernels *ofl_iterative_kernels_for(ofl_simd level, size_t parallel_bytes);

#endif
