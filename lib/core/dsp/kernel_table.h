/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The tuned part of kernels.h and fir.h, at each SIMD level. */
#ifndef OFL_DSP_KERNEL_TABLE_H
#define OFL_DSP_KERNEL_TABLE_H

#include "dsp/fir.h"
#include "dsp/kernels.h"

typedef float ofl_quartet __attribute__((vector_size(16)));

typedef struct {
    void (*rotate)(float first, float step, size_t count, ofl_complex *values); /* in turns */
    void (*rotate_slightly)(float first, float step, size_t count, ofl_complex *values);
    float (*sum)(const float *values, size_t count);
    float (*dot)(const float *a, const float *b, size_t count);
    void (*correlate)(const ofl_complex *earlier, const ofl_complex *later, size_t block,
                      size_t blocks, ofl_correlation *sums);
    void (*add_products)(const ofl_complex *received, const ofl_complex *sent, size_t bins,
                         ofl_complex *products, float *axes);
    void (*add_residuals)(const ofl_complex *received, const ofl_complex *sent,
                          const ofl_complex *channel, size_t bins, float *axes);
    ofl_slicer_sums (*slice)(const ofl_slicer *slicer, const ofl_complex *points);
} ofl_vector_kernels;

extern const ofl_vector_kernels ofl_vectors_avx2;

typedef void ofl_fir_kernel(const ofl_fir *fir, const ofl_complex *input, size_t count,
                            ofl_complex *output);

extern ofl_fir_kernel *const ofl_fir_generic, *const ofl_fir_avx2, *const ofl_fir_avx512;

#endif
