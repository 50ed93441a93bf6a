/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Fisher's scoring, from a slope of 0. */
#include "sync/phase_slope.h"

#include "dsp/kernels.h"

enum { MOST_STEPS = 8 }; /* a bound on the work */

double ofl_fit_phase_slope(const ofl_complex *products, const uint32_t *bins, size_t count,
                           double *variance)
{
    double weights = 1e-30;
    double moment = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        const double weight = sqrtf(ofl_energy(products[bins[i]]));
        weights += weight;
        moment += weight * bins[i];
        squares += weight * bins[i] * bins[i];
    }
    const double centre = moment / weights;
    const double information = squares - centre * moment;
    const bool has_slope = information > 1e-6 * weights; /* one carrier has only rounding */
    *variance = has_slope ? 1 / information : INFINITY;
    double slope = 0;
    for (int tried = 0; tried < MOST_STEPS && has_slope; tried++) {
        double complex sum = 0;
        double complex tilted = 0;
        for (size_t i = 0; i < count; i++) {
            const double complex value =
                products[bins[i]] * ofl_phasor(-slope * (bins[i] - centre));
            sum += value;
            tilted += value * (bins[i] - centre);
        }
        const double step = cimag(tilted * conj(sum)) / (cabs(sum) + 1e-30) / information;
        slope += step;
        if (step * step < *variance) {
            break;
        }
    }
    return slope;
}
