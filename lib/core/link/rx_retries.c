/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the receive chain tries, from the cheapest on, until a frame's check holds. */
#include "link/rx_chain.h"

#include "base/error.h"
#include "coding/code.h"
#include "waveform/plan.h"

/* A header may announce a spread frame, whose carriers hold no points to decide on. */
static bool can_mitigate(const ofl_rx_chain *self)
{
    const ofl_front_end *front_end = &self->front_end;
    if (self->packet->spatial) {
        return ofl_front_end_cancels_jointly(front_end);
    }
    return front_end->can_mitigate && !(self->packet->is_spread && front_end->receiver &&
                                        front_end->receiver->algorithm->needs_plan);
}

static ofl_status mitigate(ofl_rx_chain *self, ofl_rx_frame *frame, bool *passed)
{
    const ofl_front_end *front_end = &self->front_end;
    if (!can_mitigate(self)) {
        return OFL_OK;
    }
    if (!*passed) {
        OFL_TRY(ofl_rx_chain_attempt(self, frame, (ofl_attempt){.mitigates = true}, passed));
    }
    /* A receiver that learns the amplifier refines the channel by itself. */
    if (!*passed && front_end->knows_transmitter) {
        const ofl_attempt attempt = {.mitigates = true, .uses_decisions = true};
        OFL_TRY(ofl_rx_chain_attempt(self, frame, attempt, passed));
    }
    return OFL_OK;
}

static ofl_status mitigate_without_images(ofl_rx_chain *self, ofl_rx_frame *frame, bool *passed)
{
    if (*passed || !can_mitigate(self) || !frame->images.is_significant) {
        return OFL_OK;
    }
    OFL_TRY(ofl_corrector_cancel_images(&self->corrector, frame));
    OFL_TRY(mitigate(self, frame, passed));
    if (!*passed) {
        ofl_rx_frame_undo_corrections(frame);
    }
    return OFL_OK;
}

/* The corrector and the decoder take turns while the fit improves. The first fit, to the nearest
 * points, flatters itself. A convolutional decoder's errors stay where they are, so it can mend a
 * carrier that has slipped in a fade, and whose soft bits are confidently wrong. */
static ofl_status correct(ofl_rx_chain *self, ofl_rx_frame *frame, bool *passed)
{
    enum { MAX_ITERATIONS = 6 };  /* bounds the time on a frame that is lost anyway */
    const double progress = 0.98; /* a fit that gains under 0.1 dB has settled */
    const bool is_convolutional = self->packet->plan->code->family == &ofl_convolutional_family;
    OFL_TRY(ofl_corrector_track(&self->corrector, frame));
    double error = INFINITY;
    for (int iteration = 0; iteration < MAX_ITERATIONS && !*passed; iteration++) {
        OFL_TRY(ofl_corrector_refine(&self->corrector));
        if (!(self->corrector.error < progress * error)) {
            break;
        }
        error = iteration > 0 ? self->corrector.error : INFINITY;
        const ofl_attempt attempt = {.uses_decisions = true,
                                     .trusts_decoder =
                                         is_convolutional && self->corrector.is_moving};
        OFL_TRY(ofl_rx_chain_attempt(self, frame, attempt, passed));
    }
    if (!*passed) {
        ofl_rx_frame_undo_corrections(frame);
    }
    return OFL_OK;
}

/* Mitigation costs about four plain attempts, so it is the cheaper start once four frames in five
 * need it. A run of this length is taken to show that, and also that the learnt curve is good. One
 * frame in as many takes the usual way, to check both. */
enum { SATURATED_RUN = 8 };

static ofl_status mitigate_at_once(ofl_rx_chain *self, ofl_rx_frame *frame, bool *passed)
{
    const size_t run = self->mitigated_frames;
    if (run % SATURATED_RUN == 0 || run < SATURATED_RUN || self->packet->spatial ||
        !can_mitigate(self)) {
        return OFL_OK;
    }
    const ofl_attempt attempt = {.mitigates = true, .keeps_curve = true};
    OFL_TRY(ofl_rx_chain_attempt(self, frame, attempt, passed));
    if (!*passed) { /* as the plain attempt expects it */
        ofl_rx_frame_estimate(frame, frame->sent.data, frame->known);
    }
    return OFL_OK;
}

ofl_status ofl_rx_chain_process(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet,
                                const ofl_framing *framing, bool *passed)
{
    *passed = false;
    if (!framing) {
        OFL_TRY(ofl_rx_chain_demap(chain, frame, packet, 0));
        return ofl_rx_chain_decode(chain, packet);
    }
    chain->packet = packet;
    chain->framing = framing;
    OFL_TRY(mitigate_at_once(chain, frame, passed));
    bool is_plain = false;
    if (!*passed) {
        OFL_TRY(ofl_rx_chain_attempt(chain, frame, (ofl_attempt){0}, passed));
        is_plain = *passed;
    }
    const bool measures_flaws = !packet->spatial && !(is_plain && framing->needs_only_bits);
    const bool is_flawed = measures_flaws && ofl_rx_frame_measure_flaws(frame, *passed);
    OFL_TRY(mitigate(chain, frame, passed));
    chain->mitigated_frames = *passed && !is_plain ? chain->mitigated_frames + 1 : 0;
    if (!*passed) {
        OFL_TRY(ofl_rx_chain_attempt(chain, frame, (ofl_attempt){.uses_decisions = true}, passed));
    }
    if (!*passed && packet->spatial) { /* its first decisions had only the pilots' phase */
        OFL_TRY(ofl_rx_chain_attempt(chain, frame, (ofl_attempt){.uses_decisions = true}, passed));
    }
    if (is_flawed && ofl_corrector_takes(frame)) {
        OFL_TRY(mitigate_without_images(chain, frame, passed));
        OFL_TRY(*passed ? OFL_OK : correct(chain, frame, passed));
    }
    if (!*passed || !framing->needs_only_bits) {
        ofl_rx_frame_estimate(frame, frame->sent.data, *passed ? frame->symbols : frame->known);
    }
    return ofl_rx_chain_settle(chain, *passed ? NULL : chain->kept.data);
}
