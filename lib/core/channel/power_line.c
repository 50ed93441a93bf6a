/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "channel/power_line.h"

#include "base/error.h"
#include "base/maths.h"
#include "waveform/profile.h"

#include <string.h>

/* Of the multipath model. The band is that of Zhang's simulations, and the rest is our choice. A
 * wave on a cable has about half the speed of light. */
enum { LINE_PATHS = 30 };

static const double lowest_hz = 1.813e6;
static const double longest_detour_m = 300;
static const double metres_per_second = 1.5e8;
static const double loss_per_m = 3e-3; /* in nepers, at 0 Hz */
static const double loss_per_m_hz = 4e-10;

ofl_status ofl_prepare_plc(ofl_channel *channel, const ofl_channel_config *config)
{
    if (config->moves) {
        return OFL_FAIL("doppler_hz is given, but channel model is '%s', which does not move",
                        config->model);
    }
    if (channel->draw == ofl_draw_plc_multipath) {
        const ofl_profile_config *shape = &channel->profile->config;
        ofl_echoes_of_gains(channel);
        channel->echoes.are_derived =
            longest_detour_m / metres_per_second * shape->sample_rate <= (double)shape->cp_len;
    }
    return OFL_OK;
}

/* A line's mean attenuation over the data carriers is steady; only its shape changes. */
static void scale_to_unit_gain(const ofl_profile *profile, ofl_complex *response)
{
    double energy = 0;
    for (size_t i = 0; i < profile->data_count; i++) {
        energy += ofl_energy(response[profile->data_bins[i]]);
    }
    const float scale = (float)sqrt((double)profile->data_count / energy);
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        response[bin] *= scale;
    }
}

/* Zhang, eq. 2.8: echoes of random length and strength, on a cable whose loss rises with
 * frequency. The first path has no detour. */
void ofl_draw_plc_multipath(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    const size_t fft_len = channel->profile->fft_len;
    const double spacing_hz = channel->profile->config.sample_rate / (double)fft_len;
    ofl_random random = ofl_random_open(channel->seed, frame, OFL_STREAM_FADING);
    memset(response, 0, fft_len * sizeof *response);
    for (size_t path = 0; path < LINE_PATHS; path++) {
        const double metres = path == 0 ? 0 : longest_detour_m * ofl_random_uniform(&random);
        const double reflection = 2 * ofl_random_uniform(&random) - 1;
        const double complex per_hz = metres * (loss_per_m_hz + 2 * OFL_PI * I / metres_per_second);
        const double complex step = cexp(-per_hz * spacing_hz);
        double complex gain = reflection * cexp(-loss_per_m * metres - per_hz * lowest_hz);
        for (size_t bin = 0; bin < fft_len; bin++) {
            response[bin] += (ofl_complex)gain;
            gain *= step;
        }
    }
    scale_to_unit_gain(channel->profile, response);
}

/* Zhang, Table 2.1: each carrier has its own log-normal amplitude and uniform phase. The table does
 * not say whether its mean and deviation are those of the amplitude or of its logarithm. */
static void draw_lognormal(ofl_channel *channel, uint64_t frame, bool of_amplitude,
                           ofl_complex *response)
{
    const size_t fft_len = channel->profile->fft_len;
    ofl_random random = ofl_random_open(channel->seed, frame, OFL_STREAM_FADING);
    for (size_t bin = 0; bin < fft_len; bin++) {
        double mean = 0.537 * pow((double)bin + 1, -0.496) + 0.001512;
        double deviation = 0.445 * pow((double)bin + 1, -0.256) - 0.025574;
        if (of_amplitude) {
            const double variance = log1p(deviation * deviation / (mean * mean));
            mean = log(mean) - variance / 2;
            deviation = sqrt(variance);
        }
        const double normal = sqrt(2) * crealf(ofl_random_gaussian(&random));
        const double phase = 2 * OFL_PI * ofl_random_uniform(&random);
        response[bin] = (ofl_complex)cexp(mean + deviation * normal + I * phase);
    }
    scale_to_unit_gain(channel->profile, response);
}

void ofl_draw_plc_lognormal(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    draw_lognormal(channel, frame, false, response);
}

void ofl_draw_plc_selective(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    draw_lognormal(channel, frame, true, response);
}
