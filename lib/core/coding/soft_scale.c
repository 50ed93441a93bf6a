/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/soft_scale.h"

#include "base/maths.h"
#include "base/simd.h"

#include <float.h>
#include <string.h>

enum { SAMPLES = 256 }; /* give the scale to 10 or 20%, at a cost that no frame's length changes */

/* Magnitudes are kept as bit patterns, which sort as the floats do. */
OFL_INLINE float from_pattern(int32_t pattern)
{
    return (ofl_float_bits){.bits = pattern}.value;
}

/* Returns how many are usable. The others become larger than any of those. */
OFL_INLINE size_t sample_magnitudes(const float *soft_bits, size_t count, int32_t *magnitudes)
{
    uint32_t fraction = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        memcpy(&magnitudes[i], &soft_bits[((uint64_t)fraction * count) >> 32], sizeof(float));
        fraction += 0x9E3779B9U; /* golden steps fall in with no symbol length */
    }
    uint32_t found = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        const int32_t pattern = magnitudes[i] & INT32_MAX;
        const bool usable = (from_pattern(pattern) >= FLT_MIN) & (from_pattern(pattern) <= FLT_MAX);
        magnitudes[i] = usable ? pattern : INT32_MAX;
        found += usable;
    }
    return found;
}

/* The magnitude of that rank, to its first four binary places. Those and the exponent lie in the
 * upper half of the pattern, and twice as many halves fit in a register. */
OFL_INLINE int32_t find_edge(const int32_t *magnitudes, size_t rank)
{
    int16_t halves[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        halves[i] = (int16_t)(magnitudes[i] >> 16);
    }
    int16_t edge = 0;
    for (int digit = 1 << 14; digit >= 1 << 3; digit >>= 1) {
        const int16_t trial = (int16_t)(edge + digit);
        uint16_t below = 0;
        for (size_t i = 0; i < SAMPLES; i++) {
            below += halves[i] < trial;
        }
        edge = (int16_t)(below < rank ? trial : edge);
    }
    return (int32_t)edge << 16;
}

typedef struct {
    double mean;      /* 1 if no soft bit is usable */
    bool has_cluster; /* three times as many lie near 0 as an even spread would put there */
} weak_bits;

OFL_INLINE void measure_weak(const float *soft_bits, size_t count, size_t weak_count,
                             weak_bits *result)
{
    int32_t magnitudes[SAMPLES];
    const size_t found = sample_magnitudes(soft_bits, count, magnitudes);
    if (found == 0) {
        *result = (weak_bits){1, false};
        return;
    }
    const size_t weak = ofl_divide_up(found * weak_count, count);
    const int32_t edge = find_edge(magnitudes, weak);
    const int32_t near_zero = (ofl_float_bits){from_pattern(edge) / 32}.bits;
    int32_t shortfall = 0; /* in 2^-20 of the edge: whole numbers add up alike in any order */
    uint32_t cluster = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        const float lower = from_pattern(magnitudes[i] < edge ? magnitudes[i] : edge);
        shortfall += (int32_t)((1 - lower / from_pattern(edge)) * 0x1p20F);
        cluster += magnitudes[i] < near_zero;
    }
    result->mean = from_pattern(edge) * (1 - shortfall * 0x1p-20 / (double)weak);
    result->has_cluster = 32 * (size_t)cluster > 3 * weak;
}
OFL_AT_EACH_LEVEL(measure_weak,
                  (const float *soft_bits, size_t count, size_t weak_count, weak_bits *result),
                  (soft_bits, count, weak_count, result));

static weak_bits weakest(const float *soft_bits, size_t count, size_t weak_count)
{
    weak_bits result;
    measure_weak_at[ofl_simd_latest()](soft_bits, count, weak_count, &result);
    return result;
}

static float scale_to(double level, weak_bits weak)
{
    return (float)fmin(level / weak.mean, FLT_MAX);
}

