/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A turbo or LDPC code decodes once the mean mutual information of its coded bits passes a
 * threshold, whatever mix of carriers and constellations they ride on. So the task is to place the
 * most bits that keep that mean, in few runs of equal orders, since each run lengthens the
 * description. The carriers in use share the power equally: unequal powers gain less than they cost
 * to describe. */
#include "loading/max_goodput.h"

#include "base/error.h"
#include "base/maths.h"
#include "loading/information.h"
#include "loading/run_length.h"
#include "waveform/plan.h"
#include "waveform/plan_description.h"

#include <string.h>

/* Beyond a code's own threshold, the receiver's estimates cost information, the more the lower the
 * rate, as measured on the modem. The margin takes what all rates have in common. */
static double estimation_loss(const ofl_code *code)
{
    const double rate = ofl_code_rate(code);
    return rate > 0.8 ? 0 : rate > 0.7 ? 0.007 : 0.011;
}

/* How many of the weakest carriers to leave empty, in sixteenths. */
static const size_t empty_shares[] = {0, 1, 2, 3, 4, 6, 8, 12};

/* The information, over a whole frame, that one more run must bring. Descriptions grow by whole
 * symbols, so no one value is best. */
static const double run_costs[] = {1, 3, 9, 27};

/* A choice that falls this far short of the best before runs are counted is not pursued. It trades
 * time for goodput, and 0 would pursue all. */
static const double pruning_ratio = 0.97;

typedef struct {
    const ofl_code *code;
    size_t length; /* of the codeword */
    double needed; /* information per coded bit */
    size_t empty;  /* the number of carriers that is best left so */
    double rate;   /* frames per symbol, if runs cost nothing */
} code_choice;

struct ofl_goodput_search {
    ofl_run_loader *loader;
    ofl_plan *draft, *modes[OFL_DESCRIPTION_MODES];
    ofl_description description;
    uint8_t *scratch;

    /* Of the present task */
    code_choice choices[OFL_MOST_IN_FAMILY];
    size_t codes;
    ofl_loading *best;
    size_t fewest_symbols;
    double surplus; /* of the best plan's information per bit */
};

static ofl_status set_up(ofl_goodput_search *self, size_t carriers)
{
    for (size_t mode = 0; mode < OFL_DESCRIPTION_MODES; mode++) {
        OFL_TRY(ofl_description_plan(carriers, mode, &self->modes[mode]));
    }
    OFL_TRY(ofl_run_loader_create(carriers, &self->loader));
    self->scratch = ofl_allocate(ofl_description_limit(carriers), 1);
    return self->scratch ? ofl_plan_create(carriers, &self->draft) : OFL_FAIL_MEMORY();
}

ofl_status ofl_goodput_search_create(size_t carriers, ofl_goodput_search **search)
{
    *search = ofl_allocate(1, sizeof **search);
    return *search ? set_up(*search, carriers) : OFL_FAIL_MEMORY();
}

void ofl_goodput_search_destroy(ofl_goodput_search *search)
{
    if (!search) {
        return;
    }
    for (size_t mode = 0; mode < OFL_DESCRIPTION_MODES; mode++) {
        ofl_plan_destroy(search->modes[mode]);
    }
    ofl_run_loader_destroy(search->loader);
    ofl_plan_destroy(search->draft);
    ofl_free(search->scratch);
    ofl_free(search);
}

/* Of frames that are equally short, the one with the most information to spare fails least. */
static bool is_better(const ofl_goodput_search *self, size_t symbols, double surplus)
{
    return symbols < self->fewest_symbols ||
           (symbols == self->fewest_symbols && surplus > self->surplus);
}

static ofl_status consider(ofl_goodput_search *self, const code_choice *choice)
{
    const ofl_run_loader *loader = self->loader;
    const double surplus = loader->information / (double)loader->total_bits - choice->needed;
    size_t symbols = ofl_divide_up(choice->length, loader->total_bits);
    if (surplus < 0 || !is_better(self, symbols, surplus)) {
        return OFL_OK;
    }
    ofl_plan_set_code(self->draft, choice->code);
    OFL_TRY(ofl_plan_set_loading(self->draft, loader->bits, NULL));
    symbols +=
        ofl_describe_plan(self->draft, self->modes, 0, self->scratch, &self->description).symbols;
    if (is_better(self, symbols, surplus)) {
        self->fewest_symbols = symbols;
        self->surplus = surplus;
        self->best->code = choice->code;
        memcpy(self->best->bits, self->draft->bits, loader->count);
        memcpy(self->best->power, self->draft->power, loader->count * sizeof(float));
    }
    return OFL_OK;
}

