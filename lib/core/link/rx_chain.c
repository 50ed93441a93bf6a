/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link/rx_chain.h"

#include "base/error.h"
#include "coding/code.h"
#include "papr/dft_spreading.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

enum { MOST_PADDING_BITS = 4096 }; /* that a format appends: more than one symbol of 802.11 holds */

const ofl_framing ofl_sealed_framing = {.check = ofl_seal_holds};

static ofl_status set_up(ofl_rx_chain *self, const ofl_link_config *config)
{
    ofl_link_config unreduced = *config;
    unreduced.papr = NULL;
    self->keeps_packets = config->kept_packets > 0;
    OFL_TRY(ofl_tx_chain_set_up(&self->transmitter, &unreduced));
    OFL_TRY(config->decoder ? ofl_codec_set_decoder(ofl_harq_codec(self->transmitter.bicm.harq),
                                                    config->decoder)
                            : OFL_OK);
    OFL_TRY(ofl_spreader_create(config->profile, &self->spreader));
    if (config->codebook) {
        OFL_TRY(ofl_index_detector_create(config->profile, config->codebook,
                                          &config->index_detector, &self->index_detector));
    }
    return ofl_front_end_set_up(&self->front_end, config, &self->transmitter);
}

ofl_status ofl_rx_chain_create(const ofl_link_config *config, ofl_rx_chain **chain)
{
    ofl_rx_chain *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, config) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_rx_chain_destroy(self);
        return status;
    }
    *chain = self;
    return OFL_OK;
}

static bool is_none(const char *choice)
{
    return choice && strcmp(choice, "none") == 0;
}

ofl_status ofl_rx_chain_create_for_format(ofl_link_config config, ofl_rx_chain **chain)
{
    ofl_receiver_config receiver = *config.receiver;
    OFL_TRY(ofl_receiver_check_ranges(&receiver));
    if (receiver.decoder_passes == 0) {
        receiver.decoder_passes = ofl_usual_decoder_passes(receiver.algorithm);
    }
    config.receiver = is_none(receiver.algorithm) && is_none(receiver.tracking) ? NULL : &receiver;
    OFL_TRY(ofl_rx_chain_create(&config, chain));
    return ofl_corrector_set_up(&(*chain)->corrector, (*chain)->transmitter.antenna_profile);
}

void ofl_rx_chain_destroy(ofl_rx_chain *chain)
{
    if (!chain) {
        return;
    }
    ofl_front_end_release(&chain->front_end);
    ofl_corrector_release(&chain->corrector);
    ofl_spreader_destroy(chain->spreader);
    ofl_index_detector_destroy(chain->index_detector);
    ofl_tx_chain_release(&chain->transmitter);
    ofl_buffer_release(&chain->bits);
    ofl_buffer_release(&chain->signs);
    ofl_buffer_release(&chain->pilots);
    ofl_buffer_release(&chain->kept);
    ofl_free(chain);
}

ofl_receiver_report ofl_rx_chain_describe(const ofl_rx_chain *chain)
{
    const ofl_receiver *receiver = chain->front_end.receiver;
    return receiver ? ofl_receiver_describe(receiver) : (ofl_receiver_report){.backoff_db = NAN};
}

void ofl_rx_chain_forget(ofl_rx_chain *chain)
{
    for (uint64_t number = 0; chain->keeps_packets && number < OFL_FRAME_NUMBERS; number++) {
        ofl_harq_forget(chain->transmitter.bicm.harq, number);
    }
    chain->mitigated_frames = 0;
    if (chain->front_end.receiver) {
        ofl_receiver_forget(chain->front_end.receiver);
    }
}

ofl_status ofl_rx_chain_expect(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet)
{
    const size_t symbols = ofl_packet_symbols(packet);
    if (!packet->spatial) {
        ofl_rx_frame_expect(frame, (ofl_field){packet->plan, .symbols = symbols});
        return OFL_OK;
    }
    OFL_TRY(ofl_tx_chain_select(&chain->transmitter, packet->spatial));
    const ofl_profile *wide = chain->transmitter.profile;
    const size_t width = wide->fft_len + frame->transmitters * frame->profile->fft_len;
    OFL_TRY(ofl_buffer_reserve(&chain->pilots, OFL_MAX_PILOT_PERIOD * width, sizeof(ofl_complex)));
    ofl_complex *streams = chain->pilots.data;
    ofl_complex *antennas = streams + OFL_MAX_PILOT_PERIOD * wide->fft_len;
    for (size_t symbol = 0; symbol < OFL_MAX_PILOT_PERIOD; symbol++) {
        memcpy(streams + symbol * wide->fft_len, wide->empty_grid, wide->fft_len * sizeof *streams);
    }
    ofl_map_to_antennas(frame->profile, packet->spatial, NULL, streams, OFL_MAX_PILOT_PERIOD,
                        antennas);
    return ofl_rx_frame_expect_streams(frame, symbols, antennas);
}

/* ---- The second half ---- */

