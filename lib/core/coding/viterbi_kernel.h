/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Add, compare and select on 64 states, written once for every width of register.
 *
 * A register is made of 16-byte lanes, and each search has a lane to itself, so nothing ever
 * crosses between lanes. Four registers hold the costs of the states in order.
 *
 * The file that includes this one has a level's operations of lanes.h, and defines:
 *
 *     load_lanes(starts)              lane i from the 16 bytes at starts[i]
 *     least_in_lane(a)                in every byte of that lane
 *     look_up(table, places)          within each lane
 *     zip_low(a, b), zip_high(a, b)   a0 b0 a1 b1 ... from that half of each lane
 *     store_equal(a, b, decisions)    a bit for each byte of four registers */
#ifndef OFL_CODING_VITERBI_KERNEL_H
#define OFL_CODING_VITERBI_KERNEL_H

#include "coding/lanes.h"
#include "coding/viterbi.h"

#include <string.h>

enum { LANES = LANES_BYTES / 16, GROUPS = OFL_SEARCHES / LANES, MOST_TABLE_STEPS = 4 };

/* The searches that share registers. A lane's table of branch costs has an entry for every label of
 * four steps with two outputs, or of two steps with three. */
typedef struct {
    uint8_lanes level_places[3]; /* per output: where each entry finds its level */
    uint8_lanes branches[MOST_TABLE_STEPS]
                        [4]; /* per step: each butterfly's entry for `a`, then for `b` */
} group_shuffles;

LANES_FUNCTION uint8_lanes entry_numbers(void)
{
    static const uint8_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load_lanes((const void *[]){numbers, numbers, numbers, numbers});
}

LANES_FUNCTION void plan_shuffles(const ofl_searches *searches, unsigned outputs, size_t group,
                                  group_shuffles *shuffles)
{
    const unsigned table_steps = 16U >> outputs;
    uint8_t labels[2][LANES_BYTES];
    uint8_t places[LANES_BYTES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t backward = (group * LANES + lane) % 2;
        for (size_t i = 0; i < 16; i++) {
            labels[0][16 * lane + i] = searches->trellises[backward]->labels[2 * i];
            labels[1][16 * lane + i] = searches->trellises[backward]->labels[2 * i + 32];
            const size_t step = i >> outputs;
            places[16 * lane + i] = (uint8_t)(outputs * (backward ? table_steps - 1 - step : step));
        }
    }
    for (unsigned output = 0; output < outputs; output++) {
        memcpy(&shuffles->level_places[output], places, sizeof places);
        shuffles->level_places[output] += (uint8_t)output;
    }
    for (unsigned step = 0; step < table_steps; step++) {
        for (size_t half = 0; half < 2; half++) {
            uint8_lanes *branches = shuffles->branches[step] + 2 * half;
            memcpy(branches, labels[half], sizeof *branches);
            branches[0] += (uint8_t)(step << outputs);
            branches[1] = branches[0] ^ (uint8_t)((1U << outputs) - 1);
        }
    }
}

LANES_FUNCTION uint8_lanes branch_costs(const ofl_searches *searches, unsigned outputs,
                                        size_t group, const group_shuffles *shuffles, size_t step)
{
    const size_t last_step = step + (16U >> outputs) - 1;
    const void *starts[LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t search = group * LANES + lane;
        starts[lane] = search % 2 == 0 ? searches->levels[search] + step * outputs
                                       : searches->levels[search] - last_step * outputs;
    }
    const uint8_lanes levels = load_lanes(starts);
    uint8_lanes table = {0};
    for (unsigned output = 0; output < outputs; output++) {
        const uint8_lanes is_one = -((entry_numbers() >> output) & 1);
        const uint8_lanes level = look_up(levels, shuffles->level_places[output]);
        table += positive_part(
            (int8_lanes)((level ^ is_one) - is_one)); /* negated where the label has a 1 */
    }
    return table;
}

