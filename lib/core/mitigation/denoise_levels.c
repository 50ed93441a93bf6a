/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The soft decision on a PAM axis: the mean and variance of its levels, each weighted by prior and
 * likelihood. In units of a step, with the evidence `offset` from the nearest level, the level k
 * steps from that one has the relative likelihood exp(-precision * k * (k - 2 offset)). */
#include "mitigation/denoisers.h"

/* A level that is exp(14), or a million, times less likely than the nearest does not count. */
static const float negligible = 14;

typedef struct {
    ofl_lanes nearest, top, offset, precision, decoded; /* `decoded` counts from the nearest */
    ofl_lanes total, first_moment, second_moment;
} group;

/* Returns how many levels count on either side. With the evidence halfway to the next level, that
 * is the largest k with precision * k * (k - 1) < negligible. */
OFL_INLINE int find_nearest(group *restrict self, const ofl_pam_axes *axes, size_t first)
{
    int reach = 0;
    ofl_lanes_clear(self->first_moment);
    ofl_lanes_clear(self->second_moment);
    for (size_t i = 0, axis = first; i < OFL_LANES; i++, axis++) {
        const float step = axes->step[axis];
        const float place = (axes->evidence[axis] - axes->lowest[axis]) / step;
        self->top[i] = axes->top[axis];
        self->nearest[i] = (float)(int)(ofl_clamp(place, 0, self->top[i]) + 0.5F);
        self->offset[i] = place - self->nearest[i];
        self->precision[i] = axes->precision[axis] * step * step;
        self->total[i] = 1;
        const float bound = 0.5F + sqrtf(0.25F + negligible / self->precision[i]);
        const int needed = (int)ofl_clamp(bound, 0, self->top[i]);
        reach = needed > reach ? needed : reach;
    }
    return reach;
}

OFL_INLINE float prior_of(const group *self, size_t i, float k, float decoded_odds)
{
    return fabsf(k - self->decoded[i]) < 0.5F ? decoded_odds : 1.0F;
}

/* Adds the levels k steps above and below the nearest, where they exist. */
OFL_INLINE void add_levels(group *restrict self, float k, float decoded_odds)
{
    for (size_t i = 0; i < OFL_LANES; i++) {
        const float slope = self->precision[i] * k;
        const float up = ofl_fast_exp_decay(slope * (k - 2 * self->offset[i])) *
                         prior_of(self, i, k, decoded_odds);
        const float down = ofl_fast_exp_decay(slope * (k + 2 * self->offset[i])) *
                           prior_of(self, i, -k, decoded_odds);
        const float above = up * (float)(self->nearest[i] + k <= self->top[i]);
        const float below = down * (float)(self->nearest[i] >= k);
        self->total[i] += above + below;
        self->first_moment[i] += (above - below) * k;
        self->second_moment[i] += (above + below) * (k * k);
    }
}

OFL_INLINE void write_moments(const group *self, const float *lowest, const float *step,
                              float *restrict mean, float *restrict variance)
{
    for (size_t i = 0; i < OFL_LANES; i++) {
        const float share = 1 / self->total[i];
        const float shift = share * self->first_moment[i];
        mean[i] = lowest[i] + step[i] * (self->nearest[i] + shift);
        variance[i] = step[i] * step[i] * (share * self->second_moment[i] - shift * shift);
    }
}

OFL_INLINE void denoise(const ofl_pam_axes *axes)
{
    for (size_t first = 0; first < axes->count; first += OFL_LANES) {
        group self;
        const int reach = find_nearest(&self, axes, first);
        if (axes->decoded_odds == 1) { /* a constant, so that the prior costs nothing */
            for (int k = 1; k <= reach; k++) {
                add_levels(&self, (float)k, 1);
            }
        } else {
            for (size_t i = 0, axis = first; i < OFL_LANES; i++, axis++) {
                self.decoded[i] =
                    (axes->decoded[axis] - axes->lowest[axis]) / axes->step[axis] - self.nearest[i];
                self.total[i] = prior_of(&self, i, 0, axes->decoded_odds);
            }
            for (int k = 1; k <= reach; k++) {
                add_levels(&self, (float)k, axes->decoded_odds);
            }
        }
        write_moments(&self, axes->lowest + first, axes->step + first, axes->mean + first,
                      axes->variance + first);
    }
}
OFL_AT_EACH_LEVEL(denoise, (const ofl_pam_axes *axes), (axes));

void ofl_denoise_levels(ofl_simd level, const ofl_pam_axes *axes)
{
    denoise_at[level](axes);
}
