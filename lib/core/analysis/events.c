/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The coded bits lie in `step` rows, bit b in row b % step, so that one wrong bit of an error
 * vector is a contiguous run over the starts, and the compiler can take several starts at once. */
#include "analysis/events.h"

#include "base/error.h"
#include "base/maths.h"
#include "waveform/plan.h"

#include <string.h>

enum { RUN = 16 }; /* starts at a time */

typedef struct {
    double bit_errors[OFL_MAX_PERIOD][RUN];
    double events[OFL_MAX_PERIOD][RUN];
    double chernoff_events[RUN], chernoff_bit_errors[RUN];
} run_sums;

/* Where in the rows each of the first `span` coded bits is. */
static uint32_t *row_places(const ofl_events *self)
{
    return (uint32_t *)((double *)self->rows.data + 2 * self->step * self->row_length);
}

ofl_status ofl_events_prepare(ofl_events *events, const ofl_plan *plan, const double *snr)
{
    ofl_events *self = events;
    OFL_TRY(ofl_simd_choose(&self->level));
    OFL_TRY(ofl_error_vectors_of(plan->code, &self->list));
    self->coded_bits = plan->coded_bits;
    self->step = ofl_common_divisor(plan->coded_bits, self->list->pattern_bits);
    self->starts = plan->coded_bits / self->step;
    self->row_length = self->starts + self->list->span / self->step + RUN;
    const size_t indexed = self->list->span + plan->coded_bits;
    OFL_TRY(ofl_buffer_reserve(&self->rows, 2 * self->step * self->row_length + indexed,
                               sizeof(double)));
    OFL_TRY(ofl_buffer_reserve(&self->place_buffer, plan->coded_bits, sizeof(ofl_reliability)));
    for (size_t bit = 0; bit < indexed; bit++) {
        row_places(self)[bit] = (uint32_t)(bit % self->step * self->row_length + bit / self->step);
    }
    ofl_place_reliability(plan, snr, self->place_buffer.data);
    self->places = self->place_buffer.data;
    return OFL_OK;
}

void ofl_events_release(ofl_events *events)
{
    ofl_buffer_release(&events->place_buffer);
    ofl_buffer_release(&events->rows);
    ofl_buffer_release(&events->bounds_in_order);
    ofl_buffer_release(&events->pairs);
    ofl_buffer_release(&events->pair_rows);
    ofl_buffer_release(&events->pairs_at_gap);
}

/* Corrections lie like the coded bits, once for each gap between a pair's two bits, but only for
 * the bits that one run reaches: the bounds, and then the exponents. */
static size_t run_reach(const ofl_events *self)
{
    return self->list->span / self->step + RUN + 1;
}

static ofl_status prepare_pairs(ofl_events *self, const ofl_plan *plan, const double *snr)
{
    const size_t gaps = self->list->span;
    const size_t per_gap = self->step * run_reach(self);
    OFL_TRY(ofl_buffer_reserve(&self->pairs, OFL_MAX_PAIRS_PER_BIT * plan->coded_bits,
                               sizeof(ofl_place_pair)));
    OFL_TRY(ofl_buffer_reserve(&self->pair_rows, 2 * gaps * per_gap, sizeof(double)));
    OFL_TRY(ofl_buffer_reserve(&self->pairs_at_gap, gaps, sizeof(bool)));
    self->pair_count = ofl_pair_corrections(plan, snr, self->places, self->pairs.data);
    return OFL_OK;
}

static void place_pair(ofl_events *self, size_t bit, size_t gap, ofl_reliability correction)
{
    const size_t reach = run_reach(self);
    const size_t per_gap = self->step * reach;
    double *bounds = (double *)self->pair_rows.data + 2 * gap * per_gap;
    double *exponents = bounds + per_gap;
    bool *in_use = (bool *)self->pairs_at_gap.data + gap;
    for (size_t i = 0; i < per_gap && !*in_use; i++) {
        bounds[i] = 1;
        exponents[i] = 0;
    }
    *in_use = true;
    for (; bit < per_gap; bit += self->coded_bits) {
        bounds[bit % self->step * reach + bit / self->step] = correction.bound;
        exponents[bit % self->step * reach + bit / self->step] = correction.exponent;
    }
}

