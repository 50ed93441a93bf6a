/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The code "none". It needs no workspace. */
#include "coding/code.h"

static size_t length(const void *parameters, size_t info_bits)
{
    (void)parameters;
    return info_bits;
}

static ofl_status encode(void *workspace, const uint8_t *bits, size_t info_bits, uint8_t *codeword)
{
    (void)workspace;
    for (size_t i = 0; i < info_bits; i++) {
        codeword[i] = bits[i] & 1U;
    }
    return OFL_OK;
}

OFL_INLINE void decide(const float *soft_bits, size_t count, uint8_t *restrict bits)
{
    for (size_t i = 0; i < count; i++) {
        bits[i] = soft_bits[i] > 0.0F;
    }
}
OFL_AT_EACH_LEVEL(decide, (const float *soft_bits, size_t count, uint8_t *bits),
                  (soft_bits, count, bits));

static ofl_status decode(void *workspace, ofl_effort effort, ofl_coded_frames frames)
{
    (void)workspace;
    (void)effort;
    decide_at[ofl_simd_latest()](frames.soft_bits, frames.count * frames.info_bits, frames.bits);
    return OFL_OK;
}

const ofl_code_family ofl_uncoded_family = {length, NULL, NULL, encode, decode, NULL, NULL, false};
