/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Viterbi kernels for AVX-512: all four searches in one register. */
#include "coding/viterbi.h"

#if OFL_HAVE_AVX2
#include "coding/lanes_avx512.h"

LANES_FUNCTION uint8_lanes load_lanes(const void *const *starts)
{
    return (uint8_lanes)_mm512_inserti64x4(
        _mm512_castsi256_si512(_mm256_loadu2_m128i(starts[1], starts[0])),
        _mm256_loadu2_m128i(starts[3], starts[2]), 1);
}

LANES_FUNCTION uint8_lanes least_in_lane(uint8_lanes a)
{
    a = min_uint8(a, (uint8_lanes)_mm512_alignr_epi8((__m512i)a, (__m512i)a, 8));
    a = min_uint8(a, (uint8_lanes)_mm512_alignr_epi8((__m512i)a, (__m512i)a, 4));
    a = min_uint8(a, (uint8_lanes)_mm512_alignr_epi8((__m512i)a, (__m512i)a, 2));
    return min_uint8(a, (uint8_lanes)_mm512_alignr_epi8((__m512i)a, (__m512i)a, 1));
}

LANES_FUNCTION uint8_lanes look_up(uint8_lanes table, uint8_lanes places)
{
    return (uint8_lanes)_mm512_shuffle_epi8((__m512i)table, (__m512i)places);
}

LANES_FUNCTION uint8_lanes zip_low(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm512_unpacklo_epi8((__m512i)a, (__m512i)b);
}

LANES_FUNCTION uint8_lanes zip_high(uint8_lanes a, uint8_lanes b)
{
    return (uint8_lanes)_mm512_unpackhi_epi8((__m512i)a, (__m512i)b);
}

/* Leaves the four searches' bits in turns of 16, which is cheaper to sort out afterwards. */
LANES_FUNCTION void store_equal(const uint8_lanes *a, const uint8_lanes *b, uint64_t *decisions)
{
    for (size_t i = 0; i < 4; i++) {
        decisions[i] = _mm512_cmpeq_epi8_mask((__m512i)a[i], (__m512i)b[i]);
    }
}

#include "coding/viterbi_kernel.h"

OFL_TARGET_AVX512 void ofl_survivors_avx512(ofl_searches *searches)
{
    run_searches(searches);
    const __m256i by_search =
        _mm256_setr_epi16(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    __m256i *steps = (__m256i *)searches->decisions;
    for (size_t step = searches->steps; step-- > 0;) {
        steps[step] = _mm256_permutexvar_epi16(by_search, steps[step]);
    }
}

OFL_TARGET_AVX512 size_t ofl_find_badly_scaled_avx512(const int8_t *levels, size_t blocks,
                                                      ofl_level_counts most)
{
    for (size_t block = 0; block < blocks; block++, levels += LANES_BYTES) {
        const uint8_lanes size = (uint8_lanes)_mm512_abs_epi8(_mm512_loadu_si512(levels));
        const int coarse = __builtin_popcountll(
            _mm512_cmplt_epu8_mask((__m512i)(size - 1), _mm512_set1_epi8(OFL_COARSE_LEVEL)));
        const int strong = __builtin_popcountll(
            _mm512_cmpge_epu8_mask((__m512i)size, _mm512_set1_epi8(OFL_STRONG_LEVEL)));
        if (coarse > most.coarse || strong > most.strong) {
            return block;
        }
    }
    return blocks;
}
#endif
