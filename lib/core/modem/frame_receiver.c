/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Three things read the stream: the detector, a probe that tries the header behind each preamble,
 * and the parser of the present frame. Whichever needs the earliest samples goes next, so their
 * order does not depend on how samples arrive.
 *
 * The search goes on during a frame. A good header there means that the frame was cut short, so
 * a header that promises much and delivers nothing neither delays nor hides later frames. */
#include "base/error.h"
#include "modem/diagnosis.h"
#include "modem/tone_retry.h"
#include "sync/dc_offset.h"
#include "sync/schmidl_cox.h"

#include <ofdmlab/internal/modem_frames.h>

enum {
    SLICE = 8192,          /* samples taken in at a time, so that they stay in the cache */
    HISTORY_SYMBOLS = 6,   /* kept behind the search: a preamble is found only once it has passed */
    DETECTION_SYMBOLS = 3, /* the search lags the newest sample by up to so many */
    FLUSH_SYMBOLS = DETECTION_SYMBOLS, /* of silence after the stream's end */
    DC_SYMBOLS = 3,                    /* before a preamble, which join it in measuring DC */
    COPIED_SYMBOLS = 16                /* searched at a time where DC must first be taken out */
};

struct ofl_frame_receiver {
    ofl_frame_handler *handler;
    ofl_metric_handler *metric_handler;
    void *context;
    ofl_format *format;
    ofl_rx_chain *chain;
    ofl_acquirer *acquirer;
    ofl_tone_canceller *canceller;
    ofl_diagnosis *diagnosis;
    ofl_dc_offset dc;
    ofl_detector detector;
    ofl_candidate candidate; /* the latest, which the probe tries */
    ofl_parser *probe, *present, *second_try;
    ofl_parser *in_hand; /* of the handler */
    ofl_stream_buffer stream, cleaned;
    size_t skipped_bytes[UINT8_MAX + 1]; /* by a frame's number */
};

ofl_frame_receiver_config ofl_frame_receiver_defaults(void)
{
    return (ofl_frame_receiver_config){
        .clipping = ofl_receiver_defaults(), .antennas = 1, .estimator = "smoothed"};
}

static int64_t symbols_to_samples(const ofl_frame_receiver *self, size_t symbols)
{
    return (int64_t)(symbols * self->format->geometry.symbol);
}

/* Silence comes before the stream, so a frame may start at its very first sample. */
static ofl_status restart(ofl_frame_receiver *self)
{
    const int64_t history = symbols_to_samples(self, HISTORY_SYMBOLS);
    ofl_detector_start(&self->detector, self->format->profile, self->stream.antennas,
                       -symbols_to_samples(self, 1));
    ofl_frame_receiver_watch(self, self->metric_handler);
    self->probe->stage = self->present->stage = OFL_PARSER_IDLE;
    self->dc = (ofl_dc_offset){.centred = self->dc.centred};
    ofl_stream_restart(&self->stream, -history);
    return ofl_stream_append(&self->stream, NULL, 0, (size_t)history, -history);
}

static ofl_status set_up(ofl_frame_receiver *self, ofl_link_config link,
                         const ofl_frame_receiver_config *config)
{
    if (!config->handler) {
        return OFL_FAIL("handler is NULL, but must be a function");
    }
    const size_t antennas = config->antennas;
    OFL_TRY(ofl_check_range("antennas", (double)antennas, 1, OFL_MAX_ANTENNAS));
    self->stream.antennas = self->cleaned.antennas = antennas;
    self->handler = config->handler;
    self->context = config->context;
    link.kept_packets = OFL_KEPT_PACKETS;
    OFL_TRY(ofl_rx_chain_create_for_format(link, &self->chain));
    const ofl_profile *profile = self->chain->transmitter.antenna_profile;
    OFL_TRY(ofl_format_create(profile, &self->format));
    OFL_TRY(ofl_acquirer_create(profile, self->format->training, antennas, &self->acquirer));
    OFL_TRY(ofl_tone_canceller_create(profile, &self->canceller));
    OFL_TRY(ofl_diagnosis_create(profile, antennas, self->acquirer, &self->diagnosis));
    OFL_TRY(ofl_parser_create(self->format, self->chain, config, &self->probe));
    OFL_TRY(ofl_parser_create(self->format, self->chain, config, &self->present));
    OFL_TRY(ofl_parser_create(self->format, self->chain, config, &self->second_try));
    return restart(self);
}

