/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "mac/arq.h"
#include "waveform/profile.h"

#include <string.h>

struct ofl_arq_sender {
    size_t carriers, burst;
    uint32_t session;
    uint16_t oldest, round;
    size_t backlog;
    /* Bit i stands for packet oldest + i. */
    uint64_t unsent, in_flight;
    size_t sent_in_round;
    bool is_waiting, must_poll, frames_alike, has_snr;
    ofl_arq_slot slots[OFL_ARQ_WINDOW]; /* each with room for a header before its packet */
    uint8_t poll[OFL_ARQ_HEADER_BYTES];
    double *snr;
    uint8_t mimo[OFL_MOST_MIMO_REPORT_BYTES];
    size_t mimo_bytes;
};

ofl_status ofl_arq_sender_create(const ofl_profile *profile, uint32_t session, size_t burst,
                                 ofl_arq_sender **sender)
{
    OFL_TRY(ofl_check_range("burst", (double)burst, 1, OFL_ARQ_WINDOW));
    ofl_arq_sender *self = ofl_allocate(1, sizeof *self);
    double *snr = ofl_allocate(profile->data_count, sizeof *snr);
    if (!self || !snr) {
        ofl_free(self);
        ofl_free(snr);
        return OFL_FAIL_MEMORY();
    }
    /* It opens with a poll, so that the first packets already suit the channel. */
    *self = (ofl_arq_sender){.carriers = profile->data_count,
                             .burst = burst,
                             .session = session,
                             .must_poll = true,
                             .snr = snr};
    *sender = self;
    return OFL_OK;
}

void ofl_arq_sender_destroy(ofl_arq_sender *sender)
{
    if (!sender) {
        return;
    }
    for (size_t i = 0; i < OFL_ARQ_WINDOW; i++) {
        ofl_buffer_release(&sender->slots[i].bytes);
    }
    ofl_free(sender->snr);
    ofl_free(sender);
}

void ofl_arq_sender_keep_frames_alike(ofl_arq_sender *sender)
{
    sender->frames_alike = true;
}

size_t ofl_arq_sender_backlog(const ofl_arq_sender *sender)
{
    return sender->backlog;
}

bool ofl_arq_sender_is_waiting(const ofl_arq_sender *sender)
{
    return sender->is_waiting;
}

static ofl_arq_slot *slot_at(ofl_arq_sender *self, size_t place)
{
    return &self->slots[(self->oldest + place) % OFL_ARQ_WINDOW];
}

ofl_status ofl_arq_sender_offer(ofl_arq_sender *sender, const uint8_t *packet, size_t length)
{
    OFL_TRY(
        ofl_check_range("the packet's length in bytes", (double)length, 1, OFL_MAX_PAYLOAD_BYTES));
    if (sender->backlog == OFL_ARQ_WINDOW) {
        return OFL_FAIL("the window of %d packets is full", OFL_ARQ_WINDOW);
    }
    ofl_arq_slot *slot = slot_at(sender, sender->backlog);
    OFL_TRY(ofl_buffer_reserve(&slot->bytes, OFL_ARQ_HEADER_BYTES + length, 1));
    memcpy((uint8_t *)slot->bytes.data + OFL_ARQ_HEADER_BYTES, packet, length);
    slot->length = OFL_ARQ_HEADER_BYTES + length;
    sender->unsent |= UINT64_C(1) << sender->backlog++;
    return OFL_OK;
}

static ofl_bytes add_header(ofl_arq_sender *self, size_t place, uint8_t *bytes, size_t length)
{
    const uint16_t round = self->frames_alike && !self->is_waiting ? 0 : self->round;
    ofl_arq_put_header(bytes,
                       (ofl_arq_header){self->is_waiting ? OFL_ARQ_LAST_DATA : OFL_ARQ_DATA,
                                        self->session, (uint16_t)(self->oldest + place), round});
    return (ofl_bytes){bytes, length};
}

