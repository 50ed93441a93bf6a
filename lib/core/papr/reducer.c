/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The table of PAPR reducers, and the stage that runs them. */
#include "base/error.h"
#include "base/guards.h"
#include "base/maths.h"
#include "base/memory.h"
#include "papr/dft_spreading.h"
#include "papr/symbol.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/distortion.h>
#include <ofdmlab/internal/waveform.h>

#include <string.h>

static ofl_status spread(ofl_papr_symbol *symbol)
{
    ofl_spread(symbol->spreader, symbol->grid, 1);
    return OFL_OK;
}

static const ofl_papr_row reducers[] = {
    {.name = "none"},
    {"ace-tr", ofl_papr_ace_tr, .extends = true},
    {"ace-tr-lp", ofl_papr_ace_tr_lp, .extends = true},
    {"clip-filter", ofl_papr_clip_filter, .distorts = true},
    {"constant-clipping", ofl_papr_constant_clipping, .distorts = true},
    {"linear-scaling", ofl_papr_linear_scaling, .scales = true},
    {"optimal-clipping", ofl_papr_optimal_clipping, .distorts = true, .scales = true,
     .follows_snr = true},
    {"dft-spread", spread, .spreads = true},
};

struct ofl_papr_reducer {
    const ofl_papr_row *row;
    ofl_papr_symbol symbol;
};

const char *ofl_papr_name_at(size_t index)
{
    return index < OFL_COUNT(reducers) ? reducers[index].name : NULL;
}

ofl_papr_config ofl_papr_defaults(void)
{
    return (ofl_papr_config){.algorithm = "ace-tr",
                             .clip_db = 5,
                             .iterations = 4,
                             .sides = 4,
                             .snr_db = 20,
                             .antennas = 1};
}

ofl_status ofl_papr_row_find(const char *algorithm, const ofl_papr_row **row)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("PAPR algorithm", algorithm, ofl_papr_name_at, &index));
    *row = &reducers[index];
    return OFL_OK;
}

void ofl_papr_set_snr(ofl_papr_reducer *reducer, double snr_db)
{
    if (snr_db != reducer->symbol.config.snr_db) {
        reducer->symbol.config.snr_db = snr_db;
        memset(reducer->symbol.optimal_drive, 0, sizeof reducer->symbol.optimal_drive);
    }
}

const ofl_papr_row *ofl_papr_row_of(const ofl_papr_reducer *reducer)
{
    return reducer->row;
}

bool ofl_papr_scales(const ofl_papr_reducer *reducer)
{
    return reducer->row->scales;
}

bool ofl_papr_spreads(const ofl_papr_reducer *reducer)
{
    return reducer->row->spreads;
}

bool ofl_papr_needs_plan(const ofl_papr_reducer *reducer)
{
    return reducer->row->extends || reducer->row->follows_snr;
}

static ofl_status set_up(ofl_papr_reducer *self, const ofl_profile *profile,
                         const ofl_papr_config *config)
{
    OFL_TRY(ofl_papr_row_find(config->algorithm, &self->row));
    OFL_TRY(ofl_check_range("clip_db", config->clip_db, 0, 40));
    OFL_TRY(ofl_check_range("iterations", (double)config->iterations, 1, 1000));
    OFL_TRY(ofl_check_range("snr_db", config->snr_db, -100, 300));
    OFL_TRY(ofl_check_range("antennas", (double)config->antennas, 1, OFL_MAX_ANTENNAS));
    if (config->sides < 4 || config->sides > 64 || config->sides % 2 != 0) {
        return OFL_FAIL("sides is %zu, but must be an even number from 4 to 64", config->sides);
    }

    if (self->row->reduce == ofl_papr_ace_tr_lp &&
        profile->body_samples > OFL_MAX_PAPR_LP_SAMPLES) {
        return OFL_FAIL("fft_len times oversampling is %zu, but ace-tr-lp takes at most %d; use "
                        "ace-tr",
                        profile->body_samples, OFL_MAX_PAPR_LP_SAMPLES);
    }
    ofl_papr_symbol *symbol = &self->symbol;
    symbol->profile = profile;
    symbol->config = *config;
    symbol->config.algorithm = self->row->name;
    symbol->regions = ofl_allocate(profile->data_count, sizeof *symbol->regions);
    symbol->original = ofl_allocate(profile->fft_len, sizeof *symbol->original);
    symbol->spectrum = ofl_allocate(profile->fft_len, sizeof *symbol->spectrum);
    symbol->body = ofl_allocate(profile->body_samples, sizeof *symbol->body);
    symbol->other_body = ofl_allocate(profile->body_samples, sizeof *symbol->other_body);
    if (!symbol->regions || !symbol->original || !symbol->spectrum || !symbol->body ||
        !symbol->other_body) {
        return OFL_FAIL_MEMORY();
    }
    OFL_TRY(self->row->spreads ? ofl_spreader_create(profile, &symbol->spreader) : OFL_OK);
    return ofl_modulator_create(profile, &symbol->modulator);
}

