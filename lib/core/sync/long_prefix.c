/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Samples equal those one body later from the last path's start of the preamble, until the first
 * path's end. One symbol's worth of such pairs fits exactly where an FFT window may begin. */
#include "sync/long_prefix.h"

#include "dsp/kernels.h"

#include <string.h>

static const double rounding = 1e-6; /* of the signal's energy: a floor under the noise */

static int64_t first_sample(const ofl_preamble_edges *edges)
{
    return edges->position - (int64_t)(edges->geometry.prefix + 2 * edges->geometry.body);
}

/* The detector has read this far, however the samples arrived. */
static int64_t end_of_samples(const ofl_preamble_edges *edges)
{
    return edges->position + (int64_t)(edges->geometry.prefix / 2 + 3 * edges->geometry.body);
}

bool ofl_edges_are_in_span(const ofl_preamble_edges *edges)
{
    return edges->span->first <= first_sample(edges) && end_of_samples(edges) <= edges->span->end;
}

/* Entry i sums the squared differences of the first i pairs, each antenna's over its noise. */
static void sum_mismatch(const ofl_preamble_edges *edges)
{
    const size_t body = edges->geometry.body;
    const size_t pairs = (size_t)(end_of_samples(edges) - first_sample(edges)) - body;
    const ofl_complex back = ofl_phasor(-2 * OFL_PI * edges->carrier_offset);
    double *sums = memset(edges->mismatch, 0, (pairs + 1) * sizeof *sums);
    for (size_t antenna = 0; antenna < edges->antennas; antenna++) {
        const ofl_complex *inside = ofl_span_at(edges->span, antenna, edges->position);
        double noise = 1e-36;
        for (size_t i = 0; i < body; i++) {
            noise +=
                ofl_energy(inside[i] - inside[i + body] * back) + rounding * ofl_energy(inside[i]);
        }
        const ofl_complex *samples = ofl_span_at(edges->span, antenna, first_sample(edges));
        double sum = 0;
        for (size_t i = 0; i < pairs; i++) {
            sum += ofl_energy(samples[i] - samples[i + body] * back);
            sums[i + 1] += sum * (double)body / noise;
        }
    }
}

static double mismatch_at(const ofl_preamble_edges *edges, int64_t start, size_t window_advance)
{
    const ofl_geometry *geometry = &edges->geometry;
    const int64_t first = start + (int64_t)(geometry->prefix - window_advance);
    if (first + (int64_t)(geometry->symbol + geometry->body) > end_of_samples(edges)) {
        return INFINITY;
    }
    const double *sums = edges->mismatch + (first - first_sample(edges));
    return sums[geometry->symbol] - sums[0];
}

static double least_mismatch(const ofl_preamble_edges *edges, int64_t start)
{
    double least = INFINITY;
    for (size_t window_advance = 0; window_advance <= edges->geometry.prefix; window_advance++) {
        least = fmin(least, mismatch_at(edges, start, window_advance));
    }
    return least;
}

/* The energy at the output of a filter that is matched to the whole preamble. */
static double matched_energy(const ofl_preamble_edges *edges, int64_t start)
{
    const ofl_geometry *geometry = &edges->geometry;
    const size_t body = geometry->body;
    const size_t length =
        ofl_min_size(2 * geometry->symbol, (size_t)(end_of_samples(edges) - start));
    const double step = -2 * OFL_PI * edges->carrier_offset / (double)body;
    double energy = 0;
    for (size_t antenna = 0; antenna < edges->antennas; antenna++) {
        const ofl_complex *samples = ofl_span_at(edges->span, antenna, start);
        double complex sum = 0;
        for (size_t done = 0; done < length;) {
            const size_t phase = (done + 2 * (body - geometry->prefix)) % body;
            const size_t count = ofl_min_size(body - phase, length - done);
            memcpy(edges->scratch, samples + done, count * sizeof *samples);
            ofl_rotate(step * (double)done, step, count, edges->scratch);
            sum += ofl_correlate(edges->training + phase, edges->scratch, count).product;
            done += count;
        }
        const ofl_complex *inside = ofl_span_at(edges->span, antenna, edges->position);
        energy +=
            creal(sum * conj(sum)) / (ofl_correlate(inside, inside + body, body).energy + 1e-36);
    }
    return energy;
}

/* The mismatch decides at a high SNR, even among many paths. The matched filter decides at a low
 * one, among the starts that the mismatch leaves open. */
ofl_timing_range ofl_resolve_timing(const ofl_preamble_edges *edges, int64_t start)
{
    const int64_t body = (int64_t)edges->geometry.body;
    const size_t prefix = edges->geometry.prefix;
    sum_mismatch(edges);
    double least[3];
    for (int64_t i = 0; i < 3; i++) {
        least[i] = least_mismatch(edges, start + (i - 1) * body);
    }
    /* Of the difference between two windows that lie a prefix apart, in noise alone. */
    const double deviation = sqrt(2 * (double)(prefix * edges->antennas));
    const double plausible = fmin(least[0], fmin(least[1], least[2])) + 4 * deviation;
    ofl_timing_range range = {start, prefix, 0};
    double most_energy = -1;
    double limit = INFINITY;
    for (int64_t i = 0; i < 3; i++) {
        const int64_t trial = start + (i - 1) * body;
        const double energy = least[i] <= plausible ? matched_energy(edges, trial) : -1;
        if (energy > most_energy) {
            most_energy = energy;
            range.start = trial;
            limit = least[i] + 2 * deviation;
        }
    }
    for (size_t window_advance = 0; window_advance <= prefix; window_advance++) {
        if (!(mismatch_at(edges, range.start, window_advance) > limit)) {
            range.least = ofl_min_size(range.least, window_advance);
            range.most = window_advance;
        }
    }
    return range;
}
