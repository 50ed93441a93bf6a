/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One received symbol with the channel divided out, and the steps that all receivers share. */
#ifndef OFL_MITIGATION_SYMBOL_H
#define OFL_MITIGATION_SYMBOL_H

#include "mitigation/curve.h"
#include "waveform/grid_slicer.h"

#include <ofdmlab/channel/optical.h>
#include <ofdmlab/internal/distortion.h>

/* A carrier's distortion behind a limiter at 3 to 4 dB of back-off. Where the receivers weigh
 * carriers, those with less noise than this count about alike. */
#define OFL_TYPICAL_DISTORTION 0.01F

typedef enum {
    OFL_SYMBOL_CORRECTED,                /* `noise_gain` and `residual` describe the estimate */
    OFL_SYMBOL_CORRECTED_WITH_VARIANCES, /* `variance` does */
    OFL_SYMBOL_UNTOUCHED,                /* it needs no help */
    OFL_SYMBOL_DIVERGED
} ofl_symbol_outcome;

/* Pointers are grids unless they say otherwise. */
typedef struct {
    const ofl_profile *profile;
    const ofl_plan *plan;
    ofl_grid_slicer slicer; /* loaded with it */

    ofl_receiver_config config;
    ofl_modulator *modulator;
    const ofl_qam *qams[OFL_MAX_BITS + 1];

    /* The transmitter, as given or as learnt so far: see transmitter_model.h */
    const ofl_amplifier *amplifier; /* NULL if learnt */
    const ofl_led *led;             /* in its place, or NULL; the samples are then real */
    ofl_papr_reducer *clipper;      /* before the amplifier, or NULL */
    ofl_papr_reducer *extender;     /* the same, if it moves points outwards */
    ofl_complex *ripple;
    ofl_curve *curve;
    float unmodelled_power; /* of what the curve misses, in a carrier */
    ofl_bussgang bussgang;
    float sample_distortion; /* in band and out */
    float saturation_power;
    ofl_complex unclipped_gain; /* of the samples below that */
    float drive, output_gain;   /* around a given amplifier: see drive.h */
    float model_error; /* variance in a carrier that neither the curve nor the noise explains */

    /* Given: observed = sent + distortion + noise. A dead carrier has 0 in both. */
    ofl_complex *observed;
    float *precision;
    const ofl_complex *decoded;    /* what the decoder takes to have been sent, or NULL */
    const float *decoded_variance; /* if that is the mean of a soft decision; or NULL */

    /* A first guess of what was sent, which the algorithm improves. It also says what is left. */
    ofl_complex *estimate;
    float noise_gain;
    float residual; /* variance of the remaining distortion */
    float *variance;
    ofl_symbol_outcome outcome;
    bool is_reliable; /* that next to no decision is wrong; most algorithms cannot tell */

    ofl_complex *decided;
    ofl_complex *spectrum;          /* scratch */
    ofl_complex *body, *other_body; /* scratch, of profile->body_samples */
} ofl_symbol;

/* On axis 0 or 1. A cross counts as the square around it. */
static inline unsigned ofl_axis_levels(const ofl_qam *qam, size_t axis)
{
    return qam->is_cross ? 3U << (qam->quadrature_bits - 1)
                         : 1U << (axis == 0 ? qam->in_phase_bits : qam->quadrature_bits);
}

/* Takes the pilots of the field's symbol `index`. */
void ofl_symbol_seek(ofl_symbol *symbol, size_t index);

/* Sets `decided` to the pilots and the points nearest to the estimate, extended if the
 * transmitter extends them. Returns whether any moved.
 */
bool ofl_symbol_decide(ofl_symbol *symbol);

/* The estimate's variance around its nearest points, beyond what the noise explains. It overwrites
 * `spectrum`. */
float ofl_symbol_residual_variance(ofl_symbol *symbol);

/* The same, where `decided` holds those points already. */
float ofl_symbol_variance_around_decisions(ofl_symbol *symbol);

/* An algorithm is one file and one row in receiver.c. Only `correct` is required. */
typedef struct {
    ofl_status (*create)(const ofl_symbol *symbol, void **state);
    void (*destroy)(void *state);
    void (*prepare)(void *state, const ofl_symbol *symbol); /* for a new plan */
    void (*correct)(void *state, ofl_symbol *symbol);
    size_t iterations;     /* unless the user says otherwise */
    size_t decoder_passes; /* that suit it on a real link, if more than usual */
    bool is_stepwise;      /* an iteration needs nothing from the last but its estimate */
    bool ignores_gain;     /* counts all that the amplifier changes as distortion */
    bool is_blind;         /* does not use the amplifier's model */
    bool senses_on_pilots; /* alone, and so can before the channel is known */
    bool never_learns;     /* uses that model only if it is given */
    bool wants_unit_slope; /* is shown the symbol with `unclipped_gain` divided out */
    bool is_unguarded;     /* "none" itself, or a paper's method, which is kept as it is */
    bool needs_plan;
    bool takes_streams; /* mimo/joint_cancellation.h is its form for several amplifiers */
} ofl_receiver_algorithm;

#endif
