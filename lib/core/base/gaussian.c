/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Box-Muller on independent lanes, free of branches and library calls so that the compiler turns
 * the one portable body into each SIMD level's kernel. */
#include "base/gaussian.h"

#include "base/error.h"
#include "base/maths.h"

enum { LANES = 32, CHUNK = 8 * LANES }; /* fixed, so that every level gives the same noise */

/* One xoshiro128++ per lane: Blackman and Vigna, "Scrambled Linear Pseudorandom Number
 * Generators". */
typedef struct {
    uint32_t a[LANES], b[LANES], c[LANES], d[LANES];
} generators;

OFL_INLINE uint32_t rotate_left(uint32_t word, unsigned places)
{
    return (word << places) | (word >> (32 - places));
}

OFL_INLINE uint32_t next_word(generators *state, size_t lane)
{
    const uint32_t word = rotate_left(state->a[lane] + state->d[lane], 7) + state->a[lane];
    const uint32_t shifted = state->b[lane] << 9;
    state->c[lane] ^= state->a[lane];
    state->d[lane] ^= state->b[lane];
    state->b[lane] ^= state->c[lane];
    state->a[lane] ^= state->d[lane];
    state->c[lane] ^= shifted;
    state->d[lane] = rotate_left(state->d[lane], 11);
    return word;
}

/* Splits off the exponent, then sums the series of 2 atanh((m - 1) / (m + 1)). */
OFL_INLINE float logarithm(float value)
{
    const int32_t root_half = 0x3F3504F3; /* the bits of sqrt(0.5F) */
    ofl_float_bits mantissa = {value};
    const int32_t exponent = (mantissa.bits - root_half) >> 23;
    mantissa.bits -= exponent * (1 << 23);
    const float z = (mantissa.value - 1.0F) / (mantissa.value + 1.0F);
    const float z2 = z * z;
    const float series = 2.0F + z2 * (2.0F / 3 + z2 * (2.0F / 5 + z2 * (2.0F / 7)));
    const float ln_2 = 0.69314718F;
    return (float)exponent * ln_2 + z * series;
}

/* Fills whole rounds of the lanes: uniform in (0, 1], and in (-pi/4, pi/4). */
OFL_INLINE void draw_uniforms(generators *state, size_t count, float *uniforms, float *angles)
{
    for (size_t first = 0; first < count; first += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            const uint32_t coarse = next_word(state, lane);
            const uint32_t other = next_word(state, lane);
            const float fine = ((float)(int32_t)(other & 0xFFU) + 0.5F) * 0x1p-8F;
            uniforms[first + lane] = ((float)(int32_t)(coarse >> 1) + fine) * 0x1p-31F;
            angles[first + lane] = (float)((int32_t)other >> 8) * (float)(OFL_PI * 0x1p-25);
        }
    }
}

/* Each step is a loop of its own, because one long chain of results keeps a processor waiting.
 * Taylor series give a quarter of the angle, and two squarings give the whole. */
OFL_INLINE void add_chunk(generators *state, float variance, float *restrict parts, size_t count)
{
    float uniforms[CHUNK];
    float angles[CHUNK];
    draw_uniforms(state, count, uniforms, angles);
    float logarithms[CHUNK];
    for (size_t i = 0; i < count; i++) {
        logarithms[i] = logarithm(uniforms[i]);
    }
    float sines[CHUNK];
    float cosines[CHUNK];
    for (size_t i = 0; i < count; i++) {
        const float x = angles[i];
        const float x2 = x * x;
        sines[i] = x * (1 - x2 * (1.0F / 6 - x2 * (1.0F / 120 - x2 * (1.0F / 5040))));
        cosines[i] = 1 - x2 * (0.5F - x2 * (1.0F / 24 - x2 * (1.0F / 720 - x2 * (1.0F / 40320))));
    }
    for (size_t i = 0; i < count; i++) {
        const float radius = sqrtf(fabsf(variance * logarithms[i]));
        const float half_real = cosines[i] * cosines[i] - sines[i] * sines[i];
        const float half_imaginary = 2 * sines[i] * cosines[i];
        parts[2 * i] += radius * (half_real * half_real - half_imaginary * half_imaginary);
        parts[2 * i + 1] += radius * 2 * half_real * half_imaginary;
    }
}

OFL_INLINE void seed_lanes(ofl_random *random, generators *state)
{
    uint64_t words[2 * LANES];
    for (size_t i = 0; i < OFL_COUNT(words); i++) {
        words[i] = ofl_random_next(random);
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        state->a[lane] = (uint32_t)words[2 * lane];
        state->b[lane] = (uint32_t)(words[2 * lane] >> 32);
        state->c[lane] = (uint32_t)words[2 * lane + 1];
        state->d[lane] = (uint32_t)(words[2 * lane + 1] >> 32);
    }
}

OFL_INLINE void add_noise(ofl_random *random, float variance, float *parts, size_t count)
{
    generators state;
    seed_lanes(random, &state);
    for (size_t first = 0; first < count; first += CHUNK) {
        add_chunk(&state, variance, parts + 2 * first, ofl_min_size(CHUNK, count - first));
    }
}
OFL_AT_EACH_LEVEL(add_noise, (ofl_random * random, float variance, float *parts, size_t count),
                  (random, variance, parts, count));

void ofl_add_gaussian(ofl_simd level, ofl_random *random, float variance, ofl_complex *values,
                      size_t count)
{
    add_noise_at[level](random, variance, (float *)values, count);
}
