/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An amplifier's curve as a linear spline, and its fit to received carriers:
 *
 *     output(r) = sum over j of coefficient[j] * max(r - j * spacing, 0)
 *
 * The coefficients are complex, so they cover AM/AM and AM/PM. The carriers are linear in them, so
 * the fit is weighted least squares, with a prior that keeps the curve straight where no sample
 * fell. */
#ifndef OFL_MITIGATION_SPLINE_H
#define OFL_MITIGATION_SPLINE_H

#include "base/maths.h"
#include "mitigation/curve.h"

enum { OFL_KNOTS = 14 };

typedef struct {
    double complex coefficients[OFL_KNOTS];
    double cost; /* the weighted squared error, the prior's included; NaN if there is no fit */
} ofl_spline;

typedef struct {
    double complex gram[OFL_KNOTS * OFL_KNOTS]; /* the lower triangle */
    double complex projection[OFL_KNOTS];
    double energy;
} ofl_spline_equations;

/* Sums the normal equations, symbol by symbol. */
typedef struct ofl_spline_regressor ofl_spline_regressor;

ofl_status ofl_spline_regressor_create(const ofl_profile *profile,
                                       ofl_spline_regressor **regressor);
void ofl_spline_regressor_destroy(ofl_spline_regressor *regressor);

/* Each is a grid. `observed` has the channel divided out, and `weights` are its precisions. */
void ofl_spline_add_symbol(ofl_spline_regressor *regressor, const ofl_complex *sent,
                           const ofl_complex *observed, const float *weights);

/* Writes the equations of the symbols so far, and starts again. */
void ofl_spline_take_equations(ofl_spline_regressor *regressor, ofl_spline_equations *equations);

void ofl_spline_scale_equations(ofl_spline_equations *equations, double factor);
void ofl_spline_add_equations(ofl_spline_equations *sum, const ofl_spline_equations *equations);

ofl_spline ofl_spline_solve(const ofl_spline_equations *equations);

/* For small signals. */
ofl_complex ofl_spline_gain(const ofl_spline *spline);

/* Tabulates it with that gain divided out. Returns the highest output power up to one spacing
 * beyond the last knot. */
float ofl_spline_tabulate(const ofl_spline *spline, ofl_curve *curve);

#endif
