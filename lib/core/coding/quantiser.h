/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From soft bits to the small integers, called levels, on which all tuned decoders work. */
#ifndef OFL_CODING_QUANTISER_H
#define OFL_CODING_QUANTISER_H

#include "base/simd.h"

enum { OFL_SOFT_LIMIT = 63 }; /* so that the magnitudes of four levels add up in a byte */

/* Scales, rounds and limits. 0 and NaN become 0, and all others have a magnitude of at least
 * `least`. With 1, a run of bits that are weak beside the rest, but right, is not erased. */
typedef void ofl_quantiser(const float *soft_bits, size_t count, float scale, float least,
                           int8_t *levels);

ofl_quantiser *ofl_quantiser_at(ofl_simd level);

#endif
