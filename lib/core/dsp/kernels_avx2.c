/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The same kernels on eight lanes. */
#include "dsp/kernel_table.h"

#if OFL_HAVE_AVX2
#include <immintrin.h>

#define LANES_FUNCTION OFL_INLINE_AVX2
#define LANES_KERNEL OFL_TARGET_AVX2 static

typedef float lanes __attribute__((vector_size(32)));
typedef int32_t whole_lanes __attribute__((vector_size(32)));

static const lanes lane_numbers = {0, 1, 2, 3, 4, 5, 6, 7};
static const lanes lane_order = {0, 1, 4, 5, 2, 3, 6, 7};
static const lanes lane_signs = {-1, 1, -1, 1, -1, 1, -1, 1};

LANES_FUNCTION lanes multiply_add(lanes a, lanes b, lanes c)
{
    return _mm256_fmadd_ps(a, b, c);
}

LANES_FUNCTION lanes larger(lanes a, lanes b)
{
    return _mm256_max_ps(a, b);
}

LANES_FUNCTION lanes smaller(lanes a, lanes b)
{
    return _mm256_min_ps(a, b);
}

LANES_FUNCTION lanes swap_axes(lanes a)
{
    return _mm256_permute_ps(a, 0xB1);
}

LANES_FUNCTION lanes reals(lanes a)
{
    return _mm256_moveldup_ps(a);
}

LANES_FUNCTION lanes first_twice(lanes a)
{
    return _mm256_unpacklo_ps(a, a);
}

LANES_FUNCTION lanes last_twice(lanes a)
{
    return _mm256_unpackhi_ps(a, a);
}

LANES_FUNCTION ofl_quartet fold(lanes a)
{
    return _mm256_castps256_ps128(a) + _mm256_extractf128_ps(a, 1);
}

#include "dsp/fir_kernel.h"
#include "dsp/kernel_lanes.h"

const ofl_vector_kernels ofl_vectors_avx2 = {rotate,    rotate_slightly, add_up,        dot,
                                             correlate, add_products,    add_residuals, slice};
ofl_fir_kernel *const ofl_fir_avx2 = filter;
#endif
