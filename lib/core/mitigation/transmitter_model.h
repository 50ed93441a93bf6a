/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a receiver knows of the transmitter:
 *
 *     clip - filter - amplifier's curve - its ripple
 *
 * The ripple is divided out with the channel. The rest is near one curve, the two in a row. What
 * that curve misses, by the filter between them or by the amplifier's memory, is unmodelled. */
#ifndef OFL_MITIGATION_TRANSMITTER_MODEL_H
#define OFL_MITIGATION_TRANSMITTER_MODEL_H

#include "mitigation/symbol.h"

/* Fills in the symbol's description of its given amplifier. `papr` may be NULL. */
ofl_status ofl_model_transmitter(ofl_symbol *symbol, const ofl_papr_config *papr);

/* Sets `spectrum` to what the transmitter makes of `decided`, less the ripple. */
void ofl_symbol_amplify_decisions(ofl_symbol *symbol);

/* Sets `spectrum` to the part of that which the curve misses. */
void ofl_symbol_find_unmodelled(ofl_symbol *symbol);

#endif
