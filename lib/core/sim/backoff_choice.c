/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Back-off, code and bits together. The loader proposes plans, by its own rough model of the
 * amplifier, and the prediction judges them. A pattern search moves to any neighbouring back-off or
 * code that does better, and halves its step when none does. */
#include "base/error.h"
#include "base/maths.h"
#include "loading/settings.h"
#include "sim/amplified_predictor.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/sim_backoff.h>
#include <ofdmlab/internal/waveform.h>

#include <string.h>

enum { MOST_CHANNELS = 1000 }; /* bounds the time: each is loaded at every point that is tried */

/* The search starts at a usual back-off. It may range from hard limiting to where nothing clips,
 * and ends at about the accuracy of its predictions. */
static const double first_backoff_db = 6, least_backoff_db = -6, most_backoff_db = 30;
static const double first_step_db = 2, last_step_db = 0.5;

/* The loader's margin is bisected over more than all the orders span, to a small part of a bit. */
static const double least_margin_db = -16, most_margin_db = 32, margin_step_db = 0.125;

typedef struct {
    const ofl_amplified_link *link;
    const ofl_loader_config *loading;
    const ofl_reception *channels;
    const float *interference;
    size_t count;
    ofl_loader_settings settings;
    const ofl_plan *original;

    /* At the back-off in hand */
    ofl_operating_point point;
    ofl_amplifier *amplifier;
    ofl_amplified_predictor *predictor;
    ofl_loader *loader;

    ofl_operating_point best; /* its rate is 0 until one is found */
    ofl_plan *plan, *best_plan;
    float *noise;
    double *snr;
} search;

static bool has_budget(const search *self)
{
    return self->settings.row->needs & OFL_NEEDS_BUDGET;
}

static void release_stages(search *self)
{
    ofl_loader_destroy(self->loader);
    ofl_amplified_predictor_destroy(self->predictor);
    ofl_amplifier_destroy(self->amplifier);
    self->loader = NULL;
    self->predictor = NULL;
    self->amplifier = NULL;
}

/* OFL_UNREACHABLE if this code cannot meet the budget on any channel. */
static ofl_status move_to(search *self, double backoff_db, const char *code)
{
    release_stages(self);
    self->point = (ofl_operating_point){backoff_db, .code = code};
    ofl_amplifier_config config = *ofl_amplifier_describe(self->link->amplifier);
    config.backoff_db = backoff_db;
    OFL_TRY(ofl_amplifier_create(&config, &self->amplifier));
    ofl_amplified_link link = *self->link;
    link.amplifier = self->amplifier;
    OFL_TRY(ofl_amplified_predictor_create(&link, OFL_TRIAL_VALUES / 2 / self->count,
                                           &self->predictor));
    ofl_loader_config loading = *self->loading;
    loading.code = code;
    loading.margin_db = 0;
    const ofl_status status = ofl_loader_create(self->plan->carriers, &loading, &self->loader);
    OFL_TRY(status == OFL_INVALID && self->best.rate > 0 ? OFL_UNREACHABLE : status);
    return ofl_loader_set_amplifier(self->loader, link.profile, self->amplifier);
}

/* A channel as it is at the back-off in hand, and so many dB worse. */
static ofl_reception channel_at(search *self, size_t index, double margin_db)
{
    const double given_db = ofl_amplifier_describe(self->link->amplifier)->backoff_db;
    const float rise = (float)ofl_from_db(self->point.backoff_db - given_db);
    const float worse = (float)ofl_from_db(margin_db);
    const size_t fft_len = self->link->profile->fft_len;
    for (size_t bin = 0; bin < fft_len; bin++) {
        const float added = self->interference ? self->interference[index * fft_len + bin] : 0;
        self->noise[bin] = worse * (rise * self->channels[index].noise[bin] + added);
    }
    return (ofl_reception){.channel = self->channels[index].channel, .noise = self->noise};
}

static ofl_status load(search *self, size_t index)
{
    const ofl_bussgang bussgang = ofl_amplified_predictor_bussgang(self->predictor);
    const ofl_reception channel = channel_at(self, index, 0);
    ofl_carrier_snr(self->link->profile, &channel, &bussgang, self->snr);
    const double derating = ofl_from_db(-self->point.margin_db);
    for (size_t i = 0; i < self->plan->carriers; i++) {
        self->snr[i] *= derating;
    }
    ofl_plan_copy(self->original, self->plan);
    return ofl_loader_process(self->loader, self->snr, self->plan);
}

