/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/trials.h"

#include "analysis/events.h"
#include "analysis/union_bound.h"
#include "base/error.h"
#include "waveform/constellation.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

/* Symbols of a class: enough for a mean to about 20%, and no more than give one to 5%. */
enum { LEAST_IN_CLASS = 30, MOST_ANALYSED = 400 };

/* Distortion counts on a carrier by how far it moves the soft bits. */
static void rank_by_distortion(const ofl_trials *trials, ofl_ranked *ranking, double *importance)
{
    const ofl_profile *profile = trials->profile;
    const ofl_plan *plan = trials->plan;
    const size_t symbols = trials->corrected.symbols;
    for (size_t i = 0; i < plan->carriers; i++) {
        double variance = 0;
        for (size_t symbol = 0; symbol < symbols; symbol++) {
            variance += trials->weights[symbol] *
                        trials->corrected.noise[symbol * profile->fft_len + profile->data_bins[i]];
        }
        const double distance = ofl_qam_squared_distance(ofl_qam_of(plan->bits[i]));
        importance[i] = plan->bits[i] > 0 ? distance * plan->power[i] / (variance * variance) : 0;
    }
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        ranking[symbol] = (ofl_ranked){0, symbol};
        for (size_t i = 0; i < plan->carriers; i++) {
            const size_t place = symbol * profile->fft_len + profile->data_bins[i];
            const ofl_complex error = trials->corrected.grids[place] - trials->sent[place];
            ranking[symbol].value += importance[i] * ofl_energy(error - trials->noise[place]);
        }
    }
    ofl_rank(ranking, symbols);
}

/* The milder half, by weight, of the symbols that are left. */
static ofl_symbol_class next_class(const double *weights, const ofl_ranked *left, size_t count)
{
    double weight_left = 0;
    for (size_t i = 0; i < count; i++) {
        weight_left += weights[left[i].index];
    }
    ofl_symbol_class result = {.members = left};
    while (result.count < count &&
           (result.share < weight_left / 2 || result.count < LEAST_IN_CLASS ||
            count - result.count < LEAST_IN_CLASS)) {
        result.share += weights[left[result.count++].index];
    }
    return result;
}

/* Evenly spaced members. The mild classes are large, and a part of each tells as much. */
static ofl_symbol_class thin_out(const double *weights, ofl_symbol_class symbols, ofl_ranked *kept)
{
    ofl_symbol_class result = {kept, ofl_min_size(symbols.count, MOST_ANALYSED), 0};
    for (size_t i = 0; i < result.count; i++) {
        kept[i] = symbols.members[(2 * i + 1) * symbols.count / (2 * result.count)];
        result.share += weights[kept[i].index];
    }
    return result;
}

static ofl_status analyse_class(const ofl_trials *trials, ofl_symbol_class symbols,
                                ofl_events *events, double *snr, ofl_symbol_errors *errors)
{
    ofl_prediction bound;
    ofl_ranked kept[MOST_ANALYSED];
    OFL_TRY(ofl_equivalent_snr(trials, thin_out(trials->weights, symbols, kept), snr));
    OFL_TRY(ofl_events_predict_frequent(events, trials->plan, snr, &bound));
    bound = ofl_at_most_half(bound);
    *errors = (ofl_symbol_errors){bound.ber,
                                  -expm1(ofl_plan_rate(trials->plan) * log1p(-bound.event_rate))};
    return OFL_OK;
}

/* A count of six failures is about as sure as the analysis: to a factor of 1.5. Two by chance must
 * not outweigh an analysis that expects none. */
static double weight_of_count(double expected, size_t counted)
{
    const double failures = fmax(expected, (double)counted - 2);
    return failures * failures / (failures * failures + 6 * 6);
}

/* Mends the analysis by what the decoder finds. `usual` is NULL for the first class itself. */
static ofl_status decode_class(const ofl_trials *trials, ofl_symbol_class symbols,
                               ofl_symbol_class first, const ofl_symbol_errors *usual,
                               ofl_symbol_errors *errors)
{
    const double expected = errors->failures * (double)symbols.count;
    if (expected < 0.05) { /* no count would be trusted */
        return OFL_OK;
    }
    ofl_symbol_errors found;
    size_t counted = 0;
    OFL_TRY(ofl_decode_class(trials, symbols, first, &found, &counted));
    found.ber = usual ? fmax(found.ber - usual->ber, 0) : found.ber / 2;
    const double weight = weight_of_count(expected, counted);
    errors->ber += weight * (found.ber - errors->ber);
    errors->failures += weight * (found.failures - errors->failures);
    return OFL_OK;
}

static ofl_status sum_over_classes(const ofl_trials *trials, const ofl_ranked *ranking,
                                   ofl_events *events, double *snr, ofl_symbol_errors *total)
{
    const size_t count = trials->corrected.symbols;
    const ofl_symbol_class first = next_class(trials->weights, ranking, count);
    ofl_symbol_errors usual = {0};
    for (size_t done = 0; done < count;) {
        const ofl_symbol_class symbols = next_class(trials->weights, ranking + done, count - done);
        ofl_symbol_errors errors;
        OFL_TRY(analyse_class(trials, symbols, events, snr, &errors));
        OFL_TRY(decode_class(trials, symbols, first, done > 0 ? &usual : NULL, &errors));
        usual = done > 0 ? usual : errors;
        total->ber += symbols.share * errors.ber;
        total->failures += symbols.share * errors.failures;
        done += symbols.count;
    }
    return OFL_OK;
}

ofl_status ofl_predict_from_trials(const ofl_trials *trials, ofl_prediction *prediction)
{
    ofl_ranked *ranking = ofl_allocate(trials->corrected.symbols, sizeof *ranking);
    double *per_carrier = ofl_allocate(trials->plan->carriers, sizeof *per_carrier);
    ofl_events events = {0};
    ofl_symbol_errors total = {0};
    ofl_status status = ranking && per_carrier ? OFL_OK : OFL_FAIL_MEMORY();
    if (status == OFL_OK) {
        rank_by_distortion(trials, ranking, per_carrier);
        status = sum_over_classes(trials, ranking, &events, per_carrier, &total);
    }
    ofl_events_release(&events);
    ofl_free(ranking);
    ofl_free(per_carrier);

    /* Events cluster in symbols. This is the rate of independent ones that spoil as many. */
    const double events_per_bit =
        -expm1(log1p(-fmin(total.failures, 1)) / ofl_plan_rate(trials->plan));
    *prediction = ofl_at_most_half((ofl_prediction){total.ber, events_per_bit});
    return status;
}
