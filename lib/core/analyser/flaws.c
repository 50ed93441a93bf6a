/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Each flaw in turn takes its part of the error. */
#include "analyser/analyser.h"
#include "base/guards.h"
#include "dsp/kernels.h"
#include "waveform/profile.h"

static double energy_in_use(const ofl_analyser *self, const ofl_complex *grids)
{
    const ofl_estimator *estimator = self->frame->estimators[0];
    double energy = 0;
    for (size_t first = 0; first < self->values; first += self->profile->fft_len) {
        for (size_t i = 0; i < estimator->used; i++) {
            energy += ofl_energy(grids[first + estimator->used_bins[i]]);
        }
    }
    return energy;
}

static void clear_unused(const ofl_analyser *self, ofl_complex *grids)
{
    const float *in_use = self->frame->estimators[0]->in_use;
    for (size_t first = 0; first < self->values; first += self->profile->fft_len) {
        for (size_t bin = 0; bin < self->profile->fft_len; bin++) {
            grids[first + bin] *= in_use[bin];
        }
    }
}

/* Sets each track's `expected` to the oscillators' phase, less the carrier offset's part. A format
 * negates some symbols, so `pilots` gets the sign that each was sent with. */
static ofl_phase_steps measure_phase(ofl_analyser *self, double frequency)
{
    const ofl_profile *profile = self->profile;
    const ofl_geometry geometry = ofl_geometry_of(profile);
    const double pivot =
        0.5 * (profile->data_bins[0] + profile->data_bins[profile->data_count - 1]);
    const double turn_per_shift =
        2 * OFL_PI * ((double)profile->fft_len / 2 - pivot) / (double)geometry.body;
    const double variance = energy_in_use(self, self->error) / self->degrees_of_freedom /
                            (2 * self->signal / (double)self->symbols);
    self->tracks[0].expected = 0;
    self->tracks[0].pilots = 1;
    for (size_t symbol = 1; symbol < self->symbols; symbol++) {
        ofl_symbol_track *now = &self->tracks[symbol];
        const ofl_symbol_track *last = now - 1;
        const double elapsed = (double)(now->position - last->position);
        const double nominal = (double)(symbol == 1 ? geometry.body : geometry.symbol);
        const double step = last->phase - now->phase + (last->step - now->step) * pivot -
                            frequency * elapsed + turn_per_shift * (elapsed - nominal);
        now->expected = last->expected + remainder(step, OFL_PI);
        now->pilots = cos(step) < 0 ? -last->pilots : last->pilots;
        now->error = 0;
        now->variance = (float)variance;
    }
    return ofl_measure_phase_steps(self->tracks, self->symbols, false);
}

/* A flaw has biased each symbol's phase, and that shows once the flaw is gone. */
static void remove_phases(ofl_analyser *self)
{
    const size_t bins = self->profile->fft_len;
    for (size_t first = 0; first < self->values; first += bins) {
        ofl_multiply(self->sent + first, self->channel, bins, self->products);
        const float turn =
            cimagf(ofl_correlate(self->products, self->error + first, bins).product) /
            (ofl_total_energy(self->products, bins) + OFL_TINY);
        for (size_t bin = 0; bin < bins; bin++) {
            self->error[first + bin] -= I * turn * self->products[bin];
        }
    }
}

/* The receiver's DC stands still, while the transmitter's turns with its carrier. */
static double remove_dc(ofl_analyser *self)
{
    const size_t bins = self->profile->fft_len;
    ofl_complex *receiver_dc = self->terms;
    ofl_complex *carrier_leak =
        memset(receiver_dc + self->values, 0, self->values * sizeof *carrier_leak);
    ofl_analyser_demodulate(self, OFL_FROM_CONSTANT, receiver_dc);
    const float size = sqrtf(ofl_total_energy(receiver_dc, self->values) / (float)self->symbols);
    for (size_t symbol = 0; symbol < self->symbols; symbol++) {
        carrier_leak[symbol * bins + bins / 2] = size * self->tracks[symbol].pilots;
    }
    const double complex cross = ofl_correlate(receiver_dc, carrier_leak, self->values).product;
    ofl_normal_equations equations = ofl_analyser_gather(self, 2);
    double complex weights[2];
    ofl_solve_normal(&equations, 2, weights);
    ofl_analyser_subtract(self, weights, 2);
    remove_phases(self);
    const double complex own = weights[0] + self->frame->sync.dc[self->antenna];
    const double each = (double)size * size * (double)self->symbols;
    const double energy = each * (pow(cabs(own), 2) + pow(cabs(weights[1]), 2)) +
                          2 * creal(conj(own) * weights[1] * cross);
    return fmax(energy, 0) / self->signal;
}

