/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/transmitter_model.h"

#include "amplifier/amplifier.h"
#include "amplifier/bussgang.h"
#include "amplifier/hammerstein.h"
#include "amplifier/led.h"
#include "base/error.h"
#include "papr/symbol.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/waveform.h>

#include <string.h>

static void scale(float factor, size_t count, ofl_complex *samples)
{
    for (size_t i = 0; factor != 1 && i < count; i++) {
        samples[i] *= factor;
    }
}

void ofl_symbol_amplify_decisions(ofl_symbol *symbol)
{
    const ofl_profile *profile = symbol->profile;
    const size_t samples = profile->body_samples;
    const ofl_complex *sent = symbol->decided;
    if (symbol->clipper) { /* it cannot fail on decisions */
        sent = memcpy(symbol->spectrum, sent, profile->fft_len * sizeof *sent);
        (void)ofl_papr_reduce(symbol->clipper, NULL, symbol->spectrum, 1);
    }
    ofl_grid_to_body(symbol->modulator, sent, symbol->body);
    if (symbol->amplifier) {
        scale(symbol->drive, samples, symbol->body);
        ofl_amplify(symbol->amplifier, symbol->body, samples, symbol->body);
        scale(symbol->output_gain, samples, symbol->body);
    } else if (symbol->led) {
        for (size_t i = 0; i < samples; i++) {
            symbol->body[i] = (float)ofl_led_curve(symbol->led, crealf(symbol->body[i]));
        }
    } else {
        ofl_curve_apply(symbol->curve, symbol->body, samples);
    }
    ofl_body_to_grid(symbol->modulator, symbol->body, symbol->spectrum);
    if (symbol->amplifier && ofl_amplifier_has_memory(symbol->amplifier)) {
        ofl_undo_channel(profile, symbol->ripple, symbol->spectrum, symbol->spectrum);
    }
}

void ofl_symbol_find_unmodelled(ofl_symbol *symbol)
{
    ofl_complex *by_curve = symbol->other_body;
    ofl_symbol_amplify_decisions(symbol);
    ofl_grid_to_body(symbol->modulator, symbol->decided, symbol->body);
    ofl_curve_apply(symbol->curve, symbol->body, symbol->profile->body_samples);
    ofl_body_to_grid(symbol->modulator, symbol->body, by_curve);
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        symbol->spectrum[bin] -= by_curve[bin];
    }
}

/* ---- Measuring it ---- */

typedef struct {
    ofl_symbol *symbol;
    void (*step)(ofl_symbol *symbol);
} probed_step;

static void run_step(void *context, const ofl_complex *input, ofl_complex *output)
{
    const probed_step *probed = context;
    const size_t bytes = probed->symbol->profile->fft_len * sizeof *input;
    memcpy(probed->symbol->decided, input, bytes);
    probed->step(probed->symbol);
    memcpy(output, probed->symbol->spectrum, bytes);
}

static ofl_status measure(ofl_symbol *symbol, void (*step)(ofl_symbol *symbol),
                          ofl_bussgang *result)
{
    return ofl_bussgang_probe(symbol->profile, run_step, &(probed_step){symbol, step}, result);
}

static ofl_status tabulate(ofl_symbol *symbol, float clipping_power)
{
    ofl_amplifier *memoryless = NULL;
    ofl_amplifier_ripple(symbol->amplifier, symbol->profile, symbol->ripple);
    OFL_TRY(ofl_amplifier_create_memoryless(symbol->amplifier, symbol->profile, symbol->ripple,
                                            &memoryless));
    ofl_curve_tabulate(memoryless, sqrtf(clipping_power), symbol->curve);
    ofl_amplifier_destroy(memoryless);
    return OFL_OK;
}

ofl_status ofl_model_transmitter(ofl_symbol *symbol, const ofl_papr_config *papr)
{
    const ofl_papr_row *reducer = NULL;
    OFL_TRY(ofl_papr_row_find(papr && papr->algorithm ? papr->algorithm : "none", &reducer));
    float clipping_power = INFINITY;
    if (ofl_papr_clips(reducer)) {
        OFL_TRY(ofl_papr_reducer_create(symbol->profile, papr, &symbol->clipper));
        clipping_power = (float)ofl_from_db(papr->clip_db);
    }
    OFL_TRY(reducer->extends ? ofl_papr_reducer_create(symbol->profile, papr, &symbol->extender)
                             : OFL_OK);
    OFL_TRY(tabulate(symbol, clipping_power));
    symbol->sample_distortion = ofl_curve_bussgang(symbol->curve).distortion;
    symbol->saturation_power = fminf(symbol->amplifier->saturation_power, clipping_power);
    symbol->unclipped_gain = ofl_curve_gain_below(symbol->curve, symbol->saturation_power);
    if (!symbol->clipper && !ofl_amplifier_has_memory(symbol->amplifier)) {
        return ofl_bussgang_measure(symbol->profile, symbol->amplifier, &symbol->bussgang);
    }
    ofl_bussgang unmodelled;
    OFL_TRY(measure(symbol, ofl_symbol_find_unmodelled, &unmodelled));
    symbol->unmodelled_power = ofl_energy(unmodelled.gain) + unmodelled.distortion;
    return measure(symbol, ofl_symbol_amplify_decisions, &symbol->bussgang);
}
