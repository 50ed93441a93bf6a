/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "modem/frame_parser.h"

#include "base/error.h"
#include "index/codebook.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/analysis.h>

#include <string.h>

ofl_status ofl_parser_create(ofl_format *format, ofl_rx_chain *chain,
                             const ofl_frame_receiver_config *config, ofl_parser **parser)
{
    const ofl_profile *profile = format->profile;
    ofl_parser *self = *parser = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->format = format;
    self->chain = chain;
    OFL_TRY(ofl_rx_frame_create_tracked(profile, config->antennas, config->estimator,
                                        ofl_symbol_is_negated, &self->grids));
    /* The antennas' training is short, and "smoothed" would lose 0.7 dB more on it. */
    self->section_estimator =
        strcmp(config->estimator, "least-squares") == 0 ? "least-squares" : "lmmse";
    self->reading = self->grids;
    self->header.spatial = &self->spatial;
    self->channel = ofl_allocate(config->antennas * profile->data_count + profile->fft_len,
                                 sizeof *self->channel);
    self->snr = ofl_allocate(profile->data_count, sizeof *self->snr);
    return self->channel && self->snr ? OFL_OK : OFL_FAIL_MEMORY();
}

void ofl_parser_destroy(ofl_parser *parser)
{
    if (!parser) {
        return;
    }
    ofl_rx_frame_destroy(parser->grids);
    ofl_rx_frame_destroy(parser->section);
    ofl_spatial_header_release(&parser->spatial);
    ofl_stream_quality_release(&parser->quality);
    ofl_plan_destroy(parser->plan);
    ofl_buffer_release(&parser->bytes);
    ofl_free(parser->channel);
    ofl_free(parser->snr);
    ofl_free(parser);
}

void ofl_parser_start(ofl_parser *parser, const ofl_sync *sync)
{
    ofl_rx_frame_start(parser->grids, sync);
    parser->stage = OFL_PARSER_TRAINING;
    parser->reading = parser->grids;
    parser->frame = (ofl_received_frame){.channel = parser->channel,
                                         .snr = parser->snr,
                                         .transmit_antennas = 1,
                                         .streams = 1,
                                         .channel_matrix = parser->channel};
}

/* ---- The result ---- */

static double to_db(double ratio)
{
    return 10 * log10(fmin(fmax(ratio, 1e-20), 1e20));
}

static void list_channels(ofl_parser *self)
{
    const ofl_profile *profile = self->format->profile;
    ofl_complex *grid = self->channel + self->grids->antennas * profile->data_count;
    for (size_t antenna = 0; antenna < self->grids->antennas; antenna++) {
        ofl_rx_frame_channel(self->grids, antenna, grid);
        for (size_t i = 0; i < profile->data_count; i++) {
            self->channel[antenna * profile->data_count + i] = grid[profile->data_bins[i]];
        }
    }
}

static void measure_quality(ofl_parser *self)
{
    const ofl_profile *profile = self->format->profile;
    const ofl_plan *plan =
        self->frame.plan && !self->header.is_spatial ? self->frame.plan : self->format->header_plan;
    const ofl_reception reception = ofl_estimated_reception(self->grids->combined, NULL, 1);
    ofl_carrier_snr(profile, &reception, NULL, self->snr);
    double gain = 0;
    double noise = 0;
    double error = 0;
    for (size_t i = 0; i < profile->data_count; i++) {
        const size_t bin = profile->data_bins[i];
        gain += ofl_energy(reception.channel[bin]);
        noise += reception.noise[bin];
        error += plan->bits[i] > 0 ? 1 / self->snr[i] : 0;
    }
    self->frame.snr_db = to_db(gain / (noise * ofl_profile_noise_per_sample(profile)));
    self->frame.evm_db = to_db(error / (double)profile->data_count);
}

static void list_streams(ofl_parser *self)
{
    const size_t carriers = self->format->profile->data_count;
    const double *snr = self->quality.snr.data;
    double error = 0;
    for (size_t i = 0; i < carriers; i++) {
        double noise = 0;
        for (size_t place = i; place < self->plan->carriers; place += carriers) {
            noise += 1 / snr[place];
            error += self->plan->bits[place] > 0 ? 1 / snr[place] : 0;
        }
        self->snr[i] = (double)self->frame.streams / noise;
    }
    self->frame.evm_db = to_db(error / (double)self->plan->carriers);
}

