/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "wifi/format.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/maths.h"
#include "coding/crc.h"
#include "sync/fft_window.h"
#include "waveform/modulator.h"
#include "waveform/plan.h"

#include <ofdmlab/internal/modem_wifi.h>

#include <string.h>

enum { DATA_CARRIERS = 48, RATE_BITS = 4, LENGTH_AT = 5, LENGTH_BITS = 12, SCRAMBLER_BITS = 7 };

/* Tables 78 and 80. A field's first bit is its lowest. */
static const struct {
    long mbps;
    unsigned field;
    uint8_t bits;
    const char *code;
} rates[WIFI_RATES] = {
    {6, 0xb, 1, "conv-1/2"},  {9, 0xf, 1, "conv-3/4"},  {12, 0xa, 2, "conv-1/2"},
    {18, 0xe, 2, "conv-3/4"}, {24, 0x9, 4, "conv-1/2"}, {36, 0xd, 4, "conv-3/4"},
    {48, 0x8, 6, "conv-2/3"}, {54, 0xc, 6, "conv-3/4"},
};

/* 17.3.5.9: the scrambler's sequence from all ones. */
static const char pilot_polarity[] =
    "++++---+----++-+--++-++-++++++-+++-++--+++-+---+-+--+--+++++--++"
    "--+-+-++---++----+--+-++++-+-+-+-----+-++-+-+++--+---+++-------";

/* 17.3.3, from carrier -26 to 26. */
static const char short_signs[] = "00+000-000+000-000-000+0000000-000-000+000+000+000+00";
static const char long_signs[] = "++--++-+-++++++--++-+-++++0+--++-+-+-----++--+-+-++++";

static float sign_of(char sign)
{
    return (float)((sign == '+') - (sign == '-'));
}

/* x^7 + x^4 + 1 (17.3.5.4), a byte at a time with the first bit lowest. That repeats after as many
 * bytes as it has bits, and the bytes obey the same recurrence, since squaring a binary polynomial
 * only doubles its powers. The state's lowest bit is its latest output. */
static void scrambler_sequence(unsigned state, uint8_t *bytes)
{
    for (size_t i = 0; i < SCRAMBLER_BITS; i++) {
        bytes[i] = 0;
        for (unsigned bit = 0; bit < 8; bit++) {
            const unsigned output = ((state >> 6) ^ (state >> 3)) & 1U;
            state = (state << 1) | output;
            bytes[i] |= (uint8_t)(output << bit);
        }
    }
    for (size_t i = SCRAMBLER_BITS; i < WIFI_SCRAMBLER_PERIOD; i++) {
        bytes[i] = bytes[i - 7] ^ bytes[i - 4];
    }
}

/* SERVICE starts with zeros, so its first bits are the scrambler's own. Run that backwards. */
static unsigned recover_seed(const uint8_t *service)
{
    unsigned state = 0;
    for (size_t i = 0; i < SCRAMBLER_BITS; i++) {
        state = (state << 1) | service[i];
    }
    for (size_t i = 0; i < SCRAMBLER_BITS; i++) {
        state = (state >> 1) | (((state ^ (state >> 4)) & 1U) << 6);
    }
    return state;
}

void ofl_wifi_put_field(size_t value, size_t width, uint8_t *bits)
{
    for (size_t i = 0; i < width; i++) {
        bits[i] = (value >> i) & 1U;
    }
}

unsigned ofl_wifi_get_field(const uint8_t *bits, size_t width)
{
    unsigned value = 0;
    for (size_t i = 0; i < width; i++) {
        value |= (unsigned)bits[i] << i;
    }
    return value;
}

static uint8_t parity_of(const uint8_t *bits, size_t count)
{
    uint8_t parity = 0;
    for (size_t i = 0; i < count; i++) {
        parity ^= bits[i];
    }
    return parity;
}

ofl_status ofl_wifi_format_init(ofl_wifi_format *format)
{
    OFL_TRY(ofl_profile_create_preset("wifi", &format->profile));
    OFL_TRY(ofl_bicm_set_up(&format->bicm, format->profile, 0));
    OFL_TRY(ofl_modulator_create(format->profile, &format->modulator));
    for (size_t rate = 0; rate < WIFI_RATES; rate++) {
        OFL_TRY(ofl_uniform_plan(DATA_CARRIERS, rates[rate].bits, rates[rate].code,
                                 &format->plans[rate]));
    }
    /* 12 of 52 carriers have the power of all. */
    const ofl_complex short_point = sqrtf(13.0F / 6.0F) * ofl_cartesian(1, 1);
    for (size_t i = 0; i <= WIFI_USED; i++) {
        format->short_grid[WIFI_CENTRE - WIFI_EDGE + i] = sign_of(short_signs[i]) * short_point;
        format->long_grid[WIFI_CENTRE - WIFI_EDGE + i] = sign_of(long_signs[i]);
        format->taper[WIFI_CENTRE - WIFI_EDGE + i] = ofl_band_taper(i, WIFI_USED + 1);
    }
    ofl_grid_to_body(format->modulator, format->long_grid, format->long_body);
    for (size_t symbol = 0; symbol < sizeof format->negated; symbol++) {
        format->negated[symbol] = ofl_wifi_is_negated(OFL_TRAINING_SYMBOLS + 1 + symbol);
    }
    return OFL_OK;
}

