/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/matching_pursuit.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <string.h>

/* Both figures leave out what the samples chosen so far explain. */
typedef struct {
    size_t sample;
    ofl_complex direction;
    ofl_complex correlation;
    float energy; /* 0 once chosen */
    float least_energy;
} candidate;

typedef struct {
    size_t candidate;
    float pivot;
    ofl_complex value;
} atom;

struct ofl_pursuit {
    const ofl_profile *profile;
    size_t most;
    ofl_modulator *modulator;
    ofl_complex *grid;
    ofl_complex *kernel; /* the inner product of two columns, by their distance */
    candidate *candidates;
    size_t candidate_count;
    atom *support;
    ofl_complex *factor; /* Cholesky: per atom, a column over the candidates */
};

ofl_status ofl_pursuit_create(const ofl_profile *profile, size_t most, ofl_pursuit **pursuit)
{
    ofl_pursuit *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    self->most = most;
    self->grid = ofl_allocate(profile->fft_len, sizeof *self->grid);
    self->kernel = ofl_allocate(profile->body_samples, sizeof *self->kernel);
    self->candidates = ofl_allocate(profile->body_samples, sizeof *self->candidates);
    self->support = ofl_allocate(most, sizeof *self->support);
    self->factor = ofl_allocate(most * profile->body_samples, sizeof *self->factor);
    const bool allocated =
        self->grid && self->kernel && self->candidates && self->support && self->factor;
    const ofl_status status =
        allocated ? ofl_modulator_create(profile, &self->modulator) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_pursuit_destroy(self);
        return status;
    }
    *pursuit = self;
    return OFL_OK;
}

void ofl_pursuit_destroy(ofl_pursuit *pursuit)
{
    if (!pursuit) {
        return;
    }
    ofl_modulator_destroy(pursuit->modulator);
    ofl_free(pursuit->grid);
    ofl_free(pursuit->kernel);
    ofl_free(pursuit->candidates);
    ofl_free(pursuit->support);
    ofl_free(pursuit->factor);
    ofl_free(pursuit);
}

/* With a known direction the unknowns are real, and only real parts of inner products count. */
static ofl_complex real_if_directed(const ofl_sparse_problem *problem, ofl_complex product)
{
    return problem->direction ? crealf(product) : product;
}

static void list_candidates(ofl_pursuit *self, const ofl_sparse_problem *problem,
                            ofl_complex *scratch)
{
    const ofl_profile *profile = self->profile;
    const float adjoint = 1 / ofl_profile_noise_per_sample(profile);
    const float column = adjoint * sqrtf((float)(profile->data_count + profile->pilot_count)) /
                         (float)profile->body_samples;
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        self->grid[bin] = column * problem->weights[bin];
    }
    ofl_grid_to_body(self->modulator, self->grid, self->kernel);
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        self->grid[bin] = adjoint * problem->weights[bin] * problem->measured[bin];
    }
    ofl_grid_to_body(self->modulator, self->grid, scratch);

    const float own = crealf(self->kernel[0]);
    self->candidate_count = 0;
    for (size_t sample = 0; sample < profile->body_samples; sample++) {
        if (problem->variance[sample] > 0) {
            const ofl_complex direction = problem->direction ? problem->direction[sample] : 1;
            /* In this log likelihood, a real Gaussian has half the precision of a complex one. */
            const float prior = (problem->direction ? 0.5F : 1.0F) / problem->variance[sample];
            self->candidates[self->candidate_count++] = (candidate){
                .sample = sample,
                .direction = direction,
                .correlation = real_if_directed(problem, conjf(direction) * scratch[sample]),
                .energy = own + prior,
                .least_energy = 1e-4F * own, /* below this, rounding decides */
            };
        }
    }
}

/* Returns candidate_count if none is worth a place. */
static size_t best_candidate(const ofl_pursuit *self, const ofl_sparse_problem *problem)
{
    size_t best = self->candidate_count;
    float best_gain = problem->threshold;
    for (size_t i = 0; i < self->candidate_count; i++) {
        const candidate *item = &self->candidates[i];
        const bool possible = !problem->direction || crealf(item->correlation) > 0;
        if (possible && item->energy > item->least_energy &&
            ofl_energy(item->correlation) > best_gain * item->energy) {
            best_gain = ofl_energy(item->correlation) / item->energy;
            best = i;
        }
    }
    return best;
}

/* Adds a column to the Cholesky factor, and projects the new sample out of every candidate. */
static void add_to_support(ofl_pursuit *self, const ofl_sparse_problem *problem, size_t index,
                           size_t chosen)
{
    const size_t count = self->candidate_count;
    const size_t samples = self->profile->body_samples;
    const candidate best = self->candidates[index];
    ofl_complex *restrict column = self->factor + chosen * count;
    for (size_t i = 0; i < count; i++) {
        const candidate *item = &self->candidates[i];
        const size_t lag = item->sample - best.sample + (i < index ? samples : 0);
        column[i] =
            real_if_directed(problem, conjf(item->direction) * best.direction * self->kernel[lag]);
    }
    for (size_t earlier = 0; earlier < chosen; earlier++) {
        const ofl_complex *other = self->factor + earlier * count;
        const ofl_complex overlap = conjf(other[index]);
        for (size_t i = 0; i < count; i++) {
            column[i] -= other[i] * overlap;
        }
    }
    const float pivot = sqrtf(best.energy);
    const ofl_complex value = best.correlation / pivot;
    for (size_t i = 0; i < count; i++) {
        column[i] *= 1 / pivot;
        self->candidates[i].correlation -= column[i] * value;
        self->candidates[i].energy -= ofl_energy(column[i]);
    }
    self->candidates[index].energy = 0;
    self->support[chosen] = (atom){index, pivot, value};
}

static void back_substitute(ofl_pursuit *self, size_t chosen, ofl_complex *body)
{
    memset(body, 0, self->profile->body_samples * sizeof *body);
    for (size_t row = chosen; row-- > 0;) {
        const ofl_complex *column = self->factor + row * self->candidate_count;
        atom *item = &self->support[row];
        for (size_t later = row + 1; later < chosen; later++) {
            item->value -=
                conjf(column[self->support[later].candidate]) * self->support[later].value;
        }
        item->value /= item->pivot;
        const candidate *source = &self->candidates[item->candidate];
        body[source->sample] = item->value * source->direction;
    }
}

size_t ofl_pursuit_solve(ofl_pursuit *pursuit, const ofl_sparse_problem *problem, ofl_complex *body)
{
    list_candidates(pursuit, problem, body);
    size_t chosen = 0;
    for (; chosen < pursuit->most; chosen++) {
        const size_t index = best_candidate(pursuit, problem);
        if (index == pursuit->candidate_count) {
            break;
        }
        add_to_support(pursuit, problem, index, chosen);
    }
    back_substitute(pursuit, chosen, body);
    return chosen;
}
