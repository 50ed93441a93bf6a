/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "loading/greedy.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/order.h"

#include <string.h>

/* See solve_between(). */
enum { MAX_DRIFT = OFL_MAX_BITS * OFL_MAX_BITS, MAX_WINDOW = 2 * MAX_DRIFT + 1 };

enum { LEVEL_SLOTS = 16 }; /* a power of two above the highest level */

typedef struct {
    double power;
    uint32_t total_bits;
    uint16_t reached[LEVEL_SLOTS]; /* per level: carriers at it or above */
} step_state;

struct ofl_greedy {
    size_t carriers;
    ofl_orders orders;
    size_t live;
    size_t last_step;
    ofl_ranked *ranking; /* by 1 / SNR; then a sentinel that is never taken */
    step_state *steps;
    size_t steps_taken;               /* they are taken only as far as someone asks */
    double per_bit[OFL_MAX_BITS + 1]; /* the energy that each level adds */
    double increments[OFL_MAX_BITS];  /* that the next step chooses from, the cheapest first */
    uint8_t *choices;                 /* per carrier and drift; only for orders that skip */
};

ofl_status ofl_greedy_create(size_t carriers, const ofl_orders *orders, ofl_greedy **greedy)
{
    ofl_greedy *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    const bool skips = ofl_orders_highest(orders) >= orders->count;
    self->carriers = carriers;
    self->orders = *orders;
    self->ranking = ofl_allocate(carriers + 1, sizeof *self->ranking);
    self->steps = ofl_allocate(carriers * (orders->count - 1) + 1, sizeof *self->steps);
    self->choices = ofl_allocate(skips ? carriers : 0, MAX_WINDOW);
    if (!self->ranking || !self->steps || !self->choices) {
        ofl_greedy_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    *greedy = self;
    return OFL_OK;
}

void ofl_greedy_destroy(ofl_greedy *greedy)
{
    if (!greedy) {
        return;
    }
    ofl_free(greedy->ranking);
    ofl_free(greedy->steps);
    ofl_free(greedy->choices);
    ofl_free(greedy);
}

void ofl_greedy_set_energy(ofl_greedy *greedy, const double *energy)
{
    memcpy(greedy->orders.energy, energy, greedy->orders.count * sizeof *energy);
}

static void rank_carriers(ofl_greedy *self, const double *snr)
{
    self->live = 0;
    for (size_t carrier = 0; carrier < self->carriers; carrier++) {
        if (snr[carrier] > OFL_DEAD_SNR) {
            self->ranking[self->live++] = (ofl_ranked){1 / snr[carrier], carrier};
        }
    }
    ofl_rank(self->ranking, self->live);
    self->ranking[self->live].value = 1e200; /* far above 1 / OFL_DEAD_SNR, yet finite */
}

/* An increment is the cost per bit of raising a carrier to a level. The level rides in its lowest
 * four bits, where it also breaks ties. */
static double make_increment(double cost, size_t level)
{
    uint64_t word = 0;
    memcpy(&word, &cost, sizeof word);
    word = (word & ~(uint64_t)(LEVEL_SLOTS - 1)) | level;
    memcpy(&cost, &word, sizeof cost);
    return cost;
}

static size_t level_of(double increment)
{
    uint64_t word = 0;
    memcpy(&word, &increment, sizeof word);
    return word % LEVEL_SLOTS;
}

/* Drops the first of the sorted increments and inserts a new one, with no branch to mispredict. */
static inline void replace_cheapest(double *increments, double increment)
{
    for (size_t i = 0; i + 1 < OFL_MAX_BITS; i++) {
        const double next = increments[i + 1];
        increments[i] = next < increment ? next : increment;
        increment = next > increment ? next : increment;
    }
    increments[OFL_MAX_BITS - 1] = increment;
}

/* Greedy steps are optimal because a carrier's next bit never costs less than its last. Only the
 * best carrier below each level can be the cheapest, so there are never more than ten increments.
 */
void ofl_greedy_run(ofl_greedy *greedy, const double *snr)
{
    const ofl_orders *orders = &greedy->orders;
    const ofl_ranked *ranking = greedy->ranking;
    rank_carriers(greedy, snr);
    double *per_bit = greedy->per_bit;
    for (size_t level = 1; level < orders->count; level++) {
        per_bit[level] =
            fmax(per_bit[level - 1], (orders->energy[level] - orders->energy[level - 1]) /
                                         (orders->bits[level] - orders->bits[level - 1]));
    }
    for (size_t level = 1; level <= OFL_MAX_BITS; level++) {
        greedy->increments[level - 1] =
            level < orders->count ? make_increment(per_bit[level] * ranking[0].value, level)
                                  : INFINITY;
    }
    greedy->last_step = greedy->live * (orders->count - 1);
    greedy->steps[0] = (step_state){.reached = {(uint16_t)greedy->live}};
    greedy->steps_taken = 0;
}

static const step_state *state_at(ofl_greedy *greedy, size_t step)
{
    const ofl_orders *orders = &greedy->orders;
    const ofl_ranked *ranking = greedy->ranking;
    double increments[OFL_MAX_BITS]; /* a copy stays in registers */
    memcpy(increments, greedy->increments, sizeof increments);
    for (; greedy->steps_taken < step; greedy->steps_taken++) {
        step_state *below = &greedy->steps[greedy->steps_taken];
        const size_t level = level_of(increments[0]);
        const ofl_ranked *raised = &ranking[below->reached[level]];
        const double energy = orders->energy[level] - orders->energy[level - 1];
        below[1].power = below->power + energy * raised->value;
        below[1].total_bits = below->total_bits + orders->bits[level] - orders->bits[level - 1];
        for (uint16_t i = 0; i < (uint16_t)LEVEL_SLOTS; i++) {
            below[1].reached[i] = below->reached[i] + (i == (uint16_t)level);
        }
        replace_cheapest(increments,
                         make_increment(greedy->per_bit[level] * raised[1].value, level));
    }
    memcpy(greedy->increments, increments, sizeof increments);
    return &greedy->steps[step];
}

size_t ofl_greedy_live(const ofl_greedy *greedy)
{
    return greedy->live;
}

size_t ofl_greedy_carrier(const ofl_greedy *greedy, size_t rank)
{
    return greedy->ranking[rank].index;
}

double ofl_greedy_inverse_snr(const ofl_greedy *greedy, size_t rank)
{
    return greedy->ranking[rank].value;
}

size_t ofl_greedy_last_step(const ofl_greedy *greedy)
{
    return greedy->last_step;
}

size_t ofl_greedy_step_within(ofl_greedy *greedy, size_t total_bits)
{
    size_t step = ofl_min_size(total_bits, greedy->last_step); /* each step adds at least a bit */
    while (state_at(greedy, step)->total_bits > total_bits) {
        step--;
    }
    return step;
}

ofl_allocation ofl_greedy_at_step(ofl_greedy *greedy, size_t step)
{
    const step_state *state = state_at(greedy, step);
    ofl_allocation allocation = {.total_bits = state->total_bits, .power = state->power};
    size_t above = 0;
    for (size_t level = greedy->orders.count; level-- > 0;) {
        allocation.carriers_by_order[greedy->orders.bits[level]] = state->reached[level] - above;
        above = state->reached[level];
    }
    return allocation;
}

static int bits_at_rank(const ofl_greedy *self, const step_state *state, size_t rank)
{
    size_t level = self->orders.count - 1;
    while (rank >= state->reached[level]) {
        level--;
    }
    return self->orders.bits[level];
}

/* Orders that skip, such as {0, 1, 2, 4, 6}, leave totals between the steps. There, no subset of
 * the optimum's changes from the step below can sum to zero, or undoing it would cost nothing. So
 * the changes are few, their running sum stays within highest^2, and dynamic programming over that
 * drift finds them. */
static ofl_status solve_between(ofl_greedy *self, const step_state *below, size_t total_bits,
                                ofl_allocation *allocation)
{
    const ofl_orders *orders = &self->orders;
    const int centre = (int)(ofl_orders_highest(orders) * ofl_orders_highest(orders));
    const int window = 2 * centre + 1;
    double power[MAX_WINDOW];
    double next[MAX_WINDOW];
    for (int drift = 0; drift < MAX_WINDOW; drift++) {
        power[drift] = next[drift] = drift == centre ? 0 : INFINITY;
    }
    for (size_t rank = 0; rank < self->live; rank++) {
        const int greedy = bits_at_rank(self, below, rank);
        for (int drift = 0; drift < window; drift++) {
            next[drift] = INFINITY;
            for (size_t level = 0; level < orders->count; level++) {
                const int before = drift - (orders->bits[level] - greedy);
                const double cost = orders->energy[level] * self->ranking[rank].value;
                if (before >= 0 && before < window && power[before] + cost < next[drift]) {
                    next[drift] = power[before] + cost;
                    self->choices[rank * MAX_WINDOW + (size_t)drift] = orders->bits[level];
                }
            }
        }
        memcpy(power, next, sizeof power);
    }
    int drift = centre + (int)(total_bits - below->total_bits);
    if (isinf(power[drift])) {
        return ofl_orders_fail_sum(orders, total_bits);
    }
    *allocation = (ofl_allocation){.total_bits = total_bits, .power = power[drift]};
    for (size_t rank = self->live; rank-- > 0;) {
        const int bits = self->choices[rank * MAX_WINDOW + (size_t)drift];
        allocation->carriers_by_order[bits]++;
        drift -= bits - bits_at_rank(self, below, rank);
    }
    return OFL_OK;
}

ofl_status ofl_greedy_solve(ofl_greedy *greedy, size_t total_bits, ofl_allocation *allocation)
{
    OFL_TRY(ofl_orders_check_room(&greedy->orders, greedy->carriers, greedy->live, total_bits));
    const size_t step = ofl_greedy_step_within(greedy, total_bits);
    if (greedy->steps[step].total_bits < total_bits) {
        return solve_between(greedy, &greedy->steps[step], total_bits, allocation);
    }
    *allocation = ofl_greedy_at_step(greedy, step);
    return OFL_OK;
}

void ofl_greedy_assign(const ofl_greedy *greedy, const ofl_allocation *allocation,
                       double separation, uint8_t *bits, float *power)
{
    memset(bits, 0, greedy->carriers * sizeof *bits);
    memset(power, 0, greedy->carriers * sizeof *power);
    const ofl_ranked *next = greedy->ranking;
    for (size_t level = greedy->orders.count - 1; level > 0; level--) {
        const uint8_t order = greedy->orders.bits[level];
        for (size_t i = 0; i < allocation->carriers_by_order[order]; i++, next++) {
            bits[next->index] = order;
            power[next->index] = (float)(separation * greedy->orders.energy[level] * next->value);
        }
    }
}
