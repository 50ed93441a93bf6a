/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The choice of kernels at run time. A stage asks once, when it is created. */
#ifndef OFL_BASE_SIMD_H
#define OFL_BASE_SIMD_H

#include <ofdmlab/base.h>

#if defined(__x86_64__)
#define OFL_HAVE_AVX2 1 /* and AVX-512: the compiler has both, whatever the processor has */
#define OFL_TARGET_AVX2 __attribute__((target("avx2,fma,bmi,bmi2")))
#define OFL_TARGET_AVX512                                                                          \
    __attribute__((target("avx2,fma,bmi,bmi2,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi")))
#else
#define OFL_HAVE_AVX2 0
#endif

#if defined(__aarch64__) && defined(__AARCH64EL__)
#define OFL_HAVE_NEON 1
#else
#define OFL_HAVE_NEON 0
#endif

/* Each architecture has its own levels above the portable one. AVX-512 is that of Ice Lake, Zen 4
 * and later: earlier processors lower their clock for it, and do better with AVX2. */
typedef enum {
    OFL_SIMD_GENERIC = 0,
    OFL_SIMD_NEON = 1,
    OFL_SIMD_AVX2 = 1,
    OFL_SIMD_AVX512 = 2
} ofl_simd;

/* The highest level that this processor runs, unless OFDMLAB_SIMD names a lower one. */
ofl_status ofl_simd_choose(ofl_simd *level);

/* The latest choice, for functions that belong to no stage and give the same at every level. */
ofl_simd ofl_simd_latest(void);

/* Becomes part of its caller, and so is compiled for the caller's level. */
#define OFL_INLINE static inline __attribute__((always_inline))
#define OFL_INLINE_AVX2 OFL_TARGET_AVX2 OFL_INLINE
#define OFL_INLINE_AVX512 OFL_TARGET_AVX512 OFL_INLINE

/* Has the compiler vectorise one portable OFL_INLINE function for each level. After
 *
 *     OFL_AT_EACH_LEVEL(scale, (float *values, size_t count), (values, count));
 *
 * the call is scale_at[level](values, count). NEON is part of the portable level on 64-bit ARM.
 *
 * OFL_UP_TO_AVX2 does the same, but lets the AVX2 version serve AVX-512 too. It is for the short
 * loops of the plain receiver: 512-bit registers gain less there than they slow the code between.
 */
/* NOLINTBEGIN(bugprone-macro-parentheses): the lists bring their own */
#define OFL_CLONE(target, function, suffix, parameters, arguments)                                 \
    target static void function##suffix parameters                                                 \
    {                                                                                              \
        function arguments;                                                                        \
    }
#if OFL_HAVE_AVX2
#define OFL_AT_EACH_LEVEL(function, parameters, arguments)                                         \
    OFL_CLONE(, function, _generic, parameters, arguments)                                         \
    OFL_CLONE(OFL_TARGET_AVX2, function, _avx2, parameters, arguments)                             \
    OFL_CLONE(OFL_TARGET_AVX512, function, _avx512, parameters, arguments)                         \
    static void(*const function##_at[])                                                            \
        parameters = {function##_generic, function##_avx2, function##_avx512}
#define OFL_UP_TO_AVX2(function, parameters, arguments)                                            \
    OFL_CLONE(, function, _generic, parameters, arguments)                                         \
    OFL_CLONE(OFL_TARGET_AVX2, function, _avx2, parameters, arguments)                             \
    static void(*const function##_at[])                                                            \
        parameters = {function##_generic, function##_avx2, function##_avx2}
#else
#define OFL_UP_TO_AVX2 OFL_AT_EACH_LEVEL
#define OFL_AT_EACH_LEVEL(function, parameters, arguments)                                         \
    OFL_CLONE(, function, _generic, parameters, arguments)                                         \
    static void(*const function##_at[]) parameters = {function##_generic, function##_generic}
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
