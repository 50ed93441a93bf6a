/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Active constellation extension and tone reservation by gradient projection: Petermann et al.,
 * eq. 22.
 *
 * Clipping shows where the carriers would like to go. Each keeps the part of that move which it is
 * allowed. Reserved tones and extended points take turns, each with its own step size. */
#include "base/maths.h"
#include "papr/symbol.h"
#include "waveform/modulator.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

/* The step at which the highest peak of body + step * move is lowest. That peak is convex in the
 * step, so the slope of the highest sample says on which side the best step lies. */
static float best_step(const ofl_complex *body, const ofl_complex *move, size_t count)
{
    enum { TRIALS = 10 }; /* a budget: the best step so far is always usable */
    float too_short = 0;
    float too_long = INFINITY;
    float step = 0;
    float best = 0;
    float lowest_peak = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        size_t highest = 0;
        float peak = 0;
        for (size_t i = 0; i < count; i++) {
            const float power = ofl_energy(body[i] + step * move[i]);
            if (power > peak) {
                peak = power;
                highest = i;
            }
        }
        if (peak < lowest_peak) {
            lowest_peak = peak;
            best = step;
        }
        const bool falls =
            crealf((body[highest] + step * move[highest]) * conjf(move[highest])) < 0;
        if (!falls && step == 0) {
            break;
        }
        too_short = falls ? step : too_short;
        too_long = falls ? too_long : step;
        /* It grows until it has passed the best, and then bisects. */
        step = isinf(too_long) ? 4 * step + 4 : (too_short + too_long) / 2;
    }
    return best;
}

/* Moves either the reserved tones or the others. Where two peaks balance, the best step is 0 and
 * the descent would stall; the least step gets it past. */
static void descend(ofl_papr_symbol *symbol, bool reserved)
{
    const float least_step = 3;
    const ofl_profile *profile = symbol->profile;
    if (!ofl_papr_clip(symbol)) {
        return;
    }
    ofl_complex *move = symbol->spectrum;
    for (size_t bin = 0, carrier = 0; bin < profile->fft_len; bin++) {
        const bool is_data = carrier < profile->data_count && profile->data_bins[carrier] == bin;
        const bool moves = is_data && (symbol->plan->bits[carrier] == 0) == reserved;
        move[bin] = moves ? ofl_project_on_region(&symbol->regions[carrier], move[bin]) : 0;
        carrier += is_data;
    }
    ofl_grid_to_body(symbol->modulator, move, symbol->other_body);
    const float step =
        fmaxf(least_step, best_step(symbol->body, symbol->other_body, profile->body_samples));
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        symbol->grid[bin] += step * move[bin];
    }
    for (size_t i = 0; i < profile->body_samples; i++) {
        symbol->body[i] += step * symbol->other_body[i];
    }
}

/* Returns the best symbol that it met, so the peak never rises. */
ofl_status ofl_papr_ace_tr(ofl_papr_symbol *symbol)
{
    const ofl_profile *profile = symbol->profile;
    const bool has_reserved = memchr(symbol->plan->bits, 0, symbol->plan->carriers) != NULL;
    const float level = (float)ofl_from_db(symbol->config.clip_db);
    ofl_complex *best = symbol->original;
    ofl_grid_to_body(symbol->modulator, symbol->grid, symbol->body);
    float lowest_peak = ofl_peak_power(symbol->body, profile->body_samples);
    for (size_t turn = 0; turn < symbol->config.iterations && lowest_peak > level; turn++) {
        if (has_reserved) {
            descend(symbol, true);
        }
        descend(symbol, false);
        const float peak = ofl_peak_power(symbol->body, profile->body_samples);
        if (peak < lowest_peak) {
            lowest_peak = peak;
            memcpy(best, symbol->grid, profile->fft_len * sizeof *best);
        }
    }
    memcpy(symbol->grid, best, profile->fft_len * sizeof *best);
    return OFL_OK;
}
