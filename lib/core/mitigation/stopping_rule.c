/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Two figures decide: how many wrong decisions the carriers expect, and the chi-square, which tells
 * whether to believe them. On 48 carriers, chance moves the chi-square by 0.14. */
#include "mitigation/stopping_rule.h"

#include <math.h>

typedef struct {
    float expected_errors, chi_square;
} limits;

/* Below these before the first iteration, a symbol needs none: it has an error in 10,000 symbols,
 * and a chi-square within 3.5 deviations of 1. */
static const limits clean = {1e-4F, 1.5F};

/* Below these at the end, any code will correct what is left. */
static const limits reliable = {0.3F, 2};

/* The errors below which it has converged. At 0.1 it loses up to 0.08 dB, and at 0.5 over 1 dB. */
static const float converged_errors = 0.05F;

/* Ten deviations. The iteration is then sure of a wrong answer, or its model is wrong. */
static const float diverged_chi_square = 2.5F;

/* Noise leaves errors that no iteration removes. It has stalled if they move by less than 4%, and
 * under a quarter of the variance is distortion that could still go. Both trade time for errors:
 * never to stall gains up to 0.13 dB in fading, and 0.5 dB if that is oversampled. */
static const float least_progress = 0.04F, least_distortion_share = 0.25F;

static bool is_within(ofl_carrier_fit fit, limits limit)
{
    return fit.expected_errors < limit.expected_errors && fit.chi_square < limit.chi_square;
}

static bool has_stalled(ofl_carrier_fit fit, ofl_carrier_fit last_fit)
{
    const float progress = fabsf(fit.expected_errors - last_fit.expected_errors);
    return progress < least_progress * fit.expected_errors &&
           fit.distortion_share < least_distortion_share;
}

bool ofl_should_stop(ofl_symbol *symbol, size_t iterations, ofl_carrier_fit fit,
                     ofl_carrier_fit last_fit)
{
    symbol->is_reliable = is_within(fit, reliable);
    if (iterations == 0) {
        symbol->outcome = OFL_SYMBOL_UNTOUCHED;
        return is_within(fit, clean) && !symbol->decoded;
    }
    if (!(fit.chi_square < diverged_chi_square)) {
        symbol->outcome = OFL_SYMBOL_DIVERGED;
        return true;
    }
    symbol->outcome = OFL_SYMBOL_CORRECTED_WITH_VARIANCES;
    return fit.expected_errors < converged_errors || has_stalled(fit, last_fit) ||
           iterations == symbol->config.iterations;
}
