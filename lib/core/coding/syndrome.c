/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/syndrome.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/maths.h"

/* An outcome has a byte for each of these, with the first step in the lowest bit. */
enum { NEXT_STATE = 0, INPUTS = 8, SYNDROME = 16 };

enum { RUN = 64 }; /* strides whose signs are taken at a time */

/* For up to one stride, from the beginning of a puncturing period. */
static uint64_t invert_steps(const ofl_trellis *trellis, unsigned state, unsigned received,
                             size_t steps)
{
    uint64_t outcome = 0;
    for (unsigned step = 0, place = 0; step < steps; step++) {
        const unsigned sent = trellis->sent[step % trellis->period];
        unsigned branch = 2 * state;
        for (unsigned output = 0; output < trellis->outputs; output++) {
            if (((sent >> output) & 1U) == 0) {
                continue;
            }
            const unsigned differs =
                ((received >> place) ^ (trellis->labels[branch] >> output)) & 1U;
            if (sent % (1U << output) == 0) { /* the first, and every output taps the input */
                branch |= differs;
            } else {
                outcome |= differs << (SYNDROME + place);
            }
            place++;
        }
        outcome |= (branch & 1U) << (INPUTS + step);
        state = branch % trellis->states;
    }
    return outcome | state << NEXT_STATE;
}

void ofl_syndrome_former_init(ofl_syndrome_former *former, const ofl_trellis *trellis,
                              ofl_simd level)
{
    *former = (ofl_syndrome_former){.trellis = trellis, .level = level};
    for (unsigned bit = 1; bit <= UINT8_MAX; bit *= 2) {
        former->of_state[bit] =
            invert_steps(trellis, bit % trellis->states, 0, trellis->stride_steps);
        former->of_received[bit] = invert_steps(trellis, 0, bit, trellis->stride_steps);
    }
    ofl_fill_by_linearity(former->of_state, OFL_COUNT(former->of_state));
    ofl_fill_by_linearity(former->of_received, OFL_COUNT(former->of_received));
}

OFL_INLINE void take_signs(const float *soft_bits, size_t count, uint8_t *restrict signs,
                           bool *has_erasure)
{
    int32_t erased = 0;
    for (size_t i = 0; i < count; i++) {
        signs[i] = soft_bits[i] > 0;
        erased |= !(fabsf(soft_bits[i]) > 0);
    }
    *has_erasure = erased != 0;
}
OFL_UP_TO_AVX2(take_signs,
               (const float *soft_bits, size_t count, uint8_t *signs, bool *has_erasure),
               (soft_bits, count, signs, has_erasure));

/* For whole strides. Returns the last outcome, with the syndromes of all. It reads and writes eight
 * bytes for each, however few of them count. */
static uint64_t invert_strides(const ofl_syndrome_former *self, uint8_t state, const uint8_t *signs,
                               size_t strides, uint8_t *restrict inputs)
{
    const size_t steps = self->trellis->stride_steps, sent = self->trellis->stride_sent;
    uint64_t syndromes = 0;
    for (size_t i = 0; i < strides; i++, signs += sent, inputs += steps) {
        const uint64_t outcome =
            self->of_state[state] ^ self->of_received[ofl_pack_eight_rising(signs)];
        ofl_unpack_eight_rising((uint8_t)(outcome >> INPUTS), inputs);
        syndromes |= outcome;
        state = (uint8_t)(outcome >> NEXT_STATE);
    }
    return syndromes >> SYNDROME << SYNDROME | state << NEXT_STATE;
}

bool ofl_read_error_free(const ofl_syndrome_former *former, const float *soft_bits,
                         size_t coded_bits, size_t info_bits, uint8_t *bits)
{
    const ofl_trellis *trellis = former->trellis;
    const size_t all_steps = info_bits + trellis->memory;
    uint8_t signs[RUN * 8 + 8] = {0};
    uint8_t inputs[RUN * 8 + 8];
    uint64_t outcome = 0;
    for (size_t step = 0, place = 0; step < all_steps;) {
        const size_t strides = ofl_min_size(RUN, (all_steps - step) / trellis->stride_steps);
        const size_t steps = strides > 0 ? strides * trellis->stride_steps : all_steps - step;
        const size_t count = strides > 0 ? strides * trellis->stride_sent : coded_bits - place;
        const uint8_t state = (uint8_t)(outcome >> NEXT_STATE);
        bool has_erasure = false;
        take_signs_at[former->level](soft_bits + place, count, signs, &has_erasure);
        if (strides > 0) {
            outcome = invert_strides(former, state, signs, strides, inputs);
        } else {
            outcome = invert_steps(trellis, state, ofl_pack_eight_rising(signs), steps);
            ofl_unpack_eight_rising((uint8_t)(outcome >> INPUTS), inputs);
        }
        if (has_erasure || outcome >> SYNDROME != 0) {
            return false;
        }
        if (step < info_bits) {
            memcpy(bits + step, inputs, ofl_min_size(steps, info_bits - step));
        }
        step += steps;
        place += count;
    }
    return (uint8_t)(outcome >> NEXT_STATE) == 0; /* the tail is zeros */
}
