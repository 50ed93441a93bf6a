/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "papr/peak_limited.h"

#include "base/error.h"
#include "base/maths.h"

/* Both of a symbol's axes may fail towards a neighbour. */
static double neighbours(double points)
{
    return 4 - 4 / sqrt(points);
}

/* Eq. 10: maximal-ratio combining over independent Rayleigh gains. */
static double fading_error_rate(double points, size_t antennas, double snr)
{
    const double deficit = 2 * (points - 1) / (3 * snr);
    const double root = sqrt(1 + deficit);
    const double miss = deficit / (2 * root * (root + 1));
    double sum = 0;
    double term = 1;
    for (size_t i = 0; i < antennas; i++) {
        sum += term;
        term *= (1 - miss) * (double)(antennas + i) / (double)(i + 1);
    }
    return neighbours(points) * pow(miss, (double)antennas) * sum;
}

/* The integral of exp(-t) / t from x upwards, by the midpoint rule in log t. It ends at
 * x e^14, which for a back-off of -40 dB leaves out exp(-120). */
static double exponential_integral(double x)
{
    const double step = 1e-3;
    double sum = 0;
    for (int i = 0; i < 14000; i++) {
        sum += exp(-x * exp(step * (i + 0.5)));
    }
    return step * sum;
}

ofl_status ofl_clipped_error_bound(size_t bits, size_t antennas, double backoff_db, double snr_db,
                                   double *symbol_error_rate)
{
    if (bits < 2 || bits > OFL_MAX_BITS || bits % 2 != 0) {
        return OFL_FAIL("bits is %zu, but must be even and from 2 to %d", bits, OFL_MAX_BITS);
    }
    OFL_TRY(ofl_check_range("antennas", (double)antennas, 1, OFL_MAX_ANTENNAS));
    OFL_TRY(ofl_check_range("backoff_db", backoff_db, -40, INFINITY));
    OFL_TRY(ofl_check_range("snr_db", snr_db, -100, 300));
    const double backoff = ofl_from_db(fmin(backoff_db, 20));
    const double distance_kept = 1 - exp(-backoff) + backoff / 2 * exponential_integral(backoff);
    const double snr = distance_kept * ofl_from_db(snr_db);
    *symbol_error_rate = fmin(fading_error_rate(exp2((double)bits), antennas, snr), 1);
    return OFL_OK;
}

/* Eq. 18, averaged over the combined gain, whose density is Erlang's. Constants are left out. */
static double transparent_errors(double points, size_t antennas, double peak_snr, double backoff)
{
    const double gain = 1 - exp(-backoff) + sqrt(OFL_PI * backoff) / 2 * erfc(sqrt(backoff));
    const double distortion = fmax(1 - exp(-backoff) - gain * gain, 0);
    double sum = 0;
    /* The combined energy runs from e^-20 to e^4, in equal steps of its logarithm. */
    for (int step = -200; step < 40; step++) {
        const double energy = exp(0.1 * step);
        const double sndr = energy * gain * gain / (energy * distortion + backoff / peak_snr);
        sum += pow(energy, (double)antennas) * exp(-energy) * erfc(sqrt(1.5 * sndr / (points - 1)));
    }
    return sum;
}

double ofl_optimal_clipping_db(double bits, size_t antennas, double peak_snr)
{
    double best_db = 0;
    double fewest = INFINITY;
    /* From 14 dB, where nothing clips, down to -6 dB. */
    for (int tenths = 140; tenths >= -60; tenths--) {
        const double errors =
            transparent_errors(exp2(bits), antennas, peak_snr, ofl_from_db(0.1 * tenths));
        if (errors < fewest) {
            fewest = errors;
            best_db = 0.1 * tenths;
        }
    }
    return best_db;
}