/* Negating a point turns the first bit of each of its axes. */
static ofl_status undo_negation(ofl_rx_chain *self, size_t symbols, float *restrict soft_bits)
{
    const ofl_plan *plan = self->packet->plan;
    OFL_TRY(ofl_buffer_reserve(&self->signs, plan->coded_bits, sizeof(float)));
    float *signs = self->signs.data;
    for (size_t i = 0, place = 0; i < plan->carriers; i++) {
        for (size_t bit = 0; bit < plan->bits[i]; bit++) {
            signs[place++] = bit == 0 || bit == (plan->bits[i] + 1U) / 2 ? -1 : 1;
        }
    }
    for (size_t symbol = 0; symbol < symbols; symbol++, soft_bits += plan->coded_bits) {
        const size_t count = self->packet->negated[symbol] ? plan->coded_bits : 0;
        for (size_t place = 0; place < count; place++) {
            soft_bits[place] *= signs[place];
        }
    }
    return OFL_OK;
}

static bool detector_has_soft_bits(const ofl_rx_chain *self)
{
    return self->packet->spatial && self->front_end.detection == OFL_DETECT_ML &&
           ofl_has_ml_detector(&self->front_end.streams);
}

static ofl_status demap(ofl_rx_chain *self, const ofl_reception *reception, size_t first_symbol)
{
    ofl_bicm *bicm = &self->transmitter.bicm;
    const ofl_plan *plan = self->packet->plan;
    OFL_TRY(ofl_bicm_reserve(bicm, self->packet));
    if (first_symbol + reception->symbols > ofl_packet_symbols(self->packet)) {
        return OFL_FAIL("the frame has %zu symbols, but its plan needs %zu",
                        first_symbol + reception->symbols, ofl_packet_symbols(self->packet));
    }
    ofl_reception despread = *reception;
    if (self->packet->is_spread) {
        OFL_TRY(ofl_despread(self->spreader, &despread));
        reception = &despread;
    }
    float *soft_bits = (float *)bicm->interleaved.data + first_symbol * plan->coded_bits;
    if (detector_has_soft_bits(self)) {
        ofl_mimo_ml(&self->front_end.streams, soft_bits);
        return OFL_OK;
    }
    OFL_TRY(self->index_detector
                ? ofl_index_detect(self->index_detector, plan, reception, soft_bits)
                : ofl_demapper_process(bicm->demapper, plan, reception, soft_bits));
    return self->packet->negated && !self->packet->spatial
               ? undo_negation(self, reception->symbols, soft_bits)
               : OFL_OK;
}

static ofl_status decode(ofl_rx_chain *self, bool *passed)
{
    OFL_TRY(ofl_buffer_reserve(&self->bits, self->packet->info_bits + MOST_PADDING_BITS, 1));
    return ofl_bicm_decode(&self->transmitter.bicm, self->packet,
                           self->framing ? self->framing->check : NULL, self->bits.data, passed);
}

/* The grids that the latest decisions would have been sent as. */
static ofl_status remodulate(ofl_rx_chain *self, bool passed, ofl_complex *sent)
{
    ofl_tx_chain *transmitter = &self->transmitter;
    const ofl_packet *packet = self->packet;
    const bool is_padded = self->framing && self->framing->pad;
    const size_t sent_bits =
        is_padded ? self->framing->pad(packet, self->bits.data) : packet->info_bits;
    OFL_TRY(ofl_bicm_reencode(&transmitter->bicm, packet, self->bits.data, sent_bits, passed));
    const size_t symbols = ofl_packet_symbols(packet);
    OFL_TRY(
        ofl_tx_chain_map(transmitter, packet, transmitter->bicm.interleaved.data, symbols, sent));
    if (packet->is_spread) {
        ofl_spread(self->spreader, sent, symbols);
    }
    return OFL_OK;
}

static ofl_status feed_back(void *context, const ofl_reception *corrected, ofl_complex *sent)
{
    ofl_rx_chain *self = context;
    OFL_TRY(demap(self, corrected, 0));
    OFL_TRY(decode(self, &self->has_passed));
    return remodulate(self, self->has_passed, sent);
}

static ofl_status soft_remodulate(void *context, ofl_complex *sent, float *variance)
{
    ofl_rx_chain *self = context;
    return ofl_bicm_soft_remodulate(&self->transmitter.bicm, self->packet, sent, variance);
}

static ofl_status keep_soft_bits(ofl_rx_chain *self)
{
    const size_t count = ofl_packet_symbols(self->packet) * self->packet->plan->coded_bits;
    if (self->keeps_packets) {
        OFL_TRY(ofl_buffer_reserve(&self->kept, count, sizeof(float)));
        memcpy(self->kept.data, self->transmitter.bicm.coded.data, count * sizeof(float));
    }
    return OFL_OK;
}

ofl_status ofl_rx_chain_settle(ofl_rx_chain *self, const float *failed_soft_bits)
{
    const ofl_harq_part part = ofl_packet_part(self->packet);
    return self->keeps_packets
               ? ofl_harq_settle(self->transmitter.bicm.harq, &part, failed_soft_bits)
               : OFL_OK;
}

/* ---- One pass ---- */