void ofl_parser_finish(ofl_parser *parser)
{
    ofl_received_frame *frame = &parser->frame;
    const ofl_rx_frame *grids = parser->grids;
    const size_t symbol = parser->format->geometry.symbol;
    frame->number = parser->header.number;
    frame->start = grids->sync.start > 0 ? (uint64_t)grids->sync.start : 0;
    const ofl_rx_frame *last = parser->reading;
    const ofl_tracker *tracker = last->known > 0 ? last->tracker : grids->tracker;
    frame->samples = (grids->symbols + (last != grids ? last->symbols : 0)) * symbol;
    frame->overhead_samples =
        (ofl_preamble_symbols(parser->format, &parser->header) + last->section.training) * symbol;
    frame->carrier_offset = ofl_tracker_carrier_offset(tracker);
    frame->clock_offset_ppm = ofl_tracker_clock_offset_ppm(tracker);
    const ofl_iq_imbalance imbalance = ofl_iq_imbalance_of(grids->images);
    frame->iq_gain_db = imbalance.gain_db;
    frame->iq_phase_deg = imbalance.phase_deg;
    frame->phase_noise_deg = sqrt(grids->phase_steps.step) * 180 / OFL_PI;
    list_channels(parser);
    measure_quality(parser);
    if (frame->mimo_report) {
        list_streams(parser);
    }
    parser->stage = OFL_PARSER_DONE;
}

/* ---- The fields. Each, once read, joins the training for the next. ---- */

/* More streams than antennas cannot be told apart. */
static ofl_status expect_antennas(ofl_parser *self)
{
    const ofl_spatial_mapping *mapping = &self->spatial.mapping;
    const ofl_geometry *geometry = &self->format->geometry;
    ofl_rx_frame *preamble = self->grids;
    self->frame.streams = mapping->streams;
    if (mapping->streams > preamble->antennas) {
        ofl_parser_finish(self);
        return OFL_OK;
    }
    if (!self->section) {
        OFL_TRY(ofl_rx_frame_create_tracked(preamble->profile, preamble->antennas,
                                            self->section_estimator, ofl_symbol_is_negated,
                                            &self->section));
    }
    const size_t training = ofl_training_symbols_for(mapping->antennas);
    const int64_t start = preamble->sync.start + (int64_t)(preamble->symbols * geometry->symbol);
    const ofl_section section = {
        training,          start + (int64_t)geometry->prefix,
        geometry->symbol,  start + (int64_t)(training * geometry->symbol),
        preamble->symbols, (mapping->antennas - 1) * preamble->profile->config.oversampling};
    OFL_TRY(ofl_rx_frame_resume(self->section, preamble, section, mapping->antennas));
    self->reading = self->section;
    self->stage = OFL_PARSER_ANTENNAS;
    return OFL_OK;
}

static ofl_status read_antennas(ofl_parser *self)
{
    const ofl_packet packet = ofl_packet_of(&self->header, self->plan);
    ofl_write_antennas_training(self->format->training, self->format->profile->fft_len,
                                packet.spatial->antennas, self->section->sent.data);
    self->stage = OFL_PARSER_PAYLOAD;
    return ofl_rx_chain_expect(self->chain, self->section, &packet);
}

