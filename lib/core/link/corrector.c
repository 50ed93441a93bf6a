/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The corrector's fit to a whole frame, and its result. */
#include "link/corrector.h"

#include "base/error.h"
#include "estimation/time_smoother.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

/* Over all antennas. It takes 36 bytes for each; 64 KiB of BPSK at rate 1/3 have half as many. */
enum { MOST_SAMPLES = 1 << 22 };

ofl_status ofl_corrector_set_up(ofl_corrector *self, const ofl_profile *profile)
{
    const size_t bins = profile->fft_len;
    self->profile = profile;
    self->precision = ofl_allocate((2 * OFL_MAX_ANTENNAS + 1) * bins, sizeof(float));
    self->trial_grids = ofl_allocate((OFL_MAX_ANTENNAS + 3) * bins, sizeof(ofl_complex));
    self->bodies = ofl_allocate(3 * profile->body_samples, sizeof(ofl_complex));
    if (!self->precision || !self->trial_grids || !self->bodies) {
        return OFL_FAIL_MEMORY();
    }
    self->trial_noise = self->precision + OFL_MAX_ANTENNAS * bins;
    self->equalised_precision = self->trial_noise + OFL_MAX_ANTENNAS * bins;
    self->equalised = self->trial_grids + OFL_MAX_ANTENNAS * bins;
    self->reference = self->equalised + bins;
    self->spare = self->reference + bins;
    OFL_TRY(ofl_smoother_create(bins, &self->smoother));
    return ofl_modulator_create(profile, &self->modulator);
}

void ofl_corrector_release(ofl_corrector *self)
{
    ofl_modulator_destroy(self->modulator);
    ofl_lmmse_destroy(self->lmmse);
    ofl_smoother_destroy(self->smoother);
    for (size_t antenna = 0; antenna < OFL_MAX_ANTENNAS; antenna++) {
        ofl_buffer_release(&self->trackers[antenna].memory);
        ofl_buffer_release(&self->grids[antenna]);
        ofl_buffer_release(&self->channels[antenna]);
    }
    ofl_buffer_release(&self->fits);
    ofl_buffer_release(&self->weights);
    ofl_buffer_release(&self->references);
    ofl_free(self->precision);
    ofl_free(self->trial_grids);
    ofl_free(self->bodies);
}

bool ofl_corrector_takes(const ofl_rx_frame *frame)
{
    return frame->symbols * frame->profile->fft_len * frame->antennas <= MOST_SAMPLES;
}

void ofl_corrector_weigh_carriers(ofl_corrector *self)
{
    const size_t bins = self->profile->fft_len;
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        const ofl_estimator *estimator = self->frame->estimators[antenna];
        for (size_t bin = 0; bin < bins; bin++) {
            self->precision[antenna * bins + bin] = estimator->in_use[bin] / estimator->noise[bin];
        }
    }
}

/* ---- Fitting ---- */

void ofl_corrector_list_references(ofl_corrector *self, size_t symbols)
{
    const size_t bins = self->profile->fft_len;
    const ofl_symbol_fit *fits = self->fits.data;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        ofl_complex *restrict reference = (ofl_complex *)self->references.data + symbol * bins;
        ofl_corrector_add_image(self, (const ofl_complex *)self->frame->sent.data + symbol * bins);
        for (size_t bin = 0; bin < bins; bin++) {
            reference[bin] = fits[symbol].gain * self->reference[bin];
        }
    }
}

/* A symbol whose chi_square is beyond chance has that much more noise. The geometric mean stands
 * for the usual chi-square, since a few large ones hardly move it. */
static void weigh_symbols(ofl_corrector *self)
{
    const size_t symbols = self->frame->symbols;
    const ofl_symbol_fit *fits = self->fits.data;
    float *weights = self->weights.data;
    double logarithms = 0;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        logarithms += logf(fits[symbol].chi_square);
    }
    const float usual = (float)exp(logarithms / (double)symbols);
    const float limit = usual * ofl_chance_ratio(self->frame->estimators[0]->used);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        weights[symbol] = fits[symbol].chi_square > limit ? usual / fits[symbol].chi_square : 1;
    }
}

static void smooth_channel(ofl_corrector *self, size_t antenna)
{
    const size_t bins = self->profile->fft_len;
    const ofl_time_smoothing job = {.bins = bins,
                                    .symbols = self->frame->symbols,
                                    .grids = self->grids[antenna].data,
                                    .sent = self->references.data,
                                    .weights = self->weights.data,
                                    .precision = self->precision + antenna * bins,
                                    .scratch = self->bodies,
                                    .channels = self->channels[antenna].data,
                                    .precisions = self->frame->corrected_noise[antenna].data};
    self->is_moving |= ofl_smooth_in_time(&job);
    for (size_t first = 0; first < job.symbols * bins; first += bins) {
        ofl_smooth(self->smoother, job.precisions + first, 0, job.channels + first);
    }
}

