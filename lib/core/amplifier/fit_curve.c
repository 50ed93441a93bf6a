/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Rapp's and Saleh's curves, by Levenberg and Marquardt's method. The complex gain enters linearly,
 * so each trial solves for it outright. */
#include "amplifier/alignment.h"
#include "amplifier/fit.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/linear_algebra.h"

#include <string.h>

enum { MOST_UNKNOWNS = 3, MOST_SAMPLES = 1 << 15 };
enum { MOST_STEPS = 2000 }; /* most fits take 20, and a model that does not suit up to 200 */

/* Unknowns are of the order of 1, and the first sets the back-off. */
typedef ofl_amplifier_config curve_family(const double *unknowns);

typedef struct {
    curve_family *family;
    size_t unknowns;
    size_t count;
    ofl_complex *input, *output, *error;
    ofl_complex *jacobian[MOST_UNKNOWNS];
} curve_fit;

/* The limits below are those of ofl_amplifier_create(). */
static double clamp(double value, double low, double high)
{
    return fmin(fmax(value, low), high);
}

static ofl_amplifier_config rapp_of(const double *unknowns)
{
    ofl_amplifier_config config = ofl_amplifier_defaults();
    config.model = "rapp";
    config.backoff_db = clamp(10 * unknowns[0], -40, 100);
    config.smoothness = clamp(2 * exp(unknowns[1]), 0.1, 1000);
    return config;
}

static ofl_amplifier_config saleh_of(const double *unknowns)
{
    ofl_amplifier_config config = ofl_amplifier_defaults();
    config.model = "saleh";
    config.backoff_db = clamp(10 * unknowns[0], -40, 100);
    config.phase_knee = clamp(exp(unknowns[2]), 1e-3, 1e3);
    /* The phase at saturation is well determined, whatever the knee. */
    config.phase_deg = clamp(60 * unknowns[1] * (1 + 1 / config.phase_knee), -3600, 3600);
    return config;
}

static ofl_status try_curve(const curve_fit *fit, const double *unknowns, ofl_complex *error)
{
    const ofl_amplifier_config config = fit->family(unknowns);
    ofl_amplifier *amplifier = NULL;
    OFL_TRY(ofl_amplifier_create(&config, &amplifier));
    ofl_amplify(amplifier, fit->input, fit->count, error);
    ofl_amplifier_destroy(amplifier);
    const double complex gain =
        ofl_inner_product(fit->output, error, fit->count) / ofl_total_energy(error, fit->count);
    for (size_t i = 0; i < fit->count; i++) {
        error[i] = (ofl_complex)(fit->output[i] - gain * error[i]);
    }
    return OFL_OK;
}

/* Moves to `trial` if that lowers the cost. */
static ofl_status keep_if_better(const curve_fit *fit, const double *trial, double *unknowns,
                                 double *cost)
{
    OFL_TRY(try_curve(fit, trial, fit->error));
    const double trial_cost = ofl_total_energy(fit->error, fit->count);
    if (trial_cost < *cost) {
        *cost = trial_cost;
        memcpy(unknowns, trial, MOST_UNKNOWNS * sizeof *unknowns);
    }
    return OFL_OK;
}

static ofl_status damped_step(const curve_fit *fit, const double *unknowns, double damping,
                              double *trial)
{
    const double delta = 1e-3; /* for finite differences: near the root of a float's rounding */
    double complex normal[MOST_UNKNOWNS][MOST_UNKNOWNS];
    double complex step[MOST_UNKNOWNS];
    OFL_TRY(try_curve(fit, unknowns, fit->error));
    for (size_t i = 0; i < fit->unknowns; i++) {
        memcpy(trial, unknowns, MOST_UNKNOWNS * sizeof *trial);
        trial[i] += delta;
        OFL_TRY(try_curve(fit, trial, fit->jacobian[i]));
        for (size_t n = 0; n < fit->count; n++) {
            fit->jacobian[i][n] = (fit->error[n] - fit->jacobian[i][n]) / (float)delta;
        }
        for (size_t j = 0; j <= i; j++) {
            normal[i][j] = creal(ofl_inner_product(fit->jacobian[i], fit->jacobian[j], fit->count));
        }
        normal[i][i] += damping * (double)fit->count;
        step[i] = creal(ofl_inner_product(fit->jacobian[i], fit->error, fit->count));
    }
    const size_t rank = ofl_cholesky_factor(&normal[0][0], MOST_UNKNOWNS, fit->unknowns);
    ofl_cholesky_solve(&normal[0][0], MOST_UNKNOWNS, rank, step);
    for (size_t i = 0; i < fit->unknowns; i++) {
        trial[i] = unknowns[i] + (i < rank ? creal(step[i]) : 0);
    }
    return OFL_OK;
}

/* Starts from the best of a grid of back-offs. The damping falls after a step that gains more than
 * rounding, and else rises, by about Marquardt's factor of 10; at 1 the steps no longer move. */
static ofl_status search(const curve_fit *fit, double *unknowns)
{
    double cost = INFINITY;
    for (int backoff_db = -10; backoff_db <= 30; backoff_db += 4) {
        const double start[MOST_UNKNOWNS] = {backoff_db / 10.0};
        OFL_TRY(keep_if_better(fit, start, unknowns, &cost));
    }
    double damping = 1e-4;
    for (int iteration = 0; damping < 1; iteration++) {
        if (iteration == MOST_STEPS) {
            return OFL_FAIL("the fit has not converged in %d steps; try another model", MOST_STEPS);
        }
        const double last_cost = cost;
        double trial[MOST_UNKNOWNS];
        OFL_TRY(damped_step(fit, unknowns, damping, trial));
        OFL_TRY(keep_if_better(fit, trial, unknowns, &cost));
        damping *= cost < last_cost * (1 - 1e-7) ? 0.2 : 10;
    }
    return OFL_OK;
}

/* So few unknowns need only a sample of a long recording. */
static ofl_status fit_curve(const ofl_fit_task *task, curve_family *family, size_t unknown_count,
                            ofl_amplifier **amplifier)
{
    const size_t count = ofl_min_size(task->count, MOST_SAMPLES);
    ofl_complex *memory = ofl_allocate((3 + MOST_UNKNOWNS) * count, sizeof *memory);
    if (!memory) {
        return OFL_FAIL_MEMORY();
    }
    curve_fit fit = {family, unknown_count, count, memory, memory + count, memory + 2 * count, {0}};
    for (size_t i = 0; i < MOST_UNKNOWNS; i++) {
        fit.jacobian[i] = memory + (3 + i) * count;
    }
    for (size_t i = 0; i < count; i++) {
        const size_t source = (size_t)((uint64_t)i * task->count / count);
        fit.input[i] = task->input[source];
        fit.output[i] = task->output[source];
    }
    double unknowns[MOST_UNKNOWNS] = {0};
    const ofl_status status = search(&fit, unknowns);
    ofl_free(memory);
    OFL_TRY(status);
    ofl_amplifier_config config = family(unknowns);
    config.fitted_peak = task->peak / sqrt(ofl_from_db(config.backoff_db));
    return ofl_amplifier_create(&config, amplifier);
}

ofl_status ofl_fit_rapp(const ofl_fit_task *task, ofl_amplifier **amplifier)
{
    return fit_curve(task, rapp_of, 2, amplifier);
}

ofl_status ofl_fit_saleh(const ofl_fit_task *task, ofl_amplifier **amplifier)
{
    return fit_curve(task, saleh_of, 3, amplifier);
}
