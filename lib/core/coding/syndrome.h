/* SPDX-License-Identifier: GPL-3.0-or-later */
/* If the signs of the soft bits are a codeword, no path through the trellis is likelier, and the
 * search can be left out. Most frames of a link with a few decibels to spare are like that.
 *
 * This runs the encoder backwards. The first bit that a step sends gives its input, and the others
 * must then be what the encoder would have sent. Their differences from that are the syndrome. */
#ifndef OFL_CODING_SYNDROME_H
#define OFL_CODING_SYNDROME_H

#include "base/simd.h"
#include "coding/convolutional.h"

/* It takes the encoder's stride at once. Like the encoder it is linear, so a stride's outcome is
 * the sum of those of the state and of the received bits. */
typedef struct {
    const ofl_trellis *trellis;
    ofl_simd level;
    uint64_t of_state[OFL_MAX_STATES];
    uint64_t of_received[256]; /* as ofl_pack_eight_rising() gives them */
} ofl_syndrome_former;

void ofl_syndrome_former_init(ofl_syndrome_former *former, const ofl_trellis *trellis,
                              ofl_simd level);

/* Whether every soft bit has a sign, and the signs are a codeword. If so, `bits` has its
 * information; if not, anything. It gives up soon after the first error. */
bool ofl_read_error_free(const ofl_syndrome_former *former, const float *soft_bits,
                         size_t coded_bits, size_t info_bits, uint8_t *bits);

#endif
