/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A Rayleigh channel is a shape times a strength, and the two are independent. For each of a fixed
 * sample of shapes, bisection finds the strength at which the rate is just met. The chance of less
 * strength has a closed form, so the result is as good at 1e-9 as at 0.1. */
#include "analysis/capacity_curves.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/random.h"
#include "dsp/fft.h"

#include <ofdmlab/analysis/capacity.h>

#include <string.h>

enum {
    MAX_TAPS = 256,
    MIN_CARRIERS = 64,
    CARRIERS_PER_TAP = 4, /* so that they sample the response finely */
    MAX_CARRIERS = CARRIERS_PER_TAP * MAX_TAPS
};

typedef struct {
    const ofl_outage_config *config;
    ofl_capacity_method method;
    const ofl_bicm_curve *curve;
    size_t carriers;
    double gains[MAX_CARRIERS]; /* the shape: their mean is 1 */
    double exponent;            /* that a bound must reach, in bits per carrier */
} trial;

static const char *outage_method_at(size_t index)
{
    static const char *const names[] = {[OFL_EXACT] = "exact",
                                        [OFL_APPROXIMATE] = "approximate",
                                        [OFL_HARD] = "hard",
                                        [OFL_UPPER_BOUND] = "upper-bound",
                                        [OFL_LOWER_BOUND] = "lower-bound"};
    return index < OFL_COUNT(names) ? names[index] : NULL;
}

ofl_outage_config ofl_outage_defaults(void)
{
    return (ofl_outage_config){.rate = 0.5, .taps = 1, .length = 1024, .method = "exact"};
}

/* That the summed power of the taps, of mean 1, is below `level`: the tail of a Poisson law. */
static double chance_below(size_t taps, double level)
{
    const double mean = level * (double)taps;
    const bool is_rare = level < 1;
    double term = exp(-mean);
    double sum = 0;
    for (size_t k = 0; k < taps || (is_rare && term > 1e-17 * sum); k++) {
        sum += (k >= taps) == is_rare ? term : 0;
        term *= mean / (double)(k + 1);
    }
    return is_rare ? sum : 1 - sum;
}

/* Gallager's E0(rho) - rho R, for binary symmetric carriers (equation 3.5). */
static double gallager(const trial *self, const double *log_odds, double rho)
{
    double sum = 0;
    for (size_t i = 0; i < self->carriers; i++) {
        sum += (1 + rho) * log1p(exp(log_odds[i] / (1 + rho))) - log1p(exp(log_odds[i]));
    }
    return rho * (1 - self->config->rate) - sum / ((double)self->carriers * log(2));
}

/* Its peak over rho from 0 to `end`, by golden section. The steps leave 0.3% of that range. */
static double error_exponent(const trial *self, double strength, double end)
{
    double log_odds[MAX_CARRIERS];
    for (size_t i = 0; i < self->carriers; i++) {
        const double flip = erfc(sqrt(strength * self->gains[i])) / 2;
        log_odds[i] = log(flip / (1 - flip));
    }
    const double golden = 0.618034; /* (sqrt(5) - 1) / 2 */
    double near = 0;
    double far = end;
    double inner = golden * end;
    double peak = gallager(self, log_odds, inner);
    for (int step = 0; step < 12; step++) {
        const double probe = near + golden * (inner - near);
        const double value = gallager(self, log_odds, probe);
        if (value > peak) {
            far = inner;
            inner = probe;
            peak = value;
        } else {
            near = far;
            far = probe;
        }
    }
    return peak;
}

static bool gets_through(const trial *self, double strength)
{
    if (self->method == OFL_UPPER_BOUND) {
        return error_exponent(self, strength, 1) > self->exponent;
    }
    if (self->method == OFL_LOWER_BOUND) {
        return error_exponent(self, strength, -1) < self->exponent;
    }
    double sum = 0;
    for (size_t i = 0; i < self->carriers; i++) {
        sum += ofl_carrier_capacity(self->method, self->curve, strength * self->gains[i]);
    }
    return sum > self->config->rate * (double)self->carriers;
}

