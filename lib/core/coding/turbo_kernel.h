/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Max-log BCJR on 8 bits, with a window of the trellis in each lane. See lanes.h.
 *
 * A path costs the magnitudes of the LLRs that it contradicts, which is its negative log likelihood
 * but for a constant. So likely paths cost little, and only hopeless ones saturate. */
#ifndef OFL_CODING_TURBO_KERNEL_H
#define OFL_CODING_TURBO_KERNEL_H

#include "coding/lanes.h"
#include "coding/turbo_decoder.h"

/* The best path seldom contradicts a strong LLR, so its cost grows slowly. */
enum { STEPS_PER_NORMALISATION = 8 };

/* The code is a constant at each call. Unrolled, its trellis becomes the wiring of registers. */
#define EACH_STATE(count)                                                                          \
    _Pragma("GCC unroll 16") for (unsigned state = 0; state < (count); state++)

/* Each level defines shuffle_groups(values, origins, lanes) as values[origins[lane]], where all
 * origins lie in one row, and those of a group in one group. `lanes` are their places within the
 * row. */
LANES_KERNEL void shuffle(const ofl_turbo_decoder *decoder, const ofl_constituent *side,
                          const int8_t *values, int8_t *restrict interleaved)
{
    for (size_t lane = 0; lane < decoder->lanes; lane += LANES_BYTES) {
        const size_t places = decoder->steps * OFL_TURBO_ROW;
        for (size_t place = lane; place < places; place += OFL_TURBO_ROW) {
            store_int8(interleaved + place,
                       shuffle_groups(values, side->origins + place, side->origin_lanes + place));
        }
    }
}

/* Max-log overstates what it knows. Passing on 3/4 wins back most of the loss. */
LANES_FUNCTION int8_lanes prior_from(int8_lanes extrinsic)
{
    const uint8_lanes size = magnitude(extrinsic);
    return with_sign(size - ((size + 2) >> 2), extrinsic);
}

LANES_KERNEL void add_systematic(const ofl_turbo_decoder *decoder, ofl_constituent *side)
{
    for (size_t lane = 0; lane < decoder->lanes; lane += LANES_BYTES) {
        const size_t places = decoder->steps * OFL_TURBO_ROW;
        for (size_t place = lane; place < places; place += OFL_TURBO_ROW) {
            store_int8(side->input + place,
                       add_saturating(load_int8(side->systematic + place),
                                      prior_from(load_int8(side->input + place))));
        }
    }
}

/* What it costs to take a bit for 0, and for 1. */
typedef struct {
    uint8_lanes of[2];
} bit_costs;

LANES_FUNCTION bit_costs costs_at(const int8_t *levels, size_t place)
{
    const int8_lanes level = load_int8(levels + place);
    return (bit_costs){{positive_part(level), positive_part(level) - (uint8_lanes)level}};
}

LANES_FUNCTION void normalise(ofl_recursive_code code, uint8_lanes *costs)
{
    const unsigned states = 1U << code.memory;
    uint8_lanes least[2] = {costs[0], costs[1]}; /* two chains, which run side by side */
    EACH_STATE(states)
    {
        least[state % 2] = min_uint8(least[state % 2], costs[state]);
    }
    EACH_STATE(states)
    {
        costs[state] -= min_uint8(least[0], least[1]);
    }
}

/* Add, compare and select: moves the states' costs over one step. */
LANES_FUNCTION void advance(ofl_recursive_code code, bool forward, size_t step, bit_costs input,
                            bit_costs parity, uint8_lanes *costs)
{
    const uint8_lanes branches[2][2] = {{input.of[0] + parity.of[0], input.of[0] + parity.of[1]},
                                        {input.of[1] + parity.of[0], input.of[1] + parity.of[1]}};
    const unsigned states = 1U << code.memory;
    uint8_lanes next[OFL_TURBO_MAX_STATES];
    EACH_STATE(states)
    {
        const unsigned a = forward ? 2 * state : state;
        const unsigned b = forward ? 2 * state + 1 : state + states;
        next[state] =
            min_uint8(add_or_full(costs[forward ? a % states : a / 2],
                                  branches[ofl_branch_input(code, a)][ofl_branch_parity(code, a)]),
                      add_or_full(costs[forward ? b % states : b / 2],
                                  branches[ofl_branch_input(code, b)][ofl_branch_parity(code, b)]));
    }
    EACH_STATE(states)
    {
        costs[state] = next[state];
    }
    if (step % STEPS_PER_NORMALISATION == 0) {
        normalise(code, costs);
    }
}

