/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The iteration of message passing, on one symbol. docs/message-passing.md derives it. */
#ifndef OFL_MITIGATION_EXPECTATION_PROPAGATION_H
#define OFL_MITIGATION_EXPECTATION_PROPAGATION_H

#include "mitigation/carrier_denoiser.h"

typedef struct ofl_ep ofl_ep;

ofl_status ofl_ep_create(const ofl_symbol *symbol, ofl_ep **ep);
void ofl_ep_destroy(ofl_ep *ep);

void ofl_ep_load_plan(ofl_ep *ep, const ofl_symbol *symbol);

/* Sets the symbol's `estimate`, `variance`, `outcome` and `is_reliable`. Returns the variance in a
 * carrier that the model has left unexplained. */
float ofl_ep_run(ofl_ep *ep, ofl_symbol *symbol, ofl_model_margins margins);

#endif
