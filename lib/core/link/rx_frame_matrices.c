/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The channel from several transmit antennas: least squares on each carrier, H = Y X* (X X*)^-1,
 * and then each pair's estimate is filtered across the carriers as a single antenna's is. */
#include "link/rx_frame.h"

#include "dsp/linear_algebra.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

#include <string.h>

enum { MAX_ANTENNAS = OFL_MAX_MIMO_ANTENNAS };

static size_t pairs_of(const ofl_rx_frame *self)
{
    return self->antennas * self->transmitters;
}

static ofl_complex *spare_grid(const ofl_rx_frame *self)
{
    return (ofl_complex *)self->fitted.data + pairs_of(self) * self->profile->fft_len;
}

void ofl_rx_frame_propagate(const ofl_rx_frame *frame, size_t antenna, const ofl_complex *sent,
                            ofl_complex *grid)
{
    const size_t fft_len = frame->profile->fft_len;
    const ofl_complex *paths = frame->matrices + antenna * frame->transmitters;
    for (size_t bin = 0; bin < fft_len; bin++, paths += pairs_of(frame)) {
        grid[bin] = 0;
        for (size_t from = 0; from < frame->transmitters; from++) {
            grid[bin] += paths[from] * sent[from * fft_len + bin];
        }
    }
}

/* The tracker had only the pilots to go by. */
static void correct_phases(ofl_rx_frame *self, const ofl_complex *sent, size_t symbols)
{
    const size_t fft_len = self->profile->fft_len;
    ofl_complex *expected = spare_grid(self);
    for (size_t symbol = self->known; symbol < symbols; symbol++) {
        ofl_complex sum = 0;
        for (size_t to = 0; to < self->antennas; to++) {
            ofl_rx_frame_propagate(self, to, sent + symbol * self->transmitters * fft_len,
                                   expected);
            sum +=
                ofl_correlate(expected, self->given[to].grids + symbol * fft_len, fft_len).product /
                self->estimators[to]->noise[0];
        }
        for (size_t to = 0; to < self->antennas; to++) {
            ofl_rotate(-cargf(sum), 0, fft_len,
                       (ofl_complex *)self->grids[to].data + symbol * fft_len);
        }
    }
}

static double complex correlate(const ofl_complex *one, size_t stride, const ofl_complex *other,
                                size_t other_stride, size_t symbols)
{
    double complex sum = 0;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        sum += one[symbol * stride] * conjf(other[symbol * other_stride]);
    }
    return sum;
}

/* Also sets each transmit antenna's `energies`: that which one antenna alone would have needed. */
static void fit_carrier(ofl_rx_frame *self, const ofl_complex *sent, size_t symbols, size_t bin)
{
    const size_t fft_len = self->profile->fft_len;
    const size_t count = self->transmitters;
    const size_t width = count * fft_len;
    double complex gram[MAX_ANTENNAS][MAX_ANTENNAS];
    double complex row[MAX_ANTENNAS];
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j <= i; j++) {
            gram[i][j] = correlate(sent + j * fft_len + bin, width, sent + i * fft_len + bin, width,
                                   symbols);
        }
    }
    const bool is_trained = self->estimators[0]->in_use[bin] > 0 &&
                            ofl_cholesky_factor(gram[0], MAX_ANTENNAS, count) == count;
    for (size_t from = 0; from < count; from++) {
        ((float *)self->energies.data)[from * fft_len + bin] =
            is_trained ? (float)(1 / ofl_cholesky_inverse_diagonal(gram[0], MAX_ANTENNAS, count,
                                                                   from, row))
                       : 0;
    }
    ofl_complex *paths = (ofl_complex *)self->fitted.data + bin * pairs_of(self);
    for (size_t to = 0; to < self->antennas; to++) {
        for (size_t from = 0; from < count; from++) {
            row[from] = is_trained ? correlate(self->given[to].grids + bin, fft_len,
                                               sent + from * fft_len + bin, width, symbols)
                                   : 0;
        }
        ofl_cholesky_solve(gram[0], MAX_ANTENNAS, is_trained ? count : 0, row);
        for (size_t from = 0; from < count; from++) {
            *paths++ = (ofl_complex)row[from];
        }
    }
}

