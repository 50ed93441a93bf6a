/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/joint_estimation.h"

#include "base/error.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

#include <string.h>

struct ofl_joint_estimator {
    const ofl_profile *profile;
    ofl_receiver *receiver;
    ofl_lmmse *lmmse, *own_lmmse;
    size_t rounds;
    ofl_complex *channel, *flat, *input, *cleaned; /* in one allocation */
    float *noise;
};

ofl_status ofl_joint_create(ofl_receiver *receiver, ofl_joint_estimator **joint_estimator)
{
    const ofl_profile *profile = receiver->symbol.profile;
    if (profile->pilot_count == 0) {
        return OFL_FAIL("the channel is to come from the pilots, but the profile has none");
    }
    ofl_joint_estimator *self = *joint_estimator = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    /* The second round is the first with a channel from cleaned pilots. */
    *self = (ofl_joint_estimator){.profile = profile, .receiver = receiver, .rounds = 2};
    self->channel = ofl_allocate(4 * profile->fft_len, sizeof *self->channel);
    self->noise = ofl_allocate(profile->fft_len, sizeof *self->noise);
    if (!self->channel || !self->noise) {
        return OFL_FAIL_MEMORY();
    }
    self->flat = self->channel + profile->fft_len;
    self->input = self->flat + profile->fft_len;
    self->cleaned = self->input + profile->fft_len;
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        self->flat[bin] = 1;
    }
    if (receiver->algorithm->is_stepwise) {
        self->rounds = receiver->symbol.config.iterations;
        receiver->symbol.config.iterations = 1;
    }
    OFL_TRY(ofl_lmmse_create(profile->fft_len, &self->own_lmmse));
    self->lmmse = self->own_lmmse;
    return OFL_OK;
}

void ofl_joint_destroy(ofl_joint_estimator *joint_estimator)
{
    if (joint_estimator) {
        ofl_lmmse_destroy(joint_estimator->own_lmmse);
        ofl_free(joint_estimator->channel);
        ofl_free(joint_estimator->noise);
        ofl_free(joint_estimator);
    }
}

void ofl_joint_assume_delays(ofl_joint_estimator *joint_estimator, ofl_lmmse *lmmse)
{
    joint_estimator->lmmse = lmmse;
}

const ofl_complex *ofl_joint_channel(const ofl_joint_estimator *joint_estimator)
{
    return joint_estimator->channel;
}

/* With the channel unknown, the thesis seeks the distortion as it arrives, echoes and all (eq.
 * 4.25). So the receiver is shown the pilots' misfit as if it had come over a flat channel. */
static void sense_arriving_distortion(ofl_joint_estimator *self, const ofl_receiver_job *job)
{
    const ofl_complex *received = job->reception->grids;
    const ofl_complex *pilots = ofl_pilots_at(self->profile, job->first_symbol);
    for (size_t bin = 0; bin < self->profile->fft_len; bin++) {
        self->input[bin] = received[bin] + (1 - self->channel[bin]) * pilots[bin];
    }
    const ofl_reception misfit = {self->input, 1, self->flat, self->noise, false};
    const ofl_plan *plan = self->receiver->symbol.plan;
    self->receiver->symbol.plan = NULL; /* its data carriers are not equalised */
    ofl_receiver_correct(self->receiver,
                         &(ofl_receiver_job){&misfit, .grids = job->grids, .noise = job->noise,
                                             .first_symbol = job->first_symbol},
                         self->flat);
    self->receiver->symbol.plan = plan;
    for (size_t bin = 0; bin < self->profile->fft_len; bin++) {
        job->grids[bin] += received[bin] - self->input[bin];
    }
}

static float mean_pilot_noise(const ofl_profile *profile, const float *noise)
{
    float sum = 0;
    for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
        sum += noise[profile->data_bins[profile->data_count + pilot]];
    }
    return sum / (float)profile->pilot_count;
}

/* The job is one symbol, and its channel is this object's estimate. */
static void take_turns(ofl_joint_estimator *self, ofl_receiver_job job, const float *noise)
{
    const size_t fft_len = self->profile->fft_len;
    const ofl_complex *pilots = ofl_pilots_at(self->profile, job.first_symbol);
    const ofl_complex inverse_gain = ofl_invert_gain(self->receiver->symbol.bussgang.gain);
    const float pilot_noise = mean_pilot_noise(self->profile, noise);
    const float error =
        ofl_lmmse_estimate(self->lmmse, job.reception->grids, pilots, pilot_noise, self->channel);
    for (size_t bin = 0; bin < fft_len; bin++) {
        self->channel[bin] *= inverse_gain * ofl_invert_gain(self->receiver->symbol.ripple[bin]);
        self->noise[bin] = noise[bin] + error;
    }
    const ofl_receiver_report before = self->receiver->report;
    for (size_t round = 0; round < self->rounds; round++) {
        self->receiver->report = before;
        if (self->receiver->algorithm->senses_on_pilots) {
            sense_arriving_distortion(self, &job);
        } else {
            ofl_receiver_correct(self->receiver, &job, self->channel);
        }
        job.head_start = memcpy(self->cleaned, job.grids, fft_len * sizeof *job.grids);
        ofl_lmmse_estimate(self->lmmse, self->cleaned, pilots, pilot_noise, self->channel);
    }
}

void ofl_joint_pass(ofl_joint_estimator *joint_estimator, const ofl_receiver_job *job)
{
    const ofl_reception *given = job->reception;
    const size_t fft_len = joint_estimator->profile->fft_len;
    ofl_complex *tracked = joint_estimator->receiver->tracked_grids.data;
    float *tracked_noise = joint_estimator->receiver->tracked_noise.data;
    ofl_lmmse_forget(joint_estimator->own_lmmse);
    ofl_lmmse_add_example(joint_estimator->own_lmmse, given->channel);
    for (size_t symbol = 0; symbol < given->symbols; symbol++) {
        const size_t first = symbol * fft_len;
        const ofl_reception one = {given->grids + first, 1, joint_estimator->channel,
                                   joint_estimator->noise, false};
        const ofl_receiver_job part = {&one,
                                       NULL,
                                       job->decoded ? job->decoded + first : NULL,
                                       job->grids + first,
                                       job->noise + first,
                                       job->decoded_variance ? job->decoded_variance + first : NULL,
                                       symbol};
        take_turns(joint_estimator, part, ofl_reception_noise(given, fft_len, symbol));

        /* The stages that follow still hold the given channel. */
        for (size_t bin = 0; bin < fft_len; bin++) {
            const ofl_complex ratio =
                given->channel[bin] * ofl_invert_gain(joint_estimator->channel[bin]);
            const bool alive = ofl_invert_gain(ratio) != 0;
            part.grids[bin] = alive ? part.grids[bin] * ratio : 0;
            part.noise[bin] = alive ? part.noise[bin] * ofl_energy(ratio) : INFINITY;
            tracked[first + bin] = one.grids[bin] * ratio;
            tracked_noise[first + bin] = one.noise[bin] * ofl_energy(ratio);
        }
    }
}
