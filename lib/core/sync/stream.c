/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sync/stream.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/simd.h"
#include "dsp/vectorising.h"

#include <string.h>

enum { LEAST_SAMPLES = 16384 }; /* of spare room, so that the kept samples seldom move */

static const float largest_sample = 1e12F; /* so that sums of squares stay finite */

ofl_status ofl_grow_samples(ofl_buffer *buffer, size_t count)
{
    if (count * sizeof(ofl_complex) <= buffer->bytes) {
        return OFL_OK;
    }
    ofl_buffer larger = {0};
    OFL_TRY(ofl_buffer_reserve(&larger, count + count / 2, sizeof(ofl_complex)));
    if (buffer->data) {
        memcpy(larger.data, buffer->data, buffer->bytes);
    }
    ofl_buffer_release(buffer);
    *buffer = larger;
    return OFL_OK;
}

void ofl_stream_release(ofl_stream_buffer *stream)
{
    for (size_t antenna = 0; antenna < OFL_MAX_ANTENNAS; antenna++) {
        ofl_buffer_release(&stream->buffers[antenna]);
    }
}

void ofl_stream_restart(ofl_stream_buffer *stream, int64_t position)
{
    stream->span = (ofl_span){stream->starts, position, position};
}

/* Leaves half as much again as it keeps, so that moving costs little per sample. */
static ofl_status make_room(ofl_stream_buffer *self, size_t count, int64_t oldest)
{
    ofl_span *span = &self->span;
    const int64_t first = oldest > span->first ? oldest : span->first;
    const size_t kept = (size_t)(span->end - first);
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        OFL_TRY(ofl_grow_samples(&self->buffers[antenna], kept + kept / 2 + count + LEAST_SAMPLES));
        self->starts[antenna] = self->buffers[antenna].data;
    }
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        memmove(self->buffers[antenna].data, ofl_span_at(span, antenna, first),
                kept * sizeof(ofl_complex));
    }
    span->first = first;
    return OFL_OK;
}

OFL_INLINE void copy_finite(const float *restrict from, size_t count, float *restrict to,
                            bool *is_exact)
{
    int32_t kept_all = -1;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const bool keeps = fabsf(from[i]) < largest_sample;
        to[i] = ofl_keep_if(keeps, from[i]);
        kept_all &= -(int32_t)keeps;
    }
    *is_exact = kept_all != 0;
}
OFL_UP_TO_AVX2(copy_finite, (const float *from, size_t count, float *to, bool *is_exact),
               (from, count, to, is_exact));

bool ofl_copy_finite(const ofl_complex *from, size_t count, ofl_complex *to)
{
    bool is_exact = true;
    copy_finite_at[ofl_simd_latest()]((const float *)from, 2 * count, (float *)to, &is_exact);
    return is_exact;
}

ofl_status ofl_stream_append(ofl_stream_buffer *stream, const ofl_complex *const *samples,
                             size_t offset, size_t count, int64_t oldest)
{
    ofl_span *span = &stream->span;
    const size_t capacity = stream->buffers[stream->antennas - 1].bytes / sizeof(ofl_complex);
    if ((size_t)(span->end - span->first) + count > capacity) {
        OFL_TRY(make_room(stream, count, oldest));
    }
    for (size_t antenna = 0; antenna < stream->antennas; antenna++) {
        ofl_complex *room =
            (ofl_complex *)stream->buffers[antenna].data + (span->end - span->first);
        if (samples) {
            stream->spoilt_runs += !ofl_copy_finite(samples[antenna] + offset, count, room);
        } else {
            memset(room, 0, count * sizeof *room);
        }
    }
    span->end += (int64_t)count;
    return OFL_OK;
}
