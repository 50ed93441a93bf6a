/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "mac/arq.h"
#include "waveform/profile.h"

#include <string.h>

/* A new frame's weight in the moving average of the SNR, for each kilobyte that it has. Longer
 * frames measure better. */
static const double weight_per_kilobyte = 0.15;
static const double least_weight = 0.1;

/* A reply leaves out the SNR unless its level or its shape has moved by this much. A plan minds the
 * shape far less. */
static const double least_shift_db = 0.15;
static const double least_spread_db = 1;
enum { MOST_ROUNDS_WITHOUT_SNR = 7 };

struct ofl_arq_receiver {
    size_t carriers;
    bool has_session, has_snr;
    uint32_t session;
    uint16_t next; /* to hand out */
    ofl_arq_slot slots[OFL_ARQ_WINDOW];
    double *snr_db;
    double *snr, *reported; /* linear, and as a sender reads them */
    uint8_t mimo[OFL_MOST_MIMO_REPORT_BYTES];
    size_t mimo_bytes,
        mimo_measured_on; /* the report, and the packet that it came with in this round */
    uint16_t last_round, reported_round;
    uint8_t reply[OFL_ARQ_HEADER_BYTES + OFL_ARQ_ARRIVED_BYTES + 2 + OFL_MOST_MIMO_REPORT_BYTES];
};

ofl_status ofl_arq_receiver_create(const ofl_profile *profile, ofl_arq_receiver **receiver)
{
    ofl_arq_receiver *self = ofl_allocate(1, sizeof *self);
    double *snr = ofl_allocate(3 * profile->data_count, sizeof *snr);
    if (!self || !snr) {
        ofl_free(self);
        ofl_free(snr);
        return OFL_FAIL_MEMORY();
    }
    self->carriers = profile->data_count;
    self->snr_db = snr;
    self->snr = snr + self->carriers;
    self->reported = snr + 2 * self->carriers;
    *receiver = self;
    return OFL_OK;
}

void ofl_arq_receiver_destroy(ofl_arq_receiver *receiver)
{
    if (!receiver) {
        return;
    }
    for (size_t i = 0; i < OFL_ARQ_WINDOW; i++) {
        ofl_buffer_release(&receiver->slots[i].bytes);
    }
    ofl_free(receiver->snr_db);
    ofl_free(receiver);
}

static ofl_arq_slot *slot_at(ofl_arq_receiver *self, size_t place)
{
    return &self->slots[(self->next + place) % OFL_ARQ_WINDOW];
}

static void join_session(ofl_arq_receiver *self, const ofl_arq_header *header)
{
    for (size_t i = 0; i < OFL_ARQ_WINDOW; i++) {
        self->slots[i].length = 0;
    }
    self->has_session = true;
    self->has_snr = false;
    self->mimo_bytes = 0;
    self->session = header->session;
    self->next = header->sequence;
    self->last_round = header->round;
}

static void average_snr(ofl_arq_receiver *self, const double *snr, size_t length)
{
    const double weight = fmax(least_weight, weight_per_kilobyte * (double)length / 1000);
    const double share = self->has_snr ? fmin(weight, 1) : 1;
    for (size_t i = 0; i < self->carriers; i++) {
        const double decibels = 10 * log10(fmin(fmax(snr[i], 1e-3), 1e9));
        self->snr_db[i] += share * (decibels - self->snr_db[i]);
    }
    self->has_snr = true;
}

static void write_snr(const ofl_arq_receiver *self, uint8_t *groups)
{
    for (size_t i = 0; i < self->carriers; i++) {
        self->snr[i] = ofl_from_db(self->snr_db[i]);
    }
    ofl_snr_write(self->snr, self->carriers, groups);
    ofl_snr_read(groups, self->carriers, self->snr);
}

/* A sender that asks again in one round may have missed what it was told. */
static bool must_report_snr(const ofl_arq_receiver *self, uint16_t round)
{
    double shift = 0;
    double square = 0;
    for (size_t i = 0; i < self->carriers; i++) {
        const double change = 10 * log10((1 + self->snr[i]) / (1 + self->reported[i]));
        shift += change / (double)self->carriers;
        square += change * change / (double)self->carriers;
    }
    return round == self->last_round || fabs(shift) > least_shift_db ||
           sqrt(square) > least_spread_db ||
           (uint16_t)(round - self->reported_round) > MOST_ROUNDS_WITHOUT_SNR;
}

