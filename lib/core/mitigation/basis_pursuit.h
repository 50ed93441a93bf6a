/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Basis pursuit denoising: of all bodies that explain some carriers, the one of least l1 norm. */
#ifndef OFL_MITIGATION_BASIS_PURSUIT_H
#define OFL_MITIGATION_BASIS_PURSUIT_H

#include <ofdmlab/waveform.h>

/* Minimise the sum of |body|, subject to: sum of weights * |grid of body - measured|^2 <=
 * noise_bound. */
typedef struct {
    const ofl_complex *measured; /* a grid */
    const float *weights;        /* a grid; 0 where nothing is known */
    float noise_bound;
} ofl_basis_problem;

typedef struct ofl_basis_pursuit ofl_basis_pursuit;

ofl_status ofl_basis_pursuit_create(const ofl_profile *profile, ofl_basis_pursuit **solver);
void ofl_basis_pursuit_destroy(ofl_basis_pursuit *solver);

/* Returns whether it has converged. */
bool ofl_basis_pursuit_solve(ofl_basis_pursuit *solver, const ofl_basis_problem *problem,
                             ofl_complex *body);

#endif
