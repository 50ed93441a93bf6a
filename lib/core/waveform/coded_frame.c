/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A frame's coded bits: padded to whole symbols, and interleaved within each. */

#include "base/error.h"
#include "base/maths.h"
#include "base/random.h"
#include "base/simd.h"
#include "coding/rate_matching.h"
#include "waveform/plan.h"

#include <ofdmlab/internal/waveform.h>

#include <limits.h>
#include <string.h>

/* Zeros would put one point on many carriers, and so a tall peak in the last symbol. */
static void pad(size_t length, size_t padded, uint8_t *coded)
{
    ofl_random random = ofl_random_open(0, 0, OFL_STREAM_PADDING);
    ofl_random_bits(&random, coded + length, padded - length);
}

ofl_status ofl_encode_frame(ofl_codec *codec, const ofl_plan *plan, const uint8_t *bits,
                            size_t info_bits, uint8_t *coded)
{
    OFL_TRY(ofl_codec_encode(codec, plan->code, bits, info_bits, coded));
    const size_t length = ofl_code_length(plan->code, info_bits);
    pad(length, ofl_round_up(length, plan->coded_bits), coded);
    return OFL_OK;
}

size_t ofl_packet_length(const ofl_packet *packet)
{
    return packet->rate_matching.blocks > 0
               ? packet->rate_matching.coded_bits
               : ofl_round_length(packet->plan->code, packet->info_bits, packet->round);
}

/* Alamouti's code takes symbols in pairs. */
size_t ofl_packet_symbols(const ofl_packet *packet)
{
    const size_t symbols = ofl_divide_up(ofl_packet_length(packet), packet->plan->coded_bits);
    return packet->spatial && packet->spatial->coded_streams > 0 ? ofl_round_up(symbols, 2)
                                                                 : symbols;
}

ofl_harq_part ofl_packet_part(const ofl_packet *packet)
{
    return (ofl_harq_part){packet->number % OFL_FRAME_NUMBERS, packet->round, packet->plan->code,
                           packet->info_bits};
}

ofl_status ofl_encode_packet(ofl_harq *harq, const ofl_packet *packet, const uint8_t *bits,
                             uint8_t *coded)
{
    const ofl_harq_part part = ofl_packet_part(packet);
    OFL_TRY(packet->rate_matching.blocks > 0
                ? ofl_encode_matched(ofl_harq_codec(harq), part.code, &packet->rate_matching, bits,
                                     part.info_bits, coded)
                : ofl_harq_encode(harq, &part, bits, coded));
    pad(ofl_packet_length(packet), ofl_packet_symbols(packet) * packet->plan->coded_bits, coded);
    return OFL_OK;
}

static void permute(const ofl_plan *plan, const uint8_t *coded, uint8_t *restrict interleaved)
{
    for (size_t place = 0; place < plan->coded_bits; place++) {
        interleaved[place] = coded[plan->sources[place]];
    }
}

/* Lays up to eight symbols over each other, each on its own bit of a byte. Fails if they hold
 * anything but 0 and 1. */
OFL_INLINE bool stack(const uint8_t *coded, size_t count, size_t symbols, uint8_t *restrict layers)
{
    uint8_t seen = 0;
    memset(layers, 0, count);
    for (size_t symbol = 0; symbol < symbols; symbol++, coded += count) {
        for (size_t i = 0; i < count; i++) {
            layers[i] = (uint8_t)(2 * layers[i] + coded[i]);
            seen |= coded[i];
        }
    }
    return seen <= 1;
}

/* In place, from the first symbol's room. */
OFL_INLINE void unstack(uint8_t *layers, size_t count, size_t symbols)
{
    for (size_t symbol = symbols; symbol-- > 0;) {
        const uint8_t own_bit = (uint8_t)(1U << (symbols - 1 - symbol));
        uint8_t *bits = layers + symbol * count;
        for (size_t i = 0; i < count; i++) {
            bits[i] = (layers[i] & own_bit) != 0;
        }
    }
}

/* Moving single bytes is slow, so one move serves a stack of symbols. */
OFL_INLINE void interleave(const ofl_plan *plan, const uint8_t *coded, size_t symbols,
                           uint8_t *interleaved)
{
    const size_t count = plan->coded_bits;
    for (size_t first = 0; first < symbols; first += CHAR_BIT) {
        const size_t height = ofl_min_size(CHAR_BIT, symbols - first);
        const uint8_t *from = coded + first * count;
        uint8_t *to = interleaved + first * count;
        if (height > 1 && stack(from, count, height, to + count)) {
            permute(plan, to + count, to);
            unstack(to, count, height);
            continue;
        }
        for (size_t symbol = 0; symbol < height; symbol++) {
            permute(plan, from + symbol * count, to + symbol * count);
        }
    }
}
OFL_UP_TO_AVX2(interleave,
               (const ofl_plan *plan, const uint8_t *coded, size_t symbols, uint8_t *interleaved),
               (plan, coded, symbols, interleaved));

void ofl_interleave(const ofl_plan *plan, const uint8_t *coded, size_t symbols,
                    uint8_t *interleaved)
{
    interleave_at[ofl_simd_latest()](plan, coded, symbols, interleaved);
}

enum { TOGETHER = 4 }; /* symbols that share one look at the permutation */

/* places[i] is where coded bit i was sent. */
static void gather_together(const uint16_t *places, size_t count, const float *interleaved,
                            const float *next, float *restrict coded)
{
    for (size_t i = 0; i + 4 <= count; i += 4) {
        /* No processor foresees scattered reads, so ask for the next symbols, a line per turn. */
        __builtin_prefetch(next + TOGETHER * i);
        for (size_t symbol = 0; symbol < TOGETHER; symbol++) {
            const float *from = interleaved + symbol * count;
            const float four __attribute__((vector_size(16))) = {
                from[places[i]], from[places[i + 1]], from[places[i + 2]], from[places[i + 3]]};
            memcpy(coded + symbol * count + i, &four, sizeof four);
        }
    }
    for (size_t i = count - count % 4; i < count; i++) {
        for (size_t symbol = 0; symbol < TOGETHER; symbol++) {
            coded[symbol * count + i] = interleaved[symbol * count + places[i]];
        }
    }
}

/* Processors read from scattered places faster than they write to them. So where the symbols are
 * several and short, the permutation is turned round first. */
void ofl_deinterleave(const ofl_plan *plan, const float *interleaved, size_t symbols, float *coded)
{
    uint16_t places[4096];
    const size_t count = plan->coded_bits;
    size_t symbol = 0;
    if (symbols >= TOGETHER && count <= OFL_COUNT(places)) {
        for (size_t place = 0; place < count; place++) {
            places[plan->sources[place]] = (uint16_t)place;
        }
        for (; symbol + TOGETHER <= symbols; symbol += TOGETHER) {
            const size_t next = ofl_min_size(symbol + TOGETHER, symbols - TOGETHER);
            gather_together(places, count, interleaved + symbol * count, interleaved + next * count,
                            coded + symbol * count);
        }
    }
    for (; symbol < symbols; symbol++) {
        for (size_t place = 0; place < count; place++) {
            coded[symbol * count + plan->sources[place]] = interleaved[symbol * count + place];
        }
    }
}
