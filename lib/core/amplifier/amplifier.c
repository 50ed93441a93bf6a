/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "amplifier/amplifier.h"

#include "amplifier/polynomial.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/simd.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/channel.h>

#include <string.h>

static void linear(const ofl_amplifier *amplifier, const ofl_complex *input, size_t count,
                   ofl_complex *output)
{
    (void)amplifier;
    if (count > 0) {
        memmove(output, input, count * sizeof *output);
    }
}

/* Input power over saturation power. In double, so that no finite sample overflows. */
static double drive(const ofl_amplifier *amplifier, ofl_complex sample)
{
    const double real = crealf(sample);
    const double imaginary = cimagf(sample);
    return (real * real + imaginary * imaginary) * (1.0 / amplifier->saturation_power);
}

/* A huge sample is shrunk for its energy, which would overflow. */
OFL_INLINE float limiter_gain(float radius, float x, float y)
{
    const float shrink = fabsf(x) + fabsf(y) > 0x1p60F ? 0x1p-66F : 1.0F;
    const float real = x * shrink, imaginary = y * shrink;
    const float gain = radius * shrink / sqrtf(real * real + imaginary * imaginary);
    return gain < 1 ? gain : 1;
}

/* The gains have a loop of their own, or the compiler finds each once for either axis. */
OFL_INLINE void limit(float saturation_power, const float *input, size_t count, float *output)
{
    const float radius = sqrtf(saturation_power);
    float gains[64];
    for (size_t run = 0; count > 0; count -= run, input += 2 * run, output += 2 * run) {
        run = ofl_min_size(count, OFL_COUNT(gains));
        for (size_t i = 0; i < run; i++) {
            gains[i] = limiter_gain(radius, input[2 * i], input[2 * i + 1]);
        }
        for (size_t i = 0; i < run; i++) {
            const float x = input[2 * i], y = input[2 * i + 1];
            output[2 * i] = x * gains[i];
            output[2 * i + 1] = y * gains[i];
        }
    }
}
OFL_AT_EACH_LEVEL(limit, (float saturation_power, const float *input, size_t count, float *output),
                  (saturation_power, input, count, output));

static void limiter(const ofl_amplifier *amplifier, const ofl_complex *input, size_t count,
                    ofl_complex *output)
{
    limit_at[ofl_simd_latest()](amplifier->saturation_power, (const float *)input, count,
                                (float *)output);
}

/* (1 + drive^p)^(-1/2p), arranged so that the power never overflows. */
static void rapp(const ofl_amplifier *amplifier, const ofl_complex *input, size_t count,
                 ofl_complex *output)
{
    const float smoothness = (float)amplifier->config.smoothness;
    for (size_t i = 0; i < count; i++) {
        const double level = drive(amplifier, input[i]);
        const float below_one = (float)(level > 1 ? 1 / level : level);
        const float knee = powf(1 + powf(below_one, smoothness), -0.5F / smoothness);
        output[i] = input[i] * (level > 1 ? knee * (float)(1 / sqrt(level)) : knee);
    }
}

/* The normalised travelling-wave tube: its output peaks at saturation, for an input of twice that
 * amplitude, where by default the phase has turned by 30 degrees. */
static void saleh(const ofl_amplifier *amplifier, const ofl_complex *input, size_t count,
                  ofl_complex *output)
{
    const double last_phase = amplifier->config.phase_deg * (OFL_PI / 180);
    for (size_t i = 0; i < count; i++) {
        const double level = drive(amplifier, input[i]) / 4;
        const double gain = 1 / (1 + level);
        const float phase =
            (float)(last_phase * (1 - 1 / (1 + amplifier->config.phase_knee * level)));
        output[i] = input[i] * (float)gain * ofl_cartesian(cosf(phase), sinf(phase));
    }
}

static const struct {
    const char *name;
    ofl_amplifier_curve *curve;
} amplifier_models[] = {
    {"linear", linear},
    {"limiter", limiter},
    {"rapp", rapp},
    {"saleh", saleh},
};

const char *ofl_amplifier_name_at(size_t index)
{
    return index < OFL_COUNT(amplifier_models) ? amplifier_models[index].name : NULL;
}

ofl_amplifier_config ofl_amplifier_defaults(void)
{
    return (ofl_amplifier_config){.model = "linear",
                                  .backoff_db = 6,
                                  .smoothness = 2,
                                  .phase_deg = 60,
                                  .phase_knee = 1,
                                  .polynomial = {.taps = 1},
                                  .fitted_peak = INFINITY};
}

