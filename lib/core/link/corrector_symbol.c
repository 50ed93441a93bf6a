/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decisions, gain and phase noise of one symbol. */
#include "link/corrector.h"

#include "estimation/phase_smoother.h"
#include "waveform/constellation.h"
#include "waveform/equaliser.h"
#include "waveform/modulator.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

ofl_symbol_view ofl_corrector_view(const ofl_corrector *self, size_t symbol)
{
    const ofl_rx_frame *frame = self->frame;
    const size_t first = symbol * self->profile->fft_len;
    ofl_symbol_view view = {
        .sent = (ofl_complex *)frame->sent.data + first,
        .pilots = ofl_pilots_at(self->profile, symbol < frame->known ? 0 : symbol - frame->known),
        .plan = symbol < frame->known ? NULL : frame->field.plan};
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        view.grids[antenna] = (ofl_complex *)self->grids[antenna].data + first;
        view.channels[antenna] = (const ofl_complex *)self->channels[antenna].data + first;
    }
    return view;
}

void ofl_corrector_equalise(ofl_corrector *self, const ofl_symbol_view *view, ofl_complex gain)
{
    const size_t bins = self->profile->fft_len;
    ofl_complex *restrict points = self->equalised;
    float *restrict sums = self->equalised_precision;
    memset(points, 0, bins * sizeof *points);
    memset(sums, 0, bins * sizeof *sums);
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        const float *precision = self->precision + antenna * bins;
        const ofl_complex *grid = view->grids[antenna];
        const ofl_complex *channel = view->channels[antenna];
        for (size_t bin = 0; bin < bins; bin++) {
            const ofl_complex whole = channel[bin] * gain;
            points[bin] += grid[bin] * (conjf(whole) * precision[bin]);
            sums[bin] += ofl_energy(whole) * precision[bin];
        }
    }
    for (size_t bin = 0; bin < bins; bin++) {
        points[bin] *= 1 / (sums[bin] + 1e-20F);
    }
}

/* A mirror that has faded would bring more noise than image, and counts less. An image of over -3
 * dB is a bad estimate, and must not make the scale grow without bound. */
static void decide(ofl_corrector *self, const ofl_symbol_view *view)
{
    const ofl_profile *profile = self->profile;
    const ofl_plan *plan = view->plan;
    const ofl_qam *qams = ofl_qam_of(0);
    const float scale = 1 / (1 - fminf(ofl_energy(self->transmitter_image), 0.5F));
    const ofl_complex *points = self->equalised;
    memcpy(view->sent, view->pilots, profile->fft_len * sizeof *view->sent);
    for (size_t i = 0; i < plan->carriers; i++) {
        const size_t bin = profile->data_bins[i];
        const size_t mirror = bin > 0 ? profile->fft_len - bin : 0;
        const float precision = self->equalised_precision[mirror];
        const ofl_complex image = conjf(points[mirror]) * (precision / (1 + precision));
        view->sent[bin] =
            ofl_qam_decide_at(qams + plan->bits[i], plan->power[i],
                              scale * (points[bin] - self->transmitter_image * image));
    }
}

/* Least squares on `reference`. A gain beyond 60 dB either way is absurd, and stays as it was. */
static ofl_symbol_fit fit_gain(ofl_corrector *self, const ofl_symbol_view *view, ofl_complex gain)
{
    const size_t bins = self->profile->fft_len;
    ofl_complex *restrict expected = self->spare;
    ofl_complex *restrict error = self->bodies;
    ofl_complex correlation = 0;
    float energy = 0;
    float chi_square = 0;
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        const float *precision = self->precision + antenna * bins;
        const ofl_complex *grid = view->grids[antenna];
        ofl_multiply(view->channels[antenna], self->reference, bins, expected);
        for (size_t bin = 0; bin < bins; bin++) {
            const float scale = sqrtf(precision[bin]);
            error[bin] = (grid[bin] - gain * expected[bin]) * scale;
            expected[bin] *= scale;
        }
        correlation += ofl_correlate(expected, error, bins).product;
        energy += ofl_total_energy(expected, bins);
        chi_square += ofl_total_energy(error, bins);
    }
    const ofl_complex fitted = gain + correlation / energy;
    const bool is_sane = ofl_energy(fitted) > 1e-6F && ofl_energy(fitted) < 1e6F;
    chi_square -= is_sane ? ofl_energy(correlation) / energy : 0;
    const size_t used = self->profile->data_count + self->profile->pilot_count;
    return (ofl_symbol_fit){
        is_sane ? fitted : gain,
        ofl_clamp(chi_square / (float)(used * self->frame->antennas), 1e-6F, 1e12F)};
}

