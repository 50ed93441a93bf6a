/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/turbo_decoder.h"

#include "base/maths.h"
#include "coding/bch.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_ITERATIONS = 8 }; /* as in most LTE receivers */

/* The costs forget their start only where parity is sent, so punctured codes need longer: 12 steps
 * at rate 1/3, and 48 at 5/6. More than that gains under 0.02 dB. */
static size_t warm_up_steps(const ofl_turbo *code)
{
    const char *pattern = code->puncturing[OFL_TURBO_STREAMS - 1];
    const size_t period = strlen(pattern);
    return 8 + 4 * period / ofl_count_sent(pattern, period);
}

/* As many as divide the block, and leave a window 8 steps more than its warm-up, or else 32. Only
 * AVX-512 gains by a full row, and with windows shorter than here it would cost over 0.1 dB when
 * whole symbols fade. */
static size_t count_windows(size_t size, size_t warm_up)
{
    if (size % OFL_TURBO_ROW == 0 && size / OFL_TURBO_ROW >= 2 * warm_up + 60) {
        return OFL_TURBO_ROW;
    }
    size_t windows = OFL_TURBO_ROW / 2;
    while (size % windows != 0 || size / windows < ofl_min_size(warm_up + 8, 32)) {
        windows /= 2;
    }
    return windows;
}

static size_t count_groups(const ofl_turbo_decoder *self)
{
    return ofl_divide_up(self->windows, OFL_TURBO_GROUP);
}

static size_t lane_of(const ofl_turbo_decoder *self, size_t window)
{
    const size_t groups = count_groups(self);
    return window % groups * OFL_TURBO_GROUP + window / groups;
}

static void note_origins(size_t size, ofl_constituent *constituent, const ofl_constituent *other)
{
    for (size_t bit = 0; bit < size; bit++) {
        const size_t place = constituent->places[bit];
        const size_t origin = other->places[bit];
        constituent->origin_lanes[place] = origin % OFL_TURBO_ROW;
        constituent->origins[place] = (uint16_t)origin;
    }
}

void ofl_turbo_decoder_configure(ofl_turbo_decoder *decoder, const ofl_turbo *code, ofl_simd level,
                                 size_t size, const uint32_t *sources)
{
    const size_t warm_up = warm_up_steps(code);
    decoder->code = code;
    decoder->size = size;
    decoder->windows = count_windows(size, warm_up);
    decoder->steps = size / decoder->windows;
    decoder->warm_up = ofl_min_size(warm_up, decoder->steps - 1);
    decoder->kernels = &ofl_iterative_kernels_for(level, decoder->windows)->turbo;
    memset(decoder->is_window, 0, sizeof decoder->is_window);
    memset(decoder->is_window, 0xFF, decoder->windows);

    ofl_constituent *first = &decoder->constituents[0];
    ofl_constituent *second = &decoder->constituents[1];
    for (size_t window = 0, bit = 0; window < decoder->windows; window++) {
        const size_t lane = lane_of(decoder, window);
        for (size_t step = 0; step < decoder->steps; step++, bit++) {
            first->places[bit] = (uint16_t)(step * OFL_TURBO_ROW + lane);
            second->places[sources[bit]] = first->places[bit];
        }
    }
    note_origins(size, first, second);
    note_origins(size, second, first);
}

static void interleave(const ofl_turbo_decoder *self, size_t side, const int8_t *values,
                       int8_t *restrict interleaved)
{
    const ofl_constituent *to = &self->constituents[side];
    if (self->code->permute == ofl_permute_qpp) {
        self->kernels->shuffle(self, to, values, interleaved);
        return;
    }
    const size_t windows = self->windows;
    const size_t places = self->steps * OFL_TURBO_ROW;
    for (size_t row = 0; row < places; row += OFL_TURBO_ROW) {
#pragma GCC unroll 8
        for (size_t place = row; place < row + windows; place++) {
            interleaved[place] = values[to->origins[place]];
        }
    }
}

static size_t cost_of_bit(unsigned bit, int level)
{
    return (level > 0) == (bit != 0) ? 0 : (size_t)abs(level);
}

/* The tail shifts zeros into the register, so each state has one path to the end. */
static void follow_tail(ofl_recursive_code code, const int8_t *pairs, uint8_t *costs)
{
    for (unsigned state = 0; state < 1U << code.memory; state++) {
        size_t cost = 0;
        for (size_t step = 0; step < code.memory; step++) {
            cost += cost_of_bit(ofl_branch_input(code, state >> step), pairs[2 * step]) +
                    cost_of_bit(ofl_branch_parity(code, state >> step), pairs[2 * step + 1]);
        }
        costs[state] = (uint8_t)ofl_min_size(cost, UINT8_MAX);
    }
}

/* Written so that the compiler transposes in registers. Lanes with no window get any levels. */
static void zip_group(const int8_t *restrict levels, size_t stride, size_t count,
                      int8_t (*restrict zipped)[OFL_TURBO_GROUP])
{
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 16
        for (size_t lane = 0; lane < OFL_TURBO_GROUP; lane++) {
            zipped[i][lane] = levels[lane * stride + i];
        }
    }
}

