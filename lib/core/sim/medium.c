/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/medium.h"

#include "base/error.h"
#include "base/maths.h"
#include "channel/channel.h"
#include "dsp/vector.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

static ofl_status create_channels(ofl_medium *self, const ofl_simulator_config *config)
{
    ofl_channel_config channel = config->channel;
    self->from_table = channel.model && strcmp(channel.model, "file") == 0;
    self->frames_per_draw = channel.frames_per_draw;
    self->is_stale = channel.feedback_delay > 0;
    channel.radio.seed =
        channel.radio.seed ? channel.radio.seed : channel.seed; /* one oscillator */
    channel.feedback_delay *= self->from_table ? self->channel_count : 1;
    for (size_t i = 0; i < self->channel_count; i++) {
        OFL_TRY(ofl_channel_create(self->eigen_profile ? self->eigen_profile : config->profile,
                                   &channel, &self->channels[i]));
        channel.seed = ofl_random_open(channel.seed, UINT64_MAX, OFL_STREAM_FADING).state;
    }
    return OFL_OK;
}

static ofl_status choose_mapping(ofl_medium *self, const ofl_simulator_config *config)
{
    const ofl_mimo_shape *shape = &self->transmitter->shape;
    OFL_TRY(ofl_mimo_scheme_find(config->mimo ? config->mimo : "svd", &self->scheme));
    OFL_TRY(ofl_detection_find(config->detector, &self->detection));
    self->mapping = (ofl_spatial_mapping){shape->tx, shape->streams,
                                          .coded_streams = self->scheme == OFL_MIMO_ALAMOUTI};
    self->spatial = &self->mapping;
    self->width = ofl_min_size(shape->tx, shape->rx) * shape->fft_len;
    return self->scheme == OFL_MIMO_ALAMOUTI
               ? ofl_stream_profile_create(config->profile, self->width / shape->fft_len,
                                           &self->eigen_profile)
               : OFL_OK;
}

ofl_status ofl_medium_set_up(ofl_medium *self, const ofl_simulator_config *config,
                             const ofl_tx_chain *transmitter)
{
    const ofl_profile *profile = transmitter->antenna_profile;
    const ofl_mimo_shape *shape = &transmitter->shape;
    self->transmitter = transmitter;
    self->width = config->profile->fft_len;
    OFL_TRY(shape->tx > 1 ? choose_mapping(self, config) : OFL_OK);
    const size_t fft_len = self->width;
    self->seed = config->channel.seed;
    self->antennas = shape->tx > 1 ? shape->rx : config->receive_antennas;
    self->channel_count = shape->tx > 1 ? 1 : self->antennas;
    OFL_TRY(create_channels(self, config));
    OFL_TRY(ofl_nonlinearity_set_up(&self->nonlinearity, profile, config->amplifier,
                                    config->schemes.led));
    if (config->schemes.line_noise) {
        ofl_line_noise_config seeded = *config->schemes.line_noise;
        seeded.seed = config->channel.seed;
        OFL_TRY(ofl_line_noise_create(profile, &seeded, &self->line_noise));
    }
    const size_t grids = self->channel_count + 2 + shape->tx * (shape->rx + 1);
    self->responses = ofl_allocate(grids * fft_len, sizeof *self->responses);
    self->symbol = ofl_allocate(ofl_profile_symbol_samples(profile), sizeof *self->symbol);
    self->noise = ofl_allocate(2 * fft_len, sizeof *self->noise);
    if (!self->responses || !self->symbol || !self->noise) {
        return OFL_FAIL_MEMORY();
    }
    self->combined = self->responses + self->channel_count * fft_len;
    self->matrices = shape->tx > 1 ? self->combined + 2 * fft_len : NULL;
    self->steering = self->combined + (2 + shape->tx * shape->rx) * fft_len;
    self->mapping.steering = self->scheme == OFL_MIMO_SVD ? self->steering : NULL;
    self->actual = self->known = (ofl_reception){.channel = self->combined, .noise = self->noise};
    self->known.channel += self->is_stale ? fft_len : 0;
    return OFL_OK;
}

void ofl_medium_release(ofl_medium *self)
{
    for (size_t i = 0; i < OFL_MAX_ANTENNAS; i++) {
        ofl_channel_destroy(self->channels[i]);
    }
    ofl_nonlinearity_release(&self->nonlinearity);
    ofl_line_noise_destroy(self->line_noise);
    ofl_profile_destroy(self->eigen_profile);
    ofl_free(self->responses);
    ofl_free(self->symbol);
    ofl_free(self->noise);
    ofl_buffer_release(&self->side_by_side);
    ofl_buffer_release(&self->variances);
    ofl_buffer_release(&self->received);
}

