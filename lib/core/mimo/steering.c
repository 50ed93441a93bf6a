/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A matrix V with orthonormal columns becomes the identity under row phases and Givens rotations,
 * a column at a time (IEEE 802.11-2016, 19.3.12.3.6). Column c takes antennas - 1 - c of each. */
#include "mimo/steering.h"

#include "dsp/linear_algebra.h"
#include "dsp/svd.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

/* The angles have the widths of 802.11n's finest codebook. */
enum { ANTENNAS = OFL_MAX_MIMO_ANTENNAS, PHASE_BITS = 6, ROTATION_BITS = 4 };

static const double phase_step = 2 * OFL_PI / (1 << PHASE_BITS);
static const double rotation_step = OFL_PI / 2 / ((1 << ROTATION_BITS) - 1);

typedef struct {
    double complex columns[ANTENNAS][ANTENNAS];
} vectors;

/* Runs of bins across the band. */
typedef struct {
    size_t lowest, size, count;
} grouping;

/* Over a group, an echo as late as the prefix turns by half a cycle. Most are far earlier. */
static grouping grouping_of(const ofl_profile *profile)
{
    const size_t lowest = profile->data_bins[0];
    const size_t span = profile->data_bins[profile->data_count - 1] - lowest + 1;
    const size_t coherent =
        profile->fft_len / 2 /
        (profile->config.cp_len > 0 ? profile->config.cp_len : profile->fft_len);
    const size_t least = ofl_divide_up(span, OFL_MOST_GROUPS);
    const size_t size = coherent > least ? coherent : least;
    return (grouping){lowest, size, ofl_divide_up(span, size)};
}

static size_t group_of(grouping groups, size_t bin)
{
    return bin < groups.lowest
               ? 0
               : ofl_min_size((bin - groups.lowest) / groups.size, groups.count - 1);
}

static void turn_row(vectors *v, size_t row, double phase)
{
    for (size_t column = 0; column < ANTENNAS; column++) {
        v->columns[column][row] *= cexp(I * phase);
    }
}

static void rotate_rows(vectors *v, size_t upper, size_t lower, double angle)
{
    for (size_t column = 0; column < ANTENNAS; column++) {
        double complex *entries = v->columns[column];
        const double complex first = entries[upper];
        entries[upper] = cos(angle) * first + sin(angle) * entries[lower];
        entries[lower] = cos(angle) * entries[lower] - sin(angle) * first;
    }
}

/* A column's own phase is free, and is spent on making its last entry real. */
static void compress(vectors v, size_t antennas, size_t streams, uint8_t *angles)
{
    for (size_t column = 0; column < streams; column++) {
        double complex *entries = v.columns[column];
        const double complex free_phase = cexp(-I * carg(entries[antennas - 1]));
        for (size_t row = 0; row < antennas; row++) {
            entries[row] *= free_phase;
        }
        for (size_t row = column; row + 1 < antennas; row++, angles += 2) {
            const double phase = carg(entries[row]);
            angles[0] = (uint8_t)lround(phase / phase_step + (1 << PHASE_BITS)) % (1 << PHASE_BITS);
            turn_row(&v, row, -phase);
        }
        angles -= 2 * (antennas - 1 - column);
        for (size_t row = column + 1; row < antennas; row++, angles += 2) {
            const double angle = atan2(cabs(entries[row]), cabs(entries[column]));
            angles[1] = (uint8_t)lround(angle / rotation_step);
            rotate_rows(&v, column, row, angle);
        }
    }
}

/* Pairs of a phase and a rotation. */
static size_t pairs_for(size_t antennas, size_t streams)
{
    return streams * (2 * antennas - 1 - streams) / 2;
}

static vectors decompress(const uint8_t *angles, size_t antennas, size_t streams)
{
    vectors v = {0};
    for (size_t column = streams; column-- > 0;) {
        const uint8_t *own = angles + 2 * pairs_for(antennas, column);
        v.columns[column][column] = 1;
        for (size_t row = antennas - 1; row > column; row--) {
            rotate_rows(&v, column, row, -rotation_step * own[2 * (row - 1 - column) + 1]);
        }
        for (size_t row = column; row + 1 < antennas; row++) {
            turn_row(&v, row, phase_step * own[2 * (row - column)]);
        }
    }
    return v;
}

/* Adds V* H* H V / noise, for one bin. */
static void add_gram(const ofl_mimo_link *link, size_t bin, const vectors *v,
                     double complex gram[ANTENNAS][ANTENNAS])
{
    const size_t antennas = link->spatial->antennas;
    for (size_t to = 0; to < link->receivers; to++) {
        const ofl_complex *paths = link->matrices + (bin * link->receivers + to) * antennas;
        double complex gains[ANTENNAS] = {0};
        for (size_t i = 0; i < ANTENNAS * antennas; i++) {
            gains[i % ANTENNAS] += paths[i / ANTENNAS] * v->columns[i % ANTENNAS][i / ANTENNAS];
        }
        const float precision = ofl_precision(1, link->antennas[to].noise[bin]);
        for (size_t i = 0; i < (size_t)ANTENNAS * ANTENNAS; i++) {
            gram[i / ANTENNAS][i % ANTENNAS] +=
                precision * conj(gains[i / ANTENNAS]) * gains[i % ANTENNAS];
        }
    }
}

