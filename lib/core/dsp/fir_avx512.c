/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The filter on sixteen lanes. The other kernels serve runs too short to gain by them. */
#include "dsp/kernel_table.h"

#if OFL_HAVE_AVX2
#include <immintrin.h>

#define LANES_FUNCTION OFL_INLINE_AVX512
#define LANES_KERNEL OFL_TARGET_AVX512 static

typedef float lanes __attribute__((vector_size(64)));

static const lanes lane_signs = {-1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1};

LANES_FUNCTION lanes multiply_add(lanes a, lanes b, lanes c)
{
    return _mm512_fmadd_ps(a, b, c);
}

LANES_FUNCTION lanes swap_axes(lanes a)
{
    return _mm512_permute_ps(a, 0xB1);
}

#include "dsp/fir_kernel.h"

ofl_fir_kernel *const ofl_fir_avx512 = filter;
#endif
