/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A mixer, and a polyphase filter with so many phases that the nearest one will do. */
#include "base/error.h"
#include "base/memory.h"
#include "dsp/interpolator.h"
#include "dsp/kernels.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/waveform_resampler.h>

/* The last two count in samples of the lower rate. The phases' timing error is at -67 dB. */
enum { RUN = 256, TIME_BITS = 32, LEAST_PHASES = 1024, LONGEST_REACH = 96 };

/* The Blackman window's transition band, in cycles per sample, times its reach. */
static const double transition = 2.75;

struct ofl_resampler {
    ofl_simd level;
    double ratio;         /* inputs per output */
    size_t reach;         /* inputs to each side of an output; 0 if the rates are equal */
    size_t phases;        /* per input */
    float *weights;       /* a row for each phase, with each weight twice: for I and for Q */
    uint64_t step, time;  /* of the outputs, in fixed point from history[0] */
    ofl_complex *history; /* mixed */
    size_t filled;

    /* The mixer starts afresh every RUN samples, so that its rounding does not add up. */
    double cycles_per_sample;
    uint64_t taken;
    ofl_complex oscillator[RUN], ramp[RUN], run[RUN], mixed[RUN];
};

double ofl_profile_band_share(const ofl_profile *profile)
{
    const double outermost = ofl_profile_outermost_carrier(profile);
    return fmin(2 * outermost + 1, (double)profile->fft_len) / (double)profile->body_samples;
}

double ofl_waveform_rate(const ofl_profile *profile, double sample_rate)
{
    const double own = profile->config.sample_rate * (double)profile->config.oversampling;
    return sample_rate < own * ofl_profile_band_share(profile) ? sample_rate : own;
}

static void restart(ofl_resampler *self)
{
    self->filled = self->reach > 0 ? self->reach - 1 : 0;
    memset(self->history, 0, self->filled * sizeof *self->history);
    self->time = self->taken = 0;
}

/* The cut-off is half the lower rate, so that white noise stays white. */
static void design(ofl_resampler *self)
{
    const double stretch = fmax(self->ratio, 1);
    float *weight = self->weights;
    for (size_t phase = 0; phase <= self->phases; phase++) {
        const double centre = (double)self->reach - 1 + (double)phase / (double)self->phases;
        for (size_t tap = 0; tap < 2 * self->reach; tap++, weight += 2) {
            const double offset = ((double)tap - centre) / stretch;
            weight[0] = weight[1] =
                (float)(ofl_windowed_sinc(offset, (double)self->reach / stretch) / stretch);
        }
    }
}

static ofl_status set_up(ofl_resampler *self, const ofl_profile *profile, const ofl_tuning *tuning)
{
    const double band = ofl_profile_band_share(profile) * tuning->waveform_rate;
    OFL_TRY(ofl_check_range("sample_rate", tuning->sample_rate, 1, 1e12));
    OFL_TRY(ofl_check_range("waveform_rate", tuning->waveform_rate, 1, 1e12));
    OFL_TRY(ofl_check_range("sample_rate", tuning->sample_rate, band,
                            OFL_MOST_RESAMPLING * tuning->waveform_rate));
    OFL_TRY(ofl_check_range("offset_hz", tuning->offset_hz, -tuning->sample_rate / 2,
                            tuning->sample_rate / 2));
    OFL_TRY(ofl_simd_choose(&self->level));
    self->ratio = tuning->sample_rate / tuning->waveform_rate;
    self->step = (uint64_t)llround(ldexp(self->ratio, TIME_BITS));
    self->cycles_per_sample = -tuning->offset_hz / tuning->sample_rate;
    for (size_t i = 0; i < RUN; i++) {
        self->ramp[i] = ofl_phasor(2 * OFL_PI * self->cycles_per_sample * (double)i);
    }

    const double stretch = fmax(self->ratio, 1);
    const double guard = 1 - band / fmin(tuning->sample_rate, tuning->waveform_rate);
    const double reach = transition / fmax(guard, transition / LONGEST_REACH);
    self->reach = self->ratio == 1 ? 0 : ofl_round_up((size_t)ceil(reach * stretch), 4);
    self->phases = 1;
    while ((double)self->phases * stretch < LEAST_PHASES) {
        self->phases *= 2;
    }
    self->weights = ofl_allocate((self->phases + 1) * 4 * self->reach, sizeof *self->weights);
    self->history = ofl_allocate(4 * self->reach + RUN, sizeof *self->history);
    if (!self->weights || !self->history) {
        return OFL_FAIL_MEMORY();
    }
    design(self);
    restart(self);
    return OFL_OK;
}

