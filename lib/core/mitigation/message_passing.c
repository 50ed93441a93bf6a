/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The receiver "message-passing": expectation propagation, and the safeguards around it for a
 * symbol on which it diverges, and for a transmitter that is more than a curve. */
#include "base/error.h"
#include "dsp/kernels.h"
#include "mitigation/expectation_propagation.h"
#include "mitigation/transmitter_model.h"
#include "waveform/profile.h"

/* The messages are exact only for endless symbols, and on 64 carriers promise too much. So their
 * variance is inflated: a little at first, which gains up to 0.05 dB, and more after a divergence,
 * which lowers the error floor of 256-QAM tenfold. */
static const float usual_inflation = 1.15F, restart_inflation = 1.6F;

static ofl_status create(const ofl_symbol *symbol, void **state)
{
    ofl_ep *ep = NULL;
    OFL_TRY(ofl_ep_create(symbol, &ep));
    *state = ep;
    return OFL_OK;
}

static void destroy(void *state)
{
    ofl_ep_destroy(state);
}

static void load_plan(void *state, const ofl_symbol *symbol)
{
    ofl_ep_load_plan(state, symbol);
}

/* A symbol with a few very tall peaks can make the iteration sure of a wrong answer. It then starts
 * again with a larger variance; and if that is not enough, once more with the excess counted as
 * noise, since the curve or the channel may be wrong. */
static void run_with_restarts(ofl_ep *ep, ofl_symbol *symbol, float model_error)
{
    float excess = ofl_ep_run(ep, symbol, (ofl_model_margins){usual_inflation, model_error});
    if (symbol->outcome == OFL_SYMBOL_DIVERGED) {
        excess = ofl_ep_run(ep, symbol, (ofl_model_margins){restart_inflation, model_error});
    }
    if (symbol->outcome == OFL_SYMBOL_DIVERGED) {
        ofl_ep_run(ep, symbol, (ofl_model_margins){restart_inflation, model_error + excess});
    }
}

/* Whether it is a twentieth of a mean carrier's noise, or more: 0.2 dB. */
static bool unmodelled_distortion_matters(const ofl_symbol *symbol)
{
    const size_t carriers = symbol->profile->fft_len;
    return symbol->unmodelled_power > 0 &&
           20 * symbol->unmodelled_power * ofl_sum(symbol->precision, carriers) > (float)carriers;
}

/* The iteration knows a curve. What the transmitter does beyond that is noise at first, and then is
 * worked out from decisions and subtracted. */
static void correct(void *state, ofl_symbol *symbol)
{
    if (symbol->sample_distortion == 0) {
        symbol->outcome = OFL_SYMBOL_UNTOUCHED;
        return;
    }
    const bool cancels = unmodelled_distortion_matters(symbol);
    if (!cancels || !symbol->decoded) {
        run_with_restarts(state, symbol, symbol->model_error + symbol->unmodelled_power);
    }
    if (!cancels || symbol->outcome == OFL_SYMBOL_UNTOUCHED) {
        return;
    }
    ofl_complex *observed = symbol->observed;
    ofl_symbol_decide(symbol);
    ofl_symbol_find_unmodelled(symbol);
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        symbol->spectrum[bin] = observed[bin] - symbol->spectrum[bin];
    }
    symbol->observed = symbol->spectrum;
    run_with_restarts(state, symbol, symbol->model_error);
    symbol->observed = observed;
}

const ofl_receiver_algorithm ofl_receiver_message_passing = {.create = create,
                                                             .destroy = destroy,
                                                             .prepare = load_plan,
                                                             .correct = correct,
                                                             .iterations = 16,
                                                             .needs_plan = true};
