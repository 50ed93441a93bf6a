/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The transmitter's gain against amplitude, as straight lines between fixed points. The channel
 * absorbs the mean gain, so a frame shows only (gain - first point's gain) / Bussgang's gain. */
#include "analyser/analyser.h"
#include "base/error.h"
#include "base/guards.h"
#include "dsp/kernels.h"
#include "dsp/linear_algebra.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

/* From 0.4 to 3.2 times the RMS amplitude. Smaller samples have 1% of the energy. */
static const float first_amplitude = 0.4F;
static const float amplitude_step = 0.28F;

static const double shown_error = 0.02; /* a point whose gain is less certain is left out */

/* A curve is reported if it explains five standard deviations, and a hundredth of the noise. */
static const double least_evidence = 25;
static const double least_share = 0.01;

/* Rapp's p, from a soft curve to a limiter. */
static const double smoothnesses[] = {1, 1.25, 1.5, 2, 2.5, 3, 4, 6, 10, 100};

static float amplitude_at(size_t point)
{
    return first_amplitude + amplitude_step * (float)point;
}

/* Each term is the part of the signal near one point, as it arrives. */
static void lay_out_terms(ofl_analyser *self, ofl_curve_evidence *curve)
{
    const size_t bins = self->profile->fft_len;
    const size_t samples = curve->profile->body_samples;
    ofl_complex *part = self->body + samples;
    float *places = (float *)(part + samples);
    for (size_t first = 0; first < self->values; first += bins) {
        ofl_grid_to_body(curve->modulator, self->sent + first, self->body);
        for (size_t i = 0; i < samples; i++) {
            const float place =
                (sqrtf(ofl_energy(self->body[i])) - first_amplitude) / amplitude_step;
            places[i] = ofl_clamp(place, 0, OFL_CURVE_POINTS - 1);
        }
        for (size_t point = 0; point < OFL_CURVE_POINTS; point++) {
            for (size_t i = 0; i < samples; i++) {
                part[i] = ofl_clamp(1 - fabsf(places[i] - (float)point), 0, 1) * self->body[i];
            }
            curve->energies[point] += crealf(ofl_correlate(self->body, part, samples).product);
            if (point > 0) {
                ofl_complex *grid = self->terms + (point - 1) * self->values + first;
                ofl_body_to_grid(curve->modulator, part, grid);
                ofl_multiply(grid, self->channel, bins, grid);
            }
        }
    }
}

static void add_evidence(ofl_curve_evidence *curve, const ofl_normal_equations *frame, double noise)
{
    for (size_t i = 0; i < OFL_MOST_TERMS; i++) {
        curve->equations.right[i] += frame->right[i] / noise;
        for (size_t j = 0; j <= i; j++) {
            curve->equations.matrix[i][j] += frame->matrix[i][j] / noise;
        }
    }
}

double ofl_analyser_fit_curve(ofl_analyser *self)
{
    const double error = ofl_total_energy(self->error, self->values);
    ofl_normal_equations equations[OFL_COUNT(self->curves)];
    double explained = 0;
    for (size_t i = 0; i < OFL_COUNT(self->curves); i++) {
        lay_out_terms(self, &self->curves[i]);
        ofl_normal_equations factor = equations[i] = ofl_analyser_gather(self, OFL_MOST_TERMS);
        double complex weights[OFL_MOST_TERMS];
        explained = fmax(explained, ofl_solve_normal(&factor, OFL_MOST_TERMS, weights));
    }
    const double rest = fmax(error - explained, 1e-12 * self->signal);
    const double noise = rest / fmax(self->degrees_of_freedom - OFL_MOST_TERMS, 1);
    for (size_t i = 0; i < OFL_COUNT(self->curves); i++) {
        add_evidence(&self->curves[i], &equations[i], noise);
        self->curves[i].observations += self->degrees_of_freedom;
    }
    return fmax(explained - OFL_MOST_TERMS * noise, 0);
}

static double complex mean_gain(const ofl_curve_evidence *curve, const double complex *gains)
{
    double complex sum = 0;
    double energy = OFL_TINY;
    for (size_t point = 0; point < OFL_CURVE_POINTS; point++) {
        sum += curve->energies[point] * gains[point];
        energy += curve->energies[point];
    }
    return sum / energy;
}

static ofl_status rapp_gains(double backoff_db, double smoothness, double complex *gains)
{
    ofl_amplifier_config config = ofl_amplifier_defaults();
    config.model = "rapp";
    config.backoff_db = backoff_db;
    config.smoothness = smoothness;
    ofl_amplifier *amplifier = NULL;
    OFL_TRY(ofl_amplifier_create(&config, &amplifier));
    for (size_t point = 0; point < OFL_CURVE_POINTS; point++) {
        ofl_complex value = amplitude_at(point);
        ofl_amplify(amplifier, &value, 1, &value);
        gains[point] = value / amplitude_at(point);
    }
    ofl_amplifier_destroy(amplifier);
    return OFL_OK;
}

/* The error that these real gains would explain, in units of the noise. */
static double evidence_for(const ofl_curve_evidence *curve, const double complex *gains)
{
    const double mean = creal(mean_gain(curve, gains));
    double explained = 0;
    for (size_t i = 0; i < OFL_MOST_TERMS; i++) {
        const double weight = creal(gains[i + 1] - gains[0]) / mean;
        explained += 2 * weight * creal(curve->equations.right[i]);
        for (size_t j = 0; j <= i; j++) {
            explained -= (j < i ? 2 : 1) * weight * creal(curve->equations.matrix[i][j]) *
                         creal(gains[j + 1] - gains[0]) / mean;
        }
    }
    return explained;
}

/* Also gives that curve's gain at the first point. */
static ofl_status find_rapp(const ofl_curve_evidence *curve, ofl_analyser_summary *summary,
                            double *first_gain)
{
    double to_beat = fmax(least_evidence, least_share * curve->observations);
    summary->backoff_db = summary->smoothness = NAN;
    *first_gain = 1;
    /* Back-offs from -5 to 20 dB. */
    for (int tenths = -50; tenths <= 200; tenths++) {
        for (size_t i = 0; i < OFL_COUNT(smoothnesses); i++) {
            double complex gains[OFL_CURVE_POINTS];
            OFL_TRY(rapp_gains(tenths / 10.0, smoothnesses[i], gains));
            const double evidence = evidence_for(curve, gains);
            if (evidence > to_beat) {
                to_beat = evidence;
                summary->backoff_db = tenths / 10.0;
                summary->smoothness = smoothnesses[i];
                *first_gain = creal(gains[0]);
            }
        }
    }
    return OFL_OK;
}

ofl_status ofl_analyser_describe_curve(const ofl_analyser *self, ofl_analyser_summary *summary)
{
    ofl_normal_equations factors[] = {self->curves[0].equations, self->curves[1].equations};
    double complex weights[2][OFL_CURVE_POINTS] = {{0}};
    const size_t best = ofl_solve_normal(&factors[1], OFL_MOST_TERMS, weights[1] + 1) >
                        ofl_solve_normal(&factors[0], OFL_MOST_TERMS, weights[0] + 1);
    const ofl_curve_evidence *curve = &self->curves[best];
    double first_gain = 1;
    OFL_TRY(find_rapp(curve, summary, &first_gain));
    const double complex bussgang = first_gain / (1 - mean_gain(curve, weights[best]));
    double variance = 0;
    for (summary->points = 0; variance < shown_error * shown_error;) {
        const size_t point = summary->points++;
        summary->input[point] = amplitude_at(point);
        summary->output[point] =
            (ofl_complex)(amplitude_at(point) * (first_gain + bussgang * weights[best][point]));
        double complex scratch[OFL_MOST_TERMS];
        const bool has_next =
            point < OFL_MOST_TERMS && creal(curve->equations.matrix[point][point]) > 0;
        variance = has_next
                       ? ofl_cholesky_inverse_diagonal(&factors[best].matrix[0][0], OFL_MOST_TERMS,
                                                       OFL_MOST_TERMS, point, scratch)
                       : INFINITY;
    }
    return OFL_OK;
}
