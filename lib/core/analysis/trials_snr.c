/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Distortion is not Gaussian noise. It shrinks the constellation, a lone peak gives all carriers an
 * error of one size, and the receiver weighs its soft bits for another variance than they have. The
 * Chernoff bound, the mean of exp(-tilt * LLR), takes in all three. */
#include "analysis/trials.h"
#include "base/error.h"
#include "base/guards.h"
#include "base/memory.h"
#include "waveform/constellation.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

enum {
    DIRECTIONS = 4,  /* to the nearest neighbours */
    NEWTON_STEPS = 8 /* a budget: any tilt gives a valid bound */
};
static const float largest_exponent = 50; /* keeps exp() from 0 and infinity */

/* One way for a point to be taken for a nearest neighbour. Without noise, its LLR is `margin`. */
typedef struct {
    float weight, margin;
} pairwise_error;

typedef struct {
    const pairwise_error *pairs;
    size_t count;
    double variance; /* that noise gives the LLR */
} carrier_errors;

/* A sum of bounds, and its first two derivatives in the tilt. */
typedef struct {
    double value, slope, curvature;
} chernoff_sum;

/* A receiver that decides also amplifies the noise, and most in the symbols where it goes wrong. So
 * the class's errors are split by regression: gain * noise, and a rest that is independent of it.
 */
typedef struct {
    float gain;
    double power; /* of the class's noise, over that of all symbols */
} noise_share;

static bool is_used(const ofl_plan *plan, size_t carrier)
{
    return plan->bits[carrier] > 0 && plan->power[carrier] > 0;
}

/* The Chernoff bound of a wrong decision, for noise alone. */
static double error_bound(const ofl_trials *trials, size_t carrier)
{
    const ofl_plan *plan = trials->plan;
    const double snr =
        plan->power[carrier] / trials->noise_variance[trials->profile->data_bins[carrier]];
    const double exponent = ofl_qam_squared_distance(ofl_qam_of(plan->bits[carrier])) * snr / 4;
    return exp(-fmin(exponent, largest_exponent));
}

/* The weak carriers count most: their noise misleads the receiver, and the decoder too. */
static noise_share regress_on_noise(const ofl_trials *trials, ofl_symbol_class symbols)
{
    const ofl_profile *profile = trials->profile;
    double product = 0;
    double energy = 0;
    double values = 0;
    for (size_t i = 0; i < profile->data_count; i++) {
        const size_t bin = profile->data_bins[i];
        const double bound = is_used(trials->plan, i) ? error_bound(trials, i) : 0;
        for (size_t member = 0; member < symbols.count; member++) {
            const size_t symbol = symbols.members[member].index;
            const size_t place = symbol * profile->fft_len + bin;
            const double weight = bound * trials->weights[symbol];
            const ofl_complex error = trials->corrected.grids[place] - trials->sent[place];
            const ofl_complex noise = trials->noise[place];
            product += weight * crealf(error * conjf(noise)) / trials->noise_variance[bin];
            energy += weight * ofl_energy(noise) / trials->noise_variance[bin];
            values += weight;
        }
    }
    return (noise_share){(float)(product / energy), energy / values};
}

static ofl_complex direction(size_t index)
{
    const float sign = index % 2 == 0 ? 1 : -1;
    return index < 2 ? ofl_cartesian(sign, 0) : ofl_cartesian(0, sign);
}

/* `point` has unit mean energy. */
static bool has_neighbour(const ofl_qam *qam, ofl_complex point, ofl_complex towards)
{
    const ofl_complex neighbour = point + 2 * qam->unit * towards;
    return ofl_energy(ofl_qam_decide(qam, neighbour) - neighbour) < qam->unit * qam->unit / 4;
}

static double mean_neighbours(const ofl_qam *qam)
{
    const size_t points = (size_t)1 << qam->bits;
    size_t count = 0;
    for (size_t i = 0; i < points * DIRECTIONS; i++) {
        count += has_neighbour(qam, qam->points[i / DIRECTIONS], direction(i % DIRECTIONS));
    }
    return (double)count / (double)points;
}

