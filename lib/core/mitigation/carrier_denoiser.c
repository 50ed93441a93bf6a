/* SPDX-License-Identifier: GPL-3.0-or-later */
/* With the prior as a linear model, a carrier is a plain Gaussian channel:
 *
 *     observed - offset = (1 + slope) * input + Gaussian(noise + the model's variance)
 *
 * Real and imaginary parts have arrays of their own, padded with carriers that are not heard. */
#include "mitigation/carrier_denoiser.h"

#include "base/error.h"
#include "base/memory.h"
#include "mitigation/denoisers.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

enum { RE, IM };

/* An SNR of 50 dB. Beyond it, the curve's table and the rounding of floats are the larger error. */
static const float most_precision = 1e5F;

/* These keep a dead carrier's evidence, and a certain decision's precision, finite. */
static const float least_precision = 1e-12F, least_variance = 1e-7F;

/* The prior of the decoder's level, against any other. It is modest, since the decoder is asked
 * only when a frame is in doubt. */
static const float decoded_odds = 10;

struct ofl_carrier_denoiser {
    ofl_simd level;
    size_t carriers, padded_carriers, bins;
    float scale;         /* of a grid's values */
    float in_band_ratio; /* the distortion's variance in band, over its mean in all bins */
    ofl_model_margins margins;

    float *memory;
    float *observed[2], *noise_precision;
    float *weight; /* the precision of the observation, given the input */
    ofl_pam_axes axes[2];
};

static ofl_status allocate_arrays(ofl_carrier_denoiser *self)
{
    ofl_pam_axes *re = &self->axes[RE], *im = &self->axes[IM];
    float **arrays[] = {&self->observed[RE],
                        &self->observed[IM],
                        &self->noise_precision,
                        &self->weight,
                        &re->precision,
                        &re->lowest,
                        &re->step,
                        &re->top,
                        &re->evidence,
                        &re->decoded,
                        &re->mean,
                        &re->variance,
                        &im->lowest,
                        &im->step,
                        &im->top,
                        &im->evidence,
                        &im->decoded,
                        &im->mean,
                        &im->variance};
    self->memory = ofl_allocate(OFL_COUNT(arrays) * self->padded_carriers, sizeof *self->memory);
    if (!self->memory) {
        return OFL_FAIL_MEMORY();
    }
    for (size_t i = 0; i < OFL_COUNT(arrays); i++) {
        *arrays[i] = self->memory + i * self->padded_carriers;
    }
    im->precision = re->precision;
    re->count = im->count = self->padded_carriers;
    return ofl_simd_choose(&self->level);
}

ofl_status ofl_carrier_denoiser_create(const ofl_profile *profile, ofl_carrier_denoiser **denoiser)
{
    ofl_carrier_denoiser *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->carriers = profile->fft_len;
    self->padded_carriers = ofl_round_up(profile->fft_len, OFL_LANES);
    self->bins = profile->body_samples;
    self->in_band_ratio = ofl_profile_noise_per_sample(profile);
    self->scale = sqrtf(self->in_band_ratio);
    const ofl_status status = allocate_arrays(self);
    if (status != OFL_OK) {
        ofl_carrier_denoiser_destroy(self);
        return status;
    }
    *denoiser = self;
    return OFL_OK;
}

void ofl_carrier_denoiser_destroy(ofl_carrier_denoiser *denoiser)
{
    if (denoiser) {
        ofl_free(denoiser->memory);
        ofl_free(denoiser);
    }
}

