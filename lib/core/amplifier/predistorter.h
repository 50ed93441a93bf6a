/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Without memory, a predistorter is a table of gains. With memory it is
 *
 *     equaliser - limiter - short memory polynomial - limiter
 *
 * since a wideband amplifier is close to a curve followed by a filter. */
#ifndef OFL_AMPLIFIER_PREDISTORTER_H
#define OFL_AMPLIFIER_PREDISTORTER_H

#include "amplifier/amplifier.h"
#include "base/simd.h"

#include <ofdmlab/internal/channel_emissions.h>

enum {
    OFL_INVERSE_STEPS = 4096, /* of the table, which is interpolated */
    OFL_EQUALISER_LEAD = 8,   /* the equaliser spans the longest memory that a fit chooses */
    OFL_EQUALISER_TAPS = 40,
    OFL_INVERSE_ORDER = 5, /* with 7 taps: what the equaliser leaves has little memory */
    OFL_INVERSE_LEAD = 3,
    OFL_INVERSE_TAPS = 2 * OFL_INVERSE_LEAD + 1,
    OFL_PREDISTORTER_PIECE = 1024, /* samples, which stay in the cache */
    OFL_PREDISTORTER_SPAN = OFL_PREDISTORTER_PIECE + OFL_EQUALISER_TAPS + OFL_INVERSE_TAPS
};

struct ofl_predistorter {
    ofl_simd level;
    ofl_amplifier *model;
    float reach;      /* the highest amplitude that the amplifier can be made to give */
    float most_drive; /* and that it may be given */

    ofl_complex gains[OFL_INVERSE_STEPS + 2]; /* by the amplitude wanted, from 0 to `reach` */

    ofl_complex equaliser[OFL_EQUALISER_TAPS];
    ofl_complex terms[OFL_INVERSE_ORDER * OFL_INVERSE_TAPS]; /* as in ofl_polynomial_size */
    float trained_peak;                                      /* after the equaliser */

    ofl_complex wanted[OFL_PREDISTORTER_SPAN], term[OFL_PREDISTORTER_SPAN];
    ofl_complex filtered[OFL_PREDISTORTER_PIECE];
    float amplitudes[2 * OFL_PREDISTORTER_SPAN]; /* each twice, for I and Q */
};

/* Sets `reach` and `gains`, from the model and `most_drive`. */
ofl_status ofl_invert_curve(ofl_predistorter *self);

/* Sets `reach`, `equaliser`, `terms` and `trained_peak`. */
ofl_status ofl_invert_memory(ofl_predistorter *self);

/* In place, with the phase kept. */
void ofl_limit_envelope(ofl_complex *samples, size_t count, float peak);

#endif
