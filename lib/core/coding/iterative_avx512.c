/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The turbo and LDPC kernels on 512-bit registers. */
#include "coding/turbo_decoder.h"

#if OFL_HAVE_AVX2
#include "coding/lanes_avx512.h"

/* The register is a whole row. */
LANES_FUNCTION int8_lanes shuffle_groups(const int8_t *values, const uint16_t *origins,
                                         const uint8_t *lanes)
{
    const int8_lanes row = load_int8(values + (origins[0] - origins[0] % OFL_TURBO_ROW));
    return (int8_lanes)_mm512_permutexvar_epi8((__m512i)load_uint8(lanes), (__m512i)row);
}

#include "coding/ldpc_kernel.h"
#include "coding/turbo_kernel.h"

const ofl_iterative_kernels ofl_iterative_avx512 = {TURBO_KERNELS, LDPC_KERNELS};
#endif
