/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The threshold is on the normalised correlation, so gain does not matter. The peak is sought in
 * the plain one, where a preamble stands above a tone or DC although they repeat just as well. */
#include "sync/schmidl_cox.h"

#include "waveform/profile.h"

#include <string.h>

void ofl_detector_start(ofl_detector *detector, const ofl_profile *profile, size_t antennas,
                        int64_t position)
{
    const ofl_geometry geometry = ofl_geometry_of(profile);
    const size_t block = geometry.body < 64 ? 8 : 16 * ofl_divide_up(geometry.body, 128);
    /* In noise, the squared correlation coefficient of n independent pairs passes t with a
     * probability of about exp(-n t). Each further antenna needs 2 / n more for the same. Within a
     * frame, each prefix adds its share. Here n is the used carriers and the prefix, about 0.8 of
     * the window, and n t is 10. The margins within a frame are empirical. */
    const double pairs = 0.8 * (double)(profile->fft_len + profile->config.cp_len);
    const double others = (double)(antennas - 1);
    const double idle = fmax(10 / pairs, 0.02) * (1 + 0.2 * others);
    const double share = (double)geometry.prefix / (double)geometry.symbol;
    const double busy = pow(0.35 + share, 2) * (1 + 0.5 * others);
    *detector = (ofl_detector){.antennas = antennas,
                               .body = geometry.body,
                               .block = block,
                               .window_blocks = ofl_divide_up(geometry.symbol, block),
                               .idle_threshold = idle,
                               .busy_threshold = fmax(busy, idle),
                               .position = position};
}

/* Summed anew each time: a running sum would keep the rounding errors of a loud burst. */
OFL_INLINE void sum_windows(const ofl_correlation *blocks, size_t window_blocks, size_t count,
                            ofl_correlation *restrict windows)
{
    enum { TOGETHER = 2 * sizeof(ofl_quad) / sizeof *blocks }; /* windows, in two vectors */
    _Static_assert(OFL_DETECTOR_BATCH % TOGETHER == 0, "the last windows may be spare ones");
    for (size_t first = 0; first < count; first += TOGETHER) {
        ofl_quad sums[2] = {0};
        for (size_t block = 0; block < window_blocks; block++) {
            ofl_quad parts[2];
            memcpy(&parts[0], blocks + first + block, sizeof *parts);
            memcpy(&parts[1], blocks + first + block + TOGETHER / 2, sizeof *parts);
            sums[0] += parts[0];
            sums[1] += parts[1];
        }
        memcpy(windows + first, &sums[0], sizeof *sums);
        memcpy(windows + first + TOGETHER / 2, &sums[1], sizeof *sums);
    }
}

/* A batch of windows. */
typedef struct {
    ofl_correlation sums[OFL_MAX_ANTENNAS][OFL_DETECTOR_BATCH];
    float matches[OFL_DETECTOR_BATCH]; /* squared correlation coefficients, over all antennas */
} windows;

OFL_INLINE void slide(const ofl_detector *self, size_t count, windows *restrict batch)
{
    memset(batch->matches, 0, sizeof batch->matches);
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        const ofl_correlation *sums = batch->sums[antenna];
        sum_windows(self->blocks[antenna], self->window_blocks, count, batch->sums[antenna]);
        for (size_t i = 0; i < count; i++) {
            const float scale = 2 / (sums[i].energy + 1e-36F);
            batch->matches[i] += ofl_energy(sums[i].product * scale);
        }
    }
}
OFL_UP_TO_AVX2(slide, (const ofl_detector *self, size_t count, windows *batch),
               (self, count, batch));

/* Whether the window is the highest so far. Each antenna counts by its level at the foot of the
 * peak, so that a loud one with nothing but noise does not drown the others. */
static bool update_peak(ofl_detector *self, const windows *batch, size_t index, int64_t end)
{
    double height = 0;
    double strength = 0;
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        const ofl_correlation *sum = &batch->sums[antenna][index];
        const double real = crealf(sum->product);
        const double imaginary = cimagf(sum->product);
        if (self->height == 0) {
            self->weights[antenna] = 1 / ((double)sum->energy * sum->energy + 1e-100);
        }
        strength += real * real + imaginary * imaginary;
        height += (real * real + imaginary * imaginary) * self->weights[antenna];
    }
    if (height <= self->height) {
        return false;
    }
    const int64_t behind = (int64_t)(self->window_blocks * self->block + self->body) / 2;
    self->height = height;
    self->best = (ofl_candidate){end - behind, strength};
    self->best_until = end + (int64_t)self->body;
    return true;
}

/* Sets `count` to the windows that it has used, and tells whether the last one ends a peak. */
static bool find_peak(ofl_detector *self, const windows *batch, float threshold, size_t *count)
{
    for (size_t index = 0; index < *count; index++) {
        const int64_t end = self->position + (int64_t)((index + 1) * self->block);
        const bool rises =
            batch->matches[index] > threshold && update_peak(self, batch, index, end);
        if (!rises && self->height > 0 && end >= self->best_until) {
            self->height = 0;
            *count = index + 1;
            return true;
        }
    }
    return false;
}

bool ofl_detect(ofl_detector *detector, const ofl_span *span, bool busy, ofl_candidate *candidate)
{
    ofl_detector *self = detector;
    const float threshold = (float)(busy ? self->busy_threshold : self->idle_threshold);
    const size_t kept = self->window_blocks - 1;
    bool found = false;
    while (!found && self->position + (int64_t)(self->body + self->block) <= span->end) {
        const size_t available = ((size_t)(span->end - self->position) - self->body) / self->block;
        size_t count = ofl_min_size(available, OFL_DETECTOR_BATCH);
        for (size_t antenna = 0; antenna < self->antennas; antenna++) {
            const ofl_complex *samples = ofl_span_at(span, antenna, self->position);
            ofl_correlate_blocks(samples, samples + self->body, self->block, count,
                                 self->blocks[antenna] + kept);
        }
        windows batch;
        slide_at[ofl_simd_latest()](self, count, &batch);
        found = find_peak(self, &batch, threshold, &count);
        for (size_t i = 0; self->watcher && i < count; i++) {
            self->watcher(self->context, batch.matches[i] / (float)self->antennas);
        }
        for (size_t antenna = 0; antenna < self->antennas; antenna++) {
            ofl_correlation *blocks = self->blocks[antenna];
            memmove(blocks, blocks + count, kept * sizeof *blocks);
        }
        self->position += (int64_t)(count * self->block);
    }
    *candidate = self->best;
    return found;
}
