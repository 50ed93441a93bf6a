/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The table of channel models, and the drawing of responses. */
#include "channel/channel.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "channel/power_line.h"
#include "waveform/profile.h"

#include <string.h>

static const struct {
    const char *name;
    ofl_model_prepare *prepare;
    ofl_model_draw *draw;
} channel_models[] = {
    {"awgn", ofl_prepare_flat, ofl_draw_flat},
    {"exponential", ofl_prepare_exponential, ofl_draw_rayleigh_taps},
    {"equal-taps", ofl_prepare_equal_taps, ofl_draw_rayleigh_taps},
    {"independent", NULL, ofl_draw_independent},
    {"file", ofl_prepare_table, ofl_draw_table},
    {"uwb-cm1", ofl_prepare_uwb, ofl_draw_uwb},
    {"uwb-cm2", ofl_prepare_uwb, ofl_draw_uwb},
    {"uwb-cm3", ofl_prepare_uwb, ofl_draw_uwb},
    {"uwb-cm4", ofl_prepare_uwb, ofl_draw_uwb},
    {"plc-multipath", ofl_prepare_plc, ofl_draw_plc_multipath},
    {"plc-lognormal", ofl_prepare_plc, ofl_draw_plc_lognormal},
    {"plc-selective", ofl_prepare_plc, ofl_draw_plc_selective},
    {"epa", ofl_prepare_standard, ofl_draw_standard},
    {"eva", ofl_prepare_standard, ofl_draw_standard},
    {"etu", ofl_prepare_standard, ofl_draw_standard},
    {"tdl-a", ofl_prepare_standard, ofl_draw_standard},
    {"tdl-b", ofl_prepare_standard, ofl_draw_standard},
    {"tdl-c", ofl_prepare_standard, ofl_draw_standard},
    {"tgn-b", ofl_prepare_standard, ofl_draw_standard},
    {"tgn-d", ofl_prepare_standard, ofl_draw_standard},
    {"tgn-e", ofl_prepare_standard, ofl_draw_standard},
};

const char *ofl_channel_name_at(size_t index)
{
    return index < OFL_COUNT(channel_models) ? channel_models[index].name : NULL;
}

ofl_channel_config ofl_channel_defaults(void)
{
    return (ofl_channel_config){.model = "awgn",
                                .rms_delay_ns = 150,
                                .seed = 1,
                                .frame_interval_ms = 1,
                                .frames_per_draw = 1,
                                .tx_antennas = 1,
                                .rx_antennas = 1,
                                .radio = {.dc_db = -INFINITY}};
}

static ofl_status set_up_time(ofl_channel *self, const ofl_channel_config *config)
{
    OFL_TRY(ofl_check_range("doppler_hz", config->doppler_hz, 0, 1e6));
    OFL_TRY(ofl_check_range("frame_interval_ms", config->frame_interval_ms, 1e-6, 1e6));
    OFL_TRY(ofl_check_range("frames_per_draw", (double)config->frames_per_draw, 1, 1e15));
    OFL_TRY(ofl_check_range("feedback_delay", (double)config->feedback_delay, 0, 1e9));
    if (config->moves && (self->draw == ofl_draw_flat || self->draw == ofl_draw_table)) {
        return OFL_FAIL("doppler_hz is given, but channel model is '%s'; only a model that fades "
                        "takes it",
                        config->model);
    }
    self->moves = config->moves;
    self->frames_per_draw = config->frames_per_draw;
    self->feedback_delay = config->feedback_delay;
    self->cycles_per_draw = config->moves ? config->doppler_hz * config->frame_interval_ms / 1e3 *
                                                (double)config->frames_per_draw
                                          : 0;
    const ofl_profile_config *sizes = &self->profile->config;
    self->cycles_per_symbol =
        config->doppler_hz * (double)(sizes->fft_len + sizes->cp_len) / sizes->sample_rate;
    return OFL_OK;
}

void ofl_channel_wait(ofl_channel *channel, size_t symbols)
{
    channel->cycles_waited = channel->cycles_per_symbol * (double)symbols;
    channel->echoes.knots[0].is_drawn = channel->echoes.knots[1].is_drawn = false;
}

