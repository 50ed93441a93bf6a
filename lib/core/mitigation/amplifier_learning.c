/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Least squares over the frames so far, with exponential forgetting. A likelihood-ratio test drops
 * the past at once when the amplifier's drive has changed. */
#include "mitigation/amplifier_learning.h"

#include "base/error.h"
#include "base/memory.h"
#include "dsp/kernels.h"
#include "dsp/vectorising.h"
#include "mitigation/spline.h"
#include "waveform/equaliser.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <string.h>

/* A hundred for each knot, whose errors then add 1% to the noise. A longer frame is sampled. */
enum { MOST_TRAINING_CARRIERS = 1536 };

static const double forgetting_factor = 0.9; /* per fit, for a memory of ten */

/* The cost that two separate curves must save over one. Chance saves OFL_KNOTS, give or take its
 * root; the rest allows for the errors of each frame's channel estimate. */
static const double change_threshold = 4.0 * OFL_KNOTS;

/* No carrier is trusted beyond an SNR of 35 dB, since neither spline nor channel is exact. */
static const float least_error = 3e-4F;

/* A gain beyond 10 dB either way, or a value 60 dB over the mean, is no amplifier's doing. */
static const float most_gain = 10, most_energy = 1e6F;

struct ofl_learner {
    const ofl_profile *profile;
    ofl_modulator *modulator;
    ofl_spline_regressor *regressor;
    ofl_curve *curve;
    ofl_learnt result;
    ofl_spline_equations remembered, latest; /* the latest include what they keep of the others */
    ofl_complex gain;                        /* for small signals, which the curve leaves out */

    ofl_complex *memory; /* holds the next six: grids, and a body */
    ofl_complex *channel_error, *channel, *inverse_channel, *observed, *expected, *body;
    float *weights, *information; /* grids, in one allocation */
};

static ofl_status set_up(ofl_learner *self, const ofl_profile *profile)
{
    const size_t fft_len = profile->fft_len;
    self->profile = profile;
    self->memory = ofl_allocate(5 * fft_len + profile->body_samples, sizeof *self->memory);
    self->weights = ofl_allocate(2 * fft_len, sizeof *self->weights);
    if (!self->memory || !self->weights) {
        return OFL_FAIL_MEMORY();
    }
    self->channel_error = self->memory;
    self->channel = self->channel_error + fft_len;
    self->inverse_channel = self->channel + fft_len;
    self->observed = self->inverse_channel + fft_len;
    self->expected = self->observed + fft_len;
    self->body = self->expected + fft_len;
    self->information = self->weights + fft_len;
    OFL_TRY(ofl_spline_regressor_create(profile, &self->regressor));
    return ofl_modulator_create(profile, &self->modulator);
}

ofl_status ofl_learner_create(const ofl_profile *profile, ofl_curve *curve, ofl_learner **learner)
{
    ofl_learner *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, profile) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_learner_destroy(self);
        return status;
    }
    self->curve = curve;
    ofl_learner_reset(self);
    *learner = self;
    return OFL_OK;
}

void ofl_learner_destroy(ofl_learner *learner)
{
    if (learner) {
        ofl_modulator_destroy(learner->modulator);
        ofl_spline_regressor_destroy(learner->regressor);
        ofl_free(learner->memory);
        ofl_free(learner->weights);
        ofl_free(learner);
    }
}

void ofl_learner_reset(ofl_learner *learner)
{
    learner->latest = (ofl_spline_equations){0};
    learner->gain = 1;
    learner->result = (ofl_learnt){.saturation_power = INFINITY};
    memset(learner->curve, 0, sizeof *learner->curve);
    ofl_learner_remember(learner);
}

void ofl_learner_remember(ofl_learner *learner)
{
    learner->remembered = learner->latest;
    ofl_spline_scale_equations(&learner->remembered, forgetting_factor);
    memset(learner->channel_error, 0, learner->profile->fft_len * sizeof *learner->channel_error);
}

const ofl_learnt *ofl_learner_result(const ofl_learner *learner)
{
    return &learner->result;
}

const ofl_complex *ofl_learner_channel(ofl_learner *learner, const ofl_complex *estimated)
{
    for (size_t bin = 0; bin < learner->profile->fft_len; bin++) {
        learner->channel[bin] = estimated[bin] * learner->gain * (1 + learner->channel_error[bin]);
    }
    return learner->channel;
}

/* Sets `channel` and its inverse, for the carriers in use. The others stay dead. */
static void assume_channel(ofl_learner *self, const ofl_complex *estimated, ofl_complex gain)
{
    for (size_t i = 0; i < self->profile->data_count + self->profile->pilot_count; i++) {
        const size_t bin = self->profile->data_bins[i];
        self->channel[bin] = estimated[bin] * gain * (1 + self->channel_error[bin]);
        self->inverse_channel[bin] = ofl_invert_gain(self->channel[bin]);
    }
}

/* A value that is not a number has no weight. */
OFL_INLINE void equalise(const ofl_learner *self, const ofl_complex *grid, const float *noise,
                         float *restrict observed, float *restrict weights)
{
    for (size_t bin = 0, bins = self->profile->fft_len; bin < bins; bin++) {
        const float precision = ofl_precision(ofl_energy(self->channel[bin]), noise[bin]);
        const float weight = precision / (1 + precision * least_error);
        const ofl_complex value = grid[bin] * self->inverse_channel[bin];
        const bool is_heard = (ofl_energy(value) > 0) & (ofl_energy(value) < most_energy);
        observed[2 * bin] = ofl_keep_if(is_heard, crealf(value));
        observed[2 * bin + 1] = ofl_keep_if(is_heard, cimagf(value));
        weights[bin] = ofl_keep_if(is_heard, weight);
    }
}
OFL_AT_EACH_LEVEL(equalise,
                  (const ofl_learner *self, const ofl_complex *grid, const float *noise,
                   float *observed, float *weights),
                  (self, grid, noise, observed, weights));

