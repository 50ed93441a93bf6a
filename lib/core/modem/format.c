/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "modem/format.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/random.h"
#include "dsp/kernels.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

enum { HEADER_SEED = 1 }; /* in every version, so that any receiver can read the version */

enum {
    HEADER_BITS = 8 * OFL_HEADER_BYTES,
    HEADER_CODED_BITS = 3 * (HEADER_BITS + 6),
    LEAST_HEADER_PLACES = 280, /* repetition lowers the rate from 1/3 to 1/4 or less */
    MAX_PLACES_PER_BIT = 4     /* the slowest plan that carries the largest payload */
};

size_t ofl_max_payload_symbols(const ofl_profile *profile)
{
    return ofl_min_size(
        ofl_divide_up((size_t)MAX_PLACES_PER_BIT * OFL_MAX_FRAME_BITS, profile->data_count),
        OFL_MAX_FRAME_SAMPLES / ofl_profile_symbol_samples(profile));
}

static size_t most_carriers(const ofl_profile *profile)
{
    return profile->data_count *
           ofl_min_size(OFL_MAX_MIMO_ANTENNAS, OFL_MAX_FFT_LEN / profile->fft_len);
}

size_t ofl_most_description_bits(const ofl_profile *profile, bool is_spatial)
{
    return is_spatial ? OFL_MOST_SPATIAL_BITS + ofl_description_limit(most_carriers(profile))
                      : ofl_description_limit(profile->data_count);
}

/* Enough for the header, and for the longest description with the padding of its last symbol. */
static size_t whitening_bits(const ofl_format *self)
{
    return self->header_places + ofl_most_description_bits(self->profile, true) +
           2 * self->profile->data_count;
}

static ofl_status set_up_fields(ofl_format *self)
{
    const size_t carriers = self->profile->data_count;
    self->header_symbols = ofl_divide_up(LEAST_HEADER_PLACES, 2 * carriers);
    self->header_places = self->header_symbols * 2 * carriers;
    self->header_sources = ofl_allocate(self->header_places, sizeof *self->header_sources);
    self->floats =
        ofl_allocate(self->header_places + most_carriers(self->profile), sizeof *self->floats);
    self->whitening = ofl_allocate(whitening_bits(self), 1);
    if (!self->header_sources || !self->floats || !self->whitening) {
        return OFL_FAIL_MEMORY();
    }
    for (size_t place = 0; place < self->header_places; place++) {
        self->header_sources[place] = (uint32_t)(place % HEADER_CODED_BITS);
    }
    ofl_random random = ofl_random_open(HEADER_SEED, 0, OFL_STREAM_SCRAMBLER);
    ofl_random_shuffle(&random, self->header_sources, self->header_places);
    ofl_random_bits(&random, self->whitening, whitening_bits(self));
    for (size_t mode = 0; mode < OFL_DESCRIPTION_MODES; mode++) {
        OFL_TRY(ofl_description_plan(carriers, mode, &self->description_plans[mode]));
    }
    OFL_TRY(ofl_buffer_reserve(&self->bits, whitening_bits(self), 1));
    return ofl_uniform_plan(carriers, 2, "conv-1/3", &self->header_plan);
}

static ofl_status set_up(ofl_format *self)
{
    self->geometry = ofl_geometry_of(self->profile);
    const size_t fft_len = self->profile->fft_len;
    self->training = ofl_allocate(2 * fft_len, sizeof *self->training);
    if (!self->training) {
        return OFL_FAIL_MEMORY();
    }
    self->delay = self->training + fft_len;
    for (size_t bin = 0; bin < fft_len; bin++) {
        const size_t turns = (bin + fft_len / 2) * self->profile->config.cp_len % fft_len;
        self->delay[bin] = ofl_phasor(-2 * OFL_PI * (double)turns / (double)fft_len);
    }
    OFL_TRY(ofl_training_design(self->profile, self->training));
    OFL_TRY(ofl_bicm_set_up(&self->bicm, self->profile, 0));
    OFL_TRY(ofl_codec_create(&self->codec));

    return set_up_fields(self);
}

ofl_status ofl_format_create(const ofl_profile *profile, ofl_format **format)
{
    ofl_format *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    const ofl_status status = set_up(self);
    if (status != OFL_OK) {
        ofl_format_destroy(self);
        return status;
    }
    *format = self;
    return OFL_OK;
}

