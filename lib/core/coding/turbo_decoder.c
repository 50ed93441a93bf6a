/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/turbo_decoder.h"

#include "base/maths.h"
#include "coding/bch.h"

#include <stdlib.h>
#include <string.h>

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

/* Another slot's origins are the first one's, so many lanes further on. */
static void map_slot(ofl_turbo_decoder *self, size_t slot)
{
    const size_t shift = slot * self->windows;
    for (ofl_constituent *side = self->constituents; side < self->constituents + 2; side++) {
        for (size_t bit = 0; bit < self->size; bit++) {
            const size_t place = side->places[bit];
            side->origins[place + shift] = (uint16_t)(side->origins[place] + shift);
            side->origin_lanes[place + shift] = (uint8_t)(side->origin_lanes[place] + shift);
        }
    }
}

static void mark_edges(ofl_turbo_decoder *self)
{
    for (size_t lane = 0; lane < OFL_TURBO_ROW; lane++) {
        const size_t own = lane & (self->windows - 1);
        self->is_first_window[lane] = own == 0 ? -1 : 0;
        self->is_last_window[lane] = own == self->windows - 1 ? -1 : 0;
        self->is_first_group[lane] = own < OFL_TURBO_GROUP ? -1 : 0;
        self->is_last_group[lane] = own + OFL_TURBO_GROUP >= self->windows ? -1 : 0;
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
    decoder->level = level;
    decoder->slots =
        ofl_min_size(ofl_divide_up(ofl_vector_bytes_at(level), decoder->windows), OFL_MAX_SLOTS);
    decoder->mapped_slots = 1;
    mark_edges(decoder);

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
    const size_t lanes = self->lanes;
    const size_t places = self->steps * OFL_TURBO_ROW;
    for (size_t row = 0; row < places; row += OFL_TURBO_ROW) {
#pragma GCC unroll 8
        for (size_t place = row; place < row + lanes; place++) {
            interleaved[place] = values[to->origins[place]];
        }
    }
}

static size_t cost_of_bit(unsigned bit, int level)
{
    return (level > 0) == (bit != 0) ? 0 : (size_t)abs(level);
}

/* The tail shifts zeros into the register, so each state has one path to the end. */
static void follow_tail(ofl_recursive_code code, const int8_t *pairs, size_t lane,
                        ofl_state_costs costs)
{
    for (unsigned state = 0; state < 1U << code.memory; state++) {
        size_t cost = 0;
        for (size_t step = 0; step < code.memory; step++) {
            cost += cost_of_bit(ofl_branch_input(code, state >> step), pairs[2 * step]) +
                    cost_of_bit(ofl_branch_parity(code, state >> step), pairs[2 * step + 1]);
        }
        costs[state][lane] = (uint8_t)ofl_min_size(cost, UINT8_MAX);
    }
}

/* Written so that the compiler transposes in registers. Fewer windows than a group repeat in it. */
static void zip_group(const int8_t *restrict levels, size_t windows, size_t stride, size_t count,
                      int8_t (*restrict zipped)[OFL_TURBO_GROUP])
{
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 16
        for (size_t lane = 0; lane < OFL_TURBO_GROUP; lane++) {
            zipped[i][lane] = levels[(lane & (windows - 1)) * stride + i];
        }
    }
}

typedef int8_t group_lanes __attribute__((vector_size(OFL_TURBO_GROUP), aligned(1), may_alias));

/* Into the lanes that are `own`, of one group in each of several rows. */
static void put_rows(const void *values, size_t stride, size_t rows, group_lanes own, void *group)
{
    for (size_t row = 0; row < rows; row++) {
        group_lanes *kept = (group_lanes *)((int8_t *)group + row * OFL_TURBO_ROW);
        *kept = (*kept & ~own) | (((const group_lanes *)values)[row * stride] & own);
    }
}