static vectors singular_vectors(const ofl_mimo_link *link, size_t first, size_t end)
{
    vectors v = {{{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}}};
    const size_t antennas = link->spatial->antennas;
    double complex gram[ANTENNAS][ANTENNAS] = {0};
    for (size_t bin = first; bin < end; bin++) {
        add_gram(link, bin, &v, gram);
    }
    ofl_complex matrix[ANTENNAS * ANTENNAS];
    for (size_t i = 0; i < antennas * antennas; i++) {
        matrix[i] = (ofl_complex)gram[i / antennas][i % antennas];
    }
    ofl_svd svd;
    ofl_svd_decompose(&(ofl_mimo_shape){antennas, .rx = antennas}, matrix, &svd);
    for (size_t i = 0; i < (size_t)ANTENNAS * ANTENNAS; i++) {
        v.columns[i / ANTENNAS][i % ANTENNAS] = svd.v[i / ANTENNAS][i % ANTENNAS];
    }
    return v;
}

/* What a stream keeps once the stronger ones are nulled. The weaker ones leak too little to count.
 */
static void predict_snr(const ofl_mimo_link *link, const ofl_steering *steering, double *snr)
{
    const ofl_profile *profile = link->profile;
    const grouping groups = grouping_of(profile);
    for (size_t carrier = 0; carrier < profile->data_count; carrier++) {
        const size_t bin = profile->data_bins[carrier];
        const vectors v = decompress(steering->angles[group_of(groups, bin)], steering->antennas,
                                     steering->streams);
        double complex gram[ANTENNAS][ANTENNAS] = {0};
        add_gram(link, bin, &v, gram);
        const size_t rank = ofl_cholesky_factor(gram[0], ANTENNAS, steering->streams);
        for (size_t stream = 0; stream < steering->streams; stream++) {
            const double gain = stream < rank ? creal(gram[stream][stream]) : 0;
            snr[stream * profile->data_count + carrier] = (double)steering->antennas * gain * gain;
        }
    }
}

void ofl_steering_design(const ofl_mimo_link *link, ofl_steering *steering, double *snr)
{
    const grouping groups = grouping_of(link->profile);
    steering->antennas = link->spatial->antennas;
    steering->streams = ofl_min_size(ofl_min_size(steering->antennas, link->receivers),
                                     OFL_MAX_FFT_LEN / link->profile->fft_len);
    for (size_t group = 0; group < groups.count; group++) {
        const size_t first = groups.lowest + group * groups.size;
        compress(singular_vectors(link, first,
                                  ofl_min_size(first + groups.size, link->profile->fft_len)),
                 steering->antennas, steering->streams, steering->angles[group]);
    }
    if (snr) {
        predict_snr(link, steering, snr);
    }
}

void ofl_steering_expand(const ofl_profile *profile, const ofl_steering *steering,
                         ofl_complex *weights)
{
    const grouping groups = grouping_of(profile);
    const double scale = sqrt((double)steering->antennas / (double)steering->streams);
    vectors v = {0};
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        if (bin == 0 || group_of(groups, bin) != group_of(groups, bin - 1)) {
            v = decompress(steering->angles[group_of(groups, bin)], steering->antennas,
                           steering->streams);
        }
        for (size_t antenna = 0; antenna < steering->antennas; antenna++) {
            for (size_t stream = 0; stream < steering->streams; stream++) {
                *weights++ = (ofl_complex)(scale * v.columns[stream][antenna]);
            }
        }
    }
}

size_t ofl_steering_bits(const ofl_profile *profile, const ofl_steering *steering)
{
    return grouping_of(profile).count * pairs_for(steering->antennas, steering->streams) *
           (PHASE_BITS + ROTATION_BITS);
}

static unsigned width_of(size_t angle)
{
    return angle % 2 == 0 ? PHASE_BITS : ROTATION_BITS;
}

void ofl_steering_write(const ofl_profile *profile, const ofl_steering *steering, uint8_t *bits)
{
    const size_t angles = 2 * pairs_for(steering->antennas, steering->streams);
    for (size_t group = 0; group < grouping_of(profile).count; group++) {
        for (size_t angle = 0; angle < angles; angle++) {
            for (unsigned bit = width_of(angle); bit-- > 0;) {
                *bits++ = (steering->angles[group][angle] >> bit) & 1U;
            }
        }
    }
}

void ofl_steering_read(const ofl_profile *profile, const uint8_t *bits, ofl_steering *steering)
{
    const size_t angles = 2 * pairs_for(steering->antennas, steering->streams);
    for (size_t group = 0; group < grouping_of(profile).count; group++) {
        for (size_t angle = 0; angle < angles; angle++) {
            unsigned value = 0;
            for (unsigned bit = 0; bit < width_of(angle); bit++) {
                value = 2 * value + (*bits++ & 1U);
            }
            steering->angles[group][angle] = (uint8_t)value;
        }
    }
}