void ofl_wifi_format_release(ofl_wifi_format *format)
{
    for (size_t rate = 0; rate < WIFI_RATES; rate++) {
        ofl_plan_destroy(format->plans[rate]);
    }
    ofl_modulator_destroy(format->modulator);
    ofl_bicm_release(&format->bicm);
    ofl_profile_destroy(format->profile);
}

ofl_status ofl_wifi_find_rate(long rate_mbps, size_t *rate)
{
    for (*rate = 0; *rate < WIFI_RATES; ++*rate) {
        if (rates[*rate].mbps == rate_mbps) {
            return OFL_OK;
        }
    }
    return OFL_FAIL("rate is %ld, but must be 6, 9, 12, 18, 24, 36, 48 or 54 Mb/s", rate_mbps);
}

ofl_status ofl_wifi_check_rate(long rate_mbps)
{
    size_t rate = 0;
    return ofl_wifi_find_rate(rate_mbps, &rate);
}

long ofl_wifi_rate_mbps(size_t rate)
{
    return rates[rate].mbps;
}

/* A symbol lasts 4 microseconds. */
static size_t bits_per_symbol(size_t rate)
{
    return 4 * (size_t)rates[rate].mbps;
}

static size_t bits_before_tail(ofl_wifi_header header)
{
    return WIFI_SERVICE_BITS + 8 * header.psdu_bytes;
}

size_t ofl_wifi_symbols(ofl_wifi_header header)
{
    return 1 +
           ofl_divide_up(bits_before_tail(header) + WIFI_TAIL_BITS, bits_per_symbol(header.rate));
}

bool ofl_wifi_is_negated(uint64_t symbol)
{
    return symbol >= OFL_TRAINING_SYMBOLS &&
           pilot_polarity[(symbol - OFL_TRAINING_SYMBOLS) % WIFI_SCRAMBLER_PERIOD] == '-';
}

static void write_checksum(const uint8_t *bytes, size_t count, uint8_t *checksum)
{
    const uint32_t crc = ofl_crc32(bytes, count);
    for (size_t i = 0; i < OFL_WIFI_CHECKSUM_BYTES; i++) {
        checksum[i] = (uint8_t)(crc >> (8 * i));
    }
}

void ofl_wifi_append_checksum(uint8_t *psdu, size_t count)
{
    write_checksum(psdu, count, psdu + count);
}

bool ofl_wifi_checksum_holds(const uint8_t *mpdu, size_t mpdu_bytes)
{
    uint8_t checksum[OFL_WIFI_CHECKSUM_BYTES];
    if (mpdu_bytes <= sizeof checksum) { /* or four zeros would pass */
        return false;
    }
    const size_t count = mpdu_bytes - sizeof checksum;
    write_checksum(mpdu, count, checksum);
    return memcmp(mpdu + count, checksum, sizeof checksum) == 0;
}

/*     | frame control 2 | duration 2 | receiver 6 | transmitter 6 | ...
 *
 * CTS and ACK end before it, and the control wrapper and extension frames hold something else
 * there. */
const uint8_t *ofl_wifi_transmitter_address(const uint8_t *mpdu, size_t mpdu_bytes)
{
    enum {
        PLACE = 10,
        VERSION = 0x03,
        TYPE = 0x0c,
        EXTENSION = 0x0c,
        WRAPPER = 0x74,
        CTS = 0xc4,
        ACK = 0xd4
    };
    const bool has_one = mpdu_bytes >= PLACE + OFL_WIFI_ADDRESS_BYTES + OFL_WIFI_CHECKSUM_BYTES &&
                         (mpdu[0] & VERSION) == 0 && (mpdu[0] & TYPE) != EXTENSION &&
                         mpdu[0] != WRAPPER && mpdu[0] != CTS && mpdu[0] != ACK;
    return has_one ? mpdu + PLACE : NULL;
}