static void load_group(ofl_turbo_decoder *self, size_t slot, size_t group, const int8_t *levels)
{
    ofl_constituent *first = &self->constituents[0];
    ofl_constituent *second = &self->constituents[1];
    const size_t per_window = OFL_TURBO_STREAMS * self->steps;
    int8_t zipped[OFL_TURBO_STREAMS * OFL_TURBO_MAX_STEPS][OFL_TURBO_GROUP];
    zip_group(levels + group * per_window, self->windows, count_groups(self) * per_window,
              per_window, zipped);

    const size_t own_start = slot * self->windows + group * OFL_TURBO_GROUP;
    const size_t lane = ofl_group_start(own_start);
    group_lanes own = {0};
    memset((int8_t *)&own + own_start - lane, -1, ofl_min_size(self->windows, OFL_TURBO_GROUP));
    int8_t *const streams[OFL_TURBO_STREAMS] = {first->systematic, first->parity, second->parity};
    for (size_t stream = 0; stream < OFL_TURBO_STREAMS; stream++) {
        put_rows(zipped[stream], OFL_TURBO_STREAMS, self->steps, own, streams[stream] + lane);
    }
    const group_lanes zeros = {0};
    const size_t states = (size_t)1 << self->code->constituent.memory;
    put_rows(&zeros, 0, self->steps, own, second->extrinsic + lane);
    for (ofl_constituent *side = first; side <= second; side++) {
        put_rows(&zeros, 0, states, own, (uint8_t *)side->forward + lane);
        put_rows(&zeros, 0, states, own, (uint8_t *)side->backward + lane);
    }
}

void ofl_turbo_load(ofl_turbo_decoder *decoder, size_t slot, const int8_t *levels)
{
    if (slot == decoder->mapped_slots) {
        map_slot(decoder, decoder->mapped_slots++);
    }
    for (size_t group = 0; group < count_groups(decoder); group++) {
        load_group(decoder, slot, group, levels);
    }
    const ofl_recursive_code code = decoder->code->constituent;
    for (size_t side = 0; side < 2; side++) {
        follow_tail(code, levels + OFL_TURBO_STREAMS * decoder->size + side * 2 * code.memory,
                    (slot + 1) * decoder->windows - 1, decoder->constituents[side].tail);
    }
    decoder->has_new_block = true;
}

static void run_constituent(ofl_turbo_decoder *self, size_t side)
{
    ofl_constituent *constituent = &self->constituents[side];
    interleave(self, side, self->constituents[1 - side].extrinsic, constituent->input);
    self->kernels->add_systematic(self, constituent);
    if (self->windows > 1) {
        self->kernels->warm_up(self, constituent);
    }
    self->kernels->hand_over_edges(self, constituent);
    self->kernels->bcjr(self, constituent);
}

void ofl_turbo_iterate(ofl_turbo_decoder *decoder, size_t slots)
{
    decoder->lanes = slots * decoder->windows;
    decoder->kernels = &ofl_iterative_kernels_for(decoder->level, decoder->lanes)->turbo;
    if (decoder->has_new_block) {
        interleave(decoder, 1, decoder->constituents[0].systematic,
                   decoder->constituents[1].systematic);
        decoder->has_new_block = false;
    }
    run_constituent(decoder, 0);
    run_constituent(decoder, 1);
}

void ofl_turbo_read(const ofl_turbo_decoder *decoder, size_t slot, size_t first, size_t count,
                    uint8_t *restrict bits)
{
    const ofl_constituent *last = &decoder->constituents[1];
    const uint8_t *decisions = last->decisions + slot * decoder->windows;
    const uint16_t *places = last->places + first;
#pragma GCC unroll 8
    for (size_t bit = 0; bit < count; bit++) {
        bits[bit] = decisions[places[bit]];
    }
}

/* Those of `among` in which this constituent's decisions have settled. */
static ofl_slot_set decide(ofl_turbo_decoder *self, size_t side, ofl_slot_set among)
{
    static const int8_t none[OFL_TURBO_ROW];
    int8_t unsettled[OFL_TURBO_ROW];
    self->kernels->decide(self, &self->constituents[side], unsettled);
    for (size_t slot = 0, lane = 0; lane < self->lanes; slot++, lane += self->windows) {
        among &= ~((ofl_slot_set)(memcmp(unsettled + lane, none, self->windows) != 0) << slot);
    }
    return among;
}

/* Also leaves the decisions in the second constituent. */
ofl_slot_set ofl_turbo_find_converged(ofl_turbo_decoder *decoder, ofl_slot_set among)
{
    const ofl_slot_set settled = decide(decoder, 1, among);
    if (!decoder->code->has_bch) {
        return settled ? decide(decoder, 0, settled) : 0;
    }
    ofl_slot_set converged = 0;
    for (size_t slot = 0; slot < decoder->slots; slot++) {
        if ((among >> slot) & 1U) {
            uint8_t bits[OFL_TURBO_MAX_BLOCK];
            ofl_turbo_read(decoder, slot, 0, decoder->size, bits);
            converged |= (ofl_slot_set)ofl_bch_holds(bits, decoder->size - OFL_BCH_CHECK_BITS)
                         << slot;
        }
    }
    return converged;
}