static void place_pairs(ofl_events *self, const uint32_t *sources, size_t first_start)
{
    const ofl_place_pair *pairs = self->pairs.data;
    const size_t first_bit = first_start * self->step;
    memset(self->pairs_at_gap.data, 0, self->list->span * sizeof(bool));
    for (size_t i = 0; i < self->pair_count; i++) {
        const size_t a = sources[pairs[i].places[0]];
        const size_t b = sources[pairs[i].places[1]];
        const size_t gap = a < b ? b - a : a - b;
        const size_t earlier = ofl_min_size(a, b);
        const size_t bit = earlier - first_bit + (earlier < first_bit ? self->coded_bits : 0);
        if (gap < self->list->span && bit < self->step * run_reach(self)) {
            place_pair(self, bit, gap, pairs[i].correction);
        }
    }
}

static void deinterleave_places(ofl_events *self, const uint32_t *sources)
{
    double *bounds = self->rows.data;
    double *exponents = bounds + self->step * self->row_length;
    const uint32_t *row_place = row_places(self);
    for (size_t place = 0; place < self->coded_bits; place++) {
        bounds[row_place[sources[place]]] = self->places[place].bound;
        exponents[row_place[sources[place]]] = self->places[place].exponent;
    }
    for (size_t row = 0; row < 2 * self->step; row++) {
        double *values = bounds + row * self->row_length;
        for (size_t i = self->starts; i < self->row_length; i++) {
            values[i] = values[i - self->starts];
        }
    }
}

/* Q(x) over its Chernoff bound exp(-x^2 / 2), to 0.3%: Borjesson and Sundberg's approximation. */
static inline float tail_over_bound(float exponent)
{
    const float x = sqrtf(2 * exponent);
    return 0.39894228F / (0.661F * x + 0.339F * sqrtf(2 * exponent + 5.510F));
}

typedef struct {
    double bound[RUN], exponent[RUN];
} run_events;

OFL_INLINE void add_wrong_bit(run_events *restrict run, const double *bounds,
                              const double *exponents)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < RUN; i++) {
        run->bound[i] *= bounds[i];
        run->exponent[i] += exponents[i];
    }
}

OFL_INLINE void correct_for_pairs(const ofl_events *self, const ofl_error_vector *vector,
                                  run_events *restrict run)
{
    const bool *pairs_at_gap = self->pairs_at_gap.data;
    const size_t reach = run_reach(self);
    const size_t per_gap = self->step * reach;
    for (size_t earlier = 0; earlier + 1 < vector->weight; earlier++) {
        const uint32_t bit = vector->wrong_bits[earlier];
        for (size_t later = earlier + 1; later < vector->weight; later++) {
            const size_t gap = vector->wrong_bits[later] - bit;
            if (pairs_at_gap[gap]) {
                const double *bounds = (const double *)self->pair_rows.data + 2 * gap * per_gap +
                                       bit % (uint32_t)self->step * reach +
                                       bit / (uint32_t)self->step;
                add_wrong_bit(run, bounds, bounds + per_gap);
            }
        }
    }
}

OFL_INLINE void sum_run(const ofl_events *self, size_t first, ofl_event_query query,
                        run_sums *restrict sums)
{
    const double *bounds = (const double *)self->rows.data + first;
    const double *exponents = bounds + self->step * self->row_length;
    const uint32_t *row_place = row_places(self);
    const size_t count = query.dominant_only ? self->list->dominant_count : self->list->count;
    for (size_t index = 0; index < count; index++) {
        const ofl_error_vector *vector = &self->list->vectors[index];
        run_events run;
        for (size_t i = 0; i < RUN; i++) {
            run.bound[i] = 1;
            run.exponent[i] = 0;
        }
        for (size_t wrong = 0; wrong < vector->weight; wrong++) {
            const size_t offset = row_place[vector->wrong_bits[wrong]];
            add_wrong_bit(&run, bounds + offset, exponents + offset);
        }
        for (size_t i = 0; i < RUN; i++) {
            sums->chernoff_events[i] += run.bound[i];
            sums->chernoff_bit_errors[i] += vector->information_weight * run.bound[i];
        }
        if (query.paired) {
            correct_for_pairs(self, vector, &run);
        }
        double pairwise[RUN];
        for (size_t i = 0; i < RUN; i++) {
            /* Fits a float. */
            const double exponent = run.exponent[i] < 1e30 ? run.exponent[i] : 1e30;
            pairwise[i] = run.bound[i] * tail_over_bound((float)exponent);
            sums->events[vector->phase][i] += pairwise[i];
            sums->bit_errors[vector->phase][i] += vector->information_weight * pairwise[i];
        }
        for (size_t i = 0; query.terms && i < RUN && first + i < self->starts; i++) {
            query.terms[index * self->starts + first + i] =
                vector->information_weight * pairwise[i];
        }
    }
}

