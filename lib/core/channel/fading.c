/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The channel models that are drawn from a formula. */
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "channel/channel.h"
#include "waveform/profile.h"

#include <string.h>

typedef struct {
    size_t count;
    float amplitudes[];
} delay_profile;

ofl_fading ofl_fading_open(const ofl_channel *channel, uint64_t draw, double cycles)
{
    return (ofl_fading){
        ofl_random_open(channel->seed, channel->moves ? 0 : draw, OFL_STREAM_FADING),
        channel->moves,
        channel->cycles_per_draw * (double)(int64_t)draw + channel->cycles_waited + cycles};
}

ofl_complex ofl_phasor_of_turns(double turns)
{
    const float angle = (float)(2 * OFL_PI * (turns - floor(turns)));
    return ofl_cartesian(cosf(angle), sinf(angle));
}

/* Clarke's model: equal waves from all around, one from each sector, so that the gain's
 * autocorrelation is the Bessel function J0. */
ofl_complex ofl_rayleigh_gain(ofl_fading *fading)
{
    enum { WAVES = 32 }; /* enough for their sum to be near Gaussian */
    if (!fading->moves) {
        return ofl_random_gaussian(&fading->random);
    }
    ofl_complex sum = 0;
    for (size_t wave = 0; wave < WAVES; wave++) {
        const double arrival_angle =
            OFL_PI * ((double)wave + ofl_random_uniform(&fading->random)) / WAVES;
        sum += ofl_phasor_of_turns(fading->cycles * cosf((float)arrival_angle) +
                                   ofl_random_uniform(&fading->random));
    }
    return sum / sqrtf(WAVES);
}

static void draw_rayleigh_taps(ofl_channel *channel, uint64_t draw, double cycles,
                               ofl_complex *taps)
{
    const delay_profile *profile = channel->model_data;
    ofl_fading fading = ofl_fading_open(channel, draw, cycles);
    for (size_t i = 0; i < profile->count; i++) {
        taps[i] = profile->amplitudes[i] * ofl_rayleigh_gain(&fading);
    }
}

/* Taps one sample apart, each with `decay` times the power of the last, and 1 in all. */
static ofl_status prepare_taps(ofl_channel *channel, size_t count, double decay)
{
    delay_profile *taps = ofl_allocate(1, sizeof *taps + count * sizeof taps->amplitudes[0]);
    if (!taps) {
        return OFL_FAIL_MEMORY();
    }
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += pow(decay, (double)i);
    }
    taps->count = count;
    for (size_t i = 0; i < count; i++) {
        taps->amplitudes[i] = (float)sqrt(pow(decay, (double)i) / total);
    }
    channel->model_data = taps;
    ofl_echoes_on_samples(channel, draw_rayleigh_taps, 0, count);
    return OFL_OK;
}

/* The model of IEEE 802.11's task groups, cut off after `taps`, or else at ten time constants or
 * one symbol. */
ofl_status ofl_prepare_exponential(ofl_channel *channel, const ofl_channel_config *config)
{
    const double sample_ns = 1e9 / channel->profile->config.sample_rate;
    const size_t fft_len = channel->profile->fft_len;
    OFL_TRY(
        ofl_check_range("rms_delay_ns", config->rms_delay_ns, 0, sample_ns * (double)fft_len / 4));
    OFL_TRY(ofl_check_range("taps", (double)config->taps, 0, (double)fft_len));
    const double spread = config->rms_delay_ns / sample_ns;
    const size_t count = ofl_min_size((size_t)ceil(10 * spread) + 1, fft_len);
    return prepare_taps(channel, config->taps > 0 ? config->taps : count,
                        spread > 0 ? exp(-1 / spread) : 0);
}

ofl_status ofl_prepare_equal_taps(ofl_channel *channel, const ofl_channel_config *config)
{
    const size_t fft_len = channel->profile->fft_len;
    OFL_TRY(ofl_check_range("taps", (double)config->taps, 0, (double)fft_len));
    return prepare_taps(channel, config->taps > 0 ? config->taps : ofl_min_size(6, fft_len), 1);
}

void ofl_draw_rayleigh_taps(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    memset(channel->fft->time, 0, channel->fft->size * sizeof *channel->fft->time);
    draw_rayleigh_taps(channel, frame, 0, channel->fft->time);
    ofl_channel_response_of_taps(channel, response);
}

void ofl_draw_independent(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    ofl_fading fading = ofl_fading_open(channel, frame, 0);
    for (size_t bin = 0; bin < channel->profile->fft_len; bin++) {
        response[bin] = ofl_rayleigh_gain(&fading);
    }
}

ofl_status ofl_prepare_flat(ofl_channel *channel, const ofl_channel_config *config)
{
    (void)config;
    ofl_echoes_on_samples(channel, ofl_taps_of_gains, 0, 1);
    return OFL_OK;
}

void ofl_draw_flat(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    (void)frame;
    for (size_t bin = 0; bin < channel->profile->fft_len; bin++) {
        response[bin] = 1;
    }
}
