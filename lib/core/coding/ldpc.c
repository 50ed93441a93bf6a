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
    ofl_ldpc_decoder decoder;
    const ofl_ldpc *code;
    ofl_simd level;
    uint8_t block[OFL_LDPC_MAX_LENGTH];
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
    const float *soft_bits;
    size_t share; /* the message bits past it are known zeros */
} block_job;

static bool decode_at_scale(void *context, float scale)
{
    const block_job *job = context;
    workspace *self = job->self;
    const size_t message = message_bits(job->matrix);
    const size_t parity = parity_bits(job->matrix);
    ofl_quantiser *quantise = ofl_quantiser_at(self->level);
    quantise(job->soft_bits, job->share, scale, 1, self->levels);
    memset(self->levels + job->share, -INT8_MAX, message - job->share);
    quantise(job->soft_bits + job->share, parity, scale, 1, self->levels + message);
    /* The decoder takes a positive level for 0, so that signs add up as bits do. */
    for (size_t i = 0; i < OFL_LDPC_MAX_LENGTH; i++) {
        self->levels[i] = (int8_t)-self->levels[i];
    }
    return ofl_ldpc_decode(&self->decoder, job->effort, self->levels, self->block);
}

static const uint8_t *encode_again(void *context, const uint8_t *bits)
{
    const block_job *job = context;
    encode_block(job->matrix, bits, job->share, job->self->codeword);
    return job->self->codeword;
}

static void decode_share(workspace *self, const ofl_ldpc_prototype *matrix, ofl_effort effort,
                         const float *soft_bits, size_t share, uint8_t *bits)
{
    if (self->decoder.lift != matrix->lift) {
        ofl_ldpc_decoder_configure(&self->decoder, matrix, self->level);
    }
    block_job job = {self, matrix, effort, soft_bits, share};
    ofl_decode_at_fitting_scales(&(ofl_soft_block){soft_bits, share + parity_bits(matrix), share,
                                                   &job, decode_at_scale, encode_again,
                                                   self->block},
                                 OFL_LDPC_WEAK_LEVEL, bits);
}

static ofl_status decode(void *state, ofl_effort effort, const float *soft_bits, size_t info_bits,
                         uint8_t *bits)
{
    workspace *self = state;
    const ofl_ldpc_prototype *matrix = choose_matrix(self->code, info_bits);
    const size_t blocks = ofl_divide_up(info_bits, message_bits(matrix));
    for (size_t block = 0; block < blocks; block++) {
        const size_t share = ofl_even_share(info_bits, blocks, block);
        decode_share(self, matrix, effort, soft_bits, share, bits);
        soft_bits += share + parity_bits(matrix);
        bits += share;
    }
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
    decode_share(self, matrix_of_length(self->code, block_length), effort, soft_bits, share, bits);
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

const ofl_code_family ofl_ldpc_family = {length, create, ofl_free, encode, decode, NULL, NULL};