ofl_status ofl_frame_receiver_create(const ofl_profile *profile,
                                     const ofl_frame_receiver_config *config,
                                     ofl_frame_receiver **receiver)
{
    const ofl_link_config link = {.profile = profile,
                                  .papr = &config->papr,
                                  .amplifier = config->amplifier,
                                  .receiver = &config->clipping,
                                  .detector = config->detector,
                                  .decoder = config->decoder};
    return ofl_frame_receiver_create_with(&link, config, receiver);
}

ofl_status ofl_frame_receiver_create_with(const ofl_link_config *link,
                                          const ofl_frame_receiver_config *config,
                                          ofl_frame_receiver **receiver)
{
    ofl_frame_receiver *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, *link, config) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_frame_receiver_destroy(self);
        return status;
    }
    *receiver = self;
    return OFL_OK;
}

void ofl_frame_receiver_destroy(ofl_frame_receiver *receiver)
{
    if (!receiver) {
        return;
    }
    ofl_parser_destroy(receiver->probe);
    ofl_parser_destroy(receiver->present);
    ofl_parser_destroy(receiver->second_try);
    ofl_diagnosis_destroy(receiver->diagnosis);
    ofl_tone_canceller_destroy(receiver->canceller);
    ofl_acquirer_destroy(receiver->acquirer);
    ofl_format_destroy(receiver->format);
    ofl_rx_chain_destroy(receiver->chain);
    ofl_stream_release(&receiver->stream);
    ofl_stream_release(&receiver->cleaned);
    ofl_stream_release(&receiver->dc.centred);
    ofl_free(receiver);
}

ofl_rx_chain *ofl_frame_receiver_chain(ofl_frame_receiver *receiver)
{
    return receiver->chain;
}

void ofl_frame_receiver_watch(ofl_frame_receiver *receiver, ofl_metric_handler *handler)
{
    receiver->detector.watcher = receiver->metric_handler = handler;
    receiver->detector.context = receiver->context;
}

void ofl_frame_receiver_stop_measuring(ofl_frame_receiver *receiver)
{
    receiver->probe->needs_only_bits = receiver->present->needs_only_bits = true;
}

uint64_t ofl_frame_receiver_spoilt_runs(const ofl_frame_receiver *receiver)
{
    return receiver->stream.spoilt_runs;
}

/* ---- Finished frames ---- */

ofl_synchronised_frame ofl_frame_receiver_grids(ofl_frame_receiver *receiver)
{
    ofl_rx_frame *grids = receiver->in_hand->grids;
    return (ofl_synchronised_frame){ofl_rx_frame_combine(grids, 0, grids->symbols), grids->known,
                                    grids->sent.data, receiver->in_hand->header.round,
                                    receiver->in_hand->header.is_spread};
}

ofl_rx_frame *ofl_frame_receiver_in_hand(ofl_frame_receiver *receiver)
{
    return receiver->in_hand->grids;
}

ofl_status ofl_frame_receiver_streams(ofl_frame_receiver *receiver, ofl_synchronised_frame *frame,
                                      const float **soft_bits)
{
    const ofl_parser *parser = receiver->in_hand;
    const ofl_packet packet = ofl_packet_of(&parser->header, parser->plan);
    *frame = (ofl_synchronised_frame){.round = packet.round};
    return ofl_rx_chain_detect(receiver->chain, parser->section, &packet, parser->frame.crc_ok,
                               &frame->reception, soft_bits);
}

