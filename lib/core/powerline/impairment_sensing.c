/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Values far from what the decisions explain are candidates, and a fit finds what was added to
 * them. The thesis fits to the pilots alone, so it can find no more impulses than there are pilots.
 * By default the data carriers count too, each by how well it is known. */
#include "powerline/impairment_sensing.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "mitigation/matching_pursuit.h"
#include "powerline/pilot_fit.h"
#include "waveform/constellation.h"
#include "waveform/modulator.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

enum { MOST_IMPULSES = 128 }; /* bounds the time of a greedy search */

struct ofl_sensing {
    const ofl_profile *block;
    ofl_idfft_config config;
    ofl_modulator *transform;
    ofl_pursuit *pursuit; /* one of the two */
    ofl_pilot_fit *pilot_fit;
    uint32_t *support;
    ofl_complex *received, *less_decisions; /* grids */
    ofl_complex *impulses;
    float *weights, *variance;
};

static ofl_status set_up(ofl_sensing *self)
{
    const size_t size = self->block->fft_len;
    OFL_TRY(ofl_check_range("iterations", (double)self->config.iterations, 0, 100));
    OFL_TRY(ofl_check_range("threshold", self->config.threshold, 0.1, 100));
    if (self->config.iterations > 0 && self->block->pilot_count == 0) {
        return OFL_FAIL("iterations is %zu, but the profile has no pilots to sense with",
                        self->config.iterations);
    }
    OFL_TRY(ofl_modulator_create(self->block, &self->transform));
    OFL_TRY(self->config.pilots_only
                ? ofl_pilot_fit_create(self->block, &self->pilot_fit)
                : ofl_pursuit_create(self->block, ofl_min_size(size / 2, MOST_IMPULSES),
                                     &self->pursuit));
    self->support = ofl_allocate(size, sizeof *self->support);
    self->received = ofl_allocate(size, sizeof *self->received);
    self->less_decisions = ofl_allocate(size, sizeof *self->less_decisions);
    self->impulses = ofl_allocate(size, sizeof *self->impulses);
    self->weights = ofl_allocate(size, sizeof *self->weights);
    self->variance = ofl_allocate(size, sizeof *self->variance);
    if (!self->received || !self->less_decisions || !self->impulses || !self->weights ||
        !self->variance || !self->support) {
        return OFL_FAIL_MEMORY();
    }
    return OFL_OK;
}

ofl_status ofl_sensing_create(const ofl_profile *block, const ofl_idfft_config *config,
                              ofl_sensing **sensing)
{
    ofl_sensing *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->block = block;
    self->config = *config;
    const ofl_status status = set_up(self);
    if (status != OFL_OK) {
        ofl_sensing_destroy(self);
        return status;
    }
    *sensing = self;
    return OFL_OK;
}

void ofl_sensing_destroy(ofl_sensing *sensing)
{
    if (!sensing) {
        return;
    }
    ofl_modulator_destroy(sensing->transform);
    ofl_pursuit_destroy(sensing->pursuit);
    ofl_pilot_fit_destroy(sensing->pilot_fit);
    ofl_free(sensing->support);
    ofl_free(sensing->received);
    ofl_free(sensing->less_decisions);
    ofl_free(sensing->impulses);
    ofl_free(sensing->weights);
    ofl_free(sensing->variance);
    ofl_free(sensing);
}

static float pilot_energy(const ofl_profile *block, const ofl_complex *grid)
{
    float sum = 0;
    for (size_t i = 0; i < block->pilot_count; i++) {
        sum += ofl_energy(grid[block->pilot_bins[i]]);
    }
    return block->pilot_count > 0 ? sum / (float)block->pilot_count : 0;
}

/* Takes the points nearest to `grid` out of what was received. Returns their mean squared distance
 * from `grid`. */
static float subtract_decisions(ofl_sensing *self, const ofl_plan *plan, const ofl_complex *grid)
{
    float scatter = 0;
    for (size_t carrier = 0; carrier < plan->carriers; carrier++) {
        const size_t bin = self->block->data_bins[carrier];
        const ofl_complex point =
            ofl_qam_decide_at(ofl_qam_of(plan->bits[carrier]), plan->power[carrier], grid[bin]);
        self->less_decisions[bin] = self->received[bin] - point;
        scatter += ofl_energy(grid[bin] - point);
    }
    return scatter / (float)plan->carriers;
}