static void draw_antennas(ofl_medium *self, uint64_t frame,
                          void (*draw)(ofl_channel *channel, uint64_t frame, ofl_complex *response),
                          ofl_complex *combined)
{
    const size_t fft_len = self->width;
    const size_t held = self->frames_per_draw;
    const size_t count = self->channel_count;
    for (size_t i = 0; i < count; i++) {
        /* A table has no seed to tell antennas apart, so they take its snapshots in turn. */
        draw(self->channels[i], self->from_table ? (frame / held * count + i) * held : frame,
             self->responses + i * fft_len);
    }
    for (size_t bin = 0; bin < fft_len; bin++) {
        float energy = 0;
        for (size_t i = 0; i < count; i++) {
            energy += ofl_energy(self->responses[i * fft_len + bin]);
        }
        combined[bin] = count == 1 ? self->responses[bin] : sqrtf(energy);
    }
}

ofl_mimo_link ofl_medium_link(const ofl_medium *self)
{
    ofl_mimo_link link = {self->transmitter->antenna_profile, self->spatial,
                          .receivers = self->antennas, .matrices = self->matrices,
                          .amplifier = {.gain = 1}};
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        link.antennas[antenna].noise = self->noise;
    }
    return link;
}

/* Together the transmit antennas send the power that one would. Without steering there are no
 * eigenchannels, and the loader sees the gains that the detector amounts to. */
static void draw_matrices(ofl_medium *self, uint64_t frame)
{
    const ofl_mimo_shape *shape = &self->transmitter->shape;
    ofl_channel_draw_matrices(self->channels[0], frame, self->matrices);
    ofl_scale(self->matrices, 1 / sqrtf((float)shape->tx), shape->tx * shape->rx * shape->fft_len,
              self->matrices);
    if (self->scheme == OFL_MIMO_SVD) {
        ofl_svd_steering(shape, self->matrices, self->steering);
        return;
    }
    const ofl_mimo_link link = ofl_medium_link(self);
    float *detected = self->noise + self->width;
    ofl_mimo_detect(&link, self->detection, NULL, detected);
    for (size_t bin = 0; bin < shape->streams * shape->fft_len; bin++) {
        self->combined[bin] = sqrtf(ofl_precision(self->noise[bin], detected[bin]));
    }
}

void ofl_medium_draw(ofl_medium *self, uint64_t frame, float white_noise)
{
    const size_t fft_len = self->width;
    const size_t stream_len = self->transmitter->antenna_profile->fft_len;
    if (self->is_stale) {
        draw_antennas(self, frame, ofl_channel_draw_known, self->combined + fft_len);
    }
    draw_antennas(self, frame, ofl_channel_draw, self->combined);
    self->white_noise = white_noise;
    for (size_t bin = 0; bin < fft_len; bin++) {
        self->noise[bin] = white_noise;
    }
    for (size_t first = 0; self->line_noise && first < fft_len; first += stream_len) {
        ofl_line_noise_background(self->line_noise, white_noise, self->noise + first);
    }
    ofl_combined_interference(self->channels, self->channel_count, self->noise);
    if (self->matrices) {
        draw_matrices(self, frame);
    }
}

void ofl_medium_wait(ofl_medium *self, size_t symbols)
{
    for (size_t i = 0; i < self->channel_count; i++) {
        ofl_channel_wait(self->channels[i], symbols);
    }
}

/* Each antenna's noise is its own. No frame's number reaches the top byte. */
static uint64_t stream_at(uint64_t noise_stream, size_t antenna)
{
    return noise_stream + ((uint64_t)antenna << 56);
}

static ofl_status add_line_noise(ofl_medium *self, uint64_t noise_stream, size_t antenna,
                                 ofl_reception *reception)
{
    ofl_modulator *modulator = self->nonlinearity.modulator;
    const size_t fft_len = self->nonlinearity.profile->fft_len;
    const size_t values = reception->symbols * fft_len;
    OFL_TRY(ofl_buffer_reserve(&self->received, self->antennas * values, sizeof(ofl_complex)));
    OFL_TRY(ofl_buffer_reserve(&self->variances, self->antennas * values, sizeof(float)));
    ofl_complex *grids = (ofl_complex *)self->received.data + antenna * values;
    float *noise = (float *)self->variances.data + antenna * values;
    for (size_t symbol = 0; symbol < reception->symbols; symbol++) {
        const size_t first = symbol * fft_len;
        ofl_modulate(modulator, reception->grids + first, 1, self->symbol);
        ofl_line_noise_add(self->line_noise, stream_at(noise_stream, antenna), symbol,
                           self->white_noise, self->symbol, 1);
        ofl_demodulate(modulator, self->symbol, 1, grids + first);
        ofl_line_noise_background(self->line_noise, self->white_noise, noise + first);
        for (size_t bin = 0; bin < fft_len; bin++) {
            noise[first + bin] +=
                ofl_reception_noise(reception, fft_len, symbol)[bin] - self->white_noise;
        }
    }
    reception->grids = grids;
    reception->noise = noise;
    return OFL_OK;
}

