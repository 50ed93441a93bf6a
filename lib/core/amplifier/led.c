/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "amplifier/led.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/channel.h>

enum { DCO, ACO, CTO };

static const char *const scheme_names[] = {[DCO] = "dco", [ACO] = "aco", [CTO] = "cto"};
static const float root_two = 1.41421356F;

static double normal_density(double x)
{
    return exp(-x * x / 2) / sqrt(2 * OFL_PI);
}

/* The densities of Zhang, 4.3.5: 1, 1 - u / 2 and 1 / sqrt(1 + 3 u). The thesis leaves the slopes
 * of the last two open; here both fall to a half. */
static double identity(double value)
{
    return value;
}

static double linear_cdf(double position)
{
    return position - position * position / 4;
}

static double linear_quantile(double probability)
{
    return 2 - 2 * sqrt(1 - probability);
}

static double root_cdf(double position)
{
    return (sqrt(1 + 3 * position) - 1) / 1.5;
}

static double root_quantile(double probability)
{
    return probability + 0.75 * probability * probability;
}

static const ofl_compander companders[] = {
    {"constant", identity, identity},
    {"linear", linear_cdf, linear_quantile},
    {"root", root_cdf, root_quantile},
};

const char *ofl_led_name_at(size_t index)
{
    return index < OFL_COUNT(scheme_names) ? scheme_names[index] : NULL;
}

const char *ofl_compander_name_at(size_t index)
{
    return index < OFL_COUNT(companders) ? companders[index].name : NULL;
}

ofl_led_config ofl_led_defaults(void)
{
    return (ofl_led_config){
        .scheme = "dco", .range = 5, .bias = NAN, .compander = "constant", .reach = 1.25};
}

/* Sets the knee, and tells whether the span above it holds all inputs up to the peak. */
static bool try_knee(ofl_led *self, double knee)
{
    self->knee = knee;
    self->knee_tail = ofl_normal_tail(knee);
    self->unit_mass = (self->high - knee) * normal_density(knee);
    return self->unit_mass * self->compander->cdf(1) >=
           self->knee_tail - ofl_normal_tail(self->peak);
}

/* The density is continuous at the knee, and no probability is lost (Zhang, eq. 4.23 and 4.24). */
static ofl_status design_compander(ofl_led *self)
{
    OFL_TRY(ofl_check_range("range, with scheme 'cto',", self->config.range, 4, 10));
    OFL_TRY(ofl_check_range("reach", self->config.reach, 1.01, 1.5));
    self->peak = self->config.reach * self->high;
    double low = 0;
    double high = self->high;
    for (int step = 0; step < 60; step++) { /* more halvings than a double has digits */
        const double middle = (low + high) / 2;
        *(try_knee(self, middle) ? &low : &high) = middle;
    }
    try_knee(self, low);
    return OFL_OK;
}

static void integrate_moments(ofl_led *self)
{
    enum { STEPS_PER_UNIT = 1024, LAST_STEP = 8 * STEPS_PER_UNIT }; /* a tail of 1e-15 */
    for (int step = -LAST_STEP; step <= LAST_STEP; step++) {
        const double signal = (double)step / STEPS_PER_UNIT;
        const double weight = normal_density(signal) / STEPS_PER_UNIT;
        const double level = ofl_led_curve(self, signal);
        const double odd_part = (level - ofl_led_curve(self, -signal)) / 2;
        self->mean += weight * level;
        self->gain += weight * level * signal;
        self->variance += weight * level * level;
        self->odd_power += weight * odd_part * odd_part;
    }
    self->variance -= self->mean * self->mean;
}

