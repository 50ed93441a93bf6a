/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A Kalman filter for a value that drifts at a nearly constant rate per symbol. */
#ifndef OFL_SYNC_KALMAN_H
#define OFL_SYNC_KALMAN_H

typedef struct {
    double value, rate;
    double value_variance, covariance, rate_variance;
    double process_noise, least_process_noise; /* the variance that one symbol adds to the value */
} ofl_kalman;

static inline void ofl_kalman_advance(ofl_kalman *self, double symbols)
{
    self->value += symbols * self->rate;
    self->value_variance +=
        symbols * (2 * self->covariance + symbols * self->rate_variance) + self->process_noise;
    self->covariance += symbols * self->rate_variance;
    const double rate_noise_share = 1e-3; /* lets the rate drift, over some 30 symbols */
    self->rate_variance += rate_noise_share * self->process_noise;
}

/* Returns the correction. The process noise follows the errors that the filter did not expect, so
 * it grows on a noisy oscillator and stays small on a clean one. */
static inline double ofl_kalman_observe(ofl_kalman *self, double error, double variance)
{
    const double expected = self->value_variance + variance;
    const double gain = self->value_variance / expected;
    const double rate_gain = self->covariance / expected;
    self->value += gain * error;
    self->rate += rate_gain * error;
    self->rate_variance -= rate_gain * self->covariance;
    self->covariance *= 1 - gain;
    self->value_variance *= 1 - gain;
    const double step_size = 0.05; /* an average over some 20 symbols */
    const double process_noise =
        self->process_noise + step_size * gain * gain * (error * error - expected);
    self->process_noise =
        process_noise > self->least_process_noise ? process_noise : self->least_process_noise;
    return gain * error;
}

#endif
