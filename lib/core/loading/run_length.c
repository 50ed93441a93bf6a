/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "loading/run_length.h"

#include "analysis/capacity_curves.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

enum { ORDERS = OFL_MAX_BITS + 1 };
enum { BISECTIONS = 7 }; /* give the multiplier to 1% */

typedef struct ofl_run_carrier {
    double information[ORDERS]; /* minus infinity for an order that it may not have */

    /* Of the best loadings up to this carrier */
    uint8_t best_order; /* the last order of the best of all */
    unsigned continued; /* bit b: the best that ends with order b has it before, too */
} carrier;

ofl_status ofl_run_loader_create(size_t carriers, ofl_run_loader **loader)
{
    ofl_run_loader *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->count = carriers;
    self->bits = ofl_allocate(carriers, sizeof *self->bits);
    self->carriers = ofl_allocate(carriers, sizeof *self->carriers);
    self->ranking = ofl_allocate(carriers, sizeof *self->ranking);
    if (!self->bits || !self->carriers || !self->ranking) {
        ofl_run_loader_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    *loader = self;
    return OFL_OK;
}

void ofl_run_loader_destroy(ofl_run_loader *loader)
{
    if (!loader) {
        return;
    }
    ofl_free(loader->bits);
    ofl_free(loader->carriers);
    ofl_free(loader->ranking);
    ofl_free(loader);
}

void ofl_run_loader_set_channel(ofl_run_loader *loader, const double *snr)
{
    for (size_t i = 0; i < loader->count; i++) {
        loader->ranking[i] = (ofl_ranked){snr[i], i};
    }
    ofl_rank(loader->ranking, loader->count);
}

void ofl_run_loader_leave_empty(ofl_run_loader *loader, size_t empty)
{
    const ofl_bicm_curve *curves[ORDERS];
    for (size_t order = 0; order < ORDERS; order++) {
        curves[order] = ofl_bicm_curve_of(order);
    }
    const double power = (double)loader->count / (double)(loader->count - empty);
    for (size_t rank = 0; rank < loader->count; rank++) {
        carrier *one = &loader->carriers[loader->ranking[rank].index];
        ofl_bicm_informations(curves, ORDERS, loader->ranking[rank].value * power,
                              one->information);
        for (size_t order = 1; rank < empty && order < ORDERS; order++) {
            one->information[order] = -INFINITY;
        }
    }
}

static void place(ofl_run_loader *self, size_t index, size_t order)
{
    self->bits[index] = (uint8_t)order;
    self->total_bits += order;
    self->information += self->carriers[index].information[order];
}

void ofl_load_one_order(ofl_run_loader *loader, size_t order)
{
    loader->total_bits = 0;
    loader->information = 0;
    for (size_t i = 0; i < loader->count; i++) {
        place(loader, i, order);
    }
}

/* Maximises information, less `multiplier` for each bit and `run_cost` for each change of order, by
 * Viterbi's algorithm along the band. Returns the information per bit, which rises with the
 * multiplier.
 */
static double load_at_multiplier(ofl_run_loader *self, double multiplier, double run_cost)
{
    double metrics[ORDERS] = {0};
    size_t best_order = 0;
    for (carrier *one = self->carriers; one < self->carriers + self->count; one++) {
        const double after_change = metrics[best_order] - run_cost;
        one->continued = 0;
        best_order = 0;
        for (size_t order = 0; order < ORDERS; order++) {
            const bool continues = metrics[order] >= after_change;
            one->continued |= (unsigned)continues << order;
            metrics[order] = (continues ? metrics[order] : after_change) + one->information[order] -
                             multiplier * (double)order;
            best_order = metrics[order] > metrics[best_order] ? order : best_order;
        }
        one->best_order = (uint8_t)best_order;
    }
    self->multiplier = multiplier;
    self->total_bits = 0;
    self->information = 0;
    for (size_t i = self->count, order = best_order; i-- > 0;) {
        place(self, i, order);
        if (i > 0 && !(self->carriers[i].continued >> order & 1U)) {
            order = self->carriers[i - 1].best_order;
        }
    }
    return self->total_bits > 0 ? self->information / (double)self->total_bits : 1;
}

bool ofl_load_in_runs(ofl_run_loader *loader, double needed, double run_cost)
{
    double too_low = 0;
    double enough = needed; /* a bit that brings more than this never lowers the mean too far */
    for (int i = 0; i < BISECTIONS; i++) {
        const double multiplier = (too_low + enough) / 2;
        *(load_at_multiplier(loader, multiplier, run_cost) >= needed ? &enough : &too_low) =
            multiplier;
    }
    return load_at_multiplier(loader, enough, run_cost) >= needed && loader->total_bits > 0;
}

/* Each further bit would bring about the multiplier. The floor of 0.1 keeps the estimate bounded as
 * that nears `needed`. */
double ofl_run_loader_fractional_bits(const ofl_run_loader *loader, double needed)
{
    const double bits = (double)loader->total_bits;
    const double surplus = loader->information - needed * bits;
    const double most = (double)(OFL_MAX_BITS * loader->count);
    return fmin(bits + surplus / fmax(needed - loader->multiplier, 0.1), most);
}

/* At the band's edge, a new run may start with any order. */
static bool may_take(const ofl_run_loader *self, size_t index, size_t order)
{
    return index == 0 || index + 1 == self->count || self->bits[index - 1] == order ||
           self->bits[index + 1] == order;
}

bool ofl_lengthen_a_run(ofl_run_loader *loader, double needed)
{
    ofl_run_loader *self = loader;
    const double surplus = self->information - needed * (double)self->total_bits;
    double best_slope = -1;
    size_t best_index = 0;
    size_t best_order = 0;
    for (size_t i = 0; i < self->count; i++) {
        const size_t present = self->bits[i];
        const double *information = self->carriers[i].information;
        for (size_t order = present + 1; order < ORDERS; order++) {
            if (!may_take(self, i, order)) {
                continue;
            }
            const double added = (double)(order - present);
            const double slope = (information[order] - information[present]) / added;
            if (slope > best_slope && surplus >= (needed - slope) * added) {
                best_slope = slope;
                best_index = i;
                best_order = order;
            }
        }
    }
    if (best_order > 0) {
        self->total_bits -= self->bits[best_index];
        self->information -= self->carriers[best_index].information[self->bits[best_index]];
        place(self, best_index, best_order);
    }
    return best_order > 0;
}
