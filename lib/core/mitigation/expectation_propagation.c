/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Expectation propagation between the carriers and the samples of one symbol.
 *
 *        carriers                                           samples
 *     input is a constellation point         -- IFFT -->    distortion = curve(input)
 *     observed = input + distortion + noise  <-- FFT --
 *
 * Each side works out its posterior exactly, and tells the other only what it did not hear from it.
 * Input and distortion travel as a pair, so every carrier keeps its own noise, and a faded carrier
 * is also heard through the distortion that it causes in the others. */
#include "mitigation/expectation_propagation.h"

#include "base/error.h"
#include "base/memory.h"
#include "dsp/fft.h"
#include "mitigation/denoisers.h"
#include "mitigation/stopping_rule.h"
#include "waveform/profile.h"

#include <string.h>

/* The part of each new message that is taken. At 0.85, an oversampled fading link loses 0.35 dB. */
static const float damping = 0.7F;

struct ofl_ep {
    ofl_simd level;
    size_t bins;
    ofl_fft *fft;
    ofl_carrier_denoiser *carriers;
    ofl_light_curve light;      /* for an LED */
    float least_input_variance; /* that the samples are told */

    ofl_complex *memory; /* holds the arrays of the next four */
    ofl_message to_carriers, to_samples, extrinsic;
    ofl_posterior posterior;
};

static ofl_status set_up(ofl_ep *self, const ofl_symbol *symbol)
{
    ofl_complex **arrays[] = {&self->to_carriers.input, &self->to_carriers.distortion,
                              &self->to_samples.input,  &self->to_samples.distortion,
                              &self->extrinsic.input,   &self->extrinsic.distortion,
                              &self->posterior.input,   &self->posterior.distortion};
    self->bins = symbol->profile->body_samples;
    const size_t padded_bins = ofl_round_up(self->bins, OFL_LANES);
    self->memory = ofl_allocate(OFL_COUNT(arrays) * padded_bins, sizeof *self->memory);
    if (!self->memory) {
        return OFL_FAIL_MEMORY();
    }
    for (size_t i = 0; i < OFL_COUNT(arrays); i++) {
        *arrays[i] = self->memory + i * padded_bins;
    }
    if (symbol->led) {
        ofl_light_curve_draw(symbol->led, &self->light);
    }
    OFL_TRY(ofl_simd_choose(&self->level));
    OFL_TRY(ofl_carrier_denoiser_create(symbol->profile, &self->carriers));
    return ofl_fft_create(self->bins, &self->fft);
}

ofl_status ofl_ep_create(const ofl_symbol *symbol, ofl_ep **ep)
{
    ofl_ep *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, symbol) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_ep_destroy(self);
        return status;
    }
    *ep = self;
    return OFL_OK;
}

void ofl_ep_destroy(ofl_ep *ep)
{
    if (ep) {
        ofl_fft_destroy(ep->fft);
        ofl_carrier_denoiser_destroy(ep->carriers);
        ofl_free(ep->memory);
        ofl_free(ep);
    }
}

/* ---- Three corrections to the textbook's messages ---- */

/* One wrong decision in 500 leaves this variance, however certain the carriers are. It is also at
 * least twelve times the square of the curve's step, so that the table resolves it. */
void ofl_ep_load_plan(ofl_ep *ep, const ofl_symbol *symbol)
{
    const float step = ofl_carrier_denoiser_load_plan(ep->carriers, symbol);
    const float resolution = ofl_curve_amplitude(1);
    ep->least_input_variance = fmaxf(step * step / 500, 12 * resolution * resolution);
}

/* Before anything is known, the distortion is Bussgang's: a gain, and noise. The noise is doubled,
 * since some symbols clip far more than the mean; without that, 256-QAM loses 0.2 dB. */
static void start_from_bussgang(ofl_ep *self, const ofl_symbol *symbol)
{
    const double least_variance = 1e-6; /* for an amplifier that is all but linear */
    const double complex slope = symbol->bussgang.gain - 1;
    const double precision = 1 / (2 * symbol->sample_distortion + least_variance);
    self->to_carriers.precision =
        (ofl_pair_matrix){precision * creal(slope * conj(slope)), precision, -precision * slope};
    memset(self->to_carriers.input, 0, self->bins * sizeof(ofl_complex));
    memset(self->to_carriers.distortion, 0, self->bins * sizeof(ofl_complex));
}

/* The samples take the band for a fair share of all bins. Where it is not, as with oversampling,
 * they underrate by that ratio how much they say about the input. */