/* Eq. 2.36 */
static void cancel_impulses(ofl_sensing *self, ofl_complex *grid)
{
    ofl_body_to_grid(self->transform, self->impulses, grid);
    for (size_t bin = 0; bin < self->block->fft_len; bin++) {
        grid[bin] = self->received[bin] - grid[bin];
    }
}

/* Algorithm 2. The thesis finds each iteration's threshold by trial. Here it follows the strongest
 * of N clean values, which has about ln N times their mean energy. */
static float sense_on_pilots(ofl_sensing *self, const ofl_plan *plan, float background,
                             ofl_complex *grid)
{
    const size_t size = self->block->fft_len;
    float clean_energy = 1 + background;
    for (size_t iteration = 0; iteration < self->config.iterations; iteration++) {
        const float limit = (float)self->config.threshold * logf((float)size) * clean_energy;
        size_t candidates = 0;
        ofl_grid_to_body(self->transform, self->less_decisions, self->impulses);
        for (uint32_t i = 0; i < size; i++) { /* eq. 2.33 */
            if (ofl_energy(self->impulses[i]) > limit) {
                self->support[candidates++] = i;
            }
        }
        if (candidates == 0) {
            break;
        }
        ofl_pilot_fit_solve(self->pilot_fit, self->received, self->support, candidates,
                            self->impulses);
        cancel_impulses(self, grid);
        clean_energy =
            plan ? fmaxf(subtract_decisions(self, plan, grid), background) : clean_energy;
    }
    /* The fit hides its errors from the pilots, so only the data show what is left. */
    return fmaxf(plan ? subtract_decisions(self, plan, grid) : pilot_energy(self->block, grid),
                 background);
}

/* `residual` is the variance that the decisions leave. Returns the number of impulses. */
static size_t find_impulses(ofl_sensing *self, float background, float residual)
{
    const ofl_profile *block = self->block;
    const float limit = (float)self->config.threshold * residual;
    size_t candidates = 0;
    ofl_grid_to_body(self->transform, self->less_decisions, self->impulses);
    for (size_t i = 0; i < block->fft_len; i++) { /* eq. 2.33 */
        const float energy = ofl_energy(self->impulses[i]);
        self->variance[i] = energy > limit ? energy : 0;
        self->weights[i] = 1 / residual;
        candidates += energy > limit;
    }
    /* To the pilots, the impulses that stay below the limit are noise. It takes them to have
     * a tenth of the residual for each candidate. */
    const float missed = 0.1F * residual * (float)candidates / (float)block->fft_len;
    for (size_t i = 0; i < block->pilot_count; i++) {
        self->weights[block->pilot_bins[i]] = 1 / (background + missed);
    }
    const ofl_sparse_problem problem = {.measured = self->less_decisions,
                                        .weights = self->weights,
                                        .variance = self->variance,
                                        .threshold = 4};
    return ofl_pursuit_solve(self->pursuit, &problem, self->impulses);
}

float ofl_sense(ofl_sensing *sensing, const ofl_plan *plan, const ofl_complex *values,
                float background, ofl_complex *grid)
{
    const size_t size = sensing->block->fft_len;
    ofl_body_to_grid(sensing->transform, values, grid);
    const float trace = pilot_energy(sensing->block, grid);
    const bool shows_burst = trace > 2 * background; /* 3 dB over the background */
    if (sensing->config.iterations == 0 || !(shows_burst || sensing->pilot_fit)) {
        return shows_burst ? trace : background;
    }
    memcpy(sensing->received, grid, size * sizeof *grid);
    memcpy(sensing->less_decisions, grid, size * sizeof *grid);
    if (sensing->pilot_fit) {
        return sense_on_pilots(sensing, plan, background, grid);
    }
    float residual = 1 + background;
    float left = trace;
    for (size_t iteration = 0; iteration < sensing->config.iterations; iteration++) {
        const float found = (float)find_impulses(sensing, background, residual);
        cancel_impulses(sensing, grid);
        /* Each impulse takes one value's worth of that variance with it, less what pilots know. */
        const float unknown = found / (found + (float)sensing->block->pilot_count);
        left = fminf(trace, background + residual * unknown * found / (float)size);
        if (plan) {
            residual = fmaxf(subtract_decisions(sensing, plan, grid), background);
            left = fmaxf(left, residual);
        }
    }
    return left;
}
