/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Each loop over carriers is free of branches and calls, so that the compiler turns this one
 * portable text into the kernels for AVX2, AVX-512 and NEON. */
#include "waveform/soft_bits.h"

#include "base/maths.h"
#include "dsp/vector.h"

#include <float.h>
#include <string.h>

enum { CHUNK = 96 }; /* carriers at a time */

/* Further out than this on the lattice, squared distances would lose their differences. */
static const float reach = 1e4F;

/* Equalised carriers, in-phase and quadrature in turn. */
typedef struct {
    size_t count; /* in whole groups */
    const float *precision;
    _Alignas(64) float axes[2 * CHUNK];
} chunk;

OFL_INLINE float lesser(float a, float b)
{
    return a < b ? a : b;
}

OFL_INLINE float square(float value)
{
    return value * value;
}

OFL_INLINE float precision_of(const chunk *carriers, size_t axis)
{
    const float precision = carriers->precision[axis];
    return fabsf(carriers->axes[axis]) <= FLT_MAX ? precision : 0.0F;
}

/* At most `reach`, also for NaN. */
OFL_INLINE float magnitude_of(const chunk *carriers, size_t axis)
{
    const ofl_float_bits magnitude = {fabsf(carriers->axes[axis])};
    const ofl_float_bits limit = {reach};
    return (ofl_float_bits){.bits = magnitude.bits < limit.bits ? magnitude.bits : limit.bits}
        .value;
}

/* Gray levels fold onto themselves. After each fold the next bit is the sign, and the nearest level
 * with the other sign is 1 beyond zero. The result is exact max-log, with no search. */
OFL_INLINE void demap_axis(const chunk *carriers, size_t axis, unsigned bits, float *soft)
{
    const float precision = precision_of(carriers, axis);
    float folded[OFL_MAX_BITS / 2] = {carriers->axes[axis]};
    float magnitudes[OFL_MAX_BITS / 2] = {magnitude_of(carriers, axis)};
    for (unsigned bit = 1; bit < bits; bit++) {
        folded[bit] = (float)(1U << (bits - bit)) - magnitudes[bit - 1];
        magnitudes[bit] = fabsf(folded[bit]);
    }
    for (unsigned bit = 0; bit < bits; bit++) {
        const float margin = bit + 1 == bits
                                 ? 4 * magnitudes[bit]
                                 : square(magnitudes[bit] + 1) - square(magnitudes[bits - 1] - 1);
        soft[bit] = copysignf(precision, folded[bit]) * margin;
    }
}

/* One axis of a cross, from the least distance for each of its labels. Those are labels in the
 * first quadrant, without the sign bit. The other quadrants are mirror images, and can be nearest
 * only as rivals for a sign. That rival lies 1 beyond zero, in a line that is `arm` long. */
OFL_INLINE void demap_cross_axis(const chunk *carriers, size_t axis, unsigned bits, int arm,
                                 float (*restrict by_label)[CHUNK], float (*restrict soft)[CHUNK])
{
    const unsigned labels = 1U << (bits - 1);
    for (size_t i = 0; i < carriers->count; i++) {
        const float precision = precision_of(carriers, 2 * i + axis);
        float nearest[OFL_MAX_BITS / 2][2] = {0};
        for (unsigned bit = 1; bit < bits; bit++) {
            nearest[bit][0] = nearest[bit][1] = FLT_MAX;
#pragma GCC unroll 16
            for (unsigned label = 0; label < labels; label++) {
                float *least = &nearest[bit][(label >> (bits - 1 - bit)) & 1U];
                *least = lesser(*least, by_label[label][i]);
            }
            soft[bit][i] = precision * (nearest[bit][0] - nearest[bit][1]);
        }
        const float along = magnitude_of(carriers, 2 * i + 1 - axis);
        const float level = (float)((int)lesser(along, (float)(arm - 1)) | 1);
        const float rival =
            square(magnitude_of(carriers, 2 * i + axis) + 1) + square(along - level);
        const float margin = rival - lesser(nearest[1][0], nearest[1][1]);
        soft[0][i] = copysignf(precision * margin, carriers->axes[2 * i + axis]);
    }
}

/* Searches the first quadrant. A label is a column's bits and then a row's, each after a sign. */
OFL_INLINE void demap_cross(const chunk *carriers, const ofl_complex *lattice, unsigned bits,
                            float (*restrict soft)[CHUNK])
{
    const unsigned rows = 1U << (bits / 2 - 1); /* of labels, in the first quadrant */
    const unsigned columns = 2 * rows;
    float x[CHUNK];
    float y[CHUNK];
    float by_column[1 << (OFL_MAX_BITS / 2 - 1)][CHUNK];
    float by_row[1 << (OFL_MAX_BITS / 2 - 2)][CHUNK];
    for (size_t i = 0; i < carriers->count; i++) {
        x[i] = magnitude_of(carriers, 2 * i);
        y[i] = magnitude_of(carriers, 2 * i + 1);
        for (unsigned row = 0; row < rows; row++) {
            by_row[row][i] = FLT_MAX;
        }
    }
    for (unsigned column = 0; column < columns; column++) {
        const ofl_complex *points = lattice + (columns + column) * 2 * rows + rows;
        for (size_t i = 0; i < carriers->count; i++) {
            float least = FLT_MAX;
            for (unsigned row = 0; row < rows; row++) {
                const float distance =
                    square(x[i] - crealf(points[row])) + square(y[i] - cimagf(points[row]));
                least = lesser(least, distance);
                by_row[row][i] = lesser(by_row[row][i], distance);
            }
            by_column[column][i] = least;
        }
    }
    demap_cross_axis(carriers, 0, bits / 2 + 1, 3 * (int)rows, by_column, soft);
    demap_cross_axis(carriers, 1, bits / 2, 3 * (int)rows, by_row, soft + bits / 2 + 1);
}

