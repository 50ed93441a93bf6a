/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Bounds that keep arithmetic finite on any input. Signals have a mean power near 1, so all of them
 * lie far from any value that a working link meets. */
#ifndef OFL_BASE_GUARDS_H
#define OFL_BASE_GUARDS_H

/* The highest linear SNR: 300 dB. */
#define OFL_MOST_SNR 1e30

/* Added to a divisor that may be 0. Its inverse still fits a float. */
#define OFL_TINY 1e-30F

/* A value with more energy, or NaN, is corrupt and counts as erased. Sums of millions of such
 * energies still fit a float. */
#define OFL_MOST_ENERGY 1e24F

/* The same after zero forcing, where it marks a carrier that has next to no gain. */
#define OFL_MOST_EQUALISED_ENERGY 1e12F

/* The least gain that an MMSE estimate is divided by, to remove its bias. */
#define OFL_LEAST_MMSE_GAIN 1e-6F

#endif
