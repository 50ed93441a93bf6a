/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The stage for a frame that has failed its check under one fixed channel. It fits
 *
 *     grid = channel of that symbol * gain of that symbol * (sent + its image) + noise
 *
 * to the frame's samples, without the receiver's image and the changes of gain and phase within a
 * symbol. It then leaves grids that follow one channel again, with a noise for each symbol. */
#ifndef OFL_LINK_CORRECTOR_H
#define OFL_LINK_CORRECTOR_H

#include "estimation/channel_tracker.h"
#include "link/rx_frame.h"

typedef struct {
    ofl_complex gain;
    float chi_square; /* the mean error of its carriers, over their noise */
} ofl_symbol_fit;

/* May be released when it is all zeros or half set up. */
typedef struct {
    const ofl_profile *profile;
    ofl_modulator *modulator;
    ofl_smoother *smoother;
    ofl_lmmse *lmmse; /* large, so made on first use */
    ofl_channel_tracker trackers[OFL_MAX_ANTENNAS];

    /* Of the frame in hand */
    ofl_rx_frame *frame;
    double error; /* the energy that the latest fit leaves */
    bool is_moving;
    ofl_complex transmitter_image, receiver_images[OFL_MAX_ANTENNAS];
    ofl_buffer fits, weights;                                       /* one for each symbol */
    ofl_buffer grids[OFL_MAX_ANTENNAS], channels[OFL_MAX_ANTENNAS]; /* a grid for each symbol */
    ofl_buffer references; /* the same: gain * (sent + its image) */

    /* A grid for each antenna */
    float *precision; /* 1 over the noise, and 0 where nothing is sent */
    ofl_complex *trial_grids;
    float *trial_noise;

    /* Scratch: one grid each, and bodies */
    ofl_complex *equalised, *reference, *spare;
    float *equalised_precision;
    ofl_complex *bodies;
} ofl_corrector;

ofl_status ofl_corrector_set_up(ofl_corrector *self, const ofl_profile *profile);
void ofl_corrector_release(ofl_corrector *self);

/* Whether the frame is short enough for the memory that this takes. */
bool ofl_corrector_takes(const ofl_rx_frame *frame);

/* Gives the frame grids without I/Q imbalance, and otherwise as they were: a clipping receiver has
 * its own model of each symbol's gain. It comes before any tracking. */
ofl_status ofl_corrector_cancel_images(ofl_corrector *self, ofl_rx_frame *frame);

/* Demodulates the present field again, and follows gain and channel by its own decisions. It leaves
 * those in the frame's `sent`. */
ofl_status ofl_corrector_track(ofl_corrector *self, ofl_rx_frame *frame);

/* Fits everything to the decisions that are now in `sent`, and gives the frame the corrected grids.
 * It may be repeated as decisions improve. ofl_rx_frame_undo_corrections() takes them back. */
ofl_status ofl_corrector_refine(ofl_corrector *self);

/* ---- Within the stage ---- */

/* One symbol at every antenna. */
typedef struct {
    ofl_complex *grids[OFL_MAX_ANTENNAS];
    const ofl_complex *channels[OFL_MAX_ANTENNAS];
    ofl_complex *sent;
    const ofl_complex *pilots; /* its empty grid */
    const ofl_plan *plan;      /* to decide by; NULL leaves `sent` as it is */
} ofl_symbol_view;

ofl_symbol_view ofl_corrector_view(const ofl_corrector *self, size_t symbol);

/* Takes `precision` from the frame's estimators. */
void ofl_corrector_weigh_carriers(ofl_corrector *self);

/* Sets `reference` to sent + its image. */
void ofl_corrector_add_image(ofl_corrector *self, const ofl_complex *sent);

/* Sets `references` of the first symbols. */
void ofl_corrector_list_references(ofl_corrector *self, size_t symbols);

/* Copies the frame's first symbols to `grids`, without the receiver's images that the known ones
 * show. */
void ofl_corrector_first_images(ofl_corrector *self, const ofl_buffer *grids, size_t symbols);

/* Fits what is left of the images to the first `references`. */
void ofl_corrector_refit_images(ofl_corrector *self, size_t symbols);

/* Sets `equalised` and its precision. */
void ofl_corrector_equalise(ofl_corrector *self, const ofl_symbol_view *view, ofl_complex gain);

/* Decides and fits in turn, from this gain on. Leaves the last decisions in `reference`. */
ofl_symbol_fit ofl_corrector_fit(ofl_corrector *self, const ofl_symbol_view *view,
                                 ofl_complex gain);

/* Levels the symbols within which the gain has stepped. */
void ofl_corrector_remove_gain_steps(ofl_corrector *self);

/* Takes the phase noise out of one symbol, whose decisions are in `reference`. */
void ofl_corrector_cancel_ici(ofl_corrector *self, const ofl_symbol_view *view, ofl_complex gain);

#endif
