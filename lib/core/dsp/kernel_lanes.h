/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels, written once on the compiler's vector types. The file that includes this defines
 *
 *     lanes, whole_lanes           vectors of float and of int32_t
 *     LANES_FUNCTION, LANES_KERNEL attributes
 *     multiply_add, larger, smaller
 *     swap_axes, reals             of each complex value: its parts exchanged, its real part twice
 *     first_twice, last_twice      of every quartet: each of its first or last two lanes twice
 *     fold                         the sum of the quartets
 *     lane_numbers                 0, 1, 2 ...
 *     lane_order                   the same, in the order that first_twice and last_twice undo
 *     lane_signs                   -1, 1, -1, 1 ... */
#ifndef OFL_DSP_KERNEL_LANES_H
#define OFL_DSP_KERNEL_LANES_H

#include "dsp/float_lanes.h"
#include "dsp/kernel_table.h"

#include <string.h>

LANES_FUNCTION float total(lanes vector)
{
    const ofl_quartet sums = fold(vector);
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* Each part of a factor is in both lanes of its value. */
LANES_FUNCTION lanes times(lanes values, lanes real, lanes imaginary)
{
    return multiply_add(values, real, swap_axes(values) * (imaginary * lane_signs));
}

/* From Chebyshev fits at half the angle. Adding 1.5 * 2^23 rounds to a whole number. */
LANES_FUNCTION void phasors(lanes turns, lanes *cosine, lanes *sine)
{
    const lanes shifted = turns + 12582912.0F;
    const lanes x = turns - (shifted - 12582912.0F);
    const lanes square = x * x;
    lanes half_sine = multiply_add(square, all_lanes(-0.55460885F), all_lanes(2.5418871F));
    half_sine = multiply_add(square, half_sine, all_lanes(-5.1671413F));
    half_sine = multiply_add(square, half_sine, all_lanes(3.141582F)) * x;
    lanes half_cosine = multiply_add(square, all_lanes(0.21968961F), all_lanes(-1.3318766F));
    half_cosine = multiply_add(square, half_cosine, all_lanes(4.0584114F));
    half_cosine = multiply_add(square, half_cosine, all_lanes(-4.9347928F));
    half_cosine = multiply_add(square, half_cosine, all_lanes(1));
    const lanes twice = half_sine + half_sine;
    *cosine = multiply_add(-twice, half_sine, all_lanes(1));
    *sine = twice * half_cosine;
}

/* Each group of WIDTH values takes the same short ramp, and then a turn of its own. */
LANES_KERNEL void rotate(float first, float step, size_t count, ofl_complex *values)
{
    lanes cosine;
    lanes sine;
    phasors(lane_order * step, &cosine, &sine);
    const lanes real[2] = {first_twice(cosine), last_twice(cosine)};
    const lanes imaginary[2] = {first_twice(sine), last_twice(sine)};
    size_t i = 0;
    while (i + WIDTH <= count) {
        phasors((lane_numbers * (float)WIDTH + (float)(int)i) * step + first, &cosine, &sine);
        float turns[2][WIDTH];
        store(turns[0], cosine);
        store(turns[1], sine);
        for (size_t group = 0; group < WIDTH && i + WIDTH <= count; group++) {
            for (size_t half = 0; half < 2; half++, i += VALUES) {
                const lanes ramped = times(load(values + i), real[half], imaginary[half]);
                store(values + i,
                      times(ramped, all_lanes(turns[0][group]), all_lanes(turns[1][group])));
            }
        }
    }
    for (; i < count; i++) {
        values[i] *= ofl_phasor(2 * OFL_PI * (first + (double)i * step));
    }
}

/* For angles, here in radians, at which a sine is its argument and a cosine a parabola. */
LANES_KERNEL void rotate_slightly(float first, float step, size_t count, ofl_complex *values)
{
    lanes sine =
        multiply_add(first_twice(lane_order), all_lanes(step), all_lanes(first)) * lane_signs;
    const lanes advance = (float)VALUES * step * lane_signs;
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + VALUES <= count; i += VALUES, sine += advance) {
        const lanes cosine = multiply_add(sine * sine, all_lanes(-0.5F), all_lanes(1));
        const lanes value = load(values + i);
        store(values + i, multiply_add(value, cosine, swap_axes(value) * sine));
    }
    for (; i < count; i++) {
        values[i] *= ofl_phasor(first + (double)i * step);
    }
}

LANES_KERNEL float add_up(const float *values, size_t count)
{
    lanes sums = {0};
    size_t i = 0;
    for (; i + WIDTH <= count; i += WIDTH) {
        sums += load(values + i);
    }
    float sum = total(sums);
    for (; i < count; i++) {
        sum += values[i];
    }
    return sum;
}

