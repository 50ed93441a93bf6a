/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The loop around a whole frame: correct it, decide what was sent, learn from that, correct again.
 */
#include "base/error.h"
#include "mitigation/joint_estimation.h"
#include "mitigation/receiver.h"
#include "waveform/equaliser.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/waveform.h>

#include <string.h>

/* The first pass fits a curve to decisions that it has not yet helped; the second, to better ones.
 */
enum { LEAST_LEARNING_PASSES = 2 };

/* A frame that needs no second pass shows that the curve is good, so only one in so many is learnt
 * from. If that rests on its own decisions, it gives so many bins: some 30 for each knot. */
enum { UPDATE_PERIOD = 4, UPDATE_BINS = 512 };

static bool is_update_due(ofl_receiver *self)
{
    return self->good_frames++ % UPDATE_PERIOD == 0;
}

static void correct_frame(ofl_receiver *self, const ofl_receiver_job *job)
{
    const ofl_complex *given = job->reception->channel;
    if (self->joint_estimator) {
        ofl_joint_pass(self->joint_estimator, job);
    } else {
        ofl_receiver_correct(self, job,
                             self->learner ? ofl_learner_channel(self->learner, given) : given);
    }
}

static void decide(ofl_receiver *self, const ofl_receiver_job *job)
{
    ofl_symbol *symbol = &self->symbol;
    const size_t fft_len = symbol->profile->fft_len;
    ofl_complex *decisions = self->decisions.data;
    for (size_t first = 0; first < job->reception->symbols * fft_len; first += fft_len) {
        for (size_t bin = 0; bin < fft_len; bin++) {
            symbol->estimate[bin] =
                job->grids[first + bin] * ofl_invert_gain(job->reception->channel[bin]);
            symbol->precision[bin] = 1 / job->noise[first + bin];
        }
        ofl_symbol_seek(symbol, first / fft_len);
        ofl_symbol_decide(symbol);
        memcpy(decisions + first, symbol->decided, fft_len * sizeof *decisions);
    }
}

/* The report counts the last pass alone. */
static ofl_status refine(ofl_receiver *self, ofl_receiver_job *job,
                         const ofl_decoder_feedback *feedback, size_t passes,
                         ofl_receiver_report before)
{
    const size_t values = job->reception->symbols * self->symbol.profile->fft_len;
    OFL_TRY(ofl_buffer_reserve(&self->decisions, values, sizeof(ofl_complex)));
    OFL_TRY(ofl_buffer_reserve(&self->last_decisions, values, sizeof(ofl_complex)));
    for (size_t pass = 0; pass < passes; pass++) {
        if (feedback) {
            const ofl_reception corrected = {job->grids, job->reception->symbols,
                                             job->reception->channel, job->noise, true};
            OFL_TRY(feedback->remodulate(feedback->context, &corrected, self->decisions.data));
        } else {
            decide(self, job);
        }
        if (feedback && feedback->has_passed && *feedback->has_passed) {
            if (self->learner && (pass > 0 || is_update_due(self))) {
                ofl_learner_fit(self->learner, &self->tracked, self->decisions.data);
                ofl_receiver_adopt_curve(self);
            }
            break;
        }
        const size_t bytes = values * sizeof(ofl_complex);
        if (pass > 0 && memcmp(self->decisions.data, self->last_decisions.data, bytes) == 0) {
            break;
        }
        memcpy(self->last_decisions.data, self->decisions.data, bytes);
        self->report = before;
        if (self->learner) {
            ofl_learner_fit(self->learner, &self->tracked, self->decisions.data);
            ofl_learner_refine_channel(self->learner, &self->tracked, self->decisions.data);
            ofl_receiver_adopt_curve(self);
        }
        job->decoded = feedback ? self->decisions.data : NULL;
        if (feedback && feedback->soft_remodulate) {
            OFL_TRY(ofl_buffer_reserve(&self->decision_variances, values, sizeof(float)));
            OFL_TRY(feedback->soft_remodulate(feedback->context, self->decisions.data,
                                              self->decision_variances.data));
            job->decoded_variance = self->decision_variances.data;
        }
        correct_frame(self, job);
    }
    return OFL_OK;
}

/* For a frame that the code will surely finish, and that therefore is not decoded here. */
static ofl_status update_curve(ofl_receiver *self, ofl_receiver_job job)
{
    if (!self->learner || !is_update_due(self)) {
        return OFL_OK;
    }
    const size_t fft_len = self->symbol.profile->fft_len;
    ofl_reception start = self->tracked;
    start.symbols = ofl_min_size(start.symbols, ofl_divide_up(UPDATE_BINS, fft_len));
    job.reception = &start;
    OFL_TRY(ofl_buffer_reserve(&self->decisions, start.symbols * fft_len, sizeof(ofl_complex)));
    decide(self, &job);
    ofl_learner_fit(self->learner, &start, self->decisions.data);
    ofl_receiver_adopt_curve(self);
    return OFL_OK;
}

