/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "loading/information.h"

#include "analysis/capacity_curves.h"
#include "base/error.h"
#include "base/guards.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/order.h"

#include <ofdmlab/analysis/capacity.h>

#include <string.h>

typedef struct {
    size_t index;
    double snr, power;
    double information[OFL_MAX_BITS + 1]; /* at that power, by level of the orders */
    size_t level;
} carrier;

typedef struct {
    size_t bits;
    double information;
} totals;

typedef struct {
    const ofl_loading_task *task;
    const ofl_bicm_curve *curves[OFL_MAX_BITS + 1];
    carrier *carriers; /* best first */
    double *snr, *power;
    size_t active; /* so many of the best have power */

    double needed; /* information per coded bit */
    size_t most_bits;
} search;

static ofl_status begin(search *self, const ofl_loading_task *task)
{
    const size_t count = task->carriers;
    OFL_TRY(ofl_buffer_reserve(task->workspace, count,
                               sizeof(carrier) + 2 * sizeof(double) + sizeof(ofl_ranked)));
    *self = (search){
        .task = task, .carriers = task->workspace->data, .active = count, .most_bits = SIZE_MAX};
    self->snr = (double *)(self->carriers + count);
    self->power = self->snr + count;
    for (size_t level = 0; level < task->orders->count; level++) {
        self->curves[level] = ofl_bicm_curve_of(task->orders->bits[level]);
    }
    ofl_ranked *ranking = (ofl_ranked *)(self->power + count);
    for (size_t i = 0; i < count; i++) {
        ranking[i] = (ofl_ranked){-task->snr[i], i};
    }
    ofl_rank(ranking, count);
    for (size_t i = 0; i < count; i++) {
        self->carriers[i] = (carrier){.index = ranking[i].index, .snr = -ranking[i].value};
    }
    return OFL_OK;
}

/* Water-fills the active carriers, for a mean power over all of `mean`. */
static ofl_status water_fill(search *self, double mean)
{
    const double share = mean * (double)self->task->carriers / (double)self->active;
    for (size_t i = 0; i < self->active; i++) {
        self->snr[i] = fmin(self->carriers[i].snr * share, OFL_MOST_SNR);
    }
    OFL_TRY(ofl_water_fill(self->snr, self->active, self->power));
    for (size_t i = 0; i < self->active; i++) {
        carrier *one = &self->carriers[i];
        one->power = share * (self->task->equal_power ? 1 : self->power[i]);
        ofl_bicm_informations(self->curves, self->task->orders->count, one->snr * one->power,
                              one->information);
    }
    return OFL_OK;
}

static size_t level_at_multiplier(const ofl_orders *orders, const carrier *one, double multiplier)
{
    size_t best = 0;
    double most = 0;
    for (size_t level = 1; level < orders->count; level++) {
        const double lagrangian = one->information[level] - multiplier * orders->bits[level];
        best = lagrangian > most ? level : best;
        most = lagrangian > most ? lagrangian : most;
    }
    return best;
}

static totals after_move(const ofl_orders *orders, totals sum, const carrier *one, size_t level)
{
    return (totals){sum.bits + orders->bits[level] - orders->bits[one->level],
                    sum.information + one->information[level] - one->information[one->level]};
}

static totals set_multiplier(search *self, double multiplier)
{
    totals sum = {0};
    for (carrier *one = self->carriers; one < self->carriers + self->active; one++) {
        one->level = level_at_multiplier(self->task->orders, one, multiplier);
        sum.bits += self->task->orders->bits[one->level];
        sum.information += one->information[one->level];
    }
    return sum;
}

static bool is_allowed(const search *self, totals sum)
{
    return sum.bits <= self->most_bits && sum.information >= self->needed * (double)sum.bits;
}

/* The most bits that are allowed. Carriers that are alike change at one multiplier, so the last
 * steps are taken one by one. */
static totals choose_orders(search *self)
{
    const ofl_orders *orders = self->task->orders;
    double low = 0;
    double high = 1.001; /* no bit carries more than 1 */
    /* The halvings leave 0.001 bit. */
    for (int step = 0; step < 10; step++) {
        const double multiplier = (low + high) / 2;
        *(is_allowed(self, set_multiplier(self, multiplier)) ? &high : &low) = multiplier;
    }
    totals sum = set_multiplier(self, high);
    for (int pass = 0; pass < 2; pass++) {
        for (carrier *one = self->carriers; one < self->carriers + self->active; one++) {
            const size_t level = pass == 0 ? level_at_multiplier(orders, one, low) : one->level + 1;
            if (level < orders->count && one->information[level] > 0 &&
                is_allowed(self, after_move(orders, sum, one, level))) {
                sum = after_move(orders, sum, one, level);
                one->level = level;
            }
        }
    }
    return sum;
}

static size_t count_used(const search *self)
{
    size_t used = 0;
    for (size_t i = 0; i < self->active; i++) {
        used += self->carriers[i].level > 0;
    }
    return used;
}

/* Carriers without bits give their power to the others. */
static void write_loading(const search *self, ofl_loading *result)
{
    const size_t count = self->task->carriers;
    double total = 0;
    for (size_t i = 0; i < self->active; i++) {
        total += self->carriers[i].level > 0 ? self->carriers[i].power : 0;
    }
    for (size_t i = 0; i < count; i++) {
        const carrier *one = &self->carriers[i];
        const bool is_used = i < self->active && one->level > 0;
        result->bits[one->index] = is_used ? self->task->orders->bits[one->level] : 0;
        result->power[one->index] = is_used ? (float)(one->power * (double)count / total) : 0;
    }
}

