/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Craig's form of the Q function turns an error event of weight d into the d-th power of one bit's
 * Laplace transform, under an integral over a quarter circle. */
#include "analysis/union_bound.h"

#include "analysis/neighbours.h"
#include "base/maths.h"
#include "coding/code.h"
#include "coding/convolutional.h"
#include "waveform/constellation.h"

#include <pthread.h>

/* The integrand is smooth and periodic, so the midpoint rule is within 1% down to 1e-40. */
enum { NODES = 12, SEARCHED_WEIGHT = 28 };

static pthread_once_t bound_once = PTHREAD_ONCE_INIT;
static ofl_bound_spectrum spectra[OFL_MAX_CODES];
static double exponents[NODES]; /* 1 / (4 sin^2), rising */

static void fill_spectrum(const ofl_code *code, ofl_bound_spectrum *spectrum)
{
    ofl_spectrum_line lines[SEARCHED_WEIGHT + 1];
    if (ofl_distance_spectrum(code, SEARCHED_WEIGHT, lines) != OFL_OK) {
        return;
    }
    ofl_trellis trellis = {.period = 1};
    if (code->family == &ofl_convolutional_family) {
        ofl_trellis_build(code->parameters, &trellis);
    }
    size_t first = 1;
    while (first + OFL_BOUND_TERMS <= SEARCHED_WEIGHT && lines[first].events == 0) {
        first++;
    }
    spectrum->free_distance = first;
    for (size_t term = 0; term < OFL_BOUND_TERMS; term++) {
        spectrum->lines[term].events = lines[first + term].events / trellis.period;
        spectrum->lines[term].information_weight =
            lines[first + term].information_weight / trellis.period;
    }
}

static void fill_bound_tables(void)
{
    for (size_t node = 0; node < NODES; node++) {
        const double sine = cos(OFL_PI / 2 * ((double)node + 0.5) / NODES);
        exponents[node] = 1 / (4 * sine * sine);
    }
    for (size_t index = 0; ofl_code_name_at(index); index++) {
        const ofl_code *code = NULL;
        if (ofl_code_find(ofl_code_name_at(index), &code) == OFL_OK) {
            fill_spectrum(code, &spectra[index]);
        }
    }
}

const ofl_bound_spectrum *ofl_bound_spectrum_of(const ofl_code *code)
{
    pthread_once(&bound_once, fill_bound_tables);
    const ofl_bound_spectrum *spectrum = &spectra[ofl_code_index(code)];
    return spectrum->free_distance > 0 ? spectrum : NULL;
}

typedef struct {
    double transform[NODES]; /* summed over the coded bits of a symbol */
    double coded_bits;
} bit_average;

/* Adds the carriers of orders `first` up to `end`, which have one separation. Squared distances are
 * whole multiples of the least, so their transform is a polynomial in one exponential per node. */
static void add_orders(bit_average *average, const size_t *carriers_by_order, size_t first,
                       size_t end, double separation)
{
    const double negligible = 14; /* terms this many nepers below the first */
    const double reach = 1 + negligible / (separation * exponents[0]);
    double weights[OFL_FARTHEST_NEIGHBOUR + 1];
    weights[0] = 0;
    size_t degree = 0;
    for (size_t order = first; order < end; order++) {
        const double count = (double)carriers_by_order[order];
        const ofl_neighbours *neighbours = ofl_neighbours_of(order);
        for (size_t i = 0;
             count > 0 && i < neighbours->count && neighbours->squared_distance[i] <= reach; i++) {
            while (degree < neighbours->squared_distance[i]) {
                weights[++degree] = 0;
            }
            weights[neighbours->squared_distance[i]] += count * neighbours->weight[i];
        }
        average->coded_bits += count * (double)order;
    }
    for (size_t node = 0; degree > 0 && node < NODES && exponents[node] <= reach * exponents[0];
         node++) {
        const double nearest = exp(-separation * exponents[node]);
        double sum = 0;
        for (size_t distance = degree; distance > 0; distance--) {
            sum = (sum + weights[distance]) * nearest;
        }
        average->transform[node] += sum;
    }
}

static void add_all_orders(bit_average *average, const size_t *carriers_by_order,
                           const double *separations)
{
    size_t first = 1;
    for (size_t end = 2; end <= OFL_MAX_BITS; end++) {
        if (carriers_by_order[end] > 0 && separations[end] != separations[first]) {
            add_orders(average, carriers_by_order, first, end, separations[first]);
            first = end;
        }
    }
    add_orders(average, carriers_by_order, first, OFL_MAX_BITS + 1, separations[first]);
}

