/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The operations of lanes.h on 512-bit registers. */
#ifndef OFL_CODING_LANES_AVX512_H
#define OFL_CODING_LANES_AVX512_H

#include <immintrin.h>

#define LANES_BYTES 64
#define LANES_TARGET OFL_TARGET_AVX512
#include "coding/lanes.h"

LANES_FUNCTION uint8_lanes positive_part(int8_lanes value)
{
    return (uint8_lanes)_mm512_max_epi8((__m512i)value, _mm512_setzero_si512());
}

LANES_FUNCTION uint8_lanes max_uint8(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm512_max_epu8((__m512i)a, (__m512i)b);
}

LANES_FUNCTION uint8_lanes min_uint8(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm512_min_epu8((__m512i)a, (__m512i)b);
}

LANES_FUNCTION uint8_lanes add_or_full(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm512_adds_epu8((__m512i)a, (__m512i)b);
}

LANES_FUNCTION uint8_lanes subtract_or_zero(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm512_subs_epu8((__m512i)a, (__m512i)b);
}

LANES_FUNCTION int8_lanes add_saturating(int8_lanes a, int8_lanes b)
{
    return (int8_lanes)_mm512_adds_epi8((__m512i)a, (__m512i)b);
}

LANES_FUNCTION int8_lanes subtract_saturating(int8_lanes a, int8_lanes b)
{
    return (int8_lanes)_mm512_subs_epi8((__m512i)a, (__m512i)b);
}

LANES_FUNCTION uint8_lanes magnitude(int8_lanes value)
{
    return (uint8_lanes)_mm512_abs_epi8((__m512i)value);
}

LANES_FUNCTION int8_lanes with_sign(uint8_lanes size, int8_lanes sign)
{
    return (int8_lanes)_mm512_mask_sub_epi8((__m512i)size, _mm512_movepi8_mask((__m512i)sign),
                                            _mm512_setzero_si512(), (__m512i)size);
}

#endif
