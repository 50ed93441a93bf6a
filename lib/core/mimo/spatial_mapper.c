/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mimo/spatial_mapper.h"

#include "dsp/kernels.h"
#include "dsp/svd.h"
#include "waveform/profile.h"

#include <string.h>

enum { ANTENNAS = OFL_MAX_MIMO_ANTENNAS };

/* One sample for each copy is a whole turn across the band. More would draw the receiver's FFT
 * window away from the real echoes. */
static ofl_complex cyclic_delay(const ofl_profile *profile, size_t copy, size_t bin)
{
    const double cycles = (double)bin / (double)profile->fft_len - 0.5;
    return copy == 0 ? 1 : ofl_phasor(2 * OFL_PI * cycles * (double)copy);
}

ofl_antenna_weights ofl_weights_at(const ofl_profile *profile, const ofl_spatial_mapping *spatial,
                                   size_t bin)
{
    const size_t columns = ofl_space_time_streams(spatial);
    ofl_antenna_weights weights = {0};
    for (size_t antenna = 0; antenna < spatial->antennas; antenna++) {
        if (spatial->steering) {
            memcpy(weights.of[antenna],
                   spatial->steering + (bin * spatial->antennas + antenna) * columns,
                   columns * sizeof(ofl_complex));
        } else {
            weights.of[antenna][antenna % columns] = cyclic_delay(profile, antenna / columns, bin);
        }
    }
    return weights;
}

/* Alamouti's code as 802.11n has it: of the points a and b of two symbols, one space-time stream
 * sends a and b, and the next -b* and a*. `values` starts at the bin in the first symbol. */
static void encode(const ofl_spatial_mapping *spatial, const ofl_complex *values, size_t fft_len,
                   size_t symbol, ofl_complex *space_time)
{
    for (size_t stream = 0; stream < spatial->streams; stream++) {
        *space_time++ = values[(symbol * spatial->streams + stream) * fft_len];
        if (stream < spatial->coded_streams) {
            const ofl_complex partner =
                conjf(values[((symbol ^ 1) * spatial->streams + stream) * fft_len]);
            *space_time++ = symbol % 2 == 0 ? -partner : partner;
        }
    }
}

void ofl_map_to_antennas(const ofl_profile *profile, const ofl_spatial_mapping *spatial,
                         const uint8_t *negated, const ofl_complex *streams, size_t symbols,
                         ofl_complex *antennas)
{
    const size_t fft_len = profile->fft_len;
    const size_t columns = ofl_space_time_streams(spatial);
    memset(antennas, 0, symbols * spatial->antennas * fft_len * sizeof *antennas);
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        const size_t bin = profile->data_bins[i];
        const bool is_pilot = i >= profile->data_count;
        const ofl_antenna_weights weights = ofl_weights_at(profile, spatial, bin);
        for (size_t symbol = 0; symbol < symbols; symbol++) {
            ofl_complex space_time[2 * ANTENNAS] = {0};
            encode(spatial, streams + bin, fft_len, symbol, space_time);
            for (size_t k = 0; is_pilot && spatial->pilots && k < columns; k++) {
                space_time[k] =
                    spatial->pilots[k][(i - profile->data_count + symbol) % OFL_FORMAT_PILOTS];
            }
            const float sign = !is_pilot && negated && negated[symbol] ? -1 : 1;
            for (size_t antenna = 0; antenna < spatial->antennas; antenna++) {
                ofl_complex sum = 0;
                for (size_t k = 0; k < columns; k++) {
                    sum += weights.of[antenna][k] * space_time[k];
                }
                antennas[(symbol * spatial->antennas + antenna) * fft_len + bin] = sign * sum;
            }
        }
    }
}

void ofl_spread_preamble(const ofl_profile *profile, size_t antennas, size_t symbols,
                         ofl_complex *grids)
{
    const size_t fft_len = profile->fft_len;
    for (size_t bin = 0; bin < fft_len; bin++) {
        const ofl_antenna_weights weights =
            ofl_weights_at(profile, &(ofl_spatial_mapping){antennas, .streams = 1}, bin);
        for (size_t symbol = symbols; symbol-- > 0;) {
            const ofl_complex value = grids[symbol * fft_len + bin];
            for (size_t antenna = 0; antenna < antennas; antenna++) {
                grids[(symbol * antennas + antenna) * fft_len + bin] =
                    weights.of[antenna][0] * value;
            }
        }
    }
}

/* The matrix P of 802.11n: antenna a negates symbol a + 1, modulo 4. */
void ofl_write_antennas_training(const ofl_complex *grid, size_t fft_len, size_t antennas,
                                 ofl_complex *grids)
{
    for (size_t symbol = 0; symbol < ofl_training_symbols_for(antennas); symbol++) {
        for (size_t antenna = 0; antenna < antennas; antenna++, grids += fft_len) {
            ofl_scale(grid, (antenna + 1) % ANTENNAS == symbol ? -1 : 1, fft_len, grids);
        }
    }
}

void ofl_svd_steering(const ofl_mimo_shape *shape, const ofl_complex *matrices,
                      ofl_complex *steering)
{
    const double scale = sqrt((double)shape->tx / (double)shape->streams);
    for (size_t bin = 0; bin < shape->fft_len; bin++) {
        ofl_svd svd;
        ofl_svd_decompose(shape, matrices + bin * shape->rx * shape->tx, &svd);
        for (size_t antenna = 0; antenna < shape->tx; antenna++) {
            for (size_t stream = 0; stream < shape->streams; stream++) {
                *steering++ = (ofl_complex)(scale * svd.v[stream][antenna]);
            }
        }
    }
}

ofl_status ofl_antenna_profile_create(const ofl_profile *stream_profile, size_t streams,
                                      ofl_profile **profile)
{
    int carriers[OFL_MAX_FFT_LEN];
    ofl_profile_config config = stream_profile->config;
    config.fft_len /= streams;
    config.data_count /= streams;
    config.pilot_count /= streams;
    for (size_t i = 0; i < config.data_count + config.pilot_count; i++) {
        const uint32_t bin = i < config.data_count
                                 ? stream_profile->data_bins[i]
                                 : stream_profile->pilot_bins[i - config.data_count];
        carriers[i] = (int)bin - (int)config.fft_len / 2;
    }
    config.data_carriers = carriers;
    config.pilot_carriers = carriers + config.data_count;
    return ofl_profile_create(&config, profile);
}
