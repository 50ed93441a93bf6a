/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The portable kernels, which also define each operation on lanes, and the choice of kernels. */
#include "coding/turbo_decoder.h"

#define LANES_BYTES 16
#define LANES_TARGET
#include "coding/lanes.h"

/* A comparison gives all ones in each lane where it holds. */
#define SELECT(condition, a, b) ((b) ^ (((a) ^ (b)) & (condition)))

LANES_FUNCTION uint8_lanes positive_part(int8_lanes value)
{
    return (uint8_lanes)(value & (value > 0));
}

LANES_FUNCTION uint8_lanes max_uint8(uint8_lanes a, uint8_lanes b)
{
    return SELECT((uint8_lanes)(a > b), a, b);
}

LANES_FUNCTION uint8_lanes min_uint8(uint8_lanes a, uint8_lanes b)
{
    return SELECT((uint8_lanes)(a < b), a, b);
}

LANES_FUNCTION uint8_lanes add_or_full(uint8_lanes a, uint8_lanes b)
{
    return (a + b) | (uint8_lanes)(a > ~b);
}

LANES_FUNCTION uint8_lanes subtract_or_zero(uint8_lanes a, uint8_lanes b)
{
    return (a - b) & (uint8_lanes)(a > b);
}

/* A sum has overflowed if its sign is that of neither term. */
LANES_FUNCTION int8_lanes add_saturating(int8_lanes a, int8_lanes b)
{
    const int8_lanes sum = (int8_lanes)((uint8_lanes)a + (uint8_lanes)b);
    return SELECT(((a ^ sum) & (b ^ sum)) < 0, (a < 0) ^ INT8_MAX, sum);
}

LANES_FUNCTION int8_lanes subtract_saturating(int8_lanes a, int8_lanes b)
{
    const int8_lanes difference = (int8_lanes)((uint8_lanes)a - (uint8_lanes)b);
    return SELECT(((a ^ difference) & (a ^ b)) < 0, (a < 0) ^ INT8_MAX, difference);
}

LANES_FUNCTION int8_lanes with_sign(uint8_lanes size, int8_lanes sign)
{
    const uint8_lanes negative = (uint8_lanes)(sign < 0);
    return (int8_lanes)((size ^ negative) - negative);
}

LANES_FUNCTION uint8_lanes magnitude(int8_lanes value)
{
    return (uint8_lanes)with_sign((uint8_lanes)value, value);
}

LANES_FUNCTION int8_lanes shuffle_groups(const int8_t *values, const uint16_t *origins,
                                         const uint8_t *lanes)
{
    (void)lanes;
    int8_lanes result = {0};
#pragma GCC unroll 16
    for (size_t lane = 0; lane < LANES_BYTES; lane++) {
        result[lane] = values[origins[lane]];
    }
    return result;
}

#include "coding/ldpc_kernel.h"
#include "coding/turbo_kernel.h"

const ofl_iterative_kernels ofl_iterative_generic = {TURBO_KERNELS, LDPC_KERNELS};

size_t ofl_vector_bytes_at(ofl_simd level)
{
    return (size_t)LANES_BYTES << (OFL_HAVE_AVX2 ? level : 0);
}

const ofl_iterative_kernels *ofl_iterative_kernels_for(ofl_simd level, size_t parallel_bytes)
{
    (void)level;
    (void)parallel_bytes;
#if OFL_HAVE_AVX2
    /* A half-empty register gains nothing, and some processors have fewer units of its width. */
    if (level >= OFL_SIMD_AVX512 && parallel_bytes > OFL_VECTOR_BYTES / 2) {
        return &ofl_iterative_avx512;
    }
    if (level >= OFL_SIMD_AVX2) {
        return &ofl_iterative_avx2;
    }
#elif OFL_HAVE_NEON
    if (level >= OFL_SIMD_NEON) {
        return &ofl_iterative_neon;
    }
#endif
    return &ofl_iterative_generic;
}
