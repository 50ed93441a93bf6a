/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The union bound for an ideal interleaver: Mohammadnia-Avval, eq. 3.24 with 3.28. */
#ifndef OFL_ANALYSIS_UNION_BOUND_H
#define OFL_ANALYSIS_UNION_BOUND_H

#include <ofdmlab/analysis.h>

#include <math.h>

enum { OFL_BOUND_TERMS = 8 }; /* weights, from the free distance up */

/* The start of a code's distance spectrum, per information bit. */
typedef struct {
    size_t free_distance;
    ofl_spectrum_line lines[OFL_BOUND_TERMS];
} ofl_bound_spectrum;

/* NULL for a code that has none. Each is computed on first use and never changes. */
const ofl_bound_spectrum *ofl_bound_spectrum_of(const ofl_code *code);

/* A bound may exceed 1. Left so, it still ranks plans. */
ofl_prediction ofl_union_bound(const ofl_bound_spectrum *spectrum, size_t carriers,
                               const uint8_t *bits, const float *power, const double *snr);

/* What is reported: guessing does no worse than a half. */
static inline ofl_prediction ofl_at_most_half(ofl_prediction bound)
{
    return (ofl_prediction){fmin(bound.ber, 0.5), fmin(bound.event_rate, 0.5)};
}

/* The bound where every carrier has one `separation`: squared minimum distance times power times
 * SNR. carriers_by_order[b] carriers have b bits. */
ofl_prediction ofl_union_bound_equidistant(const ofl_bound_spectrum *spectrum,
                                           const size_t *carriers_by_order, double separation);

/* The least such separation, to one part in 1e4, at which the bound is at most `ber`. */
double ofl_required_separation(const ofl_bound_spectrum *spectrum, const size_t *carriers_by_order,
                               double ber);

/* The bound with one separation for each order. */
ofl_prediction ofl_union_bound_by_order(const ofl_bound_spectrum *spectrum,
                                        const size_t *carriers_by_order, const double *separations);

/* What is left at high SNR: the lightest events, on the carriers of least separation. It is eq.
 * 3.32, and where all have one separation eq. 3.37. */
ofl_prediction ofl_union_bound_asymptote(const ofl_bound_spectrum *spectrum, size_t carriers,
                                         const uint8_t *bits, const float *power,
                                         const double *snr);

/* The separation at which nearest neighbours give an order this bit error rate, below 0.01. */
double ofl_uncoded_separation(size_t order, double ber);

#endif
