/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Light is real, so each carrier has a mirror image. With those counted as carriers too, the body
 * of a symbol is the very signal that the LED bends, and the clipping receivers work on it as they
 * do on an amplifier's.
 *
 *     given:     |      empty      | bias | carriers |
 *     mirrored:  | conjugates, <-- | dead | carriers |
 *
 * ACO's odd carriers see only the odd part of its curve: half the amplitude, and the same clipping
 * at both ends. So it is received as DCO with twice the range, on odd carriers that lose 6 dB. */
#include "optical/receiver.h"

#include "amplifier/led.h"
#include "base/error.h"
#include "optical/expander.h"
#include "waveform/equaliser.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/channel.h>
#include <ofdmlab/internal/waveform.h>

#include <string.h>

struct ofl_optical_receiver {
    const ofl_profile *profile;
    ofl_expander expander;

    ofl_receiver *clipping_receiver; /* NULL for the expander */
    ofl_led *led;                    /* as the carriers see it */
    bool is_aco;
    ofl_profile *mirrored;
    ofl_plan *plan;
    ofl_complex *channel;
    ofl_buffer grids, noise;
    const ofl_decoder_feedback *feedback; /* of the present frame */
};

const char *ofl_optical_receiver_name_at(size_t index)
{
    const char *name = ofl_receiver_name_at(index);
    return name ? name : ofl_receiver_name_at(index - 1) ? "expander" : NULL;
}

static void mirror_carriers(const int *carriers, size_t count, int *both)
{
    for (size_t i = 0; i < count; i++) {
        both[2 * i] = carriers[i];
        both[2 * i + 1] = -carriers[i];
    }
}

/* Carrier 0 holds the bias, and the lowest has no partner. */
void ofl_mirror_grid(const ofl_complex *grid, size_t fft_len, ofl_complex *both)
{
    both[0] = both[fft_len / 2] = 0;
    for (size_t bin = fft_len / 2 + 1; bin < fft_len; bin++) {
        both[bin] = grid[bin];
        both[fft_len - bin] = conjf(grid[bin]);
    }
}

static ofl_status mirror_profile(const ofl_profile *profile, ofl_profile **mirrored)
{
    int carriers[OFL_MAX_FFT_LEN];
    ofl_profile_config config = profile->config;
    mirror_carriers(profile->carriers, profile->data_count + profile->pilot_count, carriers);
    config.data_count *= 2;
    config.pilot_count *= 2;
    config.data_carriers = carriers;
    config.pilot_carriers = carriers + config.data_count;
    OFL_TRY(ofl_profile_create(&config, mirrored));
    ofl_mirror_grid(profile->empty_grid, profile->fft_len, (*mirrored)->empty_grid);
    return OFL_OK;
}

/* Every constellation is its own mirror image. */
static ofl_status mirror_plan(const ofl_plan *plan, ofl_plan *mirrored)
{
    uint8_t bits[OFL_MAX_FFT_LEN];
    float power[OFL_MAX_FFT_LEN];
    for (size_t i = 0, count = plan->carriers; i < count; i++) {
        bits[count + i] = bits[count - 1 - i] = plan->bits[i];
        power[count + i] = power[count - 1 - i] = plan->power[i];
    }
    return ofl_plan_set_loading(mirrored, bits, power);
}

static ofl_status check_settings(const ofl_profile *profile, const ofl_led *led,
                                 const ofl_receiver_config *config)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("receiver algorithm, with an LED,", config->algorithm,
                            ofl_optical_receiver_name_at, &index));
    if (!ofl_receiver_name_at(index) &&
        (!config->tracking || strcmp(config->tracking, "none") != 0)) {
        return OFL_FAIL("the expander makes no decisions, so its tracking must be 'none'");
    }
    return ofl_led_check(led, profile);
}

static ofl_status set_up(ofl_optical_receiver *self, const ofl_led *led,
                         const ofl_receiver_config *config)
{
    const ofl_profile *profile = self->profile;
    OFL_TRY(check_settings(profile, led, config));
    if (strcmp(config->algorithm, "expander") == 0) {
        return ofl_expander_set_up(&self->expander, profile, led);
    }

    self->channel = ofl_allocate(profile->fft_len, sizeof *self->channel);
    if (!self->channel) {
        return OFL_FAIL_MEMORY();
    }
    ofl_bussgang bussgang;
    ofl_led_config seen = led->config;
    self->is_aco = led->odd_carriers_only;
    if (self->is_aco) {
        seen.scheme = "dco";
        seen.bias = fmin(seen.range, 500); /* so that the range stays within its limit */
        seen.range = 2 * seen.bias;
    }
    OFL_TRY(ofl_led_create(&seen, &self->led));
    OFL_TRY(ofl_led_bussgang(self->led, profile, &bussgang));
    bussgang.distortion *= self->is_aco ? 2 : 1; /* none falls on even carriers */
    OFL_TRY(mirror_profile(profile, &self->mirrored));
    OFL_TRY(ofl_plan_create(self->mirrored->data_count, &self->plan));
    return ofl_receiver_create_for_led(self->mirrored, self->led, bussgang, config,
                                       &self->clipping_receiver);
}

