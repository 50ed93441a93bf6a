/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/viterbi.h"

#include "base/error.h"
#include "base/maths.h"
#include "coding/soft_scale.h"
#include "coding/viterbi_float.h"

#include <float.h>
#include <string.h>

enum {
    /* Gives fine steps where errors are decided, and a limit that none reaches. */
    WEAK_LEVEL = 12,
    /* How far each piece reaches past the seam, in constraint lengths. Paths merge within about 5
     * at rate 1/2, and 13 at rate 5/6. */
    OVERLAP = 16
};

static unsigned reverse_bits(unsigned word, unsigned width)
{
    unsigned reversed = 0;
    for (unsigned bit = 0; bit < width; bit++) {
        reversed = (reversed << 1) | ((word >> bit) & 1U);
    }
    return reversed;
}

static ofl_depuncturing pattern_of(const ofl_trellis *trellis)
{
    ofl_depuncturing pattern = {0};
    const size_t periods = sizeof pattern.sources / ((size_t)trellis->period * trellis->outputs);
    for (size_t step = 0; step < periods * trellis->period; step++) {
        for (unsigned output = 0; output < trellis->outputs; output++) {
            const bool sent = (trellis->sent[step % trellis->period] >> output) & 1U;
            pattern.sources[pattern.levels++] = (int8_t)(sent ? (int)pattern.received++ : -1);
        }
    }
    return pattern;
}

static void choose_kernels(ofl_viterbi *self)
{
    ofl_survivor_kernel *tuned = ofl_survivors_generic;
    self->quantise = ofl_quantiser_at(self->level);
    self->depuncture = ofl_depuncture_generic;
    self->find_badly_scaled = ofl_find_badly_scaled_generic;
#if OFL_HAVE_AVX2
    if (self->level >= OFL_SIMD_AVX2) {
        const bool wide = self->level >= OFL_SIMD_AVX512;
        self->depuncture = ofl_depuncture_avx2;
        self->find_badly_scaled = wide ? ofl_find_badly_scaled_avx512 : ofl_find_badly_scaled_avx2;
        tuned = wide ? ofl_survivors_avx512 : ofl_survivors_avx2;
    }
#elif OFL_HAVE_NEON
    if (self->level >= OFL_SIMD_NEON) {
        self->depuncture = ofl_depuncture_neon;
        tuned = ofl_survivors_neon;
    }
#endif
    const bool fits = self->trellis->states == 64 && self->trellis->outputs <= 3;
    self->survivors = fits ? tuned : ofl_survivors_generic;
}

void ofl_viterbi_init(ofl_viterbi *viterbi, const ofl_trellis *trellis, ofl_simd level)
{
    *viterbi = (ofl_viterbi){
        .trellis = trellis, .reversed = *trellis, .pattern = pattern_of(trellis), .level = level};
    for (unsigned branch = 0; branch < 2 * trellis->states; branch++) {
        viterbi->reversed.labels[branch] =
            trellis->labels[reverse_bits(branch, trellis->memory + 1)];
        viterbi->mirrored[branch / 2] = (uint8_t)reverse_bits(branch / 2, trellis->memory);
    }
    choose_kernels(viterbi);
}

void ofl_viterbi_release(ofl_viterbi *viterbi)
{
    ofl_buffer_release(&viterbi->received);
    ofl_buffer_release(&viterbi->depunctured);
    ofl_buffer_release(&viterbi->decisions);
    ofl_buffer_release(&viterbi->paths);
}

static unsigned meeting_state(const ofl_viterbi *self, const uint8_t *forward,
                              const uint8_t *backward)
{
    size_t best = SIZE_MAX; /* the cost, then the state */
    for (unsigned state = 0; state < self->trellis->states; state++) {
        const size_t cost = forward[state] + backward[self->mirrored[state]];
        best = ofl_min_size(best, cost * OFL_MAX_STATES + state);
    }
    return best % OFL_MAX_STATES;
}

/* The decision is the input that had left the encoder's register. */
OFL_INLINE void step_back(unsigned memory, const uint64_t *decisions, uint64_t *state,
                          uint8_t *input)
{
    const uint64_t oldest = (decisions[memory > 6 ? *state / 64 : 0] >> (*state % 64)) & 1U;
    *input = (uint8_t)oldest;
    *state = (*state >> 1) | (oldest << (memory - 1));
}

/* From where the searches met to where they started. A piece's path is the inputs that its first
 * state holds, and then one for each step. */
