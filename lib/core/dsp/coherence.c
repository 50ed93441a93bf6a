/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Difference sets would be best, but none exists for the usual FFT lengths (Mohammadnia-Avval,
 * section 4.2.2). So it starts from random sets, and moves one row at a time while that helps.
 * Without those moves it is Zhang's Algorithm 1. */
#include "dsp/coherence.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/random.h"

#include <stdlib.h>

/* Bounds on the search. A trial costs as much work as the transform has bins. */
enum { TRIALS_PER_DESCENT = 2000, WORK = 1 << 23 };

typedef struct {
    size_t size, count;
    bool is_finishing;
    uint32_t *order;           /* a permutation, with the chosen first */
    ofl_complex *turns;        /* the roots of unity */
    ofl_complex *correlations; /* of two columns, by their distance */
} search;

/* The largest correlation, if one row gave way to another. Until the finish it is a smooth
 * stand-in, which has fewer traps. */
static double cost_of_move(search *self, size_t from, size_t to, bool keep)
{
    double cost = 0;
    for (size_t lag = 1; lag <= self->size / 2; lag++) {
        const ofl_complex moved = self->correlations[lag] + self->turns[to * lag % self->size] -
                                  self->turns[from * lag % self->size];
        const double fourth = (double)ofl_energy(moved) * ofl_energy(moved);
        cost = !self->is_finishing ? cost + fourth * fourth * fourth
               : fourth > cost     ? fourth
                                   : cost;
        if (keep) {
            self->correlations[lag] = moved;
        }
    }
    return cost;
}

/* Returns the coherence. */
static double correlate(search *self)
{
    float largest = 0;
    for (size_t lag = 1; lag <= self->size / 2; lag++) {
        self->correlations[lag] = 0;
        for (size_t i = 0; i < self->count; i++) {
            self->correlations[lag] += self->turns[self->order[i] * lag % self->size];
        }
        largest = fmaxf(largest, ofl_energy(self->correlations[lag]));
    }
    return sqrtf(largest) / (double)self->count;
}

static uint32_t *pick(ofl_random *random, uint32_t *items, size_t count)
{
    return items + (size_t)(ofl_random_uniform(random) * (double)count);
}

static void descend(search *self, ofl_random *random, bool is_finishing)
{
    self->is_finishing = is_finishing;
    double cost = cost_of_move(self, 0, 0, false);
    for (size_t trial = 0; trial < TRIALS_PER_DESCENT; trial++) {
        uint32_t *chosen = pick(random, self->order, self->count);
        uint32_t *other = pick(random, self->order + self->count, self->size - self->count);
        if (cost_of_move(self, *chosen, *other, false) < cost) {
            cost = cost_of_move(self, *chosen, *other, true);
            const uint32_t vacated = *chosen;
            *chosen = *other;
            *other = vacated;
        }
    }
}

static int ascending(const void *first, const void *second)
{
    return *(const int *)first - *(const int *)second;
}

static double run(search *self, uint64_t seed, int *rows)
{
    for (uint32_t row = 0; row < self->size; row++) {
        self->order[row] = row;
        self->turns[row] = (ofl_complex)cexp(2 * OFL_PI * I * row / (double)self->size);
    }
    ofl_random random = ofl_random_open(seed, 0, OFL_STREAM_PROBE);
    double best = INFINITY;
    for (size_t start = 0; start * TRIALS_PER_DESCENT * self->size <= WORK; start++) {
        ofl_random_shuffle(&random, self->order, self->size);
        correlate(self);
        descend(self, &random, false);
        descend(self, &random, true);
        const double coherence = correlate(self);
        if (coherence < best) {
            best = coherence;
            for (size_t i = 0; i < self->count; i++) {
                rows[i] = (int)self->order[i];
            }
        }
    }
    qsort(rows, self->count, sizeof *rows, ascending);
    return best;
}

ofl_status ofl_incoherent_rows(size_t size, size_t count, uint64_t seed, int *rows,
                               double *coherence)
{
    search self = {size,
                   count,
                   false,
                   ofl_allocate(size, sizeof *self.order),
                   ofl_allocate(size, sizeof *self.turns),
                   ofl_allocate(size, sizeof *self.correlations)};
    const bool allocated = self.order && self.turns && self.correlations;
    if (allocated) {
        *coherence = run(&self, seed, rows);
    }
    ofl_free(self.order);
    ofl_free(self.turns);
    ofl_free(self.correlations);
    return allocated ? OFL_OK : OFL_FAIL_MEMORY();
}
