/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The operations of lanes.h on 64-bit ARM. */
#ifndef OFL_CODING_LANES_NEON_H
#define OFL_CODING_LANES_NEON_H

#include <arm_neon.h>

#define LANES_BYTES 16
#define LANES_TARGET
#include "coding/lanes.h"

LANES_FUNCTION uint8_lanes positive_part(int8_lanes value)
{
    return vreinterpretq_u8_s8(vmaxq_s8(value, vdupq_n_s8(0)));
}

LANES_FUNCTION uint8_lanes max_uint8(uint8_lanes a, uint8_lanes b)
{
    return vmaxq_u8(a, b);
}

LANES_FUNCTION uint8_lanes min_uint8(uint8_lanes a, uint8_lanes b)
{
    return vminq_u8(a, b);
}

LANES_FUNCTION uint8_lanes add_or_full(uint8_lanes a, uint8_lanes b)
{
    return vqaddq_u8(a, b);
}

LANES_FUNCTION uint8_lanes subtract_or_zero(uint8_lanes a, uint8_lanes b)
{
    return vqsubq_u8(a, b);
}

LANES_FUNCTION int8_lanes add_saturating(int8_lanes a, int8_lanes b)
{
    return vqaddq_s8(a, b);
}

LANES_FUNCTION int8_lanes subtract_saturating(int8_lanes a, int8_lanes b)
{
    return vqsubq_s8(a, b);
}

LANES_FUNCTION uint8_lanes magnitude(int8_lanes value)
{
    return vreinterpretq_u8_s8(vabsq_s8(value));
}

LANES_FUNCTION int8_lanes with_sign(uint8_lanes size, int8_lanes sign)
{
    const int8x16_t positive = vreinterpretq_s8_u8(size);
    return vbslq_s8(vcltzq_s8(sign), vnegq_s8(positive), positive);
}

#endif
