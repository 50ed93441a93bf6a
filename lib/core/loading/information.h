/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Loading for turbo and LDPC codes, by mutual information.
 *
 * Such a code works once its bits carry a certain mean information, however that is spread among
 * them. So power follows water-filling, and each carrier takes the order whose information most
 * exceeds its coded bits times a Lagrange multiplier. That multiplier sets the total. */
#ifndef OFL_LOADING_INFORMATION_H
#define OFL_LOADING_INFORMATION_H

#include "loading/algorithm.h"

bool ofl_loads_by_information(const ofl_code *code);

/* The mean information per coded bit, from 0 to 1, at which frames fail at the rate `fer`. */
double ofl_information_needed(const ofl_code *code, size_t frame_bits, double fer);

/* The factor on the loading's power at which it meets the task's `target_fer`. */
double ofl_cost_by_information(const ofl_loading_task *task, const ofl_loading *loading);

#endif