/* The butterflies of viterbi_generic.c, in two halves of sixteen. */
LANES_FUNCTION void advance(uint8_lanes *costs, uint8_lanes table, const uint8_lanes *branches,
                            uint64_t *decisions)
{
    uint8_lanes next[4];
    uint8_lanes from_upper[4];
    for (size_t half = 0; half < 2; half++) {
        const uint8_lanes a = look_up(table, branches[2 * half]);
        const uint8_lanes b = look_up(table, branches[2 * half + 1]);
        const uint8_lanes upper_even = add_or_full(costs[half + 2], b);
        const uint8_lanes upper_odd = add_or_full(costs[half + 2], a);
        const uint8_lanes even = min_uint8(add_or_full(costs[half], a), upper_even);
        const uint8_lanes odd = min_uint8(add_or_full(costs[half], b), upper_odd);
        next[2 * half] = zip_low(even, odd);
        next[2 * half + 1] = zip_high(even, odd);
        from_upper[2 * half] = zip_low(upper_even, upper_odd);
        from_upper[2 * half + 1] = zip_high(upper_even, upper_odd);
    }
    store_equal(next, from_upper, decisions);
    for (size_t i = 0; i < 4; i++) {
        costs[i] = next[i];
    }
}

/* Returns the least cost that is left. */
LANES_FUNCTION uint8_lanes normalise(uint8_lanes amount, uint8_lanes *costs)
{
    for (size_t i = 0; i < 4; i++) {
        costs[i] -= amount;
    }
    return least_in_lane(min_uint8(min_uint8(costs[0], costs[1]), min_uint8(costs[2], costs[3])));
}

/* `outputs` is a constant at each call, so the loops unroll and the costs stay in registers. */
LANES_FUNCTION void run_rounds(const ofl_searches *searches, unsigned outputs,
                               uint8_lanes (*restrict costs)[4], uint64_t *restrict decisions)
{
    const size_t table_steps = 16U >> outputs;
    group_shuffles shuffles[GROUPS];
    uint8_lanes least[GROUPS] = {0};
    for (size_t group = 0; group < GROUPS; group++) {
        plan_shuffles(searches, outputs, group, &shuffles[group]);
    }
    for (size_t first = 0; first < searches->steps; first += table_steps) {
        uint8_lanes tables[GROUPS];
        for (size_t group = 0; group < GROUPS; group++) {
            if (first % OFL_ROUND_STEPS == 0) {
                least[group] = normalise(least[group], costs[group]);
            }
            tables[group] = branch_costs(searches, outputs, group, &shuffles[group], first);
        }
#pragma GCC unroll 4
        for (size_t step = 0; step < table_steps; step++) {
#pragma GCC unroll 4
            for (size_t group = 0; group < GROUPS; group++, decisions += LANES) {
                advance(costs[group], tables[group], shuffles[group].branches[step], decisions);
            }
        }
    }
}

LANES_FUNCTION void run_searches(ofl_searches *searches)
{
    uint8_lanes costs[GROUPS][4];
    for (size_t search = 0; search < OFL_SEARCHES; search++) {
        for (size_t i = 0; i < 4; i++) {
            uint8_t *lane = (uint8_t *)&costs[search / LANES][i] + 16 * (search % LANES);
            memcpy(lane, searches->costs[search] + 16 * i, 16);
        }
    }
    if (searches->trellises[0]->outputs == 2) {
        run_rounds(searches, 2, costs, searches->decisions);
    } else {
        run_rounds(searches, 3, costs, searches->decisions);
    }
    for (size_t search = 0; search < OFL_SEARCHES; search++) {
        for (size_t i = 0; i < 4; i++) {
            const uint8_t *lane = (uint8_t *)&costs[search / LANES][i] + 16 * (search % LANES);
            memcpy(searches->costs[search] + 16 * i, lane, 16);
        }
    }
}

#endif
