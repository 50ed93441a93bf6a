/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Counting errors, and how far to trust the count. */
#include "base/maths.h"
#include "waveform/plan.h"

#include <ofdmlab/internal/analysis.h>

size_t ofl_count_bit_errors(const uint8_t *sent, const uint8_t *received, size_t count)
{
    size_t errors = 0;
    for (size_t i = 0; i < count; i++) {
        errors += (sent[i] ^ received[i]) & 1U;
    }
    return errors;
}

void ofl_count_carrier_errors(const ofl_plan *plan, const uint8_t *sent, const uint8_t *received,
                              size_t count, uint64_t *bits, uint64_t *errors)
{
    size_t carrier = 0;
    for (size_t done = 0; done < count; carrier = (carrier + 1) % plan->carriers) {
        const size_t run = ofl_min_size(plan->bits[carrier], count - done);
        bits[carrier] += run;
        errors[carrier] += ofl_count_bit_errors(sent + done, received + done, run);
        done += run;
    }
}

void ofl_tally_add(ofl_tally *tally, size_t bits, size_t bit_errors)
{
    tally->frames++;
    tally->frame_errors += bit_errors > 0;
    tally->bits += bits;
    tally->bit_errors += bit_errors;
    tally->errors_squared += (double)bit_errors * (double)bit_errors;
    tally->errors_times_bits += (double)bit_errors * (double)bits;
    tally->bits_squared += (double)bits * (double)bits;
}

void ofl_proportion_interval(double hits, double trials, double *low, double *high)
{
    const double z = 1.959964; /* 95% of a normal variable lies within */
    *low = 0;
    *high = 1;
    if (trials > 0) {
        const double centre = hits + z * z / 2;
        const double reach = z * sqrt(hits * (1 - hits / trials) + z * z / 4);
        *low = hits > 0 ? (centre - reach) / (trials + z * z) : 0;
        *high = hits < trials ? (centre + reach) / (trials + z * z) : 1;
    }
}

/* Wilson's interval on the number of independent bits that would scatter as the frames do. With no
 * scatter to measure, nothing says how long a burst is, and each frame counts as one trial. */
void ofl_tally_interval(const ofl_tally *tally, double *low, double *high)
{
    const double frames = (double)tally->frames;
    const double bits = (double)tally->bits;
    const double ber = bits > 0 ? (double)tally->bit_errors / bits : 0;
    double trials = frames;
    if (frames > 1 && ber > 0 && ber < 1) {
        const double scatter = tally->errors_squared - 2 * ber * tally->errors_times_bits +
                               ber * ber * tally->bits_squared;
        const double variance = fmax(scatter, 0) * frames / (frames - 1) / (bits * bits);
        trials = fmin(ber * (1 - ber) / variance, bits);
    }
    ofl_proportion_interval(ber * trials, trials, low, high);
}
