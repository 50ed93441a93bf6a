/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A Viterbi search in floating point, between two known states of a codeword. */
#ifndef OFL_CODING_VITERBI_FLOAT_H
#define OFL_CODING_VITERBI_FLOAT_H

#include "coding/convolutional.h"

typedef struct {
    const float *soft_bits; /* as sent, from the start of a puncturing period */
    float limit;            /* of their magnitudes */
    size_t steps;
    unsigned first_state, last_state;
} ofl_trellis_section;

/* Writes the first `count` inputs of the most likely path. `decisions` is scratch space, with
 * ofl_decision_words() for each step. */
void ofl_viterbi_float(const ofl_trellis *trellis, const ofl_trellis_section *section,
                       uint64_t *decisions, size_t count, uint8_t *inputs);

#endif
