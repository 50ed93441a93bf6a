/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A receiver's analogue part, in this order:
 *
 *     oscillator - thermal noise - I/Q imbalance - DC - converter
 *
 * The clock offset comes before all these, and is left to callers, since it changes the count. */
#ifndef OFL_CHANNEL_RADIO_H
#define OFL_CHANNEL_RADIO_H

#include "base/simd.h"

#include <ofdmlab/channel.h>

typedef struct {
    const ofl_profile *profile;
    ofl_simd level;
    bool is_perfect;

    double clock_offset;      /* a ratio, less 1 */
    double turns_per_sample;  /* of the carrier offset */
    double phase_variance;    /* the variance of the phase's step, in turns squared */
    uint64_t seed;            /* of the oscillator */
    ofl_complex image;        /* the gain of the conjugate */
    float dc;                 /* an amplitude */
    size_t bits;              /* 0 does not quantise */
    float quantisation_noise; /* over the converter's input power */
    float *gains;             /* a grid: the amplitude that each carrier keeps */
    ofl_complex *gaussian;    /* scratch, of one symbol's samples */
} ofl_radio;

/* Where a signal stands in its passage through the radio. */
typedef struct {
    uint64_t noise_seed, oscillator_seed;
    uint64_t position; /* in samples; selects the random values */
    double turns;      /* the oscillator's phase */
    float noise;       /* per carrier */
    float power;       /* of the signal, as the gain control knows it */
} ofl_radio_state;

ofl_status ofl_radio_set_up(ofl_radio *radio, const ofl_profile *profile,
                            const ofl_channel_config *config);
void ofl_radio_release(ofl_radio *radio);

/* Opens the random streams of one use of the channel. The phase stays as it is. */
void ofl_radio_begin(const ofl_radio *radio, uint64_t noise_seed, uint64_t use,
                     ofl_radio_state *state);

/* In place, and the same however the samples are cut. Returns the sum of the oscillator's phasors,
 * whose angle is the common phase error. */
ofl_complex ofl_radio_receive(ofl_radio *radio, ofl_radio_state *state, ofl_complex *samples,
                              size_t count);

#endif
