/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef OFL_AMPLIFIER_LED_H
#define OFL_AMPLIFIER_LED_H

#include <ofdmlab/channel/optical.h>

/* The distribution within the squeezed span, and its inverse. The span is 1 long, and the density
 * starts at 1. */
typedef struct {
    const char *name;
    double (*cdf)(double position);
    double (*quantile)(double probability);
} ofl_compander;

/* The curve from the real signal to light, less the bias:
 *
 *     high |         ___----     The part from `knee` to `peak` exists only with a compander,
 *     knee |      .-'            and is then mirrored below zero.
 *          |    /
 *          +--/---|------|----
 *                knee   peak */
struct ofl_led {
    ofl_led_config config;
    bool odd_carriers_only;
    double low, high;
    double straight_from, straight_to; /* the inputs that it leaves as they are */
    double mean, gain, variance;       /* of its output, for a Gaussian signal */
    double odd_power;                  /* of the part of it that changes sign with the signal */
    const ofl_compander *compander;    /* or NULL */
    double knee, peak;
    double knee_tail; /* the probability above the knee */
    double unit_mass; /* the probability that the knee's density would put into the span */
};

double ofl_led_curve(const ofl_led *led, double signal);

/* The inverse of the curve, for an LED with a compander. */
double ofl_led_expand(const ofl_led *led, double level);

#endif