/* Power on a carrier that then gets no bits is wasted, so it tries ever fewer of them. */
static ofl_status load_most_bits(const ofl_loading_task *task, double fer, ofl_loading *result)
{
    search self;
    OFL_TRY(begin(&self, task));
    self.needed = ofl_information_needed(task->code, task->frame_bits, fer);
    size_t most = 0;
    while (self.active > 0) {
        OFL_TRY(water_fill(&self, 1));
        const totals sum = choose_orders(&self);
        if (sum.bits > most) {
            most = sum.bits;
            write_loading(&self, result);
        } else if (most > 0) {
            break;
        }
        const size_t used = count_used(&self);
        /* The next try drops a quarter of the unused carriers, and at least a 32nd of all. */
        size_t next = used + 3 * (self.active - used) / 4;
        while (next > 0 && self.carriers[next - 1].power == 0) {
            next--;
        }
        self.active = ofl_min_size(next, self.active - 1 - self.active / 32);
    }
    if (most == 0) {
        return OFL_FAIL_UNREACHABLE(
            "the target needs %.2f bits of information per coded bit with code %s, but even "
            "with all power on its best carrier this channel gives less",
            self.needed, ofl_code_name(task->code));
    }
    result->cost = -(double)most * ofl_code_rate(task->code);
    result->tie_break = ofl_code_rate(task->code);
    return OFL_OK;
}

/* A frame that fails near the threshold has a few percent of its bits wrong, and at low rates
 * frames fail a few times as often as the fitted thresholds say. */
static double fer_for(double ber)
{
    return fmin(15 * ber, 0.9);
}

ofl_status ofl_max_rate_by_information(const ofl_loading_task *task, ofl_loading *result)
{
    ofl_add_excess(task->planned_excess, task->snr, task->carriers, task->scratch);
    ofl_loading_task clipped = *task;
    clipped.snr = task->scratch;
    return load_most_bits(&clipped, fer_for(task->target_ber), result);
}

ofl_status ofl_coded_modulation_by_information(const ofl_loading_task *task, ofl_loading *result)
{
    return load_most_bits(task, task->target_fer, result);
}

static double information_per_bit(const ofl_loading_task *task, const ofl_loading *loading,
                                  double factor)
{
    const ofl_bicm_curve *curves[OFL_MAX_BITS + 1] = {NULL};
    totals sum = {0};
    for (size_t i = 0; i < task->carriers; i++) {
        const size_t bits = loading->bits[i];
        curves[bits] = curves[bits] ? curves[bits] : ofl_bicm_curve_of(bits);
        sum.bits += bits;
        sum.information +=
            ofl_bicm_information(curves[bits], task->snr[i] * loading->power[i] * factor);
    }
    return sum.information / (double)sum.bits;
}

/* By how much the loading's power must grow to give what is needed, to 0.01 dB. */
static double power_factor(const ofl_loading_task *task, const ofl_loading *loading, double needed)
{
    double low = 1e-32;
    double high = 1e32;
    for (int step = 0; step < 16; step++) {
        const double middle = sqrt(low * high);
        *(information_per_bit(task, loading, middle) >= needed ? &high : &low) = middle;
    }
    return high;
}

/* The loading for uncoded QAM holds the total exactly, and tells about how much power it takes.
 * Loading by information at that power nearly always needs less. Leaves the power's mean at 1, and
 * the mean that it needs in `cost`. */
static ofl_status load_least_power(const ofl_loading_task *task, double fer, ofl_loading *result)
{
    const double needed = ofl_information_needed(task->code, task->frame_bits, fer);
    ofl_loading_task alone = *task;
    alone.compares_codes = false;
    OFL_TRY(ofl_load_min_ber(&alone, result));
    result->cost = power_factor(task, result, needed);
    result->tie_break = ofl_code_rate(task->code);

    search self;
    OFL_TRY(begin(&self, task));
    self.most_bits = task->total_bits;
    for (int round = 0; round < 3; round++) { /* a budget: each leaves a loading that is valid */
        OFL_TRY(water_fill(&self, result->cost));
        if (choose_orders(&self).bits != task->total_bits) {
            break;
        }
        ofl_loading trial = {.bits = (uint8_t *)self.snr,
                             .power = (float *)self.power}; /* idle now */
        write_loading(&self, &trial);
        const double factor = power_factor(task, &trial, needed);
        if (factor < result->cost) {
            memcpy(result->bits, trial.bits, task->carriers * sizeof *trial.bits);
            memcpy(result->power, trial.power, task->carriers * sizeof *trial.power);
            result->cost = factor;
        }
        self.active = count_used(&self);
    }
    return OFL_OK;
}

/* What needs the least power has the most margin. */
ofl_status ofl_min_ber_by_information(const ofl_loading_task *task, ofl_loading *result)
{
    return load_least_power(task, task->target_fer, result);
}

ofl_status ofl_min_power_by_information(const ofl_loading_task *task, ofl_loading *result)
{
    OFL_TRY(load_least_power(task, fer_for(task->target_ber), result));
    for (size_t i = 0; i < task->carriers; i++) {
        result->power[i] *= (float)result->cost;
    }
    return OFL_OK;
}

double ofl_cost_by_information(const ofl_loading_task *task, const ofl_loading *loading)
{
    return power_factor(task, loading,
                        ofl_information_needed(task->code, task->frame_bits, task->target_fer));
}
