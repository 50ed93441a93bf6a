/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A prefix repeats one FFT length later, so the autocorrelation has a peak at that lag. But so has
 * any echo or preamble. What marks a prefix is that the products at that lag come in pulses, one
 * for each symbol, and their period gives the prefix. */
#include "amplifier/alignment.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/order.h"
#include "dsp/fft.h"

#include <ofdmlab/internal/modem_analyser.h>

enum {
    SHORTEST_FFT = 16,
    LEAST_BODIES = 24, /* that the samples must hold, which bounds the lag */
    CANDIDATES = 6,    /* the highest peaks, which are searched for pulses */
    MOST_PERIODS = 8,  /* averaged in that search */
    MOST_REPEATS = 6   /* of a body after one prefix; NB-IoT's random access has 5 */
};

/* Over the median contrast, which is 0.67 standard deviations. Noise does not get there. */
static const double least_significance = 16;

/* Of the peak that such a prefix gives without noise, which allows an SNR of -8 dB. */
static const double least_share = 0.15;

/* A peak over the mean deviation around it. The ripple of two tones has pi / 2. */
static const double least_prominence = 2.5;

/* The mean of a triangle over its middle half is 0.75 of its top. */
static const double least_width = 0.4;

/* A peak over the upper decile of all peaks. The highest of those that chance makes has about 3. */
static const double least_over_chance = 4;

typedef struct {
    size_t count;
    ofl_complex *centred; /* and of unit energy */
    ofl_fft *fft;
    float *heights; /* of the samples' autocorrelation */
    double *sums;   /* running, of whatever is being smoothed */
    ofl_ranked *peaks, *contrasts;
} layout_search;

static void normalise(ofl_complex *values, size_t count)
{
    double complex mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += values[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        values[i] -= (ofl_complex)mean;
    }
    const double scale = 1 / sqrt(ofl_total_energy(values, count) + 1e-70);
    for (size_t i = 0; i < count; i++) {
        values[i] = (ofl_complex)(scale * values[i]);
    }
}

/* Of the first values of fft->time, in place. */
static void autocorrelate(ofl_fft *fft, size_t count)
{
    for (size_t i = count; i < fft->size; i++) {
        fft->time[i] = 0;
    }
    ofl_fft_forward(fft);
    for (size_t i = 0; i < fft->size; i++) {
        fft->frequency[i] = ofl_energy(fft->frequency[i]) / (float)fft->size;
    }
    ofl_fft_inverse(fft);
}

static double mean_around(const layout_search *self, double place, size_t reach)
{
    const size_t middle = (size_t)lround(place);
    return (self->sums[middle + reach + 1] - self->sums[middle - reach]) / (double)(2 * reach + 1);
}

/* Ranks the peaks by their depth below the lags around them, which is negative. Returns how many.
 */
static size_t find_peaks(layout_search *self)
{
    for (size_t i = 0; i < self->count; i++) {
        self->fft->time[i] = self->centred[i];
    }
    autocorrelate(self->fft, self->count);
    for (size_t lag = 0; lag < self->count; lag++) {
        self->heights[lag] = cabsf(self->fft->time[lag]);
        self->sums[lag + 1] = self->sums[lag] + self->heights[lag];
    }
    size_t peaks = 0;
    for (size_t lag = SHORTEST_FFT; lag < self->count / LEAST_BODIES; lag++) {
        const float *height = self->heights + lag;
        if (height[0] > height[-1] && height[0] >= height[1]) {
            self->peaks[peaks++] =
                (ofl_ranked){mean_around(self, (double)lag, lag / 4) - *height, lag};
        }
    }
    ofl_rank(self->peaks, peaks);
    return peaks;
}

/* How far the running sums' values at the period's multiples stand above those half way between. */
static double contrast_at(const layout_search *self, double period, size_t periods, size_t reach)
{
    double contrast = 0;
    for (size_t k = 1; k <= periods; k++) {
        const double place = (double)k * period;
        contrast += mean_around(self, place, reach) -
                    mean_around(self, place - period / 2, reach) / 2 -
                    mean_around(self, place + period / 2, reach) / 2;
    }
    return contrast / (double)periods;
}

/* Of the products at that lag. The pulses share one phase, so their autocorrelation is real,
 * and its imaginary part shows what chance can do. */
static double find_period(layout_search *self, size_t lag, double *significance)
{
    const size_t count = self->count - lag;
    ofl_complex *products = self->fft->time;
    for (size_t i = 0; i < count; i++) {
        products[i] = self->centred[i + lag] * conjf(self->centred[i]);
    }
    normalise(products, count);
    autocorrelate(self->fft, count);
    const size_t periods = ofl_min_size(MOST_PERIODS, count / (4 * lag));
    const size_t trials = lag * periods;
    double best = 0;
    double contrast = 0;
    for (int is_real = 0; is_real < 2; is_real++) {
        for (size_t i = 0; i < count; i++) {
            self->sums[i + 1] =
                self->sums[i] + (is_real ? crealf(products[i]) : cimagf(products[i]));
        }
        for (size_t trial = 0; trial < trials; trial++) {
            const double period = (double)lag + (double)(trial + 1) / (double)periods;
            const double found = contrast_at(self, period, periods, lag / 32);
            if (!is_real) {
                self->contrasts[trial] = (ofl_ranked){fabs(found), trial};
            } else if (found > contrast) {
                contrast = found;
                best = period;
            }
        }
    }
    ofl_rank(self->contrasts, trials);
    const double chance = self->contrasts[trials / 2].value;
    /* Pulses must be as wide as the prefix, unlike those of a looped signal, and start at once. */
    const bool is_wide = best > 0 && contrast_at(self, best, 1, (size_t)(best - (double)lag) / 2) >
                                         least_width * contrast;
    *significance = chance > 0 && is_wide ? contrast / chance : 0;
    return best;
}