static ofl_status pass_antennas(ofl_medium *self, uint64_t noise_stream, bool is_tracked,
                                ofl_complex *grids, size_t symbols, ofl_reception *antennas)
{
    const ofl_mimo_shape *shape = &self->transmitter->shape;
    const size_t fft_len = shape->fft_len;
    OFL_TRY(ofl_buffer_reserve(&self->side_by_side, symbols * shape->rx * fft_len, sizeof *grids));
    OFL_TRY(ofl_buffer_reserve(&self->received, symbols * shape->rx * fft_len, sizeof *grids));
    ofl_complex *mixed = self->side_by_side.data;
    float *noise = self->noise + self->width;
    ofl_scale(grids, 1 / sqrtf((float)shape->tx), symbols * shape->tx * fft_len, grids);
    OFL_TRY(ofl_channel_pass_antennas(self->channels[0], noise_stream, self->white_noise,
                                      is_tracked, grids, symbols, mixed, noise));
    for (size_t antenna = 0; antenna < shape->rx; antenna++) {
        ofl_complex *own = (ofl_complex *)self->received.data + antenna * symbols * fft_len;
        for (size_t symbol = 0; symbol < symbols; symbol++) {
            memcpy(own + symbol * fft_len, mixed + (symbol * shape->rx + antenna) * fft_len,
                   fft_len * sizeof *own);
        }
        antennas[antenna] = (ofl_reception){own, symbols, self->responses, noise, false};
    }
    return OFL_OK;
}

ofl_status ofl_medium_pass_grids(ofl_medium *self, uint64_t noise_stream, bool is_tracked,
                                 ofl_complex *grids, size_t symbols, ofl_reception *antennas)
{
    const size_t fft_len = self->nonlinearity.profile->fft_len;
    ofl_distort_grids(&self->nonlinearity, grids, symbols * self->transmitter->shape.tx);
    OFL_TRY(self->matrices ? pass_antennas(self, noise_stream, is_tracked, grids, symbols, antennas)
                           : OFL_OK);
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        if (!self->matrices) {
            OFL_TRY(ofl_channel_pass_grids(self->channels[antenna], noise_stream,
                                           self->responses + antenna * fft_len, self->white_noise,
                                           is_tracked, grids, symbols, &antennas[antenna]));
        }
        OFL_TRY(self->line_noise ? add_line_noise(self, noise_stream, antenna, &antennas[antenna])
                                 : OFL_OK);
    }
    return OFL_OK;
}

/* A photodetector's amplifier does not pass the bias. */
static void remove_mean(ofl_complex *samples, size_t count)
{
    double complex sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += samples[i];
    }
    for (size_t i = 0; i < count; i++) {
        samples[i] -= (ofl_complex)(sum / (double)count);
    }
}

ofl_status ofl_medium_pass_samples(ofl_medium *self, uint64_t noise_stream, ofl_complex *samples,
                                   size_t count, const ofl_complex **antennas)
{
    const size_t tx = self->transmitter->shape.tx;
    for (ofl_complex *own = samples; own < samples + tx * count; own += count) {
        ofl_distort_samples(&self->nonlinearity, own, count);
        if (self->nonlinearity.led) {
            remove_mean(own, count);
        }
        ofl_scale(own, 1 / sqrtf((float)tx), count, own);
    }
    OFL_TRY(ofl_buffer_reserve(&self->received, self->antennas * count, sizeof *samples));
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        ofl_complex *received = (ofl_complex *)self->received.data + antenna * count;
        OFL_TRY(tx > 1 ? ofl_channel_pass_samples_to(self->channels[0], antenna, noise_stream,
                                                     self->white_noise, samples, count, received)
                       : ofl_channel_pass_samples(self->channels[antenna], noise_stream,
                                                  self->white_noise, samples, count, received));
        if (self->line_noise) {
            ofl_line_noise_add(self->line_noise, stream_at(noise_stream, antenna), 0,
                               self->white_noise, received,
                               count / ofl_profile_symbol_samples(self->nonlinearity.profile));
        }
        antennas[antenna] = received;
    }
    return OFL_OK;
}
