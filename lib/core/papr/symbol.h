/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One symbol whose peaks are to fall, and the ways in which its carriers may move. */
#ifndef OFL_PAPR_SYMBOL_H
#define OFL_PAPR_SYMBOL_H

#include <ofdmlab/internal/distortion.h>

/* A point may move by any sum of positive multiples of two unit vectors. A vector of 0 is absent,
 * and one that is free also takes negative multiples. A free vector is at right angles to the
 * other. */
typedef struct {
    ofl_complex directions[2];
    bool is_free[2];
} ofl_extension_region;

typedef struct {
    const ofl_profile *profile;
    const ofl_plan *plan;
    ofl_papr_config config;
    ofl_modulator *modulator;
    ofl_spreader *spreader;
    ofl_complex *grid;                      /* what an algorithm changes */
    ofl_complex *original;                  /* starts as a copy of it */
    ofl_extension_region *regions;          /* per data carrier, for an algorithm that extends */
    ofl_complex *spectrum;                  /* scratch grid */
    ofl_complex *body, *other_body;         /* scratch, of profile->body_samples */
    double optimal_drive[OFL_MAX_BITS + 1]; /* by bits per carrier; 0 until it is needed */
} ofl_papr_symbol;

/* Fills `regions` with the moves that bring no point nearer to a decision boundary. */
ofl_status ofl_papr_find_regions(ofl_papr_symbol *symbol);

/* The allowed move that is nearest to `move`. */
ofl_complex ofl_project_on_region(const ofl_extension_region *region, ofl_complex move);

float ofl_peak_power(const ofl_complex *samples, size_t count);

/* Sets `spectrum` to what clipping would add to `body`. Returns false if that is nothing. */
bool ofl_papr_clip(ofl_papr_symbol *symbol);

typedef ofl_status ofl_papr_algorithm(ofl_papr_symbol *symbol);

ofl_papr_algorithm ofl_papr_ace_tr, ofl_papr_ace_tr_lp, ofl_papr_clip_filter,
    ofl_papr_constant_clipping, ofl_papr_linear_scaling, ofl_papr_optimal_clipping;

/* An algorithm's row in the table of reducer.c. */
typedef struct {
    const char *name;
    ofl_papr_algorithm *reduce; /* NULL does nothing */
    bool extends;               /* moves points within their regions */
    bool distorts;
    bool scales;      /* gives the symbol a gain that the receiver must find */
    bool follows_snr; /* and the plan's order */
    bool spreads;
} ofl_papr_row;

ofl_status ofl_papr_row_find(const char *algorithm, const ofl_papr_row **row);
const ofl_papr_row *ofl_papr_row_of(const ofl_papr_reducer *reducer);

/* Whether it clips at a fixed level, so that a receiver can repeat it on its decisions. */
static inline bool ofl_papr_clips(const ofl_papr_row *row)
{
    return row->distorts && !row->scales;
}

/* For the symbols before a payload. A receiver learns the channel from them, so a reducer that acts
 * as a limiter does must treat them alike; any other, or NULL, leaves them alone. */
ofl_status ofl_papr_reduce_preamble(ofl_papr_reducer *reducer, ofl_complex *grids, size_t symbols);

/* For a reducer that extends: moves each of the plan's points in `grid` as near to `estimate` as it
 * may go. That is a receiver's guess of what was sent. */
void ofl_papr_extend(ofl_papr_reducer *reducer, const ofl_plan *plan, const ofl_complex *estimate,
                     ofl_complex *grid);

/* For a reducer that follows the SNR, which is from -100 to 300 dB. */
void ofl_papr_set_snr(ofl_papr_reducer *reducer, double snr_db);

#endif