/* Within a quarter of the lag to each side. */
static float mean_height(const float *heights, size_t lag)
{
    const size_t reach = lag / 4;
    float mean = 0;
    for (size_t i = lag - reach; i <= lag + reach; i++) {
        mean += heights[i] / (float)(2 * reach + 1);
    }
    return mean;
}

static bool stands_out(const float *heights, size_t lag)
{
    const size_t reach = lag / 4;
    const double mean = mean_height(heights, lag);
    double deviation = 0;
    for (size_t i = lag - reach; i <= lag + reach; i++) {
        deviation += fabs(heights[i] - mean) / (double)(2 * reach + 1);
    }
    return heights[lag] - mean > least_prominence * deviation;
}

/* By a parabola through the peak's top and its flanks. */
static double place_of_peak(const float *heights, size_t lag)
{
    const float *top = heights + lag;
    const float half_way = (*top + mean_height(heights, lag)) / 2;
    ptrdiff_t step = 1;
    while ((size_t)step < lag / 32 && fminf(top[step + 1], top[-step - 1]) > half_way) {
        step++;
    }
    const double bend = 2 * *top - top[step] - top[-step];
    return (double)lag + (bend > 0 ? (double)step * (top[step] - top[-step]) / (2 * bend) : 0);
}

/* A body that is sent several times after its prefix has higher peaks at fractions of the lag. */
static size_t bodies_in(const float *heights, double lag)
{
    for (size_t bodies = MOST_REPEATS; bodies > 1; bodies--) {
        bool has_all = lag >= (double)(bodies * SHORTEST_FFT);
        for (size_t k = 1; k < bodies && has_all; k++) {
            const size_t place = (size_t)lround(lag * (double)k / (double)bodies);
            has_all = heights[place] > heights[lround(lag)] && stands_out(heights, place);
        }
        if (has_all) {
            return bodies;
        }
    }
    return 1;
}

static ofl_symbol_layout search(layout_search *self)
{
    ofl_symbol_layout best = {0};
    double to_beat = 0;
    const size_t peaks = find_peaks(self);
    for (size_t i = 0; i < ofl_min_size(peaks, CANDIDATES); i++) {
        const size_t lag = self->peaks[i].index;
        const double decile = self->peaks[ofl_min_size(peaks / 10 + CANDIDATES, peaks - 1)].value;
        if (self->peaks[i].value > least_over_chance * decile || !stands_out(self->heights, lag)) {
            continue;
        }
        double significance = 0;
        const double period = find_period(self, lag, &significance);
        const double peak = place_of_peak(self->heights, lag);
        const double body = peak / (double)bodies_in(self->heights, peak);
        const double prefix = fmod(period, body);
        const double height = self->heights[lag];
        /* A period within a 40th of a whole number of bodies is plain repetition. */
        const bool is_prefix = significance > least_significance && prefix > body / 40 &&
                               prefix < body * 39 / 40 &&
                               height > least_share * (1 - peak / period);
        if (is_prefix && significance * height > to_beat) {
            to_beat = significance * height;
            best = (ofl_symbol_layout){body, prefix, (size_t)(period / body)};
        }
    }
    return best;
}

ofl_status ofl_find_symbol_layout(const ofl_complex *samples, size_t count,
                                  ofl_symbol_layout *layout)
{
    size_t size = 2;
    while (size < 2 * count) {
        size *= 2;
    }
    layout_search self = {.count = count};
    OFL_TRY(ofl_fft_create(size, &self.fft));
    self.centred = ofl_allocate(count, sizeof *self.centred);
    self.heights = ofl_allocate(count, sizeof *self.heights);
    self.sums = ofl_allocate(count + 1, sizeof *self.sums);
    self.peaks = ofl_allocate(count / LEAST_BODIES, sizeof *self.peaks);
    self.contrasts = ofl_allocate(count / 4, sizeof *self.contrasts);
    const bool has_memory =
        self.centred && self.heights && self.sums && self.peaks && self.contrasts;
    if (has_memory) {
        for (size_t i = 0; i < count; i++) {
            self.centred[i] = samples[i];
        }
        normalise(self.centred, count);
        *layout = search(&self);
    }
    ofl_fft_destroy(self.fft);
    ofl_free(self.centred);
    ofl_free(self.heights);
    ofl_free(self.sums);
    ofl_free(self.peaks);
    ofl_free(self.contrasts);
    return has_memory ? OFL_OK : OFL_FAIL_MEMORY();
}
