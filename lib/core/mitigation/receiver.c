/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The table of receivers, and how one is made. */
#include "mitigation/receiver.h"

#include "amplifier/amplifier.h"
#include "amplifier/led.h"
#include "base/error.h"
#include "mitigation/joint_estimation.h"
#include "mitigation/transmitter_model.h"
#include "waveform/profile.h"

extern const ofl_receiver_algorithm ofl_receiver_none, ofl_receiver_cs, ofl_receiver_dar,
    ofl_receiver_plain_dar, ofl_receiver_iec, ofl_receiver_quasi_ml, ofl_receiver_bpdn,
    ofl_receiver_message_passing;

static const struct {
    const char *name;
    const ofl_receiver_algorithm *algorithm;
} receivers[] = {
    {"none", &ofl_receiver_none},           {"cs", &ofl_receiver_cs},
    {"bpdn", &ofl_receiver_bpdn},           {"dar", &ofl_receiver_dar},
    {"plain-dar", &ofl_receiver_plain_dar}, {"iec", &ofl_receiver_iec},
    {"quasi-ml", &ofl_receiver_quasi_ml},   {"message-passing", &ofl_receiver_message_passing},
};

const char *ofl_receiver_name_at(size_t index)
{
    return index < OFL_COUNT(receivers) ? receivers[index].name : NULL;
}

ofl_status ofl_receiver_algorithm_find(const char *name, const ofl_receiver_algorithm **algorithm)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("receiver algorithm", name, ofl_receiver_name_at, &index));
    *algorithm = receivers[index].algorithm;
    return OFL_OK;
}

enum { TRACK_NONE, TRACK_GAIN, TRACK_CHANNEL };

const char *ofl_tracking_name_at(size_t index)
{
    static const char *const names[] = {
        [TRACK_NONE] = "none", [TRACK_GAIN] = "gain", [TRACK_CHANNEL] = "channel"};
    return index < OFL_COUNT(names) ? names[index] : NULL;
}

/* "cs" leaves out the least safe 15% of its decisions, which holds most of the wrong ones. */
ofl_receiver_config ofl_receiver_defaults(void)
{
    return (ofl_receiver_config){.algorithm = "none", .reliable_share = 0.85, .tracking = "none"};
}

ofl_status ofl_receiver_check_ranges(const ofl_receiver_config *config)
{
    OFL_TRY(ofl_check_range("iterations", (double)config->iterations, 0, 100));
    OFL_TRY(ofl_check_range("reliable_share", config->reliable_share, 0, 1));
    return ofl_check_range("decoder_passes", (double)config->decoder_passes, 0, 100);
}

size_t ofl_usual_decoder_passes(const char *algorithm)
{
    enum { USUAL_PASSES = 2 }; /* as many as a receiver that learns takes anyway */
    const ofl_receiver_algorithm *row = NULL;
    const bool has_own =
        ofl_receiver_algorithm_find(algorithm, &row) == OFL_OK && row->decoder_passes > 0;
    return has_own ? row->decoder_passes : USUAL_PASSES;
}

static ofl_status allocate_grids(ofl_receiver *self)
{
    ofl_symbol *symbol = &self->symbol;
    const size_t fft_len = symbol->profile->fft_len;
    self->inverse_channel = ofl_allocate(fft_len, sizeof *self->inverse_channel);
    self->channel_energy = ofl_allocate(fft_len, sizeof *self->channel_energy);
    symbol->ripple = ofl_allocate(fft_len, sizeof *symbol->ripple);
    symbol->curve = ofl_allocate(1, sizeof *symbol->curve);
    symbol->observed = ofl_allocate(fft_len, sizeof *symbol->observed);
    symbol->precision = ofl_allocate(fft_len, sizeof *symbol->precision);
    symbol->estimate = ofl_allocate(fft_len, sizeof *symbol->estimate);
    symbol->variance = ofl_allocate(fft_len, sizeof *symbol->variance);
    symbol->decided = ofl_allocate(fft_len, sizeof *symbol->decided);
    symbol->spectrum = ofl_allocate(fft_len, sizeof *symbol->spectrum);
    symbol->body = ofl_allocate(symbol->profile->body_samples, sizeof *symbol->body);
    symbol->other_body = ofl_allocate(symbol->profile->body_samples, sizeof *symbol->other_body);
    if (!self->inverse_channel || !self->channel_energy || !symbol->ripple || !symbol->curve ||
        !symbol->observed || !symbol->precision || !symbol->estimate || !symbol->variance ||
        !symbol->decided || !symbol->spectrum || !symbol->body || !symbol->other_body) {
        return OFL_FAIL_MEMORY();
    }
    for (size_t bin = 0; bin < fft_len; bin++) {
        symbol->ripple[bin] = 1;
    }
    return OFL_OK;
}

