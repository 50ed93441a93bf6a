/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "estimation/channel_estimator.h"

#include "base/error.h"
#include "base/memory.h"
#include "dsp/kernels.h"
#include "sync/preamble.h"
#include "waveform/profile.h"

#include <string.h>

enum { POOLED_SAMPLES = 12 }; /* on each side of a carrier */

static const float least_relative_noise = 1e-7F; /* an SNR of at most 70 dB */
static const float header_snr_enough = 100;      /* to read it with no smoothing */
static const float negligible_error = 0.005F;    /* of the channel, over the noise: 0.02 dB */
static const float interference_ratio = 8;

enum { LEAST_SQUARES, SMOOTHED, LMMSE };

const char *ofl_estimator_name_at(size_t index)
{
    static const char *const names[] = {
        [LEAST_SQUARES] = "least-squares", [SMOOTHED] = "smoothed", [LMMSE] = "lmmse"};
    return index < OFL_COUNT(names) ? names[index] : NULL;
}

static void list_used_bins(ofl_estimator *self)
{
    const ofl_profile *profile = self->profile;
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        self->in_use[profile->data_bins[i]] = 1;
    }
    for (uint32_t bin = 0; bin < profile->fft_len; bin++) {
        if (self->in_use[bin] > 0) {
            self->used_bins[self->used++] = bin;
        }
    }
}

ofl_status ofl_estimator_create(const ofl_profile *profile, const char *method,
                                ofl_estimator **estimator)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("estimator", method, ofl_estimator_name_at, &index));
    ofl_estimator *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    const size_t bins = profile->fft_len;
    self->profile = profile;
    self->channel = ofl_allocate(bins, sizeof *self->channel);
    self->noise = ofl_allocate(bins, sizeof *self->noise);
    self->used_bins = ofl_allocate(bins, sizeof *self->used_bins);
    self->thermal_noise = ofl_allocate(bins, sizeof *self->thermal_noise);
    self->in_use = ofl_allocate(bins, sizeof *self->in_use);
    self->axes = ofl_allocate(2 * bins, sizeof *self->axes);
    self->precision = ofl_allocate(bins, sizeof *self->precision);
    self->residuals = ofl_allocate(bins, sizeof *self->residuals);
    self->levels = ofl_allocate(bins, sizeof *self->levels);
    self->running_sums = ofl_allocate(bins + 2 * POOLED_SAMPLES + 1, sizeof *self->running_sums);
    if (!self->channel || !self->noise || !self->used_bins || !self->thermal_noise ||
        !self->in_use || !self->axes || !self->precision || !self->residuals || !self->levels ||
        !self->running_sums || ofl_smoother_create(bins, &self->smoother) != OFL_OK ||
        (index == LMMSE && ofl_lmmse_create(bins, &self->own_lmmse) != OFL_OK)) {
        ofl_estimator_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    self->method = index;
    self->lmmse = self->own_lmmse;
    list_used_bins(self);
    *estimator = self;
    return OFL_OK;
}

void ofl_estimator_destroy(ofl_estimator *estimator)
{
    if (!estimator) {
        return;
    }
    ofl_smoother_destroy(estimator->smoother);
    ofl_lmmse_destroy(estimator->own_lmmse);
    ofl_free(estimator->channel);
    ofl_free(estimator->noise);
    ofl_free(estimator->used_bins);
    ofl_free(estimator->thermal_noise);
    ofl_free(estimator->in_use);
    ofl_free(estimator->axes);
    ofl_free(estimator->residuals);
    ofl_free(estimator->levels);
    ofl_free(estimator->running_sums);
    ofl_free(estimator->precision);
    ofl_free(estimator);
}

/* ---- Each carrier by itself ---- */

/* Least squares. Leaves the energy that was sent in self->precision. What an amplifier puts on an
 * empty carrier may be mere rounding, and measures nothing. */
OFL_INLINE void fit_carriers(const ofl_estimator *self, const ofl_complex *received,
                             const ofl_complex *sent, size_t symbols)
{
    const size_t bins = self->profile->fft_len;
    ofl_complex *restrict channel = self->channel;
    float *restrict axes = self->axes;
    float *restrict energy = self->precision;
    memset(channel, 0, bins * sizeof *channel);
    memset(axes, 0, 2 * bins * sizeof *axes);
    ofl_add_products(received, sent, bins, symbols, channel, axes);
    for (size_t bin = 0; bin < bins; bin++) {
        energy[bin] = (axes[2 * bin] + axes[2 * bin + 1]) * self->in_use[bin];
        channel[bin] *= energy[bin] > 0 ? 1 / energy[bin] : 0.0F;
    }
}
OFL_UP_TO_AVX2(fit_carriers,
               (const ofl_estimator *self, const ofl_complex *received, const ofl_complex *sent,
                size_t symbols),
               (self, received, sent, symbols));

