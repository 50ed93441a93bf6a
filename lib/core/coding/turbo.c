/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Cutting a frame into blocks, encoding and puncturing. */
#include "coding/turbo.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "coding/bch.h"
#include "coding/code.h"
#include "coding/quantiser.h"
#include "coding/soft_scale.h"
#include "coding/turbo_decoder.h"

#include <string.h>

/* A "full" block is one before puncturing, with its filler. */
enum { MAX_FULL_BITS = OFL_TURBO_STREAMS * OFL_TURBO_MAX_BLOCK + 4 * OFL_TURBO_MAX_MEMORY };

typedef struct {
    size_t blocks, size;
} segmentation;

typedef struct {
    size_t filler, info_bits;
} block_shape;

/* For each state and input bit, the next state and the parity bit. */
typedef struct {
    uint8_t next, parity;
} transitions[OFL_TURBO_MAX_STATES][2];

typedef struct {
    const ofl_turbo *code;
    transitions transitions;
    ofl_simd level;
    size_t size; /* that `sources` and the decoder are set for */
    uint32_t sources[OFL_TURBO_MAX_BLOCK];
    size_t filler, sent_count;    /* that `sent` is set for */
    uint16_t sent[MAX_FULL_BITS]; /* where each bit that is sent lies in the full block */
    uint8_t block[OFL_TURBO_MAX_BLOCK], full[MAX_FULL_BITS], codeword[MAX_FULL_BITS];
    int8_t levels[MAX_FULL_BITS], full_levels[MAX_FULL_BITS];
    ofl_turbo_decoder decoder;
} workspace;

static size_t check_bits(const ofl_turbo *code)
{
    return code->has_bch ? OFL_BCH_CHECK_BITS : 0;
}

static size_t tail_bits(const ofl_turbo *code)
{
    return 4 * (size_t)code->constituent.memory;
}

static segmentation segment(const ofl_turbo *code, size_t info_bits)
{
    const size_t blocks = ofl_divide_up(info_bits, code->max_block - check_bits(code));
    const size_t longest = blocks > 0 ? ofl_divide_up(info_bits, blocks) : 0;
    return (segmentation){blocks, ofl_turbo_block_size(longest + check_bits(code))};
}

static block_shape shape_of(const ofl_turbo *code, segmentation cut, size_t info_bits, size_t block)
{
    const size_t share = ofl_even_share(info_bits, cut.blocks, block);
    return (block_shape){cut.size - check_bits(code) - share, share};
}

static size_t first_sent_step(size_t stream, size_t filler)
{
    return stream < 2 ? filler : 0;
}

static size_t block_length(const ofl_turbo *code, size_t size, size_t filler)
{
    size_t bits = tail_bits(code);
    for (size_t stream = 0; stream < OFL_TURBO_STREAMS; stream++) {
        bits += ofl_count_sent(code->puncturing[stream], size) -
                ofl_count_sent(code->puncturing[stream], first_sent_step(stream, filler));
    }
    return bits;
}

static size_t length(const void *parameters, size_t info_bits)
{
    const ofl_turbo *code = parameters;
    const segmentation cut = segment(code, info_bits);
    if (cut.blocks == 0) {
        return 0;
    }
    const size_t longer = info_bits % cut.blocks;
    const size_t filler = shape_of(code, cut, info_bits, longer).filler;
    return (cut.blocks - longer) * block_length(code, cut.size, filler) +
           (longer > 0 ? longer * block_length(code, cut.size, filler - 1) : 0);
}

static void mark_sent(const void *parameters, size_t info_bits, bool *sent)
{
    const ofl_turbo *code = parameters;
    const segmentation cut = segment(code, info_bits);
    const size_t period = strlen(code->puncturing[0]);
    for (size_t block = 0; block < cut.blocks; block++) {
        const size_t filler = shape_of(code, cut, info_bits, block).filler;
        for (size_t step = 0; step < cut.size; step++) {
            for (size_t stream = 0; stream < OFL_TURBO_STREAMS; stream++) {
                if (step >= first_sent_step(stream, filler)) {
                    *sent++ = code->puncturing[stream][step % period] == '1';
                }
            }
        }
        for (size_t i = 0; i < tail_bits(code); i++) {
            *sent++ = true;
        }
    }
}

