/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Counting errors, and how far to trust the count. */
#include "base/maths.h"
#include "waveform/plan.h"

#include <ofdmlab/internal/analysis.h>

#include <string.h>

/* Errors are summed in bytes, of which a vector holds the most, so no sum may be longer than this.
 */
enum { LONGEST_SUM = 128 };

size_t ofl_count_bit_errors(const uint8_t *sent, const uint8_t *received, size_t count)
{
    size_t errors = 0;
    for (size_t first = 0; first < count; first += LONGEST_SUM) {
        const size_t end = ofl_min_size(first + LONGEST_SUM, count);
        uint8_t sum = 0;
        for (size_t i = first; i < end; i++) {
            sum += (sent[i] ^ received[i]) & 1U;
        }
        errors += sum;
    }
    return errors;
}

/* Sums each place in a symbol over up to LONGEST_SUM symbols, and then each carrier's places. */
static void count_by_place(const ofl_plan *plan, bool is_interleaved, const uint8_t *sent,
                           const uint8_t *received, size_t count, uint64_t *bits, uint64_t *errors)
{
    const size_t places = plan->coded_bits;
    uint8_t by_place[OFL_MAX_FFT_LEN * OFL_MAX_BITS];
    memset(by_place, 0, places);
    size_t symbols = 0, last_length = 0;
    for (size_t first = 0; first < count; first += places, symbols++) {
        last_length = ofl_min_size(places, count - first);
        for (size_t place = 0; place < last_length; place++) {
            by_place[place] += (sent[first + place] ^ received[first + place]) & 1U;
        }
    }
    for (size_t carrier = 0, place = 0; carrier < plan->carriers; carrier++) {
        for (size_t bit = 0; bit < plan->bits[carrier]; bit++, place++) {
            const size_t source = is_interleaved ? place : plan->sources[place];
            bits[carrier] += source < last_length ? symbols : symbols - 1;
            errors[carrier] += by_place[source];
        }
    }
}

void ofl_count_carrier_errors(const ofl_plan *plan, bool is_interleaved, const uint8_t *sent,
                              const uint8_t *received, size_t count, uint64_t *bits,
                              uint64_t *errors)
{
    const size_t run = LONGEST_SUM * plan->coded_bits;
    for (size_t first = 0; first < count; first += run) {
        count_by_place(plan, is_interleaved, sent + first, received + first,
                       ofl_min_size(run, count - first), bits, errors);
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
