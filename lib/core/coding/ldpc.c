/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/ldpc.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "coding/code.h"
#include "coding/ldpc_decoder.h"
#include "coding/quantiser.h"
#include "coding/soft_scale.h"

#include <ofdmlab/internal/coding.h>

#include <string.h>

typedef struct {
    ofl_ldpc_decoder decoders[OFL_LDPC_MAX_SLOTS]; /* with one slot, and with two */
    const ofl_ldpc *code;
    ofl_simd level;
    uint8_t spare_bits[OFL_LDPC_MAX_LENGTH];
    uint8_t codeword[OFL_LDPC_MAX_LENGTH];
    int8_t levels[OFL_LDPC_MAX_LENGTH];
} workspace;

static size_t parity_bits(const ofl_ldpc_prototype *matrix)
{
    return matrix->layers * matrix->lift;
}

static size_t message_bits(const ofl_ldpc_prototype *matrix)
{
    return OFL_LDPC_COLUMNS * matrix->lift - parity_bits(matrix);
}

static const ofl_ldpc_prototype *choose_matrix(const ofl_ldpc *code, size_t info_bits)
{
    const ofl_ldpc_prototype *matrix = ofl_ldpc_prototypes;
    for (size_t i = 1; i < OFL_LDPC_PROTOTYPES; i++) {
        const bool fits = matrix->layers == code->layers && message_bits(matrix) >= info_bits;
        if (!fits && ofl_ldpc_prototypes[i].layers == code->layers) {
            matrix = &ofl_ldpc_prototypes[i];
        }
    }
    return matrix;
}

static size_t length(const void *parameters, size_t info_bits)
{
    const ofl_ldpc_prototype *matrix = choose_matrix(parameters, info_bits);
    return info_bits + ofl_divide_up(info_bits, message_bits(matrix)) * parity_bits(matrix);
}

static ofl_status create(const void *parameters, ofl_simd level, void **result)
{
    workspace *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->code = parameters;
    self->level = level;
    *result = self;
    return OFL_OK;
}

static void add_rotated(uint8_t *restrict sum, const uint8_t *restrict column, size_t lift,
                        int shift)
{
    if (shift == OFL_LDPC_NO_EDGE) {
        return;
    }
    const size_t wrap = lift - (size_t)shift;
    for (size_t i = 0; i < wrap; i++) {
        sum[i] ^= column[i + (size_t)shift];
    }
    for (size_t i = wrap; i < lift; i++) {
        sum[i] ^= column[i - wrap];
    }
}

/* Adding up all layers cancels every parity column but the first. After that, each layer has one
 * column left that is unknown. */
static void find_parity(const ofl_ldpc_prototype *matrix, uint8_t *block)
{
    const size_t lift = matrix->lift;
    const size_t first = OFL_LDPC_COLUMNS - matrix->layers;
    uint8_t sums[OFL_LDPC_MAX_LAYERS][OFL_LDPC_MAX_LIFT] = {{0}};
    uint8_t *parity = block + first * lift;
    memset(parity, 0, parity_bits(matrix));
    for (size_t layer = 0; layer < matrix->layers; layer++) {
        for (size_t column = 0; column < first; column++) {
            add_rotated(sums[layer], block + column * lift, lift, matrix->shifts[layer][column]);
        }
        add_rotated(parity, sums[layer], lift, 0);
    }
    for (size_t layer = 0; layer + 1 < matrix->layers; layer++) {
        uint8_t *unknown = parity + (layer + 1) * lift;
        memcpy(unknown, sums[layer], lift);
        add_rotated(unknown, parity, lift, matrix->shifts[layer][first]);
        if (layer > 0) {
            add_rotated(unknown, unknown - lift, lift, 0);
        }
    }
}

static void encode_block(const ofl_ldpc_prototype *matrix, const uint8_t *bits, size_t share,
                         uint8_t *restrict codeword)
{
    uint8_t block[OFL_LDPC_MAX_LENGTH];
    for (size_t i = 0; i < share; i++) {
        codeword[i] = block[i] = bits[i] & 1U;
    }
    memset(block + share, 0, message_bits(matrix) - share);
    find_parity(matrix, block);
    memcpy(codeword + share, block + message_bits(matrix), parity_bits(matrix));
}

static ofl_status encode(void *state, const uint8_t *bits, size_t info_bits, uint8_t *codeword)
{
    workspace *self = state;
    const ofl_ldpc_prototype *matrix = choose_matrix(self->code, info_bits);
    const size_t blocks = ofl_divide_up(info_bits, message_bits(matrix));
    for (size_t block = 0; block < blocks; block++) {
        const size_t share = ofl_even_share(info_bits, blocks, block);
        encode_block(matrix, bits, share, codeword);
        bits += share;
        codeword += share + parity_bits(matrix);
    }
    return OFL_OK;
}

typedef struct {
    workspace *self;
    const ofl_ldpc_prototype *matrix;
    ofl_effort effort;
    ofl_ldpc_decoder *decoder;
} job;

static size_t length_of_block(void *context, size_t info_bits)
{
    return info_bits + parity_bits(((const job *)context)->matrix);
}