LANES_KERNEL float dot(const float *a, const float *b, size_t count)
{
    lanes sums = {0};
    size_t i = 0;
    for (; i + WIDTH <= count; i += WIDTH) {
        sums += load(a + i) * load(b + i);
    }
    float sum = total(sums);
    for (; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

/* The totals of three vectors, and 0. */
LANES_FUNCTION ofl_quartet totals(lanes first, lanes second, lanes third)
{
    const ofl_quartet a = fold(first);
    const ofl_quartet b = fold(second);
    const ofl_quartet c = fold(third);
    const ofl_quartet ab =
        (ofl_quartet){a[0], b[0], a[1], b[1]} + (ofl_quartet){a[2], b[2], a[3], b[3]};
    const ofl_quartet cc = (ofl_quartet){c[0], 0, c[1], 0} + (ofl_quartet){c[2], 0, c[3], 0};
    return (ofl_quartet){ab[0], ab[1], cc[0], cc[1]} + (ofl_quartet){ab[2], ab[3], cc[2], cc[3]};
}

LANES_FUNCTION void correlate_blocks(const ofl_complex *earlier, const ofl_complex *later,
                                     size_t block, size_t blocks, ofl_correlation *sums)
{
    for (; blocks > 0; blocks--, earlier += block, later += block, sums++) {
        lanes straight = {0};
        lanes crossed = {0};
        lanes energy = {0};
        size_t i = 0;
        for (; i + VALUES <= block; i += VALUES) {
            const lanes a = load(earlier + i);
            const lanes b = load(later + i);
            straight = multiply_add(a, b, straight);
            crossed = multiply_add(swap_axes(a), b, crossed);
            energy += multiply_add(a, a, b * b);
        }
        const ofl_quartet sum = totals(straight, crossed * lane_signs, energy);
        memcpy(sums, &sum, sizeof *sums);
        for (; i < block; i++) {
            sums->product += later[i] * conjf(earlier[i]);
            sums->energy += ofl_energy(earlier[i]) + ofl_energy(later[i]);
        }
    }
}

/* As a constant, the search's usual block unrolls. */
LANES_KERNEL void correlate(const ofl_complex *earlier, const ofl_complex *later, size_t block,
                            size_t blocks, ofl_correlation *sums)
{
    enum { USUAL_BLOCK = 16 };
    if (block == USUAL_BLOCK) {
        correlate_blocks(earlier, later, USUAL_BLOCK, blocks, sums);
    } else {
        correlate_blocks(earlier, later, block, blocks, sums);
    }
}

LANES_KERNEL void add_products(const ofl_complex *received, const ofl_complex *sent, size_t bins,
                               ofl_complex *products, float *axes)
{
    size_t i = 0;
    for (; i + VALUES <= bins; i += VALUES) {
        const lanes value = load(sent + i);
        const lanes product = times(load(received + i), reals(value), -reals(swap_axes(value)));
        store(products + i, load(products + i) + product);
        store(axes + 2 * i, multiply_add(value, value, load(axes + 2 * i)));
    }
    for (; i < bins; i++) {
        products[i] += received[i] * conjf(sent[i]);
        axes[2 * i] += ofl_energy(sent[i]);
    }
}

LANES_KERNEL void add_residuals(const ofl_complex *received, const ofl_complex *sent,
                                const ofl_complex *channel, size_t bins, float *axes)
{
    size_t i = 0;
    for (; i + VALUES <= bins; i += VALUES) {
        const lanes gain = load(channel + i);
        const lanes error =
            load(received + i) - times(load(sent + i), reals(gain), reals(swap_axes(gain)));
        store(axes + 2 * i, multiply_add(error, error, load(axes + 2 * i)));
    }
    for (; i < bins; i++) {
        axes[2 * i] += ofl_energy(received[i] - channel[i] * sent[i]);
    }
}

/* No lattice reaches 64, so 64 more is positive, and truncating it rounds down. */
LANES_KERNEL ofl_slicer_sums slice(const ofl_slicer *slicer, const ofl_complex *points)
{
    const lanes reach = all_lanes(64);
    lanes plain = {0};
    lanes tilted = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < slicer->axes; i += WIDTH) {
        const lanes point = smaller(larger(load(points + i / 2), -reach), reach);
        const lanes within =
            smaller(larger(point, load(slicer->lowest + i)), load(slicer->highest + i));
        const whole_lanes odd = (__builtin_convertvector(within + reach, whole_lanes) | 1) - 64;
        const lanes term =
            __builtin_convertvector(odd, lanes) * (swap_axes(point) * load(slicer->weights + i));
        plain += term;
        tilted = multiply_add(term, load(slicer->offsets + i), tilted);
    }
    return (ofl_slicer_sums){total(plain), total(tilted)};
}

#endif
