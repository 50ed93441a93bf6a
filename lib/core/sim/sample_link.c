/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/sample_link.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/random.h"
#include "dsp/vector.h"

enum { SILENT_SYMBOLS = 3 };        /* on each side, for echoes and a clock's drift */
static const double level_db = -40; /* so that no peak meets the transmitter's full scale */

static void take_frame(void *context, const ofl_received_frame *frame)
{
    ofl_sample_link *self = context;
    if (frame->payload_bytes == self->payload_bytes) {
        ofl_unpack_bits(frame->payload, frame->payload_bytes, self->decoded);
    }
}

ofl_status ofl_sample_link_set_up(ofl_sample_link *self, const ofl_scenario *scenario,
                                  const char *estimator, ofl_medium *medium)
{
    self->scenario = scenario;
    self->medium = medium;
    ofl_frame_receiver_config config = ofl_frame_receiver_defaults();
    config.antennas = medium->antennas;
    config.estimator = estimator ? estimator : config.estimator;
    config.handler = take_frame;
    config.context = self;
    const ofl_frame_transmitter_config sending = {level_db,
                                                  .antennas = medium->transmitter->shape.tx,
                                                  .mimo = ofl_mimo_scheme_name_at(scenario->mimo)};
    OFL_TRY(ofl_frame_transmitter_create_with(&scenario->link, &sending, &self->transmitter));
    return ofl_frame_receiver_create_with(&scenario->link, &config, &self->receiver);
}

void ofl_sample_link_release(ofl_sample_link *self)
{
    ofl_frame_transmitter_destroy(self->transmitter);
    ofl_frame_receiver_destroy(self->receiver);
    ofl_buffer_release(&self->payload);
    ofl_buffer_release(&self->samples);
}

ofl_status ofl_sample_link_carry(ofl_sample_link *self, uint64_t noise_stream,
                                 const ofl_packet *packet, const uint8_t *bits, uint8_t *decoded)
{
    self->payload_bytes = packet->info_bits / 8;
    self->decoded = decoded;
    OFL_TRY(ofl_buffer_reserve(&self->payload, self->payload_bytes, 1));
    ofl_pack_bits(bits, self->payload_bytes, self->payload.data);
    if (packet->spatial && packet->spatial->steering) {
        const ofl_mimo_link link = ofl_medium_link(self->medium);
        ofl_steering steering;
        ofl_steering_design(&link, &steering, NULL);
        OFL_TRY(ofl_frame_transmitter_steer(self->transmitter, &steering));
    }
    const ofl_complex *frame = NULL;
    size_t length = 0;
    OFL_TRY(ofl_frame_transmit_harq(self->transmitter, packet->plan,
                                    ofl_harq_name_at(self->scenario->harq), self->payload.data,
                                    self->payload_bytes, &frame, &length));

    /* The frame starts anywhere within a symbol, and has room to stretch by 1/512: 2000 ppm. */
    const size_t symbol = ofl_profile_symbol_samples(self->medium->transmitter->antenna_profile);
    const size_t tx = self->medium->transmitter->shape.tx;
    const size_t count = length + (2 * SILENT_SYMBOLS + 1 + length / symbol / 512) * symbol;
    ofl_random random = ofl_random_open(self->medium->seed, noise_stream, OFL_STREAM_PADDING);
    const size_t start = SILENT_SYMBOLS * symbol + ofl_random_next(&random) % symbol;
    OFL_TRY(ofl_buffer_reserve(&self->samples, tx * count, sizeof *frame));
    ofl_complex *samples = memset(self->samples.data, 0, tx * count * sizeof *frame);
    for (size_t antenna = 0; antenna < tx; antenna++) {
        ofl_scale(frame + antenna * length, (float)sqrt(ofl_from_db(-level_db)), length,
                  samples + antenna * count + start);
    }

    const ofl_complex *antennas[OFL_MAX_ANTENNAS];
    OFL_TRY(ofl_medium_pass_samples(self->medium, noise_stream, samples, count, antennas));
    OFL_TRY(ofl_frame_receiver_push_antennas(self->receiver, antennas, count));
    return ofl_frame_receiver_flush(self->receiver);
}
