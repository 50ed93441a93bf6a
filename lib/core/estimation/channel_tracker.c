/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "estimation/channel_tracker.h"

#include "base/error.h"
#include "dsp/kernels.h"
#include "waveform/equaliser.h"

/* Below the least, a channel that starts to move would be lost before the filter has woken. */
static const float first_alpha = 0.3F, trained_alpha = 0.6F, least_alpha = 0.05F, most_alpha = 0.9F;
static const float moving_alpha = 0.12F; /* on a still channel it soon falls below this */

/* 13 dB. On Rayleigh channels, both 10 and 20 dB lost more frames than 15. */
static const float slip_snr = 20;

ofl_status ofl_channel_tracker_start(ofl_channel_tracker *tracker, const ofl_complex *channel,
                                     float noise, size_t bins)
{
    OFL_TRY(ofl_buffer_reserve(&tracker->memory, 4 * bins, sizeof *channel));
    memset(tracker->memory.data, 0, 4 * bins * sizeof *channel);
    tracker->bins = bins;
    tracker->noise = noise;
    tracker->alpha = first_alpha;
    tracker->energy = ofl_total_energy(channel, bins);
    tracker->value = memcpy(tracker->memory.data, channel, bins * sizeof *channel);
    tracker->rate = tracker->value + bins;
    tracker->innovation = tracker->rate + bins;
    tracker->precision = (float *)(tracker->innovation + bins);
    return OFL_OK;
}

/* Movement goes on from the first half of the symbols into the second. A disturbance does not. */
static bool moves_steadily(const float *precision, const ofl_complex *grids,
                           const ofl_complex *sent, size_t bins, size_t symbols)
{
    const float least_correlation = 0.2F; /* twice what chance gives on 52 carriers */
    float agreement = 0;
    float energy = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        ofl_complex channels[3];
        for (size_t i = 0; i < 3; i++) {
            const size_t at = i * (symbols - 1) / 2 * bins + bin;
            channels[i] = grids[at] * ofl_invert_gain(sent[at]);
        }
        const ofl_complex early = channels[1] - channels[0];
        const ofl_complex late = channels[2] - channels[1];
        agreement += precision[bin] * crealf(late * conjf(early));
        energy += precision[bin] * (ofl_energy(early) + ofl_energy(late)) / 2;
    }
    return agreement > least_correlation * energy;
}

void ofl_channel_tracker_train(ofl_channel_tracker *tracker, ofl_smoother *smoother,
                               const float *precision, const ofl_complex *grids,
                               const ofl_complex *sent, size_t symbols)
{
    ofl_channel_tracker *self = tracker;
    if (!moves_steadily(precision, grids, sent, self->bins, symbols)) {
        return;
    }
    self->alpha = trained_alpha;
    const float middle = (float)(symbols - 1) / 2;
    for (size_t bin = 0; bin < self->bins; bin++) {
        ofl_complex moment = 0;
        float energy = 0;
        for (size_t symbol = 0, at = bin; symbol < symbols; symbol++, at += self->bins) {
            const float time = (float)symbol - middle;
            moment += time * (grids[at] - self->value[bin] * sent[at]) * conjf(sent[at]);
            energy += time * time * ofl_energy(sent[at]);
        }
        self->rate[bin] = moment / (energy + 1e-30F);
        self->precision[bin] = precision[bin] * energy;
    }
    ofl_smooth(smoother, self->precision, 0, self->rate);
    for (size_t bin = 0; bin < self->bins; bin++) {
        self->value[bin] += middle * self->rate[bin];
    }
}

/* Nothing would check a rate along the channel itself, so there is none, and the channel keeps its
 * energy. Each antenna counts by its noise. */
