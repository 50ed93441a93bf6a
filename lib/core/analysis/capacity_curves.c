/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/capacity_curves.h"

#include "base/maths.h"
#include "waveform/constellation.h"

#include <pthread.h>
#include <string.h>

enum {
    LOWEST_DB = -40, /* below it, information is in proportion to SNR */
    POINTS = 88,     /* 1 dB apart; at the last, even 10 bits all get through */
    MAX_LEVELS = 32,
    MAX_NODES = 49,
    SUMS = OFL_MAX_BITS + 2
};

struct ofl_bicm_curve {
    bool is_filled;
    double values[POINTS];
};

/* A constellation, or one axis of it, on a lattice of odd integers. */
typedef struct {
    size_t bits, columns, rows;
    int labels[MAX_LEVELS][MAX_LEVELS]; /* by column and row; -1 where there is no point */
} lattice;

/* The trapezoid rule, which converges fast under a Gaussian weight. In standard deviations. */
typedef struct {
    size_t count;
    double offsets[MAX_NODES], weights[MAX_NODES];
} quadrature;

static quadrature make_quadrature(size_t count, double step)
{
    quadrature rule = {.count = count};
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        rule.offsets[i] = step * ((double)i - (double)(count - 1) / 2);
        total += rule.weights[i] = exp(-rule.offsets[i] * rule.offsets[i] / 2);
    }
    for (size_t i = 0; i < count; i++) {
        rule.weights[i] /= total;
    }
    return rule;
}

/* Of each level along one axis, when `sent` arrives with `offset` deviations of noise. */
static void find_likelihoods(size_t levels, size_t sent, double offset, double deviation,
                             double *likelihoods)
{
    for (size_t level = 0; level < levels; level++) {
        const double distance = 2 * ((double)sent - (double)level) / deviation + offset;
        likelihoods[level] = fabs(distance) < 20 ? exp(-distance * distance / 2) : 0;
    }
}

/* Per row: the likelihood of the points whose label has each bit set, and last that of all. */
static void sum_rows(const lattice *shape, const double *by_column, double sums[][SUMS])
{
    memset(sums, 0, shape->rows * sizeof *sums);
    for (size_t column = 0; column < shape->columns; column++) {
        for (size_t row = 0; by_column[column] > 0 && row < shape->rows; row++) {
            const int label = shape->labels[column][row];
            for (size_t bit = 0; label >= 0 && bit <= shape->bits; bit++) {
                sums[row][bit] += by_column[column] * (((label | 1 << shape->bits) >> bit) & 1);
            }
        }
    }
}

/* The entropy that one received value leaves in the label that was sent. */
static double conditional_entropy(const lattice *shape, double sums[][SUMS], const double *by_row,
                                  int label)
{
    double totals[SUMS] = {0};
    for (size_t row = 0; row < shape->rows; row++) {
        for (size_t bit = 0; bit < SUMS; bit++) {
            totals[bit] += by_row[row] * sums[row][bit];
        }
    }
    double posterior = 1;
    for (size_t bit = 0; bit < shape->bits; bit++) {
        const double of_one = totals[bit] / totals[shape->bits];
        posterior *= (label >> bit) & 1 ? of_one : 1 - of_one;
    }
    return -log2(posterior);
}

/* Mirror images fare alike, so only the points of one quadrant are sent. */
static double integrate(const lattice *shape, double deviation)
{
    /* Each rule reaches 4.5 or 6 deviations. A cross needs one on both axes, and so the coarser. */
    const quadrature across =
        shape->rows > 1 ? make_quadrature(13, 0.75) : make_quadrature(MAX_NODES, 0.25);
    const quadrature up = shape->rows > 1 ? across : make_quadrature(1, 0);
    double by_column[MAX_LEVELS];
    double by_row[MAX_LEVELS / 2][MAX_NODES][MAX_LEVELS];
    double sums[MAX_LEVELS][SUMS];
    const size_t rows_sent = ofl_divide_up(shape->rows, 2);
    for (size_t row = 0; row < rows_sent; row++) {
        for (size_t y = 0; y < up.count; y++) {
            find_likelihoods(shape->rows, row, up.offsets[y], deviation, by_row[row][y]);
        }
    }
    double equivocation = 0;
    double weight = 0;
    for (size_t column = 0; column < shape->columns / 2; column++) {
        for (size_t x = 0; x < across.count; x++) {
            find_likelihoods(shape->columns, column, across.offsets[x], deviation, by_column);
            sum_rows(shape, by_column, sums);
            for (size_t row = 0; row < rows_sent; row++) {
                const int label = shape->labels[column][row];
                for (size_t y = 0; label >= 0 && y < up.count; y++) {
                    equivocation += across.weights[x] * up.weights[y] *
                                    conditional_entropy(shape, sums, by_row[row][y], label);
                    weight += across.weights[x] * up.weights[y];
                }
            }
        }
    }
    return (double)shape->bits - equivocation / weight;
}

