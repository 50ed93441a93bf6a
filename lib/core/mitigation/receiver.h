/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef OFL_MITIGATION_RECEIVER_H
#define OFL_MITIGATION_RECEIVER_H

#include "base/memory.h"
#include "mitigation/amplifier_learning.h"
#include "mitigation/guard.h"
#include "mitigation/symbol.h"
#include "waveform/bicm.h"

typedef struct ofl_joint_estimator ofl_joint_estimator;

struct ofl_receiver {
    const ofl_receiver_algorithm *algorithm;
    void *state;
    ofl_symbol symbol;
    ofl_complex *inverse_channel;
    float *channel_energy;
    ofl_receiver_report report;
    ofl_guard guard;

    /* `tracked` is the reception, not yet corrected, as if all of it had come over one channel. */
    ofl_reception tracked;
    ofl_buffer tracked_grids, tracked_noise;
    bool tracks_gain;
    ofl_buffer output_gains;              /* that tracking has given each symbol */
    ofl_curve *at_unit_drive;             /* NULL unless the curve follows each symbol's drive */
    ofl_joint_estimator *joint_estimator; /* NULL unless it tracks the channel */

    /* For the loop over a frame */
    ofl_learner *learner;      /* NULL unless it learns */
    size_t unreliable_symbols; /* of the frame in hand */
    size_t good_frames;        /* that needed no second pass, since it last forgot */
    ofl_bicm bicm;
    ofl_buffer bits, decisions, decision_variances, last_decisions;
};

ofl_status ofl_receiver_check_ranges(const ofl_receiver_config *config);
ofl_status ofl_receiver_algorithm_find(const char *name, const ofl_receiver_algorithm **algorithm);

/* For a profile whose carriers come with their mirror images. `bussgang` is the LED's. */
ofl_status ofl_receiver_create_for_led(const ofl_profile *profile, const ofl_led *led,
                                       ofl_bussgang bussgang, const ofl_receiver_config *config,
                                       ofl_receiver **receiver);

/* One frame's arguments. */
typedef struct {
    const ofl_reception *reception;
    const ofl_complex *head_start; /* or NULL */
    const ofl_complex *decoded;    /* or NULL */
    ofl_complex *grids;
    float *noise;
    const float *decoded_variance; /* or NULL */
    size_t first_symbol;           /* of the field, if the reception is only part of it */
} ofl_receiver_job;

/* Decodes a corrected frame, and writes the grids that the result would have been sent as. */
typedef struct {
    ofl_status (*remodulate)(void *context, const ofl_reception *corrected, ofl_complex *sent);
    void *context;

    /* After that, turns the grids into soft decisions: means and variances. NULL if it cannot. */
    ofl_status (*soft_remodulate)(void *context, ofl_complex *sent, float *variance);

    const bool *has_passed; /* whether that result has passed its check; NULL without a check */
} ofl_decoder_feedback;

/* The whole loop around a frame. Without `feedback` it has only its own decisions. */
ofl_status ofl_receiver_run(ofl_receiver *receiver, const ofl_plan *plan, ofl_receiver_job job,
                            const ofl_decoder_feedback *feedback);

/* Corrects each symbol once, under symbol.plan, and counts it. The symbols are taken to have come
 * over `channel`; the result refers to the reception's. */
void ofl_receiver_correct(ofl_receiver *receiver, const ofl_receiver_job *job,
                          const ofl_complex *channel);

void ofl_receiver_set_channel(ofl_receiver *self, const ofl_complex *channel);

/* Sets the symbol's `observed` and `precision`, under that channel. */
void ofl_receiver_equalise(ofl_receiver *self, const float *noise, const ofl_complex *grid);

/* Fills `tracked`, by dividing out each symbol's own gain. */
void ofl_receiver_track_gain(ofl_receiver *receiver, const ofl_reception *reception);

/* Takes over the learner's curve. */
void ofl_receiver_adopt_curve(ofl_receiver *receiver);

/* Drops all that it has learnt. */
void ofl_receiver_forget(ofl_receiver *receiver);

#endif
