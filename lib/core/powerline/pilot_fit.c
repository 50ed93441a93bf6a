/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Let A hold the Fourier matrix's rows of the pilots and columns of the support. Its pseudo-inverse
 * is the limit of A' (A A' + ridge)^-1, whichever side is the longer. Eq. 2.35 has A' alone, which
 * would remove only the pilots' share of each impulse. */
#include "powerline/pilot_fit.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/linear_algebra.h"
#include "waveform/profile.h"

#include <string.h>

enum { MOST_PILOTS = 256 }; /* the time grows with their cube */

static const double ridge = 1e-10; /* near that limit, and still definite in double */

struct ofl_pilot_fit {
    const ofl_profile *block;
    double complex *columns; /* for each value of the body, what it adds to each pilot */
    double complex *gram, *solution;
};

ofl_status ofl_pilot_fit_create(const ofl_profile *block, ofl_pilot_fit **fit)
{
    const size_t size = block->fft_len;
    const size_t pilots = block->pilot_count;
    if (pilots > MOST_PILOTS) {
        return OFL_FAIL("the profile has %zu pilots, but pilots_only takes at most %d", pilots,
                        MOST_PILOTS);
    }
    ofl_pilot_fit *self = ofl_allocate(1, sizeof *self);
    double complex *columns = ofl_allocate((size + pilots + 1) * pilots, sizeof *columns);
    if (!self || !columns) {
        ofl_free(self);
        ofl_free(columns);
        return OFL_FAIL_MEMORY();
    }
    *self = (ofl_pilot_fit){block, columns, columns + size * pilots,
                            columns + (size + pilots) * pilots};
    for (size_t pilot = 0; pilot < pilots; pilot++) {
        const double cycles = (double)block->pilot_bins[pilot] / (double)size - 0.5;
        for (size_t i = 0; i < size; i++) {
            columns[i * pilots + pilot] =
                cexp(-2 * OFL_PI * I * cycles * (double)i) / sqrt((double)size);
        }
    }
    *fit = self;
    return OFL_OK;
}

void ofl_pilot_fit_destroy(ofl_pilot_fit *fit)
{
    if (fit) {
        ofl_free(fit->columns);
        ofl_free(fit);
    }
}

void ofl_pilot_fit_solve(ofl_pilot_fit *fit, const ofl_complex *grid, const uint32_t *support,
                         size_t count, ofl_complex *impulses)
{
    const size_t pilots = fit->block->pilot_count;
    for (size_t row = 0; row < pilots; row++) {
        fit->solution[row] = grid[fit->block->pilot_bins[row]];
        for (size_t other = 0; other <= row; other++) {
            double complex sum = other == row ? ridge : 0;
            for (size_t i = 0; i < count; i++) {
                const double complex *column = fit->columns + support[i] * pilots;
                sum += column[row] * conj(column[other]);
            }
            fit->gram[row * pilots + other] = sum;
        }
    }
    const size_t rank = ofl_cholesky_factor(fit->gram, pilots, pilots);
    ofl_cholesky_solve(fit->gram, pilots, rank, fit->solution);

    memset(impulses, 0, fit->block->fft_len * sizeof *impulses);
    for (size_t i = 0; i < count; i++) {
        double complex sum = 0;
        for (size_t row = 0; row < rank; row++) {
            sum += conj(fit->columns[support[i] * pilots + row]) * fit->solution[row];
        }
        impulses[support[i]] = (ofl_complex)sum;
    }
}
