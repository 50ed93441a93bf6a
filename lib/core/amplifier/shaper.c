/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "amplifier/band.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/fir.h"

#include <ofdmlab/channel/emissions.h>

enum { PIECE = 2048 }; /* samples, which stay in the cache */

/* Kaiser's formulas at 40 dB, on top of the 30 dB by which OFDM's sidelobes have fallen: the
 * window's beta, and the transition band in cycles per sample times the taps to each side. */
static const double kaiser_beta = 3.395;
static const double transition_times_half_length = 1.115;

struct ofl_shaper {
    ofl_simd level;
    size_t body, symbol;
    size_t rolloff, half_length; /* of the window and of the filter, to each side */
    float *ramp;                 /* the later symbol's share, over 2 * rolloff samples */
    ofl_complex *taps, *windowed;
};

static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-12; k++) { /* far below the taps' rounding */
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

/* The passband holds every carrier. Where the prefix is too short for the guard band, it is the
 * stopband that gives way. Frequencies are in cycles per sample. */
static void design_filter(ofl_shaper *self, double centre, double width)
{
    const double half_length = (double)self->half_length;
    const double cutoff = fmin(width / 2 + transition_times_half_length / half_length / 2, 0.5);
    for (size_t i = 0; i <= 2 * self->half_length; i++) {
        const double time = (double)i - half_length;
        const double sinc =
            i == self->half_length ? 2 * cutoff : sin(2 * OFL_PI * cutoff * time) / (OFL_PI * time);
        const double place = time / fmax(half_length, 1);
        const double window =
            bessel_i0(kaiser_beta * sqrt(1 - place * place)) / bessel_i0(kaiser_beta);
        self->taps[i] = (ofl_complex)(sinc * window * cexp(2 * I * OFL_PI * centre * time));
    }
}

ofl_status ofl_shaper_create(const ofl_profile *profile, ofl_shaper **shaper)
{
    const size_t oversampling = profile->config.oversampling;
    if (oversampling < 2) {
        return OFL_FAIL("oversampling is %zu, but shaping needs at least 2", oversampling);
    }
    ofl_simd level = OFL_SIMD_GENERIC;
    OFL_TRY(ofl_simd_choose(&level));
    ofl_shaper *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    const ofl_band band = ofl_band_of(profile);
    const double body = (double)profile->body_samples;
    const double used = (double)(band.highest - band.lowest + 1);
    const double guard = fmax((double)profile->fft_len - used, 1) / body;
    const size_t prefix = profile->config.cp_len * oversampling;

    /* An eighth of the prefix is 802.11's 100 ns. A receiver's FFT window begins halfway into the
     * prefix, and the filter stops short of that. */
    *self = (ofl_shaper){.level = level,
                         .body = profile->body_samples,
                         .symbol = profile->body_samples + prefix,
                         .rolloff = prefix / 16,
                         .half_length = ofl_min_size(
                             (size_t)ceil(transition_times_half_length / guard), 3 * prefix / 8)};
    self->ramp = ofl_allocate(2 * self->rolloff, sizeof *self->ramp);
    self->taps = ofl_allocate(2 * self->half_length + 1, sizeof *self->taps);
    self->windowed = ofl_allocate(PIECE + 2 * self->half_length, sizeof *self->windowed);
    if (!self->ramp || !self->taps || !self->windowed) {
        ofl_shaper_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    for (size_t i = 0; i < 2 * self->rolloff; i++) {
        self->ramp[i] =
            (float)(1 - cos(OFL_PI * ((double)i + 0.5) / (double)(2 * self->rolloff))) / 2;
    }
    design_filter(self, (double)(band.lowest + band.highest) / 2 / body, used / body);
    *shaper = self;
    return OFL_OK;
}

void ofl_shaper_destroy(ofl_shaper *shaper)
{
    if (shaper) {
        ofl_free(shaper->ramp);
        ofl_free(shaper->taps);
        ofl_free(shaper->windowed);
        ofl_free(shaper);
    }
}

size_t ofl_shaper_tail(const ofl_shaper *shaper)
{
    return shaper->rolloff + shaper->half_length;
}

size_t ofl_shaper_context(const ofl_shaper *shaper)
{
    return shaper->body + shaper->half_length;
}

static ofl_complex sample_at(const ofl_complex *input, size_t count, ptrdiff_t place)
{
    return place >= 0 && (size_t)place < count ? input[place] : 0;
}

/* Writes the windowed signal from `first` to before `end`. A symbol goes on past its edge as it
 * did one body earlier. */
static void apply_window(ofl_shaper *self, const ofl_complex *input, size_t count, size_t edge,
                         ptrdiff_t first, ptrdiff_t end)
{
    const ptrdiff_t rolloff = (ptrdiff_t)self->rolloff;
    const ptrdiff_t body = (ptrdiff_t)self->body;
    const ptrdiff_t symbol = (ptrdiff_t)self->symbol;
    ofl_copy_padded(input, count, first, (size_t)(end - first), self->windowed);
    for (ptrdiff_t at = (first / symbol - 2) * symbol + (ptrdiff_t)(edge % self->symbol);
         at - rolloff < end; at += symbol) {
        for (ptrdiff_t n = at - rolloff > first ? at - rolloff : first; n < at + rolloff && n < end;
             n++) {
            const float share = self->ramp[n - at + rolloff];
            self->windowed[n - first] =
                (1 - share) * sample_at(input, count, n < at ? n : n - body) +
                share * sample_at(input, count, n < at ? n + body : n);
        }
    }
}

void ofl_shape(ofl_shaper *shaper, const ofl_complex *input, size_t count, size_t edge,
               ofl_complex *output)
{
    const size_t half_length = shaper->half_length;
    const ofl_fir fir = {shaper->taps, 2 * half_length + 1, 1};
    for (size_t first = 0; first < count; first += PIECE) {
        const size_t run = ofl_min_size(count - first, PIECE);
        apply_window(shaper, input, count, edge, (ptrdiff_t)first - (ptrdiff_t)half_length,
                     (ptrdiff_t)(first + run + half_length));
        ofl_fir_filter(shaper->level, &fir, shaper->windowed + 2 * half_length, run,
                       output + first);
    }
}
