/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/quantiser.h"

#include "base/maths.h"

static void quantise_generic(const float *restrict soft_bits, size_t count, float scale,
                             float least, int8_t *restrict levels)
{
    const float no_fraction = 0x1p23F; /* a sum with it is rounded to a whole number */
    for (size_t i = 0; i < count; i++) {
        const float magnitude = fabsf(soft_bits[i]);
        const float level = ofl_clamp(magnitude * scale, least, OFL_SOFT_LIMIT) + no_fraction;
        levels[i] = (int8_t)(int)copysignf(magnitude > 0 ? level - no_fraction : 0, soft_bits[i]);
    }
}

#if OFL_HAVE_AVX2
#include <immintrin.h>

OFL_INLINE_AVX2 __m256i quantise_eight(const float *soft_bits, __m256 scale, __m256 least)
{
    const __m256 soft = _mm256_loadu_ps(soft_bits);
    const __m256 counts = _mm256_cmp_ps(soft, _mm256_setzero_ps(), _CMP_NEQ_OQ);
    __m256 level = _mm256_mul_ps(_mm256_andnot_ps(_mm256_set1_ps(-0.0F), soft), scale);
    level = _mm256_min_ps(_mm256_max_ps(level, least), _mm256_set1_ps(OFL_SOFT_LIMIT));
    return _mm256_sign_epi32(_mm256_cvtps_epi32(level),
                             _mm256_castps_si256(_mm256_and_ps(soft, counts)));
}

OFL_TARGET_AVX2 static void quantise_avx2(const float *soft_bits, size_t count, float scale,
                                          float least, int8_t *levels)
{
    const __m256 scales = _mm256_set1_ps(scale), leasts = _mm256_set1_ps(least);
    size_t i = 0;
    for (; i + 32 <= count; i += 32) {
        __m256i words[2];
        for (size_t half = 0; half < 2; half++) {
            words[half] =
                _mm256_packs_epi32(quantise_eight(soft_bits + i + 16 * half, scales, leasts),
                                   quantise_eight(soft_bits + i + 16 * half + 8, scales, leasts));
        }
        const __m256i packed = _mm256_permutevar8x32_epi32(
            _mm256_packs_epi16(words[0], words[1]), _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
        _mm256_storeu_si256((__m256i *)(levels + i), packed);
    }
    quantise_generic(soft_bits + i, count - i, scale, least, levels + i);
}

OFL_TARGET_AVX512 static void quantise_avx512(const float *soft_bits, size_t count, float scale,
                                              float least, int8_t *levels)
{
    enum { SMALLER_MAGNITUDE = 2, LARGER_MAGNITUDE = 3 }; /* both keep the first one's sign */
    size_t i = 0;
    for (; i + 16 <= count; i += 16) {
        const __m512 soft = _mm512_loadu_ps(soft_bits + i);
        const __mmask16 counts = _mm512_cmp_ps_mask(soft, _mm512_setzero_ps(), _CMP_NEQ_OQ);
        __m512 level = _mm512_mul_ps(soft, _mm512_set1_ps(scale));
        level = _mm512_range_ps(level, _mm512_set1_ps(least), LARGER_MAGNITUDE);
        level = _mm512_range_ps(level, _mm512_set1_ps(OFL_SOFT_LIMIT), SMALLER_MAGNITUDE);
        _mm_storeu_si128((__m128i *)(levels + i),
                         _mm512_cvtepi32_epi8(_mm512_maskz_cvtps_epi32(counts, level)));
    }
    quantise_generic(soft_bits + i, count - i, scale, least, levels + i);
}
#elif OFL_HAVE_NEON
#include <arm_neon.h>

OFL_INLINE int16x4_t quantise_four(const float *soft_bits, float scale, float least)
{
    const float32x4_t soft = vld1q_f32(soft_bits);
    const float32x4_t scaled = vmulq_n_f32(vabsq_f32(soft), scale);
    const int32x4_t level = vcvtnq_s32_f32(
        vminq_f32(vmaxq_f32(scaled, vdupq_n_f32(least)), vdupq_n_f32(OFL_SOFT_LIMIT)));
    const int32x4_t sign = vreinterpretq_s32_u32(vsubq_u32(vcltzq_f32(soft), vcgtzq_f32(soft)));
    return vmovn_s32(vmulq_s32(level, sign));
}

static void quantise_neon(const float *soft_bits, size_t count, float scale, float least,
                          int8_t *levels)
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        vst1_s8(levels + i,
                vmovn_s16(vcombine_s16(quantise_four(soft_bits + i, scale, least),
                                       quantise_four(soft_bits + i + 4, scale, least))));
    }
    quantise_generic(soft_bits + i, count - i, scale, least, levels + i);
}
#endif

ofl_quantiser *ofl_quantiser_at(ofl_simd level)
{
#if OFL_HAVE_AVX2
    ofl_quantiser *const by_level[] = {quantise_generic, quantise_avx2, quantise_avx512};
#elif OFL_HAVE_NEON
    ofl_quantiser *const by_level[] = {quantise_generic, quantise_neon};
#else
    ofl_quantiser *const by_level[] = {quantise_generic};
#endif
    return by_level[level];
}
