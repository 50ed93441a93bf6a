/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What each place in a symbol adds to the distance between two codewords that differ in it. */
#ifndef OFL_ANALYSIS_RELIABILITY_H
#define OFL_ANALYSIS_RELIABILITY_H

#include <ofdmlab/waveform.h>

/* A neighbour at squared distance d, times power and SNR, has the exponent d / 4. Which neighbour a
 * bit has depends on the label, so both are means over the labels. Over the wrong bits of an error
 * event, bounds multiply and exponents add. */
typedef struct {
    double bound;    /* Chernoff's: the mean of exp(-exponent) */
    double exponent; /* of the neighbours that make up that mean */
} ofl_reliability;

/* Writes ofl_plan_coded_bits() places, in the order of the mapper. */
void ofl_place_reliability(const ofl_plan *plan, const double *snr, ofl_reliability *places);

/* Two bits of one carrier meet the same noise, and are seldom both unreliable. An event that has
 * both wrong takes this correction as if it were one more bit. */
typedef struct {
    uint32_t places[2];
    ofl_reliability correction;
} ofl_place_pair;

enum { OFL_MAX_PAIRS_PER_BIT = OFL_MAX_BITS / 2 };

/* Writes the pairs that need one, and returns their number. */
size_t ofl_pair_corrections(const ofl_plan *plan, const double *snr, const ofl_reliability *places,
                            ofl_place_pair *pairs);

#endif
