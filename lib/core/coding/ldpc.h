/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The LDPC codes of IEEE 802.11n.
 *
 * A frame takes the shortest length that holds it, or else the fewest blocks of 1944. Zeros fill
 * each message, and are not sent. A block is its information bits, then all its parity bits. */
#ifndef OFL_CODING_LDPC_H
#define OFL_CODING_LDPC_H

#include "coding/code.h"

enum {
    OFL_LDPC_PROTOTYPES = 12,
    OFL_LDPC_MAX_LENGTH = 1944,
    OFL_LDPC_COLUMNS = 24,
    OFL_LDPC_MAX_LAYERS = 12,
    OFL_LDPC_MAX_EDGES = 88,
    OFL_LDPC_MAX_LIFT = 81,
    OFL_LDPC_NO_EDGE = -1
};

/* Check i of a layer takes bit (i + shift) % lift of each column that has an edge. */
typedef struct {
    size_t lift, layers;
    int16_t shifts[OFL_LDPC_MAX_LAYERS][OFL_LDPC_COLUMNS];
} ofl_ldpc_prototype;

/* By rising length. */
extern const ofl_ldpc_prototype ofl_ldpc_prototypes[OFL_LDPC_PROTOTYPES];

typedef struct {
    size_t layers; /* the rate is 1 - layers / OFL_LDPC_COLUMNS */
} ofl_ldpc;

/* One block of a given length, in a codec's workspace: `share` information bits, then its parity.
 */
void ofl_ldpc_encode_block(void *state, size_t block_length, const uint8_t *bits, size_t share,
                           uint8_t *codeword);
void ofl_ldpc_decode_block(void *state, ofl_effort effort, size_t block_length,
                           const float *soft_bits, size_t share, uint8_t *bits);

#endif
