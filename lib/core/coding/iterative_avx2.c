/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The turbo and LDPC kernels on 256-bit registers. */
#include "coding/turbo_decoder.h"

#if OFL_HAVE_AVX2
#include "coding/lanes_avx2.h"

/* Each half of the register is a group, and shuffles its own bytes. */
LANES_FUNCTION int8_lanes shuffle_groups(const int8_t *values, const uint16_t *origins,
                                         const uint8_t *lanes)
{
    const __m256i groups =
        _mm256_loadu2_m128i((const __m128i *)(values + ofl_group_start(origins[OFL_TURBO_GROUP])),
                            (const __m128i *)(values + ofl_group_start(origins[0])));
    return (int8_lanes)_mm256_shuffle_epi8(groups, (__m256i)load_uint8(lanes));
}

#include "coding/ldpc_kernel.h"
#include "coding/turbo_kernel.h"

const ofl_iterative_kernels ofl_iterative_avx2 = {TURBO_KERNELS, LDPC_KERNELS};
#endif