static lattice gray_axis(size_t bits)
{
    lattice axis = {.bits = bits, .columns = (size_t)1 << bits, .rows = 1};
    for (int level = 0; level < 1 << bits; level++) {
        axis.labels[level][0] = level ^ (level >> 1);
    }
    return axis;
}

static lattice cross(const ofl_qam *qam)
{
    const int side = 3 << (qam->quadrature_bits - 1);
    lattice shape = {.bits = qam->bits, .columns = (size_t)side, .rows = (size_t)side};
    memset(shape.labels, 0xFF, sizeof shape.labels);
    for (int label = 0; label < 1 << qam->bits; label++) {
        const int column = ((int)crealf(qam->lattice[label]) + side) / 2;
        const int row = ((int)cimagf(qam->lattice[label]) + side) / 2;
        shape.labels[column][row] = label;
    }
    return shape;
}

/* A rectangle is two axes that have nothing to do with each other. */
static void fill_curve(const ofl_qam *qam, ofl_bicm_curve *curve)
{
    const lattice first = qam->is_cross ? cross(qam) : gray_axis(qam->in_phase_bits);
    const lattice second = gray_axis(qam->is_cross ? 0 : qam->quadrature_bits);
    for (int i = 0; qam->bits > 0 && i < POINTS; i++) {
        const double deviation = sqrt(0.5 / ofl_from_db(LOWEST_DB + i)) / qam->unit;
        /* Below that deviation, a decision boundary is over 6.6 of them away. */
        curve->values[i] = deviation < 0.15
                               ? qam->bits
                               : integrate(&first, deviation) +
                                     (second.bits > 0 ? integrate(&second, deviation) : 0);
    }
    curve->is_filled = true;
}

const ofl_bicm_curve *ofl_bicm_curve_of(size_t bits)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static ofl_bicm_curve curves[OFL_MAX_BITS + 1];
    pthread_mutex_lock(&mutex);
    if (!curves[bits].is_filled) {
        fill_curve(ofl_qam_of(bits), &curves[bits]);
    }
    pthread_mutex_unlock(&mutex);
    return &curves[bits];
}

/* By a cubic through the four nearest points. */
void ofl_bicm_informations(const ofl_bicm_curve *const *curves, size_t count, double snr,
                           double *result)
{
    const double exact_place = 10 * log10(snr) - LOWEST_DB;
    const double place = fmin(fmax(exact_place, 1), POINTS - 3);
    const double shrink = exact_place < 1 ? ofl_from_db(exact_place - 1) : 1;
    const size_t point = (size_t)place;
    const double t = place - (double)point;
    const double weights[4] = {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                               -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
    for (size_t i = 0; i < count; i++) {
        const double *near = curves[i]->values + point - 1;
        const double value = weights[0] * near[0] + weights[1] * near[1] + weights[2] * near[2] +
                             weights[3] * near[3];
        result[i] = shrink * (value < near[2] ? value : near[2]);
    }
}

double ofl_bicm_information(const ofl_bicm_curve *curve, double snr)
{
    double information = 0;
    ofl_bicm_informations(&curve, 1, snr, &information);
    return information;
}

double ofl_carrier_capacity(ofl_capacity_method method, const ofl_bicm_curve *curve, double snr)
{
    if (method == OFL_EXACT) {
        return curve ? ofl_bicm_information(curve, snr) : log1p(snr) / log(2);
    }
    if (method == OFL_APPROXIMATE) {
        return -expm1(-OFL_BPSK_EXPONENT * snr);
    }
    const double flip = erfc(sqrt(snr)) / 2;
    return flip > 0 ? 1 + flip * log2(flip) + (1 - flip) * log2(1 - flip) : 1;
}
