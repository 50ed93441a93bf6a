/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link/error_budget.h"

#include "base/error.h"

#include <stdio.h>

enum { AVERAGED_FRAMES = 16 }; /* steadies a share four times, and still follows a change */

static const double most_share = 4; /* so that no one frame decides */

ofl_status ofl_error_budget_add(ofl_error_budget *budget, ofl_rx_frame *frame)
{
    double shares[OFL_ERROR_KINDS] = {0};
    OFL_TRY(ofl_split_error(frame, shares));
    budget->frames = fmin(budget->frames + 1, AVERAGED_FRAMES);
    budget->carriers = (double)frame->estimators[0]->used;
    for (size_t kind = 0; kind < OFL_ERROR_KINDS; kind++) {
        const double share =
            isnan(shares[kind]) ? 0 : fmax(fmin(shares[kind], most_share), -most_share);
        budget->shares[kind] += (share - budget->shares[kind]) / budget->frames;
    }
    budget->phase_step += (frame->phase_steps.step - budget->phase_step) / budget->frames;
    return OFL_OK;
}

#define SAY(...) (void)snprintf(text, size, __VA_ARGS__)

/* The traits that other causes mimic come last. Each limit is where its cause makes about half of
 * the error. */
bool ofl_error_budget_explain(const ofl_error_budget *budget, const char *for_echoes, char *text,
                              size_t size)
{
    const double *shares = budget->shares;
    /* Two standard deviations of a ratio of noise powers. */
    const double chance = 2 / sqrt(budget->frames * budget->carriers + 1e-9);
    if (shares[OFL_ERROR_NARROWBAND] > 0.5) {
        SAY("interference: another signal covers some of the carriers; change the frequency, or "
            "let the closed loop empty them");
    } else if (shares[OFL_ERROR_MOVEMENT] > 1 + chance) {
        SAY("movement: the channel or the gain changes faster than the receiver can follow; hold "
            "both ends still, turn off automatic gain, or use fewer bits or a shorter FFT");
    } else if (shares[OFL_ERROR_PHASE] > 0.4) {
        SAY("phase noise: the oscillators wander by %.1f degrees per symbol, and more gain will "
            "not help; use fewer bits, a higher sample rate, a shorter FFT or a better reference",
            sqrt(budget->phase_step) * 180 / OFL_PI);
    } else if (shares[OFL_ERROR_DISTORTION] > 0.25) {
        SAY("overdriven transmitter: the signal's peaks arrive compressed; lower the transmitter's "
            "gain or volume, or choose a clipping receiver");
    } else if (shares[OFL_ERROR_BURSTS] > 0.5) {
        SAY("interference: bursts of another signal hit the frames; change the frequency, or send "
            "shorter frames");
    } else if (shares[OFL_ERROR_ECHOES] > 0.25 + chance) {
        SAY("long echoes: they outlast the cyclic prefix, and more gain will not help; %s",
            for_echoes);
    } else {
        return false;
    }
    return true;
}