LANES_FUNCTION void advance_at(ofl_recursive_code code, bool forward, const ofl_constituent *side,
                               size_t step, size_t lane, uint8_lanes *costs)
{
    const size_t place = step * OFL_TURBO_ROW + lane;
    advance(code, forward, step, costs_at(side->input, place), costs_at(side->parity, place),
            costs);
}

/* The best path with a 0 here against the best with a 1, leaving out this step's own input. */
LANES_FUNCTION int8_lanes find_extrinsic(ofl_recursive_code code, const uint8_t *before,
                                         bit_costs parity, const uint8_lanes *after)
{
    const unsigned states = 1U << code.memory;
    uint8_lanes best[2][2] = {0}; /* by the branch's input and parity */
    bool found[2][2] = {0};
    EACH_STATE(states)
    {
#pragma GCC unroll 2
        for (unsigned newest = 0; newest < 2; newest++) {
            const unsigned branch = (newest << code.memory) | state;
            const unsigned bit = ofl_branch_input(code, branch);
            const unsigned check = ofl_branch_parity(code, branch);
            const uint8_lanes path =
                add_or_full(load_uint8(before + (size_t)state * LANES_BYTES), after[branch / 2]);
            best[bit][check] = found[bit][check] ? min_uint8(best[bit][check], path) : path;
            found[bit][check] = true;
        }
    }
    int8_lanes of_bit[2]; /* less 128, since only signed bytes have a difference that saturates */
    for (size_t bit = 0; bit < 2; bit++) {
        of_bit[bit] = (int8_lanes)min_uint8(add_or_full(best[bit][0], parity.of[0]),
                                            add_or_full(best[bit][1], parity.of[1])) ^
                      INT8_MIN;
    }
    return subtract_saturating(of_bit[0], of_bit[1]);
}

LANES_FUNCTION void load_costs(ofl_recursive_code code, const void *from, size_t stride,
                               uint8_lanes *costs)
{
    const unsigned states = 1U << code.memory;
    EACH_STATE(states)
    {
        costs[state] = load_uint8((const uint8_t *)from + state * stride);
    }
}

LANES_FUNCTION void store_costs(ofl_recursive_code code, void *to, size_t stride,
                                const uint8_lanes *costs)
{
    const unsigned states = 1U << code.memory;
    EACH_STATE(states)
    {
        store_uint8((uint8_t *)to + state * stride, costs[state]);
    }
}

LANES_FUNCTION void warm_up_lanes(ofl_recursive_code code, ofl_turbo_decoder *decoder,
                                  ofl_constituent *side, size_t lane)
{
    const size_t steps = decoder->steps;
    uint8_t *forward = (uint8_t *)side->forward + lane;
    uint8_t *backward = (uint8_t *)side->backward + lane;
    uint8_lanes costs[OFL_TURBO_MAX_STATES];
    load_costs(code, forward, OFL_TURBO_ROW, costs);
    for (size_t step = steps - decoder->warm_up; step < steps; step++) {
        advance_at(code, true, side, step, lane, costs);
    }
    store_costs(code, ofl_turbo_ends(decoder, true) + lane, OFL_TURBO_ROW, costs);
    load_costs(code, backward, OFL_TURBO_ROW, costs);
    for (size_t step = decoder->warm_up; step-- > 0;) {
        advance_at(code, false, side, step, lane, costs);
    }
    store_costs(code, ofl_turbo_ends(decoder, false) + lane, OFL_TURBO_ROW, costs);
}

LANES_FUNCTION void bcjr_lanes(ofl_recursive_code code, ofl_turbo_decoder *decoder,
                               ofl_constituent *side, size_t lane)
{
    const size_t steps = decoder->steps;
    const size_t warm_up = decoder->warm_up;
    const size_t stride = (size_t)LANES_BYTES << code.memory;
    uint8_t *history = decoder->history;
    uint8_t *forward = (uint8_t *)side->forward + lane;
    uint8_t *backward = (uint8_t *)side->backward + lane;
    uint8_lanes costs[OFL_TURBO_MAX_STATES];
    load_costs(code, forward, OFL_TURBO_ROW, costs);
    for (size_t step = 0; step < steps; step++) {
        store_costs(code, history + step * stride, LANES_BYTES, costs);
        advance_at(code, true, side, step, lane, costs);
    }
    load_costs(code, history + (steps - warm_up) * stride, LANES_BYTES, costs);
    store_costs(code, forward, OFL_TURBO_ROW, costs);

    load_costs(code, backward, OFL_TURBO_ROW, costs);
    for (size_t step = steps; step-- > 0;) {
        const size_t place = step * OFL_TURBO_ROW + lane;
        const bit_costs parity = costs_at(side->parity, place);
        store_int8(side->extrinsic + place,
                   find_extrinsic(code, history + step * stride, parity, costs));
        advance(code, false, step, costs_at(side->input, place), parity, costs);
        if (step == warm_up) {
            store_costs(code, backward, OFL_TURBO_ROW, costs);
        }
    }
}