void ofl_channel_trackers_advance(ofl_channel_tracker *trackers, size_t antennas)
{
    const size_t bins = trackers->bins;
    double complex along = 0;
    double energy = 1e-30;
    for (const ofl_channel_tracker *self = trackers; self < trackers + antennas; self++) {
        along += ofl_correlate(self->value, self->rate, bins).product / self->noise;
        energy += ofl_total_energy(self->value, bins) / self->noise;
    }
    const ofl_complex share = (ofl_complex)(along / energy);
    double first = 0;
    double now = 1e-30;
    for (ofl_channel_tracker *self = trackers; self < trackers + antennas; self++) {
        for (size_t bin = 0; bin < bins; bin++) {
            self->rate[bin] -= share * self->value[bin];
            self->value[bin] += self->rate[bin];
        }
        first += self->energy / self->noise;
        now += ofl_total_energy(self->value, bins) / self->noise;
    }
    for (ofl_channel_tracker *self = trackers; self < trackers + antennas; self++) {
        ofl_scale(self->value, (float)sqrt(first / now), bins, self->value);
    }
}

/* The filter leaves about alpha times the noise in its prediction. */
void ofl_channel_tracker_predict(ofl_channel_tracker *tracker, ofl_smoother *smoother,
                                 const float *precision, float scale, ofl_complex *channel)
{
    for (size_t bin = 0; bin < tracker->bins; bin++) {
        channel[bin] = tracker->value[bin];
        tracker->precision[bin] = precision[bin] * scale / tracker->alpha;
    }
    ofl_smooth(smoother, tracker->precision, 0, channel);
}

/* The filter is told of more noise than there is, so that it takes no slip for an echo. */
void ofl_channel_tracker_correct_slips(ofl_channel_tracker *tracker, ofl_lmmse *lmmse,
                                       ofl_complex *scratch)
{
    ofl_channel_tracker *self = tracker;
    if (self->alpha < moving_alpha) {
        return;
    }
    float carriers = 0;
    for (size_t bin = 0; bin < self->bins; bin++) {
        carriers += self->precision[bin] > 0 ? 1.0F : 0.0F;
    }
    const float most = slip_snr * carriers / (ofl_total_energy(self->value, self->bins) + 1e-30F);
    for (size_t bin = 0; bin < self->bins; bin++) {
        self->precision[bin] = fminf(self->precision[bin], most);
        scratch[bin] = self->value[bin];
    }
    const float error = ofl_lmmse_filter(lmmse, self->precision, scratch);
    for (size_t bin = 0; bin < self->bins; bin++) {
        const ofl_complex turn = scratch[bin] * conjf(self->value[bin]);
        if (crealf(turn) < fabsf(cimagf(turn)) && ofl_energy(scratch[bin]) > 4 * error) {
            const ofl_complex phasor = turn / (cabsf(turn) + 1e-30F);
            self->value[bin] *= phasor;
            self->rate[bin] *= phasor;
        }
    }
}

/* The best filter has white innovations. So alpha rises while they agree from one symbol to the
 * next, and falls while they alternate. Beta follows it by Benedict and Bordner's rule. */
void ofl_channel_tracker_update(ofl_channel_tracker *tracker, const ofl_complex *grid,
                                const ofl_complex *sent, ofl_complex gain, float weight)
{
    ofl_channel_tracker *self = tracker;
    const ofl_complex inverse_gain = 1 / gain;
    const float alpha = weight * self->alpha;
    const float beta = alpha * self->alpha / (2 - self->alpha);
    float agreement = 0;
    float energy = 1e-30F;
    for (size_t bin = 0; bin < self->bins; bin++) {
        /* Normalised, but not so far that an inner point's noise would count in full. */
        const float power = ofl_energy(sent[bin]);
        const ofl_complex innovation = (grid[bin] * inverse_gain - self->value[bin] * sent[bin]) *
                                       conjf(sent[bin]) * (1 / (power > 0.7F ? power : 0.7F));
        const ofl_complex last = self->innovation[bin];
        agreement += self->precision[bin] * crealf(innovation * conjf(last));
        energy += self->precision[bin] * (ofl_energy(innovation) + ofl_energy(last)) / 2;
        self->innovation[bin] = innovation;
        self->value[bin] += alpha * innovation;
        self->rate[bin] += beta * innovation;
    }
    self->alpha = ofl_clamp(self->alpha * (1 + 0.5F * agreement / energy), least_alpha, most_alpha);
}
