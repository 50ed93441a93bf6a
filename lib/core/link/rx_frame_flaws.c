/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a frame from samples shows of the radios, and the grids without their flaws. */
#include "link/rx_frame.h"

#include "base/guards.h"
#include "waveform/profile.h"

/* One pair costs a good frame little, and gives the image to within 17 dB below the noise. */
enum { MEASURED_SYMBOLS = 2 };

/* Of the ratio of two measures of one noise: three standard deviations, with 52 carriers. */
static const double tolerance = 1.7;

static ofl_iq_sums sum_pairs(ofl_rx_frame *self, size_t antenna, const ofl_complex *grids,
                             const ofl_complex *reference, size_t end)
{
    const size_t fft_len = self->profile->fft_len;
    ofl_complex *mirrored = self->regressors.data;
    ofl_complex *images = mirrored + 2 * fft_len;
    ofl_iq_sums sums = {0};
    for (size_t first = OFL_TRAINING_SYMBOLS - 1; first + 2 <= end; first += 2) {
        for (size_t i = 0; i < 2; i++) {
            ofl_mirror(reference + (first + i) * fft_len, fft_len, mirrored + i * fft_len);
            ofl_tracker_image(self->tracker, &self->span, antenna, first + i, images + i * fft_len);
        }
        ofl_pair_load(&self->pair, grids + first * fft_len, reference + first * fft_len,
                      self->estimators[antenna]->noise);
        ofl_iq_add_pair(&sums, &self->pair, mirrored, images);
    }
    return sums;
}

void ofl_rx_frame_fit_images(ofl_rx_frame *frame, const ofl_buffer *grids,
                             const ofl_complex *reference, size_t end, ofl_iq_images *antennas)
{
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        const ofl_iq_sums sums = sum_pairs(frame, antenna, grids[antenna].data, reference, end);
        antennas[antenna] = ofl_iq_solve(&sums);
    }
}

ofl_iq_images ofl_rx_frame_mean_images(const ofl_rx_frame *frame, const ofl_iq_images *antennas)
{
    if (frame->antennas == 1) {
        return antennas[0];
    }
    ofl_iq_images mean = {0};
    float weights = OFL_TINY;
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        const float snr = ofl_clamp((float)ofl_estimated_snr(frame->estimators[antenna]), 0, 1e8F);
        mean.transmitter += snr * antennas[antenna].transmitter;
        mean.receiver += snr * antennas[antenna].receiver;
        mean.is_significant |= antennas[antenna].is_significant;
        weights += snr;
    }
    mean.transmitter /= weights;
    mean.receiver /= weights;
    return mean;
}

/* Interference under a tenth of the noise costs less than 0.4 dB, and is left. */
bool ofl_rx_frame_has_ici(const ofl_rx_frame *frame)
{
    const ofl_geometry geometry = ofl_geometry_of(frame->profile);
    double snr = 0;
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        snr += ofl_estimated_snr(frame->estimators[antenna]);
    }
    return ofl_walk_ici(&geometry, frame->phase_steps.step) * snr > 0.1;
}

static bool differs(double ratio)
{
    return ratio > tolerance || ratio * tolerance < 1;
}

/* Noise alone is as large in the field's pilots as in the known symbols, whether it is measured
 * from the channel or from the symbol before, and about as large in each symbol. */
static bool error_is_uneven(const ofl_rx_frame *self, size_t antenna)
{
    const ofl_profile *profile = self->profile;
    const ofl_reception *reception = &self->estimates[antenna];
    double sum = 0;
    double changes = 0;
    double most = 0;
    for (size_t symbol = self->known; symbol < self->symbols; symbol++) {
        const ofl_complex *grid = reception->grids + symbol * profile->fft_len;
        const ofl_complex *before = grid - profile->fft_len;
        const ofl_complex *pilots = ofl_pilots_at(profile, symbol - self->known);
        const ofl_complex *sent_before =
            (const ofl_complex *)self->sent.data + (symbol - 1) * profile->fft_len;
        double error = 0;
        for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
            const size_t bin = profile->pilot_bins[pilot];
            const float weight = 1 / (reception->noise[bin] * (float)profile->pilot_count);
            error += weight * ofl_energy(grid[bin] - reception->channel[bin] * pilots[bin]);
            changes += weight *
                       ofl_energy(grid[bin] * pilots[bin] - before[bin] * conjf(sent_before[bin])) /
                       2;
        }
        sum += error;
        most = fmax(most, error);
    }
    const double symbols = (double)(self->symbols - self->known);
    return differs(sum / symbols) || differs(changes / symbols) ||
           most > tolerance * ofl_chance_ratio(profile->pilot_count);
}

bool ofl_rx_frame_measure_flaws(ofl_rx_frame *frame, bool passed)
{
    ofl_rx_frame *preamble = ofl_rx_frame_preamble(frame);
    const size_t end = passed ? OFL_TRAINING_SYMBOLS - 1 + MEASURED_SYMBOLS : preamble->known;
    const bool has_pilots = frame->profile->pilot_count > 0;
    ofl_iq_images antennas[OFL_MAX_ANTENNAS] = {0};
    ofl_rx_frame_fit_images(preamble, preamble->grids, preamble->sent.data, end, antennas);
    frame->images = ofl_rx_frame_mean_images(frame, antennas);
    frame->phase_steps = ofl_measure_phase_steps(
        ofl_tracker_tracks(frame->tracker), passed || has_pilots ? frame->symbols : frame->known,
        !passed && has_pilots);
    if (passed) {
        return false;
    }
    bool is_flawed = !has_pilots || frame->images.is_significant || ofl_rx_frame_has_ici(frame);
    for (size_t antenna = 0; antenna < frame->antennas && !is_flawed; antenna++) {
        is_flawed = error_is_uneven(frame, antenna);
    }
    return is_flawed;
}

/* With several antennas, `combined` then holds what the training's SNRs add up to. */
void ofl_rx_frame_adopt_correction(ofl_rx_frame *frame)
{
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        frame->given[antenna] = frame->estimates[antenna] = (ofl_reception){
            frame->corrected[antenna].data, frame->symbols, frame->estimators[antenna]->channel,
            frame->corrected_noise[antenna].data, true};
    }
    for (size_t bin = 0; frame->antennas > 1 && bin < frame->profile->fft_len; bin++) {
        float snr = 0;
        for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
            const ofl_estimator *estimator = frame->estimators[antenna];
            snr += ofl_energy(estimator->channel[bin]) / estimator->noise[bin];
        }
        frame->combined->channel[bin] = sqrtf(snr);
        frame->combined->noise[bin] = 1;
    }
}

void ofl_rx_frame_undo_corrections(ofl_rx_frame *frame)
{
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        frame->given[antenna] = (ofl_reception){.grids = frame->grids[antenna].data};
    }
}
