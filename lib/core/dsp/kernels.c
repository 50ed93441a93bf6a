/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels on four lanes, which every processor has, and the choice among the levels. */
#include "dsp/kernel_table.h"

#define LANES_FUNCTION OFL_INLINE
#define LANES_KERNEL static

typedef ofl_quartet lanes;
typedef int32_t whole_lanes __attribute__((vector_size(16)));

static const lanes lane_numbers = {0, 1, 2, 3};
static const lanes lane_order = {0, 1, 2, 3};
static const lanes lane_signs = {-1, 1, -1, 1};

LANES_FUNCTION lanes multiply_add(lanes a, lanes b, lanes c)
{
    return a * b + c;
}

LANES_FUNCTION lanes choose(whole_lanes mask, lanes a, lanes b)
{
    return (lanes)((mask & (whole_lanes)a) | (~mask & (whole_lanes)b));
}

LANES_FUNCTION lanes larger(lanes a, lanes b)
{
    return choose(a > b, a, b);
}

LANES_FUNCTION lanes smaller(lanes a, lanes b)
{
    return choose(a < b, a, b);
}

LANES_FUNCTION lanes swap_axes(lanes a)
{
    return (lanes){a[1], a[0], a[3], a[2]};
}

LANES_FUNCTION lanes reals(lanes a)
{
    return (lanes){a[0], a[0], a[2], a[2]};
}

LANES_FUNCTION lanes first_twice(lanes a)
{
    return (lanes){a[0], a[0], a[1], a[1]};
}

LANES_FUNCTION lanes last_twice(lanes a)
{
    return (lanes){a[2], a[2], a[3], a[3]};
}

LANES_FUNCTION ofl_quartet fold(lanes a)
{
    return a;
}

#include "dsp/fir_kernel.h"
#include "dsp/kernel_lanes.h"

ofl_fir_kernel *const ofl_fir_generic = filter;

enum { RAMP_PIECE = 256 }; /* over more, a float would not hold the angle */

static const ofl_vector_kernels *kernels(void)
{
    static const ofl_vector_kernels generic = {rotate,    rotate_slightly, add_up,        dot,
                                               correlate, add_products,    add_residuals, slice};
#if OFL_HAVE_AVX2
    if (ofl_simd_latest() >= OFL_SIMD_AVX2) {
        return &ofl_vectors_avx2;
    }
#endif
    return &generic;
}

static float to_turns(double angle)
{
    const double turns = angle * (0.5 / OFL_PI);
    const double no_fraction = 0x1.8p52; /* a sum with it is rounded to a whole number */
    return (float)(turns - ((turns + no_fraction) - no_fraction));
}

void ofl_rotate(double first, double step, size_t count, ofl_complex *values)
{
    const double slight = 0.02; /* radians; it errs by a sixth of the cube */
    if (fabs(first) < slight && fabs(first + (double)count * step) < slight &&
        count <= RAMP_PIECE) {
        kernels()->rotate_slightly((float)first, (float)step, count, values);
        return;
    }
    for (size_t i = 0; i < count; i += RAMP_PIECE) {
        kernels()->rotate(to_turns(first + (double)i * step), to_turns(step),
                          ofl_min_size(RAMP_PIECE, count - i), values + i);
    }
}

void ofl_make_ramp(double first, double step, size_t count, ofl_complex *ramp)
{
    for (size_t i = 0; i < count; i++) {
        ramp[i] = 1;
    }
    ofl_rotate(first, step, count, ramp);
}

float ofl_sum(const float *values, size_t count)
{
    return kernels()->sum(values, count);
}

float ofl_dot(const float *a, const float *b, size_t count)
{
    return kernels()->dot(a, b, count);
}

ofl_correlation ofl_correlate(const ofl_complex *earlier, const ofl_complex *later, size_t count)
{
    ofl_correlation sum;
    kernels()->correlate(earlier, later, count, 1, &sum);
    return sum;
}

void ofl_correlate_blocks(const ofl_complex *earlier, const ofl_complex *later, size_t block,
                          size_t blocks, ofl_correlation *sums)
{
    kernels()->correlate(earlier, later, block, blocks, sums);
}

void ofl_add_products(const ofl_complex *received, const ofl_complex *sent, size_t bins,
                      size_t symbols, ofl_complex *products, float *axes)
{
    const ofl_vector_kernels *chosen = kernels();
    for (size_t first = 0; first < symbols * bins; first += bins) {
        chosen->add_products(received + first, sent + first, bins, products, axes);
    }
}

void ofl_add_residuals(const ofl_complex *received, const ofl_complex *sent,
                       const ofl_complex *channel, size_t bins, size_t symbols, float *axes)
{
    const ofl_vector_kernels *chosen = kernels();
    for (size_t first = 0; first < symbols * bins; first += bins) {
        chosen->add_residuals(received + first, sent + first, channel, bins, axes);
    }
}

ofl_slicer_sums ofl_slice(const ofl_slicer *slicer, const ofl_complex *points)
{
    return kernels()->slice(slicer, points);
}
