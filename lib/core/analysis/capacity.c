/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/capacity_curves.h"
#include "analysis/snr.h"
#include "base/error.h"
#include "base/maths.h"

#include <ofdmlab/analysis/capacity.h>
#include <ofdmlab/internal/analysis.h>

#include <stdlib.h>

static const char *method_name_at(size_t index)
{
    static const char *const names[] = {
        [OFL_EXACT] = "exact", [OFL_APPROXIMATE] = "approximate", [OFL_HARD] = "hard"};
    return index < OFL_COUNT(names) ? names[index] : NULL;
}

static ofl_status check_carriers(const double *snr, size_t carriers)
{
    return carriers > 0 ? ofl_check_snr(snr, carriers)
                        : OFL_FAIL("snr is empty, but needs at least one carrier");
}

ofl_status ofl_capacity(const double *snr, size_t carriers, const uint8_t *bits,
                        const double *power, const char *method, double *capacity)
{
    size_t row = OFL_EXACT;
    OFL_TRY(ofl_find_choice("method", method ? method : "exact", method_name_at, &row));
    OFL_TRY(check_carriers(snr, carriers));
    const ofl_bicm_curve *curves[OFL_MAX_BITS + 1] = {NULL};
    double sum = 0;
    for (size_t i = 0; i < carriers; i++) {
        if (row != OFL_EXACT && (!bits || bits[i] > 1)) {
            return OFL_FAIL("method is '%s', which is for BPSK, so bits must be 1", method);
        }
        const size_t order = bits ? bits[i] : 0;
        OFL_TRY(ofl_check_range("bits", (double)order, 0, OFL_MAX_BITS));
        OFL_TRY(ofl_check_range("power", power ? power[i] : 1, 0, 1e30));
        if (order > 0 && !curves[order]) {
            curves[order] = ofl_bicm_curve_of(order);
        }
        if (!bits || order > 0) {
            sum += ofl_carrier_capacity((ofl_capacity_method)row, curves[order],
                                        snr[i] * (power ? power[i] : 1));
        }
    }
    *capacity = sum / (double)carriers;
    return OFL_OK;
}

static const double dead_snr = 1e-300; /* stands for 0, but has an inverse */

/* A carrier is a vessel, and its power is its width times the depth of water over its floor. For
 * Gaussian input all are equally wide. For BPSK, by equation 5.27, weaker ones are wider. */
static double width_of(double snr, bool bpsk)
{
    return bpsk ? 1 / (OFL_BPSK_EXPONENT * fmax(snr, dead_snr)) : 1;
}

/* Floors count from the best carrier's, so that a weak channel loses no digits. */
static double floor_of(double snr, double best, bool bpsk)
{
    const double live = fmax(snr, dead_snr);
    if (bpsk) {
        /* A carrier 100 dB below the best gets nothing: its width would swamp the sums. */
        return live > 1e-10 * best ? log(best / live) : INFINITY;
    }
    return 1 / live - 1 / best;
}

/* The level starts as if the best carrier took all. Each round spreads the power over the carriers
 * below the level, which lowers it, until none falls dry. */
static ofl_status fill(const double *snr, size_t carriers, bool bpsk, double *power)
{
    OFL_TRY(check_carriers(snr, carriers));
    double best = dead_snr;
    for (size_t i = 0; i < carriers; i++) {
        best = fmax(best, snr[i]);
    }
    double *floors = power;
    for (size_t i = 0; i < carriers; i++) {
        floors[i] = floor_of(snr[i], best, bpsk);
    }
    double level = (double)carriers / width_of(best, bpsk);
    for (size_t wet = carriers + 1, before = SIZE_MAX; wet < before;) {
        double volume = (double)carriers;
        double width = 0;
        before = wet;
        wet = 0;
        for (size_t i = 0; i < carriers; i++) {
            if (floors[i] < level) {
                volume += width_of(snr[i], bpsk) * floors[i];
                width += width_of(snr[i], bpsk);
                wet++;
            }
        }
        level = volume / width;
    }
    for (size_t i = 0; i < carriers; i++) {
        power[i] = width_of(snr[i], bpsk) * fmax(level - floors[i], 0);
    }
    return OFL_OK;
}

ofl_status ofl_water_fill(const double *snr, size_t carriers, double *power)
{
    return fill(snr, carriers, false, power);
}

ofl_status ofl_water_fill_bpsk(const double *snr, size_t carriers, double *power)
{
    return fill(snr, carriers, true, power);
}

static int by_rising_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Zheng, equations 5.32 and 5.33. The best fixed rate is the capacity of some frame. */
ofl_status ofl_find_throughput(double *capacities, size_t frames, ofl_throughput *throughput)
{
    if (frames == 0) {
        return OFL_FAIL("capacities is empty, but needs at least one frame");
    }
    for (size_t i = 0; i < frames; i++) {
        OFL_TRY(ofl_check_range("a capacity", capacities[i], 0, 1e6));
    }
    qsort(capacities, frames, sizeof *capacities, by_rising_value);
    *throughput = (ofl_throughput){0};
    for (size_t i = 0; i < frames; i++) {
        const double delivered = capacities[i] * (double)(frames - i) / (double)frames;
        throughput->adaptive += capacities[i] / (double)frames;
        if (delivered > throughput->fixed) {
            throughput->fixed = delivered;
            throughput->fixed_rate = capacities[i];
        }
    }
    return OFL_OK;
}
