/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/ldpc_decoder.h"

#include "base/maths.h"

#include <string.h>

bool ofl_ldpc_gains_by_pairs(size_t lift, ofl_simd level)
{
    const size_t bytes = ofl_vector_bytes_at(level);
    return 2 * ofl_divide_up(2 * lift, bytes) <= 3 * ofl_divide_up(lift, bytes);
}

/* Where the check in `lane` finds its bit, if the column is stored in that rotation. */
static uint16_t place_of(const ofl_ldpc_decoder *self, size_t column, size_t shift, size_t rotation,
                         size_t lane)
{
    const size_t offset = (shift + self->lift - rotation) * self->slots;
    return (uint16_t)(column * OFL_LDPC_COLUMN_BYTES + (lane + offset) % self->lanes);
}

static void share_out_lanes(ofl_ldpc_decoder *self, size_t slots)
{
    self->slots = slots;
    self->lanes = slots * self->lift;
    self->stride = ofl_round_up(self->lanes, OFL_VECTOR_BYTES);
    memset(self->is_check, 0, sizeof self->is_check);
    memset(self->is_check, -1, self->lanes);
    memset(self->is_slot, 0, sizeof self->is_slot);
    for (size_t lane = 0; lane < OFL_VECTOR_BYTES; lane++) {
        self->is_slot[lane % slots][lane] = -1;
    }
}

void ofl_ldpc_decoder_configure(ofl_ldpc_decoder *decoder, const ofl_ldpc_prototype *matrix,
                                size_t slots, ofl_simd level)
{
    decoder->lift = matrix->lift;
    decoder->layers = matrix->layers;
    decoder->level = level;
    share_out_lanes(decoder, slots);
    decoder->kernels = &ofl_iterative_kernels_for(level, decoder->lanes)->ldpc;
    for (size_t layer = 0; layer < matrix->layers; layer++) {
        for (size_t column = 0; column < OFL_LDPC_COLUMNS; column++) {
            if (matrix->shifts[layer][column] != OFL_LDPC_NO_EDGE) {
                decoder->rotations[column] = (size_t)matrix->shifts[layer][column];
            }
        }
    }
    size_t rotations[OFL_LDPC_COLUMNS];
    memcpy(rotations, decoder->rotations, sizeof rotations);
    for (size_t layer = 0, edge = 0; layer < matrix->layers; layer++) {
        for (size_t column = 0; column < OFL_LDPC_COLUMNS; column++) {
            if (matrix->shifts[layer][column] == OFL_LDPC_NO_EDGE) {
                continue;
            }
            const size_t shift = (size_t)matrix->shifts[layer][column];
            for (size_t piece = 0; piece * OFL_LDPC_PIECE < decoder->lanes; piece++) {
                const size_t lane = piece * OFL_LDPC_PIECE;
                decoder->starts[piece][edge] =
                    place_of(decoder, column, shift, rotations[column], lane);
                decoder->starts_at_rest[piece][edge] =
                    place_of(decoder, column, shift, decoder->rotations[column], lane);
            }
            decoder->columns[edge++] = (uint16_t)(column * OFL_LDPC_COLUMN_BYTES);
            rotations[column] = shift;
        }
        decoder->first_edge[layer + 1] = edge;
    }
}

/* The two slots' lanes for one bit or check. */
typedef uint16_t lane_pair __attribute__((may_alias));

enum { COLUMN_PAIRS = OFL_LDPC_COLUMN_BYTES / sizeof(lane_pair) };

static void rotate_column(const ofl_ldpc_decoder *self, const int8_t *levels, size_t column,
                          int8_t *rotated)
{
    const size_t lift = self->lift, rotation = self->rotations[column];
    levels += column * lift;
    memcpy(rotated, levels + rotation, lift - rotation);
    memcpy(rotated + lift - rotation, levels, lift);
    memcpy(rotated + 2 * lift - rotation, levels, rotation);
}

OFL_INLINE void load_beside_other(ofl_ldpc_decoder *self, size_t slot, const int8_t *levels)
{
    const lane_pair own = *(const lane_pair *)self->is_slot[slot];
    int8_t(*rotated)[OFL_LDPC_LANES] = self->rotated;
    for (size_t column = 0; column < OFL_LDPC_COLUMNS; column++) {
        rotate_column(self, levels, column, rotated[column]);
    }
    for (size_t column = 0; column < OFL_LDPC_COLUMNS; column++) {
        lane_pair *pairs = (lane_pair *)self->posteriors + column * COLUMN_PAIRS;
        for (size_t i = 0; i < COLUMN_PAIRS; i++) {
            const uint16_t in_both = (uint16_t)((uint8_t)rotated[column][i] * 0x0101U);
            pairs[i] = (pairs[i] & ~own) | (in_both & own);
        }
    }
    lane_pair *messages = (lane_pair *)self->messages;
    for (size_t i = 0, count = OFL_LDPC_MAX_EDGES * self->stride / sizeof *messages; i < count;
         i++) {
        messages[i] &= ~own;
    }
}
OFL_AT_EACH_LEVEL(load_beside_other, (ofl_ldpc_decoder * self, size_t slot, const int8_t *levels),
                  (self, slot, levels));

void ofl_ldpc_load(ofl_ldpc_decoder *decoder, size_t slot, const int8_t *levels)
{
    if (decoder->slots > 1) {
        load_beside_other_at[decoder->level](decoder, slot, levels);
        return;
    }
    for (size_t column = 0; column < OFL_LDPC_COLUMNS; column++) {
        rotate_column(decoder, levels, column,
                      decoder->posteriors + column * OFL_LDPC_COLUMN_BYTES);
    }
    memset(decoder->messages, 0, OFL_LDPC_MAX_EDGES * decoder->stride);
}

OFL_INLINE void decide(const ofl_ldpc_decoder *self, size_t slot, uint8_t *restrict bits)
{
    const size_t slots = self->slots, lanes = self->lanes;
    const size_t columns = OFL_LDPC_COLUMNS - self->layers;
    int8_t in_order[OFL_LDPC_MAX_SLOTS * OFL_LDPC_MAX_LENGTH];
    for (size_t column = 0; column < columns; column++) {
        const size_t rotation = self->rotations[column] * slots;
        const int8_t *posteriors = self->posteriors + column * OFL_LDPC_COLUMN_BYTES;
        memcpy(in_order + column * lanes + rotation, posteriors, lanes - rotation);
        memcpy(in_order + column * lanes, posteriors + lanes - rotation, rotation);
    }
    const size_t count = columns * self->lift;
    for (size_t i = 0; slots == 1 && i < count; i++) {
        bits[i] = in_order[i] < 0;
    }
    for (size_t i = 0; slots == 2 && i < count; i++) {
        bits[i] = in_order[2 * i + slot] < 0;
    }
}
OFL_AT_EACH_LEVEL(decide, (const ofl_ldpc_decoder *self, size_t slot, uint8_t *bits),
                  (self, slot, bits));

void ofl_ldpc_read(const ofl_ldpc_decoder *decoder, size_t slot, uint8_t *bits)
{
    decide_at[decoder->level](decoder, slot, bits);
}