ofl_status ofl_papr_reducer_create(const ofl_profile *profile, const ofl_papr_config *config,
                                   ofl_papr_reducer **reducer)
{
    ofl_papr_reducer *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    const ofl_status status = set_up(self, profile, config);
    if (status != OFL_OK) {
        ofl_papr_reducer_destroy(self);
        return status;
    }
    *reducer = self;
    return OFL_OK;
}

void ofl_papr_reducer_destroy(ofl_papr_reducer *reducer)
{
    if (!reducer) {
        return;
    }
    ofl_modulator_destroy(reducer->symbol.modulator);
    ofl_spreader_destroy(reducer->symbol.spreader);
    ofl_free(reducer->symbol.regions);
    ofl_free(reducer->symbol.original);
    ofl_free(reducer->symbol.spectrum);
    ofl_free(reducer->symbol.body);
    ofl_free(reducer->symbol.other_body);
    ofl_free(reducer);
}

static ofl_status check_values(const ofl_complex *grid, size_t fft_len)
{
    for (size_t bin = 0; bin < fft_len; bin++) {
        if (!(ofl_energy(grid[bin]) <= OFL_MOST_ENERGY)) {
            return OFL_FAIL("carrier %ld holds %g%+gj, but must be a number of at most 1e12",
                            (long)bin - (long)fft_len / 2, (double)crealf(grid[bin]),
                            (double)cimagf(grid[bin]));
        }
    }
    return OFL_OK;
}

static ofl_status check_equal_powers(const ofl_plan *plan)
{
    for (size_t i = 0; i < plan->carriers; i++) {
        if (plan->bits[i] == 0 || plan->power[i] != 1) {
            return OFL_FAIL("data carrier %zu has %u bits and power %g, but dft-spread needs bits "
                            "and a power of 1 on every carrier",
                            i, plan->bits[i], (double)plan->power[i]);
        }
    }
    return OFL_OK;
}

ofl_status ofl_papr_reduce(ofl_papr_reducer *reducer, const ofl_plan *plan, ofl_complex *grids,
                           size_t symbols)
{
    const ofl_papr_row *row = reducer->row;
    ofl_papr_symbol *symbol = &reducer->symbol;
    const size_t fft_len = symbol->profile->fft_len;
    if (ofl_papr_needs_plan(reducer)) {
        OFL_TRY(plan ? ofl_plan_check(plan, symbol->profile, 1)
                     : OFL_FAIL("%s needs the plan, to know the constellations", row->name));
    }
    OFL_TRY(row->spreads && plan ? check_equal_powers(plan) : OFL_OK);
    symbol->plan = plan;
    for (size_t index = 0; row->reduce && index < symbols; index++) {
        symbol->grid = grids + index * fft_len;
        OFL_TRY(check_values(symbol->grid, fft_len));
        memcpy(symbol->original, symbol->grid, fft_len * sizeof *grids);
        if (row->extends) {
            OFL_TRY(ofl_papr_find_regions(symbol));
        }
        OFL_TRY(row->reduce(symbol));
    }
    return OFL_OK;
}

ofl_status ofl_papr_reduce_preamble(ofl_papr_reducer *reducer, ofl_complex *grids, size_t symbols)
{
    const bool limits = reducer && reducer->row->reduce == ofl_papr_constant_clipping;
    return limits ? ofl_papr_reduce(reducer, NULL, grids, symbols) : OFL_OK;
}

void ofl_papr_extend(ofl_papr_reducer *reducer, const ofl_plan *plan, const ofl_complex *estimate,
                     ofl_complex *grid)
{
    ofl_papr_symbol *symbol = &reducer->symbol;
    symbol->plan = plan;
    symbol->grid = grid;
    if (ofl_papr_find_regions(symbol) != OFL_OK) {
        return;
    }
    for (size_t carrier = 0; carrier < plan->carriers; carrier++) {
        const size_t bin = symbol->profile->data_bins[carrier];
        grid[bin] += ofl_project_on_region(&symbol->regions[carrier], estimate[bin] - grid[bin]);
    }
}
