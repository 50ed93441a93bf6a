/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The corrector's pass through the samples, symbol by symbol. */
#include "link/corrector.h"

#include "base/error.h"
#include "sync/phase_slope.h"
#include "sync/symbol_gain.h"
#include "waveform/profile.h"

enum { SYMBOLS_PER_CHECK = 4 }; /* for slips, which costs as much as tracking them */

static const float outlier_deviations = 3.5F; /* standard deviations */
static const float outlier_ratio = 2;         /* times the usual chi-square */

typedef struct {
    float gain;
    float chi_square; /* the usual one */
} running_fit;

static ofl_status reserve(ofl_corrector *self, const ofl_rx_frame *frame)
{
    OFL_TRY(self->lmmse ? OFL_OK : ofl_lmmse_create(self->profile->fft_len, &self->lmmse));
    const size_t values = frame->symbols * self->profile->fft_len;
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        OFL_TRY(ofl_buffer_reserve(&self->grids[antenna], values, sizeof(ofl_complex)));
        OFL_TRY(ofl_buffer_reserve(&self->channels[antenna], values, sizeof(ofl_complex)));
    }
    OFL_TRY(ofl_buffer_reserve(&self->references, values, sizeof(ofl_complex)));
    OFL_TRY(ofl_buffer_reserve(&self->weights, frame->symbols, sizeof(float)));
    return ofl_buffer_reserve(&self->fits, frame->symbols, sizeof(ofl_symbol_fit));
}

/* Gives a known symbol the timing of the first, if it has clearly moved. */
static void align(ofl_corrector *self, size_t symbol)
{
    const size_t bins = self->profile->fft_len;
    const ofl_symbol_view first = ofl_corrector_view(self, 0);
    const ofl_symbol_view view = ofl_corrector_view(self, symbol);
    const ofl_estimator *estimator = self->frame->estimators[0];
    memset(self->spare, 0, bins * sizeof *self->spare);
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        const float *noise = self->frame->estimators[antenna]->noise;
        for (size_t bin = 0; bin < bins; bin++) {
            self->spare[bin] += view.grids[antenna][bin] * first.sent[bin] *
                                conjf(first.grids[antenna][bin] * view.sent[bin]) / noise[bin];
        }
    }
    double variance = 0;
    const double slope =
        ofl_fit_phase_slope(self->spare, estimator->used_bins, estimator->used, &variance);
    const double middle =
        (estimator->used_bins[0] + estimator->used_bins[estimator->used - 1]) / 2.0;
    const bool has_moved = slope * slope > outlier_deviations * outlier_deviations * variance;
    for (size_t antenna = 0; has_moved && antenna < self->frame->antennas; antenna++) {
        ofl_rotate(slope * middle, -slope, bins, view.grids[antenna]);
    }
}

/* The known symbols give the first images, and then the first channel and noise. */
static ofl_status start(ofl_corrector *self)
{
    ofl_rx_frame *frame = self->frame;
    const size_t bins = self->profile->fft_len;
    ofl_complex *references = self->references.data;
    ofl_corrector_first_images(self, self->grids, frame->known);
    for (size_t symbol = 1; symbol < frame->known; symbol++) {
        align(self, symbol);
    }
    for (size_t symbol = 0; symbol < frame->known; symbol++) {
        ((ofl_symbol_fit *)self->fits.data)[symbol].gain = 1;
    }
    ofl_corrector_list_references(self, frame->known);
    ofl_corrector_refit_images(self, frame->known); /* a large image takes two steps */
    ofl_corrector_list_references(self, frame->known);
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        ofl_estimator *estimator = frame->estimators[antenna];
        ofl_rx_frame_estimate_antenna(frame, antenna, self->grids[antenna].data, references,
                                      frame->known);
        OFL_TRY(ofl_channel_tracker_start(&self->trackers[antenna], estimator->channel,
                                          estimator->common_noise, bins));
        for (size_t first = 0; first < frame->known * bins; first += bins) {
            memcpy((ofl_complex *)self->channels[antenna].data + first, estimator->channel,
                   bins * sizeof *estimator->channel);
        }
    }
    ofl_corrector_weigh_carriers(self);
    return OFL_OK;
}

/* The tracker knows nothing of the transmitter's image. To it, that of a pilot is part of the
 * channel, and that of data is noise. */
static void expect(ofl_corrector *self, const ofl_symbol_view *view, running_fit running)
{
    const ofl_profile *profile = self->profile;
    const size_t bins = profile->fft_len;
    const float image = ofl_energy(self->transmitter_image);
    ofl_reception antennas[OFL_MAX_ANTENNAS];
    ofl_corrector_add_image(self, view->pilots);
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        const float *measured = self->frame->estimators[antenna]->noise;
        ofl_complex *channel = self->trial_grids + antenna * bins;
        float *noise = self->trial_noise + antenna * bins;
        ofl_scale(view->channels[antenna], running.gain, bins, channel);
        for (size_t bin = 0; bin < bins; bin++) {
            noise[bin] = running.chi_square * measured[bin] + image * ofl_energy(channel[bin]);
        }
        for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
            const size_t bin = profile->pilot_bins[pilot];
            if (self->reference[bin] != view->pilots[bin]) {
                channel[bin] *= self->reference[bin] / view->pilots[bin];
                noise[bin] = running.chi_square * measured[bin];
            }
        }
        antennas[antenna] = (ofl_reception){.channel = channel, .noise = noise};
    }
    ofl_tracker_expect(self->frame->tracker, &self->frame->field, antennas);
}

