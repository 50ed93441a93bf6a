/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How an amplifier's distortion varies from symbol to symbol.
 *
 * Most symbols hardly clip, and a rare one clips so hard that it causes nearly all the errors. So
 * the mean distortion says little about an error rate of 1e-5. */
#ifndef OFL_ANALYSIS_CLIPPING_H
#define OFL_ANALYSIS_CLIPPING_H

#include <ofdmlab/channel.h>

enum { OFL_MAX_CLIPPING_CLASSES = 24 }; /* the last has a share of 3^-23, or 1e-11 */

/* Classes of symbols, ever rarer and worse. In each, a carrier's 1 / SNR is `excess` above its
 * value for the mean distortion. A linear amplifier has one class, with no excess. */
typedef struct {
    size_t count;
    double share[OFL_MAX_CLIPPING_CLASSES];
    double excess[OFL_MAX_CLIPPING_CLASSES];
} ofl_clipping;

static inline ofl_clipping ofl_clipping_none(void)
{
    return (ofl_clipping){.count = 1, .share = {1}};
}

ofl_status ofl_clipping_measure(const ofl_profile *profile, const ofl_amplifier *amplifier,
                                ofl_clipping *clipping);

/* The excess that so small a share of the symbols reaches; at least 0. */
double ofl_clipping_excess_at(const ofl_clipping *clipping, double share);

/* The SNRs in a symbol that has this excess. */
void ofl_add_excess(double excess, const double *snr, size_t carriers, double *result);

#endif
