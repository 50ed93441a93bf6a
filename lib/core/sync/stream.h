/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The recent samples of each antenna. */
#ifndef OFL_SYNC_STREAM_H
#define OFL_SYNC_STREAM_H

#include "base/memory.h"

#include <ofdmlab/distortion.h>

/* Part of a stream. Positions count from the stream's first sample. */
typedef struct {
    const ofl_complex *const *antennas; /* each one's sample at `first` */
    int64_t first, end;
} ofl_span;

static inline const ofl_complex *ofl_span_at(const ofl_span *span, size_t antenna, int64_t position)
{
    return span->antennas[antenna] + (position - span->first);
}

static inline ofl_span ofl_span_until(const ofl_span *span, int64_t end)
{
    return (ofl_span){span->antennas, span->first, end};
}

/* All zeros but for `antennas` is an empty stream. Once in use it must stay where it is. */
typedef struct {
    size_t antennas;
    ofl_span span;
    ofl_buffer buffers[OFL_MAX_ANTENNAS];
    const ofl_complex *starts[OFL_MAX_ANTENNAS];
    uint64_t spoilt_runs; /* appended so far, in which something became 0 */
} ofl_stream_buffer;

void ofl_stream_release(ofl_stream_buffer *stream);

/* Empties it. The next sample will lie at `position`. */
void ofl_stream_restart(ofl_stream_buffer *stream, int64_t position);

/* What is not a number, or absurdly large, becomes 0. Returns whether there was none. */
bool ofl_copy_finite(const ofl_complex *from, size_t count, ofl_complex *to);

/* Appends such a copy of `count` samples of each antenna, from its `offset` on, or zeros if
 * `samples` is NULL. Samples before `oldest` may be dropped. */
ofl_status ofl_stream_append(ofl_stream_buffer *stream, const ofl_complex *const *samples,
                             size_t offset, size_t count, int64_t oldest);

/* Makes room for `count` samples, and keeps those that the buffer has. A receiver grows this way as
 * samples arrive, and so takes no memory on the word of a header. */
ofl_status ofl_grow_samples(ofl_buffer *buffer, size_t count);

#endif
