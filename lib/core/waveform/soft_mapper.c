/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Soft decisions: each carrier's mean and variance, for bits that are taken as independent. */
#include "base/error.h"
#include "waveform/bicm.h"
#include "waveform/constellation.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

/* `sources` says where each bit of the label is among the soft bits. Returns the variance. */
static float map_softly(const ofl_qam *qam, const float *soft_bits, const uint32_t *sources,
                        ofl_complex *mean)
{
    float of_label[1 << OFL_MAX_BITS];
    of_label[0] = 1;
    for (unsigned bit = 0; bit < qam->bits; bit++) {
        const float of_one = 1 / (1 + expf(-ofl_clamp(soft_bits[sources[bit]], -30, 30)));
        for (size_t label = (size_t)1 << bit; label-- > 0;) {
            of_label[2 * label + 1] = of_label[label] * of_one;
            of_label[2 * label] = of_label[label] * (1 - of_one);
        }
    }
    float energy = 0;
    *mean = 0;
    for (size_t label = 0; label < (size_t)1 << qam->bits; label++) {
        *mean += of_label[label] * qam->points[label];
        energy += of_label[label] * ofl_energy(qam->points[label]);
    }
    return fmaxf(energy - ofl_energy(*mean), 0);
}

ofl_status ofl_bicm_soft_remodulate(ofl_bicm *bicm, const ofl_packet *packet, ofl_complex *grids,
                                    float *variance)
{
    const ofl_profile *profile = bicm->profile;
    const ofl_plan *plan = packet->plan;
    const size_t symbols = ofl_packet_symbols(packet);
    OFL_TRY(ofl_buffer_reserve(&bicm->posteriors, symbols * plan->coded_bits, sizeof(float)));
    float *soft_bits = bicm->posteriors.data;
    const uint8_t *codeword = bicm->codeword.data;
    for (size_t i = 0; i < symbols * plan->coded_bits; i++) { /* the padding is known */
        soft_bits[i] = codeword[i] ? INFINITY : -INFINITY;
    }
    const ofl_harq_part part = ofl_packet_part(packet);
    ofl_harq_posteriors(bicm->harq, &part, soft_bits);

    if (bicm->interleaves_in_time) {
        float *by_symbol = bicm->by_symbol.data;
        for (size_t i = 0; i < symbols * plan->coded_bits; i++) {
            by_symbol[i % symbols * plan->coded_bits + i / symbols] = soft_bits[i];
        }
        soft_bits = by_symbol;
    }
    memset(variance, 0, symbols * profile->fft_len * sizeof *variance);
    for (size_t symbol = 0; symbol < symbols; symbol++, soft_bits += plan->coded_bits) {
        const float sign = packet->negated && packet->negated[symbol] ? -1 : 1;
        const uint32_t *sources = plan->sources;
        for (size_t carrier = 0; carrier < plan->carriers; sources += plan->bits[carrier++]) {
            const size_t bin = symbol * profile->fft_len + profile->data_bins[carrier];
            variance[bin] = plan->power[carrier] * map_softly(ofl_qam_of(plan->bits[carrier]),
                                                              soft_bits, sources, &grids[bin]);
            grids[bin] *= sign * sqrtf(plan->power[carrier]);
        }
    }
    return OFL_OK;
}