static bool holds_codeword(const ofl_packet *packet, const ofl_rx_frame *frame)
{
    return packet->plan && packet->info_bits > 0 && ofl_code_rate(packet->plan->code) < 1 &&
           frame->symbols - frame->known == ofl_packet_symbols(packet);
}

static ofl_status equalise(ofl_rx_chain *self, ofl_rx_frame *frame, ofl_front_end_pass pass,
                           ofl_reception *result)
{
    const ofl_packet *packet = pass.packet = self->packet;
    ofl_decoder_feedback feedback = {feed_back, self, .has_passed = &self->has_passed};
    self->has_passed = false;
    OFL_TRY(ofl_tx_chain_select(&self->transmitter, packet->spatial));
    if (holds_codeword(packet, frame)) {
        const ofl_codec *codec = ofl_harq_codec(self->transmitter.bicm.harq);
        feedback.soft_remodulate =
            ofl_codec_is_soft(codec, packet->plan->code) ? soft_remodulate : NULL;
        pass.feedback = &feedback;
    }
    return ofl_front_end_process(&self->front_end, frame, &pass, result);
}

ofl_status ofl_rx_chain_equalise(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet,
                                 const ofl_reception *head_start, ofl_reception *result)
{
    chain->packet = packet;
    chain->framing = NULL;
    ofl_front_end_pass pass = {.training = frame->is_decided ? frame->symbols : frame->known,
                               .mitigates = true,
                               .head_start = head_start};
    OFL_TRY(equalise(chain, frame, pass, result));

    /* A frame from real samples gets what the attempts below would give it: no mitigation if that
     * spoils it, and else a second pass that learns from the decisions. */
    const ofl_front_end *front_end = &chain->front_end;
    if (frame->given[0].noise || !front_end->can_mitigate || !holds_codeword(packet, frame)) {
        return OFL_OK;
    }
    bool passed = false;
    chain->framing = &ofl_sealed_framing;
    OFL_TRY(demap(chain, result, 0));
    OFL_TRY(decode(chain, &passed));
    OFL_TRY(passed ? OFL_OK : keep_soft_bits(chain));
    if (!passed && (frame->is_decided || front_end->knows_transmitter)) {
        OFL_TRY(frame->is_decided ? OFL_OK
                                  : remodulate(chain, false, ofl_rx_frame_field_sent(frame)));
        pass.mitigates = !frame->is_decided;
        pass.training = frame->symbols;
        OFL_TRY(equalise(chain, frame, pass, result));
    }
    return ofl_rx_chain_settle(chain, passed || frame->is_decided ? NULL : chain->kept.data);
}

ofl_status ofl_rx_chain_demap(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet,
                              size_t first_symbol)
{
    ofl_reception reception;
    OFL_TRY(ofl_rx_chain_equalise(chain, frame, packet, NULL, &reception));
    return demap(chain, &reception, first_symbol);
}

ofl_status ofl_rx_chain_detect(ofl_rx_chain *chain, ofl_rx_frame *frame, const ofl_packet *packet,
                               bool has_passed, ofl_reception *streams, const float **soft_bits)
{
    chain->packet = packet;
    OFL_TRY(equalise(chain, frame,
                     (ofl_front_end_pass){.training = has_passed ? frame->symbols : frame->known},
                     streams));
    OFL_TRY(detector_has_soft_bits(chain) ? demap(chain, streams, 0) : OFL_OK);
    *soft_bits = detector_has_soft_bits(chain) ? chain->transmitter.bicm.interleaved.data : NULL;
    return OFL_OK;
}

ofl_status ofl_rx_chain_decode(ofl_rx_chain *chain, const ofl_packet *packet)
{
    bool passed = false;
    chain->packet = packet;
    OFL_TRY(decode(chain, &passed));
    return ofl_rx_chain_settle(chain, chain->transmitter.bicm.coded.data);
}

/* A failed frame still has most of its bits right, so it measures channel and noise far better than
 * the few symbols before it. But soft bits from such an estimate lean towards its errors, so they
 * are not kept for the next round. */
ofl_status ofl_rx_chain_attempt(ofl_rx_chain *self, ofl_rx_frame *frame, ofl_attempt attempt,
                                bool *passed)
{
    ofl_reception reception;
    const ofl_front_end_pass pass = {.training =
                                         attempt.uses_decisions ? frame->symbols : frame->known,
                                     .mitigates = attempt.mitigates,
                                     .keeps_curve = attempt.keeps_curve};
    OFL_TRY(equalise(self, frame, pass, &reception));
    *passed = self->has_passed;
    OFL_TRY(*passed ? OFL_OK : demap(self, &reception, 0));
    OFL_TRY(*passed ? OFL_OK : decode(self, passed));
    if (!*passed && self->framing->on_failure) {
        self->framing->on_failure(self->framing->context, self->bits.data);
    }
    if (*passed && self->framing->needs_only_bits) {
        return OFL_OK;
    }
    OFL_TRY(*passed || attempt.uses_decisions ? OFL_OK : keep_soft_bits(self));
    return remodulate(self, *passed || attempt.trusts_decoder, ofl_rx_frame_field_sent(frame));
}
