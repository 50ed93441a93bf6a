/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Douglas-Rachford splitting: shrink towards sparsity, project on the constraint, and repeat. The
 * rows of a Fourier matrix are orthogonal, so the projection needs only two transforms and one
 * number. */
#include "mitigation/basis_pursuit.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <string.h>

/* Ten times what 4096 samples need, and three times what Newton's method needs. */
enum { MOST_STEPS = 4000, NEWTON_STEPS = 30 };

/* It has converged when a step is 50 dB below the solution, and checks that every few steps. */
static const float tolerance = 1e-5F;
enum { CHECK_PERIOD = 8 };

static const double bound_tolerance = 1e-3; /* Newton's method nears the bound from outside */

struct ofl_basis_pursuit {
    const ofl_profile *profile;
    ofl_modulator *modulator;
    ofl_complex *grid;
    ofl_complex *point, *move; /* bodies */
};

ofl_status ofl_basis_pursuit_create(const ofl_profile *profile, ofl_basis_pursuit **solver)
{
    ofl_basis_pursuit *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    self->grid = ofl_allocate(profile->fft_len, sizeof *self->grid);
    self->point = ofl_allocate(profile->body_samples, sizeof *self->point);
    self->move = ofl_allocate(profile->body_samples, sizeof *self->move);
    const ofl_status status = self->grid && self->point && self->move
                                  ? ofl_modulator_create(profile, &self->modulator)
                                  : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_basis_pursuit_destroy(self);
        return status;
    }
    *solver = self;
    return OFL_OK;
}

void ofl_basis_pursuit_destroy(ofl_basis_pursuit *solver)
{
    if (solver) {
        ofl_modulator_destroy(solver->modulator);
        ofl_free(solver->grid);
        ofl_free(solver->point);
        ofl_free(solver->move);
        ofl_free(solver);
    }
}

/* The multiplier m at which residual / (1 + m * weight) just meets the constraint. Newton's method
 * on the inverse of the norm, which is nearly linear in m, rises to it from below. NaN if it does
 * not get there, which keeps the solver from converging. */
static double find_multiplier(const ofl_basis_problem *problem, const ofl_complex *residual,
                              size_t count)
{
    double multiplier = 0;
    for (size_t step = 0; step < NEWTON_STEPS; step++) {
        double misfit = 0;
        double slope = 0;
        for (size_t bin = 0; bin < count; bin++) {
            const double weight = problem->weights[bin];
            if (weight > 0) {
                const double left = 1 / (1 + multiplier * weight);
                const double term = weight * ofl_energy(residual[bin]) * left * left;
                misfit += term;
                slope += term * weight * left;
            }
        }
        if (misfit <= (1 + bound_tolerance) * problem->noise_bound) {
            return multiplier;
        }
        multiplier += (sqrt(misfit / problem->noise_bound) - 1) * misfit / slope;
    }
    return NAN;
}

/* Replaces `move` by the shortest way from there to the constraint. */
static void project_on_constraint(ofl_basis_pursuit *self, const ofl_basis_problem *problem)
{
    const size_t fft_len = self->profile->fft_len;
    ofl_body_to_grid(self->modulator, self->move, self->grid);
    for (size_t bin = 0; bin < fft_len; bin++) {
        self->grid[bin] = problem->measured[bin] - self->grid[bin];
    }
    const float multiplier = (float)find_multiplier(problem, self->grid, fft_len);
    for (size_t bin = 0; bin < fft_len; bin++) {
        self->grid[bin] *= 1 - 1 / (1 + multiplier * problem->weights[bin]);
    }
    ofl_grid_to_body(self->modulator, self->grid, self->move);
}

static float energy_of(const ofl_complex *values, size_t count)
{
    float sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += ofl_energy(values[i]);
    }
    return sum;
}

bool ofl_basis_pursuit_solve(ofl_basis_pursuit *solver, const ofl_basis_problem *problem,
                             ofl_complex *body)
{
    const size_t samples = solver->profile->body_samples;
    ofl_complex *point = solver->point;
    ofl_complex *move = solver->move;
    memset(body, 0, samples * sizeof *body);
    memset(move, 0, samples * sizeof *move);
    project_on_constraint(solver, problem);
    memcpy(point, move, samples * sizeof *point);

    /* Any threshold leads to the same solution; one on the scale of that solution does so soon. */
    const float threshold = sqrtf(energy_of(point, samples)) / 2;
    for (size_t step = 0; step < MOST_STEPS && threshold > 0; step++) {
        for (size_t i = 0; i < samples; i++) {
            body[i] = point[i] * ofl_clamp(1 - threshold / sqrtf(ofl_energy(point[i])), 0, 1);
            move[i] = 2 * body[i] - point[i];
        }
        project_on_constraint(solver, problem);
        for (size_t i = 0; i < samples; i++) {
            move[i] += body[i] - point[i];
            point[i] += move[i];
        }
        if ((step + 1) % CHECK_PERIOD == 0 &&
            energy_of(move, samples) < tolerance * energy_of(body, samples)) {
            return true;
        }
    }
    return threshold == 0;
}
