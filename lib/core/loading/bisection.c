/* SPDX-License-Identifier: GPL-3.0-or-later */
/* At the least total power, every carrier sits where its curve of power against rate has one and
 * the same slope (Petermann et al., eq. 14). Bisection finds the slope that meets the budget. The
 * powers are then scaled to a mean of 1. */
#include "loading/bisection.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "coding/code.h"
#include "loading/algorithm.h"
#include "loading/bisection_modes.h"

#include <string.h>

/* By rising rate. */
static const char *const mode_codes[OFL_MODE_CODES] = {"conv-k3-1/4", "conv-k3-1/3", "conv-k3-1/2",
                                                       "conv-k3-2/3", "conv-k3-3/4", "none"};

enum { SWING = 2 * OFL_MAX_BITS, SUMS = 2 * SWING + 1 }; /* see make_exact() */

struct ofl_bisection {
    size_t carriers;
    ofl_orders orders;
    double target_ber;
    ofl_mode_table of_code[OFL_MAX_CODES]; /* each is filled on first use */
    ofl_mode_table of_all_codes;           /* their hull; empty until a code is picked */
    ofl_mode *first_step, *chosen;         /* per carrier */
    uint8_t *choices;                      /* per carrier and sum */
};

ofl_status ofl_bisection_create(size_t carriers, const ofl_orders *orders, double target_ber,
                                ofl_bisection **bisection)
{
    ofl_bisection *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->carriers = carriers;
    self->orders = *orders;
    self->target_ber = target_ber;
    self->first_step = ofl_allocate(carriers, sizeof *self->first_step);
    self->chosen = ofl_allocate(carriers, sizeof *self->chosen);
    self->choices = ofl_allocate(carriers, SUMS);
    if (!self->first_step || !self->chosen || !self->choices) {
        ofl_bisection_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    *bisection = self;
    return OFL_OK;
}

void ofl_bisection_destroy(ofl_bisection *bisection)
{
    if (bisection) {
        ofl_free(bisection->first_step);
        ofl_free(bisection->chosen);
        ofl_free(bisection->choices);
        ofl_free(bisection);
    }
}

/* The last mode whose extra rate costs at most `slope` in power per bit. */
static const ofl_mode *mode_at(const ofl_mode_table *hull, double snr, double slope)
{
    const ofl_mode *mode = hull->modes;
    while (snr > OFL_DEAD_SNR && mode + 1 < hull->modes + hull->count &&
           mode[1].snr - mode->snr <= slope * snr * (mode[1].rate - mode->rate)) {
        mode++;
    }
    return mode;
}

/* Comes as near to the budget as it can from below, and returns the slope. */
static double bisect(const ofl_mode_table *hull, const double *snr, size_t carriers, double budget,
                     ofl_mode *chosen)
{
    /* Wide enough for any SNR, while the product of the two is still finite. */
    double low = 1e-150;
    double high = 1e150;
    double spent = 0;
    while (high > low * (1 + 1e-9) && spent < budget) {
        const double slope = sqrt(low * high);
        double rate = 0;
        for (size_t i = 0; i < carriers; i++) {
            rate += mode_at(hull, snr[i], slope)->rate;
        }
        if (rate > budget) {
            high = slope;
        } else {
            low = slope;
            spent = rate;
        }
    }
    /* Equal carriers all step at one slope. As many go up as the budget has room for. */
    for (size_t i = 0; i < carriers; i++) {
        chosen[i] = *mode_at(hull, snr[i], low);
        const ofl_mode *raised = mode_at(hull, snr[i], high);
        if (spent + raised->rate - chosen[i].rate <= budget) {
            spent += raised->rate - chosen[i].rate;
            chosen[i] = *raised;
        }
    }
    return low;
}

/* The hull skips orders, so a few bits may be missing. Dynamic programming finds the cheapest
 * changes that add up to them, among those whose running sum stays within SWING. A change costs the
 * power that it takes, less the worth of its bits at the slope; that sum loses no digits. */
static bool make_exact(ofl_bisection *self, const ofl_mode_table *table, const double *snr,
                       double slope, long missing)
{
    double costs[SUMS];
    double next[SUMS];
    for (long sum = 0; sum < SUMS; sum++) {
        costs[sum] = sum == SWING ? 0 : INFINITY;
    }
    for (size_t i = 0; i < self->carriers; i++) {
        const ofl_mode *now = &self->chosen[i];
        for (long sum = 0; sum < SUMS; sum++) {
            next[sum] = INFINITY;
        }
        for (size_t level = 0; level < (snr[i] > OFL_DEAD_SNR ? table->count : 1); level++) {
            const long change = (long)table->modes[level].bits - now->bits;
            const double cost = change == 0 ? 0
                                            : (table->modes[level].snr - now->snr) / snr[i] -
                                                  slope * (double)change;
            for (long sum = change > 0 ? change : 0; sum < SUMS && sum - change < SUMS; sum++) {
                if (costs[sum - change] + cost < next[sum]) {
                    next[sum] = costs[sum - change] + cost;
                    self->choices[i * SUMS + sum] = (uint8_t)level;
                }
            }
        }
        memcpy(costs, next, sizeof costs);
    }
    long sum = SWING + missing;
    if (sum >= SUMS || isinf(costs[sum])) {
        return false;
    }
    for (size_t i = self->carriers; i-- > 0;) {
        const ofl_mode *mode = &table->modes[self->choices[i * SUMS + sum]];
        sum -= (long)mode->bits - self->chosen[i].bits;
        self->chosen[i] = *mode;
    }
    return true;
}

static void write_loading(const ofl_loading_task *task, const ofl_mode *chosen, ofl_loading *result)
{
    for (size_t i = 0; i < task->carriers; i++) {
        result->bits[i] = chosen[i].bits;
        task->scratch[i] = chosen[i].bits > 0 ? chosen[i].snr / task->snr[i] : 0;
    }
    ofl_finish_loading(task, task->scratch, result);
}

/* Places the task's coded bits, with the SNRs that `code` needs. */
static ofl_status load_for(const ofl_code *code, const ofl_loading_task *task, ofl_loading *result)
{
    ofl_bisection *self = task->bisection;
    OFL_TRY(ofl_orders_check_room(task->orders, task->carriers,
                                  ofl_count_live(task->snr, task->carriers), task->total_bits));
    ofl_mode_table *table = &self->of_code[ofl_code_index(code)];
    if (table->count == 0) {
        ofl_modes_add(table, code, &self->orders, self->target_ber);
        for (size_t level = 0; level < table->count; level++) {
            table->modes[level].rate = table->modes[level].bits;
        }
    }
    const ofl_mode_table hull = ofl_modes_hull(table);
    const double slope =
        bisect(&hull, task->snr, task->carriers, (double)task->total_bits, self->chosen);
    long missing = (long)task->total_bits;
    for (size_t i = 0; i < task->carriers; i++) {
        missing -= self->chosen[i].bits;
    }
    if (missing > 0 && !make_exact(self, table, task->snr, slope, missing)) {
        return ofl_orders_fail_sum(task->orders, task->total_bits);
    }
    write_loading(task, self->chosen, result);
    return OFL_OK;
}

ofl_status ofl_load_bisection(const ofl_loading_task *task, ofl_loading *result)
{
    const ofl_code *uncoded = NULL;
    OFL_TRY(ofl_code_find("none", &uncoded));
    return load_for(uncoded, task, result);
}

ofl_status ofl_load_coded_bisection(const ofl_loading_task *task, ofl_loading *result)
{
    return load_for(task->code, task, result);
}

/* Keeps the orders and powers of the first step. One code for all changes the rate. */
ofl_status ofl_load_coded_bisection_once(const ofl_loading_task *task, ofl_loading *result)
{
    if (task->bisection->of_all_codes.count == 0) { /* the code was given, so it had no such step */
        return load_for(task->code, task, result);
    }
    write_loading(task, task->bisection->first_step, result);
    return OFL_OK;
}

static ofl_status tabulate_all_codes(ofl_bisection *self)
{
    ofl_mode_table table = {0};
    for (size_t i = 0; i < OFL_MODE_CODES; i++) {
        const ofl_code *code = NULL;
        OFL_TRY(ofl_code_find(mode_codes[i], &code));
        ofl_modes_add(&table, code, &self->orders, self->target_ber);
    }
    self->of_all_codes = ofl_modes_hull(&table);
    return OFL_OK;
}

/* The highest code rate up to the mean of the carriers' own (eq. 15), unless only a higher one has
 * room for the rate. A carrier without bits has no code, and stays out of the mean. */
ofl_status ofl_bisection_pick_code(ofl_bisection *bisection, const double *snr, double rate,
                                   const ofl_code **code)
{
    ofl_bisection *self = bisection;
    if (rate == 0) {
        return OFL_FAIL("code is 'auto', so the coded bisection needs rate, not total_bits");
    }
    const double budget = rate * (double)self->carriers;
    const size_t live = ofl_count_live(snr, self->carriers);
    const size_t highest = ofl_orders_highest(&self->orders);
    if (budget > (double)(live * highest) + 1e-6) {
        return OFL_FAIL_UNREACHABLE(
            "rate is %g, but %zu usable carriers with at most %zu bits reach %g", rate, live,
            highest, (double)(live * highest) / (double)self->carriers);
    }
    if (self->of_all_codes.count == 0) {
        OFL_TRY(tabulate_all_codes(self));
    }
    const ofl_mode_table *hull = &self->of_all_codes;
    bisect(hull, snr, self->carriers, fmax(budget, hull->modes[1].rate), self->first_step);
    double sum = 0;
    double loaded = 0;
    for (size_t i = 0; i < self->carriers; i++) {
        sum += self->first_step[i].code_rate;
        loaded += self->first_step[i].bits > 0;
    }
    OFL_TRY(ofl_code_find(mode_codes[0], code));
    for (size_t i = 1; i < OFL_MODE_CODES; i++) {
        const ofl_code *higher = NULL;
        OFL_TRY(ofl_code_find(mode_codes[i], &higher));
        if (ofl_code_rate(higher) <= sum / loaded + 1e-9 ||
            ofl_code_rate(*code) * (double)(live * highest) < budget - 1e-6) {
            *code = higher;
        }
    }
    return OFL_OK;
}
