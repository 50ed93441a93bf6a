/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Active constellation extension and tone reservation as a linear programme: Petermann et al.,
 * eq. 16 to 21, on GLPK.
 *
 * The paper shrinks a square around the samples. Here the polygon stays and the symbol grows, which
 * is the same problem with one row for each pair of opposite sides:
 *
 *     maximise scale, such that  -1 <= Re(normal * (scale * sample + moves)) <= 1.
 *
 * Most rows never bind. So the programme starts empty, and takes in the most violated rows until
 * there are none; the dual simplex method goes on from the last basis each time. */
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "papr/symbol.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <glpk.h>
enum { SCALE_COLUMN = 1 };

/* GLPK counts rows, columns and the entries of its arrays from 1. */
typedef struct {
    ofl_papr_symbol *symbol;
    glp_prob *problem;
    double amplitude; /* the symbol's root mean square, which is the programme's unit */
    double complex *twiddles;
    bool *has_row; /* per sample and pair of sides */
    int *columns;
    double *row;
} programme;

static double complex side_normal(const ofl_papr_symbol *symbol, size_t side)
{
    return cexp(I * 2 * OFL_PI * (double)side / (double)symbol->config.sides);
}

static void add_columns(programme *self)
{
    const ofl_papr_symbol *symbol = self->symbol;
    glp_set_obj_dir(self->problem, GLP_MAX);
    glp_add_cols(self->problem, 1);
    glp_set_obj_coef(self->problem, SCALE_COLUMN, 1);
    /* No move lowers the power, and the polygon's corners lie within a radius of root 2. */
    glp_set_col_bnds(self->problem, SCALE_COLUMN, GLP_DB, 0, sqrt(2));
    glp_set_col_stat(self->problem, SCALE_COLUMN, GLP_NU);
    for (size_t carrier = 0; carrier < symbol->profile->data_count; carrier++) {
        const ofl_extension_region *region = &symbol->regions[carrier];
        for (size_t i = 0; i < 2; i++) {
            if (region->directions[i] != 0) {
                glp_set_col_bnds(self->problem, glp_add_cols(self->problem, 1),
                                 region->is_free[i] ? GLP_FR : GLP_LO, 0, 0);
            }
        }
    }
}

static void add_row(programme *self, size_t sample, double complex normal)
{
    const ofl_papr_symbol *symbol = self->symbol;
    const ofl_profile *profile = symbol->profile;
    const size_t samples = profile->body_samples;
    int count = SCALE_COLUMN;
    self->columns[count] = count;
    self->row[count] = creal(normal * symbol->body[sample]) / self->amplitude;
    int column = SCALE_COLUMN;
    for (size_t carrier = 0; carrier < profile->data_count; carrier++) {
        const size_t frequency = (size_t)((long)samples + profile->carriers[carrier]);
        const double complex wave = normal * self->twiddles[frequency * sample % samples];
        for (size_t i = 0; i < 2; i++) {
            const ofl_complex direction = symbol->regions[carrier].directions[i];
            const double entry = creal(wave * direction);
            column += direction != 0;
            if (fabs(entry) > 1e-6) { /* a rounded zero would make a ruinous pivot */
                self->columns[++count] = column;
                self->row[count] = entry;
            }
        }
    }
    const int row = glp_add_rows(self->problem, 1);
    glp_set_row_bnds(self->problem, row, GLP_DB, -1, 1);
    glp_set_mat_row(self->problem, row, count, self->columns, self->row);
}

/* Sets the grid to the programme's present solution. */
static void read_solution(programme *self, double scale)
{
    ofl_papr_symbol *symbol = self->symbol;
    const ofl_profile *profile = symbol->profile;
    const double to_grid =
        self->amplitude * sqrt((double)(profile->data_count + profile->pilot_count)) / scale;
    int column = SCALE_COLUMN;
    for (size_t carrier = 0; carrier < profile->data_count; carrier++) {
        const ofl_extension_region *region = &symbol->regions[carrier];
        const size_t bin = profile->data_bins[carrier];
        symbol->grid[bin] = symbol->original[bin];
        for (size_t i = 0; i < 2; i++) {
            if (region->directions[i] != 0) {
                const double length = glp_get_col_prim(self->problem, ++column) * to_grid;
                symbol->grid[bin] +=
                    region->directions[i] * (float)(region->is_free[i] ? length : fmax(length, 0));
            }
        }
    }
}

