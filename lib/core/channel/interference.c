/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The variance that a carrier has from other symbols and other carriers, and from the radio. Every
 * used carrier is taken to send a power of 1. */
#include "base/maths.h"
#include "channel/channel.h"
#include "waveform/profile.h"

#include <float.h>
#include <string.h>

enum {
    NEIGHBOURS = 16,    /* to each side; they get 96% of a leak */
    ARRIVAL_ANGLES = 64 /* nodes of the midpoint rule */
};

/* Interference that is this far below the noise moves the SNR by 0.04 dB. */
static const float negligible_share = 0.01F;

/* The power that Clarke's waves take from a carrier within a window: each keeps sinc squared. */
static float doppler_loss(const ofl_channel *self)
{
    const double cycles = self->echoes.cycles_per_sample * (double)self->profile->body_samples;
    double loss = 0;
    for (size_t i = 0; cycles > 0 && i < ARRIVAL_ANGLES; i++) {
        const double angle = OFL_PI * cycles * cos(OFL_PI / 2 * ((double)i + 0.5) / ARRIVAL_ANGLES);
        loss += (1 - pow(sin(angle) / angle, 2)) / ARRIVAL_ANGLES;
    }
    return (float)loss;
}

/* What a carrier loses reaches the others as the inverse square of their distance. */
static void add_leakage(size_t fft_len, const float *lost, float *variances)
{
    const size_t reach = ofl_min_size(NEIGHBOURS, fft_len / 2);
    float total = 0;
    for (size_t distance = 1; distance <= reach; distance++) {
        total += 2 / (float)(distance * distance);
    }
    for (size_t distance = 1; distance <= reach; distance++) {
        const float weight = 1 / (total * (float)(distance * distance));
        for (size_t bin = 0; bin < fft_len; bin++) {
            const size_t above = bin + distance - (bin + distance < fft_len ? 0 : fft_len);
            variances[bin] += weight * lost[above];
            variances[above] += weight * lost[bin];
        }
    }
}

float ofl_channel_power(const ofl_channel *channel)
{
    const ofl_profile *profile = channel->profile;
    const size_t used = profile->data_count + profile->pilot_count;
    if (channel->echoes.knot_spacing > 0) {
        return 1;
    }
    float power = 0;
    for (size_t i = 0; i < used; i++) {
        power += ofl_energy(channel->gains[profile->data_bins[i]]);
    }
    return power / (float)used;
}

/* What the oscillator and the clock spread of a signal that has these gains. */
static void add_oscillator(ofl_channel *self, const ofl_complex *gains, float *variances)
{
    const ofl_profile *profile = self->profile;
    const float *kept = self->radio.gains;
    float *lost = memset(self->grid, 0, profile->fft_len * sizeof *lost);
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        const size_t bin = profile->data_bins[i];
        lost[bin] = ofl_energy(gains[bin]) * (1 - kept[bin] * kept[bin]);
    }
    add_leakage(profile->fft_len, lost, variances);
}

static void add_motion(ofl_channel *self, float *variances)
{
    const ofl_profile *profile = self->profile;
    const float moved = doppler_loss(self);
    float *lost = memset(self->grid, 0, profile->fft_len * sizeof *lost);
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        lost[profile->data_bins[i]] = moved;
    }
    add_leakage(profile->fft_len, lost, variances);
}

static void add_baseband_flaws(const ofl_channel *self, float *variances)
{
    const ofl_profile *profile = self->profile;
    const ofl_radio *radio = &self->radio;
    const size_t fft_len = profile->fft_len;
    const size_t used = profile->data_count + profile->pilot_count;
    for (size_t i = 0; i < used; i++) {
        const size_t bin = profile->data_bins[i];
        variances[(fft_len - bin) % fft_len] += ofl_energy(self->gains[bin] * radio->image);
    }
    const float dc_power = radio->dc * radio->dc;
    variances[fft_len / 2] += dc_power * (float)used;
    const float quantisation = radio->quantisation_noise * (ofl_channel_power(self) + dc_power) /
                               ofl_profile_noise_per_sample(profile);
    for (size_t bin = 0; bin < fft_len; bin++) {
        variances[bin] += quantisation;
    }
}