static ofl_status set_up(ofl_led *self)
{
    ofl_led_config *config = &self->config;
    size_t scheme = 0;
    size_t compander = 0;
    OFL_TRY(ofl_find_choice("scheme", config->scheme, ofl_led_name_at, &scheme));
    OFL_TRY(ofl_find_choice("compander", config->compander, ofl_compander_name_at, &compander));
    OFL_TRY(ofl_check_range("range", config->range, 0.1, 1000));
    config->scheme = scheme_names[scheme];
    config->compander = companders[compander].name;
    const double usual_bias = scheme == ACO ? 0 : config->range / 2;
    config->bias = isnan(config->bias) ? usual_bias : config->bias;
    if (scheme != DCO && config->bias != usual_bias) {
        return OFL_FAIL("bias is %g, but with scheme '%s' it must be %g", config->bias,
                        config->scheme, usual_bias);
    }
    OFL_TRY(ofl_check_range("bias", config->bias, 0, config->range));
    self->odd_carriers_only = scheme == ACO;
    self->low = -config->bias;
    self->high = config->range - config->bias;
    self->compander = scheme == CTO ? &companders[compander] : NULL;
    if (self->compander) {
        OFL_TRY(design_compander(self));
    }
    self->straight_from = self->compander ? -self->knee : self->low;
    self->straight_to = self->compander ? self->knee : self->high;
    integrate_moments(self);
    return OFL_OK;
}

ofl_status ofl_led_create(const ofl_led_config *config, ofl_led **led)
{
    ofl_led designed = {.config = *config};
    OFL_TRY(set_up(&designed));
    *led = ofl_allocate(1, sizeof **led);
    if (!*led) {
        return OFL_FAIL_MEMORY();
    }
    **led = designed;
    return OFL_OK;
}

void ofl_led_destroy(ofl_led *led)
{
    ofl_free(led);
}

const ofl_led_config *ofl_led_describe(const ofl_led *led)
{
    return &led->config;
}

ofl_status ofl_led_check(const ofl_led *led, const ofl_profile *profile)
{
    for (size_t i = 0; i < profile->data_count + profile->pilot_count; i++) {
        const int carrier = profile->carriers[i];
        if (carrier < 1 || (led->odd_carriers_only && carrier % 2 == 0)) {
            return OFL_FAIL("the profile has carrier %d, but LED scheme '%s' sends only %spositive "
                            "carriers: start from the profile 'optical'",
                            carrier, led->config.scheme, led->odd_carriers_only ? "odd, " : "");
        }
    }
    return OFL_OK;
}

double ofl_led_curve(const ofl_led *led, double signal)
{
    if (led->compander && fabs(signal) > led->knee && fabs(signal) < led->peak) {
        const double probability =
            (led->knee_tail - ofl_normal_tail(fabs(signal))) / led->unit_mass;
        signal = copysign(
            led->knee + (led->high - led->knee) * led->compander->quantile(probability), signal);
    }
    const double raised = signal > led->low ? signal : led->low;
    return raised < led->high ? raised : led->high;
}

double ofl_led_expand(const ofl_led *led, double level)
{
    if (!(fabs(level) > led->knee)) {
        return level;
    }
    if (fabs(level) >= led->high) {
        return copysign(led->peak, level);
    }
    const double position = (fabs(level) - led->knee) / (led->high - led->knee);
    const double wanted_tail = led->knee_tail - led->unit_mass * led->compander->cdf(position);
    /* Newton's method on the tail's logarithm, which is nearly a parabola: four steps do. */
    double signal = led->peak;
    for (int step = 0; step < 4; step++) {
        const double tail = ofl_normal_tail(signal);
        signal += log(tail / wanted_tail) * tail / normal_density(signal);
    }
    return copysign(signal, level);
}

void ofl_led_shine(const ofl_led *led, const ofl_complex *samples, size_t count, float *light)
{
    for (size_t i = 0; i < count; i++) {
        light[i] = (float)(ofl_led_curve(led, root_two * crealf(samples[i])) - led->low);
    }
}

void ofl_light_to_samples(const float *light, size_t count, ofl_complex *samples)
{
    for (size_t i = 0; i < count; i++) {
        samples[i] = root_two * light[i];
    }
}

/* Half a symbol later, a signal on odd carriers has changed its sign. So only the odd part of the
 * curve reaches those carriers. */
ofl_status ofl_led_bussgang(const ofl_led *led, const ofl_profile *profile, ofl_bussgang *result)
{
    OFL_TRY(ofl_led_check(led, profile));
    const double power = led->odd_carriers_only ? led->odd_power : led->variance;
    const double share_of_band = (led->odd_carriers_only ? 4 : 2) *
                                 (double)(profile->data_count + profile->pilot_count) /
                                 (double)profile->body_samples;
    const double distortion = fmax(power - led->gain * led->gain, 0) * share_of_band;
    *result = (ofl_bussgang){(float)led->gain, (float)distortion};
    return OFL_OK;
}