/* Echoes beyond the prefix disturb both training symbols alike, so their difference is too quiet.
 * It counts only while there is nothing else. Returns the number of noise samples per carrier. */
OFL_INLINE size_t measure_residuals(ofl_estimator *self, const ofl_complex *received,
                                    const ofl_complex *sent, size_t symbols)
{
    const size_t bins = self->profile->fft_len;
    const size_t later = symbols - OFL_TRAINING_SYMBOLS;
    const ofl_complex *channel = self->channel;
    float *restrict axes = self->axes;
    for (size_t bin = 0; bin < bins; bin++) {
        const ofl_complex difference = received[bin] - received[bins + bin];
        const ofl_complex sum = received[bin] + received[bins + bin] - 2 * channel[bin] * sent[bin];
        axes[2 * bin] = 0.5F * (later > 0 ? ofl_energy(sum) : ofl_energy(difference));
        axes[2 * bin + 1] = 0;
    }
    ofl_add_residuals(received + OFL_TRAINING_SYMBOLS * bins, sent + OFL_TRAINING_SYMBOLS * bins,
                      channel, bins, later, axes);
    const size_t samples = later > 0 ? later : 1;
    const float share = 1 / (float)samples;
    for (size_t i = 0; i < self->used; i++) {
        const size_t bin = self->used_bins[i];
        self->residuals[i] = share * (axes[2 * bin] + axes[2 * bin + 1]);
    }
    return samples;
}

/* ---- The noise, across carriers ---- */

/* The mean residual, without those that stand out from it by `ratio`. */
OFL_INLINE float common_level(const ofl_estimator *self, float ratio)
{
    const size_t used = self->used;
    const float *residuals = self->residuals;
    const float limit = ratio * ofl_sum(residuals, used) / (float)used;
    float *restrict counts = self->levels;
    for (size_t i = 0; i < used; i++) {
        counts[i] = residuals[i] <= limit ? 1.0F : 0.0F;
    }
    return ofl_dot(counts, residuals, used) / ofl_sum(counts, used);
}

/* Sets `levels` to the mean residual within `reach` of each carrier. */
OFL_INLINE void local_levels(const ofl_estimator *self, int reach)
{
    const int used = (int)self->used;
    double *restrict below = self->running_sums; /* the sum up to a window's start */
    double sum = 0;
    memset(below, 0, (size_t)(reach + 1) * sizeof *below);
    for (int i = 0; i < used; i++) {
        sum += self->residuals[i];
        below[reach + 1 + i] = sum;
    }
    for (int i = used; i < used + reach; i++) {
        below[reach + 1 + i] = sum;
    }
    float *restrict levels = self->levels;
    for (int i = 0; i < used; i++) {
        const int before = i < reach ? i : reach;
        const int after = used - 1 - i < reach ? used - 1 - i : reach;
        levels[i] = (float)(below[i + 2 * reach + 1] - below[i]) / (float)(before + 1 + after);
    }
}

/* A few symbols say little about one carrier's noise. So each takes the level of the whole band,
 * unless that of its neighbourhood, or its own, differs by more than chance would explain. */
OFL_INLINE void pool_noise(ofl_estimator *self, size_t samples, float least)
{
    const size_t reach = POOLED_SAMPLES / samples;
    const float own_ratio = ofl_chance_ratio(samples);
    const float local_ratio = ofl_chance_ratio(samples * (reach + 1));
    const float common = fmaxf(common_level(self, own_ratio), least);
    local_levels(self, (int)reach);
    const float *residuals = self->residuals;
    float *restrict levels = self->levels;
    int loud = 0;
    for (size_t i = 0; i < self->used; i++) {
        const float local = levels[i] > least ? levels[i] : least;
        const bool differs = (local > local_ratio * common) | (local * local_ratio < common);
        const float pooled = differs ? local : common;
        levels[i] = residuals[i] > own_ratio * pooled ? residuals[i] : pooled;
        loud += levels[i] > interference_ratio * common;
    }
    self->common_noise = common;
    self->has_interference = loud > 0;
    float *restrict noise = self->noise;
    for (size_t bin = 0; bin < self->profile->fft_len; bin++) {
        noise[bin] = common;
    }
    for (size_t i = 0; i < self->used; i++) {
        noise[self->used_bins[i]] = levels[i];
    }
}

