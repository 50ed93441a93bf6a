/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A gain control steps when it likes. A step of 3 dB in the middle of a symbol makes its carriers
 * interfere at -15 dB, so no dense constellation can be decided until the step has been found. The
 * symbols around it tell its size, and its place is where the symbol comes to fit best. */
#include "link/corrector.h"

#include "waveform/modulator.h"
#include "waveform/profile.h"

enum {
    COARSE_PLACES = 32, /* leave at most 1/64 of the body at the wrong gain, before refining */
    MOST_STEP_DB = 10   /* that is searched for in a frame's last symbol */
};

static const float outlier_ratio = 2.5F; /* times the chi-square of the symbols around it */
static const float least_step = 0.03F;   /* of the amplitude; less interferes below -36 dB */
static const float one_db = 1.1220185F;

typedef struct {
    size_t place; /* the first sample under the new gain */
    float ratio;
    ofl_symbol_fit fit;
} gain_step;

/* The tracker saw the pilots under interference, so their phase is taken again. */
static ofl_complex pilot_phasor(const ofl_corrector *self, const ofl_symbol_view *view)
{
    const ofl_profile *profile = self->profile;
    ofl_complex sum = 0;
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
            const size_t bin = profile->pilot_bins[pilot];
            sum += view->grids[antenna][bin] * self->precision[antenna * profile->fft_len + bin] *
                   conjf(view->channels[antenna][bin] * view->pilots[bin]);
        }
    }
    return ofl_energy(sum) > 0 ? sum / cabsf(sum) : 1;
}

/* Leaves the symbol without that step in `trial_grids`, and keeps the step if it is the best. */
static void try_step(ofl_corrector *self, size_t symbol, size_t place, float ratio, gain_step *best)
{
    const size_t body = self->profile->body_samples;
    ofl_symbol_view view = ofl_corrector_view(self, symbol);
    if (place >= body) {
        return;
    }
    for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
        ofl_grid_to_body(self->modulator, view.grids[antenna], self->bodies);
        ofl_scale(self->bodies + place, 1 / ratio, body - place, self->bodies + place);
        view.grids[antenna] = self->trial_grids + antenna * self->profile->fft_len;
        ofl_body_to_grid(self->modulator, self->bodies, view.grids[antenna]);
    }
    const float before = cabsf(((const ofl_symbol_fit *)self->fits.data)[symbol - 1].gain);
    const ofl_symbol_fit fit = ofl_corrector_fit(self, &view, before * pilot_phasor(self, &view));
    if (fit.chi_square < best->fit.chi_square) {
        *best = (gain_step){place, ratio, fit};
    }
}

static void try_places(ofl_corrector *self, size_t symbol, float ratio, gain_step *best)
{
    const size_t body = self->profile->body_samples;
    for (size_t place = 1; place < body; place += ofl_divide_up(body, COARSE_PLACES)) {
        try_step(self, symbol, place, ratio, best);
    }
}

static void refine_step(ofl_corrector *self, size_t symbol, gain_step *best)
{
    float factor = sqrtf(one_db);
    for (size_t move = ofl_divide_up(self->profile->body_samples, COARSE_PLACES); move > 0;
         move /= 2, factor = sqrtf(factor)) {
        const gain_step centre = *best;
        try_step(self, symbol, centre.place + move, centre.ratio, best);
        try_step(self, symbol, centre.place - move, centre.ratio, best);
        try_step(self, symbol, best->place, centre.ratio * factor, best);
        try_step(self, symbol, best->place, centre.ratio / factor, best);
    }
}

/* No symbol follows the last, so there every size is tried, in the direction that it shows. */
static void search(ofl_corrector *self, size_t symbol, float ratio, gain_step *best)
{
    if (symbol + 1 < self->frame->symbols) {
        try_places(self, symbol, ratio, best);
    } else {
        for (int size_db = 1; size_db <= MOST_STEP_DB; size_db++) {
            try_places(self, symbol, powf(one_db, copysignf((float)size_db, ratio - 1)), best);
        }
    }
    refine_step(self, symbol, best);
}

static void remove_step(ofl_corrector *self, size_t symbol, float ratio)
{
    gain_step step = {.ratio = 1, .fit.chi_square = INFINITY};
    search(self, symbol, ratio, &step);
    const size_t bins = self->profile->fft_len;
    ofl_symbol_fit *fit = (ofl_symbol_fit *)self->fits.data + symbol;
    const ofl_symbol_view view = ofl_corrector_view(self, symbol);
    if (step.fit.chi_square < fit->chi_square) {
        *fit = step.fit;
        try_step(self, symbol, step.place, step.ratio, &step);
        for (size_t antenna = 0; antenna < self->frame->antennas; antenna++) {
            memcpy(view.grids[antenna], self->trial_grids + antenna * bins,
                   bins * sizeof *self->trial_grids);
        }
    }
    *fit = ofl_corrector_fit(self, &view, fit->gain);
}

/* Searching costs as much as some 40 symbols, so at most one symbol in four is searched. */
void ofl_corrector_remove_gain_steps(ofl_corrector *self)
{
    enum { SYMBOLS_PER_SEARCH = 4 };
    const ofl_symbol_fit *fits = self->fits.data;
    const size_t symbols = self->frame->symbols;
    for (size_t symbol = self->frame->known; symbol < symbols; symbol++) {
        const ofl_symbol_fit before = fits[symbol - 1];
        const bool is_last = symbol + 1 == symbols;
        const ofl_symbol_fit after = fits[symbol + !is_last];
        const float ratio = cabsf(after.gain) / cabsf(before.gain);
        const float usual =
            is_last ? before.chi_square : fminf(before.chi_square, after.chi_square);
        const float chi_square = fits[symbol].chi_square;
        if (chi_square > outlier_ratio * usual &&
            chi_square >= fmaxf(before.chi_square, after.chi_square) &&
            fabsf(ratio - 1) > least_step) {
            remove_step(self, symbol, ratio);
            symbol += SYMBOLS_PER_SEARCH - 1;
        }
    }
}
