/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the blocks and the simulator need of predistorters, and of measuring a transmitter. */
#ifndef OFDMLAB_INTERNAL_CHANNEL_EMISSIONS_H
#define OFDMLAB_INTERNAL_CHANNEL_EMISSIONS_H

#include <ofdmlab/channel/emissions.h>
#include <ofdmlab/channel/fit.h>

/* The predistorter's own copy of the amplifier. */
OFL_API const ofl_amplifier *ofl_predistorter_model(const ofl_predistorter *predistorter);

/* The back-off of the limiter that predistorter and amplifier make together. */
OFL_API double ofl_predistorter_reach_db(const ofl_predistorter *predistorter);

/* The recordings' input is what the predistorter has given lately. Their output is a stretch of
 * what the amplifier made of that, at any delay, gain and phase. Sets `better` to the predistorter
 * for a new fit, or to NULL if the present model does as well. Fails on feedback that is unfit. */
OFL_API ofl_status ofl_predistorter_learn(const ofl_predistorter *predistorter,
                                          const ofl_recordings *recordings,
                                          ofl_predistorter **better);

enum { OFL_LEAST_ACLR_OVERSAMPLING = 3 }; /* which holds both neighbours */

/* The error on the data carriers against `grids`, after an equaliser with one tap for each. The
 * first symbol's prefix begins at samples[0]. */
OFL_API ofl_status ofl_measure_evm(const ofl_profile *profile, const ofl_complex *samples,
                                   const ofl_complex *grids, size_t symbols, double *evm_db);

#endif
