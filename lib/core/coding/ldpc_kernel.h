/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Layered offset min-sum on 8 bits, with a check of one layer in each lane. See lanes.h. */
#ifndef OFL_CODING_LDPC_KERNEL_H
#define OFL_CODING_LDPC_KERNEL_H

#include "base/maths.h"
#include "coding/lanes.h"
#include "coding/ldpc_decoder.h"

typedef struct {
    uint8_lanes least, second; /* of the incoming magnitudes */
    int8_lanes signs;          /* negative if an odd number of them are */
} check_summary;

/* Each bit tells the check its posterior, less what the check told it before. A saturated posterior
 * stands for more than it shows, and goes whole. Otherwise a few wrong checks could overturn the
 * surest bits, and one block in 30,000 would diverge when it is nearly done. */
LANES_FUNCTION check_summary variable_to_check(ofl_ldpc_decoder *self, size_t first, size_t end,
                                               size_t lane)
{
    const uint8_lanes most = all_lanes(OFL_LDPC_MESSAGE_LIMIT + OFL_LDPC_MIN_SUM_OFFSET);
    check_summary check = {most, most, {0}};
    const uint16_t *starts = self->starts[lane / OFL_LDPC_PIECE];
    const size_t stride = self->stride;
    int8_t *message = self->messages + first * stride + lane;
    for (size_t edge = first; edge < end; edge++, message += stride) {
        const int8_lanes posterior = load_int8(self->posteriors + starts[edge]);
        const int8_lanes is_saturated = (int8_lanes)(magnitude(posterior) + 1) < 0;
        const int8_lanes incoming =
            subtract_saturating(posterior, load_int8(message) & ~is_saturated);
        store_int8(message, incoming);
        check.second = min_uint8(check.second, max_uint8(check.least, magnitude(incoming)));
        check.least = min_uint8(check.least, magnitude(incoming));
        check.signs ^= incoming;
    }
    return check;
}

/* The check tells each bit the least magnitude among the others, less the offset, with the sign
 * that makes their sum even. */
LANES_FUNCTION void check_to_variable(ofl_ldpc_decoder *self, size_t first, size_t end, size_t lane,
                                      check_summary check)
{
    const uint8_lanes both =
        subtract_or_zero(check.least + check.second, all_lanes(OFL_LDPC_MIN_SUM_OFFSET));
    const size_t lanes = self->lanes;
    const size_t stride = self->stride;
    int8_t *message = self->messages + first * stride + lane;
    for (size_t edge = first; edge < end; edge++, message += stride) {
        const int8_lanes incoming = load_int8(message);
        /* Of the two least, the weakest bit takes off itself, and any other the second. */
        const uint8_lanes size =
            subtract_or_zero(both, min_uint8(magnitude(incoming), check.second));
        const int8_lanes posterior =
            add_saturating(incoming, with_sign(size, check.signs ^ incoming));
        /* What saturation has cut off must not be taken back in the next iteration. */
        store_int8(message, posterior - incoming);
        int8_t *column = self->posteriors + self->columns[edge];
        store_int8(column + lane, posterior);
        if (lane == 0) {
            store_int8(column + lanes, posterior);
        }
    }
}

LANES_KERNEL void iterate(ofl_ldpc_decoder *self)
{
    const size_t vectors = ofl_divide_up(self->lanes, LANES_BYTES);
    check_summary checks[OFL_LDPC_LANES / LANES_BYTES];
    for (size_t layer = 0; layer < self->layers; layer++) {
        const size_t first = self->first_edge[layer];
        const size_t end = self->first_edge[layer + 1];
        for (size_t i = 0; i < vectors; i++) {
            checks[i] = variable_to_check(self, first, end, i * LANES_BYTES);
        }
        /* The last vector spills into the place of the first one's copy, so the first goes last. */
        for (size_t i = vectors; i-- > 0;) {
            check_to_variable(self, first, end, i * LANES_BYTES, checks[i]);
        }
    }
}

LANES_KERNEL ofl_slot_set find_codewords(const ofl_ldpc_decoder *self, ofl_slot_set among)
{
    for (size_t layer = 0; among != 0 && layer < self->layers; layer++) {
        int8_lanes failed = {0};
        for (size_t lane = 0; lane < self->lanes; lane += LANES_BYTES) {
            const uint16_t *starts = self->starts_at_rest[lane / OFL_LDPC_PIECE];
            int8_lanes signs = {0};
            for (size_t edge = self->first_edge[layer]; edge < self->first_edge[layer + 1];
                 edge++) {
                signs ^= load_int8(self->posteriors + starts[edge]);
            }
            failed |= signs & load_int8(self->is_check + lane);
        }
        for (size_t slot = 0; slot < self->slots; slot++) {
            among &=
                ~((ofl_slot_set)any_set((failed < 0) & load_int8(self->is_slot[slot])) << slot);
        }
    }
    return among;
}

/* clang-format off */
#define LDPC_KERNELS {iterate, find_codewords}
/* clang-format on */

#endif