OFL_INLINE void follow_paths(unsigned memory, const ofl_searches *searches,
                             const unsigned *middle_states, uint8_t *restrict paths)
{
    const size_t words = ofl_decision_words(memory);
    const size_t path_length = memory + 2 * searches->steps;
    uint64_t states[OFL_SEARCHES] = {middle_states[0], middle_states[1], middle_states[2],
                                     middle_states[3]};
    uint8_t *later = paths + searches->steps + memory;
    for (size_t step = searches->steps; step-- > 0; later++) {
        const uint64_t *decisions = searches->decisions + step * OFL_SEARCHES * words;
        step_back(memory, decisions, &states[0], &paths[step]);
        step_back(memory, decisions + words, &states[1], &later[0]);
        step_back(memory, decisions + 2 * words, &states[2], &paths[path_length + step]);
        step_back(memory, decisions + 3 * words, &states[3], &later[path_length]);
    }
}

OFL_INLINE void trace_back(const ofl_viterbi *self, const ofl_searches *searches, uint8_t *paths)
{
    const unsigned memory = self->trellis->memory;
    unsigned middle_states[OFL_SEARCHES];
    for (size_t piece = 0; piece < 2; piece++) {
        const unsigned state =
            meeting_state(self, searches->costs[2 * piece], searches->costs[2 * piece + 1]);
        middle_states[2 * piece] = state;
        middle_states[2 * piece + 1] = self->mirrored[state];
        uint8_t *middle = paths + piece * (memory + 2 * searches->steps) + searches->steps;
        for (unsigned bit = 0; bit < memory; bit++) {
            middle[bit] = (state >> (memory - 1 - bit)) & 1U;
        }
    }
    if (memory == 6) { /* as a constant, it lets the loads run ahead of the states */
        follow_paths(6, searches, middle_states, paths);
    } else {
        follow_paths(memory, searches, middle_states, paths);
    }
}
OFL_AT_EACH_LEVEL(trace_back,
                  (const ofl_viterbi *self, const ofl_searches *searches, uint8_t *paths),
                  (self, searches, paths));

static ofl_status find_best_path(ofl_viterbi *self, const int8_t *levels, size_t info_bits,
                                 uint8_t *bits)
{
    const ofl_trellis *trellis = self->trellis;
    const size_t memory = trellis->memory;
    const size_t steps = info_bits + memory;
    const size_t reach = ofl_min_size(steps, steps / 2 + OVERLAP * (memory + 1));
    const size_t piece = ofl_round_up(reach, 2 * OFL_ROUND_STEPS);
    const size_t second = steps - ofl_min_size(piece, steps); /* 0 if each piece is the whole */
    OFL_TRY(ofl_buffer_reserve(&self->decisions, 2 * piece * ofl_decision_words(trellis->memory),
                               sizeof(uint64_t)));
    OFL_TRY(ofl_buffer_reserve(&self->paths, 2 * (memory + piece), sizeof(uint8_t)));

    const size_t first_steps[OFL_SEARCHES] = {0, piece - 1, second, second + piece - 1};
    ofl_searches searches = {.trellises = {trellis, &self->reversed},
                             .steps = piece / 2,
                             .decisions = self->decisions.data};
    for (size_t search = 0; search < OFL_SEARCHES; search++) {
        searches.levels[search] = levels + first_steps[search] * trellis->outputs;
        if (first_steps[search] == 0 || first_steps[search] >= steps - 1) {
            memset(searches.costs[search] + 1, UINT8_MAX, trellis->states - 1);
        }
    }
    self->survivors(&searches);
    trace_back_at[self->level](self, &searches, self->paths.data);

    const uint8_t *early = (const uint8_t *)self->paths.data + memory;
    const uint8_t *late = early + piece + memory;
    const size_t seam = ofl_min_size(steps / 2, info_bits);
    memcpy(bits, early, seam);
    memcpy(bits + seam, late + seam - second, info_bits - seam);
    return OFL_OK;
}

/* ---- Stretches that the scale does not fit ---- */

typedef struct {
    const float *soft_bits;
    const int8_t *received, *levels; /* before and after depuncturing */
    size_t coded_bits, info_bits;
    float scale;
    uint8_t *bits;
} codeword;

static unsigned state_before(const ofl_trellis *trellis, const codeword *word, size_t step)
{
    unsigned state = 0;
    for (size_t i = step - ofl_min_size(step, trellis->memory); i < step; i++) {
        state = 2 * state + (i < word->info_bits ? word->bits[i] : 0);
    }
    return state;
}

/* A path that contradicts nothing is the best at any precision. */
static bool contradicts(const ofl_trellis *trellis, const codeword *word, size_t first, size_t end)
{
    unsigned branch = state_before(trellis, word, first);
    const int8_t *level = word->levels + first * trellis->outputs;
    for (size_t step = first; step < end; step++) {
        const unsigned input = step < word->info_bits ? word->bits[step] : 0;
        branch = (2 * branch + input) & (2 * trellis->states - 1);
        int against = 0;
        for (unsigned output = 0; output < trellis->outputs; output++) {
            against |= *level++ * (2 * ((trellis->labels[branch] >> output) & 1) - 1);
        }
        if (against < 0) {
            return true;
        }
    }
    return false;
}