static ofl_status make_room_for_tracking(ofl_receiver *self)
{
    const size_t values = self->tracked.symbols * self->symbol.profile->fft_len;
    OFL_TRY(ofl_buffer_reserve(&self->tracked_grids, values, sizeof(ofl_complex)));
    OFL_TRY(ofl_buffer_reserve(&self->tracked_noise, values, sizeof(float)));
    OFL_TRY(ofl_buffer_reserve(&self->output_gains, self->tracked.symbols, sizeof(float)));
    self->tracked.grids = self->tracked_grids.data;
    self->tracked.noise = self->tracked_noise.data;
    self->tracked.noise_per_symbol = true;
    return OFL_OK;
}

ofl_status ofl_receiver_run(ofl_receiver *receiver, const ofl_plan *plan, ofl_receiver_job job,
                            const ofl_decoder_feedback *feedback)
{
    ofl_receiver *self = receiver;
    ofl_symbol *symbol = &self->symbol;
    if (plan) {
        OFL_TRY(ofl_plan_check(plan, symbol->profile, job.reception->symbols));
    } else if (self->algorithm->needs_plan) {
        return OFL_FAIL("receiver algorithm '%s' needs a plan", symbol->config.algorithm);
    }
    symbol->plan = plan;
    if (plan) {
        ofl_grid_slicer_load(&symbol->slicer, plan);
    }
    if (self->algorithm->prepare) {
        self->algorithm->prepare(self->state, symbol);
    }
    self->tracked = *job.reception;
    if (self->tracks_gain || self->joint_estimator) {
        OFL_TRY(make_room_for_tracking(self));
    }
    if (self->tracks_gain) {
        ofl_receiver_track_gain(self, job.reception);
        job.reception = &self->tracked;
    }
    const ofl_receiver_report before = self->report;
    self->unreliable_symbols = 0;
    correct_frame(self, &job);

    const bool needed_help = self->report.untouched - before.untouched < job.reception->symbols;
    size_t passes = feedback && needed_help ? symbol->config.decoder_passes : 0;
    if (self->learner && passes < LEAST_LEARNING_PASSES) {
        passes = LEAST_LEARNING_PASSES;
    }
    if (!plan || passes == 0 || job.reception->symbols == 0) {
        return OFL_OK;
    }
    const bool is_finished = feedback && self->unreliable_symbols == 0;
    const ofl_status status =
        is_finished ? update_curve(self, job) : refine(self, &job, feedback, passes, before);
    if (self->learner) {
        ofl_learner_remember(self->learner);
    }
    return status;
}

ofl_status ofl_receiver_process(ofl_receiver *receiver, const ofl_plan *plan,
                                const ofl_reception *reception, const ofl_complex *head_start,
                                ofl_complex *grids, float *noise)
{
    return ofl_receiver_run(
        receiver, plan, (ofl_receiver_job){reception, head_start, .grids = grids, .noise = noise},
        NULL);
}

typedef struct {
    ofl_receiver *receiver;
    size_t info_bits;
} lone_frame;

static ofl_status remodulate_alone(void *context, const ofl_reception *corrected, ofl_complex *sent)
{
    const lone_frame *frame = context;
    ofl_receiver *self = frame->receiver;
    OFL_TRY(ofl_buffer_reserve(&self->bits, frame->info_bits, sizeof(uint8_t)));
    OFL_TRY(ofl_bicm_receive(&self->bicm, self->symbol.plan, corrected, frame->info_bits,
                             self->bits.data));
    const ofl_packet packet = {self->symbol.plan, .info_bits = frame->info_bits};
    OFL_TRY(ofl_bicm_reencode(&self->bicm, &packet, self->bits.data, packet.info_bits, false));
    return ofl_map(self->symbol.profile, packet.plan, self->bicm.interleaved.data,
                   corrected->symbols, sent);
}

ofl_status ofl_receiver_process_frame(ofl_receiver *receiver, const ofl_plan *plan,
                                      const ofl_reception *reception, size_t info_bits,
                                      ofl_complex *grids, float *noise)
{
    const bool coded = plan && info_bits > 0 && ofl_code_rate(plan->code) < 1;
    const ofl_decoder_feedback feedback = {remodulate_alone,
                                           .context = &(lone_frame){receiver, info_bits}};
    return ofl_receiver_run(receiver, plan,
                            (ofl_receiver_job){reception, .grids = grids, .noise = noise},
                            coded ? &feedback : NULL);
}

void ofl_receiver_learn(ofl_receiver *receiver, const ofl_reception *reception,
                        const ofl_complex *sent)
{
    if (receiver->learner) {
        ofl_learner_fit(receiver->learner, reception, sent);
        ofl_learner_remember(receiver->learner);
        ofl_receiver_adopt_curve(receiver);
    }
}
