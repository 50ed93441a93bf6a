/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Predicts a moving channel from symbol to symbol: an alpha-beta filter on each carrier, and then
 * smoothing across them, by which the neighbours hold a carrier through a fade. */
#ifndef OFL_ESTIMATION_CHANNEL_TRACKER_H
#define OFL_ESTIMATION_CHANNEL_TRACKER_H

#include "base/memory.h"
#include "estimation/lmmse.h"
#include "estimation/smoother.h"

/* All zeros is an empty one. */
typedef struct {
    size_t bins;
    float alpha;
    float energy, noise; /* at the start */
    ofl_complex *value, *rate, *innovation;
    float *precision;
    ofl_buffer memory;
} ofl_channel_tracker;

/* From the mean channel of a frame's first symbols, with no rate yet. */
ofl_status ofl_channel_tracker_start(ofl_channel_tracker *tracker, const ofl_complex *channel,
                                     float noise, size_t bins);

/* Fits the rate to those symbols, and moves on to the last of them. Their gains are in `sent`. */
void ofl_channel_tracker_train(ofl_channel_tracker *tracker, ofl_smoother *smoother,
                               const float *precision, const ofl_complex *grids,
                               const ofl_complex *sent, size_t symbols);

/* Moves all antennas on by a symbol. A gain and phase that all their carriers share are the
 * caller's to follow. */
void ofl_channel_trackers_advance(ofl_channel_tracker *trackers, size_t antennas);

/* `precision` is 1 over the noise in each carrier that will be observed, times `scale`, and 0 in
 * the others. */
void ofl_channel_tracker_predict(ofl_channel_tracker *tracker, ofl_smoother *smoother,
                                 const float *precision, float scale, ofl_complex *channel);

/* In a fade, decisions may lock a few carriers a quarter turn off. No short impulse response
 * explains those, so they are turned back to one that fits the rest. `scratch` is a grid. */
void ofl_channel_tracker_correct_slips(ofl_channel_tracker *tracker, ofl_lmmse *lmmse,
                                       ofl_complex *scratch);

/* For grid = channel * gain * sent + noise. A `weight` below 1 is for a disturbed symbol. */
void ofl_channel_tracker_update(ofl_channel_tracker *tracker, const ofl_complex *grid,
                                const ofl_complex *sent, ofl_complex gain, float weight);

#endif