static void correct_for_empty_bins(ofl_ep *self, const ofl_profile *profile, float step)
{
    const float ratio = ofl_profile_noise_per_sample(profile);
    const float precision = ofl_linear_model_of(self->extrinsic.precision).input_precision;
    ofl_carriers_add_input_precision(self->carriers, step * (ratio - 1) * precision,
                                     &self->to_carriers);
}

/* ---- Passing a message ---- */

/* values = kept * values + taken * update */
OFL_INLINE void blend(float kept, float *restrict values, float taken, const float *update,
                      size_t count)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = (kept > 0 ? kept * values[i] : 0.0F) + taken * update[i]; /* it may be NaN */
    }
}
OFL_AT_EACH_LEVEL(blend,
                  (float kept, float *values, float taken, const float *update, size_t count),
                  (kept, values, taken, update, count));

typedef enum { IFFT, FFT } direction;

/* The order of the bins shifts the spectrum, which turns each sample's phase. An amplifier does not
 * mind that. */
static const ofl_complex *transform(ofl_fft *fft, direction way, const ofl_complex *values)
{
    if (way == FFT) {
        ofl_fft_forward_from(fft, values);
        return fft->frequency;
    }
    memcpy(fft->frequency, values, fft->size * sizeof *values);
    ofl_fft_inverse(fft);
    return fft->time;
}

/* Moves `message` by `step`, from 0 to 1, towards the unitary transform of the extrinsic one. */
static void send(ofl_ep *self, direction way, float step, ofl_message *message)
{
    const float taken = step / sqrtf((float)self->bins);
    const ofl_message *sent = &self->extrinsic;
    blend_at[self->level](1 - step, (float *)message->input, taken,
                          (const float *)transform(self->fft, way, sent->input), 2 * self->bins);
    blend_at[self->level](1 - step, (float *)message->distortion, taken,
                          (const float *)transform(self->fft, way, sent->distortion),
                          2 * self->bins);
    message->precision = step < 1
                             ? ofl_pair_mix(1 - step, message->precision, step, sent->precision)
                             : sent->precision;
}

static void samples_posterior(ofl_ep *self, const ofl_symbol *symbol)
{
    if (symbol->led) {
        const double turn = OFL_PI * (double)symbol->profile->fft_len / (double)self->bins;
        ofl_denoise_light(&self->light, turn, &self->to_samples, self->bins, &self->posterior);
    } else {
        ofl_denoise_samples(self->level, symbol->curve, &self->to_samples, self->bins,
                            &self->posterior);
    }
}

/* ---- The algorithm ---- */

static ofl_carrier_fit iterate(ofl_ep *self, ofl_symbol *symbol)
{
    ofl_carrier_fit last_fit = {0};
    start_from_bussgang(self, symbol);
    for (size_t iteration = 0;; iteration++) {
        const float step = iteration == 0 ? 1 : damping;

        /* 1. Each carrier cancels the expected distortion, and makes a soft decision. */
        const ofl_carrier_fit fit = ofl_carriers_decide(self->carriers, &self->to_carriers);
        if (ofl_should_stop(symbol, iteration, fit, last_fit)) {
            return fit;
        }
        last_fit = fit;
        ofl_carriers_posterior(self->carriers, &self->to_carriers, &self->posterior);

        /* 2. What is new in that goes to the samples. */
        ofl_extrinsic(self->level, &self->posterior, &self->to_carriers, self->bins,
                      &self->extrinsic);
        ofl_message_add_input_variance(self->level, &self->extrinsic, self->bins,
                                       self->least_input_variance);
        send(self, IFFT, step, &self->to_samples);

        /* 3. Each sample must lie on the amplifier's curve. */
        samples_posterior(self, symbol);

        /* 4. What is new in that goes back. */
        ofl_extrinsic(self->level, &self->posterior, &self->to_samples, self->bins,
                      &self->extrinsic);
        send(self, FFT, step, &self->to_carriers);
        correct_for_empty_bins(self, symbol->profile, step);
    }
}

float ofl_ep_run(ofl_ep *ep, ofl_symbol *symbol, ofl_model_margins margins)
{
    ofl_carrier_denoiser_observe(ep->carriers, symbol, margins);
    const float excess = ofl_clamp(iterate(ep, symbol).excess_variance, 0, 1);
    ofl_carriers_evidence(ep->carriers, excess, symbol->estimate, symbol->variance);
    return excess;
}
