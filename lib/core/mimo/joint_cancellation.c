/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mimo/joint_cancellation.h"

#include "base/guards.h"
#include "mitigation/transmitter_model.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

void ofl_cancel_distortion(ofl_symbol *model, const ofl_mimo_link *link, const ofl_complex *sent,
                           ofl_complex *cleaned)
{
    const size_t fft_len = link->profile->fft_len;
    const size_t symbols = link->antennas[0].symbols;
    const size_t transmitters = link->spatial->antennas;
    for (size_t to = 0; to < link->receivers; to++) {
        memcpy(cleaned + to * symbols * fft_len, link->antennas[to].grids,
               symbols * fft_len * sizeof *cleaned);
    }
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        for (size_t from = 0; from < transmitters; from++, sent += fft_len) {
            memcpy(model->decided, sent, fft_len * sizeof *sent);
            ofl_symbol_amplify_decisions(model);
            for (size_t bin = 0; bin < fft_len; bin++) {
                const ofl_complex distortion =
                    model->ripple[bin] * (model->spectrum[bin] - link->amplifier.gain * sent[bin]);
                for (size_t to = 0; to < link->receivers; to++) {
                    cleaned[(to * symbols + symbol) * fft_len + bin] -=
                        link->matrices[(bin * link->receivers + to) * transmitters + from] *
                        distortion;
                }
            }
        }
    }
}

/* As in ofl_symbol_residual_variance(), each carrier counts by how little of its scatter is noise.
 */
static float decide_symbol(const ofl_mimo_link *link, const ofl_complex *grid, const float *noise,
                           ofl_complex *decided)
{
    const float typical_distortion = 0.01F; /* an EVM of -20 dB */
    const ofl_plan *plan = link->plan;
    const size_t carriers = link->profile->data_count;
    float excess = 0;
    float weights = OFL_TINY;
    for (size_t i = 0; i < plan->carriers; i++) {
        const size_t bin =
            i / carriers * link->profile->fft_len + link->profile->data_bins[i % carriers];
        const bool is_seen = plan->bits[i] > 0 && noise[bin] < 1e6F;
        decided[bin] =
            is_seen ? ofl_qam_decide_at(ofl_qam_of(plan->bits[i]), plan->power[i], grid[bin]) : 0;
        if (is_seen) {
            const float weight =
                1 / ((noise[bin] + typical_distortion) * (noise[bin] + typical_distortion));
            excess += weight * (ofl_energy(grid[bin] - decided[bin]) - noise[bin]);
            weights += weight;
        }
    }
    return excess / weights;
}

float ofl_decide_streams(const ofl_mimo_link *link, const ofl_complex *grids, float most,
                         float *noise, ofl_complex *decided)
{
    const size_t width = link->spatial->streams * link->profile->fft_len;
    const size_t symbols = link->antennas[0].symbols;
    float sum = 0;
    for (size_t first = 0; first < symbols * width; first += width) {
        const float residual =
            ofl_clamp(decide_symbol(link, grids + first, noise + first, decided + first), 0, most);
        for (size_t bin = 0; bin < width; bin++) {
            noise[first + bin] += residual;
        }
        sum += residual;
    }
    return sum / (float)symbols;
}
