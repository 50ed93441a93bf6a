/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Polynomials by least squares, with their size chosen by cross-validation: each stretch of the
 * recording is predicted by a fit to the others. */
#include "amplifier/moments.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/linear_algebra.h"

#include <ofdmlab/internal/channel.h>

#include <string.h>

/* Ten samples a term is the usual rule against overfitting. The limit on them bounds the time. */
enum { FOLDS = 4, SAMPLES_PER_TERM = 10, USUAL_ORDER = 9, MOST_SAMPLES = 1 << 18 };

/* The past and future taps to try, in steps of about a half. */
static const size_t lags[] = {0, 1, 2, 3, 4, 6, 8, 12, 16, 24};
static const size_t leads[] = {0, 1, 2, 4, 8};

/* A model must gain this much for each coefficient, and for looking ahead at all, so that of fits
 * that differ by chance the smallest causal one wins. */
static const double term_penalty_db = 0.005;
static const double lead_penalty_db = 0.25;

typedef struct {
    const ofl_fit_task *task;
    ofl_polynomial_size largest;
    size_t samples;
    ofl_moments folds[FOLDS];
    size_t *places; /* of the present size's terms among the largest's */
    double complex *factor, *cross, *weights;
    ofl_polynomial_size best;
    double best_score;
} polynomial_fit;

static size_t terms_in(ofl_polynomial_size size)
{
    return size.order * size.taps;
}

/* Factors the normal equations of all folds but one; `left_out` FOLDS takes them all. Terms go by
 * rising order, so the factor also serves every lower order. The ridge, 100 dB down, settles what
 * an oversampled input leaves open. */
static bool factor_equations(polynomial_fit *fit, ofl_polynomial_size size, size_t left_out)
{
    const double ridge = 1e-10;
    const size_t count = terms_in(size);
    for (size_t i = 0; i < count; i++) {
        fit->places[i] =
            i / size.taps * fit->largest.taps + i % size.taps + fit->largest.lead - size.lead;
        double complex *row = fit->factor + i * count;
        memset(row, 0, (i + 1) * sizeof *row);
        fit->cross[i] = 0;
        for (size_t fold = 0; fold < FOLDS; fold++) {
            if (fold == left_out) {
                continue;
            }
            const double complex *sums =
                fit->folds[fold].gram + fit->places[i] * terms_in(fit->largest);
            for (size_t j = 0; j <= i; j++) {
                row[j] += sums[fit->places[j]];
            }
            fit->cross[i] += fit->folds[fold].cross[fit->places[i]];
        }
        row[i] = row[i] * (1 + ridge) + ridge * ridge;
    }
    return ofl_cholesky_factor(fit->factor, count, count) == count;
}

static void solve_equations(polynomial_fit *fit, ofl_polynomial_size factored, size_t count)
{
    memcpy(fit->weights, fit->cross, count * sizeof *fit->weights);
    ofl_cholesky_solve(fit->factor, terms_in(factored), count, fit->weights);
}

static double squared_error(const polynomial_fit *fit, const ofl_moments *fold, size_t count)
{
    double error = fold->energy;
    for (size_t i = 0; i < count; i++) {
        const double complex *row = fold->gram + fit->places[i] * terms_in(fit->largest);
        double complex sum = -2 * fold->cross[fit->places[i]];
        for (size_t j = 0; j < count; j++) {
            sum += row[fit->places[j]] * fit->weights[j];
        }
        error += creal(conj(fit->weights[i]) * sum);
    }
    return error;
}

static void try_memory(polynomial_fit *fit, size_t taps, size_t lead)
{
    const size_t most_order = fit->samples / (SAMPLES_PER_TERM * taps);
    const ofl_polynomial_size size = {ofl_min_size(fit->largest.order, most_order), taps, lead};
    const size_t lowest = fit->task->order > 0 ? fit->task->order : 1;
    double errors[OFL_MAX_POLYNOMIAL_ORDER + 1] = {0};
    for (size_t fold = 0; fold < FOLDS; fold++) {
        if (!factor_equations(fit, size, fold)) {
            return;
        }
        for (size_t order = lowest; order <= size.order; order++) {
            solve_equations(fit, size, order * taps);
            errors[order] += squared_error(fit, &fit->folds[fold], order * taps);
        }
    }
    for (size_t order = lowest; order <= size.order; order++) {
        const double rounding = 1e-9; /* below this, the sums cannot tell one fit from another */
        const double score = 10 * log10(fmax(errors[order] / (double)fit->samples, rounding)) +
                             term_penalty_db * (double)(order * taps) +
                             (lead > 0 ? lead_penalty_db : 0);
        if (score < fit->best_score) {
            fit->best_score = score;
            fit->best = (ofl_polynomial_size){order, taps, lead};
        }
    }
}

static void choose_size(polynomial_fit *fit)
{
    const size_t taps = fit->task->taps;
    for (size_t i = 0; i < OFL_COUNT(leads) && leads[i] <= fit->largest.lead; i++) {
        if (taps > 0) {
            try_memory(fit, taps, leads[i]);
        }
        for (size_t j = 0; taps == 0 && j < OFL_COUNT(lags); j++) {
            try_memory(fit, leads[i] + 1 + lags[j], leads[i]);
        }
    }
}

