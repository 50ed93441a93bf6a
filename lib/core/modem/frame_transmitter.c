/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "dsp/kernels.h"
#include "link/refusals.h"
#include "link/tx_chain.h"
#include "link/tx_output.h"
#include "modem/sent_log.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/modem_frames.h>

struct ofl_frame_transmitter {
    ofl_format *format;
    ofl_tx_chain chain;
    ofl_tx_output output;
    const ofl_papr_row *papr;
    ofl_modulator *modulator;
    ofl_plan *default_plan, *plan;
    float amplitude;
    float peak_power; /* that the reducer aims at, before the amplitude */
    unsigned number;
    ofl_sent_log log;
    ofl_spatial_choice choice;
    ofl_spatial_header spatial;
    ofl_buffer sealed, bits, grids, samples;
    ofl_buffer bursts; /* of several antennas */
};

ofl_frame_transmitter_config ofl_frame_transmitter_defaults(void)
{
    ofl_frame_transmitter_config config = {.level_db = -12,
                                           .papr = ofl_papr_defaults(),
                                           .shaping = true,
                                           .antennas = 1,
                                           .mimo = "multiplexing"};
    config.papr.algorithm = "none";
    config.papr.sides = 16; /* an amplifier minds the envelope, not I and Q */
    return config;
}

static ofl_status check_reducer(const ofl_papr_row *papr, size_t antennas)
{
    const ofl_feature_choice choices[OFL_FEATURES] = {
        [OFL_WITH_MIMO] = {antennas > 1, "antennas above 1", NULL},
        [OFL_WITH_EXTENDED_POINTS] = {papr->extends, "papr algorithm", papr->name},
        [OFL_WITH_SCALED_SYMBOLS] = {papr->scales, "papr algorithm", papr->name},
        [OFL_WITH_DFT_SPREADING] = {papr->spreads, "papr algorithm", papr->name}};
    return ofl_check_features(choices);
}

static ofl_status set_up(ofl_frame_transmitter *self, ofl_link_config link,
                         const ofl_frame_transmitter_config *config)
{
    OFL_TRY(ofl_check_range("level_db", config->level_db, -100, 0));
    self->amplitude = (float)sqrt(ofl_from_db(config->level_db));
    OFL_TRY(ofl_tx_chain_set_up(&self->chain, &link));
    const ofl_profile *profile = link.profile = self->chain.antenna_profile;
    OFL_TRY(ofl_spatial_choice_set_up(&self->choice, profile,
                                      config->antennas > 0 ? config->antennas : 1, config->mimo));
    OFL_TRY(ofl_format_create(profile, &self->format));
    OFL_TRY(ofl_tx_output_set_up(&self->output, &link));
    self->papr = ofl_papr_row_of(self->chain.reducer);
    OFL_TRY(check_reducer(self->papr, self->choice.antennas));
    self->peak_power = (float)ofl_from_db(link.papr->clip_db);
    OFL_TRY(ofl_modulator_create(profile, &self->modulator));
    return ofl_uniform_plan(profile->data_count, 2, "conv-1/2", &self->default_plan);
}

ofl_status ofl_frame_transmitter_create_with(const ofl_link_config *link,
                                             const ofl_frame_transmitter_config *config,
                                             ofl_frame_transmitter **transmitter)
{
    ofl_frame_transmitter *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, *link, config) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_frame_transmitter_destroy(self);
        return status;
    }
    *transmitter = self;
    return OFL_OK;
}

ofl_status ofl_frame_transmitter_create(const ofl_profile *profile,
                                        const ofl_frame_transmitter_config *config,
                                        ofl_frame_transmitter **transmitter)
{
    const ofl_link_config link = {.profile = profile,
                                  .papr = &config->papr,
                                  .shapes = config->shaping && profile->config.oversampling > 1,
                                  .predistortion = config->predistortion};
    return ofl_frame_transmitter_create_with(&link, config, transmitter);
}

void ofl_frame_transmitter_destroy(ofl_frame_transmitter *transmitter)
{
    if (!transmitter) {
        return;
    }
    ofl_format_destroy(transmitter->format);
    ofl_tx_chain_release(&transmitter->chain);
    ofl_tx_output_release(&transmitter->output);
    ofl_modulator_destroy(transmitter->modulator);
    ofl_plan_destroy(transmitter->default_plan);
    ofl_plan_destroy(transmitter->plan);
    ofl_buffer_release(&transmitter->sealed);
    ofl_buffer_release(&transmitter->bits);
    ofl_buffer_release(&transmitter->grids);
    ofl_buffer_release(&transmitter->samples);
    ofl_buffer_release(&transmitter->bursts);
    ofl_spatial_header_release(&transmitter->spatial);
    ofl_free(transmitter);
}

ofl_status ofl_frame_transmitter_steer(ofl_frame_transmitter *transmitter,
                                       const ofl_steering *steering)
{
    return ofl_spatial_choice_steer(&transmitter->choice, steering);
}

void ofl_frame_transmitter_restart(ofl_frame_transmitter *transmitter, uint64_t number,
                                   double snr_db)
{
    ofl_papr_set_snr(transmitter->chain.reducer, snr_db);
    transmitter->number = number % OFL_FRAME_NUMBERS;
    transmitter->log = (ofl_sent_log){0};
}

