/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Each decoder as a textbook has it: in floating point, one bit at a time. Read these first. They
 * specify the tuned decoders, and test_textbook.cc holds the two together.
 *
 * An LLR is log P(1)/P(0), and 0 where a bit was punctured. The metric of a codeword, or of a path
 * through a trellis, is the sum of the LLRs of its ones. The likeliest has the largest. */
#ifndef OFL_CODING_TEXTBOOK_H
#define OFL_CODING_TEXTBOOK_H

#include "coding/convolutional.h"
#include "coding/ldpc.h"
#include "coding/turbo.h"

/* Reads an LLR for each output of each step, those of the tail too. */
ofl_status ofl_viterbi_textbook(const ofl_trellis *trellis, const float *llrs, size_t info_bits,
                                uint8_t *bits);

/* Max-log BCJR on one recursive code. The `steps` end with its tail. `alpha` is scratch space, with
 * a row for each step. */
void ofl_bcjr_textbook(ofl_recursive_code code, size_t steps, const float *input,
                       const float *parity, float (*alpha)[OFL_TURBO_MAX_STATES], float *extrinsic);

/* Reads one block of `size` bits in the order of turbo.h. */
ofl_status ofl_turbo_textbook(const ofl_turbo *code, size_t size, const float *llrs,
                              size_t iterations, uint8_t *bits);

/* Layered offset min-sum. Turns the LLRs of one block into its posteriors. */
void ofl_ldpc_textbook(const ofl_ldpc_prototype *matrix, float offset, size_t iterations,
                       float *llrs);

#endif
