/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a fitting method sees. A new one is one function and one row in fit.c. */
#ifndef OFL_AMPLIFIER_FIT_H
#define OFL_AMPLIFIER_FIT_H

#include <ofdmlab/channel/fit.h>

#define OFL_LEAST_NMSE 1e-20 /* far below rounding; keeps an exact fit's decibels finite */

/* Their lengths, and that each is finite and holds a signal. */
ofl_status ofl_check_recordings(const ofl_recordings *recordings);

/* Aligned samples, both near a mean power of 1. */
typedef struct {
    const ofl_complex *input;
    const ofl_complex *output;
    size_t count;
    double peak;        /* the input's highest amplitude */
    size_t order, taps; /* 0 where the method is to choose */
} ofl_fit_task;

/* Makes the amplifier that fits the output best, up to a complex gain. */
typedef ofl_status ofl_fit_method(const ofl_fit_task *task, ofl_amplifier **amplifier);

ofl_fit_method ofl_fit_rapp, ofl_fit_saleh, ofl_fit_polynomial;

#endif
