/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "modem/signal_statistics.h"

#include "base/maths.h"
#include "base/order.h"
#include "waveform/profile.h"

enum {
    SHORTEST_BODY = 24,  /* lags below it are a signal's own bandwidth, and no prefix */
    LOUDNESS_STRIDE = 16 /* one sample in so many is enough to compare two stretches */
};

static const float near_full_scale = 0.9F; /* within 1 dB */

double ofl_loudness(const ofl_complex *samples, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i += LOUDNESS_STRIDE) {
        sum += ofl_energy(samples[i]);
    }
    return LOUDNESS_STRIDE * sum;
}

static float larger_part(ofl_complex sample)
{
    return fmaxf(fabsf(crealf(sample)), fabsf(cimagf(sample)));
}

static float magnitude(ofl_complex sample)
{
    return sqrtf(ofl_energy(sample));
}

/* A signal of a few steps of its converter has many samples on the highest. */
static bool has_few_levels(const ofl_complex *samples, size_t count, float largest)
{
    enum { BINS = 32, FEW = 6 };
    const float *parts = (const float *)samples;
    uint64_t occupied = 0;
    for (size_t i = 0; i < 2 * count; i++) {
        occupied |= UINT64_C(1) << (unsigned)(BINS * (fabsf(parts[i]) / largest));
    }
    return __builtin_popcountll(occupied) <= FEW;
}

/* Clipping piles samples up at the largest level, where a Gaussian signal has hardly any. It shows
 * as over 2% of the signal in the top 1% of the range, and twice as many as in the next 4%. Samples
 * under 5% of the range are taken for the gaps between frames. */
static double saturated_share(const ofl_complex *samples, size_t count, float (*size)(ofl_complex))
{
    float largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = fmaxf(largest, size(samples[i]));
    }
    if (largest == 0 || (largest < near_full_scale && has_few_levels(samples, count, largest))) {
        return 0;
    }
    double at_limit = 0;
    double just_below = 0;
    double loud = 0;
    for (size_t i = 0; i < count; i++) {
        const float level = size(samples[i]) / largest;
        at_limit += level > 0.99F;
        just_below += level > 0.95F && level <= 0.99F;
        loud += level > 0.05F;
    }
    return at_limit > 0.02 * loud && at_limit > 2 * just_below ? at_limit / loud : 0;
}

double ofl_clipped_share(const ofl_complex *samples, size_t count)
{
    return saturated_share(samples, count, larger_part);
}

double ofl_limited_share(const ofl_complex *samples, size_t count)
{
    return saturated_share(samples, count, magnitude);
}

/* Leaves the periodogram in fft->frequency, without DC and at a level near 1. */
static void take_periodogram(ofl_fft *fft, const ofl_complex *samples, size_t count)
{
    double complex mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += samples[i] / (double)count;
    }
    const float scale = (float)(1 / sqrt(ofl_loudness(samples, count) + 1e-60));
    for (size_t i = 0; i < fft->size; i++) {
        fft->time[i] = i < count ? (samples[i] - (ofl_complex)mean) * scale : 0;
    }
    ofl_fft_forward(fft);
    for (size_t i = 0; i < fft->size; i++) {
        fft->frequency[i] = ofl_energy(fft->frequency[i]);
    }
}

double ofl_narrowband_share(ofl_fft *fft, const ofl_profile *profile, const ofl_complex *samples,
                            size_t count)
{
    const double outstanding = 6; /* times the median carrier: 8 dB */
    const size_t used = profile->data_count + profile->pilot_count;
    const size_t width = fft->size / profile->body_samples;
    ofl_ranked *carriers = (ofl_ranked *)fft->time; /* there are 16 samples for each */
    take_periodogram(fft, samples, count);
    for (size_t i = 0; i < used; i++) {
        const size_t above = profile->data_bins[i] + profile->body_samples - profile->fft_len / 2;
        const size_t first = above * fft->size / profile->body_samples + fft->size - width / 2;
        carriers[i] = (ofl_ranked){0, i};
        for (size_t bin = first; bin < first + width; bin++) {
            carriers[i].value += crealf(fft->frequency[bin % fft->size]);
        }
    }
    ofl_rank(carriers, used);
    double loud = 0;
    double total = 1e-30;
    for (size_t i = 0; i < used; i++) {
        loud += carriers[i].value > outstanding * carriers[used / 2].value ? carriers[i].value : 0;
        total += carriers[i].value;
    }
    return loud / total;
}

size_t ofl_find_body(ofl_fft *fft, const ofl_complex *samples, size_t count, double *coefficient)
{
    take_periodogram(fft, samples, count);
    ofl_fft_inverse(fft);
    size_t peak = SHORTEST_BODY;
    double background = 0;
    for (size_t lag = SHORTEST_BODY; lag < count / 4; lag++) {
        background += 4 * (double)ofl_energy(fft->time[lag]) / (double)count;
        peak = ofl_energy(fft->time[lag]) > ofl_energy(fft->time[peak]) ? lag : peak;
    }
    *coefficient = cabsf(fft->time[peak]) / crealf(fft->time[0]);
    /* Noise passes 25 times its mean at one lag in exp(25). */
    return background > 0 && ofl_energy(fft->time[peak]) > 25 * background ? peak : 0;
}
