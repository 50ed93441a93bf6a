/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What leaves the simulator's amplifier. */
#ifndef OFL_SIM_EMISSION_H
#define OFL_SIM_EMISSION_H

#include "link/nonlinearity.h"
#include "link/tx_output.h"

#include <ofdmlab/internal/sim.h>

/* Sends the grids `sent` as one burst, and takes the error against `reference`. */
ofl_status ofl_emit(const ofl_nonlinearity *nonlinearity, ofl_tx_output *output,
                    const ofl_complex *sent, const ofl_complex *reference, size_t symbols,
                    ofl_mask mask, ofl_signal_quality *quality);

#endif
