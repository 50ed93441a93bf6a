/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The turn between the two training symbols gives the fraction of the carrier offset. The whole
 * part is the shift at which the spectrum, divided by the training, has a short impulse response;
 * at any other it looks like noise. That response then gives the timing. Antennas are
 * brought to one level, and add their powers. */
#include "sync/acquisition.h"

#include "base/error.h"
#include "base/memory.h"
#include "dsp/fft.h"
#include "dsp/kernels.h"
#include "sync/fft_window.h"
#include "sync/long_prefix.h"
#include "waveform/profile.h"

#include <string.h>

static const double least_excess = 0.5; /* of the match over that of noise, with one antenna */

/* Echoes that fill a long prefix look like noise at every shift: a match near 1, where a tone has
 * 0.5. Such a preamble is known by its clean repeat, and its shift by where its power lies. */
static const double dense_least_match = 0.7, dense_most_match = 2.5;
static const float dense_most_noise = 0.5F; /* of the energy */

struct ofl_acquirer {
    const ofl_complex *training;
    size_t fft_len, antennas;
    ofl_geometry geometry;
    ofl_fft *fft;
    ofl_complex *spectra; /* each antenna's twice over, so that a shifted band needs no wrapping */
    ofl_complex *plain, *tapered; /* the conjugate training */
    float *paths;
    float noise_share; /* of the two bodies' energy: what does not repeat */
    ofl_complex *training_body;
    double *mismatch;
};

static void prepare_references(ofl_acquirer *self)
{
    size_t lowest = self->fft_len;
    size_t highest = 0;
    for (size_t bin = 0; bin < self->fft_len; bin++) {
        if (self->training[bin] != 0) {
            lowest = ofl_min_size(lowest, bin);
            highest = bin;
        }
    }
    for (size_t bin = lowest; bin <= highest; bin++) {
        self->plain[bin] = conjf(self->training[bin]);
        self->tapered[bin] = self->plain[bin] * ofl_band_taper(bin - lowest, highest - lowest + 1);
    }
    ofl_fft *fft = self->fft;
    for (size_t bin = lowest; bin <= highest; bin++) {
        fft->frequency[(bin + fft->size - self->fft_len / 2) % fft->size] = self->training[bin];
    }
    ofl_fft_inverse_to(fft, self->training_body);
}

ofl_status ofl_acquirer_create(const ofl_profile *profile, const ofl_complex *training,
                               size_t antennas, ofl_acquirer **acquirer)
{
    ofl_acquirer *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->training = training;
    self->antennas = antennas;
    self->fft_len = profile->fft_len;
    self->geometry = ofl_geometry_of(profile);
    self->spectra = ofl_allocate(2 * antennas * profile->body_samples, sizeof *self->spectra);
    self->plain = ofl_allocate(profile->fft_len, sizeof *self->plain);
    self->tapered = ofl_allocate(profile->fft_len, sizeof *self->tapered);
    self->paths = ofl_allocate(profile->body_samples, sizeof *self->paths);
    self->training_body = ofl_allocate(profile->body_samples, sizeof *self->training_body);
    self->mismatch =
        ofl_allocate(OFL_MISMATCH_BODIES * profile->body_samples, sizeof *self->mismatch);
    if (!self->spectra || !self->plain || !self->tapered || !self->paths || !self->training_body ||
        !self->mismatch || ofl_fft_create(profile->body_samples, &self->fft) != OFL_OK) {
        ofl_acquirer_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    prepare_references(self);
    *acquirer = self;
    return OFL_OK;
}

void ofl_acquirer_destroy(ofl_acquirer *acquirer)
{
    if (!acquirer) {
        return;
    }
    ofl_fft_destroy(acquirer->fft);
    ofl_free(acquirer->spectra);
    ofl_free(acquirer->plain);
    ofl_free(acquirer->tapered);
    ofl_free(acquirer->paths);
    ofl_free(acquirer->training_body);
    ofl_free(acquirer->mismatch);
    ofl_free(acquirer);
}

/* Adds the two bodies at a level near 1, and returns the fraction of the offset that it removed. */
static double take_spectra(ofl_acquirer *self, const ofl_span *span, int64_t position)
{
    ofl_fft *fft = self->fft;
    const size_t size = fft->size;
    float scales[OFL_MAX_ANTENNAS];
    ofl_complex product = 0;
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        const ofl_complex *samples = ofl_span_at(span, antenna, position);
        const ofl_correlation repeat = ofl_correlate(samples, samples + size, size);
        scales[antenna] = 1 / sqrtf(repeat.energy + 1e-36F);
        product += repeat.product * scales[antenna] * scales[antenna];
    }
    self->noise_share = fmaxf(1 - 2 * sqrtf(ofl_energy(product)) / (float)self->antennas, 0);
    const double turn = cargf(product);
    const ofl_complex back = ofl_phasor(-turn);
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        const ofl_complex *samples = ofl_span_at(span, antenna, position);
        ofl_complex *restrict time = fft->time;
        for (size_t i = 0; i < size; i++) {
            time[i] = (samples[i] + samples[i + size] * back) * scales[antenna];
        }
        ofl_rotate(0, -turn / (double)size, size, time);
        ofl_fft_forward(fft);
        ofl_complex *spectrum = self->spectra + 2 * size * antenna;
        memcpy(spectrum, fft->frequency, size * sizeof *spectrum);
        memcpy(spectrum + size, fft->frequency, size * sizeof *spectrum);
    }
    memset(fft->frequency, 0, size * sizeof *fft->frequency);
    return turn / (2 * OFL_PI);
}

