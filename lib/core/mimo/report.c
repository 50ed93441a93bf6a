/* SPDX-License-Identifier: GPL-3.0-or-later */
/*     | 0 0 | steered 1 | 0 | antennas - 1  2 | streams - 1  2 | SNR, stream by stream | angles |
 */
#include "base/error.h"
#include "base/maths.h"
#include "mimo/steering.h"
#include "waveform/profile.h"

enum { STEERED = 1 << 5, MOST_BITS = 8 * OFL_MOST_GROUPS * OFL_MOST_ANGLES };

enum { STEPS_PER_DB = 4, ZERO_DB_STEP = 12 * STEPS_PER_DB }; /* an SNR byte counts from -12 dB */

const char *ofl_mimo_scheme_name_at(size_t index)
{
    static const char *const names[] = {[OFL_MIMO_ALAMOUTI] = "alamouti",
                                        [OFL_MIMO_MULTIPLEXING] = "multiplexing",
                                        [OFL_MIMO_SVD] = "svd"};
    return index < OFL_COUNT(names) ? names[index] : NULL;
}

ofl_status ofl_mimo_scheme_find(const char *name, ofl_mimo_scheme *scheme)
{
    size_t index = OFL_MIMO_MULTIPLEXING;
    OFL_TRY(name ? ofl_find_choice("mimo", name, ofl_mimo_scheme_name_at, &index) : OFL_OK);
    *scheme = (ofl_mimo_scheme)index;
    return OFL_OK;
}

static size_t group_size(size_t carriers)
{
    return carriers > OFL_MOST_GROUPS ? ofl_divide_up(carriers, OFL_MOST_GROUPS) : 1;
}

size_t ofl_snr_groups(size_t carriers)
{
    return ofl_divide_up(carriers, group_size(carriers));
}

void ofl_snr_write(const double *snr, size_t carriers, uint8_t *bytes)
{
    for (size_t first = 0; first < carriers; first += group_size(carriers)) {
        const size_t count = ofl_min_size(group_size(carriers), carriers - first);
        double noise = 0; /* the weakest carriers make the errors, so they should weigh most */
        for (size_t i = first; i < first + count; i++) {
            noise += 1 / snr[i];
        }
        *bytes++ = (uint8_t)ofl_clamp(
            (float)(STEPS_PER_DB * 10 * log10((double)count / noise) + (ZERO_DB_STEP + 0.5)), 0,
            UINT8_MAX);
    }
}

void ofl_snr_read(const uint8_t *bytes, size_t carriers, double *snr)
{
    for (size_t i = 0; i < carriers; i++) {
        const uint8_t byte = bytes[i / group_size(carriers)];
        snr[i] = ofl_from_db((byte - ZERO_DB_STEP) / (double)STEPS_PER_DB);
    }
}

static size_t angle_bytes(const ofl_profile *profile, const ofl_steering *steering)
{
    return ofl_divide_up(ofl_steering_bits(profile, steering), 8);
}

size_t ofl_mimo_report_write(const ofl_profile *profile, const ofl_mimo_report *report,
                             uint8_t *bytes)
{
    const ofl_steering *steering = &report->steering;
    const size_t carriers = profile->data_count;
    size_t count = 1;
    bytes[0] = (uint8_t)((steering->streams > 0 ? STEERED | (steering->antennas - 1) << 2 : 0) |
                         (report->streams - 1));
    for (size_t stream = 0; stream < report->streams; stream++, count += ofl_snr_groups(carriers)) {
        ofl_snr_write(report->snr + stream * carriers, carriers, bytes + count);
    }
    uint8_t bits[MOST_BITS] = {0};
    ofl_steering_write(profile, steering, bits);
    ofl_pack_bits(bits, angle_bytes(profile, steering), bytes + count);
    return count + angle_bytes(profile, steering);
}

ofl_status ofl_mimo_report_read(const ofl_profile *profile, const uint8_t *bytes, size_t count,
                                size_t antennas, ofl_mimo_report *report)
{
    const size_t carriers = profile->data_count;
    const unsigned first = count > 0 ? bytes[0] : 0;
    const size_t streams = first % 4 + 1;
    const ofl_steering sizes = {first / 4 % 4 + 1, .streams = first & STEERED ? streams : 0};
    const size_t angles_at = 1 + streams * ofl_snr_groups(carriers);
    if ((first & ~(STEERED | 15U)) != 0 || sizes.streams > sizes.antennas ||
        count != angles_at + angle_bytes(profile, &sizes)) {
        return OFL_FAIL(
            "mimo_report has %zu bytes, which are not a receiver's report for this profile", count);
    }
    if (streams > antennas || (sizes.streams > 0 && sizes.antennas != antennas)) {
        return OFL_FAIL("mimo_report is for %zu antennas, but the transmitter has %zu",
                        sizes.streams > 0 ? sizes.antennas : streams, antennas);
    }
    report->streams = streams;
    report->steering = sizes;
    for (size_t stream = 0; stream < streams; stream++) {
        ofl_snr_read(bytes + 1 + stream * ofl_snr_groups(carriers), carriers,
                     report->snr + stream * carriers);
    }
    uint8_t bits[MOST_BITS];
    ofl_unpack_bits(bytes + angles_at, count - angles_at, bits);
    ofl_steering_read(profile, bits, &report->steering);
    return OFL_OK;
}
