/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "waveform/bicm.h"

#include "base/error.h"
#include "base/simd.h"
#include "coding/rate_matching.h"
#include "dsp/kernels.h"
#include "waveform/plan.h"

ofl_status ofl_bicm_set_up(ofl_bicm *bicm, const ofl_profile *profile, size_t kept_packets)
{
    bicm->profile = profile;
    OFL_TRY(ofl_harq_create("incremental", kept_packets > 0 ? kept_packets : 1, &bicm->harq));
    return ofl_demapper_create(profile, &bicm->demapper);
}

ofl_status ofl_bicm_change_profile(ofl_bicm *bicm, const ofl_profile *profile)
{
    ofl_demapper *demapper = NULL;
    OFL_TRY(ofl_demapper_create(profile, &demapper));
    ofl_demapper_destroy(bicm->demapper);
    bicm->demapper = demapper;
    bicm->profile = profile;
    return OFL_OK;
}

void ofl_bicm_release(ofl_bicm *bicm)
{
    ofl_harq_destroy(bicm->harq);
    ofl_demapper_destroy(bicm->demapper);
    ofl_buffer_release(&bicm->coded);
    ofl_buffer_release(&bicm->codeword);
    ofl_buffer_release(&bicm->by_symbol);
    ofl_buffer_release(&bicm->posteriors);
    ofl_buffer_release(&bicm->interleaved);
}

ofl_status ofl_bicm_reserve(ofl_bicm *bicm, const ofl_packet *packet)
{
    const size_t symbols = ofl_packet_symbols(packet);
    const size_t count = symbols * packet->plan->coded_bits;
    OFL_TRY(ofl_plan_check(packet->plan, bicm->profile, symbols));
    OFL_TRY(ofl_buffer_reserve(&bicm->coded, count, sizeof(float)));
    OFL_TRY(
        ofl_buffer_reserve(&bicm->by_symbol, bicm->interleaves_in_time ? count : 0, sizeof(float)));
    return ofl_buffer_reserve(&bicm->interleaved, count, sizeof(float));
}

static void interleave(ofl_bicm *self, const ofl_packet *packet, const uint8_t *coded)
{
    const size_t symbols = ofl_packet_symbols(packet);
    const size_t width = packet->plan->coded_bits;
    uint8_t *by_symbol = self->by_symbol.data;
    for (size_t i = 0; self->interleaves_in_time && i < symbols * width; i++) {
        by_symbol[i % symbols * width + i / symbols] = coded[i];
    }
    ofl_interleave(packet->plan, self->interleaves_in_time ? by_symbol : coded, symbols,
                   self->interleaved.data);
}

void ofl_bicm_deinterleave(ofl_bicm *self, const ofl_packet *packet)
{
    const size_t symbols = ofl_packet_symbols(packet);
    const size_t width = packet->plan->coded_bits;
    float *by_symbol = self->by_symbol.data;
    float *coded = self->coded.data;
    ofl_deinterleave(packet->plan, self->interleaved.data, symbols,
                     self->interleaves_in_time ? by_symbol : coded);
    for (size_t i = 0; self->interleaves_in_time && i < symbols * width; i++) {
        coded[i] = by_symbol[i % symbols * width + i / symbols];
    }
}

ofl_status ofl_bicm_encode(ofl_bicm *bicm, const ofl_packet *packet, const uint8_t *bits)
{
    OFL_TRY(ofl_bicm_reserve(bicm, packet));
    OFL_TRY(ofl_encode_packet(bicm->harq, packet, bits, bicm->coded.data));
    interleave(bicm, packet, bicm->coded.data);
    return OFL_OK;
}

ofl_status ofl_bicm_decode(ofl_bicm *bicm, const ofl_packet *packet, ofl_frame_check *check,
                           uint8_t *bits, bool *passed)
{
    const ofl_harq_part part = ofl_packet_part(packet);
    ofl_bicm_deinterleave(bicm, packet);
    if (packet->rate_matching.blocks > 0) {
        OFL_TRY(ofl_decode_matched(ofl_harq_codec(bicm->harq), part.code, &packet->rate_matching,
                                   bicm->coded.data, part.info_bits, bits));
        *passed = check && check(&part, bits);
        return OFL_OK;
    }
    return ofl_harq_try(bicm->harq, &part, bicm->coded.data, check, bits, passed);
}