/* Sets the point's rate, and with `predicts` its BER. A channel that has no plan adds to neither.
 * The first channel goes last, so that `plan` is its own. */
static ofl_status measure(search *self, double margin_db, bool predicts)
{
    ofl_operating_point *point = &self->point;
    point->margin_db = margin_db;
    point->rate = point->ber = 0;
    for (size_t index = self->count; index-- > 0;) {
        const ofl_status status = load(self, index);
        if (status == OFL_UNREACHABLE && !has_budget(self)) {
            continue;
        }
        OFL_TRY(status);
        point->rate += ofl_plan_rate(self->plan) / (double)(self->plan->carriers * self->count);
        if (predicts) {
            const ofl_reception channel = channel_at(self, index, self->loading->margin_db);
            ofl_prediction prediction;
            OFL_TRY(ofl_amplified_predictor_process(self->predictor, self->plan, &channel,
                                                    index + 1, &prediction));
            point->ber += prediction.ber / (double)self->count;
        }
    }
    return OFL_OK;
}

static void keep_if_better(search *self)
{
    const ofl_operating_point *point = &self->point;
    const double gain = has_budget(self) && self->best.rate > 0 ? 0 : point->rate - self->best.rate;
    const double rounding = 1e-9;
    if (gain > rounding || (gain > -rounding && point->ber < self->best.ber)) {
        self->best = *point;
        ofl_plan_copy(self->plan, self->best_plan);
    }
}

/* The most margin with which the loader has any plan, and is as fast as the best so far. */
static ofl_status find_margin_to_compete(search *self, double *margin_db)
{
    double slower = most_margin_db;
    *margin_db = least_margin_db;
    while (slower - *margin_db > margin_step_db) {
        const double middle = margin_step_db * floor((*margin_db + slower) / 2 / margin_step_db);
        OFL_TRY(measure(self, middle, false));
        *(self->point.rate > 0 && self->point.rate >= self->best.rate - 1e-9 ? margin_db
                                                                             : &slower) = middle;
    }
    return OFL_OK;
}

/* From that margin down, in steps that double until the target is missed, and then halve. So one
 * prediction dismisses most points. */
static ofl_status raise_rate(search *self)
{
    double meets_db = 0;
    OFL_TRY(find_margin_to_compete(self, &meets_db));
    bool has_missed = false;
    for (double step = 0; meets_db - step >= least_margin_db;) {
        OFL_TRY(measure(self, meets_db - step, true));
        if (self->point.rate > 0 && self->point.ber <= self->loading->target_ber) {
            keep_if_better(self);
            meets_db -= step;
        } else {
            has_missed = true;
        }
        step = has_missed ? step / 2 : fmax(2 * step, self->best.rate > 0 ? 2 * margin_step_db : 1);
        if (step < margin_step_db) {
            break;
        }
    }
    return OFL_OK;
}

static ofl_status try_point(search *self, double backoff_db, const char *code)
{
    if (backoff_db < least_backoff_db || backoff_db > most_backoff_db) {
        return OFL_OK;
    }
    ofl_status status = move_to(self, backoff_db, code);
    if (status == OFL_OK) {
        status =
            has_budget(self) ? measure(self, self->loading->margin_db, true) : raise_rate(self);
    }
    if (status == OFL_OK && has_budget(self)) {
        keep_if_better(self);
    }
    return status == OFL_UNREACHABLE && self->best.rate > 0 ? OFL_OK : status;
}