ofl_status ofl_resampler_create(const ofl_profile *profile, const ofl_tuning *tuning,
                                ofl_resampler **resampler)
{
    ofl_resampler *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, profile, tuning) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_resampler_destroy(self);
        return status;
    }
    *resampler = self;
    return OFL_OK;
}

void ofl_resampler_destroy(ofl_resampler *resampler)
{
    if (resampler) {
        ofl_free(resampler->weights);
        ofl_free(resampler->history);
        ofl_free(resampler);
    }
}

size_t ofl_resampler_output_limit(const ofl_resampler *resampler, size_t count)
{
    const double rounding = 1e-8; /* of the ratio */
    return (size_t)((double)(count + resampler->reach) / resampler->ratio * (1 + rounding)) + 2;
}

/* The samples lie within one run. It mixes all of that, since a loop's vector part and its
 * remainder round differently, and the output must not depend on how the input is cut. */
OFL_INLINE void mix(ofl_resampler *self, const ofl_complex *input, size_t count,
                    ofl_complex *output)
{
    if (self->cycles_per_sample == 0) {
        memcpy(output, input, count * sizeof *input);
        return;
    }
    if (self->taken % RUN == 0) {
        const ofl_complex start =
            ofl_phasor(2 * OFL_PI * fmod(self->cycles_per_sample * (double)self->taken, 1));
        for (size_t i = 0; i < RUN; i++) {
            self->oscillator[i] = start;
        }
        ofl_multiply(self->oscillator, self->ramp, RUN, self->oscillator);
    }
    memcpy(self->run + self->taken % RUN, input, count * sizeof *input);
    ofl_multiply(self->run, self->oscillator, RUN, self->mixed);
    memcpy(output, self->mixed + self->taken % RUN, count * sizeof *output);
}
OFL_UP_TO_AVX2(mix,
               (ofl_resampler * self, const ofl_complex *input, size_t count, ofl_complex *output),
               (self, input, count, output));

OFL_INLINE ofl_complex weigh(const ofl_complex *samples, const float *weights, size_t taps)
{
    ofl_quad sums[2] = {{0}};
    for (size_t tap = 0; tap < taps; tap += 8) {
        for (size_t half = 0; half < 2; half++) {
            ofl_quad values;
            ofl_quad factors;
            memcpy(&values, samples + tap + 4 * half, sizeof values);
            memcpy(&factors, weights + 2 * (tap + 4 * half), sizeof factors);
            sums[half] += values * factors;
        }
    }
    const ofl_quad sum = sums[0] + sums[1];
    return ofl_cartesian((sum[0] + sum[4]) + (sum[2] + sum[6]),
                         (sum[1] + sum[5]) + (sum[3] + sum[7]));
}

/* Writes all outputs that the history allows, and moves `*output` past them. */
OFL_INLINE void filter(ofl_resampler *self, ofl_complex **output)
{
    const size_t taps = 2 * self->reach;
    uint64_t time = self->time;
    ofl_complex *next = *output;
    for (; (time >> TIME_BITS) + taps <= self->filled; time += self->step) {
        const size_t phase = ((time & UINT32_MAX) * self->phases + UINT32_MAX / 2) >> TIME_BITS;
        *next++ =
            weigh(self->history + (time >> TIME_BITS), self->weights + 2 * taps * phase, taps);
    }
    const size_t spent = time >> TIME_BITS; /* a step is shorter than the filter */
    if (spent > 0) {
        self->filled -= spent;
        memmove(self->history, self->history + spent, self->filled * sizeof *self->history);
    }
    self->time = time & UINT32_MAX;
    *output = next;
}
OFL_UP_TO_AVX2(filter, (ofl_resampler * self, ofl_complex **output), (self, output));

size_t ofl_resample(ofl_resampler *resampler, const ofl_complex *input, size_t count,
                    ofl_complex *output)
{
    ofl_resampler *self = resampler;
    ofl_complex *next = output;
    for (size_t done = 0; done < count;) {
        const size_t run = ofl_min_size(count - done, RUN - self->taken % RUN);
        if (self->reach == 0) {
            mix_at[self->level](self, input + done, run, next);
            next += run;
        } else {
            mix_at[self->level](self, input + done, run, self->history + self->filled);
            self->filled += run;
            filter_at[self->level](self, &next);
        }
        self->taken += run;
        done += run;
    }
    return (size_t)(next - output);
}

size_t ofl_resampler_flush(ofl_resampler *resampler, ofl_complex *output)
{
    ofl_resampler *self = resampler;
    ofl_complex *next = output;
    if (self->reach > 0) {
        memset(self->history + self->filled, 0, self->reach * sizeof *self->history);
        self->filled += self->reach;
        filter_at[self->level](self, &next);
    }
    restart(self);
    return (size_t)(next - output);
}