void ofl_receiver_adopt_curve(ofl_receiver *receiver)
{
    ofl_symbol *symbol = &receiver->symbol;
    const ofl_learnt *learnt = ofl_learner_result(receiver->learner);
    symbol->bussgang = ofl_curve_bussgang(symbol->curve);
    symbol->sample_distortion = symbol->bussgang.distortion;
    symbol->bussgang.distortion *= ofl_distortion_in_band(symbol->profile);
    symbol->saturation_power = learnt->saturation_power;
    if (receiver->algorithm->wants_unit_slope) {
        symbol->unclipped_gain = ofl_curve_gain_below(symbol->curve, symbol->saturation_power);
    }
    symbol->model_error = learnt->model_error;
    if (receiver->algorithm->ignores_gain) {
        symbol->bussgang.gain = 1;
    }
    receiver->report.backoff_db =
        isinf(learnt->saturation_power) ? NAN : 10 * log10f(learnt->saturation_power);
}

void ofl_receiver_forget(ofl_receiver *receiver)
{
    if (receiver->learner) {
        receiver->good_frames = 0;
        ofl_learner_reset(receiver->learner);
        ofl_receiver_adopt_curve(receiver);
    }
}

static ofl_status set_up_amplifier_model(ofl_receiver *self, const ofl_papr_config *papr)
{
    ofl_symbol *symbol = &self->symbol;
    self->report.backoff_db = NAN;
    symbol->unclipped_gain = symbol->drive = symbol->output_gain = 1;
    const bool is_given = symbol->amplifier || symbol->led;
    if (self->algorithm->is_blind || (self->algorithm->never_learns && !is_given)) {
        symbol->bussgang = (ofl_bussgang){.gain = 1};
    } else if (symbol->led) {
        const double gain = symbol->led->gain;
        symbol->sample_distortion = (float)fmax(symbol->led->variance - gain * gain, 0);
    } else if (symbol->amplifier) {
        OFL_TRY(ofl_model_transmitter(symbol, papr));
        if (self->tracks_gain && !symbol->amplifier->is_linear && !self->algorithm->is_unguarded) {
            self->at_unit_drive = ofl_allocate(1, sizeof *self->at_unit_drive);
            if (!self->at_unit_drive) {
                return OFL_FAIL_MEMORY();
            }
            *self->at_unit_drive = *symbol->curve;
        }
    } else {
        OFL_TRY(ofl_learner_create(symbol->profile, symbol->curve, &self->learner));
        ofl_receiver_forget(self);
    }
    if (self->algorithm->ignores_gain) {
        symbol->bussgang.gain = 1;
    }
    return OFL_OK;
}