static carrier_errors list_pairwise_errors(const ofl_trials *trials, ofl_symbol_class symbols,
                                           size_t carrier, noise_share noise, pairwise_error *pairs)
{
    const size_t fft_len = trials->profile->fft_len;
    const size_t bin = trials->profile->data_bins[carrier];
    const ofl_qam *qam = ofl_qam_of(trials->plan->bits[carrier]);
    const float amplitude = sqrtf(trials->plan->power[carrier]);
    const float half_distance = amplitude * qam->unit;
    double assumed_variance = 0;
    for (size_t member = 0; member < symbols.count; member++) {
        const size_t symbol = symbols.members[member].index;
        assumed_variance +=
            trials->weights[symbol] * trials->corrected.noise[symbol * fft_len + bin];
    }
    const float scale = (float)(4 * half_distance * symbols.share / assumed_variance);
    carrier_errors result = {.pairs = pairs,
                             .variance = pow(scale * noise.gain, 2) * noise.power *
                                         trials->noise_variance[bin] / 2};
    for (size_t member = 0; member < symbols.count; member++) {
        const size_t symbol = symbols.members[member].index;
        const size_t place = symbol * fft_len + bin;
        const ofl_complex rest = trials->corrected.grids[place] - trials->sent[place] -
                                 noise.gain * trials->noise[place];
        for (size_t way = 0; way < DIRECTIONS; way++) {
            if (has_neighbour(qam, trials->sent[place] * (1 / amplitude), direction(way))) {
                pairs[result.count++] = (pairwise_error){
                    (float)(trials->weights[symbol] / symbols.share),
                    scale * (half_distance - crealf(rest * conjf(direction(way))))};
            }
        }
    }
    return result;
}

/* The mean over the noise is in closed form. */
static chernoff_sum bound_of(const carrier_errors *carrier, double tilt)
{
    const double shift = tilt * carrier->variance;
    chernoff_sum sum = {0};
    for (size_t i = 0; i < carrier->count; i++) {
        const pairwise_error *pair = &carrier->pairs[i];
        const double term =
            pair->weight * exp(fmin(tilt * (shift / 2 - pair->margin), largest_exponent));
        const double rise = shift - pair->margin;
        sum.value += term;
        sum.slope += term * rise;
        sum.curvature += term * (rise * rise + carrier->variance);
    }
    return sum;
}

/* All bits of an error event share one tilt: the one that is best for the mean bit. It is a half
 * where the receiver has the variance right. Newton's method works on the bound's logarithm. */
static double best_tilt(const carrier_errors *carriers, size_t count, double tilt)
{
    for (size_t step = 0; step < NEWTON_STEPS; step++) {
        chernoff_sum sum = {0};
        for (size_t i = 0; i < count; i++) {
            const chernoff_sum own = bound_of(&carriers[i], tilt);
            sum = (chernoff_sum){sum.value + own.value, sum.slope + own.slope,
                                 sum.curvature + own.curvature};
        }
        if (!(sum.value > 0)) {
            break;
        }
        const double slope = sum.slope / sum.value;
        const double curvature = fmax(sum.curvature / sum.value - slope * slope, OFL_TINY);
        const double next = fmin(fmax(tilt - slope / curvature, tilt / 4), 2 * tilt);
        const bool has_settled = fabs(next - tilt) < 0.1 * tilt;
        tilt = next;
        if (has_settled) {
            break;
        }
    }
    return tilt;
}

ofl_status ofl_equivalent_snr(const ofl_trials *trials, ofl_symbol_class symbols, double *snr)
{
    const ofl_plan *plan = trials->plan;
    const size_t most_pairs = DIRECTIONS * symbols.count;
    carrier_errors *carriers = ofl_allocate(plan->carriers, sizeof *carriers);
    pairwise_error *pairs = ofl_allocate(plan->carriers * most_pairs, sizeof *pairs);
    const ofl_status status = carriers && pairs ? OFL_OK : OFL_FAIL_MEMORY();
    if (status == OFL_OK) {
        const noise_share noise = regress_on_noise(trials, symbols);
        for (size_t i = 0; i < plan->carriers; i++) {
            if (is_used(plan, i)) {
                carriers[i] =
                    list_pairwise_errors(trials, symbols, i, noise, pairs + i * most_pairs);
            }
        }
        const double tilt = best_tilt(carriers, plan->carriers, 0.5);
        double neighbours[OFL_MAX_BITS + 1] = {0};
        for (size_t i = 0; i < plan->carriers; i++) {
            const ofl_qam *qam = ofl_qam_of(plan->bits[i]);
            snr[i] = 0;
            if (is_used(plan, i)) {
                neighbours[qam->bits] =
                    neighbours[qam->bits] > 0 ? neighbours[qam->bits] : mean_neighbours(qam);
                const double bound = bound_of(&carriers[i], tilt).value / neighbours[qam->bits];
                const double exponent = -log(fmin(fmax(bound, 1e-300), 1));
                snr[i] = 4 * exponent / (ofl_qam_squared_distance(qam) * plan->power[i]);
            }
        }
    }
    ofl_free(carriers);
    ofl_free(pairs);
    return status;
}
