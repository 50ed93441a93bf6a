/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The generalised iterative residual check detector (Zhang, Algorithm 3).
 *
 * It ranks the positions by a linear estimate. Each iteration takes the next position and, for each
 * new pattern that holds it, fits the points by least squares and rounds them. It stops once the
 * residual looks like noise. Soft bits need a counter-hypothesis for each bit, so it then tries the
 * winner's neighbours too. */
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/linear_algebra.h"
#include "index/detector.h"

/* The patterns that hold position p are patterns[first[p]] up to patterns[first[p + 1]]. */
typedef struct {
    uint32_t first[OFL_MAX_DIMENSION + 1];
    uint32_t patterns[];
} pattern_index;

typedef struct {
    const ofl_codebook *codebook;
    const ofl_group *group;
    uint64_t best_label;
    float best_cost;
    float counter_cost[OFL_MAX_LABEL_BITS]; /* the least with bit i unlike the best label's */
} search;

ofl_status ofl_prepare_gircd(ofl_index_detector *detector)
{
    const ofl_codebook *codebook = detector->codebook;
    const size_t active = codebook->config.active;
    const size_t entries = active << codebook->pattern_bits;
    pattern_index *index = ofl_allocate(1, sizeof *index + entries * sizeof index->patterns[0]);
    if (!index) {
        return OFL_FAIL_MEMORY();
    }
    for (size_t i = 0; i < entries; i++) {
        index->first[codebook->patterns[i]]++;
    }
    for (size_t position = 0; position < OFL_MAX_DIMENSION; position++) {
        index->first[position + 1] += index->first[position];
    }
    for (size_t i = entries; i-- > 0;) {
        index->patterns[--index->first[codebook->patterns[i]]] = (uint32_t)(i / active);
    }
    detector->tables = index;
    return OFL_OK;
}

/* The MMSE estimate of eq. 3.59. The rows are orthogonal, so its inverse is of a diagonal. */
static void estimate_energies(const search *self, float *energies)
{
    const ofl_codebook_config *config = &self->codebook->config;
    ofl_complex shrunk[OFL_MAX_GROUP];
    for (size_t i = 0; i < config->group; i++) {
        const float precision = self->group->precision[i];
        shrunk[i] = self->group->values[i] * (precision / (precision + 1));
    }
    for (size_t position = 0; position < config->dimension; position++) {
        const ofl_complex *column = ofl_codebook_column(self->codebook, position);
        ofl_complex estimate = 0;
        for (size_t i = 0; i < config->group; i++) {
            estimate += conjf(column[i]) * shrunk[i];
        }
        energies[position] = ofl_energy(estimate);
    }
}

static void try_label(search *self, uint64_t label)
{
    ofl_complex word[OFL_MAX_GROUP];
    ofl_codeword(self->codebook, label, word);
    float cost = 0;
    for (size_t i = 0; i < self->codebook->config.group; i++) {
        cost += self->group->precision[i] * ofl_energy(self->group->values[i] - word[i]);
    }
    uint64_t unlike = label ^ self->best_label;
    float losing_cost = cost;
    if (cost < self->best_cost) {
        losing_cost = self->best_cost;
        self->best_cost = cost;
        self->best_label = label;
    }
    for (; unlike != 0; unlike &= unlike - 1) {
        float *counter = &self->counter_cost[__builtin_ctzll(unlike)];
        *counter = losing_cost < *counter ? losing_cost : *counter;
    }
}

/* Eq. 3.63, by the normal equations. A slight ridge copes with dead carriers. */
static void fit_points(const search *self, const uint8_t *positions, double complex *points)
{
    const size_t active = self->codebook->config.active;
    double complex gram[OFL_MAX_ACTIVE][OFL_MAX_ACTIVE]; /* the lower triangle */
    for (size_t row = 0; row < active; row++) {
        points[row] = 0;
        for (size_t other = 0; other <= row; other++) {
            gram[row][other] = 0;
        }
        for (size_t i = 0; i < self->codebook->config.group; i++) {
            const double complex weight =
                (double)self->group->precision[i] *
                conj(ofl_codebook_column(self->codebook, positions[row])[i]);
            points[row] += weight * self->group->values[i];
            for (size_t other = 0; other <= row; other++) {
                gram[row][other] +=
                    weight * ofl_codebook_column(self->codebook, positions[other])[i];
            }
        }
        gram[row][row] = creal(gram[row][row]) * (1 + 1e-9) + 1e-9;
    }
    const size_t rank = ofl_cholesky_factor(&gram[0][0], OFL_MAX_ACTIVE, active);
    ofl_cholesky_solve(&gram[0][0], OFL_MAX_ACTIVE, rank, points);
}