LANES_FUNCTION uint8_lanes choose(const int8_t *mask, uint8_lanes a, uint8_lanes b)
{
    return b ^ ((a ^ b) & (uint8_lanes)load_int8(mask));
}

/* The next window lies a group further on or, from the last group, a lane further on in the first.
 * The trellis starts in state 0. What is read from beyond a slot is never chosen. */
LANES_KERNEL void hand_over_edges(ofl_turbo_decoder *decoder, ofl_constituent *side)
{
    const size_t states = (size_t)1 << decoder->code->constituent.memory;
    const size_t last_group = ofl_group_start(decoder->windows - 1);
    const size_t lanes = decoder->lanes;
    for (size_t state = 0; state < states; state++) {
        for (size_t lane = 0; lane < lanes; lane += LANES_BYTES) {
            const uint8_t *end = ofl_turbo_ends(decoder, true) + state * OFL_TURBO_ROW + lane;
            const uint8_lanes before =
                choose(decoder->is_first_group + lane, load_uint8(end + last_group - 1),
                       load_uint8(end - OFL_TURBO_GROUP));
            store_uint8(side->forward[state] + lane,
                        choose(decoder->is_first_window + lane,
                               all_lanes(state == 0 ? 0 : UINT8_MAX), before));

            end = ofl_turbo_ends(decoder, false) + state * OFL_TURBO_ROW + lane;
            const uint8_lanes after =
                choose(decoder->is_last_group + lane, load_uint8(end - last_group + 1),
                       load_uint8(end + OFL_TURBO_GROUP));
            store_uint8(side->backward[state] + lane,
                        choose(decoder->is_last_window + lane, load_uint8(side->tail[state] + lane),
                               after));
        }
    }
}

#define FOR_EACH_VECTOR_WITH_CONSTANT_CODE(function, decoder, side)                                \
    for (size_t lane = 0; lane < (decoder)->lanes; lane += LANES_BYTES) {                          \
        if ((decoder)->code->constituent.memory == 2) {                                            \
            function((ofl_recursive_code)OFL_RECURSIVE_4_STATES, decoder, side, lane);             \
        } else if ((decoder)->code->constituent.memory == 3) {                                     \
            function((ofl_recursive_code)OFL_RECURSIVE_8_STATES, decoder, side, lane);             \
        } else {                                                                                   \
            function((ofl_recursive_code)OFL_RECURSIVE_16_STATES, decoder, side, lane);            \
        }                                                                                          \
    }

LANES_KERNEL void warm_up_edges(ofl_turbo_decoder *decoder, ofl_constituent *side){
    FOR_EACH_VECTOR_WITH_CONSTANT_CODE(warm_up_lanes, decoder, side)}

LANES_KERNEL void bcjr(ofl_turbo_decoder *decoder, ofl_constituent *side){
    FOR_EACH_VECTOR_WITH_CONSTANT_CODE(bcjr_lanes, decoder, side)}

LANES_KERNEL void decide(const ofl_turbo_decoder *decoder, ofl_constituent *side, int8_t *unsettled)
{
    const size_t places = decoder->steps * OFL_TURBO_ROW;
    for (size_t lane = 0; lane < decoder->lanes; lane += LANES_BYTES) {
        int8_lanes in_doubt = {0};
        for (size_t place = lane; place < places; place += OFL_TURBO_ROW) {
            const int8_lanes input = load_int8(side->input + place);
            const int8_lanes posterior = add_saturating(input, load_int8(side->extrinsic + place));
            store_uint8(side->decisions + place, (uint8_lanes)(posterior > 0) & 1);
            in_doubt |= ((posterior > 0) ^ (input > 0)) | (posterior == 0);
        }
        store_int8(unsettled + lane, in_doubt);
    }
}

/* clang-format off */
#define TURBO_KERNELS {shuffle, add_systematic, warm_up_edges, hand_over_edges, bcjr, decide}
/* clang-format on */

#endif