static ofl_status read_plan(ofl_parser *self)
{
    const ofl_reception reception = ofl_rx_frame_field(self->grids);
    const ofl_codebook *codebook = self->chain->transmitter.codebook;
    ofl_status status = ofl_format_read_plan(self->format, &self->header, &reception, &self->plan);
    if (status == OFL_OK && codebook) { /* noise can make a description that of another plan */
        status = ofl_plan_check(self->plan, self->chain->transmitter.given_profile, 1);
        status = status == OFL_OK ? ofl_codebook_check_plan(codebook, self->plan) : status;
    }
    if (status == OFL_INVALID) {
        ofl_parser_finish(self);
        return OFL_OK;
    }
    OFL_TRY(status);
    OFL_TRY(ofl_format_write_description(self->format, &self->header,
                                         ofl_rx_frame_field_sent(self->grids)));
    const ofl_packet packet = ofl_packet_of(&self->header, self->plan);
    const ofl_plan *points = codebook || packet.is_spread ? NULL : self->plan;
    self->frame.plan = self->plan;
    if (packet.spatial) {
        return expect_antennas(self);
    }
    self->stage = OFL_PARSER_PAYLOAD;
    ofl_rx_frame_expect(self->grids, (ofl_field){points, ofl_packet_symbols(&packet),
                                                 .is_scaled = self->header.is_scaled});
    return OFL_OK;
}

static ofl_status read_header(ofl_parser *self)
{
    const ofl_reception reception = ofl_rx_frame_field(self->grids);
    const ofl_header *header = &self->header;
    uint8_t bytes[OFL_HEADER_BYTES];
    OFL_TRY(ofl_format_read_header(self->format, &reception, bytes));
    if (!ofl_header_unpack(bytes, &self->header)) {
        self->stage = OFL_PARSER_IDLE;
        self->is_too_new = ofl_header_check_holds(bytes);
        return OFL_OK;
    }
    OFL_TRY(ofl_format_write_header(self->format, bytes, ofl_rx_frame_field_sent(self->grids)));
    if (header->description_symbols == 0) {
        return read_plan(self);
    }
    self->stage = OFL_PARSER_DESCRIPTION;
    ofl_rx_frame_expect(self->grids,
                        (ofl_field){self->format->description_plans[header->description_mode],
                                    .symbols = header->description_symbols});
    return OFL_OK;
}

static ofl_status read_payload(ofl_parser *self)
{
    const ofl_packet packet = ofl_packet_of(&self->header, self->plan);
    OFL_TRY(ofl_buffer_reserve(&self->bytes, packet.info_bits / 8, 1));
    static const ofl_framing unmeasured = {.check = ofl_seal_holds, .needs_only_bits = true};
    const ofl_framing *framing =
        self->needs_only_bits && !packet.spatial ? &unmeasured : &ofl_sealed_framing;
    OFL_TRY(
        ofl_rx_chain_process(self->chain, self->reading, &packet, framing, &self->frame.crc_ok));
    ofl_pack_bits(self->chain->bits.data, packet.info_bits / 8, self->bytes.data);
    ofl_unseal(packet.number, self->bytes.data, self->header.payload_bytes);
    self->frame.payload = self->bytes.data;
    self->frame.payload_bytes = self->header.payload_bytes;
    if (packet.spatial) {
        (void)ofl_rx_frame_measure_flaws(self->grids, true);
        OFL_TRY(ofl_measure_streams(&self->quality, self->section, &self->spatial,
                                    self->chain->front_end.detection));
        self->frame.transmit_antennas = packet.spatial->antennas;
        self->frame.channel_matrix = self->quality.matrix.data;
        self->frame.mimo_report = self->quality.report;
        self->frame.mimo_report_bytes = self->quality.report_bytes;
    }
    ofl_parser_finish(self);
    return OFL_OK;
}

ofl_status ofl_parser_step(ofl_parser *parser, const ofl_span *span)
{
    const ofl_format *format = parser->format;
    bool has_field = false;
    OFL_TRY(ofl_rx_frame_step(parser->reading, span, &has_field));
    if (!has_field) {
        return OFL_OK;
    }
    if (parser->stage == OFL_PARSER_TRAINING) {
        ofl_format_write_training(format, parser->grids->sent.data);
        parser->stage = OFL_PARSER_HEADER;
        ofl_rx_frame_expect(parser->grids,
                            (ofl_field){format->header_plan, .symbols = format->header_symbols});
        return OFL_OK;
    }
    if (parser->stage == OFL_PARSER_HEADER) {
        return read_header(parser);
    }
    if (parser->stage == OFL_PARSER_ANTENNAS) {
        return read_antennas(parser);
    }
    return parser->stage == OFL_PARSER_DESCRIPTION ? read_plan(parser) : read_payload(parser);
}