/* Writes the symbol's grids to the frame, without phase noise. */
static void fit_symbol(ofl_corrector *self, size_t symbol, bool cancels_ici)
{
    const size_t bins = self->profile->fft_len;
    ofl_symbol_fit *fit = (ofl_symbol_fit *)self->fits.data + symbol;
    ofl_symbol_view view = ofl_corrector_view(self, symbol);
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        view.grids[antenna] =
            memcpy((ofl_complex *)self->frame->corrected[antenna].data + symbol * bins,
                   view.grids[antenna], bins * sizeof(ofl_complex));
    }
    view.plan = NULL;
    *fit = ofl_corrector_fit(self, &view, fit->gain);
    if (cancels_ici) {
        ofl_corrector_cancel_ici(self, &view, fit->gain);
        *fit = ofl_corrector_fit(self, &view, fit->gain);
    }
}

/* ---- The result ---- */

/* The estimator gets the channel of the training, and the noise of the whole frame. */
static void estimate(ofl_corrector *self, size_t antenna)
{
    const size_t bins = self->profile->fft_len;
    const size_t symbols = self->frame->symbols;
    const ofl_complex *grids = self->frame->corrected[antenna].data;
    const ofl_complex *channels = self->channels[antenna].data;
    const ofl_complex *references = self->references.data;
    const ofl_complex gain = ((const ofl_symbol_fit *)self->fits.data)->gain;
    ofl_estimator *estimator = self->frame->estimators[antenna];
    float *restrict errors = self->trial_noise;
    float *restrict squares = errors + bins;
    for (size_t bin = 0; bin < bins; bin++) {
        estimator->channel[bin] = gain * channels[bin];
        errors[bin] = 0;
    }
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const float share = ((const float *)self->weights.data)[symbol] / (float)symbols;
        for (size_t bin = 0, at = symbol * bins; bin < bins; bin++, at++) {
            squares[bin] = ofl_energy(grids[at] - channels[at] * references[at]);
            errors[bin] += share * squares[bin];
        }
        self->error += ofl_dot(squares, estimator->in_use, bins);
    }
    ofl_estimator_adopt_noise(estimator, errors, symbols);
}

/* Brings each symbol to the estimator's channel. A carrier with no estimate follows the gain. */
static void normalise(ofl_corrector *self, size_t antenna)
{
    ofl_rx_frame *frame = self->frame;
    const size_t bins = self->profile->fft_len;
    const ofl_estimator *estimator = frame->estimators[antenna];
    const ofl_symbol_fit *fits = self->fits.data;
    const ofl_complex *channels = self->channels[antenna].data;
    const ofl_complex *references = self->references.data;
    const ofl_complex *sent = frame->sent.data;
    ofl_complex *restrict grids = frame->corrected[antenna].data;
    float *restrict noise = frame->corrected_noise[antenna].data;
    for (size_t symbol = 0; symbol < frame->symbols; symbol++) {
        const ofl_complex gain = fits[symbol].gain;
        const ofl_complex common_ratio = fits[0].gain / gain;
        const float level = 1 / ((const float *)self->weights.data)[symbol];
        for (size_t bin = 0, at = symbol * bins; bin < bins; bin++, at++) {
            const ofl_complex image = channels[at] * (references[at] - gain * sent[at]);
            const ofl_complex inverse = ofl_invert_gain(channels[at] * gain);
            const ofl_complex ratio =
                inverse != 0 ? estimator->channel[bin] * inverse : common_ratio;
            grids[at] = (grids[at] - image) * ratio;
            noise[at] = estimator->noise[bin] * level * ofl_energy(ratio);
        }
    }
}

ofl_status ofl_corrector_refine(ofl_corrector *self)
{
    ofl_rx_frame *frame = self->frame;
    const size_t values = frame->symbols * self->profile->fft_len;
    ofl_corrector_list_references(self, frame->symbols);
    ofl_corrector_refit_images(self, frame->symbols);
    ofl_corrector_list_references(self, frame->symbols);
    weigh_symbols(self);
    self->is_moving = false;
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        OFL_TRY(ofl_buffer_reserve(&frame->corrected[antenna], values, sizeof(ofl_complex)));
        OFL_TRY(ofl_buffer_reserve(&frame->corrected_noise[antenna], values, sizeof(float)));
        smooth_channel(self, antenna);
    }
    const bool cancels_ici = ofl_rx_frame_has_ici(frame);
    for (size_t symbol = 0; symbol < frame->symbols; symbol++) {
        fit_symbol(self, symbol, cancels_ici);
    }
    ofl_corrector_list_references(self, frame->symbols);
    weigh_symbols(self);
    self->error = 0;
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        estimate(self, antenna);
        normalise(self, antenna);
    }
    ofl_corrector_weigh_carriers(self);
    ofl_rx_frame_adopt_correction(frame);
    return OFL_OK;
}