/* All but the oscillator's, which antennas have in common, so that combining does not lower it. */
static void add_independent(ofl_channel *self, float *variances)
{
    if (self->echoes.set_gains) {
        ofl_add_excess_delays(self, variances);
    }
    if (self->echoes.knot_spacing > 0) {
        add_motion(self, variances);
    }
    if (!self->radio.is_perfect) {
        add_baseband_flaws(self, variances);
    }
}

bool ofl_channel_interferes(const ofl_channel *channel)
{
    const ofl_channel *single = channel->pair ? channel->pair : channel;
    return single->echoes.set_gains || single->echoes.knot_spacing > 0 || !single->radio.is_perfect;
}

/* The antennas share the power, and a combiner of unit norm takes the mean of what they hear. */
static void find_for_streams(ofl_channel *self)
{
    const size_t pairs = self->shape.rx * self->shape.tx;
    const size_t fft_len = self->shape.fft_len;
    for (size_t pair = 0; pair < pairs; pair++) {
        add_independent(ofl_channel_draw_pair(self, self->drawn, pair), self->interference);
    }
    for (size_t bin = self->profile->fft_len; bin-- > 0;) {
        self->interference[bin] = self->interference[bin % fft_len] / (float)pairs;
    }
    if (!self->pair->radio.is_perfect) {
        ofl_channel_select(self, self->drawn);
        for (size_t first = 0; first < self->profile->fft_len; first += fft_len) {
            add_oscillator(self->pair, self->gains + first, self->interference + first);
        }
    }
}

static void find_for_one_antenna(ofl_channel *self)
{
    add_independent(self, self->interference);
    if (!self->radio.is_perfect) {
        add_oscillator(self, self->gains, self->interference);
    }
}

const float *ofl_interference_of_draw(ofl_channel *channel)
{
    if (!channel->has_interference && ofl_channel_interferes(channel)) {
        memset(channel->interference, 0, channel->profile->fft_len * sizeof(float));
        channel->pair ? find_for_streams(channel) : find_for_one_antenna(channel);
    }
    channel->has_interference = true;
    return channel->interference;
}

void ofl_channel_interference(ofl_channel *channel, float *variances)
{
    const float *own = ofl_interference_of_draw(channel);
    for (size_t bin = 0; bin < channel->profile->fft_len; bin++) {
        variances[bin] += own[bin];
    }
}

void ofl_combined_interference(ofl_channel *const *channels, size_t count, float *variances)
{
    if (count == 1 || !ofl_channel_interferes(channels[0])) {
        ofl_channel_interference(channels[0], variances);
        return;
    }
    const size_t fft_len = channels[0]->profile->fft_len;
    for (size_t antenna = 0; antenna < count; antenna++) {
        ofl_channel *self = channels[antenna];
        const float *all = ofl_interference_of_draw(self);
        float *common = memset(self->excess, 0, fft_len * sizeof *common);
        if (!self->radio.is_perfect) {
            add_oscillator(self, self->gains, common);
        }
        for (size_t bin = 0; bin < fft_len; bin++) {
            float energy = FLT_MIN;
            for (size_t other = 0; other < count; other++) {
                energy += ofl_energy(channels[other]->gains[bin]);
            }
            const float weight = ofl_energy(self->gains[bin]) / energy;
            variances[bin] += common[bin] + weight * (all[bin] - common[bin]);
        }
    }
}

bool ofl_channel_is_exact_on_grids(ofl_channel *channel, float noise)
{
    if (!ofl_channel_interferes(channel)) {
        return true;
    }
    const ofl_channel *single = channel->pair ? channel->pair : channel;
    const ofl_radio *radio = &single->radio;
    if (single->echoes.knot_spacing > 0 ||
        radio->quantisation_noise + ofl_energy(radio->image) > negligible_share) {
        return false;
    }
    const ofl_profile *profile = channel->profile;
    const float *variances = ofl_interference_of_draw(channel);
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        if (variances[profile->data_bins[i]] > negligible_share * noise) {
            return false;
        }
    }
    return true;
}