/* Leaves the power at each delay in self->paths. */
OFL_INLINE void find_paths(const ofl_acquirer *self, const ofl_complex *reference, int shift)
{
    const size_t size = self->fft->size;
    const size_t first = (size_t)((int)(2 * size - self->fft_len / 2) + shift) % size;
    memset(self->paths, 0, size * sizeof *self->paths);
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        ofl_multiply(self->spectra + 2 * size * antenna + first, reference, self->fft_len,
                     self->fft->frequency);
        ofl_fft_inverse(self->fft);
        const ofl_complex *response = self->fft->time;
        float *restrict paths = self->paths;
        for (size_t delay = 0; delay < size; delay++) {
            paths[delay] += ofl_energy(response[delay]);
        }
    }
}
OFL_UP_TO_AVX2(find_paths, (const ofl_acquirer *self, const ofl_complex *reference, int shift),
               (self, reference, shift));

/* Sets the sum of the squared powers, and returns their kurtosis over that of Gaussian noise. */
static double kurtosis(const ofl_acquirer *self, double *squares)
{
    const double sum = ofl_sum(self->paths, self->fft->size);
    const double of_noise = 1 + 1 / (double)self->antennas;
    *squares = ofl_dot(self->paths, self->paths, self->fft->size);
    return sum > 0 ? *squares * (double)self->fft->size / (of_noise * sum * sum) : 0;
}

/* The most power that one prefix holds, with room for the sidelobes at its ends. */
static float power_within_prefix(const ofl_acquirer *self, int shift)
{
    const size_t size = self->fft->size;
    const size_t width = ofl_min_size(self->geometry.prefix + 4 * size / self->fft_len, size);
    find_paths_at[ofl_simd_latest()](self, self->plain, shift);
    float power = ofl_sum(self->paths, width);
    float most = power;
    for (size_t first = 0; first < size; first++) {
        power += self->paths[ofl_wrap(first + width, size)] - self->paths[first];
        most = fmaxf(most, power);
    }
    return most;
}

/* A wrong shift scatters power beyond the prefix, and loses a carrier at the band's edge. Where
 * the noise hides both, `whole` stands. */
static int shift_by_power(const ofl_acquirer *self, int whole, int reach)
{
    const float chance = 6; /* times the noise in a bin */
    float most = power_within_prefix(self, whole);
    float margin = chance * fmaxf(self->noise_share, 1e-5F) * most / (float)self->fft_len;
    for (int shift = -reach; shift <= reach; shift++) {
        const float power = power_within_prefix(self, shift);
        if (power > most + margin) {
            most = power;
            whole = shift;
            margin = 0;
        }
    }
    return whole;
}

/* The ends of the preamble say roughly where the window goes, and the paths then say exactly. */
static void time_by_edges(const ofl_acquirer *self, const ofl_preamble_edges *edges,
                          size_t strongest, ofl_sync *sync)
{
    const ofl_timing_range range = ofl_resolve_timing(edges, sync->start);
    const size_t middle = (range.least + range.most) / 2;
    const size_t unused = self->geometry.body - self->geometry.prefix;
    const size_t window_advance =
        ofl_choose_window_advance(&self->geometry, self->paths, strongest, middle + unused / 2);
    sync->start = range.start;
    sync->window_advance =
        window_advance >= range.least && window_advance <= range.most ? window_advance : middle;
}

bool ofl_acquire(ofl_acquirer *acquirer, const ofl_span *span, int64_t position, int reach,
                 ofl_sync *sync)
{
    ofl_acquirer *self = acquirer;
    const double fraction = take_spectra(self, span, position);
    int whole = 0;
    double most = 0;
    sync->match = 0;
    /* Outwards from 0. No wrong shift puts half of the power into one path. */
    const double certain_match = 4 + (double)self->fft_len / 8;
    for (int tried = 0; tried <= 2 * reach && sync->match < certain_match; tried++) {
        const int shift = tried % 2 == 0 ? tried / 2 : -(tried + 1) / 2;
        double squares = 0;
        find_paths_at[ofl_simd_latest()](self, self->plain, shift);
        const double match = kurtosis(self, &squares);
        if (squares > most) {
            most = squares;
            whole = shift;
            sync->match = match;
        }
    }
    const bool is_long = ofl_prefix_is_long(&self->geometry);
    const bool stands_out = sync->match >= 1 + least_excess / sqrt((double)self->antennas);
    if (is_long && self->noise_share < dense_most_noise && sync->match > dense_least_match &&
        sync->match < dense_most_match) {
        whole = shift_by_power(self, stands_out ? whole : 0, reach);
    } else if (!stands_out) {
        return false;
    }
    find_paths_at[ofl_simd_latest()](self, self->tapered, whole);
    const int64_t body = (int64_t)self->geometry.body;
    const int64_t prefix = (int64_t)self->geometry.prefix;
    const size_t strongest =
        ofl_keep_peaks(self->paths, self->geometry.body, is_long ? self->noise_share : 1);
    /* Delays are known modulo one body, and `position` is about a prefix early. */
    const int64_t timing_error = ((int64_t)strongest - prefix + body + body / 2) % body - body / 2;
    sync->start = position - prefix + timing_error;
    sync->carrier_offset = whole + fraction;
    const ofl_preamble_edges edges = {self->geometry, self->antennas,       span,
                                      position,       sync->carrier_offset, self->training_body,
                                      self->mismatch, self->fft->time};
    if (is_long && ofl_edges_are_in_span(&edges)) {
        time_by_edges(self, &edges, strongest, sync);
    } else {
        sync->window_advance = ofl_choose_window_advance(&self->geometry, self->paths, strongest,
                                                         self->geometry.body / 2);
    }
    return true;
}