ofl_symbol_fit ofl_corrector_fit(ofl_corrector *self, const ofl_symbol_view *view, ofl_complex gain)
{
    enum { MAX_ITERATIONS = 3 }; /* bounds the time on a symbol that cannot be decided */
    const float settled = 1e-4F; /* 1%: a third of the way to a boundary of 1024-QAM's corner */
    ofl_symbol_fit fit = {gain, 0};
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        if (view->plan) {
            ofl_corrector_equalise(self, view, gain);
            decide(self, view);
        }
        ofl_corrector_add_image(self, view->sent);
        fit = fit_gain(self, view, gain);
        if (!view->plan || ofl_energy(fit.gain - gain) < settled * ofl_energy(gain)) {
            break;
        }
        gain = fit.gain;
    }
    return fit;
}

/* ---- Phase noise ---- */

/* A carrier with more than the common noise, such as a tone's, is turned down. */
static void add_phase_evidence(ofl_corrector *self, const ofl_symbol_view *view, size_t antenna,
                               ofl_complex gain, float *information, float *phases)
{
    const ofl_profile *profile = self->profile;
    const ofl_estimator *estimator = self->frame->estimators[antenna];
    const size_t bins = profile->fft_len;
    ofl_complex *expected = self->bodies;
    ofl_complex *error = expected + profile->body_samples;
    for (size_t bin = 0; bin < bins; bin++) {
        self->spare[bin] = gain * view->channels[antenna][bin] * self->reference[bin];
    }
    ofl_grid_to_body(self->modulator, self->spare, expected);
    for (size_t bin = 0; bin < bins; bin++) {
        self->spare[bin] = (view->grids[antenna][bin] - self->spare[bin]) *
                           ofl_clamp(estimator->common_noise / estimator->noise[bin], 0, 1);
    }
    ofl_grid_to_body(self->modulator, self->spare, error);
    const float weight = 2 / (estimator->common_noise * ofl_profile_noise_per_sample(profile));
    for (size_t i = 0; i < profile->body_samples; i++) {
        information[i] += weight * ofl_energy(expected[i]);
        phases[i] += weight * cimagf(error[i] * conjf(expected[i]));
    }
}

void ofl_corrector_cancel_ici(ofl_corrector *self, const ofl_symbol_view *view, ofl_complex gain)
{
    const size_t body = self->profile->body_samples;
    float *information = (float *)(self->bodies + 2 * body);
    float *phases = information + body;
    memset(information, 0, 2 * body * sizeof *information);
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        add_phase_evidence(self, view, antenna, gain, information, phases);
    }
    const ofl_geometry geometry = ofl_geometry_of(self->profile);
    ofl_smooth_phase(information, phases, body,
                     (float)ofl_walk_per_sample(&geometry, self->frame->phase_steps.step));
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        ofl_complex *restrict samples = self->bodies;
        ofl_grid_to_body(self->modulator, view->grids[antenna], samples);
        for (size_t i = 0; i < body; i++) { /* exp(-j phase), by Pade */
            const float half = phases[i] / 2;
            samples[i] *= ofl_cartesian(1 - half * half, -2 * half) * (1 / (1 + half * half));
        }
        ofl_body_to_grid(self->modulator, samples, view->grids[antenna]);
    }
}
