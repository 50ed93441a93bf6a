/* SPDX-License-Identifier: GPL-3.0-or-later */
/* When message passing stops, and what its result is worth. */
#ifndef OFL_MITIGATION_STOPPING_RULE_H
#define OFL_MITIGATION_STOPPING_RULE_H

#include "mitigation/carrier_denoiser.h"

/* After so many iterations have led to `fit`, and one less to `last_fit`. When it returns true, it
 * has set the symbol's `outcome` and `is_reliable`. */
bool ofl_should_stop(ofl_symbol *symbol, size_t iterations, ofl_carrier_fit fit,
                     ofl_carrier_fit last_fit);

#endif
