/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Tells whether a receiver has made things worse, by the slicer's error: the distance from
 * the nearest point. A receiver whose model of the transmitter is wrong adds distortion, which
 * shows there. */
#ifndef OFL_MITIGATION_GUARD_H
#define OFL_MITIGATION_GUARD_H

#include "mitigation/symbol.h"

/* Sums over carriers, of how much further the estimate lies from a point than that of "none". */
typedef struct {
    double sum, squares;
} ofl_added_error;

typedef struct {
    float *differences, *saturation; /* of the latest symbol */
} ofl_guard;

ofl_status ofl_guard_set_up(ofl_guard *guard, size_t fft_len);
void ofl_guard_release(ofl_guard *guard);

ofl_added_error ofl_measure_added_error(const ofl_guard *guard, const ofl_symbol *symbol);

/* Whether that symbol's estimate is so noisy that many of its decisions are wrong. The
 * slicer's error then understates the true one. */
bool ofl_error_is_saturated(const ofl_guard *guard, const ofl_symbol *symbol);

/* Whether it is more than chance explains. */
bool ofl_error_has_grown(ofl_added_error added);

#endif
