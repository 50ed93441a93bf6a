/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A filter with complex taps. */
#ifndef OFL_DSP_FIR_H
#define OFL_DSP_FIR_H

#include "base/simd.h"

typedef struct {
    const ofl_complex *taps;
    size_t count;
    size_t stride; /* samples from one tap to the next */
} ofl_fir;

/* output[n] = the sum of taps[t] * input[n - t * stride]. It is the same however a stream is
 * cut, and SIMD levels differ by rounding. Taps of 0 cost little. */
void ofl_fir_filter(ofl_simd level, const ofl_fir *fir, const ofl_complex *input, size_t count,
                    ofl_complex *output);

/* Copies `length` samples from input[first] on, with zeros for those outside its `count`. */
void ofl_copy_padded(const ofl_complex *input, size_t count, ptrdiff_t first, size_t length,
                     ofl_complex *output);

#endif
