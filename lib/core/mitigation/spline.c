/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/spline.h"

#include "base/error.h"
#include "base/memory.h"
#include "dsp/linear_algebra.h"
#include "dsp/vector.h"
#include "waveform/equaliser.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <float.h>
#include <string.h>

/* In units of the root mean square. One sample in 900 lies beyond the last knot. */
static const float spacing = 0.2F;

/* The prior: at each knot the slope changes by about 0.17, so a limiter's 1 takes a few. The first
 * coefficient is the gain, which is all but free. */
static const double slope_variance = 0.03, gain_variance = 1e3;

/* The regression's columns are grids: the observed one, then what each knot's term alone would put
 * on the carriers. Their inner products are taken BLOCK at a time. */
enum { BLOCK = 4, COLUMNS = 16, QUAD = sizeof(ofl_quad) / sizeof(ofl_complex) };
_Static_assert((int)COLUMNS > OFL_KNOTS && COLUMNS % BLOCK == 0, "whole blocks hold every column");

/* Two sums of floats, whose totals are an inner product's real and imaginary part. */
typedef struct {
    float parts[2][2 * QUAD];
} partial_product;

struct ofl_spline_regressor {
    partial_product products[COLUMNS][COLUMNS]; /* the lower triangle */
    ofl_simd level;
    ofl_modulator *modulator;
    size_t carriers, stride, samples;
    ofl_complex *memory; /* holds the next five */
    ofl_complex *columns, *weighted, *turned, *body, *term;
    float *inverse_amplitude; /* twice for each sample */
};

static ofl_status set_up(ofl_spline_regressor *self, const ofl_profile *profile)
{
    self->carriers = profile->fft_len;
    self->stride = ofl_round_up(profile->fft_len, QUAD);
    self->samples = profile->body_samples;
    self->memory =
        ofl_allocate((COLUMNS + 2) * self->stride + 2 * self->samples, sizeof *self->memory);
    self->inverse_amplitude = ofl_allocate(2 * self->samples, sizeof(float));
    if (!self->memory || !self->inverse_amplitude) {
        return OFL_FAIL_MEMORY();
    }
    self->columns = self->memory;
    self->weighted = self->columns + COLUMNS * self->stride;
    self->turned = self->weighted + self->stride;
    self->body = self->turned + self->stride;
    self->term = self->body + self->samples;
    OFL_TRY(ofl_simd_choose(&self->level));
    return ofl_modulator_create(profile, &self->modulator);
}

ofl_status ofl_spline_regressor_create(const ofl_profile *profile, ofl_spline_regressor **regressor)
{
    ofl_spline_regressor *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, profile) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_spline_regressor_destroy(self);
        return status;
    }
    *regressor = self;
    return OFL_OK;
}

void ofl_spline_regressor_destroy(ofl_spline_regressor *regressor)
{
    if (regressor) {
        ofl_modulator_destroy(regressor->modulator);
        ofl_free(regressor->memory);
        ofl_free(regressor->inverse_amplitude);
        ofl_free(regressor);
    }
}

/* ---- Summing ---- */

/* Returns the highest amplitude. */
OFL_INLINE float invert_amplitudes(const float *body, size_t samples, float *restrict inverses)
{
    int32_t peak_bits = 0;
    for (size_t i = 0; i < samples; i++) {
        const ofl_float_bits amplitude = {
            sqrtf(body[2 * i] * body[2 * i] + body[2 * i + 1] * body[2 * i + 1] + FLT_MIN)};
        inverses[2 * i] = inverses[2 * i + 1] = 1 / amplitude.value;
        peak_bits = amplitude.bits > peak_bits ? amplitude.bits : peak_bits;
    }
    return (ofl_float_bits){.bits = peak_bits}.value;
}

