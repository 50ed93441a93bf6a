/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What bends the signal as it leaves: an amplifier, or an LED. The simulator applies it, and a
 * receiver that knows it finds what its training left as. */
#ifndef OFL_LINK_NONLINEARITY_H
#define OFL_LINK_NONLINEARITY_H

#include <ofdmlab/channel/optical.h>
#include <ofdmlab/internal/channel_emissions.h>

/* May be released when it is all zeros or half set up. */
typedef struct {
    const ofl_profile *profile;
    const ofl_amplifier *amplifier;
    const ofl_led *led; /* in its place */
    bool is_linear;
    ofl_modulator *modulator;
    ofl_complex *body; /* room for two */

    /* Borrowed, or NULL. It acts on grids only, since samples come from a modem that has its own.
     */
    ofl_predistorter *predistorter;
} ofl_nonlinearity;

/* With neither, it is linear. */
ofl_status ofl_nonlinearity_set_up(ofl_nonlinearity *self, const ofl_profile *profile,
                                   const ofl_amplifier *amplifier, const ofl_led *led);
void ofl_nonlinearity_release(ofl_nonlinearity *self);

ofl_status ofl_nonlinearity_bussgang(const ofl_nonlinearity *self, ofl_bussgang *result);

/* Both work in place. */
void ofl_distort_samples(const ofl_nonlinearity *self, ofl_complex *samples, size_t count);
void ofl_distort_grids(ofl_nonlinearity *self, ofl_complex *grids, size_t symbols);

#endif