/* The message bits past the block's share are known zeros. */
static void load_slot(void *context, size_t slot, const ofl_soft_block *block)
{
    const job *work = context;
    workspace *self = work->self;
    const size_t share = block->info_bits, message = message_bits(work->matrix);
    ofl_quantiser *quantise = ofl_quantiser_at(self->level);
    quantise(block->soft_bits, share, block->scale, 1, self->levels);
    memset(self->levels + share, -INT8_MAX, message - share);
    quantise(block->soft_bits + share, parity_bits(work->matrix), block->scale, 1,
             self->levels + message);
    /* The decoder takes a positive level for 0, so that signs add up as bits do. */
    for (size_t i = 0; i < OFL_LDPC_MAX_LENGTH; i++) {
        self->levels[i] = (int8_t)-self->levels[i];
    }
    ofl_ldpc_load(work->decoder, slot, self->levels);
}

static void iterate(void *context, size_t slots)
{
    (void)slots;
    ofl_ldpc_decoder *decoder = ((job *)context)->decoder;
    decoder->kernels->iterate(decoder);
}

static ofl_slot_set find_converged(void *context, ofl_slot_set among)
{
    const ofl_ldpc_decoder *decoder = ((job *)context)->decoder;
    return decoder->kernels->find_codewords(decoder, among);
}

static void read_slot(void *context, size_t slot, const ofl_soft_block *block)
{
    uint8_t message[OFL_LDPC_MAX_LENGTH];
    ofl_ldpc_read(((job *)context)->decoder, slot, message);
    memcpy(block->bits, message, block->info_bits);
}

/* A block that decodes seldom takes more than 10 iterations, so the rest cost little. */
static const ofl_slot_operations slot_operations = {load_slot, iterate, find_converged, read_slot,
                                                    .default_iterations = 40};

static void decode_blocks(void *context, ofl_soft_block *blocks, size_t count)
{
    enum { LEAST_TO_PAIR = 8 }; /* fewer gain less than the last one loses, beside an empty slot */
    job *work = context;
    const ofl_simd level = work->self->level;
    const size_t lift = work->matrix->lift;
    const size_t slots = count >= LEAST_TO_PAIR && ofl_ldpc_gains_by_pairs(lift, level) ? 2 : 1;
    work->decoder = &work->self->decoders[slots - 1];
    if (work->decoder->lift != lift) {
        ofl_ldpc_decoder_configure(work->decoder, work->matrix, slots, level);
    }
    ofl_decode_in_slots(&slot_operations, work, slots, work->effort, blocks, count);
}

static const uint8_t *encode_again(void *context, const ofl_soft_block *block)
{
    const job *work = context;
    encode_block(work->matrix, block->bits, block->info_bits, work->self->codeword);
    return work->self->codeword;
}

static void decode_frames(workspace *self, const ofl_ldpc_prototype *matrix, ofl_effort effort,
                          ofl_coded_frames frames, size_t blocks)
{
    const ofl_block_decoder decoder = {&(job){self, matrix, effort, NULL},
                                       length_of_block,
                                       decode_blocks,
                                       encode_again,
                                       OFL_LDPC_WEAK_LEVEL,
                                       self->spare_bits};
    ofl_decode_at_fitting_scales(&decoder, frames, blocks);
}

static ofl_status decode(void *state, ofl_effort effort, ofl_coded_frames frames)
{
    workspace *self = state;
    const ofl_ldpc_prototype *matrix = choose_matrix(self->code, frames.info_bits);
    decode_frames(self, matrix, effort, frames,
                  ofl_divide_up(frames.info_bits, message_bits(matrix)));
    return OFL_OK;
}

static const ofl_ldpc_prototype *matrix_of_length(const ofl_ldpc *code, size_t block_length)
{
    return choose_matrix(code, block_length / OFL_LDPC_COLUMNS * (OFL_LDPC_COLUMNS - code->layers));
}

void ofl_ldpc_encode_block(void *state, size_t block_length, const uint8_t *bits, size_t share,
                           uint8_t *codeword)
{
    workspace *self = state;
    encode_block(matrix_of_length(self->code, block_length), bits, share, codeword);
}

void ofl_ldpc_decode_block(void *state, ofl_effort effort, size_t block_length,
                           const float *soft_bits, size_t share, uint8_t *bits)
{
    workspace *self = state;
    decode_frames(self, matrix_of_length(self->code, block_length), effort,
                  (ofl_coded_frames){soft_bits, 1, share, bits}, 1);
}

ofl_status ofl_parity_checks(const ofl_code *code, size_t block_length, uint8_t *checks,
                             size_t *rows)
{
    if (code->family != &ofl_ldpc_family) {
        return OFL_FAIL("code is '%s', but only the LDPC codes have a matrix here", code->name);
    }
    const size_t info_bits = (size_t)lround(code->rate * (double)block_length);
    const ofl_ldpc_prototype *matrix = choose_matrix(code->parameters, info_bits);
    const size_t lift = matrix->lift;
    if (block_length != OFL_LDPC_COLUMNS * lift) {
        return OFL_FAIL("length is %zu, but must be 648, 1296 or 1944", block_length);
    }
    *rows = parity_bits(matrix);
    for (size_t row = 0; checks && row < *rows; row++, checks += block_length) {
        memset(checks, 0, block_length);
        for (size_t column = 0; column < OFL_LDPC_COLUMNS; column++) {
            const int shift = matrix->shifts[row / lift][column];
            if (shift != OFL_LDPC_NO_EDGE) {
                checks[column * lift + (row + (size_t)shift) % lift] = 1;
            }
        }
    }
    return OFL_OK;
}

const ofl_code_family ofl_ldpc_family = {length, create, ofl_free, encode,
                                         decode, NULL,   NULL,     true};
