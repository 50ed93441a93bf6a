/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The vectors of bytes on which the decoders' kernels are written, once for all SIMD levels.
 *
 * A level's file, such as lanes_avx2.h, defines LANES_BYTES and LANES_TARGET, includes this one,
 * and defines the operations that are only declared here. The kernels are included after that. */
#ifndef OFL_CODING_LANES_H
#define OFL_CODING_LANES_H

#include "base/simd.h"

#include <string.h>

#define LANES_FUNCTION LANES_TARGET OFL_INLINE
#define LANES_KERNEL LANES_TARGET static

typedef int8_t int8_lanes __attribute__((vector_size(LANES_BYTES)));
typedef uint8_t uint8_lanes __attribute__((vector_size(LANES_BYTES)));

/* ---- What C has no operator for ---- */

LANES_FUNCTION uint8_lanes positive_part(int8_lanes value);
LANES_FUNCTION uint8_lanes max_uint8(uint8_lanes a, uint8_lanes b);
LANES_FUNCTION uint8_lanes min_uint8(uint8_lanes a, uint8_lanes b);
LANES_FUNCTION uint8_lanes add_or_full(uint8_lanes a, uint8_lanes b);
LANES_FUNCTION uint8_lanes subtract_or_zero(uint8_lanes a, uint8_lanes b);
LANES_FUNCTION int8_lanes add_saturating(int8_lanes a, int8_lanes b);
LANES_FUNCTION int8_lanes subtract_saturating(int8_lanes a, int8_lanes b);
LANES_FUNCTION uint8_lanes magnitude(int8_lanes value);
LANES_FUNCTION int8_lanes with_sign(uint8_lanes size, int8_lanes sign); /* 0 counts as positive */

/* ---- The same at every level ---- */

typedef int8_lanes unaligned_int8 __attribute__((aligned(1), may_alias));

LANES_FUNCTION int8_lanes load_int8(const int8_t *values)
{
    return *(const unaligned_int8 *)values;
}

LANES_FUNCTION void store_int8(int8_t *values, int8_lanes vector)
{
    *(unaligned_int8 *)values = vector;
}

LANES_FUNCTION uint8_lanes load_uint8(const uint8_t *values)
{
    return (uint8_lanes)load_int8((const int8_t *)values);
}

LANES_FUNCTION void store_uint8(uint8_t *values, uint8_lanes vector)
{
    store_int8((int8_t *)values, (int8_lanes)vector);
}

LANES_FUNCTION uint8_lanes all_lanes(uint8_t value)
{
    return (uint8_lanes){0} + value;
}

LANES_FUNCTION bool any_set(int8_lanes vector)
{
    uint64_t words[LANES_BYTES / sizeof(uint64_t)];
    memcpy(words, &vector, sizeof words);
    uint64_t merged = 0;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        merged |= words[i];
    }
    return merged != 0;
}

#endif