/* A cross counts as the square around it. A pilot or an empty carrier has one level. */
float ofl_carrier_denoiser_load_plan(ofl_carrier_denoiser *denoiser, const ofl_symbol *symbol)
{
    const float least_unit = 1e-12F; /* a carrier below it has no power */
    const float *known = (const float *)symbol->profile->empty_grid;
    float finest = 1;
    for (size_t part = RE; part <= IM; part++) {
        const ofl_pam_axes *axes = &denoiser->axes[part];
        for (size_t bin = 0; bin < axes->count; bin++) {
            axes->lowest[bin] =
                bin < denoiser->carriers ? denoiser->scale * known[2 * bin + part] : 0.0F;
            axes->step[bin] = 1;
            axes->top[bin] = 0;
        }
        for (size_t carrier = 0; carrier < symbol->plan->carriers; carrier++) {
            const size_t bin = symbol->profile->data_bins[carrier];
            const float unit = symbol->slicer.unit[bin];
            if (unit > least_unit) {
                const ofl_qam *qam = symbol->qams[symbol->plan->bits[carrier]];
                axes->top[bin] = (float)(ofl_axis_levels(qam, part) - 1);
                axes->step[bin] = 2 * unit * denoiser->scale;
                axes->lowest[bin] = -axes->top[bin] * unit * denoiser->scale;
                finest = 2 * unit < finest ? 2 * unit : finest;
            }
        }
    }
    return finest;
}

OFL_INLINE void split(const ofl_carrier_denoiser *self, const ofl_complex *grid,
                      float *restrict real, float *restrict imaginary)
{
    const float scale = self->scale;
    for (size_t bin = 0, count = self->carriers; bin < count; bin++) {
        real[bin] = scale * crealf(grid[bin]);
        imaginary[bin] = scale * cimagf(grid[bin]);
    }
}

OFL_INLINE void observe(ofl_carrier_denoiser *self, const ofl_symbol *symbol)
{
    const float per_power = 1 / self->in_band_ratio;
    float *restrict precision = self->noise_precision;
    for (size_t bin = 0, count = self->carriers; bin < count; bin++) {
        precision[bin] = ofl_clamp(per_power * symbol->precision[bin], 0, most_precision);
    }
    split(self, symbol->observed, self->observed[RE], self->observed[IM]);
    if (symbol->decoded) {
        split(self, symbol->decoded, self->axes[RE].decoded, self->axes[IM].decoded);
    }
}
OFL_AT_EACH_LEVEL(observe, (ofl_carrier_denoiser * self, const ofl_symbol *symbol), (self, symbol));

void ofl_carrier_denoiser_observe(ofl_carrier_denoiser *denoiser, const ofl_symbol *symbol,
                                  ofl_model_margins margins)
{
    const ofl_profile *profile = symbol->profile;
    for (size_t i = 0; profile->pilot_period > 1 && i < profile->pilot_count; i++) {
        const size_t bin = profile->pilot_bins[i];
        denoiser->axes[RE].lowest[bin] = denoiser->scale * crealf(symbol->slicer.pilots[bin]);
    }
    denoiser->margins = margins;
    denoiser->axes[RE].decoded_odds = denoiser->axes[IM].decoded_odds =
        symbol->decoded ? decoded_odds : 1;
    observe_at[denoiser->level](denoiser, symbol);
}

/* ---- The soft decisions ---- */

/* All that the observation and the prior say about each input. */
OFL_INLINE void cancel_distortion(const ofl_carrier_denoiser *self, const ofl_message *prior,
                                  ofl_linear_model model, float *restrict real,
                                  float *restrict imaginary, float *restrict precisions,
                                  float *restrict weights)
{
    const ofl_complex gain = 1 + model.slope;
    const float model_variance =
        self->in_band_ratio *
        (self->margins.variance_inflation * model.variance + self->margins.model_error);
    for (size_t bin = 0, count = self->carriers; bin < count; bin++) {
        const float noise_precision = self->noise_precision[bin];
        const float weight = noise_precision / (1 + noise_precision * model_variance);
        const ofl_complex cleaned =
            ofl_cartesian(self->observed[RE][bin], self->observed[IM][bin]) -
            model.variance * prior->distortion[bin];
        const float precision = model.input_precision + least_precision + weight * ofl_energy(gain);
        const ofl_complex evidence =
            (prior->input[bin] + conjf(model.slope) * prior->distortion[bin] +
             weight * (conjf(gain) * cleaned)) *
            (1 / precision);
        real[bin] = crealf(evidence);
        imaginary[bin] = cimagf(evidence);
        precisions[bin] = precision;
        weights[bin] = weight;
    }
}

