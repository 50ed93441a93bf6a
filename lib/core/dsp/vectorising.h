/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What lets the compiler vectorise plain loops. */
#ifndef OFL_DSP_VECTORISING_H
#define OFL_DSP_VECTORISING_H

#include "base/maths.h"
#include "dsp/vector.h"

/* Sums are kept in lanes, since a compiler may not reorder a single one to vectorise it. */
enum { OFL_LANES = 32 };
typedef float ofl_lanes[OFL_LANES];

/* In vector stores. For `= {0}` or a loop, GCC takes a string instruction that is slow to start. */
OFL_INLINE void ofl_lanes_clear(ofl_lanes lanes)
{
    const ofl_quad zeros = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < OFL_LANES; i += sizeof zeros / sizeof(float)) {
        memcpy(lanes + i, &zeros, sizeof zeros);
    }
}

OFL_INLINE float ofl_lanes_sum(const ofl_lanes lanes)
{
    typedef float four __attribute__((vector_size(4 * sizeof(float))));
    four sum = {0};
    for (size_t i = 0; i < OFL_LANES; i += 4) {
        sum += (four){lanes[i], lanes[i + 1], lanes[i + 2], lanes[i + 3]};
    }
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* The value or 0, even if it is not a number, and without a branch. */
static inline float ofl_keep_if(bool condition, float value)
{
    ofl_float_bits number = {value};
    number.bits &= -(int32_t)condition;
    return number.value;
}

/* exp(-|x|) to 1e-4, and never below exp(-40): a power of two, times a cubic fit to the rest. The
 * limit is put on the bits, because a comparison of floats would become a branch. */
static inline float ofl_fast_exp_decay(float x)
{
    const float log2_e = 1.442695F;
    const int exponent_bias = 127, mantissa_bits = 23;
    ofl_float_bits number = {fabsf(x)}, limit = {40};
    number.bits = number.bits < limit.bits ? number.bits : limit.bits;
    const float octaves = (float)exponent_bias - number.value * log2_e;
    const int32_t whole = (int32_t)octaves;
    const float rest = octaves - (float)whole;
    number.bits = whole << mantissa_bits;
    return number.value * (1 + rest * (0.695122F + rest * (0.227645F + rest * 0.077058F)));
}

#endif
