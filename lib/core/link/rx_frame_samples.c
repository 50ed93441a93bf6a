/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A frame's grids from its samples, for any format that opens with the two training symbols of
 * sync/preamble.h. It takes memory as samples arrive, and none on the word of a header. */
#include "base/error.h"
#include "link/rx_frame.h"
#include "waveform/profile.h"

#include <string.h>

enum { SYMBOLS_PER_STEP = 32 }; /* few enough that the clock's drift over them can be predicted */

static ofl_status add_tracker(ofl_rx_frame *frame, ofl_polarity *is_negated)
{
    OFL_TRY(ofl_pair_reserve(&frame->pair, frame->profile->fft_len));
    OFL_TRY(ofl_grow_samples(&frame->regressors, 4 * frame->profile->fft_len));
    return ofl_tracker_create(frame->profile, frame->antennas, is_negated, &frame->tracker);
}

void ofl_rx_frame_start(ofl_rx_frame *frame, const ofl_sync *sync)
{
    frame->sync = *sync;
    ofl_rx_frame_undo_corrections(frame);
    frame->known = 0;
    frame->images = (ofl_iq_images){0};
    frame->phase_steps = (ofl_phase_steps){0};
    frame->symbols = OFL_TRAINING_SYMBOLS;
    frame->needs =
        sync->start + (int64_t)(frame->symbols * ofl_profile_symbol_samples(frame->profile));
}

ofl_status ofl_rx_frame_create_tracked(const ofl_profile *profile, size_t antennas,
                                       const char *estimator, ofl_polarity *is_negated,
                                       ofl_rx_frame **frame)
{
    ofl_rx_frame *self = NULL;
    OFL_TRY(ofl_rx_frame_create(profile, antennas, estimator, &self));
    const ofl_status status = add_tracker(self, is_negated);
    if (status != OFL_OK) {
        ofl_rx_frame_destroy(self);
        return status;
    }
    *frame = self;
    return OFL_OK;
}

static void inherit_noise(ofl_rx_frame *self)
{
    const size_t fft_len = self->profile->fft_len;
    const float scale = ofl_profile_noise_per_sample(self->preamble->profile) /
                        ofl_profile_noise_per_sample(self->profile);
    float *noise = self->inherited.data;
    for (size_t antenna = 0; antenna < self->antennas; antenna++, noise += 2 * fft_len) {
        const ofl_estimator *estimator = self->preamble->estimators[antenna];
        for (size_t bin = 0; bin < fft_len; bin++) {
            noise[bin] = scale * estimator->noise[bin];
            noise[fft_len + bin] = scale * estimator->thermal_noise[bin];
        }
    }
}

/* A shorter prefix takes as much room from each side of the FFT window, and a false path gives it
 * back. */
ofl_status ofl_rx_frame_resume(ofl_rx_frame *frame, ofl_rx_frame *preamble, ofl_section section,
                               size_t transmitters)
{
    const ofl_geometry geometry = ofl_geometry_of(frame->profile);
    const size_t lost =
        (ofl_geometry_of(preamble->profile).prefix - geometry.prefix + section.advance) / 2;
    ofl_sync sync = preamble->sync;
    sync.start = section.payload - (int64_t)(section.training * geometry.symbol);
    sync.window_advance -= ofl_min_size(lost, sync.window_advance);
    ofl_rx_frame_start(frame, &sync);
    frame->preamble = preamble;
    frame->section = section;
    frame->transmitters = transmitters;
    frame->symbols = section.training;
    frame->needs = section.payload;
    OFL_TRY(ofl_buffer_reserve(&frame->inherited, 2 * frame->antennas * frame->profile->fft_len,
                               sizeof(float)));
    ofl_rx_frame_estimate(preamble, preamble->sent.data, preamble->symbols);
    preamble->known = preamble->symbols;
    inherit_noise(frame);
    return OFL_OK;
}

/* A tracker that has lost the frame may think its clock fast. A second pass would then miss the
 * last samples, so a step waits for up to a symbol more. */
static void plan_step(ofl_rx_frame *self, size_t done)
{
    const size_t symbols = ofl_min_size(self->symbols, done + SYMBOLS_PER_STEP);
    const int64_t symbol = (int64_t)ofl_profile_symbol_samples(self->profile);
    const int64_t tracked = ofl_tracker_needs(self->tracker, symbols);
    const int64_t early =
        self->sync.start - (int64_t)self->sync.window_advance + (int64_t)symbols * symbol - tracked;
    self->needs = tracked + (early < 0 ? 0 : early < symbol ? early : symbol);
}