/* Such plans cost nothing to describe. */
static ofl_status try_uniform_plans(ofl_goodput_search *self)
{
    ofl_run_loader_leave_empty(self->loader, 0);
    for (size_t order = OFL_MAX_BITS; order > 0; order--) {
        ofl_load_one_order(self->loader, order);
        for (size_t i = 0; i < self->codes; i++) {
            OFL_TRY(consider(self, &self->choices[i]));
        }
    }
    return OFL_OK;
}

/* Leaves ever more carriers empty while any code gains by it. Returns the best rate. */
static double choose_empty_carriers(ofl_run_loader *loader, code_choice *choices, size_t codes)
{
    double best = 0;
    bool gained = true;
    for (size_t i = 0; i < OFL_COUNT(empty_shares) && (gained || best == 0); i++) {
        const size_t empty = empty_shares[i] * loader->count / 16;
        ofl_run_loader_leave_empty(loader, empty);
        gained = empty == 0;
        double best_here = 0;
        for (code_choice *choice = choices; choice < choices + codes; choice++) {
            if (!ofl_load_in_runs(loader, choice->needed, 0)) {
                continue;
            }
            const double rate =
                ofl_run_loader_fractional_bits(loader, choice->needed) / (double)choice->length;
            if (rate < pruning_ratio * best_here) {
                break; /* and the lower rates fall shorter still */
            }
            best_here = fmax(best_here, rate);
            if (rate > choice->rate) {
                choice->rate = rate;
                choice->empty = empty;
                gained |= rate > pruning_ratio * best;
                best = fmax(best, rate);
            }
        }
    }
    return best;
}

static ofl_status try_loaded_plans(ofl_goodput_search *self, const code_choice *choice)
{
    ofl_run_loader_leave_empty(self->loader, choice->empty);
    for (size_t i = 0; i < OFL_COUNT(run_costs); i++) {
        bool is_loaded =
            ofl_load_in_runs(self->loader, choice->needed, run_costs[i] * choice->rate);
        for (; is_loaded; is_loaded = ofl_lengthen_a_run(self->loader, choice->needed)) {
            OFL_TRY(consider(self, choice));
        }
    }
    return OFL_OK;
}

static ofl_status list_codes(ofl_goodput_search *self, const ofl_loading_task *task)
{
    const size_t bits = task->frame_bits > 0 ? task->frame_bits : OFL_USUAL_FRAME_BITS;
    self->codes = task->codes->count;
    for (size_t i = 0; i < self->codes; i++) {
        const ofl_code *code = task->codes->at[i];
        self->choices[i] = (code_choice){
            code, ofl_code_length(code, bits),
            .needed = ofl_information_needed(code, bits, task->target_fer) + estimation_loss(code)};
    }
    return task->orders->count == OFL_MAX_BITS + 1
               ? OFL_OK
               : OFL_FAIL("allowed_bits is given, but max-goodput uses every order");
}

ofl_status ofl_load_max_goodput(const ofl_loading_task *task, ofl_loading *result)
{
    ofl_goodput_search *self = task->goodput_search;
    OFL_TRY(list_codes(self, task));
    self->best = result;
    self->fewest_symbols = SIZE_MAX;
    ofl_run_loader_set_channel(self->loader, task->snr);
    OFL_TRY(try_uniform_plans(self));
    const double best_rate = choose_empty_carriers(self->loader, self->choices, self->codes);
    for (const code_choice *choice = self->choices; choice < self->choices + self->codes;
         choice++) {
        const bool may_pay = choice->rate * ((double)self->fewest_symbols - 1) > 1;
        if (may_pay && choice->rate > pruning_ratio * best_rate) {
            OFL_TRY(try_loaded_plans(self, choice));
        }
    }
    return self->fewest_symbols < SIZE_MAX
               ? OFL_OK
               : OFL_FAIL_UNREACHABLE("target_fer is %g, but no code reaches it on this channel",
                                      task->target_fer);
}
