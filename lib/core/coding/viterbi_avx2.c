/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Viterbi kernels for AVX2: two searches to a register. */
#include "coding/viterbi.h"

#if OFL_HAVE_AVX2
#include "coding/lanes_avx2.h"

#include <string.h>

LANES_FUNCTION uint8_lanes load_lanes(const void *const *starts)
{
    return (uint8_lanes)_mm256_loadu2_m128i(starts[1], starts[0]);
}

LANES_FUNCTION uint8_lanes least_in_lane(uint8_lanes a)
{
    a = min_uint8(a, (uint8_lanes)_mm256_alignr_epi8((__m256i)a, (__m256i)a, 8));
    a = min_uint8(a, (uint8_lanes)_mm256_alignr_epi8((__m256i)a, (__m256i)a, 4));
    a = min_uint8(a, (uint8_lanes)_mm256_alignr_epi8((__m256i)a, (__m256i)a, 2));
    return min_uint8(a, (uint8_lanes)_mm256_alignr_epi8((__m256i)a, (__m256i)a, 1));
}

LANES_FUNCTION uint8_lanes look_up(uint8_lanes table, uint8_lanes places)
{
    return (uint8_lanes)_mm256_shuffle_epi8((__m256i)table, (__m256i)places);
}

LANES_FUNCTION uint8_lanes zip_low(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm256_unpacklo_epi8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION uint8_lanes zip_high(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm256_unpackhi_epi8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION void store_equal(const uint8_lanes *a, const uint8_lanes *b, uint64_t *decisions)
{
    for (size_t i = 0; i < 4; i++) {
        const uint32_t mask = (uint32_t)_mm256_movemask_epi8((__m256i)(a[i] == b[i]));
        memcpy((char *)&decisions[0] + 2 * i, &(uint16_t){(uint16_t)mask}, 2);
        memcpy((char *)&decisions[1] + 2 * i, &(uint16_t){(uint16_t)(mask >> 16)}, 2);
    }
}

#include "coding/viterbi_kernel.h"

OFL_TARGET_AVX2 void ofl_survivors_avx2(ofl_searches *searches)
{
    run_searches(searches);
}

OFL_TARGET_AVX2 void ofl_depuncture_avx2(const ofl_depuncturing *pattern, const int8_t *received,
                                         size_t groups, int8_t *restrict levels)
{
    const __m128i sources = _mm_loadu_si128((const __m128i *)pattern->sources);
    for (size_t group = 0; group < groups; group++) {
        const __m128i sent =
            _mm_loadu_si128((const __m128i *)(received + group * pattern->received));
        _mm_storeu_si128((__m128i *)(levels + group * pattern->levels),
                         _mm_shuffle_epi8(sent, sources));
    }
}

OFL_TARGET_AVX2 size_t ofl_find_badly_scaled_avx2(const int8_t *levels, size_t blocks,
                                                  ofl_level_counts most)
{
    for (size_t block = 0; block < blocks; block++) {
        int coarse = 0, strong = 0;
        for (size_t half = 0; half < 2; half++, levels += LANES_BYTES) {
            const uint8_lanes size =
                (uint8_lanes)_mm256_abs_epi8(_mm256_loadu_si256((const __m256i *)levels));
            coarse += __builtin_popcount(
                (unsigned)_mm256_movemask_epi8((__m256i)(size - 1 <= OFL_COARSE_LEVEL - 1)));
            strong += __builtin_popcount(
                (unsigned)_mm256_movemask_epi8((__m256i)(size + (128 - OFL_STRONG_LEVEL))));
        }
        if (coarse > most.coarse || strong > most.strong) {
            return block;
        }
    }
    return blocks;
}
#endif