/* Adds a row for each of the samples that lie furthest outside. Returns whether there were any. */
static bool add_violated_rows(programme *self, double scale)
{
    ofl_papr_symbol *symbol = self->symbol;
    const size_t samples = symbol->profile->body_samples;
    ofl_grid_to_body(symbol->modulator, symbol->grid, symbol->other_body);
    for (size_t added = 0; added < symbol->profile->fft_len; added++) {
        double furthest = self->amplitude / scale * (1 + 1e-5); /* less is rounding */
        size_t worst = SIZE_MAX;
        for (size_t side = 0; side < symbol->config.sides / 2; side++) {
            const double complex normal = side_normal(symbol, side);
            for (size_t i = 0; i < samples; i++) {
                const double reach = fabs(creal(normal * symbol->other_body[i]));
                if (reach > furthest && !self->has_row[side * samples + i]) {
                    furthest = reach;
                    worst = side * samples + i;
                }
            }
        }
        if (worst == SIZE_MAX) {
            return added > 0;
        }
        self->has_row[worst] = true;
        add_row(self, worst % samples, side_normal(symbol, worst / samples));
    }
    return true;
}

static ofl_status solve(programme *self)
{
    glp_smcp options;
    glp_init_smcp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.meth = GLP_DUALP;
    options.it_lim = 100000; /* ends a solver that cycles, with an error */
    add_columns(self);
    double scale = sqrt(2);
    while (add_violated_rows(self, scale)) {
        if (glp_simplex(self->problem, &options) != 0 || glp_get_status(self->problem) != GLP_OPT) {
            return OFL_FAIL("GLPK did not solve the linear programme of ace-tr-lp; use ace-tr");
        }
        scale = glp_get_col_prim(self->problem, SCALE_COLUMN);
        read_solution(self, scale);
    }
    return OFL_OK;
}

/* GLPK keeps an environment for each thread. It is ours to free only if it was ours to make. */
static ofl_status solve_in_environment(programme *self)
{
    enum { MADE = 0, FOUND = 1 };
    const int environment = glp_init_env();
    if (environment != MADE && environment != FOUND) {
        return OFL_FAIL_MEMORY();
    }
    self->problem = glp_create_prob();
    const ofl_status status = solve(self);
    glp_delete_prob(self->problem);
    if (environment == MADE) {
        glp_free_env();
    }
    return status;
}

/* GLPK allocates throughout, so this algorithm keeps no memory from symbol to symbol either. */
ofl_status ofl_papr_ace_tr_lp(ofl_papr_symbol *symbol)
{
    const ofl_profile *profile = symbol->profile;
    const size_t samples = profile->body_samples;
    double energy = 0;
    for (size_t carrier = 0; carrier < profile->data_count; carrier++) {
        if (symbol->regions[carrier].is_free[0]) {
            symbol->grid[profile->data_bins[carrier]] = 0;
            symbol->original[profile->data_bins[carrier]] = 0;
        }
    }
    ofl_grid_to_body(symbol->modulator, symbol->grid, symbol->body);
    for (size_t i = 0; i < samples; i++) {
        energy += ofl_energy(symbol->body[i]);
    }
    if (energy == 0) {
        return OFL_OK;
    }
    programme self = {.symbol = symbol,
                      .amplitude = sqrt(energy / (double)samples),
                      .twiddles = ofl_allocate(samples, sizeof *self.twiddles),
                      .has_row = ofl_allocate(samples * symbol->config.sides, sizeof(bool)),
                      .columns = ofl_allocate(2 * profile->data_count + 2, sizeof(int)),
                      .row = ofl_allocate(2 * profile->data_count + 2, sizeof(double))};
    const bool has_memory = self.twiddles && self.has_row && self.columns && self.row;
    for (size_t i = 0; has_memory && i < samples; i++) {
        self.twiddles[i] = cexp(I * 2 * OFL_PI * (double)i / (double)samples);
    }
    const ofl_status status = has_memory ? solve_in_environment(&self) : OFL_FAIL_MEMORY();
    ofl_free(self.twiddles);
    ofl_free(self.has_row);
    ofl_free(self.columns);
    ofl_free(self.row);
    return status;
}