static uint64_t nearest_label(const ofl_qam *qam, ofl_complex value)
{
    uint64_t nearest = 0;
    float least = INFINITY;
    for (uint64_t label = 0; label < (uint64_t)1 << qam->bits; label++) {
        const float distance = ofl_energy(value - qam->points[label]);
        nearest = distance < least ? label : nearest;
        least = distance < least ? distance : least;
    }
    return nearest;
}

static void try_pattern(search *self, uint64_t pattern)
{
    const ofl_qam *qam = self->codebook->qam;
    double complex points[OFL_MAX_ACTIVE];
    fit_points(self, ofl_codebook_pattern(self->codebook, pattern), points);
    uint64_t label = pattern;
    for (size_t slot = 0; slot < self->codebook->config.active; slot++) {
        label = (label << qam->bits) | nearest_label(qam, (ofl_complex)points[slot]);
    }
    try_label(self, label);
}

/* A position that has had its turn has a negative energy. */
static bool is_new(const ofl_codebook *codebook, size_t pattern, const float *energies)
{
    for (size_t slot = 0; slot < codebook->config.active; slot++) {
        if (energies[ofl_codebook_pattern(codebook, pattern)[slot]] < 0) {
            return false;
        }
    }
    return true;
}

static void try_next_position(search *self, const pattern_index *index, float *energies)
{
    size_t position = 0;
    for (size_t i = 1; i < self->codebook->config.dimension; i++) {
        position = energies[i] > energies[position] ? i : position;
    }
    for (size_t i = index->first[position]; i < index->first[position + 1]; i++) {
        if (is_new(self->codebook, index->patterns[i], energies)) {
            try_pattern(self, index->patterns[i]);
        }
    }
    energies[position] = -1;
}

/* Every other point in each slot, and a pattern for each pattern bit that has no counter-hypothesis
 * yet. */
static void try_neighbours(search *self)
{
    const ofl_codebook *codebook = self->codebook;
    const size_t point_bits = codebook->bits - codebook->pattern_bits;
    const uint64_t winner = self->best_label;
    for (size_t shift = 0; shift < point_bits; shift += codebook->qam->bits) {
        for (uint64_t change = 1; change < codebook->config.order; change++) {
            try_label(self, winner ^ (change << shift));
        }
    }
    for (size_t bit = point_bits; bit < codebook->bits; bit++) {
        if (isinf(self->counter_cost[bit])) {
            try_pattern(self, (self->best_label ^ ((uint64_t)1 << bit)) >> point_bits);
        }
    }
}

void ofl_search_gircd(ofl_index_detector *detector, const ofl_group *group, float *soft_bits)
{
    const ofl_codebook *codebook = detector->codebook;
    search self = {.codebook = codebook, .group = group, .best_cost = INFINITY};
    for (size_t bit = 0; bit < codebook->bits; bit++) {
        self.counter_cost[bit] = INFINITY;
    }
    float energies[OFL_MAX_DIMENSION] = {0};
    estimate_energies(&self, energies);
    const float mean_noise_cost = (float)codebook->config.group;
    for (size_t i = 0; i < detector->iterations && self.best_cost > mean_noise_cost; i++) {
        try_next_position(&self, detector->tables, energies);
    }
    if (isinf(self.best_cost)) { /* no pattern holds the positions that were tried */
        try_pattern(&self, 0);
    }
    try_neighbours(&self);
    for (size_t bit = codebook->bits; bit-- > 0;) {
        const float margin = self.counter_cost[bit] - self.best_cost;
        *soft_bits++ = (self.best_label >> bit) & 1U ? margin : -margin;
    }
}