/* Sets `observed` and `weights`. */
static void observe(ofl_learner *self, const ofl_reception *reception, size_t symbol)
{
    const size_t fft_len = self->profile->fft_len;
    equalise_at[ofl_simd_latest()](self, reception->grids + symbol * fft_len,
                                   ofl_reception_noise(reception, fft_len, symbol),
                                   (float *)self->observed, self->weights);
}

typedef struct {
    ofl_spline_equations equations;
    double carriers, weight; /* how many were heard, and their sum */
} training;

static void gather(ofl_learner *self, const ofl_reception *reception, const ofl_complex *sent,
                   training *result)
{
    const size_t fft_len = self->profile->fft_len;
    const size_t used = self->profile->data_count + self->profile->pilot_count;
    const size_t stride = reception->symbols / ofl_divide_up(MOST_TRAINING_CARRIERS, used) + 1;
    int carriers = 0;
    result->weight = 0;
    assume_channel(self, reception->channel, 1);
    for (size_t symbol = 0; symbol < reception->symbols; symbol += stride) {
        observe(self, reception, symbol);
        ofl_spline_add_symbol(self->regressor, sent + symbol * fft_len, self->observed,
                              self->weights);
        result->weight += ofl_sum(self->weights, fft_len);
        for (size_t bin = 0; bin < fft_len; bin++) {
            carriers += self->weights[bin] > 0;
        }
    }
    result->carriers = carriers;
    ofl_spline_take_equations(self->regressor, &result->equations);
}

void ofl_learner_fit(ofl_learner *learner, const ofl_reception *reception, const ofl_complex *sent)
{
    training fresh;
    gather(learner, reception, sent, &fresh);
    ofl_spline alone = ofl_spline_solve(&fresh.equations);

    /* A frame with wrong decisions has more error than its noise explains, and counts for less. */
    const double chi_square = fmax(alone.cost / fresh.carriers, 1);
    if (chi_square > 1) {
        ofl_spline_scale_equations(&fresh.equations, 1 / chi_square);
        alone = ofl_spline_solve(&fresh.equations);
    }
    ofl_spline_equations all = learner->remembered;
    ofl_spline_add_equations(&all, &fresh.equations);
    const ofl_spline joint = ofl_spline_solve(&all);
    const double separate_cost = alone.cost + ofl_spline_solve(&learner->remembered).cost;
    const bool has_changed = joint.cost - separate_cost > change_threshold;

    const ofl_spline *spline = has_changed ? &alone : &joint;
    const ofl_complex gain = ofl_spline_gain(spline);
    if (!(ofl_energy(gain) > 1 / most_gain && ofl_energy(gain) < most_gain)) {
        return;
    }
    learner->latest = has_changed ? fresh.equations : all;
    learner->gain = gain;
    learner->result.model_error = (float)((chi_square - 1) * fresh.carriers / fresh.weight);
    learner->result.saturation_power = ofl_spline_tabulate(spline, learner->curve);
}

void ofl_learner_refine_channel(ofl_learner *learner, const ofl_reception *reception,
                                const ofl_complex *sent)
{
    const ofl_profile *profile = learner->profile;
    const size_t fft_len = profile->fft_len;
    const size_t used = profile->data_count + profile->pilot_count;
    const ofl_complex *expected = learner->expected;
    ofl_complex *correlation = learner->channel_error; /* until it is normalised */
    float *information = learner->information;
    memset(correlation, 0, fft_len * sizeof *correlation);
    memset(information, 0, fft_len * sizeof *information);
    assume_channel(learner, reception->channel, learner->gain);
    for (size_t symbol = 0; symbol < reception->symbols; symbol++) {
        ofl_grid_to_body(learner->modulator, sent + symbol * fft_len, learner->body);
        ofl_curve_apply(learner->curve, learner->body, profile->body_samples);
        ofl_body_to_grid(learner->modulator, learner->body, learner->expected);
        observe(learner, reception, symbol);
        for (size_t bin = 0; bin < fft_len; bin++) {
            const float weight = learner->weights[bin];
            correlation[bin] +=
                weight * (learner->observed[bin] - expected[bin]) * conjf(expected[bin]);
            information[bin] += weight * ofl_energy(expected[bin]);
        }
    }

    /* Each carrier's own estimate is noisy. James-Stein shrinkage keeps the share by which all of
     * them together exceed the noise. */
    float chi_square = 0;
    for (size_t i = 0; i < used; i++) {
        const size_t bin = profile->data_bins[i];
        information[bin] += 1; /* a prior: the error is not larger than the channel */
        chi_square += ofl_energy(correlation[bin]) / information[bin];
    }
    const float share = ofl_clamp(1 - (float)used / chi_square, 0, 1);
    for (size_t i = 0; i < used; i++) {
        const size_t bin = profile->data_bins[i];
        learner->channel_error[bin] = correlation[bin] * (share / information[bin]);
    }
}