static ofl_status hand_over(ofl_frame_receiver *self, ofl_parser *parser)
{
    self->in_hand = parser;
    const ofl_status status = ofl_diagnosis_frame(self->diagnosis, &parser->frame, parser->grids);
    self->handler(self->context, &parser->frame);
    self->present->stage = OFL_PARSER_IDLE;
    return status;
}

static ofl_status abandon_present(ofl_frame_receiver *self)
{
    if (!ofl_parser_is_waiting(self->present)) {
        return OFL_OK;
    }
    ofl_parser_finish(self->present);
    return hand_over(self, self->present);
}

static ofl_status deliver_present(ofl_frame_receiver *self)
{
    const ofl_received_frame *first = &self->present->frame;
    const ofl_received_frame *second = &self->second_try->frame;
    self->second_try->frame.crc_ok = false;
    bool has_interference = false;
    for (size_t antenna = 0; antenna < self->stream.antennas; antenna++) {
        has_interference |= self->present->grids->estimators[antenna]->has_interference;
    }
    if (!first->crc_ok || (has_interference && !self->present->needs_only_bits)) {
        OFL_TRY(ofl_parse_without_tone(self->second_try, self->present, &self->stream.span,
                                       self->canceller, &self->cleaned));
    }
    const bool improved = second->crc_ok && (!first->crc_ok || second->snr_db > first->snr_db);
    return hand_over(self, improved ? self->second_try : self->present);
}

/* ---- Taking turns ---- */

static ofl_status step_probe(ofl_frame_receiver *self)
{
    OFL_TRY(ofl_parser_step(self->probe, &self->stream.span));
    if (self->probe->stage > OFL_PARSER_HEADER) {
        OFL_TRY(abandon_present(self));
        ofl_parser *idle = self->present;
        self->present = self->probe;
        self->probe = idle;
    } else if (self->probe->stage == OFL_PARSER_IDLE && self->probe->is_too_new) {
        ofl_diagnosis_unknown_header(self->diagnosis);
    } else if (self->probe->stage == OFL_PARSER_IDLE) {
        ofl_diagnosis_candidate(self->diagnosis, &self->stream.span, &self->candidate,
                                self->dc.values);
    }
    return OFL_OK;
}

/* The samples around the search, up to `end`, without DC. */
static ofl_status centred_part(ofl_frame_receiver *self, int64_t end, ofl_span *part)
{
    *part = ofl_span_until(&self->stream.span, end);
    return ofl_dc_remove(&self->dc, self->stream.antennas,
                         self->detector.position - symbols_to_samples(self, HISTORY_SYMBOLS), part);
}

static ofl_status try_candidate(ofl_frame_receiver *self)
{
    const int64_t body = (int64_t)self->format->geometry.body;
    const int64_t position = self->candidate.position;
    const int64_t first = position - symbols_to_samples(self, DC_SYMBOLS);
    if (position >= 0) {
        ofl_dc_measure(&self->dc, self->format->profile, &self->stream.span, self->stream.antennas,
                       first > 0 ? first : 0, position + 2 * body);
    }
    ofl_span part;
    ofl_sync sync = {0};
    OFL_TRY(centred_part(self, self->detector.position + body, &part));
    if (ofl_acquire(self->acquirer, &part, position, OFL_MAX_CARRIER_OFFSET, &sync)) {
        memcpy(sync.dc, self->dc.values, sizeof sync.dc);
        ofl_parser_start(self->probe, &sync);
    } else {
        ofl_diagnosis_candidate(self->diagnosis, &self->stream.span, &self->candidate,
                                self->dc.values);
    }
    return OFL_OK;
}

/* Tells whether it found a candidate before `end`. With DC it works on copies, so on short ones. */
static ofl_status search(ofl_frame_receiver *self, int64_t end, bool busy, bool *found)
{
    *found = false;
    for (int64_t reached = INT64_MIN; !*found && reached < end;) {
        const int64_t near = self->detector.position + symbols_to_samples(self, COPIED_SYMBOLS);
        ofl_span part;
        reached = self->dc.is_present && near < end ? near : end;
        OFL_TRY(centred_part(self, reached, &part));
        *found = ofl_detect(&self->detector, &part, busy, &self->candidate);
    }
    return *found ? try_candidate(self) : OFL_OK;
}