float ofl_soft_scale(const float *soft_bits, size_t count, size_t info_bits,
                     float level_of_weak_bits)
{
    return scale_to(level_of_weak_bits, weakest(soft_bits, count, count - info_bits));
}

/* The magnitudes that a codeword contradicts: its negative log likelihood, but for a constant. */
static double cost_of(const ofl_block_decoder *decoder, const ofl_soft_block *block)
{
    const uint8_t *codeword = decoder->encode(decoder->context, block);
    double cost = 0;
    for (size_t i = 0; i < block->count; i++) {
        cost += ofl_clamp(codeword[i] ? -block->soft_bits[i] : block->soft_bits[i], 0, FLT_MAX);
    }
    return cost;
}

/* Noise and flat fading spread small magnitudes evenly, so that a part of the weak bits has that
 * part of their mean. A cluster has far less, and then gets half of the usual levels. A block that
 * has converged is in doubt only if rounding has left its cluster little but signs. */
static void try_finer_scales(const ofl_block_decoder *decoder, const ofl_soft_block *block,
                             bool has_cluster)
{
    const float level = decoder->level_of_weak_bits;
    const size_t weak_count = block->count - block->info_bits;
    float scale = block->scale;
    ofl_soft_block trial = *block;
    trial.bits = decoder->spare_bits;
    for (size_t parts = 2; parts <= 8 && (has_cluster || !trial.has_converged); parts *= 2) {
        const weak_bits part =
            weakest(block->soft_bits, block->count, ofl_divide_up(weak_count, parts));
        const float if_even = scale_to(level / (double)parts, part);
        if (if_even > (trial.has_converged ? 8.0F : 2.0F) * scale) {
            scale = if_even;
            trial.scale = scale_to(level / 2, part);
            decoder->decode(decoder->context, &trial, 1);
            if (memcmp(block->bits, trial.bits, block->info_bits) == 0) {
                continue;
            }
            const double cost = cost_of(decoder, &trial);
            /* Two failures cost about the same, and the first has fewer wrong bits. */
            if (cost < cost_of(decoder, block) / (trial.has_converged ? 1 : 2)) {
                memcpy(block->bits, trial.bits, block->info_bits);
            }
        }
    }
}

static void decode_batch(const ofl_block_decoder *decoder, ofl_soft_block *blocks, size_t count)
{
    bool has_cluster[OFL_BATCH_BLOCKS];
    for (size_t i = 0; i < count; i++) {
        ofl_soft_block *block = &blocks[i];
        const weak_bits weak =
            weakest(block->soft_bits, block->count, block->count - block->info_bits);
        block->scale = scale_to(decoder->level_of_weak_bits, weak);
        has_cluster[i] = weak.has_cluster;
    }
    decoder->decode(decoder->context, blocks, count);
    for (size_t i = 0; i < count; i++) {
        try_finer_scales(decoder, &blocks[i], has_cluster[i]);
    }
}

void ofl_decode_at_fitting_scales(const ofl_block_decoder *decoder, ofl_coded_frames frames,
                                  size_t blocks_per_frame)
{
    ofl_soft_block blocks[OFL_BATCH_BLOCKS];
    ofl_soft_block next = {.soft_bits = frames.soft_bits, .bits = frames.bits};
    size_t waiting = 0;
    for (size_t i = 0, all = frames.count * blocks_per_frame; i < all; i++) {
        const size_t share =
            ofl_even_share(frames.info_bits, blocks_per_frame, i % blocks_per_frame);
        if (i == 0 || share != next.info_bits) {
            next.info_bits = share;
            next.count = decoder->length(decoder->context, share);
        }
        blocks[waiting++] = next;
        next.soft_bits += next.count;
        next.bits += share;
        if (i + 1 == all || waiting == OFL_BATCH_BLOCKS ||
            waiting * next.count >= OFL_BATCH_SOFT_BITS) {
            decode_batch(decoder, blocks, waiting);
            waiting = 0;
        }
    }
}
