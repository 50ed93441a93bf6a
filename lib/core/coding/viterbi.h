/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Soft Viterbi decoding on saturating 8-bit costs. Every kernel makes exactly the same decisions.
 * viterbi_textbook.c has the same algorithm, untuned.
 *
 * Each trellis step waits for the last, which leaves much of a processor idle. So four searches run
 * side by side. The codeword is cut into two pieces, and each is searched from both its ends:
 *
 *     |------ 0 ------>|<------ 1 ------|
 *                               |------ 2 ------>|<------ 3 ------|
 *     state 0                       seam                    state 0
 *
 * Two searches that meet give the most likely path through their piece. A search that starts inside
 * the codeword knows no state at first, so the pieces overlap, and it has settled by the seam.
 *
 * One scale takes the whole codeword to 8 bits. Where a stretch of it is much weaker or stronger
 * than the rest, and has errors, viterbi_float.c decodes that stretch again. */
#ifndef OFL_CODING_VITERBI_H
#define OFL_CODING_VITERBI_H

#include "base/bits.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/simd.h"
#include "coding/convolutional.h"
#include "coding/quantiser.h"

enum {
    OFL_SEARCHES = 4,
    OFL_ROUND_STEPS = 8, /* see ofl_searches */
    OFL_LEVEL_SLACK = 16 /* kernels may touch this much before and after the levels */
};

/* A branch costs the magnitudes of the levels that it contradicts.
 *
 * The steps come in rounds. To keep costs small, each round first takes off all of them what was
 * the least when the round before began. The present least would have to be waited for. */
typedef struct {
    const ofl_trellis *trellises[2]; /* for even searches, and reversed for odd ones */
    const int8_t
        *levels[OFL_SEARCHES]; /* of the first step, one per output; odd searches descend */
    size_t steps;              /* of each search, in whole rounds */
    uint8_t costs[OFL_SEARCHES][OFL_MAX_STATES]; /* before the first step, then after the last */

    /* By step, then search: ofl_decision_words() with a bit per state. It is set if the state
     * was reached from the upper half of the states, as it is in a tie. */
    uint64_t *decisions;
} ofl_searches;

static inline size_t ofl_decision_words(unsigned memory)
{
    return ofl_divide_up((size_t)1 << memory, 64);
}

OFL_INLINE void ofl_store_decisions(const uint8_t *from_upper, size_t states, uint64_t *decisions)
{
    for (size_t first = 0; first < states; first += 64) {
        uint64_t word = 0;
        for (size_t bit = 0; bit < ofl_min_size(states, 64); bit += 8) {
            word |= (uint64_t)ofl_pack_eight_rising(from_upper + first + bit) << bit;
        }
        decisions[first / 64] = word;
    }
}

/* Where 16 bytes of levels come from, for a group of whole puncturing periods. */
typedef struct {
    int8_t sources[16]; /* -1 where nothing was sent */
    size_t received, levels;
} ofl_depuncturing;

/* Puts a 0, which favours neither bit, in each place that was not sent. */
typedef void ofl_depuncture_kernel(const ofl_depuncturing *pattern, const int8_t *received,
                                   size_t groups, int8_t *levels);

/* A scale does not fit a block of levels if too many of them are coarse, or too many strong. */
enum {
    OFL_SCALE_BLOCK = 64,
    OFL_COARSE_LEVEL = 3, /* from 1 up to this, rounding is a large part of a level */
    OFL_STRONG_LEVEL = (OFL_SOFT_LIMIT + 1) / 2
};

typedef struct {
    int coarse, strong;
} ofl_level_counts;

/* Returns the first block that has more than `most` of either kind, or else `blocks`. */
typedef size_t ofl_scale_check_kernel(const int8_t *levels, size_t blocks, ofl_level_counts most);

/* Add, compare and select. The tuned ones are for 64 states and two or three outputs. */
typedef void ofl_survivor_kernel(ofl_searches *searches);

ofl_depuncture_kernel ofl_depuncture_generic, ofl_depuncture_avx2, ofl_depuncture_neon;
ofl_scale_check_kernel ofl_find_badly_scaled_generic, ofl_find_badly_scaled_avx2,
    ofl_find_badly_scaled_avx512;
ofl_survivor_kernel ofl_survivors_generic, ofl_survivors_avx2, ofl_survivors_avx512,
    ofl_survivors_neon;

typedef struct {
    const ofl_trellis *trellis;
    ofl_trellis reversed;             /* the same code, read from its end */
    uint8_t mirrored[OFL_MAX_STATES]; /* each state, as the reversed trellis numbers it */
    ofl_depuncturing pattern;
    ofl_simd level;
    ofl_quantiser *quantise;
    ofl_depuncture_kernel *depuncture;
    ofl_scale_check_kernel *find_badly_scaled;
    ofl_survivor_kernel *survivors;
    ofl_buffer received, depunctured, decisions, paths;
} ofl_viterbi;

void ofl_viterbi_init(ofl_viterbi *viterbi, const ofl_trellis *trellis, ofl_simd level);
void ofl_viterbi_release(ofl_viterbi *viterbi);

/* The soft bits may have any scale. */
ofl_status ofl_viterbi_decode(ofl_viterbi *viterbi, const float *soft_bits, size_t coded_bits,
                              size_t info_bits, uint8_t *bits);

#endif