static ofl_bytes write_reply(ofl_arq_receiver *self, uint16_t round)
{
    size_t in_order = 0;
    while (in_order < OFL_ARQ_WINDOW && slot_at(self, in_order)->length > 0) {
        in_order++;
    }
    uint64_t arrived = 0;
    for (size_t place = in_order; place < OFL_ARQ_WINDOW; place++) {
        arrived |= (uint64_t)(slot_at(self, place)->length > 0) << (place - in_order);
    }
    ofl_arq_header header = {OFL_ARQ_REPLY, self->session, (uint16_t)(self->next + in_order),
                             round};
    size_t length = OFL_ARQ_HEADER_BYTES;
    write_snr(self, self->reply + length);
    if (self->has_snr && must_report_snr(self, round)) {
        header.kind = self->mimo_bytes > 0 ? OFL_ARQ_REPLY_WITH_MIMO : OFL_ARQ_REPLY_WITH_SNR;
        self->reported_round = round;
        memcpy(self->reported, self->snr, self->carriers * sizeof *self->snr);
        if (self->mimo_bytes > 0) {
            ofl_arq_put(self->reply + length, self->mimo_bytes, 2);
            memcpy(self->reply + length + 2, self->mimo, self->mimo_bytes);
        }
        length += self->mimo_bytes > 0 ? 2 + self->mimo_bytes : ofl_snr_groups(self->carriers);
    }
    self->mimo_measured_on = 0;
    self->last_round = round;
    size_t arrived_bytes = 0;
    for (uint64_t rest = arrived; rest > 0; rest >>= 8) {
        arrived_bytes++;
    }
    ofl_arq_put_header(self->reply, header);
    ofl_arq_put(self->reply + length, arrived, arrived_bytes);
    return (ofl_bytes){self->reply, length + arrived_bytes};
}

ofl_status ofl_arq_receiver_accept(ofl_arq_receiver *receiver, const uint8_t *payload,
                                   size_t length, const double *snr, ofl_bytes mimo_report,
                                   ofl_bytes *reply)
{
    ofl_arq_receiver *self = receiver;
    *reply = (ofl_bytes){0};
    if (length < OFL_ARQ_HEADER_BYTES || length > OFL_ARQ_HEADER_BYTES + OFL_MAX_PAYLOAD_BYTES ||
        !ofl_arq_is_data(payload[0])) {
        return OFL_OK;
    }
    const ofl_arq_header header = ofl_arq_get_header(payload);
    const size_t packet_length = length - OFL_ARQ_HEADER_BYTES;
    /* Only a poll tells where the sender's window starts. */
    if (!self->has_session || header.session != self->session) {
        if (packet_length > 0) {
            return OFL_OK;
        }
        join_session(self, &header);
    }
    const size_t place = (uint16_t)(header.sequence - self->next);
    if (packet_length > 0 && place < OFL_ARQ_WINDOW) {
        ofl_arq_slot *slot = slot_at(self, place);
        OFL_TRY(ofl_buffer_reserve(&slot->bytes, packet_length, 1));
        memcpy(slot->bytes.data, payload + OFL_ARQ_HEADER_BYTES, packet_length);
        slot->length = packet_length;
    }
    if (snr) {
        average_snr(self, snr, length);
    }
    if (mimo_report.length > 0 && mimo_report.length <= sizeof self->mimo &&
        2 * length >= self->mimo_measured_on) { /* a short frame measures worse */
        self->mimo_bytes = mimo_report.length;
        self->mimo_measured_on = length;
        memcpy(self->mimo, mimo_report.data, mimo_report.length);
    }
    if (header.kind == OFL_ARQ_LAST_DATA) {
        *reply = write_reply(self, header.round);
    }
    return OFL_OK;
}

ofl_bytes ofl_arq_receiver_next(ofl_arq_receiver *receiver)
{
    ofl_arq_slot *slot = slot_at(receiver, 0);
    const ofl_bytes packet = {slot->bytes.data, slot->length};
    receiver->next += slot->length > 0;
    slot->length = 0;
    return packet;
}