/* Returns how many columns it has filled. Those of knots that no sample reaches would be 0. */
OFL_INLINE size_t fill_columns(ofl_spline_regressor *self, const ofl_complex *sent,
                               const ofl_complex *observed)
{
    const float *body = (const float *)self->body;
    const float *inverse_amplitude = self->inverse_amplitude;
    float *restrict term = (float *)self->term;
    memcpy(self->columns, observed, self->carriers * sizeof *observed);
    memcpy(self->columns + self->stride, sent, self->carriers * sizeof *sent);
    ofl_grid_to_body(self->modulator, sent, self->body);
    const float peak = invert_amplitudes(body, self->samples, self->inverse_amplitude);
    size_t knot = 1;
    for (; knot < OFL_KNOTS && spacing * (float)knot < peak; knot++) {
        for (size_t i = 0, parts = 2 * self->samples; i < parts; i++) {
            const float share = 1 - spacing * (float)knot * inverse_amplitude[i];
            term[i] = body[i] * (share > 0 ? share : 0);
        }
        ofl_body_to_grid(self->modulator, self->term, self->columns + (1 + knot) * self->stride);
    }
    return 1 + knot;
}

/* Taken as real vectors, b . a is the real part of conj(a) b, and b . (j a) its imaginary part. */
OFL_INLINE void weigh_column(const ofl_complex *column, const float *weights, size_t count,
                             float *restrict weighted, float *restrict turned)
{
    for (size_t bin = 0; bin < count; bin++) {
        const float real = weights[bin] * crealf(column[bin]);
        const float imaginary = weights[bin] * cimagf(column[bin]);
        weighted[2 * bin] = turned[2 * bin + 1] = real;
        weighted[2 * bin + 1] = imaginary;
        turned[2 * bin] = -imaginary;
    }
}

OFL_INLINE void add_block(const ofl_spline_regressor *self, const ofl_complex *columns,
                          partial_product *products)
{
    ofl_quad sums[BLOCK][2];
    for (size_t j = 0; j < BLOCK; j++) {
        memcpy(&sums[j][0], products[j].parts[0], sizeof(ofl_quad));
        memcpy(&sums[j][1], products[j].parts[1], sizeof(ofl_quad));
    }
    for (size_t bin = 0; bin < self->stride; bin += QUAD) {
        ofl_quad weighted, turned;
        memcpy(&weighted, self->weighted + bin, sizeof weighted);
        memcpy(&turned, self->turned + bin, sizeof turned);
        for (size_t j = 0; j < BLOCK; j++) {
            ofl_quad other;
            memcpy(&other, columns + j * self->stride + bin, sizeof other);
            sums[j][0] += other * weighted;
            sums[j][1] += other * turned;
        }
    }
    for (size_t j = 0; j < BLOCK; j++) {
        memcpy(products[j].parts[0], &sums[j][0], sizeof(ofl_quad));
        memcpy(products[j].parts[1], &sums[j][1], sizeof(ofl_quad));
    }
}

/* A block may reach beyond the diagonal, to products that are never read. */
OFL_INLINE void add_symbol(ofl_spline_regressor *self, const ofl_complex *sent,
                           const ofl_complex *observed, const float *weights)
{
    const size_t columns = fill_columns(self, sent, observed);
    for (size_t i = 0; i < columns; i++) {
        weigh_column(self->columns + i * self->stride, weights, self->carriers,
                     (float *)self->weighted, (float *)self->turned);
        for (size_t j = 0; j <= i; j += BLOCK) {
            add_block(self, self->columns + j * self->stride, &self->products[i][j]);
        }
    }
}
OFL_AT_EACH_LEVEL(add_symbol,
                  (ofl_spline_regressor * self, const ofl_complex *sent,
                   const ofl_complex *observed, const float *weights),
                  (self, sent, observed, weights));

void ofl_spline_add_symbol(ofl_spline_regressor *regressor, const ofl_complex *sent,
                           const ofl_complex *observed, const float *weights)
{
    add_symbol_at[regressor->level](regressor, sent, observed, weights);
}

