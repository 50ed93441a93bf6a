/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/amplified_predictor.h"

#include "amplifier/amplifier.h"
#include "analysis/peak_sampler.h"
#include "analysis/trials.h"
#include "base/error.h"
#include "base/gaussian.h"
#include "mitigation/receiver.h"
#include "waveform/equaliser.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/analysis.h>

#include <string.h>

/* The receiver takes the trial symbols in frames of a usual length, and gets at least four. */
enum { SYMBOLS_PER_FRAME = 32, LEAST_SYMBOLS = 4 * SYMBOLS_PER_FRAME };

/* SNRs beyond 100 dB either way are lost in rounding. */
static const float least_noise = 1e-10F, most_noise = 1e10F;

struct ofl_amplified_predictor {
    const ofl_profile *profile;
    const ofl_amplifier *amplifier;
    ofl_peak_sampler *sampler;
    ofl_receiver *receiver;
    size_t symbols;
    ofl_buffer bits;
    double *weights;
    ofl_complex *sent, *noise, *corrected; /* a grid for each symbol */
    float *variances;                      /* likewise */
    ofl_complex *received;                 /* of one frame */
    ofl_complex *flat;
    float *noise_variance;
};

static ofl_status check_receiver(const ofl_receiver_config *config)
{
    const char *name = config->algorithm ? config->algorithm : "";
    if (strcmp(name, "none") != 0 && strcmp(name, "iec") != 0) {
        return OFL_FAIL("receiver is '%.80s', but for a prediction must be one of: none, iec",
                        name);
    }
    if (config->decoder_passes > 0 || !config->tracking || strcmp(config->tracking, "none") != 0) {
        return OFL_FAIL("for a prediction, decoder_passes must be 0 and tracking 'none'");
    }
    return OFL_OK;
}

static ofl_status set_up(ofl_amplified_predictor *self, const ofl_amplified_link *link,
                         size_t trial_values)
{
    if (!link->profile || !link->amplifier) {
        return OFL_FAIL("the prediction needs a profile and an amplifier");
    }
    const size_t fft_len = link->profile->fft_len;
    self->profile = link->profile;
    self->amplifier = link->amplifier;
    self->symbols = ofl_round_up(ofl_divide_up(trial_values, fft_len), LEAST_SYMBOLS);
    OFL_TRY(check_receiver(&link->receiver));
    OFL_TRY(ofl_receiver_create(link->profile, link->amplifier, &link->receiver, &self->receiver));
    OFL_TRY(ofl_peak_sampler_create(link->profile, &self->sampler));
    const size_t values = self->symbols * fft_len;
    self->weights = ofl_allocate(self->symbols, sizeof *self->weights);
    self->sent = ofl_allocate(3 * values + (SYMBOLS_PER_FRAME + 1) * fft_len, sizeof *self->sent);
    self->variances = ofl_allocate(values + fft_len, sizeof *self->variances);
    if (!self->weights || !self->sent || !self->variances) {
        return OFL_FAIL_MEMORY();
    }
    self->noise = self->sent + values;
    self->corrected = self->noise + values;
    self->received = self->corrected + values;
    self->flat = self->received + SYMBOLS_PER_FRAME * fft_len;
    self->noise_variance = self->variances + values;
    for (size_t bin = 0; bin < fft_len; bin++) {
        self->flat[bin] = 1;
    }
    return OFL_OK;
}

ofl_status ofl_amplified_predictor_create(const ofl_amplified_link *link, size_t trial_values,
                                          ofl_amplified_predictor **predictor)
{
    ofl_amplified_predictor *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, link, trial_values) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_amplified_predictor_destroy(self);
        return status;
    }
    *predictor = self;
    return OFL_OK;
}

void ofl_amplified_predictor_destroy(ofl_amplified_predictor *predictor)
{
    if (!predictor) {
        return;
    }
    ofl_peak_sampler_destroy(predictor->sampler);
    ofl_receiver_destroy(predictor->receiver);
    ofl_buffer_release(&predictor->bits);
    ofl_free(predictor->weights);
    ofl_free(predictor->sent);
    ofl_free(predictor->variances);
    ofl_free(predictor);
}

