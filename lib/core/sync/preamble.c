/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sync/preamble.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/random.h"
#include "dsp/fft.h"
#include "waveform/profile.h"

#include <string.h>

enum { LEAST_CARRIERS = 32, CANDIDATES = 64 };

ofl_geometry ofl_geometry_of(const ofl_profile *profile)
{
    const size_t symbol = ofl_profile_symbol_samples(profile);
    return (ofl_geometry){profile->body_samples, symbol - profile->body_samples, symbol};
}

/* Marks the profile's carriers with 1. Too few could not be told from noise, so the training then
 * fills a band around them. */
static void mark_carriers(const ofl_profile *profile, ofl_complex *grid)
{
    const size_t used = profile->data_count + profile->pilot_count;
    memset(grid, 0, profile->fft_len * sizeof *grid);
    for (size_t i = 0; i < used; i++) {
        grid[profile->data_bins[i]] = 1;
    }
    if (used < LEAST_CARRIERS) {
        const size_t middle = profile->data_bins[profile->data_count / 2];
        const size_t first = ofl_min_size(middle - ofl_min_size(middle, LEAST_CARRIERS / 2),
                                          profile->fft_len - LEAST_CARRIERS);
        for (size_t i = 0; i < LEAST_CARRIERS; i++) {
            grid[first + i] = 1;
        }
    }
}

/* Profiles that differ in their data carriers get different training, and so ignore each other. */
static uint64_t seed_of(const ofl_profile *profile)
{
    uint64_t seed = profile->config.cp_len;
    for (size_t i = 0; i < profile->data_count; i++) {
        seed = seed * 8209 + profile->data_bins[i];
    }
    return seed;
}

static void draw(const ofl_profile *profile, size_t candidate, ofl_complex *grid)
{
    const ofl_complex corners[4] = {1, ofl_cartesian(0, 1), -1, ofl_cartesian(0, -1)};
    ofl_random random = ofl_random_open(seed_of(profile), candidate, OFL_STREAM_PROBE);
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        const ofl_complex corner = corners[ofl_random_next(&random) >> 62];
        grid[bin] = grid[bin] != 0 ? corner : 0;
    }
}

/* The mean fourth power of the envelope. With twice the bins nothing aliases, so it is the energy
 * of the grid's autocorrelation: a whole number, whatever the FFT's rounding. */
static double fourth_moment(ofl_fft *fft, const ofl_complex *grid)
{
    memset(fft->frequency, 0, fft->size * sizeof *grid);
    memcpy(fft->frequency, grid, fft->size / 2 * sizeof *grid);
    ofl_fft_inverse(fft);
    for (size_t i = 0; i < fft->size; i++) {
        fft->time[i] = ofl_energy(fft->time[i]) / (float)fft->size;
    }
    ofl_fft_forward(fft);
    double sum = 0;
    for (size_t i = 0; i < fft->size; i++) {
        const double real = roundf(crealf(fft->frequency[i]));
        const double imaginary = roundf(cimagf(fft->frequency[i]));
        sum += real * real + imaginary * imaginary;
    }
    return sum;
}

/* Training that fills more carriers than the payload must not be the louder. */
static void match_payload_power(const ofl_profile *profile, ofl_complex *grid)
{
    size_t marked = 0;
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        marked += grid[bin] != 0;
    }
    const float scale = sqrtf((float)(profile->data_count + profile->pilot_count) / (float)marked);
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        grid[bin] *= scale;
    }
}

/* Of several random grids, the one with the flattest envelope. A chirp would be flatter still, but
 * cannot tell a delay from a carrier offset. */
ofl_status ofl_training_design(const ofl_profile *profile, ofl_complex *grid)
{
    if (profile->fft_len < LEAST_CARRIERS) {
        return OFL_FAIL("fft_len is %zu, but the modem needs at least %d to synchronise",
                        profile->fft_len, LEAST_CARRIERS);
    }
    ofl_fft *fft = NULL;
    OFL_TRY(ofl_fft_create(2 * profile->fft_len, &fft));
    mark_carriers(profile, grid);
    size_t best = 0;
    double least = INFINITY;
    for (size_t candidate = 0; candidate < CANDIDATES; candidate++) {
        draw(profile, candidate, grid);
        const double value = fourth_moment(fft, grid);
        if (value < least) {
            least = value;
            best = candidate;
        }
    }
    draw(profile, best, grid);
    match_payload_power(profile, grid);
    ofl_fft_destroy(fft);
    return OFL_OK;
}
