/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Timing under a prefix of more than a quarter of the body.
 *
 * The two training bodies give each path's delay modulo one body. With a short prefix only one
 * reading of that makes sense. With a long one, an echo that is 40 samples late looks like one
 * that is 24 early, and only the ends of the preamble tell them apart. */
#ifndef OFL_SYNC_LONG_PREFIX_H
#define OFL_SYNC_LONG_PREFIX_H

#include "sync/preamble.h"
#include "sync/stream.h"

static inline bool ofl_prefix_is_long(const ofl_geometry *geometry)
{
    return 4 * geometry->prefix > geometry->body;
}

/* `mismatch` is scratch space for this many bodies. */
enum { OFL_MISMATCH_BODIES = 6 };

typedef struct {
    ofl_geometry geometry;
    size_t antennas;
    const ofl_span *span;
    int64_t position;            /* of two bodies within the preamble, as the detector gives it */
    double carrier_offset;       /* in carrier spacings */
    const ofl_complex *training; /* one body, in time */
    double *mismatch;
    ofl_complex *scratch; /* one body */
} ofl_preamble_edges;

/* Whether the span holds the samples that the others read. */
bool ofl_edges_are_in_span(const ofl_preamble_edges *edges);

/* The window advances from `least` to `most` are free of interference, as far as the noise lets it
 * be seen. */
typedef struct {
    int64_t start;
    size_t least, most;
} ofl_timing_range;

/* `start` is that of the strongest path, or a body off. */
ofl_timing_range ofl_resolve_timing(const ofl_preamble_edges *edges, int64_t start);

#endif