static float mean_gain(const ofl_estimator *self)
{
    const float *parts = (const float *)self->channel;
    return ofl_dot(parts, parts, 2 * self->profile->fft_len) / (float)self->used;
}

OFL_INLINE void find_noise(ofl_estimator *self, const ofl_complex *received,
                           const ofl_complex *sent, size_t symbols)
{
    const size_t bins = self->profile->fft_len;
    pool_noise(self, measure_residuals(self, received, sent, symbols),
               least_relative_noise * mean_gain(self) + 1e-30F);
    if (symbols == OFL_TRAINING_SYMBOLS) {
        memcpy(self->thermal_noise, self->noise, bins * sizeof *self->noise);
    }
}
OFL_UP_TO_AVX2(find_noise,
               (ofl_estimator * self, const ofl_complex *received, const ofl_complex *sent,
                size_t symbols),
               (self, received, sent, symbols));

void ofl_estimate_noise(ofl_estimator *estimator, const ofl_complex *received,
                        const ofl_complex *sent, size_t symbols)
{
    find_noise_at[ofl_simd_latest()](estimator, received, sent, symbols);
}

void ofl_estimator_adopt_noise(ofl_estimator *estimator, const float *errors, size_t symbols)
{
    for (size_t i = 0; i < estimator->used; i++) {
        estimator->residuals[i] = errors[estimator->used_bins[i]];
    }
    pool_noise(estimator, symbols, least_relative_noise * mean_gain(estimator) + 1e-30F);
}

double ofl_estimated_snr(const ofl_estimator *estimator)
{
    const float noise = ofl_dot(estimator->noise, estimator->in_use, estimator->profile->fft_len);
    return mean_gain(estimator) * (double)estimator->used / (noise + 1e-30);
}

void ofl_estimator_assume_delays(ofl_estimator *estimator, ofl_lmmse *lmmse)
{
    estimator->lmmse = lmmse;
}

/* Across the carriers. Returns the variance of the estimate's error, or a bound on it. */
static float filter(ofl_estimator *self, size_t symbols, bool is_for_header)
{
    const size_t bins = self->profile->fft_len;
    const float *noise = self->noise;
    const float *in_use = self->in_use;
    float *restrict precision = self->precision;
    for (size_t bin = 0; bin < bins; bin++) {
        precision[bin] *= in_use[bin] / (noise[bin] + 1e-30F);
    }
    if (self->method == LMMSE) {
        return ofl_lmmse_filter(self->lmmse, precision, self->channel);
    }
    const float mean_noise = ofl_dot(noise, in_use, bins) / (float)self->used;
    if (self->method == SMOOTHED &&
        (!is_for_header || mean_gain(self) < header_snr_enough * mean_noise)) {
        ofl_smooth(self->smoother, precision, negligible_error * (float)symbols, self->channel);
    }
    return mean_noise / (float)symbols;
}

float ofl_estimator_filter(ofl_estimator *estimator, const float *energy, size_t symbols)
{
    memcpy(estimator->precision, energy, estimator->profile->fft_len * sizeof *energy);
    return filter(estimator, symbols, false);
}

void ofl_estimate(ofl_estimator *estimator, const ofl_complex *received, const ofl_complex *sent,
                  size_t symbols, const float *known_noise)
{
    ofl_estimator *self = estimator;
    const size_t bins = self->profile->fft_len;
    fit_carriers_at[ofl_simd_latest()](self, received, sent, symbols);
    if (!known_noise) {
        ofl_estimate_noise(self, received, sent, symbols);
        (void)filter(self, symbols, symbols == OFL_TRAINING_SYMBOLS);
        return;
    }
    memcpy(self->noise, known_noise, bins * sizeof *known_noise);
    const float error = filter(self, symbols, symbols == OFL_TRAINING_SYMBOLS);
    for (size_t bin = 0; bin < bins; bin++) {
        self->thermal_noise[bin] = self->noise[bin] += error;
    }
}
