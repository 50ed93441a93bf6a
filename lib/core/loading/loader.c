/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The loader: from a channel, through the choice of code and the interleaver, to a plan. */
#include "analysis/snr.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "loading/code_selection.h"
#include "loading/interleaving.h"
#include "waveform/plan.h"

struct ofl_loader {
    size_t carriers;
    ofl_loader_settings settings;
    size_t frame_bits;
    ofl_clipping clipping;
    ofl_code_selection selection;
    ofl_interleaving interleaving;
    double *snr; /* less the margin */

    /* Lent to the algorithm */
    ofl_greedy *greedy, *spare_greedy;
    ofl_bisection *bisection;
    ofl_goodput_search *goodput_search;
    ofl_plan *draft;
    double *scratch;
    ofl_buffer workspace;
};

/* A symbol that fails loses about one bit in ten, but most of that class still get through. So
 * the class that counts is about 100 times as common as the target. */
static double run_greedy(ofl_loader *self)
{
    const double excess =
        ofl_clipping_excess_at(&self->clipping, 100 * self->settings.config.target_ber);
    ofl_add_excess(excess, self->snr, self->carriers, self->scratch);
    ofl_greedy_run(self->greedy, self->scratch);
    return excess;
}

/* Leaves the result in self->selection. `own_code` serves if the settings name none. */
static ofl_status load(ofl_loader *self, const ofl_code *own_code)
{
    const ofl_loader_settings *settings = &self->settings;
    const ofl_loading_task task = {.carriers = self->carriers,
                                   .snr = self->snr,
                                   .orders = &settings->orders,
                                   .target_ber = settings->config.target_ber,
                                   .target_fer = settings->config.target_fer,
                                   .frame_bits = self->frame_bits,
                                   .equal_power = settings->config.equal_power,
                                   .greedy = self->greedy,
                                   .clipping = &self->clipping,
                                   .planned_excess = self->greedy ? run_greedy(self) : 0,
                                   .scratch = self->scratch,
                                   .spare_greedy = self->spare_greedy,
                                   .draft = self->draft,
                                   .events = &self->interleaving.events,
                                   .workspace = &self->workspace,
                                   .bisection = self->bisection,
                                   .goodput_search = self->goodput_search};
    const ofl_code_list own = {.count = 1, .at = {own_code}};
    return ofl_code_selection_run(&self->selection, settings,
                                  settings->codes.count > 0 ? settings->codes : own, task);
}

/* What fails on a strong, flat channel is the settings' fault. */
static ofl_status check_on_ideal_channel(ofl_loader *self)
{
    const ofl_code *uncoded = NULL;
    OFL_TRY(ofl_code_find("none", &uncoded));
    for (size_t i = 0; i < self->carriers; i++) {
        self->snr[i] = 1e6; /* 60 dB */
    }
    const ofl_status status = load(self, uncoded);
    return status == OFL_UNREACHABLE ? OFL_INVALID : status;
}

static ofl_status set_up(ofl_loader *self, const ofl_loader_config *config)
{
    OFL_TRY(ofl_loader_settings_from(self->carriers, config, &self->settings));
    const unsigned needs = self->settings.row->needs;
    const ofl_orders *orders = &self->settings.orders;
    if (needs & OFL_NEEDS_BISECTION) {
        OFL_TRY(ofl_bisection_create(self->carriers, orders, config->target_ber, &self->bisection));
    }
    if (needs & OFL_SEARCHES_CODES) {
        OFL_TRY(ofl_goodput_search_create(self->carriers, &self->goodput_search));
    }
    if (needs & OFL_NEEDS_GREEDY) {
        OFL_TRY(ofl_greedy_create(self->carriers, orders, &self->greedy));
    }
    if (needs & OFL_NEEDS_SPARE_GREEDY) {
        OFL_TRY(ofl_greedy_create(self->carriers, orders, &self->spare_greedy));
    }
    OFL_TRY(ofl_plan_create(self->carriers, &self->draft));
    OFL_TRY(ofl_code_selection_set_up(&self->selection, self->carriers));
    self->clipping = ofl_clipping_none();
    self->interleaving.streams = config->streams;
    self->scratch = ofl_allocate(self->carriers, sizeof *self->scratch);
    self->snr = ofl_allocate(self->carriers, sizeof *self->snr);
    return self->scratch && self->snr ? check_on_ideal_channel(self) : OFL_FAIL_MEMORY();
}

