/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The operations of lanes.h on 256-bit registers. */
#ifndef OFL_CODING_LANES_AVX2_H
#define OFL_CODING_LANES_AVX2_H

#include <immintrin.h>

#define LANES_BYTES 32
#define LANES_TARGET OFL_TARGET_AVX2
#include "coding/lanes.h"

LANES_FUNCTION uint8_lanes positive_part(int8_lanes value)
{
    return (uint8_lanes)_mm256_max_epi8((__m256i)value, _mm256_setzero_si256());
}

LANES_FUNCTION uint8_lanes max_uint8(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm256_max_epu8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION uint8_lanes min_uint8(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm256_min_epu8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION uint8_lanes add_or_full(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm256_adds_epu8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION uint8_lanes subtract_or_zero(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm256_subs_epu8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION int8_lanes add_saturating(int8_lanes a, int8_lanes b)
{
    return (int8_lanes)_mm256_adds_epi8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION int8_lanes subtract_saturating(int8_lanes a, int8_lanes b)
{
    return (int8_lanes)_mm256_subs_epi8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION uint8_lanes magnitude(int8_lanes value)
{
    return (uint8_lanes)_mm256_abs_epi8((__m256i)value);
}

/* The instruction gives 0 for a sign of 0. */
LANES_FUNCTION int8_lanes with_sign(uint8_lanes size, int8_lanes sign)
{
    return (int8_lanes)_mm256_sign_epi8((__m256i)size, (__m256i)(sign | 1));
}

#endif
