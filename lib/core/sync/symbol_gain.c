/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The symbol's energy gives a first guess, which is some per cent off because the data's energy
 * varies too. Decisions then refine it. They do so only from nearby, so dense constellations are
 * tried from several starts, and the best fit wins. */
#include "sync/symbol_gain.h"

#include "base/maths.h"
#include "waveform/constellation.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

enum { MOST_STARTS_EACH_WAY = 8 }; /* a bound on the work */

typedef struct {
    const ofl_profile *profile;
    const ofl_plan *plan;
    const ofl_complex *pilots, *equalised;
    const float *precision;
} scaled_symbol;

/* A carrier counts by how little of it is noise, but none is trusted beyond this variance. */
static float weight_of(const scaled_symbol *symbol, size_t bin, float least_variance)
{
    return symbol->precision[bin] / (1 + least_variance * symbol->precision[bin]);
}

static float gain_from_energy(const scaled_symbol *symbol)
{
    const ofl_profile *profile = symbol->profile;
    float found = 0;
    float expected = 0;
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        const size_t bin = profile->data_bins[i];
        const float weight = weight_of(symbol, bin, 1);
        const bool is_loaded = symbol->plan && i < profile->data_count;
        const float power = !is_loaded ? 1 : symbol->plan->bits[i] > 0 ? symbol->plan->power[i] : 0;
        found += weight * (weight * ofl_energy(symbol->equalised[bin]) - (1 - weight));
        expected += weight * weight * power;
    }
    const float gain = sqrtf(found / expected);
    return isnan(gain) ? 1 : ofl_clamp(gain, 1e-2F, 1e3F); /* -40 to 60 dB, whatever the input */
}

/* The index counts data carriers, and then pilots. */
static ofl_complex nearest_point(const scaled_symbol *symbol, size_t index, float gain)
{
    const size_t bin = symbol->profile->data_bins[index];
    if (index >= symbol->profile->data_count) {
        return symbol->pilots[bin];
    }
    return ofl_qam_decide_at(ofl_qam_of(symbol->plan->bits[index]), symbol->plan->power[index],
                             symbol->equalised[bin] * (1 / gain));
}

/* Decides under `gain`, moves that to fit the decisions, and returns the energy that they explain.
 */
static double refine(const scaled_symbol *symbol, float *gain)
{
    const ofl_profile *profile = symbol->profile;
    double energy = 1e-30;
    double correlation = 0;
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        const size_t bin = profile->data_bins[i];
        const double weight = weight_of(symbol, bin, 0.01F); /* clipping leaves about -20 dB */
        const ofl_complex point = nearest_point(symbol, i, *gain);
        energy += weight * ofl_energy(point);
        correlation += weight * crealf(symbol->equalised[bin] * conjf(point));
    }
    *gain = ofl_clamp((float)(correlation / energy), *gain / 2, *gain * 2);
    return correlation * correlation / energy;
}

float ofl_symbol_gain(const ofl_profile *profile, const ofl_plan *plan, const ofl_complex *pilots,
                      const ofl_complex *equalised, const float *precision)
{
    const scaled_symbol symbol = {profile, plan, pilots, equalised, precision};
    const float guess = gain_from_energy(&symbol);
    if (!plan) {
        return guess;
    }
    float step = 1; /* small enough to keep the outermost points on their side of a boundary */
    for (size_t carrier = 0; carrier < plan->carriers; carrier++) {
        const size_t bits = plan->bits[carrier];
        step = bits > 0 ? fminf(step, ofl_qam_of(bits)->unit / 2) : step;
    }
    const float reach = 1.1F / sqrtf((float)plan->carriers); /* 3.5 deviations of the guess */
    const int starts = (int)ofl_clamp(reach / step + 0.5F, 0, MOST_STARTS_EACH_WAY);
    float best = guess;
    double most_explained = 0;
    for (int start = -starts; start <= starts; start++) {
        float gain = guess * expf(step * (float)start);
        refine(&symbol, &gain);
        const double explained = refine(&symbol, &gain);
        if (explained > most_explained) {
            most_explained = explained;
            best = gain;
        }
    }
    return best;
}
