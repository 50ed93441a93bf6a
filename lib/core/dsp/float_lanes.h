/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Moves floats into and out of vectors. The file that includes this defines the vector type `lanes`
 * and the attributes LANES_FUNCTION. */
#ifndef OFL_DSP_FLOAT_LANES_H
#define OFL_DSP_FLOAT_LANES_H

enum { WIDTH = sizeof(lanes) / sizeof(float), VALUES = WIDTH / 2 };

typedef lanes unaligned_lanes __attribute__((aligned(4), may_alias));

LANES_FUNCTION lanes load(const void *values)
{
    return *(const unaligned_lanes *)values;
}

LANES_FUNCTION void store(void *values, lanes vector)
{
    *(unaligned_lanes *)values = vector;
}

LANES_FUNCTION lanes all_lanes(float value)
{
    return value - (lanes){0};
}

#endif