static ofl_status set_up(ofl_receiver *self, const ofl_papr_config *papr,
                         const ofl_receiver_config *config)
{
    ofl_symbol *symbol = &self->symbol;
    size_t index = 0;
    OFL_TRY(ofl_find_choice("receiver algorithm", config->algorithm, ofl_receiver_name_at, &index));
    size_t tracking = 0;
    OFL_TRY(ofl_find_choice("tracking", config->tracking, ofl_tracking_name_at, &tracking));
    OFL_TRY(ofl_receiver_check_ranges(config));
    self->algorithm = receivers[index].algorithm;
    symbol->config = *config;
    symbol->config.algorithm = receivers[index].name;
    symbol->config.tracking = ofl_tracking_name_at(tracking);
    self->tracks_gain = tracking == TRACK_GAIN;
    if (config->iterations == 0) {
        symbol->config.iterations = self->algorithm->iterations;
    }
    for (size_t order = 0; order <= OFL_MAX_BITS; order++) {
        symbol->qams[order] = ofl_qam_of(order);
    }
    OFL_TRY(ofl_modulator_create(symbol->profile, &symbol->modulator));
    OFL_TRY(ofl_bicm_set_up(&self->bicm, symbol->profile, 0));
    OFL_TRY(allocate_grids(self));
    OFL_TRY(ofl_grid_slicer_set_up(&symbol->slicer, symbol->profile));
    OFL_TRY(ofl_guard_set_up(&self->guard, symbol->profile->fft_len));
    OFL_TRY(set_up_amplifier_model(self, papr));
    if (tracking == TRACK_CHANNEL) {
        OFL_TRY(ofl_joint_create(self, &self->joint_estimator));
    }
    return self->algorithm->create ? self->algorithm->create(symbol, &self->state) : OFL_OK;
}

static ofl_status create(const ofl_symbol *given, const ofl_papr_config *papr,
                         const ofl_receiver_config *config, ofl_receiver **receiver)
{
    ofl_receiver *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->symbol = *given;
    const ofl_status status = set_up(self, papr, config);
    if (status != OFL_OK) {
        ofl_receiver_destroy(self);
        return status;
    }
    *receiver = self;
    return OFL_OK;
}

ofl_status ofl_receiver_create(const ofl_profile *profile, const ofl_amplifier *amplifier,
                               const ofl_receiver_config *config, ofl_receiver **receiver)
{
    return ofl_receiver_create_behind(profile, NULL, amplifier, config, receiver);
}

ofl_status ofl_receiver_create_behind(const ofl_profile *profile, const ofl_papr_config *papr,
                                      const ofl_amplifier *amplifier,
                                      const ofl_receiver_config *config, ofl_receiver **receiver)
{
    return create(&(ofl_symbol){.profile = profile, .amplifier = amplifier}, papr, config,
                  receiver);
}

ofl_status ofl_receiver_create_for_led(const ofl_profile *profile, const ofl_led *led,
                                       ofl_bussgang bussgang, const ofl_receiver_config *config,
                                       ofl_receiver **receiver)
{
    return create(&(ofl_symbol){.profile = profile, .led = led, .bussgang = bussgang}, NULL, config,
                  receiver);
}

void ofl_receiver_destroy(ofl_receiver *receiver)
{
    if (!receiver) {
        return;
    }
    if (receiver->state) {
        receiver->algorithm->destroy(receiver->state);
    }
    ofl_modulator_destroy(receiver->symbol.modulator);
    ofl_papr_reducer_destroy(receiver->symbol.clipper);
    ofl_papr_reducer_destroy(receiver->symbol.extender);
    ofl_free(receiver->symbol.ripple);
    ofl_free(receiver->channel_energy);
    ofl_free(receiver->symbol.curve);
    ofl_free(receiver->symbol.observed);
    ofl_free(receiver->symbol.precision);
    ofl_free(receiver->symbol.estimate);
    ofl_free(receiver->symbol.variance);
    ofl_free(receiver->symbol.decided);
    ofl_free(receiver->symbol.spectrum);
    ofl_free(receiver->symbol.body);
    ofl_free(receiver->symbol.other_body);
    ofl_free(receiver->inverse_channel);
    ofl_free(receiver->at_unit_drive);
    ofl_grid_slicer_release(&receiver->symbol.slicer);
    ofl_guard_release(&receiver->guard);
    ofl_buffer_release(&receiver->output_gains);
    ofl_buffer_release(&receiver->tracked_grids);
    ofl_buffer_release(&receiver->tracked_noise);
    ofl_joint_destroy(receiver->joint_estimator);
    ofl_learner_destroy(receiver->learner);
    ofl_bicm_release(&receiver->bicm);
    ofl_buffer_release(&receiver->bits);
    ofl_buffer_release(&receiver->decisions);
    ofl_buffer_release(&receiver->decision_variances);
    ofl_buffer_release(&receiver->last_decisions);
    ofl_free(receiver);
}

ofl_receiver_report ofl_receiver_describe(const ofl_receiver *receiver)
{
    return receiver->report;
}
