/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a diagnosis keeps of the recent input. */
#ifndef OFL_MODEM_EVIDENCE_H
#define OFL_MODEM_EVIDENCE_H

#include "dsp/fft.h"
#include "link/error_budget.h"
#include "modem/diagnosis.h"

/* The strongest of its kind in recent samples. */
typedef struct {
    ofl_complex *samples;
    double strength;
    uint64_t expires;
} ofl_capture;

struct ofl_diagnosis {
    const ofl_profile *profile;
    ofl_geometry geometry;
    size_t antennas;
    size_t streams; /* of the latest frame */
    ofl_acquirer *acquirer;
    ofl_fft *fft; /* made on first need, since its plan takes longer than all else in a receiver */
    size_t stretch;  /* samples that are examined together */
    uint64_t memory; /* samples for which evidence counts */
    uint64_t clock;
    ofl_complex *newest;
    size_t newest_count, antenna;
    size_t holdoff; /* samples to pass over before the next stretch */
    ofl_capture loudest, candidate;
    uint64_t good, failed, good_expires, failed_expires, unknown_expires;
    double recent_failures; /* a running share */
    double snr_db;
    ofl_error_budget budget; /* of the recent failures */
    char text[2 * OFL_CAUSE_BYTES];
};

#endif