static void list_transitions(ofl_recursive_code code, transitions table)
{
    for (unsigned branch = 0; branch < 2U << code.memory; branch++) {
        const unsigned state = branch % (1U << code.memory);
        table[state][ofl_branch_input(code, branch)].next = (uint8_t)(branch >> 1);
        table[state][ofl_branch_input(code, branch)].parity =
            (uint8_t)ofl_branch_parity(code, branch);
    }
}

static ofl_status create(const void *parameters, ofl_simd level, void **result)
{
    workspace *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->code = parameters;
    self->level = level;
    list_transitions(self->code->constituent, self->transitions);
    *result = self;
    return OFL_OK;
}

static void prepare_block(workspace *self, size_t size, size_t filler)
{
    const ofl_turbo *code = self->code;
    if (size == self->size && filler == self->filler) {
        return;
    }
    if (size != self->size) {
        code->permute(size, self->sources);
        ofl_turbo_decoder_configure(&self->decoder, code, self->level, size, self->sources);
    }
    self->size = size;
    self->filler = filler;
    self->sent_count = 0;
    const size_t period = strlen(code->puncturing[0]);
    for (size_t step = 0, phase = 0; step < size; step++) {
        for (size_t stream = 0; stream < OFL_TURBO_STREAMS; stream++) {
            if (step >= first_sent_step(stream, filler) && code->puncturing[stream][phase] == '1') {
                self->sent[self->sent_count++] = (uint16_t)(OFL_TURBO_STREAMS * step + stream);
            }
        }
        phase = phase + 1 == period ? 0 : phase + 1;
    }
    for (size_t i = 0; i < tail_bits(code); i++) {
        self->sent[self->sent_count++] = (uint16_t)(OFL_TURBO_STREAMS * size + i);
    }
}

/* From a block to its full codeword. The tails shift zeros into the registers. */
static void run_encoders(workspace *self, const uint8_t *block, uint8_t *restrict full)
{
    const ofl_recursive_code code = self->code->constituent;
    transitions table; /* a copy, which no output can overwrite */
    memcpy(table, self->transitions, sizeof table);
    unsigned states[2] = {0, 0};
    for (size_t step = 0; step < self->size; step++) {
        const uint8_t inputs[2] = {block[step], block[self->sources[step]]};
        *full++ = inputs[0];
        for (size_t encoder = 0; encoder < 2; encoder++) {
            *full++ = table[states[encoder]][inputs[encoder]].parity;
            states[encoder] = table[states[encoder]][inputs[encoder]].next;
        }
    }
    for (size_t encoder = 0; encoder < 2; encoder++) {
        for (unsigned step = 0; step < code.memory; step++) {
            *full++ = (uint8_t)ofl_branch_input(code, states[encoder] >> step);
            *full++ = (uint8_t)ofl_branch_parity(code, states[encoder] >> step);
        }
    }
}

/* The block that prepare_block() has set. */
static void encode_block(workspace *self, const uint8_t *bits, uint8_t *restrict codeword)
{
    uint8_t block[OFL_TURBO_MAX_BLOCK];
    const size_t end = self->size - check_bits(self->code);
    memset(block, 0, self->filler);
    for (size_t i = self->filler; i < end; i++) {
        block[i] = *bits++ & 1U;
    }
    if (self->code->has_bch) {
        ofl_bch_append(block, end);
    }
    run_encoders(self, block, self->full);
    for (size_t i = 0; i < self->sent_count; i++) {
        codeword[i] = self->full[self->sent[i]];
    }
}

static ofl_status encode(void *state, const uint8_t *bits, size_t info_bits, uint8_t *codeword)
{
    workspace *self = state;
    const segmentation cut = segment(self->code, info_bits);
    for (size_t block = 0; block < cut.blocks; block++) {
        const block_shape shape = shape_of(self->code, cut, info_bits, block);
        prepare_block(self, cut.size, shape.filler);
        encode_block(self, bits, codeword);
        bits += shape.info_bits;
        codeword += self->sent_count;
    }
    return OFL_OK;
}

