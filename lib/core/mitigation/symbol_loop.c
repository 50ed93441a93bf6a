/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What every receiver does around its algorithm, symbol by symbol: equalise, correct, guard, and
 * restore the channel. */
#include "base/guards.h"
#include "dsp/vectorising.h"
#include "mitigation/drive.h"
#include "mitigation/receiver.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

#include <string.h>

OFL_INLINE void divide_out_gain(const ofl_symbol *symbol, ofl_complex *restrict estimate)
{
    const ofl_complex inverse_gain = ofl_invert_gain(symbol->bussgang.gain);
    for (size_t bin = 0, bins = symbol->profile->fft_len; bin < bins; bin++) {
        estimate[bin] = symbol->observed[bin] * inverse_gain;
    }
}
OFL_AT_EACH_LEVEL(divide_out_gain, (const ofl_symbol *symbol, ofl_complex *estimate),
                  (symbol, estimate));

static void undo_mean_gain(ofl_symbol *symbol)
{
    divide_out_gain_at[ofl_simd_latest()](symbol, symbol->estimate);
}

static void count_as_noise(void *state, ofl_symbol *symbol)
{
    (void)state;
    undo_mean_gain(symbol);
    symbol->noise_gain = ofl_energy(ofl_invert_gain(symbol->bussgang.gain));
    symbol->residual = (symbol->bussgang.distortion + symbol->model_error) * symbol->noise_gain;
}

const ofl_receiver_algorithm ofl_receiver_none = {
    .correct = count_as_noise, .iterations = 1, .is_unguarded = true};

/* The amplifier's ripple counts as channel. */
void ofl_receiver_set_channel(ofl_receiver *self, const ofl_complex *channel)
{
    for (size_t bin = 0; bin < self->symbol.profile->fft_len; bin++) {
        const ofl_complex gain = channel[bin] * self->symbol.ripple[bin];
        self->inverse_channel[bin] = ofl_invert_gain(gain);
        self->channel_energy[bin] = ofl_energy(gain);
    }
}

/* A value that is not a number, or whose square times a precision would overflow, is treated as a
 * dead carrier, so that it spoils no other. */
OFL_INLINE void divide_out_channel(const ofl_receiver *self, const float *noise,
                                   const ofl_complex *grid, float *restrict observed,
                                   float *restrict precisions)
{
    for (size_t bin = 0, bins = self->symbol.profile->fft_len; bin < bins; bin++) {
        const ofl_complex inverse = self->inverse_channel[bin];
        const ofl_complex value = grid[bin] * inverse;
        const float precision = ofl_precision(self->channel_energy[bin], noise[bin]);
        const bool alive =
            (ofl_energy(inverse) > 0) & (precision > 0) & (ofl_energy(value) < OFL_MOST_ENERGY);
        observed[2 * bin] = ofl_keep_if(alive, crealf(value));
        observed[2 * bin + 1] = ofl_keep_if(alive, cimagf(value));
        precisions[bin] = ofl_keep_if(alive, precision);
    }
}
OFL_AT_EACH_LEVEL(divide_out_channel,
                  (const ofl_receiver *self, const float *noise, const ofl_complex *grid,
                   float *observed, float *precisions),
                  (self, noise, grid, observed, precisions));

void ofl_receiver_equalise(ofl_receiver *self, const float *noise, const ofl_complex *grid)
{
    divide_out_channel_at[ofl_simd_latest()](self, noise, grid, (float *)self->symbol.observed,
                                             self->symbol.precision);
}

static void set_initial_estimate(ofl_receiver *self, const ofl_receiver_job *job, size_t first)
{
    ofl_symbol *symbol = &self->symbol;
    const size_t fft_len = symbol->profile->fft_len;
    undo_mean_gain(symbol);
    for (size_t bin = 0; job->head_start && bin < fft_len; bin++) {
        if (symbol->precision[bin] > 0) {
            symbol->estimate[bin] =
                job->head_start[first + bin] * self->inverse_channel[bin] * symbol->ripple[bin];
        }
    }
    symbol->decoded = job->decoded ? job->decoded + first : NULL;
    symbol->decoded_variance = job->decoded_variance ? job->decoded_variance + first : NULL;
    if (symbol->decoded) {
        memcpy(symbol->estimate, symbol->decoded, fft_len * sizeof *symbol->estimate);
    }
    memcpy(symbol->decided, symbol->slicer.pilots, fft_len * sizeof *symbol->decided);
}

static void correct(ofl_receiver *self, const float *noise, const ofl_complex *grid)
{
    ofl_symbol *symbol = &self->symbol;
    const ofl_complex inverse_slope = ofl_invert_gain(symbol->unclipped_gain);
    const bool rescales = self->algorithm->wants_unit_slope && inverse_slope != 1;
    for (size_t bin = 0; rescales && bin < symbol->profile->fft_len; bin++) {
        symbol->observed[bin] *= inverse_slope;
        symbol->precision[bin] *= ofl_energy(symbol->unclipped_gain);
    }
    symbol->outcome = OFL_SYMBOL_CORRECTED;
    symbol->is_reliable = false;
    self->algorithm->correct(self->state, symbol);
    if (rescales) {
        symbol->noise_gain *= ofl_energy(inverse_slope);
        ofl_receiver_equalise(self, noise, grid);
    }
}