static void load(ofl_turbo_decoder *self, const int8_t *levels)
{
    ofl_constituent *first = &self->constituents[0];
    ofl_constituent *second = &self->constituents[1];
    int8_t *const streams[OFL_TURBO_STREAMS] = {first->systematic, first->parity, second->parity};
    const size_t groups = count_groups(self);
    const size_t per_window = OFL_TURBO_STREAMS * self->steps;
    int8_t zipped[OFL_TURBO_STREAMS * OFL_TURBO_MAX_STEPS][OFL_TURBO_GROUP];
    for (size_t group = 0; group < groups; group++) {
        zip_group(levels + group * per_window, groups * per_window, per_window, zipped);
        for (size_t step = 0; step < self->steps; step++) {
            for (size_t stream = 0; stream < OFL_TURBO_STREAMS; stream++) {
                memcpy(streams[stream] + step * OFL_TURBO_ROW + group * OFL_TURBO_GROUP,
                       zipped[OFL_TURBO_STREAMS * step + stream], sizeof *zipped);
            }
        }
    }
    interleave(self, 1, first->systematic, second->systematic);
    memset(second->extrinsic, 0, self->steps * OFL_TURBO_ROW * sizeof *second->extrinsic);

    const ofl_recursive_code code = self->code->constituent;
    for (size_t side = 0; side < 2; side++) {
        ofl_constituent *constituent = &self->constituents[side];
        follow_tail(code, levels + OFL_TURBO_STREAMS * self->size + side * 2 * code.memory,
                    constituent->tail);
        memset(constituent->forward, 0, sizeof constituent->forward);
        memset(constituent->backward, 0, sizeof constituent->backward);
    }
}

/* Each window's end becomes its neighbour's start. The next window lies a group further on or, from
 * the last group, a lane further on in the first. The trellis starts in state 0. */
static void hand_over_edges(const ofl_turbo_decoder *self, ofl_constituent *constituent)
{
    const size_t last = (count_groups(self) - 1) * OFL_TURBO_GROUP;
    const size_t last_window = lane_of(self, self->windows - 1);
    for (size_t state = 0; state < (size_t)1 << self->code->constituent.memory; state++) {
        uint8_t ends[OFL_TURBO_ROW];
        uint8_t *forward = constituent->forward[state];
        memcpy(ends, forward, sizeof ends);
        memcpy(forward + OFL_TURBO_GROUP, ends, OFL_TURBO_ROW - OFL_TURBO_GROUP);
        memcpy(forward + 1, ends + last, OFL_TURBO_GROUP - 1);
        forward[0] = state == 0 ? 0 : UINT8_MAX;

        uint8_t *backward = constituent->backward[state];
        memcpy(ends, backward, sizeof ends);
        memcpy(backward, ends + OFL_TURBO_GROUP, OFL_TURBO_ROW - OFL_TURBO_GROUP);
        memcpy(backward + last, ends + 1, OFL_TURBO_GROUP - 1);
        backward[last_window] = constituent->tail[state];
    }
}

static void run_constituent(ofl_turbo_decoder *self, size_t side)
{
    ofl_constituent *constituent = &self->constituents[side];
    interleave(self, side, self->constituents[1 - side].extrinsic, constituent->input);
    self->kernels->add_systematic(self, constituent);
    if (self->windows > 1) {
        self->kernels->warm_up(self, constituent);
    }
    hand_over_edges(self, constituent);
    self->kernels->bcjr(self, constituent);
}

static void read_decisions(const ofl_turbo_decoder *self, uint8_t *restrict bits)
{
    const ofl_constituent *last = &self->constituents[1];
#pragma GCC unroll 8
    for (size_t bit = 0; bit < self->size; bit++) {
        bits[bit] = last->decisions[last->places[bit]];
    }
}

/* Also leaves the decisions in the second constituent. */
static bool has_converged(ofl_turbo_decoder *self, uint8_t *bits)
{
    const bool second_agrees = self->kernels->decide(self, &self->constituents[1]);
    if (self->code->has_bch) {
        read_decisions(self, bits);
        return ofl_bch_holds(bits, self->size - OFL_BCH_CHECK_BITS);
    }
    return second_agrees && self->kernels->decide(self, &self->constituents[0]);
}

bool ofl_turbo_decode(ofl_turbo_decoder *decoder, ofl_effort effort, const int8_t *levels,
                      uint8_t *bits)
{
    load(decoder, levels);
    bool converged = false;
    for (size_t left = effort.iterations ? effort.iterations : DEFAULT_ITERATIONS;
         left > 0 && !converged; left--) {
        run_constituent(decoder, 0);
        run_constituent(decoder, 1);
        converged = (effort.stop_early || left == 1) && has_converged(decoder, bits);
    }
    read_decisions(decoder, bits);
    return converged;
}