ofl_status ofl_optical_receiver_create(const ofl_profile *profile, const ofl_led *led,
                                       const ofl_receiver_config *config,
                                       ofl_optical_receiver **receiver)
{
    ofl_optical_receiver *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    const ofl_status status = set_up(self, led, config);
    if (status != OFL_OK) {
        ofl_optical_receiver_destroy(self);
        return status;
    }
    *receiver = self;
    return OFL_OK;
}

void ofl_optical_receiver_destroy(ofl_optical_receiver *receiver)
{
    if (!receiver) {
        return;
    }
    ofl_expander_release(&receiver->expander);
    ofl_receiver_destroy(receiver->clipping_receiver);
    ofl_led_destroy(receiver->led);
    ofl_profile_destroy(receiver->mirrored);
    ofl_plan_destroy(receiver->plan);
    ofl_buffer_release(&receiver->grids);
    ofl_free(receiver->channel);
    ofl_buffer_release(&receiver->noise);
    ofl_free(receiver);
}

ofl_receiver_report ofl_optical_receiver_describe(const ofl_optical_receiver *receiver)
{
    return receiver->clipping_receiver ? ofl_receiver_describe(receiver->clipping_receiver)
                                       : (ofl_receiver_report){.backoff_db = NAN};
}

ofl_receiver *ofl_optical_clipping_receiver(ofl_optical_receiver *receiver)
{
    return receiver->clipping_receiver;
}

static ofl_status mirror_reception(ofl_optical_receiver *self, const ofl_reception *given,
                                   ofl_reception *mirrored)
{
    const size_t fft_len = self->profile->fft_len;
    OFL_TRY(ofl_buffer_reserve(&self->grids, given->symbols * fft_len, sizeof(ofl_complex)));
    OFL_TRY(ofl_buffer_reserve(&self->noise, given->symbols * fft_len, sizeof(float)));
    ofl_complex *grid = self->grids.data;
    float *noise = self->noise.data;
    *mirrored = (ofl_reception){grid, given->symbols, self->channel, noise, true};
    ofl_mirror_grid(given->channel, fft_len, self->channel);
    for (size_t symbol = 0; symbol < given->symbols; symbol++, grid += fft_len, noise += fft_len) {
        const float *variances = ofl_reception_noise(given, fft_len, symbol);
        ofl_mirror_grid(given->grids + symbol * fft_len, fft_len, grid);
        noise[0] = 0;
        for (size_t bin = fft_len / 2; bin < fft_len; bin++) {
            noise[bin] = noise[fft_len - bin] = (self->is_aco ? 4 : 1) * variances[bin];
        }
        for (size_t bin = 0; self->is_aco && bin < fft_len; bin++) {
            grid[bin] *= (bin + fft_len / 2) % 2 == 1 ? 2 : 0;
        }
    }
    return OFL_OK;
}

static ofl_status remodulate(void *context, const ofl_reception *corrected, ofl_complex *sent)
{
    const ofl_optical_receiver *self = context;
    const size_t fft_len = self->profile->fft_len;
    OFL_TRY(self->feedback->remodulate(self->feedback->context, corrected, sent));
    for (size_t symbol = 0; symbol < corrected->symbols; symbol++, sent += fft_len) {
        ofl_mirror_grid(sent, fft_len, sent);
    }
    return OFL_OK;
}

ofl_status ofl_optical_receiver_run(ofl_optical_receiver *receiver, const ofl_plan *plan,
                                    ofl_receiver_job job, const ofl_decoder_feedback *feedback)
{
    ofl_optical_receiver *self = receiver;
    if (!self->clipping_receiver) {
        ofl_expand(&self->expander, job.reception, job.grids, job.noise);
        return OFL_OK;
    }
    if (plan) {
        OFL_TRY(ofl_plan_check(plan, self->profile, job.reception->symbols));
        OFL_TRY(mirror_plan(plan, self->plan));
    }
    ofl_reception mirrored;
    OFL_TRY(mirror_reception(self, job.reception, &mirrored));
    self->feedback = feedback;
    const ofl_decoder_feedback mirrored_feedback = {
        remodulate, self, .has_passed = feedback ? feedback->has_passed : NULL};
    return ofl_receiver_run(self->clipping_receiver, plan ? self->plan : NULL,
                            (ofl_receiver_job){&mirrored, .grids = job.grids, .noise = job.noise},
                            feedback ? &mirrored_feedback : NULL);
}

ofl_status ofl_optical_receiver_process(ofl_optical_receiver *receiver, const ofl_plan *plan,
                                        const ofl_reception *reception, ofl_complex *grids,
                                        float *noise)
{
    return ofl_optical_receiver_run(
        receiver, plan, (ofl_receiver_job){reception, .grids = grids, .noise = noise}, NULL);
}
