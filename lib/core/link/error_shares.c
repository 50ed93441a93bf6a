/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The trait of each cause, measured on one frame. */
#include "link/error_budget.h"

#include "base/error.h"
#include "base/guards.h"
#include "base/order.h"
#include "sync/fft_window.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

/* Decisions follow a channel with a lag of about this many symbols. */
enum { MOVEMENT_LAG = 4 };

static const double interference_threshold = 6; /* times the median carrier's noise */

static double median_of(ofl_ranked *items, size_t count)
{
    ofl_rank(items, count);
    return items[count / 2].value;
}

/* The mean error of five carriers, since one alone has too few samples. */
static double local_error(const ofl_estimator *estimator, size_t carrier)
{
    const size_t first = carrier - ofl_min_size(carrier, 2);
    const size_t count = ofl_min_size(carrier + 3, estimator->used) - first;
    return ofl_sum(estimator->residuals + first, count) / (double)count;
}

/* Echoes and distortion are loud where the channel is. An interferer is loud regardless. */
static double narrowband_share(const ofl_estimator *estimator, ofl_ranked *items)
{
    double medians[2];
    for (int is_relative = 0; is_relative < 2; is_relative++) {
        for (size_t i = 0; i < estimator->used; i++) {
            const ofl_complex channel = estimator->channel[estimator->used_bins[i]];
            const double gain = is_relative ? ofl_energy(channel) + OFL_TINY : 1;
            items[i] = (ofl_ranked){fmin(local_error(estimator, i) / gain, 1e300), i};
        }
        medians[is_relative] = median_of(items, estimator->used);
    }
    double loud = 0;
    double total = OFL_TINY;
    for (size_t i = 0; i < estimator->used; i++) {
        const double gain = ofl_energy(estimator->channel[estimator->used_bins[i]]);
        const double error = local_error(estimator, i);
        loud += error > interference_threshold * fmax(medians[0], medians[1] * gain) ? error : 0;
        total += error;
    }
    return loud / total;
}

typedef struct {
    double mean, geometric_mean;
} pilot_change;

/* The squared change of the pilots' sizes over `lag` symbols. Phase and timing do not enter. */
static pilot_change change_of_pilots(const ofl_rx_frame *frame, size_t antenna, size_t lag)
{
    const ofl_profile *profile = frame->profile;
    const ofl_complex *grid = frame->grids[antenna].data;
    const double count = (double)(frame->symbols - lag);
    double sum = 0;
    double logarithms = 0;
    for (size_t symbol = lag; symbol < frame->symbols; symbol++, grid += profile->fft_len) {
        double change = (double)OFL_TINY * OFL_TINY;
        for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
            const size_t bin = profile->pilot_bins[pilot];
            const double step = sqrtf(ofl_energy(grid[lag * profile->fft_len + bin])) -
                                sqrtf(ofl_energy(grid[bin]));
            change += step * step / (double)profile->pilot_count;
        }
        sum += change;
        logarithms += log(change);
    }
    return (pilot_change){sum / count, exp(logarithms / count)};
}

static void fifth_order(ofl_rx_frame *frame, const ofl_complex *grid, ofl_complex *result)
{
    ofl_modulator *modulator = ofl_tracker_modulator(frame->tracker);
    ofl_complex *body = frame->scratch.data;
    ofl_grid_to_body(modulator, grid, body);
    for (size_t i = 0; i < frame->profile->body_samples; i++) {
        body[i] *= ofl_energy(body[i]) * ofl_energy(body[i]);
    }
    ofl_body_to_grid(modulator, body, result);
}

/* The share of the known symbols' error that compression by x |x|^4 explains. That lies between a
 * soft amplifier and a limiter, and explains half or more of either. */
static double compression_share(ofl_rx_frame *frame, size_t antenna)
{
    const size_t bins = frame->profile->fft_len;
    const ofl_complex *sent = frame->sent.data;
    ofl_complex *peaks = frame->regressors.data;
    double correlation = 0;
    double energy = OFL_TINY;
    double error = OFL_TINY;
    for (size_t first = OFL_TRAINING_SYMBOLS - 1; first + 2 <= frame->known; first++) {
        for (size_t i = 0; i < 2; i++) {
            fifth_order(frame, sent + (first + i) * bins, peaks + i * bins);
        }
        ofl_pair_load(&frame->pair, (const ofl_complex *)frame->grids[antenna].data + first * bins,
                      sent + first * bins, frame->estimators[antenna]->noise);
        ofl_pair_contrast(&frame->pair, peaks, true);
        correlation += crealf(ofl_correlate(peaks, frame->pair.error, bins).product);
        energy += ofl_total_energy(peaks, bins);
        error += frame->pair.error_energy;
    }
    return correlation < 0 ? correlation * correlation / (energy * error) : 0;
}

/* What the single paths outside the prefix leak, over the signal: twice the share of the body by
 * which each overshoots. A dense tail has no such peaks, but is alike in both training symbols. */
