/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "wifi/ht_receiver.h"

#include "base/error.h"

#include <string.h>

enum { MOST_LEGACY_ADVANCE = 4 }; /* 200 ns */

ofl_status ofl_ht_receiver_set_up(ofl_ht_receiver *self, const ofl_wifi_format *legacy,
                                  ofl_link_config link, const ofl_wifi_receiver_config *config)
{
    OFL_TRY(ofl_ht_format_init(&self->format, legacy));
    for (size_t i = 0; i < 2; i++) {
        link.profile = self->format.profiles[i];
        OFL_TRY(ofl_rx_chain_create_for_format(link, &self->chains[i]));
        OFL_TRY(ofl_rx_frame_create_tracked(link.profile, config->antennas, config->estimator,
                                            ofl_wifi_is_negated, &self->sections[i]));
    }
    return OFL_OK;
}

void ofl_ht_receiver_release(ofl_ht_receiver *self)
{
    for (size_t i = 0; i < 2; i++) {
        ofl_rx_frame_destroy(self->sections[i]);
        ofl_rx_chain_destroy(self->chains[i]);
    }
    ofl_ht_format_release(&self->format);
}

static const char *why_training_is_unknown(const ofl_ht_header *header)
{
    size_t antennas = 0;
    if (header->is_40_mhz) {
        return "it is 40 MHz wide";
    }
    if (header->mode.mcs >= HT_MCS_COUNT) {
        return "its MCS is above 31";
    }
    return ofl_ht_antennas(&header->mode, &antennas) == OFL_OK
               ? NULL
               : "it has STBC on more than two streams, or on more than it has";
}

static const char *why_data_is_unread(const ofl_ht_header *header, size_t antennas,
                                      ofl_status sizes)
{
    static const char *const too_many[OFL_MAX_MIMO_ANTENNAS] = {
        NULL, "its two streams need two antennas", "its three streams need three antennas",
        "its four streams need four antennas"};
    if (sizes != OFL_OK) {
        return "its length is more than a frame may last";
    }
    if (header->psdu_bytes == 0) {
        return "it only sounds the channel, and has no data";
    }
    return ofl_ht_streams(&header->mode) > antennas ? too_many[ofl_ht_streams(&header->mode) - 1]
                                                    : NULL;
}

/* A lone HT-LTF counts twice. The pilots' polarity goes on from HT-SIG's with the data. */
ofl_status ofl_ht_start(ofl_ht_receiver *self, const ofl_wifi_format *legacy,
                        ofl_rx_frame *preamble, const uint8_t *bits)
{
    const ofl_ht_header *header = &self->header;
    (void)ofl_ht_unpack_header(bits, &self->header);
    self->section = NULL;
    self->undecoded = why_training_is_unknown(header);
    if (self->undecoded) {
        return OFL_OK;
    }
    ofl_wifi_header signal;
    const ofl_status sizes = ofl_ht_packet(&self->format, legacy, header, &self->packet, &signal);
    OFL_TRY(sizes == OFL_INVALID ? OFL_OK : sizes);
    self->undecoded = why_data_is_unread(header, preamble->antennas, sizes);

    const size_t transmitters = self->packet.spatial ? self->packet.spatial->antennas : 1;
    const size_t training =
        transmitters > 1 ? ofl_training_symbols_for(transmitters) : OFL_TRAINING_SYMBOLS;
    const int64_t signal_end =
        preamble->sync.start + (int64_t)(OFL_TRAINING_SYMBOLS + 1) * WIFI_SYMBOL;
    const ofl_section section = {training,
                                 signal_end + HT_TO_TRAINING + WIFI_PREFIX,
                                 transmitters > 1 ? WIFI_SYMBOL : 0,
                                 signal_end + (int64_t)ofl_ht_samples_to_data(header),
                                 preamble->symbols - training,
                                 transmitters > 1 ? MOST_LEGACY_ADVANCE : 0};
    self->section = self->sections[header->mode.short_guard];
    return ofl_rx_frame_resume(self->section, preamble, section, transmitters);
}

ofl_status ofl_ht_read_training(ofl_ht_receiver *self)
{
    ofl_rx_frame *section = self->section;
    ofl_complex *sent = section->sent.data;
    ofl_write_antennas_training(self->format.long_grid, WIFI_BODY, section->transmitters, sent);
    if (section->transmitters == 1) {
        memcpy(sent + WIFI_BODY, sent, WIFI_BODY * sizeof *sent);
    }
    if (self->undecoded) {
        ofl_rx_frame_estimate(section, sent, section->symbols);
        return OFL_OK;
    }
    return ofl_rx_chain_expect(self->chains[self->header.mode.short_guard], section, &self->packet);
}

/* A later try can spoil an MPDU that an earlier one had. */
static void keep_good_mpdus(void *context, const uint8_t *bits)
{
    ofl_ht_receiver *self = context;
    ofl_wifi_read_bits(bits, self->header.psdu_bytes, self->latest_try);
    ofl_aggregate_merge(self->psdu, self->header.psdu_bytes, self->latest_try);
    memcpy(self->psdu, self->latest_try, self->header.psdu_bytes);
}

ofl_status ofl_ht_read_data(ofl_ht_receiver *self)
{
    const size_t bytes = self->header.psdu_bytes;
    const bool is_aggregate = self->header.mode.aggregate;
    ofl_rx_chain *chain = self->chains[self->header.mode.short_guard];
    ofl_framing framing = ofl_wifi_framing;
    if (is_aggregate) {
        framing = (ofl_framing){ofl_aggregate_holds, framing.pad, framing.needs_only_bits,
                                keep_good_mpdus, self};
        memset(self->psdu, 0, bytes);
    }
    OFL_TRY(ofl_rx_chain_process(chain, self->section, &self->packet, &framing, &self->has_passed));
    if (self->has_passed || !is_aggregate) {
        ofl_wifi_read_bits(chain->bits.data, bytes, self->psdu);
    }
    self->reader = (ofl_aggregate_reader){self->psdu, .psdu_bytes = is_aggregate ? bytes : 0};
    self->listed = 0;
    if (!ofl_aggregate_next(&self->reader, &self->next)) {
        self->next = (ofl_mpdu){0, bytes, self->has_passed};
    }
    return OFL_OK;
}

void ofl_ht_next_mpdu(ofl_ht_receiver *self, ofl_wifi_frame *frame)
{
    frame->psdu = self->psdu + self->next.first;
    frame->psdu_bytes = self->next.bytes;
    frame->crc_ok = self->next.crc_ok;
    frame->mpdu = self->listed++;
    frame->is_last = !ofl_aggregate_next(&self->reader, &self->next);
}
