/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "estimation/iq_imbalance.h"

#include "dsp/kernels.h"

/* Noise lets a coefficient explain this many carriers' worth of error once in 400 times. */
static const double chance = 6;

static const double largest_image = 0.5; /* 9.5 dB or 53 degrees; more is no imbalance */

void ofl_mirror(const ofl_complex *grid, size_t bins, ofl_complex *mirrored)
{
    mirrored[0] = conjf(grid[0]);
    for (size_t bin = 1; bin < bins; bin++) {
        mirrored[bin] = conjf(grid[bins - bin]);
    }
}

/* A pair counts by how small its error is, so one that a burst has hit counts little. */
void ofl_iq_add_pair(ofl_iq_sums *sums, const ofl_symbol_pair *pair, ofl_complex *mirrored,
                     ofl_complex *images)
{
    const size_t bins = pair->bins;
    ofl_pair_contrast(pair, images, false);
    ofl_pair_contrast(pair, mirrored, true);
    const double least_error = 1e-3; /* in variances of the noise: it bounds the weight */
    const double weight = 1 / (pair->error_energy + least_error * pair->carriers + 1e-30);
    sums->transmitter += weight * ofl_correlate(mirrored, pair->error, bins).product;
    sums->receiver += weight * ofl_correlate(images, pair->error, bins).product;
    sums->cross += weight * ofl_correlate(mirrored, images, bins).product;
    sums->transmitter_energy += weight * ofl_total_energy(mirrored, bins);
    sums->receiver_energy += weight * ofl_total_energy(images, bins);
    sums->error_energy += weight * pair->error_energy;
    sums->carriers += pair->carriers;
}

static double energy_of(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

static ofl_complex plausible(double complex image)
{
    return energy_of(image) < largest_image * largest_image ? (ofl_complex)image : 0;
}

ofl_iq_images ofl_iq_solve(const ofl_iq_sums *sums)
{
    /* A ridge, for a profile whose carriers have no mirrors, and for ends that look alike. */
    const double ridge = 1e-4 * (sums->transmitter_energy + sums->receiver_energy) +
                         sums->error_energy / (sums->carriers + 1) + 1e-30;
    const double transmitter = sums->transmitter_energy + ridge;
    const double receiver = sums->receiver_energy + ridge;
    const double scale = 1 / (transmitter * receiver - energy_of(sums->cross));
    const double complex at_transmitter =
        scale * (receiver * sums->transmitter - sums->cross * sums->receiver);
    const double complex at_receiver =
        scale * (transmitter * sums->receiver - conj(sums->cross) * sums->transmitter);

    const double by_transmitter = energy_of(sums->transmitter) / transmitter;
    const double by_receiver = energy_of(sums->receiver) / receiver;
    const double by_both =
        creal(conj(at_transmitter) * sums->transmitter + conj(at_receiver) * sums->receiver);
    const double by_chance = chance * (sums->error_energy - by_both) / fmax(sums->carriers - 2, 1);
    const double by_one = fmax(by_transmitter, by_receiver);
    ofl_iq_images images = {.is_significant = by_one > by_chance || by_both > 2 * by_chance};
    if (by_both > by_one + by_chance) {
        images.transmitter = plausible(at_transmitter);
        images.receiver = plausible(at_receiver);
    } else if (by_transmitter > by_receiver + by_chance / 2) {
        images.transmitter = plausible(sums->transmitter / transmitter);
    } else {
        images.receiver = plausible(sums->receiver / receiver);
    }
    return images;
}

/* gain * exp(j phase), for an image that is taken off the imbalanced signal. */
static ofl_complex q_branch(ofl_complex image)
{
    return (1 - image) / (1 + image);
}

/* The transmitter's image is measured against the wanted signal, which the imbalance turns too. */
ofl_iq_imbalance ofl_iq_imbalance_of(ofl_iq_images images)
{
    ofl_complex image = images.transmitter;
    for (int step = 0; step < 3; step++) {
        image = images.transmitter * (1 + image) / (1 + conjf(image));
    }
    const ofl_complex branch = q_branch(image) * q_branch(images.receiver);
    return (ofl_iq_imbalance){10 * log10f(ofl_energy(branch)), cargf(branch) * 180 / OFL_PI};
}