/* The axes of a square are alike, so one loop serves both. Putting the soft bits in order is a
 * loop of its own, because one long chain of results keeps a processor waiting. */
OFL_INLINE void place_square(const chunk *carriers, unsigned bits, const uint32_t *places,
                             size_t count, float *restrict soft_bits)
{
    float spare[CHUNK * OFL_MAX_BITS];
    const bool in_a_row =
        count == carriers->count && places[count - 1] == places[0] + (count - 1) * bits;
    float *restrict soft = in_a_row ? soft_bits + places[0] : spare;
    _Alignas(64) float by_bit[OFL_MAX_BITS / 2][2 * CHUNK];
    for (size_t axis = 0; axis < 2 * carriers->count; axis++) {
        float own[OFL_MAX_BITS / 2];
        demap_axis(carriers, axis, bits / 2, own);
        for (unsigned bit = 0; bit < bits / 2; bit++) {
            (bits == 2 ? soft : by_bit[bit])[axis] = own[bit]; /* QPSK's are in order already */
        }
    }
    for (size_t axis = 0; bits > 2 && axis < 2 * carriers->count; axis++) {
        for (unsigned bit = 0; bit < bits / 2; bit++) {
            soft[axis * (bits / 2) + bit] = by_bit[bit][axis];
        }
    }
    for (size_t i = 0; i < count && !in_a_row; i++) {
        memcpy(soft_bits + places[i], soft + i * bits, bits * sizeof *soft);
    }
}

/* BPSK, the rectangle of 3 bits, and the crosses. */
OFL_INLINE void place_odd(const chunk *carriers, const ofl_qam *qam, unsigned bits,
                          const uint32_t *places, size_t count, float *restrict soft_bits)
{
    float soft[OFL_MAX_BITS][CHUNK];
    if (bits >= 5) {
        demap_cross(carriers, qam->lattice, bits, soft);
    } else {
        for (size_t i = 0; i < carriers->count; i++) {
            float own[OFL_MAX_BITS];
            demap_axis(carriers, 2 * i, (bits + 1) / 2, own);
            demap_axis(carriers, 2 * i + 1, bits / 2, own + (bits + 1) / 2);
            for (unsigned bit = 0; bit < bits; bit++) {
                soft[bit][i] = own[bit];
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        for (unsigned bit = 0; bit < bits; bit++) {
            soft_bits[places[i] + (size_t)bit] = soft[bit][i];
        }
    }
}

OFL_INLINE void equalise(const ofl_carrier_run *run, size_t first, size_t count,
                         const ofl_complex *grids, chunk *restrict carriers)
{
    carriers->count = ofl_round_up(count, OFL_SOFT_GROUP);
    carriers->precision = run->precision + 2 * first;
    ofl_complex *values = (ofl_complex *)carriers->axes;
    memset(values + carriers->count - OFL_SOFT_GROUP, 0, OFL_SOFT_GROUP * sizeof *grids);
    for (size_t i = 0; i < count; i++) {
        memcpy(&values[i], &grids[run->bins[first + i]], sizeof *grids);
    }
    ofl_multiply(values, run->to_lattice + first, carriers->count, values);
}

/* With the number of bits a constant, the loops over bits unroll. */
OFL_INLINE void demap_run(const ofl_qam *qam, const ofl_carrier_run *run, const ofl_complex *grids,
                          float *soft_bits)
{
    for (size_t first = 0; first < run->count; first += CHUNK) {
        const size_t count = ofl_min_size(CHUNK, run->count - first);
        const uint32_t *places = run->places + first;
        chunk carriers;
        equalise(run, first, count, grids, &carriers);
        /* clang-format off */
        switch (qam->bits) {
        case 2: place_square(&carriers, 2, places, count, soft_bits); break;
        case 4: place_square(&carriers, 4, places, count, soft_bits); break;
        case 6: place_square(&carriers, 6, places, count, soft_bits); break;
        case 8: place_square(&carriers, 8, places, count, soft_bits); break;
        case 10: place_square(&carriers, 10, places, count, soft_bits); break;
        case 1: place_odd(&carriers, qam, 1, places, count, soft_bits); break;
        case 3: place_odd(&carriers, qam, 3, places, count, soft_bits); break;
        case 5: place_odd(&carriers, qam, 5, places, count, soft_bits); break;
        case 7: place_odd(&carriers, qam, 7, places, count, soft_bits); break;
        default: place_odd(&carriers, qam, 9, places, count, soft_bits);
        }
        /* clang-format on */
    }
}
OFL_UP_TO_AVX2(demap_run,
               (const ofl_qam *qam, const ofl_carrier_run *run, const ofl_complex *grids,
                float *soft_bits),
               (qam, run, grids, soft_bits));

void ofl_soft_bits(ofl_simd level, const ofl_qam *qam, const ofl_carrier_run *run,
                   const ofl_complex *grids, float *soft_bits)
{
    demap_run_at[level](qam, run, grids, soft_bits);
}