/* Decisions see only small changes of gain, so the pilots show the large ones first. */
static void demodulate(ofl_corrector *self, size_t symbol, const ofl_symbol_view *view,
                       running_fit *running)
{
    ofl_rx_frame *frame = self->frame;
    expect(self, view, *running);
    ofl_tracker_begin_symbol(frame->tracker, &frame->span, self->grids);
    const ofl_symbol_track *track = ofl_tracker_tracks(frame->tracker) + symbol;
    const float ratio = cabsf(track->pilots) * track->pilot_variance * track->scale;
    if (fabsf(ratio - 1) > outlier_deviations * sqrtf(track->pilot_variance) * track->scale) {
        running->gain = ofl_clamp(running->gain * ratio, 1e-3F, 1e3F); /* 60 dB either way */
        expect(self, view, *running);
    }
    ofl_tracker_end_symbol(frame->tracker);
}

/* Without pilots, a symbol that fits badly is searched for its gain. */
static ofl_symbol_fit fit(ofl_corrector *self, const ofl_symbol_view *view, running_fit running)
{
    const ofl_symbol_fit near = ofl_corrector_fit(self, view, running.gain);
    if (self->profile->pilot_count > 0 || !view->plan ||
        near.chi_square < outlier_ratio * running.chi_square) {
        return near;
    }
    ofl_corrector_equalise(self, view, running.gain);
    const float ratio = ofl_symbol_gain(self->profile, view->plan, view->pilots, self->equalised,
                                        self->equalised_precision);
    return ofl_corrector_fit(self, view, running.gain * ratio);
}

static void track_symbol(ofl_corrector *self, size_t symbol, running_fit *running)
{
    const size_t bins = self->profile->fft_len;
    const ofl_symbol_view view = ofl_corrector_view(self, symbol);
    ofl_channel_trackers_advance(self->trackers, self->frame->antennas);
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        if (symbol % SYMBOLS_PER_CHECK == 0) {
            ofl_channel_tracker_correct_slips(&self->trackers[antenna], self->lmmse, self->spare);
        }
        ofl_channel_tracker_predict(&self->trackers[antenna], self->smoother,
                                    self->precision + antenna * bins,
                                    running->gain * running->gain / running->chi_square,
                                    (ofl_complex *)self->channels[antenna].data + symbol * bins);
    }
    demodulate(self, symbol, &view, running);
    const ofl_symbol_fit found = fit(self, &view, *running);
    const float excess = found.chi_square / running->chi_square;
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        ofl_channel_tracker_update(&self->trackers[antenna], view.grids[antenna], self->reference,
                                   found.gain, fminf(outlier_ratio / excess, 1));
    }
    ((ofl_symbol_fit *)self->fits.data)[symbol] = found;
    running->gain = cabsf(found.gain);
    /* An average over about four symbols, on which an outlier has a bounded effect. */
    running->chi_square *= 1 + (fminf(excess, 2 * outlier_ratio) - 1) / 4;
}

ofl_status ofl_corrector_track(ofl_corrector *self, ofl_rx_frame *frame)
{
    self->frame = frame;
    OFL_TRY(reserve(self, frame));
    OFL_TRY(start(self));
    ofl_symbol_fit *fits = self->fits.data;
    running_fit running = {1, 1};
    for (size_t symbol = 0; symbol < frame->known; symbol++) {
        const ofl_symbol_view view = ofl_corrector_view(self, symbol);
        fits[symbol] = ofl_corrector_fit(self, &view, 1);
        running = (running_fit){cabsf(fits[symbol].gain),
                                fminf(running.chi_square, outlier_ratio * fits[symbol].chi_square)};
    }
    ofl_corrector_list_references(self, frame->known);
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        ofl_channel_tracker_train(&self->trackers[antenna], self->smoother,
                                  self->precision + antenna * self->profile->fft_len,
                                  self->grids[antenna].data, self->references.data, frame->known);
    }
    ofl_tracker_rewind(frame->tracker, self->receiver_images);
    for (size_t symbol = frame->known; symbol < frame->symbols; symbol++) {
        track_symbol(self, symbol, &running);
    }
    frame->phase_steps = ofl_measure_phase_steps(ofl_tracker_tracks(frame->tracker), frame->symbols,
                                                 self->profile->pilot_count > 0);
    ofl_corrector_remove_gain_steps(self);
    return OFL_OK;
}
