/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/ldpc_decoder.h"

#include <string.h>

/* A block that decodes seldom takes more than 10, so the rest cost little. */
enum { DEFAULT_ITERATIONS = 40 };

/* Where check `lane` finds its bit, if the column is stored in that rotation. */
static uint16_t place_of(size_t lift, size_t column, size_t shift, size_t rotation, size_t lane)
{
    return (uint16_t)(column * OFL_LDPC_COLUMN_BYTES + (lane + shift + lift - rotation) % lift);
}

void ofl_ldpc_decoder_configure(ofl_ldpc_decoder *decoder, const ofl_ldpc_prototype *matrix,
                                ofl_simd level)
{
    const size_t lift = decoder->lift = matrix->lift;
    decoder->layers = matrix->layers;
    decoder->kernels = &ofl_iterative_kernels_for(level, lift)->ldpc;
    memset(decoder->is_check, 0, sizeof decoder->is_check);
    memset(decoder->is_check, 0xFF, lift);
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
            for (size_t piece = 0; piece < OFL_LDPC_PIECES; piece++) {
                const size_t lane = piece * OFL_LDPC_PIECE;
                decoder->starts[piece][edge] =
                    place_of(lift, column, shift, rotations[column], lane);
                decoder->starts_at_rest[piece][edge] =
                    place_of(lift, column, shift, decoder->rotations[column], lane);
            }
            decoder->columns[edge++] = (uint16_t)(column * OFL_LDPC_COLUMN_BYTES);
            rotations[column] = shift;
        }
        decoder->first_edge[layer + 1] = edge;
    }
}

static void load(ofl_ldpc_decoder *self, const int8_t *levels)
{
    const size_t lift = self->lift;
    for (size_t column = 0; column < OFL_LDPC_COLUMNS; column++, levels += lift) {
        const size_t rotation = self->rotations[column];
        int8_t *posteriors = self->posteriors + column * OFL_LDPC_COLUMN_BYTES;
        memcpy(posteriors, levels + rotation, lift - rotation);
        memcpy(posteriors + lift - rotation, levels, lift);
        memcpy(posteriors + 2 * lift - rotation, levels, rotation);
    }
    memset(self->messages, 0, sizeof self->messages);
}

static void decide(const ofl_ldpc_decoder *self, uint8_t *restrict bits)
{
    const size_t lift = self->lift;
    const size_t columns = OFL_LDPC_COLUMNS - self->layers;
    for (size_t column = 0; column < columns; column++) {
        const size_t rotation = self->rotations[column];
        const int8_t *posteriors = self->posteriors + column * OFL_LDPC_COLUMN_BYTES;
        memcpy(bits + column * lift + rotation, posteriors, lift - rotation);
        memcpy(bits + column * lift, posteriors + lift - rotation, rotation);
    }
    for (size_t i = 0; i < columns * lift; i++) {
        bits[i] = bits[i] > INT8_MAX;
    }
}

bool ofl_ldpc_decode(ofl_ldpc_decoder *decoder, ofl_effort effort, const int8_t *levels,
                     uint8_t *bits)
{
    load(decoder, levels);
    bool converged = false;
    for (size_t left = effort.iterations ? effort.iterations : DEFAULT_ITERATIONS;
         left > 0 && !converged; left--) {
        decoder->kernels->iterate(decoder);
        converged = (effort.stop_early || left == 1) && decoder->kernels->checks_hold(decoder);
    }
    decide(decoder, bits);
    return converged;
}
