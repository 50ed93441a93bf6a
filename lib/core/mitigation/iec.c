/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Iterative estimation and cancellation: sends its decisions through the amplifier's model, and
 * subtracts the distortion that results.
 *
 * "quasi-ml" is the form in Mohammadnia-Avval, chapter 4, and in Liu and others, eq. 29 to 31: all
 * that the amplifier changes is distortion. "iec" first takes out the amplifier's mean gain, which
 * leaves less for wrong decisions to spoil. */
#include "base/simd.h"
#include "mitigation/transmitter_model.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

#include <string.h>

/* Always from the symbol as received. The thesis subtracts from the last iteration's result, which
 * removes the same distortion again and again. */
OFL_INLINE void subtract_distortion(const ofl_symbol *symbol, ofl_complex *restrict estimate)
{
    const ofl_complex gain = symbol->bussgang.gain;
    const ofl_complex inverse_gain = ofl_invert_gain(gain);
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        const ofl_complex distortion = symbol->spectrum[bin] - gain * symbol->decided[bin];
        estimate[bin] = (symbol->observed[bin] - distortion) * inverse_gain;
    }
}
OFL_AT_EACH_LEVEL(subtract_distortion, (const ofl_symbol *symbol, ofl_complex *estimate),
                  (symbol, estimate));

static void cancel(void *state, ofl_symbol *symbol)
{
    (void)state;
    bool has_settled = false;
    for (size_t iteration = 0; iteration < symbol->config.iterations; iteration++) {
        if (iteration == 0 && symbol->decoded_variance) {
            memcpy(symbol->decided, symbol->decoded,
                   symbol->profile->fft_len * sizeof *symbol->decided);
        } else if (!ofl_symbol_decide(symbol) && iteration > 0) {
            has_settled = true;
            break;
        }
        ofl_symbol_amplify_decisions(symbol);
        subtract_distortion_at[ofl_simd_latest()](symbol, symbol->estimate);
    }
    symbol->noise_gain = ofl_energy(ofl_invert_gain(symbol->bussgang.gain));
    const float residual = has_settled ? ofl_symbol_variance_around_decisions(symbol)
                                       : ofl_symbol_residual_variance(symbol);
    symbol->residual =
        fminf(residual, (symbol->bussgang.distortion + symbol->model_error) * symbol->noise_gain);
}

const ofl_receiver_algorithm ofl_receiver_iec = {.correct = cancel,
                                                 .iterations = 3,
                                                 .is_stepwise = true,
                                                 .needs_plan = true,
                                                 .takes_streams = true};

const ofl_receiver_algorithm ofl_receiver_quasi_ml = {.correct = cancel,
                                                      .iterations = 3,
                                                      .is_stepwise = true,
                                                      .ignores_gain = true,
                                                      .is_unguarded = true,
                                                      .needs_plan = true,
                                                      .takes_streams = true};