/* From the soft bit `from` up to `to`, and far enough beyond for the states there to be sure. */
static ofl_status decode_again(ofl_viterbi *self, const codeword *word, size_t from, size_t to)
{
    const ofl_trellis *trellis = self->trellis;
    const size_t group_bits = self->pattern.received;
    const size_t group_steps = self->pattern.levels / trellis->outputs;
    const size_t margin = OVERLAP * (trellis->memory + 1) / 2 / group_steps;
    const size_t group = from / group_bits - ofl_min_size(from / group_bits, margin);
    const size_t first = group * group_steps;
    const size_t end = ofl_min_size((ofl_divide_up(to, group_bits) + margin) * group_steps,
                                    word->info_bits + trellis->memory);
    if (!contradicts(trellis, word, first, end)) {
        return OFL_OK;
    }
    const float own_scale =
        ofl_soft_scale(word->soft_bits + from, to - from,
                       (to - from) * word->info_bits / word->coded_bits, WEAK_LEVEL);
    const ofl_trellis_section section = {
        word->soft_bits + group * group_bits,
        fminf(OFL_SOFT_LIMIT / fminf(word->scale, own_scale), FLT_MAX), end - first,
        state_before(trellis, word, first), state_before(trellis, word, end)};
    OFL_TRY(ofl_buffer_reserve(
        &self->decisions, section.steps * ofl_decision_words(trellis->memory), sizeof(uint64_t)));
    ofl_viterbi_float(trellis, &section, self->decisions.data, word->info_bits - first,
                      word->bits + first);
    return OFL_OK;
}

/* Errors are decided among a block's weakest 1 - rate of bits. It is badly scaled if 3/8 of those
 * are coarse, or half of them strong. Independent Rayleigh fades do either to one block in 1000. */
static ofl_status repair_badly_scaled(ofl_viterbi *self, const codeword *word)
{
    enum { HARMLESS_COARSE = 6 }; /* too few to span an error event */
    const int weak =
        (int)(OFL_SCALE_BLOCK * (word->coded_bits - word->info_bits) / word->coded_bits);
    const ofl_level_counts most = {3 * weak / 8 > HARMLESS_COARSE ? 3 * weak / 8 : HARMLESS_COARSE,
                                   OFL_SCALE_BLOCK - weak / 2};
    const size_t blocks = ofl_divide_up(word->coded_bits, OFL_SCALE_BLOCK);
    size_t block = self->find_badly_scaled(word->received, blocks, most);
    while (block < blocks) {
        const size_t from = block * OFL_SCALE_BLOCK;
        size_t end = 0;
        do { /* blocks that lie within each other's margins make one stretch */
            end = block + 1;
            block = end + self->find_badly_scaled(word->received + end * OFL_SCALE_BLOCK,
                                                  blocks - end, most);
        } while (block < blocks && block <= end + 2);
        OFL_TRY(
            decode_again(self, word, from, ofl_min_size(end * OFL_SCALE_BLOCK, word->coded_bits)));
    }
    return OFL_OK;
}

ofl_status ofl_viterbi_decode(ofl_viterbi *viterbi, const float *soft_bits, size_t coded_bits,
                              size_t info_bits, uint8_t *bits)
{
    ofl_viterbi *self = viterbi;
    const size_t count = (info_bits + self->trellis->memory) * self->trellis->outputs;
    const size_t padding = (size_t)2 * OFL_ROUND_STEPS * self->trellis->outputs;
    const size_t room = count + padding + OFL_SCALE_BLOCK + 2 * OFL_LEVEL_SLACK;
    OFL_TRY(ofl_buffer_reserve(&self->received, room, sizeof(int8_t)));
    int8_t *received = (int8_t *)self->received.data + OFL_LEVEL_SLACK;
    int8_t *levels = received;
    const float scale = ofl_soft_scale(soft_bits, coded_bits, info_bits, WEAK_LEVEL);
    self->quantise(soft_bits, coded_bits, scale, 1, levels);
    if (coded_bits < count) {
        OFL_TRY(ofl_buffer_reserve(&self->depunctured, room, sizeof(int8_t)));
        int8_t *filled = (int8_t *)self->depunctured.data + OFL_LEVEL_SLACK;
        self->depuncture(&self->pattern, levels, ofl_divide_up(count, self->pattern.levels),
                         filled);
        levels = filled;
    }
    /* A short codeword is padded to whole rounds with the zeros that its encoder would go on
     * sending, as certain as levels can be. */
    memset(levels + count, -OFL_SOFT_LIMIT, padding);
    OFL_TRY(find_best_path(self, levels, info_bits, bits));
    memset(received + coded_bits, 0, OFL_SCALE_BLOCK);
    return repair_badly_scaled(
        self, &(codeword){soft_bits, received, levels, coded_bits, info_bits, scale, bits});
}
