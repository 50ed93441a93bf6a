/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decision-aided reconstruction, as in Mohammadnia-Avval, chapter 4.
 *
 * Where its decisions say that a sample was clipped, it takes that sample from the decisions. It
 * needs only the saturation level, and so leaves a soft knee as it is.
 *
 * "plain-dar" is the thesis's form, in which the other samples pass unchanged. "dar" first takes
 * out their mean gain and phase shift. */
#include "amplifier/led.h"
#include "base/maths.h"
#include "mitigation/symbol.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

/* The decisions less what was observed, with a Wiener gain. A faded carrier is mostly noise, which
 * the transform would spread over all the others, so it counts only as far as it shows distortion.
 */
static void weigh_decision_error(ofl_symbol *symbol)
{
    const float most_distortion = 10 * OFL_TYPICAL_DISTORTION; /* twice any limiter's */
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        const float ratio = most_distortion * symbol->precision[bin];
        symbol->spectrum[bin] =
            (symbol->decided[bin] - symbol->observed[bin]) * (ratio / (1 + ratio));
    }
}

static bool is_clipped(const ofl_symbol *symbol, ofl_complex sample)
{
    const ofl_led *led = symbol->led;
    return led ? crealf(sample) < led->straight_from || crealf(sample) > led->straight_to
               : ofl_energy(sample) > symbol->saturation_power;
}

static void reconstruct(void *state, ofl_symbol *symbol)
{
    (void)state;
    for (size_t iteration = 0; iteration < symbol->config.iterations; iteration++) {
        if (!ofl_symbol_decide(symbol) && iteration > 0) {
            break;
        }
        weigh_decision_error(symbol);
        ofl_complex *repair = symbol->other_body;
        ofl_grid_to_body(symbol->modulator, symbol->decided, symbol->body);
        ofl_grid_to_body(symbol->modulator, symbol->spectrum, repair);
        for (size_t i = 0; i < symbol->profile->body_samples; i++) {
            if (!is_clipped(symbol, symbol->body[i])) {
                repair[i] = 0;
            }
        }
        ofl_body_to_grid(symbol->modulator, repair, symbol->spectrum);
        for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
            symbol->estimate[bin] = symbol->observed[bin] + symbol->spectrum[bin];
        }
    }
    symbol->noise_gain = 1;
    symbol->residual = isinf(symbol->saturation_power) ? 0 : ofl_symbol_residual_variance(symbol);
}

const ofl_receiver_algorithm ofl_receiver_dar = {.correct = reconstruct,
                                                 .iterations = 3,
                                                 .is_stepwise = true,
                                                 .wants_unit_slope = true,
                                                 .needs_plan = true};

const ofl_receiver_algorithm ofl_receiver_plain_dar = {.correct = reconstruct,
                                                       .iterations = 3,
                                                       .is_stepwise = true,
                                                       .is_unguarded = true,
                                                       .needs_plan = true};
