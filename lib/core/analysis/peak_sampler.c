/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Each carrier takes the point at the quantiles of a Gaussian value. Those values have nearly the
 * symbol's peaks, and are easy to bias: one sample of their transform gets a larger variance. */
#include "analysis/peak_sampler.h"

#include "base/error.h"
#include "base/gaussian.h"
#include "base/guards.h"
#include "base/memory.h"
#include "base/order.h"
#include "waveform/constellation.h"
#include "waveform/modulator.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

/* Of that sample's power. Errors at a rate of 1e-5 come from peaks of 6 to 18 times the mean. */
static const float variance_inflation = 6;

/* A constellation's points, column by column from the left, and each from the bottom up. */
typedef struct {
    uint16_t label;
    uint16_t column_start, column_size;
} sorted_point;

struct ofl_peak_sampler {
    const ofl_profile *profile;
    ofl_modulator *modulator;
    sorted_point points[2 << OFL_MAX_BITS]; /* those of b bits start at 2^b */
    ofl_complex *gaussians;                 /* one per data carrier */
    ofl_complex *grid, *body;
};

static void sort_points(const ofl_qam *qam, sorted_point *points)
{
    const size_t count = (size_t)1 << qam->bits;
    ofl_ranked order[1 << OFL_MAX_BITS];
    for (size_t label = 0; label < count; label++) {
        const ofl_complex point = qam->lattice[label];
        order[label] = (ofl_ranked){(double)count * 2 * crealf(point) + cimagf(point), label};
    }
    ofl_rank(order, count);
    for (size_t start = 0, end = 0; start < count; start = end) {
        const float column = crealf(qam->lattice[order[start].index]);
        while (end < count && crealf(qam->lattice[order[end].index]) == column) {
            end++;
        }
        for (size_t i = start; i < end; i++) {
            points[i] =
                (sorted_point){(uint16_t)order[i].index, (uint16_t)start, (uint16_t)(end - start)};
        }
    }
}

ofl_status ofl_peak_sampler_create(const ofl_profile *profile, ofl_peak_sampler **sampler)
{
    ofl_peak_sampler *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->gaussians =
        ofl_allocate(2 * profile->fft_len + profile->body_samples, sizeof *self->grid);
    const ofl_status status =
        self->gaussians ? ofl_modulator_create(profile, &self->modulator) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_peak_sampler_destroy(self);
        return status;
    }
    self->profile = profile;
    self->grid = self->gaussians + profile->fft_len;
    self->body = self->grid + profile->fft_len;
    for (size_t bits = 1; bits <= OFL_MAX_BITS; bits++) {
        sort_points(ofl_qam_of(bits), self->points + ((size_t)1 << bits));
    }
    *sampler = self;
    return OFL_OK;
}

void ofl_peak_sampler_destroy(ofl_peak_sampler *sampler)
{
    if (sampler) {
        ofl_modulator_destroy(sampler->modulator);
        ofl_free(sampler->gaussians);
        ofl_free(sampler);
    }
}

/* A carrier's share of the symbol's amplitude; their squares sum to 1. */
static float amplitude(const ofl_plan *plan, size_t carrier, float total_power)
{
    return plan->bits[carrier] > 0 ? sqrtf(plan->power[carrier] / total_power) : 0;
}

/* Leaves samples of unit variance in `body`. */
static void transform(ofl_peak_sampler *self, const ofl_plan *plan, float total_power)
{
    const ofl_profile *profile = self->profile;
    const float scale = sqrtf((float)(profile->data_count + profile->pilot_count));
    memset(self->grid, 0, profile->fft_len * sizeof *self->grid);
    for (size_t i = 0; i < plan->carriers; i++) {
        self->grid[profile->data_bins[i]] =
            scale * amplitude(plan, i, total_power) * self->gaussians[i];
    }
    ofl_grid_to_body(self->modulator, self->grid, self->body);
}

/* Returns how much likelier the values are without that inflation than with it. */
static double draw_gaussians(ofl_peak_sampler *self, const ofl_plan *plan, float total_power,
                             ofl_random *random)
{
    const ofl_profile *profile = self->profile;
    const size_t samples = profile->body_samples;
    memset(self->gaussians, 0, plan->carriers * sizeof *self->gaussians);
    ofl_add_gaussian(ofl_simd_latest(), random, 1, self->gaussians, plan->carriers);
    transform(self, plan, total_power);

    const size_t peak = ofl_random_next(random) % samples;
    const ofl_complex impulse = (sqrtf(variance_inflation) - 1) * self->body[peak] *
                                (float)samples /
                                sqrtf((float)(profile->data_count + profile->pilot_count));
    memset(self->body, 0, samples * sizeof *self->body);
    self->body[peak] = impulse;
    ofl_body_to_grid(self->modulator, self->body, self->grid);
    for (size_t i = 0; i < plan->carriers; i++) {
        self->gaussians[i] += amplitude(plan, i, total_power) * self->grid[profile->data_bins[i]];
    }
    transform(self, plan, total_power);

    double ratio = 0; /* any sample could have been the one */
    for (size_t i = 0; i < samples; i++) {
        /* Exp(80) fits a float. */
        ratio += expf(fminf((1 - 1 / variance_inflation) * ofl_energy(self->body[i]), 80));
    }
    return variance_inflation * (double)samples / ratio;
}

/* One of `count` equally likely choices, from one axis of a Gaussian value. */
static size_t quantile(float value, size_t count)
{
    return ofl_min_size((size_t)(erfcf(-value) / 2 * (float)count), count - 1);
}

static size_t label_at(const ofl_peak_sampler *self, size_t bits, ofl_complex gaussian)
{
    const size_t count = (size_t)1 << bits;
    const sorted_point *points = self->points + count;
    const sorted_point *column = &points[quantile(crealf(gaussian), count)];
    return points[column->column_start + quantile(cimagf(gaussian), column->column_size)].label;
}

void ofl_sample_peaks(ofl_peak_sampler *sampler, const ofl_plan *plan, ofl_random *random,
                      size_t symbols, uint8_t *bits, double *weights)
{
    float total_power = OFL_TINY;
    for (size_t i = 0; i < plan->carriers; i++) {
        total_power += plan->bits[i] > 0 ? plan->power[i] : 0;
    }
    double total = 0;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        total += weights[symbol] = draw_gaussians(sampler, plan, total_power, random);
        for (size_t i = 0; i < plan->carriers; i++) {
            const size_t order = plan->bits[i];
            const size_t label = order > 0 ? label_at(sampler, order, sampler->gaussians[i]) : 0;
            for (size_t bit = order; bit-- > 0;) {
                *bits++ = label >> bit & 1U;
            }
        }
    }
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        weights[symbol] /= total;
    }
}