static ofl_iq_images remove_images(ofl_analyser *self)
{
    const size_t bins = self->profile->fft_len;
    ofl_complex *mirrored = self->terms;
    ofl_complex *images = mirrored + self->values;
    for (size_t first = 0; first < self->values; first += bins) {
        ofl_mirror(self->sent + first, bins, mirrored + first);
        ofl_multiply(mirrored + first, self->channel, bins, mirrored + first);
    }
    ofl_analyser_demodulate(self, OFL_FROM_CONJUGATE, images);
    clear_unused(self, images);
    const ofl_normal_equations equations = ofl_analyser_gather(self, 2);
    const double scale = 1 / self->signal;
    const ofl_iq_sums sums = {scale * equations.right[0],
                              scale * equations.right[1],
                              scale * conj(equations.matrix[1][0]),
                              scale * creal(equations.matrix[0][0]),
                              scale * creal(equations.matrix[1][1]),
                              scale * ofl_total_energy(self->error, self->values),
                              self->degrees_of_freedom};
    ofl_iq_images found = ofl_iq_solve(&sums);
    /* The symbols' phases have taken up one carrier's worth of an image. */
    const float used = (float)self->frame->estimators[0]->used;
    found.transmitter *= used / (used - 1);
    found.receiver *= used / (used - 1);
    ofl_analyser_subtract(self, (double complex[]){found.transmitter, found.receiver}, 2);
    remove_phases(self);
    return found;
}

/* The error's energy that slow changes of each carrier's gain explain, beyond chance. They are the
 * first few terms of a cosine transform over the frame. */
static double moving_energy(ofl_analyser *self)
{
    enum { MOST_COSINES = 4, SYMBOLS_PER_COSINE = 8 };
    const size_t bins = self->profile->fft_len;
    const size_t cosines = ofl_min_size(MOST_COSINES, self->symbols / SYMBOLS_PER_COSINE);
    double explained = 0;
    for (size_t order = 1; order <= cosines; order++) {
        for (size_t symbol = 0; symbol < self->symbols; symbol++) {
            const double angle =
                OFL_PI * (double)order * ((double)symbol + 0.5) / (double)self->symbols;
            ofl_scale(self->error + symbol * bins, (float)(sqrt(2) * cos(angle)), bins,
                      self->terms + symbol * bins);
        }
        ofl_analyser_fit_gains(self, self->terms, self->products);
        for (size_t bin = 0; bin < bins; bin++) {
            explained +=
                (double)ofl_energy(self->products[bin]) * ofl_analyser_sent_energy(self, bin);
        }
    }
    const double by_chance =
        (double)(cosines * self->frame->estimators[0]->used) / self->degrees_of_freedom;
    return fmax(explained - by_chance * energy_in_use(self, self->error), 0) / (1 - by_chance);
}

void ofl_analyser_split_error(ofl_analyser *self, double frequency, ofl_frame_analysis *result)
{
    const ofl_geometry geometry = ofl_geometry_of(self->profile);
    const double scale = 1 / (self->signal * ofl_analyser_kept_share(self));
    const double whole = scale * energy_in_use(self, self->error);
    const ofl_phase_steps steps = measure_phase(self, frequency);
    result->phase_noise_deg = sqrt(steps.step) * 180 / OFL_PI;

    result->dc = remove_dc(self);
    clear_unused(self, self->error);
    const double without_dc = scale * energy_in_use(self, self->error);

    const ofl_iq_imbalance imbalance = ofl_iq_imbalance_of(remove_images(self));
    result->iq_gain_db = imbalance.gain_db;
    result->iq_phase_deg = imbalance.phase_deg;
    const double without_images = scale * energy_in_use(self, self->error);

    double *errors = result->errors;
    errors[OFL_FLAW_DC] = fmax(whole - without_dc, 0);
    errors[OFL_FLAW_IQ_IMBALANCE] = fmax(without_dc - without_images, 0);
    errors[OFL_FLAW_DISTORTION] = scale * ofl_analyser_fit_curve(self);
    errors[OFL_FLAW_MOVEMENT] = scale * moving_energy(self);
    /* The parts are estimates, and might add up to more than the whole. */
    const double rest =
        fmax(without_images - errors[OFL_FLAW_DISTORTION] - errors[OFL_FLAW_MOVEMENT],
             0.01 * without_images + 1e-12);
    /* The phase's part is inferred from its steps, and is only good to a tenth. */
    errors[OFL_FLAW_PHASE_NOISE] = fmin(ofl_walk_ici(&geometry, steps.step), 0.9 * rest);
    errors[OFL_FLAW_NOISE] = rest - errors[OFL_FLAW_PHASE_NOISE];
    result->snr = 1 / (errors[OFL_FLAW_NOISE] * ofl_profile_noise_per_sample(self->profile));
    result->delay_spread =
        ofl_analyser_delay_spread(self, whole / scale / self->degrees_of_freedom);
}
