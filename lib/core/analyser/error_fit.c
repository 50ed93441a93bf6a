/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Least squares on a frame's error, beside a channel that is free on each carrier. */
#include "analyser/analyser.h"
#include "base/guards.h"
#include "dsp/kernels.h"
#include "dsp/linear_algebra.h"
#include "waveform/profile.h"

/* Of the matrix's trace. It settles terms that look alike, or that the frame does not excite. */
static const double ridge = 1e-6;

void ofl_analyser_fit_gains(ofl_analyser *self, const ofl_complex *grids, ofl_complex *gains)
{
    const size_t bins = self->profile->fft_len;
    memset(gains, 0, bins * sizeof *gains);
    memset(self->axes, 0, 2 * bins * sizeof *self->axes);
    ofl_add_products(grids, self->sent, bins, self->symbols, gains, self->axes);
    for (size_t bin = 0; bin < bins; bin++) {
        gains[bin] /= ofl_analyser_sent_energy(self, bin) + OFL_TINY;
    }
}

void ofl_analyser_project(ofl_analyser *self, ofl_complex *grids)
{
    const size_t bins = self->profile->fft_len;
    ofl_analyser_fit_gains(self, grids, self->products);
    for (size_t first = 0; first < self->values; first += bins) {
        for (size_t bin = 0; bin < bins; bin++) {
            grids[first + bin] -= self->products[bin] * self->sent[first + bin];
        }
    }
}

ofl_normal_equations ofl_analyser_gather(ofl_analyser *self, size_t terms)
{
    ofl_normal_equations equations = {0};
    for (size_t i = 0; i < terms; i++) {
        ofl_complex *term = self->terms + i * self->values;
        ofl_analyser_project(self, term);
        equations.right[i] = ofl_correlate(term, self->error, self->values).product;
        for (size_t j = 0; j <= i; j++) {
            equations.matrix[i][j] =
                ofl_correlate(term, self->terms + j * self->values, self->values).product;
        }
    }
    return equations;
}

void ofl_analyser_subtract(ofl_analyser *self, const double complex *weights, size_t terms)
{
    for (size_t i = 0; i < terms; i++) {
        const ofl_complex weight = (ofl_complex)weights[i];
        const ofl_complex *term = self->terms + i * self->values;
        for (size_t at = 0; at < self->values; at++) {
            self->error[at] -= weight * term[at];
        }
    }
}

double ofl_solve_normal(ofl_normal_equations *equations, size_t terms, double complex *weights)
{
    double trace = 1e-60;
    for (size_t i = 0; i < terms; i++) {
        trace += creal(equations->matrix[i][i]);
    }
    for (size_t i = 0; i < terms; i++) {
        equations->matrix[i][i] += ridge * trace;
    }
    const size_t rank = ofl_cholesky_factor(&equations->matrix[0][0], OFL_MOST_TERMS, terms);
    for (size_t i = 0; i < terms; i++) {
        weights[i] = i < rank ? equations->right[i] : 0;
    }
    ofl_cholesky_solve(&equations->matrix[0][0], OFL_MOST_TERMS, rank, weights);
    double explained = 0;
    for (size_t i = 0; i < rank; i++) {
        explained += creal(conj(weights[i]) * equations->right[i]);
    }
    return explained;
}
