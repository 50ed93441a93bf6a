/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A received frame: its grids at each antenna, their channel estimates, and what is known of its
 * content. It is loaded whole, or demodulated field by field as its samples arrive.
 *
 *     | training | header | ... | present field |
 *     |<-------- known -------->|
 *     |<--------------- symbols --------------->|
 *
 * Where a format trains again, for other carriers or for several antennas, the rest is a frame of
 * its own here: a section, which resumes from the preamble's. */
#ifndef OFL_LINK_RX_FRAME_H
#define OFL_LINK_RX_FRAME_H

#include "estimation/channel_estimator.h"
#include "estimation/iq_imbalance.h"
#include "sync/tracker.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/link.h>

struct ofl_rx_frame {
    const ofl_profile *profile;
    size_t antennas;
    size_t known, symbols;
    bool is_decided; /* `sent` was loaded to the end */
    ofl_buffer sent; /* grids: the known symbols, then room for decisions */

    ofl_reception given[OFL_MAX_ANTENNAS];     /* as loaded */
    ofl_reception estimates[OFL_MAX_ANTENNAS]; /* the same with the latest estimates */
    ofl_estimator *estimators[OFL_MAX_ANTENNAS];
    ofl_estimator *combined; /* with one antenna, that one's own */
    ofl_buffer sum, sum_noise;
    ofl_complex *flat;

    /* With several transmit antennas, `sent` has a grid for each, and an estimate is only the RMS
     * gain */
    size_t transmitters;
    const ofl_complex *matrices; /* for each bin, a row per receive antenna */
    bool are_matrices_given;
    ofl_buffer fitted, energies;

    /* For a section */
    ofl_rx_frame *preamble; /* otherwise NULL */
    ofl_section section;
    ofl_buffer
        inherited; /* for each antenna, grids of the preamble's noise and its thermal noise */

    /* For a frame that comes as samples */
    ofl_tracker *tracker;
    ofl_sync sync;
    int64_t needs; /* where the span must end for the next step */
    ofl_span span; /* of the latest step */
    ofl_field field;
    ofl_buffer grids[OFL_MAX_ANTENNAS];
    ofl_symbol_pair pair;
    ofl_buffer regressors; /* four grids */
    ofl_buffer scratch;

    /* The radios' flaws, as the chain has measured them */
    ofl_iq_images images; /* the mean of the antennas' */
    ofl_phase_steps phase_steps;
    ofl_buffer corrected[OFL_MAX_ANTENNAS], corrected_noise[OFL_MAX_ANTENNAS];
};

/* Makes room for the frame's first symbols, and keeps those that it has. */
ofl_status ofl_rx_frame_grow(ofl_rx_frame *frame, size_t symbols);

/* One antenna's part of ofl_rx_frame_estimate(), on other grids. */
void ofl_rx_frame_estimate_antenna(ofl_rx_frame *frame, size_t antenna, const ofl_complex *grids,
                                   const ofl_complex *sent, size_t symbols);

/* A section's own training is too short to show the noise. Where `sent` is what left an amplifier,
 * its distortion is no longer part of that. */
static inline const float *ofl_inherited_noise(const ofl_rx_frame *frame, size_t antenna,
                                               bool is_thermal)
{
    return (const float *)frame->inherited.data +
           (2 * antenna + is_thermal) * frame->profile->fft_len;
}

/* Where the present field's content goes, once it is known. */
ofl_complex *ofl_rx_frame_field_sent(const ofl_rx_frame *frame);

/* The present field, combined. */
ofl_reception ofl_rx_frame_field(ofl_rx_frame *frame);

/* ---- From samples, in rx_frame_samples.c ---- */

/* The first field is the training. */
void ofl_rx_frame_start(ofl_rx_frame *frame, const ofl_sync *sync);

/* A frame that has its tracker. */
ofl_status ofl_rx_frame_create_tracked(const ofl_profile *profile, size_t antennas,
                                       const char *estimator, ofl_polarity *is_negated,
                                       ofl_rx_frame **frame);

/* Starts a section. All of the preamble's symbols are known, and it stays as it is. */
ofl_status ofl_rx_frame_resume(ofl_rx_frame *frame, ofl_rx_frame *preamble, ofl_section section,
                               size_t transmitters);

static inline ofl_rx_frame *ofl_rx_frame_preamble(ofl_rx_frame *frame)
{
    return frame->preamble ? frame->preamble : frame;
}

/* The span reaches from a symbol before the frame to `needs` at least. Nothing later is read. */
ofl_status ofl_rx_frame_step(ofl_rx_frame *frame, const ofl_span *span, bool *has_field);

/* The present field, whose content is in place, joins the training for the next. */
void ofl_rx_frame_expect(ofl_rx_frame *frame, ofl_field field);

/* The same before a field from several antennas. `pilots` holds what each sends in its first
 * OFL_MAX_PILOT_PERIOD symbols, but for data. */
ofl_status ofl_rx_frame_expect_streams(ofl_rx_frame *frame, size_t symbols,
                                       const ofl_complex *pilots);

/* Takes the present field for another after all. */
void ofl_rx_frame_retract(ofl_rx_frame *frame, ofl_field field);

/* The channel of each pair of antennas, as below: by receive antenna first. */
void ofl_rx_frame_channels(const ofl_rx_frame *frame, ofl_complex *grids);

/* An antenna's channel as a grid, timed to the strongest path. */
void ofl_rx_frame_channel(const ofl_rx_frame *frame, size_t antenna, ofl_complex *grid);

/* ---- Its matrices, in rx_frame_matrices.c ---- */

/* As ofl_rx_frame_estimate(). With decisions, it first corrects each symbol's common phase. */
void ofl_rx_frame_estimate_matrices(ofl_rx_frame *frame, const ofl_complex *sent, size_t symbols);

/* What a receive antenna gets of one symbol of all transmit antennas. */
void ofl_rx_frame_propagate(const ofl_rx_frame *frame, size_t antenna, const ofl_complex *sent,
                            ofl_complex *grid);

/* ---- Its flaws, in rx_frame_flaws.c. The latest step's samples must still be there. ---- */

/* Fits I/Q imbalance to each antenna's symbols from the last of the training up to `end`, which
 * should hold `reference`. */
void ofl_rx_frame_fit_images(ofl_rx_frame *frame, const ofl_buffer *grids,
                             const ofl_complex *reference, size_t end, ofl_iq_images *antennas);

/* Weighted by the antennas' SNRs. */
ofl_iq_images ofl_rx_frame_mean_images(const ofl_rx_frame *frame, const ofl_iq_images *antennas);

/* Sets `images` and `phase_steps`, right after the present field's first try. Returns whether it
 * has failed, and shows more than noise. */
bool ofl_rx_frame_measure_flaws(ofl_rx_frame *frame, bool passed);

/* Whether phase noise makes a tenth of the noise, or more. */
bool ofl_rx_frame_has_ici(const ofl_rx_frame *frame);

/* From now on the frame is `corrected`, under the channels that its estimators hold; or no longer.
 */
void ofl_rx_frame_adopt_correction(ofl_rx_frame *frame);
void ofl_rx_frame_undo_corrections(ofl_rx_frame *frame);

#endif