/* The family's codes go from fast to robust, and a faster one wants more back-off. */
static ofl_status try_neighbours(search *self, double step_db)
{
    const ofl_operating_point centre = self->best;
    const ofl_code_list *codes = &self->settings.codes;
    const ofl_code *code = self->best_plan->code;
    OFL_TRY(try_point(self, centre.backoff_db - step_db, centre.code));
    if (self->best.backoff_db == centre.backoff_db) {
        OFL_TRY(try_point(self, centre.backoff_db + step_db, centre.code));
    }
    for (size_t i = 0; i + 1 < codes->count && self->best.backoff_db == centre.backoff_db; i++) {
        const bool is_faster = codes->at[i + 1] == code;
        if (is_faster || codes->at[i] == code) {
            const char *other = ofl_code_name(codes->at[is_faster ? i : i + 1]);
            OFL_TRY(try_point(self, centre.backoff_db, other));
            OFL_TRY(try_point(self, centre.backoff_db + (is_faster ? step_db : -step_db), other));
        }
    }
    return OFL_OK;
}

static ofl_status run(search *self)
{
    const ofl_code_list *codes = &self->settings.codes;
    const char *code = codes->count > 1
                           ? "auto"
                           : ofl_code_name(codes->count > 0 ? codes->at[0] : self->original->code);
    for (double backoff_db = first_backoff_db; self->best.rate == 0;
         backoff_db += 2 * first_step_db) {
        if (backoff_db > most_backoff_db) {
            return OFL_FAIL_UNREACHABLE(
                "target_ber is %g, but no plan keeps it at any back-off from %g to %g dB",
                self->loading->target_ber, first_backoff_db, most_backoff_db);
        }
        OFL_TRY(try_point(self, backoff_db, code));
    }
    for (double step_db = first_step_db; step_db >= last_step_db;) {
        const ofl_operating_point before = self->best;
        OFL_TRY(try_neighbours(self, step_db));
        if (self->best.backoff_db == before.backoff_db && self->best.code == before.code) {
            step_db /= 2;
        }
    }
    return OFL_OK;
}

static ofl_status check(search *self)
{
    const ofl_amplified_link *link = self->link;
    if (!link->profile || !link->amplifier ||
        strcmp(ofl_amplifier_describe(link->amplifier)->model, "linear") == 0) {
        return OFL_FAIL("for a choice of back-off, the amplifier must be one that is not linear");
    }
    OFL_TRY(ofl_check_range("the number of channels", (double)self->count, 1, MOST_CHANNELS));
    OFL_TRY(ofl_plan_check(self->original, link->profile, 0));
    OFL_TRY(ofl_loader_settings_from(self->original->carriers, self->loading, &self->settings));
    const ofl_loader_row *row = self->settings.row;
    if (has_budget(self) ? row->needs & OFL_NEEDS_OWN_POWER
                         : row->load != ofl_load_max_rate && row->load != ofl_load_one_mode) {
        return OFL_FAIL("loading algorithm is '%s', but for a choice of back-off must be max-rate, "
                        "one-mode, or one that spends a budget at full power",
                        row->name);
    }
    const ofl_code_list *codes = &self->settings.codes;
    if (codes->count > 0 && !ofl_bound_spectrum_of(codes->at[0])) {
        return OFL_FAIL(
            "code is '%s', but for a choice of back-off must be 'auto', 'none' or convolutional",
            self->loading->code);
    }
    return OFL_OK;
}

static ofl_status set_up(search *self)
{
    OFL_TRY(check(self));
    OFL_TRY(ofl_plan_clone(self->original, &self->plan));
    OFL_TRY(ofl_plan_clone(self->original, &self->best_plan));
    self->noise = ofl_allocate(self->link->profile->fft_len, sizeof *self->noise);
    self->snr = ofl_allocate(self->original->carriers, sizeof *self->snr);
    return self->noise && self->snr ? OFL_OK : OFL_FAIL_MEMORY();
}

ofl_status ofl_find_operating_point(const ofl_amplified_link *link,
                                    const ofl_loader_config *loading, const ofl_reception *channels,
                                    const float *interference, size_t count, ofl_plan *plan,
                                    ofl_operating_point *point)
{
    search self = {link, loading, channels, interference, count, .original = plan};
    ofl_status status = set_up(&self);
    status = status == OFL_OK ? run(&self) : status;
    if (status == OFL_OK) {
        *point = self.best;
        ofl_plan_copy(self.best_plan, plan);
    }
    release_stages(&self);
    ofl_plan_destroy(self.plan);
    ofl_plan_destroy(self.best_plan);
    ofl_free(self.noise);
    ofl_free(self.snr);
    return status;
}