OFL_AT_EACH_LEVEL(sum_run,
                  (const ofl_events *self, size_t first, ofl_event_query query, run_sums *sums),
                  (self, first, query, sums));

ofl_prediction ofl_events_sum(ofl_events *events, const uint32_t *sources, ofl_event_query query)
{
    const ofl_error_vectors *list = events->list;
    const double share = 1 / (double)(events->starts * list->phases);
    const double cap = query.capped ? 0.5 : INFINITY;
    ofl_prediction total = {0};
    events->listed = (ofl_event_sum){0};
    deinterleave_places(events, sources);
    for (size_t first = 0; first < events->starts; first += RUN) {
        if (query.paired) {
            place_pairs(events, sources, first);
        }
        run_sums sums;
        memset(sums.bit_errors, 0, list->phases * sizeof sums.bit_errors[0]);
        memset(sums.events, 0, list->phases * sizeof sums.events[0]);
        memset(sums.chernoff_events, 0, sizeof sums.chernoff_events);
        memset(sums.chernoff_bit_errors, 0, sizeof sums.chernoff_bit_errors);
        sum_run_at[events->level](events, first, query, &sums);
        for (size_t i = 0; i < RUN && first + i < events->starts; i++) {
            events->listed.events += sums.chernoff_events[i];
            events->listed.bit_errors += sums.chernoff_bit_errors[i];
            for (size_t phase = 0; phase < list->phases; phase++) {
                total.ber += share * fmin(sums.bit_errors[phase][i], cap);
                total.event_rate += share * fmin(sums.events[phase][i], cap);
            }
        }
        if (query.give_up_ber > 0 && total.ber > query.give_up_ber) {
            break;
        }
    }
    return total;
}

/* A heavy event whose wrong bits all lie in a fade can outweigh the whole list. The transfer
 * function says by what factor the list falls short. Where errors are frequent, though, it counts
 * each many times over and then diverges, so it may add only a half, and `extra_ber`. */
static void add_unlisted(ofl_events *self, const uint32_t *sources, double extra_ber,
                         ofl_prediction *prediction)
{
    const ofl_error_vectors *list = self->list;
    if (list->trellis.states == 1 || !(prediction->ber > 1e-100)) {
        return;
    }
    double *bounds = self->bounds_in_order.data;
    for (size_t place = 0; place < self->coded_bits; place++) {
        bounds[sources[place]] = self->places[place].bound;
    }
    const double most = 1.5 + extra_ber / prediction->ber;
    const ofl_event_sum all =
        ofl_transfer_sum(&list->trellis, bounds, self->coded_bits, self->starts * list->phases);
    prediction->ber *= fmin(all.bit_errors / self->listed.bit_errors, most);
    prediction->event_rate *= fmin(all.events / self->listed.events, most);
}

static ofl_status predict(ofl_events *events, const ofl_plan *plan, const double *snr,
                          double extra_ber, ofl_prediction *prediction)
{
    OFL_TRY(ofl_events_prepare(events, plan, snr));
    OFL_TRY(prepare_pairs(events, plan, snr));
    OFL_TRY(ofl_buffer_reserve(&events->bounds_in_order, plan->coded_bits, sizeof(double)));
    const ofl_event_query query = {.capped = true, .paired = events->pair_count > 0};
    *prediction = ofl_events_sum(events, plan->sources, query);
    add_unlisted(events, plan->sources, extra_ber, prediction);
    return OFL_OK;
}

ofl_status ofl_events_predict(ofl_events *events, const ofl_plan *plan, const double *snr,
                              ofl_prediction *prediction)
{
    /* Up to about this BER, the transfer function is trusted in full. */
    return predict(events, plan, snr, 2e-4, prediction);
}

ofl_status ofl_events_predict_frequent(ofl_events *events, const ofl_plan *plan, const double *snr,
                                       ofl_prediction *prediction)
{
    return predict(events, plan, snr, 0, prediction);
}