static double late_path_error(ofl_rx_frame *frame, size_t antenna)
{
    const float gap_leakage =
        0.05F; /* of the power, into all delays, from an empty carrier at DC */
    const ofl_estimator *estimator = frame->estimators[antenna];
    const ofl_geometry geometry = ofl_geometry_of(frame->profile);
    const size_t lowest = estimator->used_bins[0];
    const size_t span = estimator->used_bins[estimator->used - 1] - lowest + 1;
    ofl_complex *tapered =
        memset(frame->regressors.data, 0, frame->profile->fft_len * sizeof *tapered);
    const ofl_complex *grids = frame->grids[antenna].data;
    const ofl_complex *sent = frame->sent.data;
    ofl_complex *response = frame->scratch.data;
    float *paths = (float *)(response + geometry.body);
    for (size_t i = 0; i < span; i++) {
        const size_t at = frame->profile->fft_len + lowest + i; /* in the second symbol */
        tapered[lowest + i] = grids[at] * conjf(sent[at]) * ofl_band_taper(i, span);
    }
    ofl_grid_to_body(ofl_tracker_modulator(frame->tracker), tapered, response);
    for (size_t delay = 0; delay < geometry.body; delay++) {
        paths[delay] = ofl_energy(response[delay]);
    }
    ofl_keep_peaks(paths, geometry.body, gap_leakage + 1 / (float)ofl_estimated_snr(estimator));
    double leak = 0;
    for (size_t delay = geometry.prefix + 1; delay < geometry.body; delay++) {
        const size_t overshoot = ofl_min_size(delay - geometry.prefix, geometry.body - delay);
        leak += 2.0 * paths[delay] * (double)overshoot / (double)geometry.body;
    }
    return leak / (ofl_sum(paths, geometry.body) + OFL_TINY);
}

static size_t best_antenna(const ofl_rx_frame *frame)
{
    size_t best = 0;
    for (size_t antenna = 1; antenna < frame->antennas; antenna++) {
        const double snr = ofl_estimated_snr(frame->estimators[antenna]);
        best = snr > ofl_estimated_snr(frame->estimators[best]) ? antenna : best;
    }
    return best;
}

ofl_status ofl_split_error(ofl_rx_frame *frame, double *shares)
{
    OFL_TRY(ofl_buffer_reserve(&frame->scratch, frame->profile->body_samples, sizeof(ofl_ranked)));
    const size_t antenna = best_antenna(frame);
    const ofl_profile *profile = frame->profile;
    const ofl_estimator *estimator = frame->estimators[antenna];
    const double used = (double)estimator->used;
    const double snr = ofl_estimated_snr(estimator);
    const double error = ofl_dot(estimator->noise, estimator->in_use, profile->fft_len) / used;
    const double thermal =
        ofl_dot(estimator->thermal_noise, estimator->in_use, profile->fft_len) / used;
    const ofl_iq_images images = frame->images.is_significant ? frame->images : (ofl_iq_images){0};
    const ofl_geometry geometry = ofl_geometry_of(profile);
    const ofl_phase_steps steps = frame->phase_steps;

    pilot_change next = {0};
    pilot_change later = {0};
    if (profile->pilot_count > 0) {
        next = change_of_pilots(frame, antenna, 1);
        later = change_of_pilots(frame, antenna, ofl_min_size(MOVEMENT_LAG, frame->symbols - 1));
    }
    const double worst = fmax(error, next.mean); /* the payload's error may be the larger */
    const double gain = snr * error;

    /* A phase that moves smoothly is a ramp within each body, which interferes as well. A ramp
     * over an angle a has the variance a^2 / 12. */
    const double ramp = (double)geometry.body / (double)geometry.symbol;
    const double ramp_ici = (steps.step - steps.random_step) * ramp * ramp / 12;

    /* Twice the ratio of the two means in plain noise, which is chi-squared. With one pilot, the
     * log of that ratio is Euler's constant + log 2 = 1.27. */
    const double by_chance = 2 * exp(1.27 / fmax((double)profile->pilot_count, 1));
    const double image = ofl_energy(images.transmitter) + ofl_energy(images.receiver);

    shares[OFL_ERROR_NARROWBAND] = narrowband_share(estimator, frame->scratch.data);
    shares[OFL_ERROR_MOVEMENT] = (later.mean - next.mean + 2 * gain * ramp_ici) / worst;
    shares[OFL_ERROR_PHASE] = gain * ofl_walk_ici(&geometry, steps.random_step) / worst;
    shares[OFL_ERROR_DISTORTION] = compression_share(frame, antenna);
    shares[OFL_ERROR_BURSTS] = fmax(next.mean - by_chance * next.geometric_mean, 0) / worst;
    shares[OFL_ERROR_ECHOES] =
        fmax(1 - thermal / error - snr * image, snr * late_path_error(frame, antenna) * 2 / 3);
    return OFL_OK;
}
