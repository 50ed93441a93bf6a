/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Only bursts count, since the silence between them would lower the mean. */
#include "amplifier/alignment.h"
#include "base/maths.h"

#include <ofdmlab/internal/modem_analyser.h>

enum { WINDOW = 256 }; /* samples, which give a power to 6% */

static const double burst_share = 0.1; /* of the strongest window's power */

void ofl_ccdf_add(ofl_ccdf *ccdf, const ofl_complex *burst, size_t count)
{
    const double mean = ofl_total_energy(burst, count) / (double)count;
    uint64_t counts[OFL_CCDF_STEPS] = {0};
    for (size_t i = 0; i < count && mean > 0; i++) {
        const double ratio = ofl_energy(burst[i]) / mean;
        if (ratio >= 1) {
            counts[(size_t)fmin(10 * log10(ratio) * OFL_CCDF_STEPS_PER_DB, OFL_CCDF_STEPS - 1)]++;
        }
    }
    uint64_t above = 0;
    for (size_t step = OFL_CCDF_STEPS; step-- > 0;) {
        above += counts[step];
        ccdf->above[step] += above;
    }
    ccdf->samples += count;
}

static double window_energy(const ofl_complex *samples, size_t window)
{
    return ofl_total_energy(samples + window * WINDOW, WINDOW);
}

void ofl_ccdf_add_strongest(ofl_ccdf *ccdf, const ofl_complex *samples, size_t count)
{
    const size_t windows = count / WINDOW;
    if (windows == 0) {
        ofl_ccdf_add(ccdf, samples, count);
        return;
    }
    size_t first = 0;
    double highest = 0;
    for (size_t window = 0; window < windows; window++) {
        const double energy = window_energy(samples, window);
        first = energy > highest ? window : first;
        highest = fmax(highest, energy);
    }
    size_t end = first + 1;
    while (first > 0 && window_energy(samples, first - 1) > burst_share * highest) {
        first--;
    }
    while (end < windows && window_energy(samples, end) > burst_share * highest) {
        end++;
    }
    ofl_ccdf_add(ccdf, samples + first * WINDOW, (end - first) * WINDOW);
}
