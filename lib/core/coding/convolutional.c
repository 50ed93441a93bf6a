/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/convolutional.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/memory.h"
#include "coding/bcjr.h"
#include "coding/code.h"
#include "coding/syndrome.h"
#include "coding/viterbi.h"

#include <limits.h>
#include <string.h>

/* The encoder takes a stride of whole puncturing periods at once. The code is linear, so the bits
 * that it sends, a byte each, are the sum of what its state and its inputs would each send alone.
 */
typedef struct {
    uint64_t of_state[OFL_MAX_STATES];
    uint64_t
        of_inputs[256]; /* as ofl_pack_eight() gives them; those past the stride do not count */
} stride;

typedef struct {
    const ofl_convolutional *code;
    ofl_trellis trellis;
    stride stride;
    ofl_syndrome_former syndrome_former;
    ofl_viterbi viterbi;
    ofl_buffer bcjr_memory;
} workspace;

void ofl_trellis_build(const ofl_convolutional *code, ofl_trellis *trellis)
{
    *trellis = (ofl_trellis){.memory = code->constraint - 1,
                             .states = 1U << (code->constraint - 1),
                             .outputs = code->outputs,
                             .period = (unsigned)strlen(code->puncturing[0])};
    unsigned per_period = 0;
    for (unsigned output = 0; output < code->outputs; output++) {
        per_period += (unsigned)ofl_count_sent(code->puncturing[output], trellis->period);
        for (unsigned phase = 0; phase < trellis->period; phase++) {
            trellis->sent[phase] |= (code->puncturing[output][phase] == '1') << output;
        }
        for (unsigned branch = 0; branch < 2 * trellis->states; branch++) {
            unsigned parity = 0;
            for (unsigned age = 0; age <= trellis->memory; age++) {
                parity ^= (branch >> age) & (code->generators[output] >> (trellis->memory - age));
            }
            trellis->labels[branch] |= (parity & 1U) << output;
        }
    }
    const unsigned periods = per_period > 0 ? CHAR_BIT / per_period : 0;
    trellis->stride_steps = periods * trellis->period;
    trellis->stride_sent = periods * per_period;
}

static size_t length(const void *parameters, size_t info_bits)
{
    const ofl_convolutional *code = parameters;
    const size_t steps = info_bits + code->constraint - 1;
    size_t bits = 0;
    for (size_t output = 0; output < code->outputs; output++) {
        bits += ofl_count_sent(code->puncturing[output], steps);
    }
    return bits;
}

static void mark_sent(const void *parameters, size_t info_bits, bool *sent)
{
    const ofl_convolutional *code = parameters;
    const size_t period = strlen(code->puncturing[0]);
    for (size_t step = 0; step < info_bits + code->constraint - 1; step++) {
        for (size_t output = 0; output < code->outputs; output++) {
            *sent++ = code->puncturing[output][step % period] == '1';
        }
    }
}

/* Starts at the beginning of a puncturing period. Returns the number of bits sent. */
static size_t encode_steps(const ofl_trellis *trellis, unsigned state, const uint8_t *bits,
                           size_t count, size_t steps, uint8_t *codeword)
{
    size_t sent = 0;
    unsigned branch = state;
    for (size_t step = 0; step < steps; step++) {
        const unsigned input = step < count ? bits[step] & 1U : 0;
        branch = ((branch << 1) | input) & (2 * trellis->states - 1);
        for (unsigned output = 0; output < trellis->outputs; output++) {
            if ((trellis->sent[step % trellis->period] >> output) & 1U) {
                codeword[sent++] = (trellis->labels[branch] >> output) & 1U;
            }
        }
    }
    return sent;
}

static void tabulate_stride(const ofl_trellis *trellis, stride *result)
{
    uint8_t sent[8] = {0};
    for (unsigned bit = 0; bit < 8; bit++) {
        uint8_t inputs[8] = {0};
        inputs[7 - bit] = 1;
        encode_steps(trellis, 0, inputs, 8, trellis->stride_steps, sent);
        result->of_inputs[1U << bit] = ofl_load_word(sent);
        encode_steps(trellis, 1U << bit, NULL, 0, trellis->stride_steps, sent);
        result->of_state[1U << bit] = ofl_load_word(sent);
    }
    ofl_fill_by_linearity(result->of_inputs, OFL_COUNT(result->of_inputs));
    ofl_fill_by_linearity(result->of_state, OFL_COUNT(result->of_state));
}

static ofl_status create(const void *parameters, ofl_simd level, void **result)
{
    workspace *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->code = parameters;
    ofl_trellis_build(self->code, &self->trellis);
    tabulate_stride(&self->trellis, &self->stride);
    ofl_syndrome_former_init(&self->syndrome_former, &self->trellis, level);
    ofl_viterbi_init(&self->viterbi, &self->trellis, level);
    *result = self;
    return OFL_OK;
}

static void destroy(void *state)
{
    workspace *self = state;
    ofl_viterbi_release(&self->viterbi);
    ofl_buffer_release(&self->bcjr_memory);
    ofl_free(self);
}

static ofl_status encode(void *state, const uint8_t *bits, size_t info_bits,
                         uint8_t *restrict codeword)
{
    const workspace *self = state;
    const size_t steps = self->trellis.stride_steps;
    const size_t sent = self->trellis.stride_sent;
    unsigned history = 0;
    size_t step = 0;
    for (; step + 8 <= info_bits; step += steps, codeword += sent) {
        const unsigned inputs = ofl_pack_eight(bits + step);
        ofl_store_word(self->stride.of_state[history % OFL_MAX_STATES] ^
                           self->stride.of_inputs[inputs],
                       codeword);
        history = (history << steps) | (inputs >> (8 - steps));
    }
    encode_steps(&self->trellis, history, bits + step, info_bits - step,
                 info_bits - step + self->trellis.memory, codeword);
    return OFL_OK;
}

static ofl_status decode(void *state, ofl_effort effort, ofl_coded_frames frames)
{
    (void)effort;
    workspace *self = state;
    const size_t info_bits = frames.info_bits, coded_bits = length(self->code, info_bits);
    for (size_t frame = 0; frame < frames.count; frame++) {
        const float *soft_bits = frames.soft_bits + frame * coded_bits;
        uint8_t *bits = frames.bits + frame * info_bits;
        if (!ofl_read_error_free(&self->syndrome_former, soft_bits, coded_bits, info_bits, bits)) {
            OFL_TRY(ofl_viterbi_decode(&self->viterbi, soft_bits, coded_bits, info_bits, bits));
        }
    }
    return OFL_OK;
}

static ofl_status decode_softly(void *state, const float *soft_bits, size_t info_bits,
                                uint8_t *bits, float *posteriors)
{
    workspace *self = state;
    return ofl_bcjr_decode(&self->trellis, &self->bcjr_memory, soft_bits, info_bits, bits,
                           posteriors);
}

const ofl_code_family ofl_convolutional_family = {length, create,    destroy,       encode,
                                                  decode, mark_sent, decode_softly, false};