static ofl_status check_config(const ofl_amplifier_config *config)
{
    OFL_TRY(ofl_check_range("backoff_db", config->backoff_db, -40, 100));
    OFL_TRY(ofl_check_range("smoothness", config->smoothness, 0.1, 1000));
    OFL_TRY(ofl_check_range("phase_deg", config->phase_deg, -3600, 3600));
    OFL_TRY(ofl_check_range("phase_knee", config->phase_knee, 1e-3, 1e3));
    if (config->fitted_peak != INFINITY) {
        OFL_TRY(ofl_check_range("fitted_peak", config->fitted_peak, 1e-6, 1e6));
    }
    return config->polynomial.coefficients ? ofl_polynomial_check(&config->polynomial) : OFL_OK;
}

static ofl_status check_takes_coefficients(const char *model)
{
    if (model && strcmp(model, "polynomial") != 0 && strcmp(model, "memory-polynomial") != 0 &&
        strcmp(model, ofl_amplifier_defaults().model) != 0) {
        return OFL_FAIL("amplifier model is '%s', but with coefficients it must be polynomial or "
                        "memory-polynomial",
                        model);
    }
    return OFL_OK;
}

ofl_status ofl_amplifier_create(const ofl_amplifier_config *config, ofl_amplifier **amplifier)
{
    const ofl_polynomial *terms = &config->polynomial;
    size_t index = 0;
    if (terms->coefficients) {
        OFL_TRY(check_takes_coefficients(config->model));
    } else {
        OFL_TRY(ofl_find_choice("amplifier model", config->model, ofl_amplifier_name_at, &index));
    }
    OFL_TRY(check_config(config));
    const size_t bytes = terms->coefficients ? 2 * terms->order * terms->taps * sizeof(double) : 0;
    ofl_amplifier *self = ofl_allocate(1, sizeof *self + bytes);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->config = *config;
    if (terms->coefficients) {
        memcpy(self->coefficients, terms->coefficients, bytes);
        self->config.polynomial.coefficients = self->coefficients;
        self->config.model = terms->taps > 1 ? "memory-polynomial" : "polynomial";
        self->curve = ofl_polynomial_curve;
    } else {
        self->config.polynomial = ofl_amplifier_defaults().polynomial;
        self->config.model = amplifier_models[index].name;
        self->curve = amplifier_models[index].curve;
    }
    self->is_linear = self->curve == linear;
    self->saturation_power = self->is_linear ? INFINITY : (float)ofl_from_db(config->backoff_db);
    *amplifier = self;
    return OFL_OK;
}

void ofl_amplifier_destroy(ofl_amplifier *amplifier)
{
    ofl_free(amplifier);
}

const ofl_amplifier_config *ofl_amplifier_describe(const ofl_amplifier *amplifier)
{
    return &amplifier->config;
}

void ofl_amplify_between(const ofl_amplifier *amplifier, const ofl_complex *before,
                         const ofl_complex *input, size_t count, const ofl_complex *after,
                         ofl_complex *output)
{
    if (ofl_amplifier_has_memory(amplifier)) {
        ofl_polynomial_filter(amplifier, before, input, count, after, output);
    } else {
        amplifier->curve(amplifier, input, count, output);
    }
}

void ofl_amplify(const ofl_amplifier *amplifier, const ofl_complex *input, size_t count,
                 ofl_complex *output)
{
    const ofl_polynomial *terms = &amplifier->config.polynomial;
    const size_t past = terms->taps - 1 - terms->lead;
    ofl_complex around_start[OFL_MAX_POLYNOMIAL_TAPS];
    for (size_t i = 0; count > 0 && i + 1 < terms->taps; i++) {
        around_start[i] = input[(i + past * (count - 1)) % count];
    }
    ofl_amplify_between(amplifier, around_start, input, count, around_start + past, output);
}

size_t ofl_count_overdriven(const ofl_amplifier *amplifier, const ofl_complex *input, size_t count)
{
    /* The margin keeps a recording's own peak within range, however it is rounded. */
    const double limit = 1.001 * amplifier->config.fitted_peak * amplifier->config.fitted_peak;
    size_t beyond = 0;
    for (size_t i = 0; isfinite(limit) && i < count; i++) {
        beyond += drive(amplifier, input[i]) > limit;
    }
    return beyond;
}

void ofl_amplify_grid(const ofl_amplifier *amplifier, const ofl_profile *profile,
                      ofl_modulator *modulator, const ofl_complex *input, ofl_complex *body,
                      ofl_complex *output)
{
    ofl_grid_to_body(modulator, input, body);
    ofl_amplify(amplifier, body, profile->body_samples, body);
    ofl_body_to_grid(modulator, body, output);
}

ofl_status ofl_amplifier_create_at_level(const ofl_amplifier *original, double input_db,
                                         ofl_amplifier **amplifier)
{
    OFL_TRY(ofl_check_range("input_db", input_db, -100, 100));
    OFL_TRY(ofl_amplifier_create(&original->config, amplifier));
    (*amplifier)->saturation_power *= (float)ofl_from_db(input_db);
    return OFL_OK;
}
