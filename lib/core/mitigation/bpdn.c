/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Compressed sensing exactly as in Mohammadnia-Avval, eq. 4.19: basis pursuit denoising on the
 * pilots and empty carriers, with no other knowledge. */
#include "base/error.h"
#include "base/maths.h"
#include "mitigation/basis_pursuit.h"
#include "mitigation/symbol.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <string.h>

static ofl_status create(const ofl_symbol *symbol, void **state)
{
    ofl_basis_pursuit *solver = NULL;
    OFL_TRY(ofl_basis_pursuit_create(symbol->profile, &solver));
    *state = solver;
    return OFL_OK;
}

static void destroy(void *state)
{
    ofl_basis_pursuit_destroy(state);
}

static void sense(void *state, ofl_symbol *symbol)
{
    const ofl_profile *profile = symbol->profile;
    float *weights = symbol->variance;
    memcpy(weights, symbol->precision, profile->fft_len * sizeof *weights);
    for (size_t carrier = 0; carrier < profile->data_count; carrier++) {
        weights[profile->data_bins[carrier]] = 0;
    }
    float known = 0;
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        symbol->spectrum[bin] = symbol->observed[bin] - symbol->slicer.pilots[bin];
        known += (float)(weights[bin] > 0);
    }

    /* The noise's mean energy and two of its standard deviations (eq. A.1, for complex noise). */
    const ofl_basis_problem problem = {symbol->spectrum, weights, known + 2 * sqrtf(known)};
    if (!ofl_basis_pursuit_solve(state, &problem, symbol->body)) {
        symbol->outcome = OFL_SYMBOL_DIVERGED;
        return;
    }
    ofl_body_to_grid(symbol->modulator, symbol->body, symbol->spectrum);
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        symbol->estimate[bin] = symbol->observed[bin] - symbol->spectrum[bin];
    }
    symbol->noise_gain = 1;
    symbol->residual = ofl_symbol_residual_variance(symbol);
}

const ofl_receiver_algorithm ofl_receiver_bpdn = {.create = create,
                                                  .destroy = destroy,
                                                  .correct = sense,
                                                  .iterations = 3,
                                                  .is_stepwise = true,
                                                  .is_blind = true,
                                                  .senses_on_pilots = true,
                                                  .is_unguarded = true};
