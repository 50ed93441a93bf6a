/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Viterbi kernels for AVX2: two searches to a register. */
#include "coding/viterbi.h"

#if OFL_HAVE_AVX2
#include <immintrin.h>
#include <string.h>

#define LANES_FUNCTION OFL_INLINE_AVX2

typedef uint8_t bytes __attribute__((vector_size(32)));

LANES_FUNCTION bytes load_lanes(const void *const *starts)
{
    return (bytes)_mm256_loadu2_m128i(starts[1], starts[0]);
}

LANES_FUNCTION bytes add_saturating(bytes a, bytes b)
{
    return (bytes)_mm256_adds_epu8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION bytes smaller(bytes a, bytes b)
{
    return (bytes)_mm256_min_epu8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION bytes positive_part(bytes a)
{
    return (bytes)_mm256_max_epi8((__m256i)a, _mm256_setzero_si256());
}

LANES_FUNCTION bytes least_in_lane(bytes a)
{
    a = smaller(a, (bytes)_mm256_alignr_epi8((__m256i)a, (__m256i)a, 8));
    a = smaller(a, (bytes)_mm256_alignr_epi8((__m256i)a, (__m256i)a, 4));
    a = smaller(a, (bytes)_mm256_alignr_epi8((__m256i)a, (__m256i)a, 2));
    return smaller(a, (bytes)_mm256_alignr_epi8((__m256i)a, (__m256i)a, 1));
}

LANES_FUNCTION bytes look_up(bytes table, bytes places)
{
    return (bytes)_mm256_shuffle_epi8((__m256i)table, (__m256i)places);
}

LANES_FUNCTION bytes zip_low(bytes a, bytes b)
{
    return (bytes)_mm256_unpacklo_epi8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION bytes zip_high(bytes a, bytes b)
{
    return (bytes)_mm256_unpackhi_epi8((__m256i)a, (__m256i)b);
}

LANES_FUNCTION void store_equal(const bytes *a, const bytes *b, uint64_t *decisions)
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
        for (size_t half = 0; half < 2; half++, levels += sizeof(bytes)) {
            const bytes size = (bytes)_mm256_abs_epi8(_mm256_loadu_si256((const __m256i *)levels));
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