ofl_bussgang ofl_amplified_predictor_bussgang(const ofl_amplified_predictor *predictor)
{
    return predictor->receiver->symbol.bussgang;
}

/* Amplifier, noise and receiver, for the frame that starts at symbol `first`. */
static ofl_status send_frame(ofl_amplified_predictor *self, const ofl_plan *plan, size_t first,
                             ofl_random *random)
{
    const size_t fft_len = self->profile->fft_len;
    const size_t start = first * fft_len;
    const ofl_symbol *scratch = &self->receiver->symbol;
    const ofl_complex inverse_gain = ofl_invert_gain(scratch->bussgang.gain);
    ofl_complex *noise =
        memset(self->noise + start, 0, SYMBOLS_PER_FRAME * fft_len * sizeof *noise);
    ofl_add_gaussian(ofl_simd_latest(), random, 1, noise, SYMBOLS_PER_FRAME * fft_len);
    for (size_t place = 0; place < SYMBOLS_PER_FRAME * fft_len;) {
        ofl_amplify_grid(self->amplifier, self->profile, scratch->modulator,
                         self->sent + start + place, scratch->body, self->received + place);
        for (size_t bin = 0; bin < fft_len; bin++, place++) {
            noise[place] *= sqrtf(self->noise_variance[bin]);
            self->received[place] += noise[place];
            noise[place] *= inverse_gain;
        }
    }
    const ofl_reception reception = {self->received, SYMBOLS_PER_FRAME, self->flat,
                                     self->noise_variance, false};
    return ofl_receiver_process(self->receiver, plan, &reception, NULL, self->corrected + start,
                                self->variances + start);
}

ofl_status ofl_amplified_predictor_process(ofl_amplified_predictor *predictor, const ofl_plan *plan,
                                           const ofl_reception *channel, uint64_t seed,
                                           ofl_prediction *prediction)
{
    ofl_amplified_predictor *self = predictor;
    const size_t fft_len = self->profile->fft_len;
    OFL_TRY(ofl_plan_check(plan, self->profile, 0));
    if (!ofl_can_predict(plan)) {
        return OFL_FAIL("code is '%s', but prediction needs 'none' or a convolutional code",
                        ofl_code_name(plan->code));
    }
    for (size_t bin = 0; bin < fft_len; bin++) {
        const float snr = ofl_precision(ofl_energy(channel->channel[bin]), channel->noise[bin]);
        self->noise_variance[bin] = ofl_clamp(1 / snr, least_noise, most_noise);
    }
    ofl_random random = ofl_random_open(seed, 0, OFL_STREAM_PROBE);
    OFL_TRY(ofl_buffer_reserve(&self->bits, self->symbols, plan->coded_bits));
    ofl_sample_peaks(self->sampler, plan, &random, self->symbols, self->bits.data, self->weights);
    OFL_TRY(ofl_map(self->profile, plan, self->bits.data, self->symbols, self->sent));
    for (size_t first = 0; first < self->symbols; first += SYMBOLS_PER_FRAME) {
        OFL_TRY(send_frame(self, plan, first, &random));
    }
    for (size_t bin = 0; bin < fft_len; bin++) {
        self->noise_variance[bin] /=
            fmaxf(ofl_energy(self->receiver->symbol.bussgang.gain), least_noise);
    }
    const ofl_trials trials = {
        .profile = self->profile,
        .plan = plan,
        .weights = self->weights,
        .bits = self->bits.data,
        .sent = self->sent,
        .noise = self->noise,
        .noise_variance = self->noise_variance,
        .corrected = {self->corrected, self->symbols, self->flat, self->variances, true}};
    return ofl_predict_from_trials(&trials, prediction);
}

ofl_status ofl_predict_amplified(const ofl_amplified_link *link, const ofl_plan *plan,
                                 const ofl_reception *channel, ofl_prediction *prediction)
{
    ofl_amplified_predictor *predictor = NULL;
    OFL_TRY(ofl_amplified_predictor_create(link, OFL_TRIAL_VALUES, &predictor));
    const ofl_status status =
        ofl_amplified_predictor_process(predictor, plan, channel, 1, prediction);
    ofl_amplified_predictor_destroy(predictor);
    return status;
}
