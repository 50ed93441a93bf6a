/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The turbo and LDPC kernels on 64-bit ARM. */
#include "coding/turbo_decoder.h"

#if OFL_HAVE_NEON
#include "coding/lanes_neon.h"

/* The register is one group. */
LANES_FUNCTION int8_lanes shuffle_groups(const int8_t *values, const uint16_t *origins,
                                         const uint8_t *lanes)
{
    return vqtbl1q_s8(load_int8(values + ofl_group_start(origins[0])),
                      load_uint8(lanes) % OFL_TURBO_GROUP);
}

#include "coding/ldpc_kernel.h"
#include "coding/turbo_kernel.h"

const ofl_iterative_kernels ofl_iterative_neon = {TURBO_KERNELS, LDPC_KERNELS};
#endif