/* 17.3.4:  | rate | reserved | length | parity | */
ofl_status ofl_wifi_encode_header(ofl_wifi_format *format, ofl_wifi_header header,
                                  ofl_complex *grid)
{
    uint8_t bits[WIFI_SIGNAL_BITS] = {0};
    ofl_wifi_put_field(rates[header.rate].field, RATE_BITS, bits);
    ofl_wifi_put_field(header.psdu_bytes, LENGTH_BITS, bits + LENGTH_AT);
    bits[WIFI_SIGNAL_BITS - 1] = parity_of(bits, WIFI_SIGNAL_BITS - 1);
    return ofl_bicm_transmit(&format->bicm, format->plans[0], bits, WIFI_SIGNAL_BITS, grid);
}

ofl_status ofl_wifi_decode_header(ofl_wifi_format *format, const ofl_reception *signal,
                                  ofl_wifi_header *header)
{
    uint8_t bits[WIFI_SIGNAL_BITS];
    OFL_TRY(ofl_bicm_receive(&format->bicm, format->plans[0], signal, WIFI_SIGNAL_BITS, bits));
    *header = (ofl_wifi_header){0};
    for (size_t rate = 0; rate < WIFI_RATES; rate++) {
        if (ofl_wifi_get_field(bits, RATE_BITS) == rates[rate].field &&
            !parity_of(bits, sizeof bits)) {
            *header = (ofl_wifi_header){rate, ofl_wifi_get_field(bits + LENGTH_AT, LENGTH_BITS)};
        }
    }
    return OFL_OK;
}

/* ---- 17.3.5 ---- */

enum { SERVICE_BYTES = WIFI_SERVICE_BITS / 8 };

ofl_packet ofl_wifi_packet(const ofl_wifi_format *format, ofl_wifi_header header)
{
    return (ofl_packet){format->plans[header.rate], bits_before_tail(header),
                        .negated = format->negated};
}

void ofl_wifi_write_bits(const uint8_t *psdu, size_t psdu_bytes, unsigned seed, uint8_t *bits)
{
    uint8_t sequence[WIFI_SCRAMBLER_PERIOD];
    scrambler_sequence(seed, sequence);
    for (size_t i = 0; i < SERVICE_BYTES + psdu_bytes; i++) {
        const uint8_t byte = i < SERVICE_BYTES ? 0 : psdu[i - SERVICE_BYTES];
        ofl_unpack_eight_rising(byte ^ sequence[i % WIFI_SCRAMBLER_PERIOD], bits + 8 * i);
    }
}

void ofl_wifi_read_bits(const uint8_t *bits, size_t psdu_bytes, uint8_t *psdu)
{
    uint8_t sequence[WIFI_SCRAMBLER_PERIOD];
    scrambler_sequence(recover_seed(bits), sequence);
    for (size_t i = 0, phase = SERVICE_BYTES; i < psdu_bytes; i++) {
        psdu[i] = (uint8_t)ofl_pack_eight_rising(bits + 8 * (SERVICE_BYTES + i)) ^ sequence[phase];
        phase = phase + 1 < WIFI_SCRAMBLER_PERIOD ? phase + 1 : 0;
    }
}

static bool check_frame(const ofl_harq_part *part, const uint8_t *bits)
{
    uint8_t psdu[OFL_HT_MAX_PSDU_BYTES];
    const size_t psdu_bytes = part->info_bits / 8 - SERVICE_BYTES;
    ofl_wifi_read_bits(bits, psdu_bytes, psdu);
    return ofl_wifi_checksum_holds(psdu, psdu_bytes);
}

/* The padding is scrambled zeros. It is encoded too, so the encoder's own tail falls in a symbol
 * that is not sent. An LDPC code has neither. */
static size_t pad_frame(const ofl_packet *packet, uint8_t *bits)
{
    if (packet->rate_matching.blocks > 0) {
        return packet->info_bits;
    }
    uint8_t sequence[WIFI_SCRAMBLER_PERIOD];
    scrambler_sequence(recover_seed(bits), sequence);
    const size_t count = ofl_min_size(
        ofl_packet_symbols(packet) * (size_t)lround(ofl_plan_rate(packet->plan)), WIFI_MAX_BITS);
    for (size_t i = packet->info_bits; i < count; i++) {
        const bool is_tail = i < packet->info_bits + WIFI_TAIL_BITS;
        bits[i] = is_tail ? 0 : (sequence[i / 8 % WIFI_SCRAMBLER_PERIOD] >> (i % 8)) & 1U;
    }
    return count;
}

const ofl_framing ofl_wifi_framing = {check_frame, pad_frame, .needs_only_bits = true};
