/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "base/guards.h"
#include "base/maths.h"
#include "base/memory.h"
#include "modem/format.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/modem_link.h>
#include <ofdmlab/internal/waveform.h>
#include <ofdmlab/modem.h>

#include <string.h>

static const double first_margin_db = 0.4; /* about what the receiver loses to estimation */
static const double streams_margin_db =
    0.8; /* and how much more on the training of several antennas */
/* For one lost frame. A turbo code goes from few losses to many within 0.3 dB. */
static const double margin_step_db = 0.05;
/* For one report, whose frames all tested one plan. If most arrived, that plan was not far off. */
static const double most_change_db = 1;
static const double usual_change_db = 0.3;
/* The margin's range. Below 0 it makes up for thresholds that are too cautious. */
static const double least_margin_db = -1;
static const double most_margin_db = 20;

/* Payloads whose lengths have the same number of binary digits share a plan. */
enum { SIZE_CLASSES = 17 };
_Static_assert(OFL_MAX_FRAME_PAYLOAD >> SIZE_CLASSES == 0, "raise SIZE_CLASSES");

struct ofl_adapter {
    ofl_adapter_config config;
    const ofl_profile *profile;
    ofl_loader *loaders[OFL_MAX_MIMO_ANTENNAS]; /* by streams; NULL where its settings need more */
    ofl_plan *fallback, *trial, *best[SIZE_CLASSES];
    ofl_mimo_report reported;
    double *derated;
    double reported_at;
    double margin_db;
    double good_run, lost_run;
    bool is_adapting;
    size_t planned_bytes[SIZE_CLASSES]; /* what each best plan is for; 0 if it is out of date */
};

ofl_adapter_config ofl_adapter_defaults(void)
{
    ofl_adapter_config config = {
        .loading = ofl_loader_defaults(), .report_timeout = 2, .antennas = 1};
    config.loading.algorithm = "max-goodput";
    return config;
}

static ofl_status set_up(ofl_adapter *self)
{
    const size_t carriers = self->profile->data_count;
    OFL_TRY(ofl_check_range("target_fer", self->config.loading.target_fer, 1e-4, 0.5));
    OFL_TRY(ofl_check_range("report_timeout", self->config.report_timeout, 1e-6, 1e6));
    const size_t most = self->config.antennas;
    OFL_TRY(ofl_check_range("antennas", (double)most, 1, OFL_MAX_MIMO_ANTENNAS));
    for (size_t streams = 1; streams <= most; streams++) {
        const ofl_status status = ofl_loader_create(streams * carriers, &self->config.loading,
                                                    &self->loaders[streams - 1]);
        OFL_TRY(status == OFL_INVALID && streams < most ? OFL_OK : status);
    }
    OFL_TRY(ofl_plan_create(carriers, &self->fallback));
    self->reported.snr = ofl_allocate(OFL_MAX_MIMO_ANTENNAS * carriers, sizeof *self->reported.snr);
    self->derated = ofl_allocate(most * carriers, sizeof *self->derated);
    return self->reported.snr && self->derated ? OFL_OK : OFL_FAIL_MEMORY();
}

ofl_status ofl_adapter_create(const ofl_profile *profile, const ofl_adapter_config *config,
                              ofl_adapter **adapter)
{
    ofl_adapter *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->config = *config;
    self->profile = profile;
    self->margin_db = first_margin_db;
    const ofl_status status = set_up(self);
    if (status != OFL_OK) {
        ofl_adapter_destroy(self);
        return status;
    }
    *adapter = self;
    return OFL_OK;
}

void ofl_adapter_destroy(ofl_adapter *adapter)
{
    if (!adapter) {
        return;
    }
    for (size_t i = 0; i < OFL_MAX_MIMO_ANTENNAS; i++) {
        ofl_loader_destroy(adapter->loaders[i]);
    }
    ofl_plan_destroy(adapter->trial);
    ofl_plan_destroy(adapter->fallback);
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        ofl_plan_destroy(adapter->best[i]);
    }
    ofl_free(adapter->reported.snr);
    ofl_free(adapter->derated);
    ofl_free(adapter);
}

static void forget_plans(ofl_adapter *self)
{
    memset(self->planned_bytes, 0, sizeof self->planned_bytes);
}

static ofl_status assign(const ofl_plan *original, ofl_plan **plan)
{
    OFL_TRY(ofl_plan_resize(plan, original->carriers));
    ofl_plan_copy(original, *plan);
    return OFL_OK;
}

ofl_status ofl_adapter_set_safest(ofl_adapter *adapter, const ofl_plan *plan)
{
    const size_t carriers = adapter->profile->data_count;
    if (plan->carriers % carriers != 0 || plan->carriers > adapter->config.antennas * carriers) {
        OFL_TRY(ofl_plan_check(plan, adapter->profile, 1));
    }
    OFL_TRY(assign(plan, &adapter->fallback));
    forget_plans(adapter);
    return OFL_OK;
}

/* The margin stands still when the share of lost frames equals the target. A run of either kind
 * that is too long for chance means that it is far off, and then it moves faster. */
static void move_margin(ofl_adapter *self, const ofl_link_report *report)
{
    const double target = self->config.loading.target_fer;
    const double good = (double)report->good;
    const double lost = (double)report->lost;
    self->good_run = lost > 0 ? 0 : self->good_run + good;
    self->lost_run = lost > good ? self->lost_run + lost : 0;
    const bool is_far_too_low = pow(target, self->lost_run) < 1e-3; /* the chance of such a run */
    const double up = is_far_too_low ? self->lost_run : 1;
    const double down = (1 + pow(self->good_run * target / 2, 2)) * target / (1 - target);
    const double change_db =
        fmin(fmax(margin_step_db * (up * lost - down * good), -usual_change_db),
             is_far_too_low ? most_change_db : usual_change_db);
    self->margin_db = fmin(fmax(self->margin_db + change_db, least_margin_db), most_margin_db);
}