static ofl_status set_up(ofl_channel *self, const ofl_channel_config *config)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("channel model", config->model, ofl_channel_name_at, &index));
    OFL_TRY(ofl_simd_choose(&self->level));
    OFL_TRY(ofl_fft_create(self->profile->fft_len, &self->fft));
    OFL_TRY(ofl_modulator_create(self->profile, &self->modulator));
    self->grid = ofl_allocate(self->profile->fft_len, sizeof *self->grid);
    self->excess = ofl_allocate(self->profile->fft_len, sizeof *self->excess);
    self->symbol = ofl_allocate(ofl_profile_symbol_samples(self->profile), sizeof *self->symbol);
    self->gains = ofl_allocate(self->profile->fft_len, sizeof *self->gains);
    self->interference = ofl_allocate(self->profile->fft_len, sizeof *self->interference);
    if (!self->grid || !self->excess || !self->symbol || !self->gains || !self->interference) {
        return OFL_FAIL_MEMORY();
    }
    self->model = channel_models[index].name;
    self->seed = config->seed;
    self->ideal_prefix = config->ideal_prefix;
    self->draw = channel_models[index].draw;
    OFL_TRY(set_up_time(self, config));
    OFL_TRY(
        ofl_mimo_shape_of(self->profile, config->tx_antennas, config->rx_antennas, &self->shape));
    if (config->tx_antennas * config->rx_antennas > 1) {
        self->draw = ofl_draw_eigenchannels;
        return ofl_prepare_eigenchannels(self, config);
    }
    OFL_TRY(ofl_radio_set_up(&self->radio, self->profile, config));
    OFL_TRY(self->radio.clock_offset != 0 ? ofl_channel_need_interpolator(self) : OFL_OK);
    OFL_TRY(channel_models[index].prepare ? channel_models[index].prepare(self, config) : OFL_OK);
    return ofl_echoes_set_up(self, config);
}

ofl_status ofl_channel_need_interpolator(ofl_channel *channel)
{
    const ofl_profile *profile = channel->profile;
    const double highest = ofl_profile_outermost_carrier(profile) / (double)profile->body_samples;
    return channel->interpolator ? OFL_OK
                                 : ofl_interpolator_create(highest, &channel->interpolator);
}

ofl_status ofl_channel_create(const ofl_profile *profile, const ofl_channel_config *config,
                              ofl_channel **channel)
{
    ofl_channel *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    const ofl_status status = set_up(self, config);
    if (status != OFL_OK) {
        ofl_channel_destroy(self);
        return status;
    }
    *channel = self;
    return OFL_OK;
}

static void free_channel(ofl_channel *channel)
{
    if (!channel) {
        return;
    }
    ofl_fft_destroy(channel->fft);
    ofl_fft_destroy(channel->fine_fft);
    ofl_modulator_destroy(channel->modulator);
    ofl_profile_destroy(channel->pair_profile);
    ofl_free(channel->model_data);
    ofl_free(channel->grid);
    ofl_free(channel->excess);
    ofl_free(channel->symbol);
    ofl_echoes_release(&channel->echoes);
    ofl_radio_release(&channel->radio);
    ofl_free(channel->interpolator);
    ofl_free(channel->gains);
    ofl_free(channel->interference);
    ofl_buffer_release(&channel->padded);
    ofl_buffer_release(&channel->windows);
    ofl_buffer_release(&channel->received);
    ofl_buffer_release(&channel->noise);
    ofl_sample_path_release(&channel->bursts);
    ofl_sample_path_release(&channel->stream);
    ofl_free(channel);
}

void ofl_channel_destroy(ofl_channel *channel)
{
    free_channel(channel ? channel->pair : NULL);
    free_channel(channel);
}

static void draw_gains(ofl_channel *self, uint64_t draw, ofl_complex *gains)
{
    if (self->echoes.set_gains) {
        ofl_gains_of_taps(self, ofl_echoes_of_draw(self, draw), gains);
    } else {
        self->draw(self, draw, gains);
    }
}

/* The pairs of several antennas have been through the radio already. */
static void scale_by_radio(const ofl_channel *self, ofl_complex *response)
{
    for (size_t bin = 0; !self->pair && !self->radio.is_perfect && bin < self->fft->size; bin++) {
        response[bin] *= self->radio.gains[bin];
    }
}

void ofl_channel_select(ofl_channel *channel, uint64_t draw)
{
    channel->drawn = draw;
    channel->has_interference = false;
    draw_gains(channel, draw, channel->gains);
}

const ofl_complex *ofl_channel_draw_gains(ofl_channel *channel, uint64_t frame)
{
    ofl_channel_select(channel, frame / channel->frames_per_draw);
    return channel->gains;
}

void ofl_channel_adopt_gains(ofl_channel *channel, const ofl_complex *gains)
{
    memcpy(channel->gains, gains, channel->profile->fft_len * sizeof *gains);
    channel->has_interference = false;
}

void ofl_channel_draw(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    memcpy(response, ofl_channel_draw_gains(channel, frame),
           channel->profile->fft_len * sizeof *response);
    scale_by_radio(channel, response);
}

void ofl_channel_draw_known(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    const uint64_t delay = channel->feedback_delay;
    const uint64_t draw = frame >= delay
                              ? (frame - delay) / channel->frames_per_draw
                              : -(uint64_t)ofl_divide_up(delay - frame, channel->frames_per_draw);
    draw_gains(channel, draw, response);
    scale_by_radio(channel, response);
}

void ofl_channel_response_of_taps(ofl_channel *channel, ofl_complex *response)
{
    const size_t half = channel->fft->size / 2;
    ofl_fft_forward(channel->fft);
    memcpy(response, channel->fft->frequency + half, half * sizeof *response);
    memcpy(response + half, channel->fft->frequency, half * sizeof *response);
}