ofl_bytes ofl_arq_sender_next(ofl_arq_sender *sender)
{
    ofl_arq_sender *self = sender;
    if (self->is_waiting || self->backlog == 0) {
        return (ofl_bytes){0};
    }
    if (self->must_poll || self->unsent == 0) {
        self->is_waiting = true;
        return add_header(self, 0, self->poll, sizeof self->poll);
    }
    const size_t place = (size_t)__builtin_ctzll(self->unsent);
    self->unsent &= self->unsent - 1;
    self->in_flight |= UINT64_C(1) << place;
    const bool is_last = ++self->sent_in_round == self->burst || self->unsent == 0;
    self->is_waiting = is_last && !self->frames_alike;
    self->must_poll = is_last && self->frames_alike;
    const ofl_arq_slot *slot = slot_at(self, place);
    return add_header(self, place, slot->bytes.data, slot->length);
}

void ofl_arq_sender_time_out(ofl_arq_sender *sender)
{
    if (sender->is_waiting) {
        sender->is_waiting = false;
        sender->must_poll = true;
    }
}

bool ofl_arq_sender_is_own(const ofl_arq_sender *sender, const uint8_t *payload, size_t length)
{
    return length >= OFL_ARQ_HEADER_BYTES && ofl_arq_is_data(payload[0]) &&
           ofl_arq_get_header(payload).session == sender->session;
}

static uint64_t shifted_down(uint64_t bits, size_t places)
{
    return places < OFL_ARQ_WINDOW ? bits >> places : 0;
}

/* The bytes between a reply's header and its `arrived`; more than any has, if it is no reply. */
static size_t report_bytes(const ofl_arq_sender *self, const uint8_t *payload, size_t length)
{
    const bool has_count = length >= OFL_ARQ_HEADER_BYTES + 2;
    const size_t count = has_count ? ofl_arq_get(payload + OFL_ARQ_HEADER_BYTES, 2) : 0;
    switch (payload[0]) {
    case OFL_ARQ_REPLY:
        return 0;
    case OFL_ARQ_REPLY_WITH_SNR:
        return ofl_snr_groups(self->carriers);
    case OFL_ARQ_REPLY_WITH_MIMO:
        return count <= sizeof self->mimo ? 2 + count : length;
    default:
        return length;
    }
}

/* A reply names its round, and the round only ends with a reply. So one that comes late, after the
 * sender has asked again, is still good, and the second one is ignored. */
bool ofl_arq_sender_accept(ofl_arq_sender *sender, const uint8_t *payload, size_t length,
                           ofl_link_report *report)
{
    ofl_arq_sender *self = sender;
    if (length < OFL_ARQ_HEADER_BYTES) {
        return false;
    }
    const ofl_arq_header header = ofl_arq_get_header(payload);
    const size_t used = OFL_ARQ_HEADER_BYTES + report_bytes(self, payload, length);
    const size_t delivered = (uint16_t)(header.sequence - self->oldest);
    if (length < used || length > used + OFL_ARQ_ARRIVED_BYTES || header.session != self->session ||
        header.round != self->round || delivered > self->backlog) {
        return false;
    }
    const uint64_t arrived = ofl_arq_get(payload + used, length - used);
    const uint64_t lost = shifted_down(self->in_flight, delivered) & ~arrived;
    const size_t lost_count = (size_t)__builtin_popcountll(lost);
    if (header.kind == OFL_ARQ_REPLY_WITH_SNR) {
        ofl_snr_read(payload + OFL_ARQ_HEADER_BYTES, self->carriers, self->snr);
        self->has_snr = true;
    } else if (header.kind == OFL_ARQ_REPLY_WITH_MIMO) {
        self->mimo_bytes = used - OFL_ARQ_HEADER_BYTES - 2;
        memcpy(self->mimo, payload + OFL_ARQ_HEADER_BYTES + 2, self->mimo_bytes);
    }
    *report = (ofl_link_report){self->has_snr ? self->snr : NULL,
                                self->sent_in_round - lost_count,
                                lost_count,
                                {self->mimo, self->mimo_bytes}};
    self->oldest = header.sequence;
    self->backlog -= delivered;
    /* Whatever has not arrived is due, even if a receiver that has since restarted once had it. */
    self->unsent = shifted_down(UINT64_MAX, OFL_ARQ_WINDOW - self->backlog) & ~arrived;
    self->in_flight = 0;
    self->sent_in_round = 0;
    self->round++;
    self->is_waiting = self->must_poll = false;
    return true;
}