/* One wrong bit in a turbo or LDPC block makes half of its parity wrong: some 8% of the soft bits'
 * weight at rate 5/6, and more below it. The right codeword goes against a soft bit L with
 * probability 1 / (1 + exp|L|), or somewhat more often where the noise is underrated. So the
 * test allows twice that probability, and 2% of the weight. */
OFL_INLINE void weigh(const uint8_t *codeword, const float *soft_bits, size_t count,
                      float *restrict excess)
{
    for (size_t i = 0; i < count; i++) {
        const float weight = ofl_clamp(fabsf(soft_bits[i]), 0, 20);
        const float odds = ofl_decay(weight);
        const float against = (float)((soft_bits[i] > 0) ^ codeword[i]);
        excess[i] = weight * (against - 2 * odds / (1 + odds) - 0.02F);
    }
}
OFL_UP_TO_AVX2(weigh,
               (const uint8_t *codeword, const float *soft_bits, size_t count, float *excess),
               (codeword, soft_bits, count, excess));

static bool is_plausible(const uint8_t *codeword, const float *soft_bits, size_t count)
{
    enum { BATCH = 256 };
    double excess = 0;
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t length = ofl_min_size(BATCH, count - first);
        float terms[BATCH];
        weigh_at[ofl_simd_latest()](codeword + first, soft_bits + first, length, terms);
        excess += ofl_sum(terms, length);
    }
    return excess <= 0;
}

ofl_status ofl_bicm_reencode(ofl_bicm *bicm, const ofl_packet *packet, const uint8_t *bits,
                             size_t sent_bits, bool verified)
{
    ofl_packet padded = *packet;
    padded.info_bits = sent_bits;
    const ofl_plan *plan = packet->plan;
    OFL_TRY(ofl_buffer_reserve(&bicm->codeword, ofl_packet_symbols(&padded) * plan->coded_bits, 1));
    uint8_t *codeword = bicm->codeword.data;
    OFL_TRY(ofl_encode_packet(bicm->harq, &padded, bits, codeword));
    const float *soft_bits = bicm->coded.data;
    const size_t length = ofl_packet_length(packet);
    if (!verified && !is_plausible(codeword, soft_bits, length)) {
        for (size_t i = 0; i < length; i++) {
            codeword[i] = soft_bits[i] > 0;
        }
    }
    interleave(bicm, packet, codeword);
    return OFL_OK;
}

ofl_status ofl_bicm_transmit(ofl_bicm *bicm, const ofl_plan *plan, const uint8_t *bits,
                             size_t info_bits, ofl_complex *grids)
{
    const ofl_packet packet = {.plan = plan, .info_bits = info_bits};
    OFL_TRY(ofl_bicm_encode(bicm, &packet, bits));
    return ofl_map(bicm->profile, plan, bicm->interleaved.data, ofl_packet_symbols(&packet), grids);
}

ofl_status ofl_bicm_receive(ofl_bicm *bicm, const ofl_plan *plan, const ofl_reception *reception,
                            size_t info_bits, uint8_t *bits)
{
    const ofl_packet packet = {.plan = plan, .info_bits = info_bits};
    if (reception->symbols != ofl_packet_symbols(&packet)) {
        return OFL_FAIL("the frame has %zu symbols, but its plan needs %zu", reception->symbols,
                        ofl_packet_symbols(&packet));
    }
    bool passed = false;
    OFL_TRY(ofl_bicm_reserve(bicm, &packet));
    OFL_TRY(ofl_demapper_process(bicm->demapper, plan, reception, bicm->interleaved.data));
    return ofl_bicm_decode(bicm, &packet, NULL, bits, &passed);
}
