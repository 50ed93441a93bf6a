/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Compressed sensing of the clipping: Mohammadnia-Avval, section 4.3.1.
 *
 * Clipping touches few samples, so the carriers whose values are known are enough to find them.
 * Of an amplifier, if one is given, it uses only the gains. Two additions to the thesis make up for
 * having few pilots: data carriers with safe decisions join them, and the search knows that
 * clipping strikes the tallest samples and points back towards the origin. Once the
 * decoder has run, the decisions are its own. */
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/order.h"
#include "mitigation/matching_pursuit.h"
#include "mitigation/symbol.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <float.h>
#include <string.h>

/* The model's sparsity. The largest clips are found first, and any others count as noise. */
enum { MOST_CLIPPED_SAMPLES = 256 };

/* Distortion that is not sparse, at -40 dB, which keeps the weights finite on a noiseless channel.
 */
static const float model_error = 1e-4F;

/* A wrong decision that passes for safe is an outlier, which the search would fit at a high SNR. So
 * the noise counts as at least this share of the finest constellation's squared unit: the least for
 * which errors kept falling with the SNR, behind limiters at 1 and 3 dB. */
static const float outlier_share = 0.15F;

/* No amplifier of use clips below this amplitude, just above the root mean square. */
static const float knee = 1.1F;

typedef struct {
    ofl_pursuit *pursuit;
    ofl_ranked *ranking;
    float *weights;
    float *variance;
    float most_precision;
} sensing;

static void destroy(void *state)
{
    sensing *self = state;
    ofl_pursuit_destroy(self->pursuit);
    ofl_free(self->ranking);
    ofl_free(self->weights);
    ofl_free(self->variance);
    ofl_free(self);
}

static ofl_status create(const ofl_symbol *symbol, void **state)
{
    const ofl_profile *profile = symbol->profile;
    sensing *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    *state = self;
    self->ranking = ofl_allocate(profile->data_count, sizeof *self->ranking);
    self->weights = ofl_allocate(profile->fft_len, sizeof *self->weights);
    self->variance = ofl_allocate(profile->body_samples, sizeof *self->variance);
    if (!self->ranking || !self->weights || !self->variance) {
        return OFL_FAIL_MEMORY();
    }
    /* Sparse recovery needs about three carriers for each sample. */
    const size_t most = ofl_min_size(profile->fft_len / 3 + 1, MOST_CLIPPED_SAMPLES);
    return ofl_pursuit_create(profile, most, &self->pursuit);
}

static void limit_weights(void *state, const ofl_symbol *symbol)
{
    sensing *self = state;
    float finest = INFINITY;
    for (size_t bin = 0; symbol->plan && bin < symbol->profile->fft_len; bin++) {
        finest = symbol->slicer.unit[bin] > 0 ? fminf(finest, symbol->slicer.unit[bin]) : finest;
    }
    const bool decides = isfinite(finest) && symbol->config.reliable_share > 0;
    self->most_precision = 1 / (model_error + (decides ? outlier_share * finest * finest : 0));
}

static void measure_all(sensing *self, ofl_symbol *symbol)
{
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        self->weights[bin] = ofl_clamp(symbol->precision[bin], 0, self->most_precision);
        symbol->spectrum[bin] = symbol->observed[bin] - symbol->decided[bin];
    }
}

/* A soft decision's variance adds to the noise of its measurement. */
static void weigh_soft_decisions(sensing *self, ofl_symbol *symbol)
{
    memcpy(symbol->decided, symbol->decoded, symbol->profile->fft_len * sizeof *symbol->decided);
    measure_all(self, symbol);
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        self->weights[bin] /= 1 + self->weights[bin] * symbol->decoded_variance[bin];
    }
}

/* How much further the next level of an axis lies than the decided one, in squared units: for an
 * error e, (2 - e)^2 - e^2. */
static float margin(float value, float last_level)
{
    const float level = ofl_slice_axis(value, last_level);
    const bool is_outside = fabsf(value) >= last_level;
    return is_outside ? 4 : 4 * (1 - fabsf(value - level));
}

/* The log likelihood ratio between a carrier's decision and its runner-up. */
static float reliability(const ofl_symbol *symbol, size_t bin, float variance)
{
    const ofl_grid_slicer *slicer = &symbol->slicer;
    const ofl_complex point = symbol->estimate[bin] * slicer->inverse_unit[bin];
    const size_t arm = fabsf(crealf(point)) > fabsf(cimagf(point));
    const float in_phase = margin(crealf(point), slicer->last_levels[arm][0][bin]);
    const float quadrature = margin(cimagf(point), slicer->last_levels[arm][1][bin]);
    const float least = in_phase < quadrature ? in_phase : quadrature;
    return ofl_clamp(least * slicer->unit[bin] * slicer->unit[bin] / variance, 0, FLT_MAX);
}