void ofl_frame_receiver_skip(ofl_frame_receiver *receiver, uint8_t number, size_t payload_bytes)
{
    receiver->skipped_bytes[number] = payload_bytes;
}

static ofl_status catch_up(ofl_frame_receiver *self)
{
    for (;;) {
        if (self->present->stage == OFL_PARSER_DONE) {
            OFL_TRY(deliver_present(self));
        }
        const ofl_header *header = &self->present->header;
        if (self->present->stage == OFL_PARSER_PAYLOAD &&
            self->skipped_bytes[(uint8_t)header->number] == header->payload_bytes) {
            abandon_present(self);
        }
        const bool busy = ofl_parser_is_waiting(self->present);
        const bool due = busy && self->present->reading->needs <= self->stream.span.end;
        const int64_t end = due ? self->present->reading->needs : self->stream.span.end;
        const bool probing = ofl_parser_is_waiting(self->probe);
        if (probing && self->probe->reading->needs <= end) {
            OFL_TRY(step_probe(self));
            continue;
        }
        bool found = false;
        OFL_TRY(probing ? OFL_OK : search(self, end, busy, &found));
        if (!found && !due) {
            return OFL_OK;
        }
        OFL_TRY(found ? OFL_OK : ofl_parser_step(self->present, &self->stream.span));
    }
}

/* ---- The stream ---- */

/* Zeros, if `samples` is NULL. */
static ofl_status append(ofl_frame_receiver *self, const ofl_complex *const *samples, size_t offset,
                         size_t count)
{
    const bool busy = ofl_parser_is_waiting(self->present);
    const int64_t oldest = busy ? self->present->grids->sync.start : self->detector.position;
    return ofl_stream_append(&self->stream, samples, offset, count,
                             oldest - symbols_to_samples(self, HISTORY_SYMBOLS));
}

ofl_status ofl_frame_receiver_push_antennas(ofl_frame_receiver *receiver,
                                            const ofl_complex *const *samples, size_t count)
{
    for (size_t first = 0; first < count; first += SLICE) {
        const size_t length = ofl_min_size(SLICE, count - first);
        OFL_TRY(append(receiver, samples, first, length));
        ofl_diagnosis_samples(receiver->diagnosis, &receiver->stream.span, length);
        OFL_TRY(catch_up(receiver));
    }
    return OFL_OK;
}

ofl_status ofl_frame_receiver_push(ofl_frame_receiver *receiver, const ofl_complex *samples,
                                   size_t count)
{
    if (receiver->stream.antennas != 1) {
        return OFL_FAIL("the samples are of 1 antenna, but the receiver has %zu",
                        receiver->stream.antennas);
    }
    return ofl_frame_receiver_push_antennas(receiver, &samples, count);
}

ofl_status ofl_frame_receiver_flush(ofl_frame_receiver *receiver)
{
    OFL_TRY(append(receiver, NULL, 0, (size_t)symbols_to_samples(receiver, FLUSH_SYMBOLS)));
    OFL_TRY(catch_up(receiver));
    OFL_TRY(abandon_present(receiver));
    return restart(receiver);
}

void ofl_frame_receiver_forget_evidence(ofl_frame_receiver *receiver)
{
    ofl_diagnosis_forget(receiver->diagnosis);
}

const char *ofl_frame_receiver_diagnose(ofl_frame_receiver *receiver)
{
    const int64_t decided =
        receiver->detector.position - symbols_to_samples(receiver, DETECTION_SYMBOLS);
    return ofl_diagnose(receiver->diagnosis, ofl_parser_is_waiting(receiver->present),
                        (size_t)(receiver->stream.span.end - decided));
}