static inline double complex total_of(const partial_product *product)
{
    double totals[2];
    for (size_t part = 0; part < 2; part++) {
        const float *x = product->parts[part];
        totals[part] = (double)((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
    }
    return totals[0] + I * totals[1];
}

void ofl_spline_take_equations(ofl_spline_regressor *regressor, ofl_spline_equations *equations)
{
    *equations = (ofl_spline_equations){.energy = creal(total_of(&regressor->products[0][0]))};
    for (size_t i = 0; i < OFL_KNOTS; i++) {
        equations->projection[i] = total_of(&regressor->products[1 + i][0]);
        for (size_t j = 0; j <= i; j++) {
            equations->gram[i * OFL_KNOTS + j] = total_of(&regressor->products[1 + i][1 + j]);
        }
    }
    memset(regressor->products, 0, sizeof regressor->products);
}

/* ---- Solving ---- */

void ofl_spline_scale_equations(ofl_spline_equations *equations, double factor)
{
    for (size_t i = 0; i < OFL_KNOTS; i++) {
        for (size_t j = 0; j <= i; j++) {
            equations->gram[i * OFL_KNOTS + j] *= factor;
        }
        equations->projection[i] *= factor;
    }
    equations->energy *= factor;
}

void ofl_spline_add_equations(ofl_spline_equations *sum, const ofl_spline_equations *equations)
{
    for (size_t i = 0; i < OFL_KNOTS; i++) {
        for (size_t j = 0; j <= i; j++) {
            sum->gram[i * OFL_KNOTS + j] += equations->gram[i * OFL_KNOTS + j];
        }
        sum->projection[i] += equations->projection[i];
    }
    sum->energy += equations->energy;
}

ofl_spline ofl_spline_solve(const ofl_spline_equations *equations)
{
    double complex factor[OFL_KNOTS * OFL_KNOTS];
    memcpy(factor, equations->gram, sizeof factor);
    for (size_t i = 0; i < OFL_KNOTS; i++) {
        factor[i * OFL_KNOTS + i] += 1 / (i == 0 ? gain_variance : slope_variance);
    }
    if (ofl_cholesky_factor(factor, OFL_KNOTS, OFL_KNOTS) < OFL_KNOTS) {
        return (ofl_spline){{NAN}, NAN};
    }
    ofl_spline spline = {.cost = equations->energy};
    memcpy(spline.coefficients, equations->projection, sizeof spline.coefficients);
    ofl_cholesky_solve(factor, OFL_KNOTS, OFL_KNOTS, spline.coefficients);
    for (size_t i = 0; i < OFL_KNOTS; i++) {
        spline.cost -= creal(conj(equations->projection[i]) * spline.coefficients[i]);
    }
    return spline;
}

/* At twice the spacing, since few samples lie below the first knot. */
ofl_complex ofl_spline_gain(const ofl_spline *spline)
{
    return (ofl_complex)(spline->coefficients[0] + spline->coefficients[1] / 2);
}

OFL_INLINE void draw_line(ofl_complex intercept, ofl_complex slope, int first, int end,
                          ofl_curve *curve)
{
    float *parts = (float *)curve->distortion;
    for (ptrdiff_t entry = first; entry < end; entry++) {
        const float amplitude = ofl_curve_amplitude((int)entry);
        parts[2 * entry] = crealf(intercept) + crealf(slope) * amplitude;
        parts[2 * entry + 1] = cimagf(intercept) + cimagf(slope) * amplitude;
    }
}
OFL_AT_EACH_LEVEL(draw_line,
                  (ofl_complex intercept, ofl_complex slope, int first, int end, ofl_curve *curve),
                  (intercept, slope, first, end, curve));

float ofl_spline_tabulate(const ofl_spline *spline, ofl_curve *curve)
{
    const ofl_complex inverse_gain = ofl_invert_gain(ofl_spline_gain(spline));
    ofl_complex slope = 0;
    ofl_complex intercept = 0;
    float peak = 0;
    for (int knot = 0, first = 0; knot < OFL_KNOTS; knot++) {
        const ofl_complex coefficient = (ofl_complex)spline->coefficients[knot] * inverse_gain;
        const float next_knot = spacing * (float)(knot + 1);
        slope += coefficient;
        intercept -= coefficient * spacing * (float)knot;
        peak = fmaxf(peak, ofl_energy(intercept + slope * next_knot));
        const int end = knot + 1 < OFL_KNOTS ? (int)(next_knot * OFL_CURVE_ENTRIES_PER_UNIT) + 1
                                             : OFL_CURVE_ENTRIES;
        draw_line_at[ofl_simd_latest()](intercept, slope - 1, first, end, curve);
        first = end;
    }
    return peak;
}