/* Much of a margin that grew as the link went down will not be needed when it is back. */
static void check_age(ofl_adapter *self, double now)
{
    if (self->is_adapting && now - self->reported_at > self->config.report_timeout) {
        self->is_adapting = false;
        self->margin_db = fmax(self->margin_db / 2, first_margin_db);
    }
}

ofl_status ofl_adapter_report(ofl_adapter *adapter, const ofl_link_report *report, double now)
{
    ofl_adapter *self = adapter;
    const size_t carriers = self->profile->data_count;
    for (size_t i = 0; report->snr && i < carriers; i++) {
        OFL_TRY(ofl_check_range("each snr", report->snr[i], 0, OFL_MOST_SNR));
    }
    if (report->mimo.length > 0) {
        OFL_TRY(ofl_mimo_report_read(self->profile, report->mimo.data, report->mimo.length,
                                     self->config.antennas, &self->reported));
    } else if (report->snr) {
        memcpy(self->reported.snr, report->snr, carriers * sizeof *report->snr);
        self->reported.streams = 1;
        self->reported.steering.streams = 0;
    }
    check_age(self, now);
    if (self->is_adapting) {
        move_margin(self, report);
    }
    if (report->snr || report->mimo.length > 0) {
        self->reported_at = now;
        self->is_adapting = true;
    }
    forget_plans(self);
    return OFL_OK;
}

/* Sets `trial`, and the symbols that it takes with its steering; SIZE_MAX if the loader has no
 * plan, or one too slow for a frame. A header states the block interleaver for nothing. */
static ofl_status try_streams(ofl_adapter *self, size_t streams, size_t bits, size_t *symbols)
{
    const size_t carriers = self->profile->data_count;
    const bool is_steered = self->reported.steering.streams > 0;
    const double derating =
        ofl_from_db(-self->margin_db - (self->config.antennas > 1 ? streams_margin_db : 0)) /
        (is_steered ? (double)streams : 1);
    ofl_loader *loader = self->loaders[streams - 1];
    *symbols = SIZE_MAX;
    if (!loader) {
        return OFL_OK;
    }
    for (size_t i = 0; i < streams * carriers; i++) {
        self->derated[i] = fmin(self->reported.snr[i] * derating, OFL_MOST_SNR);
    }
    OFL_TRY(assign(self->fallback, &self->trial));
    OFL_TRY(ofl_plan_resize(&self->trial, streams * carriers));
    ofl_plan_set_code(self->trial, self->fallback->code);
    OFL_TRY(ofl_plan_set_interleaver(self->trial, "block", 0));
    ofl_loader_set_frame_bits(loader, bits);
    const ofl_status status = ofl_loader_process(loader, self->derated, self->trial);
    if (status == OFL_OK &&
        ofl_plan_symbols(self->trial, bits) <= ofl_max_payload_symbols(self->profile)) {
        const ofl_steering sizes = {self->config.antennas, .streams = is_steered ? streams : 0};
        const double steering_symbols =
            (double)ofl_steering_bits(self->profile, &sizes) / (double)(2 * carriers); /* at best */
        *symbols = ofl_plan_symbols(self->trial, bits) + (size_t)steering_symbols;
    }
    return status == OFL_UNREACHABLE ? OFL_OK : status;
}

/* Without steering, the streams are those that the transmitter sends anyway. */
static ofl_status load(ofl_adapter *self, size_t payload_bytes, ofl_plan **plan)
{
    const size_t most = self->reported.streams;
    size_t fewest_symbols = SIZE_MAX;
    OFL_TRY(assign(self->fallback, plan));
    for (size_t streams = self->reported.steering.streams > 0 ? 1 : most; streams <= most;
         streams++) {
        size_t symbols = 0;
        OFL_TRY(try_streams(self, streams, ofl_payload_bits(payload_bytes), &symbols));
        if (symbols < fewest_symbols) {
            fewest_symbols = symbols;
            OFL_TRY(assign(self->trial, plan));
        }
    }
    return OFL_OK;
}

ofl_status ofl_adapter_plan(ofl_adapter *adapter, size_t payload_bytes, double now,
                            const ofl_plan **plan)
{
    ofl_adapter *self = adapter;
    OFL_TRY(ofl_check_range("payload_bytes", (double)payload_bytes, 1, OFL_MAX_FRAME_PAYLOAD));
    check_age(self, now);
    size_t size_class = 0;
    while (payload_bytes >> (size_class + 1) > 0) {
        size_class++;
    }
    ofl_plan **best = &self->best[size_class];
    if (self->is_adapting && payload_bytes > self->planned_bytes[size_class]) {
        OFL_TRY(load(self, payload_bytes, best));
        self->planned_bytes[size_class] = payload_bytes;
    }
    *plan = self->is_adapting ? *best : self->fallback;
    return OFL_OK;
}

const ofl_steering *ofl_adapter_steering(const ofl_adapter *adapter)
{
    return adapter->is_adapting && adapter->reported.steering.streams > 0
               ? &adapter->reported.steering
               : NULL;
}

double ofl_adapter_margin_db(const ofl_adapter *adapter)
{
    return adapter->margin_db;
}