static bool is_left_alone(const ofl_symbol *symbol)
{
    return symbol->outcome == OFL_SYMBOL_UNTOUCHED || symbol->outcome == OFL_SYMBOL_DIVERGED;
}

/* Rejects a symbol that has become worse, and adds the others to the frame's sums. */
static void guard(ofl_receiver *self, ofl_added_error *frame)
{
    ofl_symbol *symbol = &self->symbol;
    if (self->algorithm->is_unguarded || !symbol->plan || is_left_alone(symbol)) {
        return;
    }
    const ofl_added_error added = ofl_measure_added_error(&self->guard, symbol);
    if (ofl_error_has_grown(added)) {
        symbol->outcome = OFL_SYMBOL_DIVERGED;
        symbol->is_reliable = false;
    } else {
        frame->sum += added.sum;
        frame->squares += added.squares;
    }
    if (ofl_error_is_saturated(&self->guard, symbol)) {
        const float distortion = symbol->bussgang.distortion + symbol->model_error;
        symbol->residual = fmaxf(symbol->residual, distortion * symbol->noise_gain);
    }
}

static void count(ofl_receiver *self)
{
    self->unreliable_symbols += !self->symbol.is_reliable;
    self->report.symbols++;
    self->report.untouched += self->symbol.outcome == OFL_SYMBOL_UNTOUCHED;
    self->report.diverged += self->symbol.outcome == OFL_SYMBOL_DIVERGED;
}

OFL_INLINE void restore(const ofl_symbol *symbol, const ofl_complex *channel, const float *noise,
                        float *restrict grid, float *restrict new_noise)
{
    const size_t bins = symbol->profile->fft_len;
    if (symbol->outcome == OFL_SYMBOL_CORRECTED_WITH_VARIANCES) {
        for (size_t bin = 0; bin < bins; bin++) {
            new_noise[bin] = ofl_energy(channel[bin]) * symbol->variance[bin];
        }
    } else {
        for (size_t bin = 0; bin < bins; bin++) {
            new_noise[bin] = noise[bin] * symbol->noise_gain / ofl_energy(symbol->ripple[bin]) +
                             ofl_energy(channel[bin]) * symbol->residual;
        }
    }
    for (size_t bin = 0; bin < bins; bin++) {
        const ofl_complex value = channel[bin] * symbol->estimate[bin];
        const float variance = new_noise[bin];
        const bool alive = symbol->precision[bin] > 0;
        grid[2 * bin] = ofl_keep_if(alive, crealf(value));
        grid[2 * bin + 1] = ofl_keep_if(alive, cimagf(value));
        new_noise[bin] = alive ? variance : INFINITY;
    }
}
OFL_AT_EACH_LEVEL(restore,
                  (const ofl_symbol *symbol, const ofl_complex *channel, const float *noise,
                   float *grid, float *new_noise),
                  (symbol, channel, noise, grid, new_noise));

/* Returns whether the frame as a whole has become worse. With `skips_all`, no symbol is tried. */
static bool correct_symbols(ofl_receiver *self, const ofl_receiver_job *job, bool skips_all)
{
    ofl_symbol *symbol = &self->symbol;
    const ofl_reception *reception = job->reception;
    const size_t fft_len = symbol->profile->fft_len;
    ofl_added_error added = {0, 0};
    for (size_t index = 0; index < reception->symbols; index++) {
        const size_t first = index * fft_len;
        const float *noise = ofl_reception_noise(reception, fft_len, index);
        ofl_symbol_seek(symbol, job->first_symbol + index);
        ofl_receiver_equalise(self, noise, reception->grids + first);
        if (skips_all) {
            symbol->outcome = OFL_SYMBOL_DIVERGED;
            symbol->is_reliable = false;
        } else {
            set_initial_estimate(self, job, first);
            if (self->at_unit_drive && symbol->plan) {
                const float *output_gains = self->output_gains.data;
                ofl_follow_drive(symbol, self->at_unit_drive, output_gains[index]);
            }
            correct(self, noise, reception->grids + first);
            guard(self, &added);
        }
        count(self);
        if (is_left_alone(symbol)) {
            count_as_noise(NULL, symbol);
        }
        restore_at[ofl_simd_latest()](symbol, reception->channel, noise,
                                      (float *)(job->grids + first), job->noise + first);
    }
    return ofl_error_has_grown(added);
}

void ofl_receiver_correct(ofl_receiver *receiver, const ofl_receiver_job *job,
                          const ofl_complex *channel)
{
    const ofl_receiver_report before = receiver->report;
    ofl_receiver_set_channel(receiver, channel);
    if (correct_symbols(receiver, job, false)) {
        receiver->report = before;
        correct_symbols(receiver, job, true);
    }
}
