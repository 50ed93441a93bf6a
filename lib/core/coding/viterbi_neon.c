/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Viterbi kernels for NEON: one search to a register. */
#include "coding/viterbi.h"

#if OFL_HAVE_NEON
#include "coding/lanes_neon.h"

LANES_FUNCTION uint8_lanes load_lanes(const void *const *starts)
{
    return vld1q_u8(starts[0]);
}

LANES_FUNCTION uint8_lanes least_in_lane(uint8_lanes a)
{
    return vdupq_n_u8(vminvq_u8(a));
}

LANES_FUNCTION uint8_lanes look_up(uint8_lanes table, uint8_lanes places)
{
    return vqtbl1q_u8(table, places);
}

LANES_FUNCTION uint8_lanes zip_low(uint8_lanes a, uint8_lanes b)
{
    return vzip1q_u8(a, b);
}

LANES_FUNCTION uint8_lanes zip_high(uint8_lanes a, uint8_lanes b)
{
    return vzip2q_u8(a, b);
}

/* NEON cannot gather a bit from each byte, so each byte keeps its own bit and neighbours add up. */
LANES_FUNCTION void store_equal(const uint8_lanes *a, const uint8_lanes *b, uint64_t *decisions)
{
    const uint8_lanes own_bit = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201U));
    uint8_lanes bits[4];
    for (size_t i = 0; i < 4; i++) {
        bits[i] = vandq_u8(vceqq_u8(a[i], b[i]), own_bit);
    }
    const uint8_lanes nibbles = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    *decisions = vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(nibbles, nibbles)), 0);
}

#include "coding/viterbi_kernel.h"

void ofl_survivors_neon(ofl_searches *searches)
{
    run_searches(searches);
}

void ofl_depuncture_neon(const ofl_depuncturing *pattern, const int8_t *received, size_t groups,
                         int8_t *restrict levels)
{
    const uint8x16_t sources = vreinterpretq_u8_s8(vld1q_s8(pattern->sources));
    for (size_t group = 0; group < groups; group++) {
        vst1q_s8(levels + group * pattern->levels,
                 vqtbl1q_s8(vld1q_s8(received + group * pattern->received), sources));
    }
}
#endif
