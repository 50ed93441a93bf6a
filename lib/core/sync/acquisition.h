/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Confirms a preamble, and finds its carrier offset and its timing. */
#ifndef OFL_SYNC_ACQUISITION_H
#define OFL_SYNC_ACQUISITION_H

#include "sync/preamble.h"
#include "sync/stream.h"

typedef struct {
    int64_t start;                    /* of the frame, by the strongest path */
    size_t window_advance;            /* how far into the prefix, by that path, FFT windows begin */
    double carrier_offset;            /* in carrier spacings */
    double match;                     /* about 1 for noise, and far more for a clean preamble */
    ofl_complex dc[OFL_MAX_ANTENNAS]; /* to take off the samples */
} ofl_sync;

typedef struct ofl_acquirer ofl_acquirer;

/* Keeps a pointer to `training`. */
ofl_status ofl_acquirer_create(const ofl_profile *profile, const ofl_complex *training,
                               size_t antennas, ofl_acquirer **acquirer);
void ofl_acquirer_destroy(ofl_acquirer *acquirer);

/* Reads two bodies from `position` on, and tries offsets of up to `reach` carrier spacings. */
bool ofl_acquire(ofl_acquirer *acquirer, const ofl_span *span, int64_t position, int reach,
                 ofl_sync *sync);

#endif