ofl_status ofl_rx_frame_step(ofl_rx_frame *frame, const ofl_span *span, bool *has_field)
{
    const ofl_span part = frame->span = ofl_span_until(span, frame->needs);
    const size_t arrived =
        (size_t)(frame->needs - frame->sync.start) / ofl_profile_symbol_samples(frame->profile);
    const size_t limit = ofl_min_size(frame->symbols, arrived + arrived / 128 +
                                                          2); /* a clock 0.8% fast, and rounding */
    OFL_TRY(ofl_rx_frame_grow(frame, limit));
    OFL_TRY(ofl_tracker_grow(frame->tracker, limit));
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        OFL_TRY(ofl_grow_samples(&frame->grids[antenna], limit * frame->profile->fft_len));
        frame->given[antenna].grids = frame->estimates[antenna].grids = frame->grids[antenna].data;
    }
    ofl_rx_frame_preamble(frame)->span = part;
    size_t done = frame->symbols;
    if (frame->known == 0 && frame->preamble) {
        OFL_TRY(ofl_tracker_resume(frame->tracker, frame->preamble->tracker, &part, &frame->sync,
                                   &frame->section, frame->grids));
    } else if (frame->known == 0) {
        ofl_tracker_start(frame->tracker, &part, &frame->sync, frame->grids);
    } else {
        done = ofl_tracker_run(frame->tracker, &part, limit, frame->grids);
    }
    *has_field = done == frame->symbols;
    if (!*has_field) {
        plan_step(frame, done);
    }
    return OFL_OK;
}

static void open_field(ofl_rx_frame *self, ofl_field field, const ofl_reception *antennas)
{
    ofl_tracker_expect(self->tracker, &field, antennas);
    ofl_tracker_mark(self->tracker);
    self->field = field;
    self->known = self->symbols;
    self->symbols += field.symbols;
    plan_step(self, self->known);
}

void ofl_rx_frame_expect(ofl_rx_frame *frame, ofl_field field)
{
    ofl_rx_frame_estimate(frame, frame->sent.data, frame->symbols);
    open_field(frame, field, frame->estimates);
}

/* To the tracker, the antennas' pilots are the profile's own over a channel that takes turns. */
ofl_status ofl_rx_frame_expect_streams(ofl_rx_frame *frame, size_t symbols,
                                       const ofl_complex *pilots)
{
    const ofl_profile *profile = frame->profile;
    const size_t count = OFL_MAX_PILOT_PERIOD * frame->antennas;
    OFL_TRY(ofl_buffer_reserve(&frame->scratch, count * profile->fft_len, sizeof *pilots));
    ofl_rx_frame_estimate(frame, frame->sent.data, frame->symbols);
    ofl_reception antennas[OFL_MAX_PILOT_PERIOD * OFL_MAX_ANTENNAS];
    for (size_t i = 0; i < count; i++) {
        const size_t symbol = i / frame->antennas;
        ofl_complex *channel = (ofl_complex *)frame->scratch.data + i * profile->fft_len;
        ofl_rx_frame_propagate(frame, i % frame->antennas,
                               pilots + symbol * frame->transmitters * profile->fft_len, channel);
        ofl_multiply(channel, ofl_pilots_at(profile, symbol), profile->fft_len, channel);
        antennas[i] = (ofl_reception){.channel = channel,
                                      .noise = frame->estimates[i % frame->antennas].noise};
    }
    open_field(frame, (ofl_field){.symbols = symbols, .is_mixed = true}, antennas);
    return OFL_OK;
}

void ofl_rx_frame_retract(ofl_rx_frame *frame, ofl_field field)
{
    ofl_tracker_return(frame->tracker);
    frame->symbols = frame->known;
    open_field(frame, field, frame->estimates);
}

/* Without the delay that comes from starting the FFT window within the prefix. */
static void remove_window_advance(const ofl_rx_frame *self, ofl_complex *grid)
{
    const ofl_profile *profile = self->profile;
    const double turn =
        2 * OFL_PI * (double)self->sync.window_advance / (double)profile->body_samples;
    ofl_rotate(-0.5 * turn * (double)profile->fft_len, turn, profile->fft_len, grid);
}

void ofl_rx_frame_channel(const ofl_rx_frame *frame, size_t antenna, ofl_complex *grid)
{
    memcpy(grid, frame->estimates[antenna].channel, frame->profile->fft_len * sizeof *grid);
    remove_window_advance(frame, grid);
}

void ofl_rx_frame_channels(const ofl_rx_frame *frame, ofl_complex *grids)
{
    const size_t fft_len = frame->profile->fft_len;
    const size_t pairs = frame->antennas * frame->transmitters;
    for (size_t pair = 0; pair < pairs; pair++, grids += fft_len) {
        for (size_t bin = 0; bin < fft_len; bin++) {
            grids[bin] = frame->transmitters > 1 ? frame->matrices[bin * pairs + pair]
                                                 : frame->estimates[pair].channel[bin];
        }
        remove_window_advance(frame, grids);
    }
}