/* The gain of the linear taps on the recorded signal, which need have nothing at DC. */
static double complex small_signal_gain(const polynomial_fit *fit)
{
    const size_t centre = fit->largest.lead;
    double complex correlation = 0;
    double energy = 0;
    for (size_t fold = 0; fold < FOLDS; fold++) {
        const double complex *row = fit->folds[fold].gram + centre * terms_in(fit->largest);
        energy += creal(row[centre]);
        for (size_t tap = 0; tap < fit->best.taps; tap++) {
            correlation += row[fit->places[tap]] * fit->weights[tap];
        }
    }
    return correlation / energy;
}

/* The weights at a small-signal gain of 1, for amplitudes in units of `saturation`. */
static ofl_status make_amplifier(polynomial_fit *fit, double saturation, ofl_amplifier **amplifier)
{
    const ofl_polynomial_size size = fit->best;
    const double complex gain = small_signal_gain(fit);
    for (size_t k = 0; k < size.order; k++) {
        for (size_t tap = 0; tap < size.taps; tap++) {
            fit->cross[tap * size.order + k] = fit->weights[k * size.taps + tap] / gain *
                                               pow(saturation / fit->task->peak, (double)k);
        }
    }
    ofl_amplifier_config config = ofl_amplifier_defaults();
    config.backoff_db = 20 * log10(saturation);
    config.fitted_peak = fit->task->peak / saturation;
    config.polynomial =
        (ofl_polynomial){size.order, size.taps, size.lead, (const double *)fit->cross};
    return ofl_amplifier_create(&config, amplifier);
}

/* Saturation is the most that the model gives for the recorded input. */
static ofl_status find_saturation(polynomial_fit *fit, double *saturation)
{
    const ofl_fit_task *task = fit->task;
    ofl_amplifier *draft = NULL;
    OFL_TRY(make_amplifier(fit, 1, &draft));
    ofl_complex *output = ofl_allocate(task->count, sizeof *output);
    const ofl_status status = output ? OFL_OK : OFL_FAIL_MEMORY();
    if (output) {
        ofl_amplify_between(draft, NULL, task->input, task->count, NULL, output);
        for (size_t i = fit->best.taps; i + fit->best.taps < task->count; i++) {
            *saturation = fmax(*saturation, cabsf(output[i]));
        }
    }
    ofl_free(output);
    ofl_amplifier_destroy(draft);
    return status;
}

static ofl_status run_fit(polynomial_fit *fit, ofl_amplifier **amplifier)
{
    const ofl_fit_task *task = fit->task;
    const size_t span = fit->largest.taps - 1;
    const size_t stretch = (task->count > span ? task->count - span : 0) / FOLDS;
    const size_t used = ofl_min_size(stretch, MOST_SAMPLES / FOLDS);
    const size_t least =
        SAMPLES_PER_TERM * (task->order ? task->order : 1) * (task->taps ? task->taps : 1);
    fit->samples = FOLDS * used;
    if (fit->samples < least) {
        return OFL_FAIL("too few samples: %zu can be used, but this order and taps need %zu",
                        fit->samples, least);
    }
    for (size_t fold = 0; fold < FOLDS; fold++) {
        const size_t first = span - fit->largest.lead + fold * stretch;
        OFL_TRY(ofl_moments_gather(task, fit->largest, first, first + used, &fit->folds[fold]));
    }
    choose_size(fit);
    if (fit->best.order == 0 || !factor_equations(fit, fit->best, FOLDS)) {
        return OFL_FAIL("the fit is singular: the input does not tell the terms apart. Record a "
                        "richer signal, or lower the order");
    }
    solve_equations(fit, fit->best, terms_in(fit->best));
    double saturation = 0;
    OFL_TRY(find_saturation(fit, &saturation));
    return make_amplifier(fit, saturation, amplifier);
}

ofl_status ofl_fit_polynomial(const ofl_fit_task *task, ofl_amplifier **amplifier)
{
    const size_t past = task->taps > 0 ? task->taps - 1 : lags[OFL_COUNT(lags) - 1];
    const size_t lead = ofl_min_size(ofl_min_size(leads[OFL_COUNT(leads) - 1], past),
                                     OFL_MAX_POLYNOMIAL_TAPS - 1 - past);
    polynomial_fit fit = {
        .task = task,
        .largest = {task->order > 0 ? task->order : USUAL_ORDER, lead + 1 + past, lead},
        .best_score = INFINITY};
    const size_t count = terms_in(fit.largest);
    fit.places = ofl_allocate(count, sizeof *fit.places);
    fit.factor = ofl_allocate(count * count, sizeof *fit.factor);
    fit.cross = ofl_allocate(count, sizeof *fit.cross);
    fit.weights = ofl_allocate(count, sizeof *fit.weights);
    const ofl_status status = fit.places && fit.factor && fit.cross && fit.weights
                                  ? run_fit(&fit, amplifier)
                                  : OFL_FAIL_MEMORY();
    for (size_t fold = 0; fold < FOLDS; fold++) {
        ofl_moments_release(&fit.folds[fold]);
    }
    ofl_free(fit.places);
    ofl_free(fit.factor);
    ofl_free(fit.cross);
    ofl_free(fit.weights);
    return status;
}
