/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turbo codes: two recursive encoders, each terminated, with a permutation between them.
 *
 * A frame is cut into the fewest blocks of one size. A block starts with zeros that fill it; as in
 * LTE, neither they nor their first parity bits are sent. Then each bit gives systematic, parity 1
 * and parity 2, less what is punctured. Last come the tail pairs of encoder 1, then of encoder 2.
 */
#ifndef OFL_CODING_TURBO_H
#define OFL_CODING_TURBO_H

#include <ofdmlab/base.h>

enum {
    OFL_TURBO_MAX_BLOCK = 6144,
    OFL_TURBO_MAX_MEMORY = 4,
    OFL_TURBO_MAX_STATES = 1 << OFL_TURBO_MAX_MEMORY,
    OFL_TURBO_STREAMS = 3
};

/* The highest bit of a polynomial taps the newest value. Both tap both ends of the register. */
typedef struct {
    unsigned memory, feedback, forward;
} ofl_recursive_code;

/* The kernels are compiled for each of these, so `memory` tells them apart. */
/* clang-format off */
#define OFL_RECURSIVE_4_STATES {2, 07, 05}
#define OFL_RECURSIVE_8_STATES {3, 013, 015}
#define OFL_RECURSIVE_16_STATES {4, 037, 021}
/* clang-format on */

/* A branch is the register after a step: (newest value << memory) | old state. The new state is
 * branch >> 1. */
static inline unsigned ofl_branch_input(ofl_recursive_code code, unsigned branch)
{
    return (unsigned)__builtin_parity(branch & code.feedback);
}

static inline unsigned ofl_branch_parity(ofl_recursive_code code, unsigned branch)
{
    return (unsigned)__builtin_parity(branch & code.forward);
}

/* The second encoder's bit i is the block's bit sources[i]. */
typedef void ofl_permutation(size_t size, uint32_t *sources);
ofl_permutation ofl_permute_qpp, ofl_permute_s_random;

/* The smallest of LTE's 188 sizes that holds `bits`. All turbo codes here use these sizes. */
size_t ofl_turbo_block_size(size_t bits);

typedef struct {
    ofl_recursive_code constituent;
    ofl_permutation *permute;
    size_t max_block;
    bool has_bch;                              /* each block ends with the checks of bch.h */
    const char *puncturing[OFL_TURBO_STREAMS]; /* per stream: '1' where that step's bit is sent */
} ofl_turbo;

#endif