/* The halvings leave 0.0005 dB. */
static double least_strength(const trial *self)
{
    double low = 1e-9;
    double high = 1e15;
    for (int step = 0; step < 19; step++) {
        const double middle = sqrt(low * high);
        *(gets_through(self, middle) ? &high : &low) = middle;
    }
    return sqrt(low * high);
}

static void draw_shape(trial *self, ofl_fft *fft, size_t index)
{
    ofl_random random = ofl_random_open(0, index, OFL_STREAM_FADING);
    double power = 0;
    for (size_t tap = 0; tap < self->config->taps; tap++) {
        fft->time[tap] = ofl_random_gaussian(&random);
        power += ofl_energy(fft->time[tap]);
    }
    ofl_fft_forward(fft);
    for (size_t i = 0; i < self->carriers; i++) {
        self->gains[i] = ofl_energy(fft->frequency[i]) / power;
    }
}

static ofl_status average_over_shapes(trial *self, const double *snr_db, size_t count,
                                      double *probabilities)
{
    const size_t taps = self->config->taps;
    const bool is_bound = self->method == OFL_UPPER_BOUND || self->method == OFL_LOWER_BOUND;
    /* A bound costs a search at each step, and so gets fewer. One tap has only one shape. */
    const size_t shapes = is_bound ? 500 : taps > 1 ? 2000 : 1;
    self->carriers =
        taps * CARRIERS_PER_TAP > MIN_CARRIERS ? taps * CARRIERS_PER_TAP : MIN_CARRIERS;
    ofl_fft *fft = NULL;
    OFL_TRY(ofl_fft_create(self->carriers, &fft));
    memset(fft->time, 0, self->carriers * sizeof *fft->time);
    memset(probabilities, 0, count * sizeof *probabilities);
    for (size_t shape = 0; shape < shapes; shape++) {
        draw_shape(self, fft, shape);
        /* A bound 2^(-n E) is the chance that it exceeds a uniform number, which each shape gets.
         */
        self->exponent =
            -log2(((double)shape + 0.5) / (double)shapes) / (double)self->config->length;
        const double strength = least_strength(self);
        for (size_t i = 0; i < count; i++) {
            probabilities[i] += chance_below(taps, strength / ofl_from_db(snr_db[i]));
        }
    }
    for (size_t i = 0; i < count; i++) {
        probabilities[i] /= (double)shapes;
    }
    ofl_fft_destroy(fft);
    return OFL_OK;
}

ofl_status ofl_outage(const ofl_outage_config *config, const double *snr_db, size_t count,
                      double *probabilities)
{
    size_t row = OFL_EXACT;
    OFL_TRY(ofl_find_choice("method", config->method ? config->method : "exact", outage_method_at,
                            &row));
    OFL_TRY(ofl_check_range("rate", config->rate, 1e-6, 30));
    OFL_TRY(ofl_check_range("taps", (double)config->taps, 1, MAX_TAPS));
    OFL_TRY(ofl_check_range("bits", (double)config->bits, 0, OFL_MAX_BITS));
    OFL_TRY(ofl_check_range("length", (double)config->length, MIN_CARRIERS, 1e9));
    if (row != OFL_EXACT && config->bits != 1) {
        return OFL_FAIL("method is '%s', which is for BPSK, so bits must be 1", config->method);
    }
    for (size_t i = 0; i < count; i++) {
        OFL_TRY(ofl_check_range("snr_db", snr_db[i], -100, 300));
    }
    const bool fits = config->bits == 0 || config->rate < (double)config->bits;
    if (fits && row != OFL_APPROXIMATE) {
        trial self = {.config = config,
                      .method = (ofl_capacity_method)row,
                      .curve = config->bits > 0 ? ofl_bicm_curve_of(config->bits) : NULL};
        return average_over_shapes(&self, snr_db, count, probabilities);
    }
    for (size_t i = 0; i < count; i++) { /* equation 4.12 takes every shape to need the same */
        const double strength = config->rate / ((1 - config->rate) * OFL_BPSK_EXPONENT);
        probabilities[i] = fits ? chance_below(config->taps, strength / ofl_from_db(snr_db[i])) : 1;
    }
    return OFL_OK;
}
