/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The portable Viterbi kernels, for any code. */
#include "coding/viterbi.h"

#include <stdlib.h>

void ofl_depuncture_generic(const ofl_depuncturing *pattern, const int8_t *received, size_t groups,
                            int8_t *restrict levels)
{
    for (size_t group = 0; group < groups; group++, received += pattern->received) {
        for (size_t place = 0; place < pattern->levels; place++) {
            *levels++ = pattern->sources[place] < 0 ? 0 : received[pattern->sources[place]];
        }
    }
}

size_t ofl_find_badly_scaled_generic(const int8_t *levels, size_t blocks, ofl_level_counts most)
{
    for (size_t block = 0; block < blocks; block++, levels += OFL_SCALE_BLOCK) {
        uint8_t coarse = 0, strong = 0;
        for (size_t i = 0; i < OFL_SCALE_BLOCK; i++) {
            const uint8_t magnitude = (uint8_t)(levels[i] < 0 ? -levels[i] : levels[i]);
            coarse += (uint8_t)(magnitude - 1) < OFL_COARSE_LEVEL;
            strong += magnitude >= OFL_STRONG_LEVEL;
        }
        if (coarse > most.coarse || strong > most.strong) {
            return block;
        }
    }
    return blocks;
}

OFL_INLINE uint8_t smaller(uint8_t a, uint8_t b)
{
    return a < b ? a : b;
}

OFL_INLINE uint8_t add_saturating(uint8_t cost, uint8_t more)
{
    return (uint8_t)(cost + smaller(more, (uint8_t)~cost));
}

/* One step, in butterflies. Every generator taps both ends of the register, so a butterfly has only
 * two costs, of opposite labels:
 *
 *     lower (state s)          --(a)--> 2s      --(b)--> 2s + 1
 *     upper (state s + half)   --(b)--> 2s      --(a)--> 2s + 1 */
OFL_INLINE void advance(const uint8_t *labels_of_a, unsigned outputs, size_t states,
                        const int8_t *levels, const uint8_t *costs, uint8_t *restrict next,
                        uint8_t *restrict from_upper)
{
    const size_t half = states / 2;
    uint8_t a[OFL_MAX_STATES / 2];
    uint8_t a_plus_b = 0;
    memset(a, 0, half);
    for (unsigned output = 0; output < outputs; output++) {
        const uint8_t own_bit = (uint8_t)(1U << output);
        const uint8_t contrary = levels[output] < 0 ? own_bit : 0;
        const uint8_t magnitude = (uint8_t)abs(levels[output]);
        for (size_t s = 0; s < half; s++) {
            const uint8_t contradicts = (uint8_t)(labels_of_a[s] & own_bit) == contrary ? 0xFF : 0;
            a[s] += contradicts & magnitude;
        }
        a_plus_b += magnitude;
    }
    for (size_t s = 0; s < half; s++) {
        const uint8_t b = a_plus_b - a[s];
        const uint8_t upper_even = add_saturating(costs[s + half], b);
        const uint8_t upper_odd = add_saturating(costs[s + half], a[s]);
        next[2 * s] = smaller(add_saturating(costs[s], a[s]), upper_even);
        next[2 * s + 1] = smaller(add_saturating(costs[s], b), upper_odd);
        from_upper[2 * s] = next[2 * s] == upper_even;
        from_upper[2 * s + 1] = next[2 * s + 1] == upper_odd;
    }
}

/* Returns the least cost that is left. */
OFL_INLINE uint8_t normalise(uint8_t amount, uint8_t *costs, size_t states)
{
    uint8_t least = UINT8_MAX;
    for (size_t state = 0; state < states; state++) {
        costs[state] -= amount;
        least = smaller(costs[state], least);
    }
    return least;
}

OFL_INLINE void run_search(ofl_searches *searches, size_t search, unsigned memory)
{
    const ofl_trellis *trellis = searches->trellises[search % 2];
    const size_t states = (size_t)1 << memory;
    const ptrdiff_t stride = (search % 2 == 0 ? 1 : -1) * (ptrdiff_t)trellis->outputs;
    const size_t words = ofl_decision_words(memory);
    uint8_t labels_of_a[OFL_MAX_STATES / 2];
    for (size_t s = 0; s < states / 2; s++) {
        labels_of_a[s] = trellis->labels[2 * s];
    }
    uint8_t costs[OFL_MAX_STATES];
    uint8_t next[OFL_MAX_STATES];
    uint8_t from_upper[OFL_MAX_STATES] = {0};
    uint8_t least = 0;
    memcpy(costs, searches->costs[search], states);
    for (size_t step = 0; step < searches->steps; step++) {
        if (step % OFL_ROUND_STEPS == 0) {
            least = normalise(least, costs, states);
        }
        advance(labels_of_a, trellis->outputs, states,
                searches->levels[search] + (ptrdiff_t)step * stride, costs, next, from_upper);
        ofl_store_decisions(from_upper, states,
                            searches->decisions + (step * OFL_SEARCHES + search) * words);
        memcpy(costs, next, states);
    }
    memcpy(searches->costs[search], costs, states);
}

/* With the memory a constant, the compiler unrolls or vectorises the loops over states. */
void ofl_survivors_generic(ofl_searches *searches)
{
    const unsigned memory = searches->trellises[0]->memory;
    for (size_t search = 0; search < OFL_SEARCHES; search++) {
        /* clang-format off */
        switch (memory) {
        case 2: run_search(searches, search, 2); break;
        case 6: run_search(searches, search, 6); break;
        case 8: run_search(searches, search, 8); break;
        default: run_search(searches, search, memory);
        }
        /* clang-format on */
    }
}
