/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the detectors see of one carrier. */
#include "base/guards.h"
#include "mimo/detector.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

void ofl_carrier_system_at(const ofl_mimo_link *link, size_t bin, ofl_carrier_system *system)
{
    const ofl_spatial_mapping *spatial = link->spatial;
    const size_t streams = spatial->streams;
    const size_t span = spatial->coded_streams > 0 ? 2 : 1;
    const ofl_antenna_weights weights = ofl_weights_at(link->profile, spatial, bin);
    const ofl_complex gain = link->amplifier.gain * (link->ripple ? link->ripple[bin] : 1);
    *system = (ofl_carrier_system){span, span * link->receivers, .columns = span * streams};
    for (size_t to = 0; to < link->receivers; to++) {
        const ofl_complex *paths =
            link->matrices + (bin * link->receivers + to) * spatial->antennas;
        ofl_complex space_time[2 * OFL_MAX_MIMO_ANTENNAS] = {0};
        for (size_t k = 0; k < ofl_space_time_streams(spatial); k++) {
            for (size_t from = 0; from < spatial->antennas; from++) {
                space_time[k] += gain * paths[from] * weights.of[from][k];
            }
            space_time[k] = ofl_energy(space_time[k]) < OFL_MOST_ENERGY ? space_time[k] : 0;
        }
        ofl_complex *first = system->gains[to];
        ofl_complex *second = system->gains[link->receivers + to];
        for (size_t stream = 0, k = 0; stream < streams; stream++, k++) {
            first[stream] = space_time[k];
            if (span == 2) {
                second[streams + stream] = conjf(space_time[k]);
            }
            if (stream < spatial->coded_streams) {
                first[streams + stream] = -space_time[++k];
                second[stream] = conjf(space_time[k]);
            }
        }
    }
}

void ofl_carrier_observe(const ofl_mimo_link *link, size_t bin, size_t symbol, size_t span,
                         ofl_complex *observed)
{
    for (size_t i = 0; i < span; i++, symbol++) {
        const float sign = link->negated && link->negated[symbol] ? -1 : 1;
        for (size_t to = 0; to < link->receivers; to++) {
            const ofl_complex value =
                sign * link->antennas[to].grids[symbol * link->profile->fft_len + bin];
            *observed++ = !(ofl_energy(value) < OFL_MOST_ENERGY) ? 0
                          : i == 0                               ? value
                                                                 : conjf(value);
        }
    }
}

void ofl_carrier_precision(const ofl_mimo_link *link, size_t bin, size_t symbol, size_t span,
                           float *precision)
{
    for (size_t i = 0; i < span; i++) {
        for (size_t to = 0; to < link->receivers; to++) {
            *precision++ =
                ofl_precision(1, ofl_reception_noise(&link->antennas[to], link->profile->fft_len,
                                                     symbol + i)[bin]);
        }
    }
}