void ofl_format_destroy(ofl_format *format)
{
    if (!format) {
        return;
    }
    for (size_t mode = 0; mode < OFL_DESCRIPTION_MODES; mode++) {
        ofl_plan_destroy(format->description_plans[mode]);
    }
    ofl_plan_destroy(format->header_plan);
    ofl_plan_destroy(format->repeated);
    ofl_bicm_release(&format->bicm);
    ofl_codec_destroy(format->codec);

    ofl_free(format->training);
    ofl_free(format->header_sources);
    ofl_free(format->whitening);
    ofl_free(format->floats);
    ofl_buffer_release(&format->bits);
    ofl_free(format);
}

/* ---- Training and header ---- */

void ofl_format_write_training(const ofl_format *format, ofl_complex *grids)
{
    const size_t fft_len = format->profile->fft_len;
    for (size_t symbol = 0; symbol < OFL_TRAINING_SYMBOLS; symbol++) {
        memcpy(grids + symbol * fft_len, format->training, fft_len * sizeof *grids);
    }
}

ofl_status ofl_format_write_header(ofl_format *format, const uint8_t *bytes, ofl_complex *grids)
{
    uint8_t bits[HEADER_BITS];
    uint8_t coded[HEADER_CODED_BITS];
    uint8_t *places = format->bits.data;
    ofl_unpack_bits(bytes, OFL_HEADER_BYTES, bits);
    OFL_TRY(ofl_codec_encode(format->codec, format->header_plan->code, bits, HEADER_BITS, coded));
    for (size_t place = 0; place < format->header_places; place++) {
        places[place] = coded[format->header_sources[place]] ^ format->whitening[place];
    }
    return ofl_map(format->profile, format->header_plan, places, format->header_symbols, grids);
}

ofl_status ofl_format_read_header(ofl_format *format, const ofl_reception *reception,
                                  uint8_t *bytes)
{
    uint8_t bits[HEADER_BITS];
    float coded[HEADER_CODED_BITS] = {0};
    float *places = format->floats;
    OFL_TRY(ofl_demapper_process(format->bicm.demapper, format->header_plan, reception, places));
    for (size_t place = 0; place < format->header_places; place++) {
        coded[format->header_sources[place]] +=
            places[place] * (float)(1 - 2 * format->whitening[place]);
    }
    OFL_TRY(ofl_codec_decode(format->codec, format->header_plan->code, coded, HEADER_BITS, bits));
    ofl_pack_bits(bits, OFL_HEADER_BYTES, bytes);
    return OFL_OK;
}

/* ---- The whole frame ---- */

ofl_status ofl_format_write_overhead(ofl_format *format, const ofl_header *header,
                                     ofl_complex *grids)
{
    const size_t fft_len = format->profile->fft_len;
    uint8_t bytes[OFL_HEADER_BYTES];
    ofl_header_pack(header, bytes);
    ofl_format_write_training(format, grids);
    ofl_complex *fields = grids + OFL_TRAINING_SYMBOLS * fft_len;
    OFL_TRY(ofl_format_write_header(format, bytes, fields));
    OFL_TRY(
        ofl_format_write_description(format, header, fields + format->header_symbols * fft_len));
    if (header->is_spatial) {
        const size_t antennas = ofl_header_antennas(header);
        const size_t symbols = ofl_preamble_symbols(format, header);
        ofl_spread_preamble(format->profile, antennas, symbols, grids);
        ofl_write_antennas_training(format->training, fft_len, antennas,
                                    grids + symbols * antennas * fft_len);
    }
    return OFL_OK;
}

OFL_INLINE void negate(ofl_complex *grids, size_t width, size_t symbols)
{
    for (size_t symbol = 0; symbol < symbols; symbol++, grids += width) {
        if (ofl_symbol_is_negated(symbol)) {
            ofl_scale(grids, -1, width, grids);
        }
    }
}
OFL_UP_TO_AVX2(negate, (ofl_complex * grids, size_t width, size_t symbols),
               (grids, width, symbols));

/* Delayed by one prefix, the first training symbol runs on into the second. */
void ofl_format_finish(const ofl_format *format, size_t antennas, size_t symbols,
                       ofl_complex *grids)
{
    const size_t fft_len = format->profile->fft_len;
    for (ofl_complex *grid = grids; grid < grids + antennas * fft_len; grid += fft_len) {
        ofl_multiply(grid, format->delay, fft_len, grid);
    }
    negate_at[ofl_simd_latest()](grids, antennas * fft_len, symbols);
}

ofl_packet ofl_packet_of(const ofl_header *header, const ofl_plan *plan)
{
    return (ofl_packet){plan,
                        ofl_payload_bits(header->payload_bytes),
                        header->number,
                        .round = header->round,
                        .is_spread = header->is_spread,
                        .spatial = header->is_spatial ? &header->spatial->mapping : NULL};
}
