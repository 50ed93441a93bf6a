/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The error rate of a coded link behind an amplifier. */
#ifndef OFDMLAB_SIM_AMPLIFIED_H
#define OFDMLAB_SIM_AMPLIFIED_H

#include <ofdmlab/analysis.h>
#include <ofdmlab/distortion.h>

typedef struct {
    const ofl_profile *profile;
    const ofl_amplifier *amplifier;
    ofl_receiver_config receiver; /* "none" or "iec", which knows channel and amplifier */
} ofl_amplified_link;

/* As ofl_predict() by "error-vector". Of `channel` it reads the gains and one grid of noise, which
 * holds no distortion. The same arguments always give the same result. */
OFL_API ofl_status ofl_predict_amplified(const ofl_amplified_link *link, const ofl_plan *plan,
                                         const ofl_reception *channel, ofl_prediction *prediction);

#endif