static ofl_prediction sum_over_events(const ofl_bound_spectrum *spectrum,
                                      const bit_average *average)
{
    ofl_prediction bound = {0};
    for (size_t node = 0; node < NODES && average->transform[node] > 0; node++) {
        const double one_bit = average->transform[node] / average->coded_bits;
        double pairwise = 0.5 / NODES;
        for (size_t weight = 0; weight < spectrum->free_distance; weight++) {
            pairwise *= one_bit;
        }
        for (size_t term = 0; term < OFL_BOUND_TERMS; term++) {
            bound.ber += spectrum->lines[term].information_weight * pairwise;
            bound.event_rate += spectrum->lines[term].events * pairwise;
            pairwise *= one_bit;
        }
    }
    return bound;
}

ofl_prediction ofl_union_bound(const ofl_bound_spectrum *spectrum, size_t carriers,
                               const uint8_t *bits, const float *power, const double *snr)
{
    /* A plan of one minimum distance or a flat channel repeats a separation, and the repeats are
     * added at once. */
    size_t pending[OFL_MAX_BITS + 1] = {0};
    double separations[OFL_MAX_BITS + 1] = {0};
    bit_average average = {0};
    for (size_t i = 0; i < carriers; i++) {
        const size_t order = bits[i];
        const double separation = ofl_qam_squared_distance(ofl_qam_of(order)) * power[i] * snr[i];
        if (order > 0 && fabs(separation - separations[order]) > 1e-6 * separation) {
            add_orders(&average, pending, order, order + 1, separations[order]);
            pending[order] = 0;
            separations[order] = separation;
        }
        pending[order]++;
    }
    add_all_orders(&average, pending, separations);
    return sum_over_events(spectrum, &average);
}

ofl_prediction ofl_union_bound_by_order(const ofl_bound_spectrum *spectrum,
                                        const size_t *carriers_by_order, const double *separations)
{
    bit_average average = {0};
    add_all_orders(&average, carriers_by_order, separations);
    return sum_over_events(spectrum, &average);
}

ofl_prediction ofl_union_bound_equidistant(const ofl_bound_spectrum *spectrum,
                                           const size_t *carriers_by_order, double separation)
{
    double separations[OFL_MAX_BITS + 1];
    for (size_t order = 0; order <= OFL_MAX_BITS; order++) {
        separations[order] = separation;
    }
    return ofl_union_bound_by_order(spectrum, carriers_by_order, separations);
}

double ofl_required_separation(const ofl_bound_spectrum *spectrum, const size_t *carriers_by_order,
                               double ber)
{
    /* These two give a BER of a half, and of less than 1e-100. */
    double too_small = 1e-3;
    double enough = 1e3;
    while (enough > too_small * (1 + 1e-4)) {
        const double middle = sqrt(too_small * enough);
        if (ofl_union_bound_equidistant(spectrum, carriers_by_order, middle).ber <= ber) {
            enough = middle;
        } else {
            too_small = middle;
        }
    }
    return enough;
}

ofl_prediction ofl_union_bound_asymptote(const ofl_bound_spectrum *spectrum, size_t carriers,
                                         const uint8_t *bits, const float *power, const double *snr)
{
    const double rounding = 1e-5;
    double least = INFINITY;
    double neighbours = 0;
    double coded_bits = 0;
    for (size_t i = 0; i < carriers; i++) {
        const double separation = ofl_qam_squared_distance(ofl_qam_of(bits[i])) * power[i] * snr[i];
        if (bits[i] == 0 || separation > least * (1 + rounding)) {
            coded_bits += bits[i];
            continue;
        }
        if (separation < least * (1 - rounding)) {
            least = separation;
            neighbours = 0;
        }
        neighbours += ofl_neighbours_of(bits[i])->weight[0];
        coded_bits += bits[i];
    }
    const double weight = (double)spectrum->free_distance;
    const double pairwise =
        pow(neighbours / coded_bits, weight) * erfc(sqrt(weight * least) / 2) / 2;
    return (ofl_prediction){spectrum->lines[0].information_weight * pairwise,
                            spectrum->lines[0].events * pairwise};
}

/* Solves erfc(x) = tail, by the fixed point of erfc(x) exp(x^2), which hardly varies. Six rounds
 * give four digits for a tail of 0.05, and more below it. */
double ofl_uncoded_separation(size_t order, double ber)
{
    const double tail = 2 * ber * (double)order / ofl_neighbours_of(order)->weight[0];
    double x = 2;
    for (size_t round = 0; round < 6; round++) {
        x = sqrt(x * x + log(erfc(x) / tail));
    }
    return 4 * x * x;
}