static ofl_status write_grids(ofl_frame_transmitter *self, const ofl_header *header,
                              const uint8_t *payload)
{
    const ofl_packet packet = ofl_packet_of(header, self->plan);
    OFL_TRY(ofl_buffer_reserve(&self->sealed, packet.info_bits / 8, 1));
    OFL_TRY(ofl_buffer_reserve(&self->bits, packet.info_bits, 1));
    memcpy(self->sealed.data, payload, header->payload_bytes);
    ofl_seal(header->number, self->sealed.data, header->payload_bytes);
    ofl_unpack_bits(self->sealed.data, packet.info_bits / 8, self->bits.data);

    ofl_complex *grids = self->grids.data;
    const size_t overhead =
        ofl_overhead_symbols(self->format, header) * self->choice.antennas; /* grids */
    OFL_TRY(ofl_format_write_overhead(self->format, header, grids));
    OFL_TRY(ofl_papr_reduce_preamble(self->chain.reducer, grids, overhead));
    return ofl_tx_chain_process(&self->chain, &packet, self->bits.data,
                                grids + overhead * self->format->profile->fft_len);
}

/* Peaks past full scale keep their phase. */
OFL_INLINE void scale_and_limit(ofl_complex *samples, size_t count, float gain)
{
    const float full_scale = 0.999999F; /* so that rounding cannot pass 1 */
    float *parts = (float *)samples;
    int near_limit = 0;
    for (size_t i = 0; i < 2 * count; i++) {
        parts[i] *= gain;
        near_limit |= fabsf(parts[i]) > 0.707F; /* both parts under 1 / sqrt(2) cannot reach it */
    }
    for (size_t i = 0; near_limit && i < count; i++) {
        const float energy = ofl_energy(samples[i]);
        samples[i] *= energy > full_scale ? full_scale / sqrtf(energy) : 1.0F;
    }
}
OFL_UP_TO_AVX2(scale_and_limit, (ofl_complex * samples, size_t count, float gain),
               (samples, count, gain));

/* Where the payload's symbols are scaled to a peak, those before it share one gain to meet it. */
static void modulate(ofl_frame_transmitter *self, size_t antenna, size_t overhead, size_t symbols)
{
    const ofl_geometry *geometry = &self->format->geometry;
    ofl_complex *samples = self->samples.data;
    const ofl_complex *grids = self->grids.data;
    const size_t antennas = self->choice.antennas;
    const size_t together = antennas > 1 ? 1 : symbols;
    for (size_t symbol = 0; symbol < symbols; symbol += together) {
        ofl_modulate(self->modulator,
                     grids + (symbol * antennas + antenna) * self->format->profile->fft_len,
                     together, samples + symbol * geometry->symbol);
    }
    if (self->papr->scales) {
        const size_t count = overhead * geometry->symbol;
        ofl_scale(samples, sqrtf(self->peak_power / ofl_peak_power(samples, count)), count,
                  samples);
    }
}

static void set_level(const ofl_frame_transmitter *self, ofl_complex *samples, size_t count)
{
    const size_t symbol = self->format->geometry.symbol;
    const ofl_simd level = ofl_simd_latest();
    for (size_t first = 0; first < count; first += symbol) {
        scale_and_limit_at[level](samples + first, ofl_min_size(count - first, symbol),
                                  self->amplitude);
    }
}

static ofl_status emit(ofl_frame_transmitter *self, size_t overhead, size_t symbols,
                       const ofl_complex **samples, size_t *count)
{
    const size_t antennas = self->choice.antennas;
    ofl_format_finish(self->format, antennas, symbols, self->grids.data);
    for (size_t antenna = 0; antenna < antennas; antenna++) {
        *count = symbols * self->format->geometry.symbol;
        OFL_TRY(ofl_buffer_reserve(&self->samples, *count, sizeof **samples));
        modulate(self, antenna, overhead, symbols);
        ofl_complex *burst = self->samples.data;
        OFL_TRY(ofl_tx_output_process(&self->output, &burst, count));
        set_level(self, burst, *count);
        *samples = burst;
        if (antennas > 1) {
            OFL_TRY(ofl_buffer_reserve(&self->bursts, antennas * *count, sizeof *burst));
            memcpy((ofl_complex *)self->bursts.data + antenna * *count, burst,
                   *count * sizeof *burst);
            *samples = self->bursts.data;
        }
    }
    return OFL_OK;
}

ofl_status ofl_frame_transmit(ofl_frame_transmitter *transmitter, const ofl_plan *plan,
                              const uint8_t *payload, size_t payload_bytes,
                              const ofl_complex **samples, size_t *count)
{
    return ofl_frame_transmit_harq(transmitter, plan, "plain", payload, payload_bytes, samples,
                                   count);
}

ofl_status ofl_frame_transmit_harq(ofl_frame_transmitter *transmitter, const ofl_plan *plan,
                                   const char *scheme, const uint8_t *payload, size_t payload_bytes,
                                   const ofl_complex **samples, size_t *count)
{
    ofl_frame_transmitter *self = transmitter;
    ofl_format *format = self->format;
    ofl_header header = {.spatial = &self->spatial};
    OFL_TRY(ofl_format_prepare(format, &self->choice, plan ? plan : self->default_plan,
                               payload_bytes, &header, &self->plan));
    header.number = self->number;
    header.is_scaled = self->papr->scales;
    header.is_spread = self->papr->spreads;
    bool repeats = false;
    OFL_TRY(ofl_sent_log_match(&self->log, scheme, payload, &header, self->plan, &repeats));
    const ofl_packet packet = ofl_packet_of(&header, self->plan);
    const size_t overhead = ofl_overhead_symbols(format, &header);
    const size_t symbols = overhead + ofl_packet_symbols(&packet);
    OFL_TRY(ofl_buffer_reserve(&self->grids,
                               symbols * self->choice.antennas * format->profile->fft_len,
                               sizeof **samples));
    OFL_TRY(write_grids(self, &header, payload));
    OFL_TRY(emit(self, overhead, symbols, samples, count));
    self->number = (self->number + !repeats) % OFL_FRAME_NUMBERS;
    return OFL_OK;
}