/* Pilots and empty carriers are always known. Of the rest, the safest share is taken as known. */
static void choose_measurements(sensing *self, ofl_symbol *symbol, float residual)
{
    const ofl_profile *profile = symbol->profile;
    const ofl_plan *plan = symbol->plan;
    measure_all(self, symbol);
    size_t loaded = 0;
    for (size_t carrier = 0; carrier < profile->data_count; carrier++) {
        const uint32_t bin = profile->data_bins[carrier];
        if (!plan) {
            self->weights[bin] = 0;
        } else if (symbol->slicer.unit[bin] > 0 && self->weights[bin] > 0) {
            const float variance = 1 / self->weights[bin] + residual;
            self->ranking[loaded++] = (ofl_ranked){-reliability(symbol, bin, variance), bin};
        }
    }
    const size_t reliable = (size_t)lround(symbol->config.reliable_share * (double)loaded);
    ofl_select(self->ranking, loaded, reliable);
    for (size_t rank = reliable; rank < loaded; rank++) {
        self->weights[self->ranking[rank].index] = 0;
    }
}

/* The signal as best known says where clipping may be, and which way it points. The prior's
 * deviation is half of the excess over the knee, summed over the samples of a peak. */
static void set_prior(sensing *self, ofl_symbol *symbol, ofl_complex *direction)
{
    ofl_complex *best_known = symbol->body;
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        const float wiener_gain = symbol->precision[bin] / (1 + symbol->precision[bin]);
        best_known[bin] = self->weights[bin] > 0 && symbol->precision[bin] > 1
                              ? symbol->decided[bin]
                              : wiener_gain * symbol->estimate[bin];
    }
    ofl_grid_to_body(symbol->modulator, best_known, direction);
    const float pulse_width = (float)symbol->profile->config.oversampling;
    float *restrict variance = self->variance;
    float *restrict parts = (float *)direction;
    for (size_t i = 0, samples = symbol->profile->body_samples; i < samples; i++) {
        const float amplitude =
            sqrtf(parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1]);
        const float excess = (amplitude - knee) * pulse_width / 2;
        const float inwards = amplitude > knee ? -1 / amplitude : 0.0F;
        variance[i] = amplitude > knee ? excess * excess : 0.0F;
        parts[2 * i] *= inwards;
        parts[2 * i + 1] *= inwards;
    }
}

/* Clipping shrinks the constellation, which misleads the first decisions. This is the decision-
 * directed Bussgang gain; no amplifier of use has one below a half. */
static void undo_attenuation(ofl_symbol *symbol)
{
    ofl_symbol_decide(symbol);
    float correlation = 0;
    float energy = 0;
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        const float weight =
            symbol->precision[bin] / (1 + OFL_TYPICAL_DISTORTION * symbol->precision[bin]);
        correlation += weight * crealf(symbol->estimate[bin] * conjf(symbol->decided[bin]));
        energy += weight * ofl_energy(symbol->decided[bin]);
    }
    const float stretch = ofl_clamp(energy / correlation, 1, 2);
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        symbol->estimate[bin] *= stretch;
    }
}

static void sense(void *state, ofl_symbol *symbol)
{
    sensing *self = state;
    const ofl_sparse_problem problem = {.measured = symbol->spectrum,
                                        .weights = self->weights,
                                        .variance = self->variance,
                                        .direction = symbol->other_body,
                                        .threshold = 1}; /* Akaike's criterion */
    const bool uses_data = symbol->plan && symbol->config.reliable_share > 0;
    symbol->noise_gain = 1;
    if (uses_data && !symbol->decoded) {
        undo_attenuation(symbol);
        undo_attenuation(symbol); /* wrong decisions have hidden a part of it */
    }
    for (size_t iteration = 0; iteration < (uses_data ? symbol->config.iterations : 1);
         iteration++) {
        if (iteration == 0 && uses_data && symbol->decoded_variance) {
            weigh_soft_decisions(self, symbol);
        } else {
            choose_measurements(self, symbol, ofl_symbol_residual_variance(symbol));
        }
        set_prior(self, symbol, symbol->other_body);
        ofl_pursuit_solve(self->pursuit, &problem, symbol->body);
        ofl_body_to_grid(symbol->modulator, symbol->body, symbol->spectrum);
        for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
            symbol->estimate[bin] = symbol->observed[bin] - symbol->spectrum[bin];
        }
    }
    symbol->residual = ofl_symbol_residual_variance(symbol);
}

const ofl_receiver_algorithm ofl_receiver_cs = {.create = create,
                                                .destroy = destroy,
                                                .prepare = limit_weights,
                                                .correct = sense,
                                                .iterations = 3,
                                                .decoder_passes = 8,
                                                .never_learns = true,
                                                .wants_unit_slope = true};