/* What was punctured favours neither bit, and the filler is known. */
static const int8_t *depuncture(workspace *self)
{
    const size_t full_bits = OFL_TURBO_STREAMS * self->size + tail_bits(self->code);
    if (self->sent_count == full_bits) {
        return self->levels;
    }
    memset(self->full_levels, 0, full_bits * sizeof *self->full_levels);
    for (size_t step = 0; step < self->filler; step++) {
        self->full_levels[OFL_TURBO_STREAMS * step] = -OFL_SOFT_LIMIT;
        self->full_levels[OFL_TURBO_STREAMS * step + 1] = -OFL_SOFT_LIMIT;
    }
    const size_t count = self->sent_count;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        self->full_levels[self->sent[i]] = self->levels[i];
    }
    return self->full_levels;
}

typedef struct {
    workspace *self;
    ofl_effort effort;
    size_t size;
    float least_level;
} job;

static size_t filler_for(const job *work, size_t info_bits)
{
    return work->size - check_bits(work->self->code) - info_bits;
}

static size_t length_of_block(void *context, size_t info_bits)
{
    const job *work = context;
    return block_length(work->self->code, work->size, filler_for(work, info_bits));
}

static void quantise(const job *work, const ofl_soft_block *block)
{
    workspace *self = work->self;
    prepare_block(self, work->size, filler_for(work, block->info_bits));
    ofl_quantiser_at(self->level)(block->soft_bits, block->count, block->scale, work->least_level,
                                  self->levels);
}

static void load_slot(void *context, size_t slot, const ofl_soft_block *block)
{
    const job *work = context;
    quantise(work, block);
    ofl_turbo_load(&work->self->decoder, slot, depuncture(work->self));
}

static void iterate(void *context, size_t slots)
{
    ofl_turbo_iterate(&((job *)context)->self->decoder, slots);
}

static ofl_slot_set find_converged(void *context, ofl_slot_set among)
{
    return ofl_turbo_find_converged(&((job *)context)->self->decoder, among);
}

static void read_slot(void *context, size_t slot, const ofl_soft_block *block)
{
    const job *work = context;
    ofl_turbo_read(&work->self->decoder, slot, filler_for(work, block->info_bits), block->info_bits,
                   block->bits);
}

/* Most LTE receivers allow as many iterations. */
static const ofl_slot_operations slot_operations = {load_slot, iterate, find_converged, read_slot,
                                                    .default_iterations = 8};

/* Noise alone next to never rounds eight levels in a row to 0. */
static bool has_erased_run(const workspace *self)
{
    static const int8_t run[8] = {0};
    for (size_t i = 0; i + sizeof run <= self->sent_count; i += sizeof run) {
        if (memcmp(self->levels + i, run, sizeof run) == 0) {
            return true;
        }
    }
    return false;
}

/* In a deep fade even the least level says too much, which would cost 0.2 dB. So weak bits round to
 * 0 at first. But an erased run can hide a whole error event, and then their signs are needed. */
static void decode_blocks(void *context, ofl_soft_block *blocks, size_t count)
{
    job *work = context;
    job with_signs = *work;
    with_signs.least_level = 1;
    ofl_decode_in_slots(&slot_operations, work, work->self->decoder.slots, work->effort, blocks,
                        count);
    for (ofl_soft_block *block = blocks; block < blocks + count; block++) {
        if (block->has_converged) {
            continue;
        }
        quantise(work, block);
        if (has_erased_run(work->self)) {
            ofl_decode_in_slots(&slot_operations, &with_signs, 1, work->effort, block, 1);
        }
    }
}

static const uint8_t *encode_again(void *context, const ofl_soft_block *block)
{
    const job *work = context;
    workspace *self = work->self;
    prepare_block(self, work->size, filler_for(work, block->info_bits));
    encode_block(self, block->bits, self->codeword);
    return self->codeword;
}

static ofl_status decode(void *state, ofl_effort effort, ofl_coded_frames frames)
{
    workspace *self = state;
    const segmentation cut = segment(self->code, frames.info_bits);
    if (cut.blocks == 0) {
        return OFL_OK;
    }
    prepare_block(self, cut.size, shape_of(self->code, cut, frames.info_bits, 0).filler);
    const ofl_block_decoder decoder = {&(job){self, effort, cut.size, 0},
                                       length_of_block,
                                       decode_blocks,
                                       encode_again,
                                       OFL_TURBO_WEAK_LEVEL,
                                       self->block};
    ofl_decode_at_fitting_scales(&decoder, frames, cut.blocks);
    return OFL_OK;
}

const ofl_code_family ofl_turbo_family = {length, create,    ofl_free, encode,
                                          decode, mark_sent, NULL,     true};
