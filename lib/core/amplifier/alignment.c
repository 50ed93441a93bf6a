/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "amplifier/alignment.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/fft.h"
#include "dsp/interpolator.h"

enum {
    REACH = 24
}; /* the interpolator's taps to each side, for a signal that nearly fills its band */

double ofl_total_energy(const ofl_complex *samples, size_t count)
{
    return creal(ofl_inner_product(samples, samples, count));
}

double complex ofl_inner_product(const ofl_complex *a, const ofl_complex *b, size_t count)
{
    double complex sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (double complex)a[i] * conj((double complex)b[i]);
    }
    return sum;
}

/* At unit energy, so that no product overflows whatever the recording's units. */
static void transform(ofl_fft *fft, const ofl_complex *samples, size_t count)
{
    const double scale = 1 / sqrt(ofl_total_energy(samples, count));
    for (size_t i = 0; i < fft->size; i++) {
        fft->time[i] = i < count ? (ofl_complex)(samples[i] * scale) : 0;
    }
    ofl_fft_forward(fft);
}

/* Leaves the correlation in fft->time, with negative lags at its end. */
static ofl_status correlate(ofl_fft *fft, const ofl_recordings *recordings)
{
    ofl_complex *input_spectrum = ofl_allocate(fft->size, sizeof *input_spectrum);
    if (!input_spectrum) {
        return OFL_FAIL_MEMORY();
    }
    transform(fft, recordings->input, recordings->input_count);
    for (size_t i = 0; i < fft->size; i++) {
        input_spectrum[i] = fft->frequency[i];
    }
    transform(fft, recordings->output, recordings->output_count);
    for (size_t i = 0; i < fft->size; i++) {
        fft->frequency[i] *= conjf(input_spectrum[i]);
    }
    ofl_fft_inverse(fft);
    ofl_free(input_spectrum);
    return OFL_OK;
}

/* The size is a power of two. */
static double height_between_samples(const ofl_fft *fft, size_t peak, double fraction)
{
    double complex sum = 0;
    for (long offset = -REACH; offset <= REACH; offset++) {
        sum += fft->time[(peak + fft->size + offset) & (fft->size - 1)] *
               ofl_windowed_sinc(fraction - (double)offset, REACH);
    }
    return cabs(sum);
}

static double highest_lag(const ofl_fft *fft, size_t output_count)
{
    size_t peak = 0;
    for (size_t i = 0; i < fft->size; i++) {
        peak = ofl_energy(fft->time[i]) > ofl_energy(fft->time[peak]) ? i : peak;
    }
    /* A ternary search, over a little more than half a sample either way. What it leaves of the
     * delay makes an error below -75 dB. */
    const double resolution = 1e-4;
    double low = -0.6;
    double high = 0.6;
    while (high - low > resolution) {
        const double third = (high - low) / 3;
        if (height_between_samples(fft, peak, low + third) <
            height_between_samples(fft, peak, high - third)) {
            low += third;
        } else {
            high -= third;
        }
    }
    return (double)peak - (peak < output_count ? 0 : (double)fft->size) + (low + high) / 2;
}

static size_t overlap(const ofl_recordings *recordings, long lag, long margin, size_t *first)
{
    const long start = margin > lag ? margin - lag : 0;
    const long by_output = (long)recordings->output_count - margin - lag;
    const long by_input = (long)recordings->input_count;
    const long end = by_output < by_input ? by_output : by_input;
    *first = (size_t)start;
    return end > start ? (size_t)(end - start) : 0;
}

/* Even a hard limiter keeps a correlation of 0.89 with a Gaussian input. */
static ofl_status check_match(const ofl_recordings *recordings, long lag)
{
    const double least_correlation = 0.5;
    size_t first = 0;
    const size_t count = overlap(recordings, lag, 0, &first);
    const ofl_complex *input = recordings->input + first;
    const ofl_complex *output = recordings->output + ((long)first + lag);
    const double correlation =
        cabs(ofl_inner_product(output, input, count)) /
        sqrt(ofl_total_energy(input, count) * ofl_total_energy(output, count));
    if (!(correlation >= least_correlation)) {
        return OFL_FAIL("the recordings do not match: their correlation is at most %.2f, but must "
                        "reach %g. Both need the same signal, sample rate, centre frequency and "
                        "order of I and Q",
                        correlation, least_correlation);
    }
    const size_t shorter = ofl_min_size(recordings->input_count, recordings->output_count);
    if (2 * count < shorter) {
        return OFL_FAIL("the recordings do not match: they share %zu samples, but must share at "
                        "least half of the shorter one's %zu",
                        count, shorter);
    }
    return OFL_OK;
}

ofl_status ofl_find_delay(const ofl_recordings *recordings, double *delay)
{
    size_t size = 1;
    while (size < recordings->input_count + recordings->output_count) {
        size *= 2;
    }
    ofl_fft *fft = NULL;
    OFL_TRY(ofl_fft_create(size, &fft));
    const ofl_status status = correlate(fft, recordings);
    *delay = highest_lag(fft, recordings->output_count);
    ofl_fft_destroy(fft);
    return status == OFL_OK ? check_match(recordings, lround(*delay)) : status;
}

size_t ofl_undo_delay(const ofl_recordings *recordings, double delay, ofl_complex *aligned,
                      size_t *first)
{
    const long lag = lround(delay);
    const long reach = delay == (double)lag ? 0 : REACH;
    double taps[2 * REACH + 1];
    for (long offset = -reach; offset <= reach; offset++) {
        taps[reach + offset] = ofl_windowed_sinc(delay - (double)(lag + offset), REACH);
    }
    const size_t count = overlap(recordings, lag, reach, first);
    for (size_t i = 0; i < count; i++) {
        const ofl_complex *around = recordings->output + ((long)(*first + i) + lag - reach);
        double complex sum = 0;
        for (long tap = 0; tap <= 2 * reach; tap++) {
            sum += taps[tap] * around[tap];
        }
        aligned[i] = (ofl_complex)sum;
    }
    return count;
}