/* Only carriers that are heard count. The excess is a mean in which each counts by its precision
 * squared, the inverse of its term's variance. */
OFL_INLINE ofl_carrier_fit measure_fit(const ofl_carrier_denoiser *self, ofl_linear_model model)
{
    const ofl_pam_axes *re = &self->axes[RE], *im = &self->axes[IM];
    ofl_lanes errors, chi_square, excess, squares, heard, weights;
    ofl_lanes_clear(errors);
    ofl_lanes_clear(chi_square);
    ofl_lanes_clear(excess);
    ofl_lanes_clear(squares);
    ofl_lanes_clear(heard);
    ofl_lanes_clear(weights);
    for (size_t first = 0; first < self->padded_carriers; first += OFL_LANES) {
        for (size_t i = 0, bin = first; i < OFL_LANES; i++, bin++) {
            const float is_heard = self->weight[bin] > 0 ? 1.0F : 0.0F;
            const float precision = re->precision[bin] * is_heard;
            const float variance = re->variance[bin] + im->variance[bin];
            const ofl_complex error =
                ofl_cartesian(re->evidence[bin] - re->mean[bin], im->evidence[bin] - im->mean[bin]);
            const float ratio = precision * (ofl_energy(error) + variance);
            errors[i] += variance / (re->step[bin] * re->step[bin]);
            chi_square[i] += ratio;
            excess[i] += precision * (ratio - 1);
            squares[i] += precision * precision;
            heard[i] += is_heard;
            weights[i] += self->weight[bin];
        }
    }
    return (ofl_carrier_fit){
        .expected_errors = ofl_lanes_sum(errors),
        .chi_square = ofl_lanes_sum(chi_square) / ofl_lanes_sum(heard),
        .excess_variance = ofl_lanes_sum(excess) / (ofl_lanes_sum(squares) * self->in_band_ratio),
        .distortion_share =
            self->in_band_ratio * model.variance * ofl_lanes_sum(weights) / (float)self->carriers};
}

OFL_INLINE void decide(ofl_carrier_denoiser *self, const ofl_message *prior, ofl_carrier_fit *fit)
{
    const ofl_linear_model model = ofl_linear_model_of(prior->precision);
    cancel_distortion(self, prior, model, self->axes[RE].evidence, self->axes[IM].evidence,
                      self->axes[RE].precision, self->weight);
    ofl_denoise_levels(self->level, &self->axes[RE]);
    ofl_denoise_levels(self->level, &self->axes[IM]);
    *fit = measure_fit(self, model);
}
OFL_AT_EACH_LEVEL(decide,
                  (ofl_carrier_denoiser * self, const ofl_message *prior, ofl_carrier_fit *fit),
                  (self, prior, fit));

ofl_carrier_fit ofl_carriers_decide(ofl_carrier_denoiser *denoiser, const ofl_message *prior)
{
    ofl_carrier_fit fit;
    decide_at[denoiser->level](denoiser, prior, &fit);
    return fit;
}

/* ---- The posterior ---- */

/* The distortion is what the model expects for the soft decision, plus a Wiener estimate from what
 * that leaves of the observation. */
OFL_INLINE void find_means(const ofl_carrier_denoiser *self, const ofl_complex *information,
                           ofl_linear_model model, float *restrict inputs,
                           float *restrict distortions)
{
    for (size_t bin = 0, count = self->carriers; bin < count; bin++) {
        const ofl_complex input = ofl_cartesian(self->axes[RE].mean[bin], self->axes[IM].mean[bin]);
        const ofl_complex expected = model.variance * information[bin] + model.slope * input;
        const ofl_complex innovation =
            ofl_cartesian(self->observed[RE][bin], self->observed[IM][bin]) - input - expected;
        const ofl_complex distortion = expected + model.variance * self->weight[bin] * innovation;
        inputs[2 * bin] = crealf(input);
        inputs[2 * bin + 1] = cimagf(input);
        distortions[2 * bin] = crealf(distortion);
        distortions[2 * bin + 1] = cimagf(distortion);
    }
    for (size_t i = 2 * self->carriers, end = 2 * self->bins; i < end; i++) {
        inputs[i] = 0;
        distortions[i] = model.variance * ((const float *)information)[i];
    }
}