static void take_rms_gain(ofl_rx_frame *self, size_t antenna)
{
    const ofl_complex *paths = self->matrices + antenna * self->transmitters;
    for (size_t bin = 0; bin < self->profile->fft_len; bin++, paths += pairs_of(self)) {
        self->estimators[antenna]->channel[bin] =
            sqrtf(ofl_total_energy(paths, self->transmitters));
    }
}

static void measure_noise(ofl_rx_frame *self, size_t antenna, const ofl_complex *sent,
                          size_t symbols)
{
    const size_t fft_len = self->profile->fft_len;
    const size_t samples = symbols - self->transmitters;
    float *errors = memset((float *)self->energies.data + self->transmitters * fft_len, 0,
                           fft_len * sizeof *errors);
    ofl_complex *expected = spare_grid(self);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const ofl_complex *grid = self->given[antenna].grids + symbol * fft_len;
        ofl_rx_frame_propagate(self, antenna, sent + symbol * self->transmitters * fft_len,
                               expected);
        for (size_t bin = 0; bin < fft_len; bin++) {
            errors[bin] += ofl_energy(grid[bin] - expected[bin]) / (float)samples;
        }
    }
    take_rms_gain(self, antenna);
    ofl_estimator_adopt_noise(self->estimators[antenna], errors, samples);
}

/* Returns the variance that the errors of an antenna's estimates add to its noise. */
static float filter_pairs(ofl_rx_frame *self, size_t antenna, size_t symbols)
{
    const size_t fft_len = self->profile->fft_len;
    ofl_estimator *estimator = self->estimators[antenna];
    float error = 0;
    for (size_t from = 0; from < self->transmitters; from++) {
        ofl_complex *paths = (ofl_complex *)self->fitted.data + antenna * self->transmitters + from;
        for (size_t bin = 0; bin < fft_len; bin++) {
            estimator->channel[bin] = paths[bin * pairs_of(self)];
        }
        error += ofl_estimator_filter(estimator,
                                      (const float *)self->energies.data + from * fft_len, symbols);
        for (size_t bin = 0; bin < fft_len; bin++) {
            paths[bin * pairs_of(self)] = estimator->channel[bin];
        }
    }
    return error;
}

void ofl_rx_frame_estimate_matrices(ofl_rx_frame *frame, const ofl_complex *sent, size_t symbols)
{
    const size_t fft_len = frame->profile->fft_len;
    if (frame->are_matrices_given) {
        memcpy(frame->estimates, frame->given, sizeof frame->given);
        return;
    }
    const bool has_decisions = frame->preamble && symbols > frame->section.training;
    if (has_decisions) {
        correct_phases(frame, sent, symbols);
    }
    frame->matrices = frame->fitted.data;
    for (size_t bin = 0; bin < fft_len; bin++) {
        fit_carrier(frame, sent, symbols, bin);
    }
    for (size_t to = 0; to < frame->antennas; to++) {
        ofl_estimator *estimator = frame->estimators[to];
        if (has_decisions) {
            measure_noise(frame, to, sent, symbols);
        } else {
            memcpy(estimator->noise,
                   frame->preamble ? ofl_inherited_noise(frame, to, sent != frame->sent.data)
                                   : frame->given[to].noise,
                   fft_len * sizeof *estimator->noise);
        }
        const float error = filter_pairs(frame, to, symbols);
        for (size_t bin = 0; bin < fft_len; bin++) {
            estimator->noise[bin] += error;
        }
        take_rms_gain(frame, to);
        frame->estimates[to] = ofl_estimated_reception(estimator, frame->given[to].grids, 0);
    }
}