ofl_status ofl_loader_create(size_t carriers, const ofl_loader_config *config, ofl_loader **loader)
{
    ofl_loader *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->carriers = carriers;
    const ofl_status status = set_up(self, config);
    if (status != OFL_OK) {
        ofl_loader_destroy(self);
        return status;
    }
    *loader = self;
    return OFL_OK;
}

void ofl_loader_destroy(ofl_loader *loader)
{
    if (!loader) {
        return;
    }
    ofl_bisection_destroy(loader->bisection);
    ofl_goodput_search_destroy(loader->goodput_search);
    ofl_greedy_destroy(loader->greedy);
    ofl_greedy_destroy(loader->spare_greedy);
    ofl_plan_destroy(loader->draft);
    ofl_code_selection_release(&loader->selection);
    ofl_interleaving_release(&loader->interleaving);
    ofl_buffer_release(&loader->workspace);
    ofl_free(loader->scratch);
    ofl_free(loader->snr);
    ofl_free(loader);
}

void ofl_loader_set_frame_bits(ofl_loader *loader, size_t info_bits)
{
    loader->frame_bits = info_bits;
}

ofl_status ofl_loader_set_amplifier(ofl_loader *loader, const ofl_profile *profile,
                                    const ofl_amplifier *amplifier)
{
    const ofl_loader_settings *settings = &loader->settings;
    return (settings->row->needs & OFL_NEEDS_CLIPPING) && !settings->config.mitigated
               ? ofl_clipping_measure(profile, amplifier, &loader->clipping)
               : OFL_OK;
}

/* Only a loader that sets its own power can ask for too much. */
static ofl_status check_power(const ofl_loader *self, const float *power)
{
    const ofl_loader_settings *settings = &self->settings;
    for (size_t i = 0; (settings->row->needs & OFL_NEEDS_OWN_POWER) && i < self->carriers; i++) {
        if (power[i] > OFL_MAX_POWER) {
            return OFL_FAIL_UNREACHABLE("target_ber is %g, but on this channel that takes a power "
                                        "of %.2g, and a carrier may have at most %g",
                                        settings->config.target_ber, power[i], OFL_MAX_POWER);
        }
    }
    return OFL_OK;
}

ofl_status ofl_loader_process(ofl_loader *loader, const double *snr, ofl_plan *plan)
{
    if (plan->carriers != loader->carriers) {
        return OFL_FAIL("plan has %zu carriers, but the loader has %zu", plan->carriers,
                        loader->carriers);
    }
    OFL_TRY(ofl_check_snr(snr, loader->carriers));
    const ofl_loader_config *config = &loader->settings.config;
    const double derating = ofl_from_db(-config->margin_db);
    for (size_t i = 0; i < loader->carriers; i++) {
        loader->snr[i] = snr[i] * derating;
    }
    ofl_plan *draft = loader->draft;
    ofl_plan_copy(plan, draft);
    ofl_interleaving_forget(draft);
    OFL_TRY(load(loader, plan->code));
    const ofl_loading *best = &loader->selection.best;
    OFL_TRY(check_power(loader, best->power));
    OFL_TRY(ofl_plan_set_loading(draft, best->bits, best->power));
    ofl_plan_set_code(draft, best->code);
    OFL_TRY(ofl_interleaving_adapt(&loader->interleaving, loader->snr, draft));
    ofl_plan_copy(draft, plan);
    return OFL_OK;
}
