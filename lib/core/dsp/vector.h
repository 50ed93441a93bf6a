/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Loops over complex values that compilers do not vectorise well by themselves. They take the SIMD
 * level of their caller, and round alike at every level. */
#ifndef OFL_DSP_VECTOR_H
#define OFL_DSP_VECTOR_H

#include "base/simd.h"

#include <string.h>

/* Four complex values. */
typedef float ofl_quad __attribute__((vector_size(4 * sizeof(ofl_complex))));

/* `products` may be `values`. */
OFL_INLINE void ofl_multiply(const ofl_complex *values, const ofl_complex *factors, size_t count,
                             ofl_complex *products)
{
#pragma GCC unroll 4
    for (size_t i = 0; i + 4 <= count; i += 4) {
        ofl_quad v;
        ofl_quad f;
        memcpy(&v, values + i, sizeof v);
        memcpy(&f, factors + i, sizeof f);
        const ofl_quad swapped = {v[1], v[0], v[3], v[2], v[5], v[4], v[7], v[6]};
        const ofl_quad real = {f[0], f[0], f[2], f[2], f[4], f[4], f[6], f[6]};
        const ofl_quad imaginary = {f[1], f[1], f[3], f[3], f[5], f[5], f[7], f[7]};
        v = v * real + swapped * (imaginary * (ofl_quad){-1, 1, -1, 1, -1, 1, -1, 1});
        memcpy(products + i, &v, sizeof v);
    }
    for (size_t i = count - count % 4; i < count; i++) {
        products[i] = values[i] * factors[i];
    }
}

OFL_INLINE void ofl_scale(const ofl_complex *values, float factor, size_t count,
                          ofl_complex *products)
{
#pragma GCC unroll 4
    for (size_t i = 0; i + 4 <= count; i += 4) {
        ofl_quad v;
        memcpy(&v, values + i, sizeof v);
        v *= factor;
        memcpy(products + i, &v, sizeof v);
    }
    for (size_t i = count - count % 4; i < count; i++) {
        products[i] = values[i] * factor;
    }
}

#endif