/* The mean over all bins. In each, the distortion follows an error of the input with the slope
 * `slope - wiener_gain * (1 + slope)`, and has its own variance, less the Wiener gain's share. */
OFL_INLINE ofl_pair_matrix mean_covariance(const ofl_carrier_denoiser *self, ofl_linear_model model)
{
    ofl_lanes wiener_gains, variances, times_gain, times_gain_squared;
    ofl_lanes_clear(wiener_gains);
    ofl_lanes_clear(variances);
    ofl_lanes_clear(times_gain);
    ofl_lanes_clear(times_gain_squared);
    for (size_t first = 0; first < self->padded_carriers; first += OFL_LANES) {
        for (size_t i = 0, bin = first; i < OFL_LANES; i++, bin++) {
            const float wiener_gain = model.variance * self->weight[bin];
            const float variance =
                self->axes[RE].variance[bin] + self->axes[IM].variance[bin] + least_variance;
            wiener_gains[i] += wiener_gain;
            variances[i] += variance;
            times_gain[i] += variance * wiener_gain;
            times_gain_squared[i] += variance * wiener_gain * wiener_gain;
        }
    }
    const double complex slope = model.slope;
    const double complex gain = 1 + slope;
    const double input = ofl_lanes_sum(variances);
    const double weighted_input = ofl_lanes_sum(times_gain);
    const double from_input =
        creal(slope * conj(slope) * input - 2 * slope * conj(gain) * weighted_input +
              gain * conj(gain) * ofl_lanes_sum(times_gain_squared));
    const double own = model.variance * ((double)self->bins - ofl_lanes_sum(wiener_gains));
    const double share = 1 / (double)self->bins;
    return (ofl_pair_matrix){share * input, share * (own + from_input),
                             share * (slope * input - gain * weighted_input)};
}

OFL_INLINE void find_posterior(const ofl_carrier_denoiser *self, const ofl_message *prior,
                               ofl_posterior *posterior)
{
    const ofl_linear_model model = ofl_linear_model_of(prior->precision);
    find_means(self, prior->distortion, model, (float *)posterior->input,
               (float *)posterior->distortion);
    posterior->covariance = mean_covariance(self, model);
}
OFL_AT_EACH_LEVEL(find_posterior,
                  (const ofl_carrier_denoiser *self, const ofl_message *prior,
                   ofl_posterior *posterior),
                  (self, prior, posterior));

void ofl_carriers_posterior(const ofl_carrier_denoiser *denoiser, const ofl_message *prior,
                            ofl_posterior *posterior)
{
    find_posterior_at[denoiser->level](denoiser, prior, posterior);
}

void ofl_carriers_evidence(const ofl_carrier_denoiser *denoiser, float extra_variance,
                           ofl_complex *grid, float *variance)
{
    const ofl_pam_axes *re = &denoiser->axes[RE], *im = &denoiser->axes[IM];
    const float unscale = 1 / denoiser->scale;
    float *restrict parts = (float *)grid;
    for (size_t bin = 0, count = denoiser->carriers; bin < count; bin++) {
        parts[2 * bin] = unscale * re->evidence[bin];
        parts[2 * bin + 1] = unscale * im->evidence[bin];
        variance[bin] = unscale * unscale / re->precision[bin] + extra_variance;
    }
}

void ofl_carriers_add_input_precision(const ofl_carrier_denoiser *denoiser, float precision,
                                      ofl_message *message)
{
    float *restrict parts = (float *)message->input;
    message->precision.input += precision;
    for (size_t bin = 0, count = denoiser->carriers; bin < count; bin++) {
        parts[2 * bin] += precision * denoiser->axes[RE].mean[bin];
        parts[2 * bin + 1] += precision * denoiser->axes[IM].mean[bin];
    }
}
