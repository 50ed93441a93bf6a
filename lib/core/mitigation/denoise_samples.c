/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The posterior of a sample is an integral over the complex plane. The curve does not depend on the
 * input's phase, so the integral over phase is a Bessel function. For amplitude r with distortion
 * d, and a message with the precision P and the information (a, b):
 *
 *     weight(r) = r exp(-(r, d)* P (r, d)) I0(2 |z|),   z = r a + conj(d) b
 *
 * What remains is a sum over a few amplitudes, by the midpoint rule.
 *
 * With k = 2 |z| and s = sqrt(k^2 + 9/4), I1(k) / I0(k) is close to k / (s + 1/2) (Amos,
 * "Computation of Modified Bessel Functions and Their Ratios"). So the input's mean phasor is
 * 2 z / (s + 1/2), and by integration I0(k) is proportional to exp(s) / sqrt(s + 1/2). */
#include "mitigation/denoisers.h"

#include <string.h>

enum { MOST_NODES = 16 };

/* The nodes cover so many of the prior's deviations either way, and lie so many of the posterior's
 * apart. Neither then costs anything; a span of 3, or a spacing of 2.2, costs up to 0.3 dB. */
static const float span = 3.5F, node_spacing = 1.8F;

/* A node that is exp(8), or 3000, times lighter than the heaviest lies outside the posterior. */
static const float negligible = 8;

/* r^2, |d|^2 and r d. All that is asked of a node is linear in these. */
typedef struct {
    float input, distortion, cross_re, cross_im;
} products;

typedef struct {
    ofl_lanes input, distortion, cross_re, cross_im;
} product_lanes;

/* A group of samples, and the amplitudes at which each is has_variances. */
typedef struct {
    int node_count;
    ofl_lanes a_re, a_im, b_re, b_im;
    product_lanes k_squared; /* its coefficient for each product */
    int first_entry[OFL_LANES], stride[OFL_LANES];
    float distortions[MOST_NODES][2 * OFL_LANES]; /* complex */
    struct {
        ofl_lanes amplitude, s, log_weight;
        product_lanes products;
    } nodes[MOST_NODES];
    ofl_lanes heaviest;
} group;

/* Between two places in the curve's table. */
OFL_INLINE void place_nodes(group *self, size_t i, float low_entry, float high_entry)
{
    const int gaps = self->node_count - 1;
    const int most = (OFL_CURVE_ENTRIES - 2) / gaps;
    const float low = ofl_clamp(low_entry, 0, OFL_CURVE_ENTRIES);
    const float spacing =
        ofl_clamp((high_entry - low) * (1 / (float)self->node_count), 1, (float)most);
    const int stride = (int)(spacing + 0.5F);
    const int first = (int)(low + spacing / 2 + 0.5F);
    const int last_first = OFL_CURVE_ENTRIES - 1 - gaps * stride;
    self->stride[i] = stride;
    self->first_entry[i] = first < last_first ? first : last_first;
}

OFL_INLINE void load_message(group *restrict self, const float *input, const float *distortion)
{
    for (size_t i = 0; i < OFL_LANES; i++) {
        const float a_re = self->a_re[i] = input[2 * i];
        const float a_im = self->a_im[i] = input[2 * i + 1];
        const float b_re = self->b_re[i] = distortion[2 * i];
        const float b_im = self->b_im[i] = distortion[2 * i + 1];
        self->k_squared.input[i] = 4 * (a_re * a_re + a_im * a_im);
        self->k_squared.distortion[i] = 4 * (b_re * b_re + b_im * b_im);
        self->k_squared.cross_re[i] = 8 * (a_re * b_re + a_im * b_im);
        self->k_squared.cross_im[i] = 8 * (a_re * b_im - a_im * b_re);
    }
}

OFL_INLINE void cover_the_prior(group *restrict self, ofl_pair_matrix covariance)
{
    const float variance = (float)covariance.input;
    const float cross_re = (float)creal(covariance.cross);
    const float cross_im = (float)cimag(covariance.cross);
    const float reach = span * sqrtf(variance / 2) * OFL_CURVE_ENTRIES_PER_UNIT;
    for (size_t i = 0; i < OFL_LANES; i++) {
        const float re =
            variance * self->a_re[i] + cross_re * self->b_re[i] + cross_im * self->b_im[i];
        const float im =
            variance * self->a_im[i] + cross_re * self->b_im[i] - cross_im * self->b_re[i];
        const float mean = sqrtf(re * re + im * im) * OFL_CURVE_ENTRIES_PER_UNIT;
        place_nodes(self, i, mean - reach, mean + reach);
    }
}

/* After a first scan, the nodes move to where it found the weight. */
OFL_INLINE void cover_the_posterior(group *restrict self)
{
    int before[OFL_LANES] = {0}, last[OFL_LANES] = {0}, found[OFL_LANES] = {0};
    for (int node = 0; node < self->node_count; node++) {
        for (size_t i = 0; i < OFL_LANES; i++) {
            const int counts = self->nodes[node].log_weight[i] > self->heaviest[i] - negligible;
            found[i] |= counts;
            before[i] += 1 - found[i];
            last[i] += counts * (node - last[i]);
        }
    }
    for (size_t i = 0; i < OFL_LANES; i++) {
        const float first = (float)self->first_entry[i];
        const float stride = (float)self->stride[i];
        place_nodes(self, i, first + (float)(before[i] - 1) * stride,
                    first + (float)(last[i] + 1) * stride);
    }
}

/* The one step that does not vectorise. */
OFL_INLINE void look_up_curve(group *restrict self, const ofl_curve *restrict curve)
{
    enum { AT_ONCE = 4 };
    for (size_t i = 0; i < OFL_LANES; i += AT_ONCE) {
        const ofl_complex *entries[AT_ONCE];
        ptrdiff_t strides[AT_ONCE];
        for (size_t j = 0; j < AT_ONCE; j++) {
            strides[j] = self->stride[i + j];
            entries[j] = curve->distortion + self->first_entry[i + j];
        }
        for (ptrdiff_t node = 0, nodes = self->node_count; node < nodes; node++) {
            for (size_t j = 0; j < AT_ONCE; j++) {
                memcpy(self->distortions[node] + 2 * (i + j), entries[j] + node * strides[j],
                       sizeof(ofl_complex));
            }
        }
    }
}

/* Leaves the slowly varying factor r / sqrt(s + 1/2) out of `log_weight`. */
OFL_INLINE void weigh_nodes(group *restrict self, const ofl_curve *restrict curve,
                            ofl_pair_matrix precision)
{
    const products quadratic = {(float)precision.input, (float)precision.distortion,
                                2 * (float)creal(precision.cross),
                                2 * (float)cimag(precision.cross)};
    look_up_curve(self, curve);
    for (size_t i = 0; i < OFL_LANES; i++) {
        self->heaviest[i] = -INFINITY;
    }
    for (int node = 0; node < self->node_count; node++) {
        for (size_t i = 0; i < OFL_LANES; i++) {
            const float r = ofl_curve_amplitude(self->first_entry[i] + node * self->stride[i]);
            const float d_re = self->distortions[node][2 * i];
            const float d_im = self->distortions[node][2 * i + 1];
            const products at = {r * r, d_re * d_re + d_im * d_im, r * d_re, r * d_im};
            const float k_squared = (self->k_squared.input[i] * at.input +
                                     self->k_squared.distortion[i] * at.distortion) +
                                    (self->k_squared.cross_re[i] * at.cross_re +
                                     self->k_squared.cross_im[i] * at.cross_im);
            const float s = sqrtf(fabsf(k_squared) + 9.0F / 4); /* it can round below 0 */
            const float log_weight =
                s - ((quadratic.input * at.input + quadratic.distortion * at.distortion) +
                     (quadratic.cross_re * at.cross_re + quadratic.cross_im * at.cross_im));
            self->nodes[node].amplitude[i] = r;
            self->nodes[node].s[i] = s;
            self->nodes[node].log_weight[i] = log_weight;
            self->nodes[node].products.input[i] = at.input;
            self->nodes[node].products.distortion[i] = at.distortion;
            self->nodes[node].products.cross_re[i] = at.cross_re;
            self->nodes[node].products.cross_im[i] = at.cross_im;
            self->heaviest[i] = log_weight > self->heaviest[i] ? log_weight : self->heaviest[i];
        }
    }
}

/* Sums over the nodes. The second moments need their products as they are; the means need them
 * times 1 / (s + 1/2), which is what remains of the phasor. */
typedef struct {
    ofl_lanes weight;
    product_lanes plain, coherent;
} node_sums;

OFL_INLINE void clear_products(product_lanes *sums)
{
    ofl_lanes_clear(sums->input);
    ofl_lanes_clear(sums->distortion);
    ofl_lanes_clear(sums->cross_re);
    ofl_lanes_clear(sums->cross_im);
}

OFL_INLINE void add_products(product_lanes *sums, size_t i, float weight, const product_lanes *at)
{
    sums->input[i] += weight * at->input[i];
    sums->distortion[i] += weight * at->distortion[i];
    sums->cross_re[i] += weight * at->cross_re[i];
    sums->cross_im[i] += weight * at->cross_im[i];
}

OFL_INLINE void sum_nodes(const group *restrict self, node_sums *restrict sums)
{
    ofl_lanes_clear(sums->weight);
    clear_products(&sums->plain);
    clear_products(&sums->coherent);
    for (int node = 0; node < self->node_count; node++) {
        for (size_t i = 0; i < OFL_LANES; i++) {
            const float inverse = 1 / (self->nodes[node].s[i] + 0.5F);
            const float weight =
                self->nodes[node].amplitude[i] * sqrtf(inverse) *
                ofl_fast_exp_decay(self->nodes[node].log_weight[i] - self->heaviest[i]);
            sums->weight[i] += weight;
            add_products(&sums->plain, i, weight, &self->nodes[node].products);
            add_products(&sums->coherent, i, weight * inverse, &self->nodes[node].products);
        }
    }
}

/* Writes each sample's means, and adds the covariances of the first `filled`. */
OFL_INLINE void take_moments(const group *restrict self, const node_sums *restrict sums, int filled,
                             float *restrict input, float *restrict distortion,
                             product_lanes *restrict covariance)
{
    for (int i = 0; i < OFL_LANES; i++) {
        const float share = 1 / sums->weight[i];
        const float rr = 2 * share * sums->coherent.input[i];
        const float dd = 2 * share * sums->coherent.distortion[i];
        const float rd_re = 2 * share * sums->coherent.cross_re[i];
        const float rd_im = 2 * share * sums->coherent.cross_im[i];

        /* x = rr a + conj(rd) b, and d = rd a + dd b */
        const float x_re = rr * self->a_re[i] + rd_re * self->b_re[i] + rd_im * self->b_im[i];
        const float x_im = rr * self->a_im[i] + rd_re * self->b_im[i] - rd_im * self->b_re[i];
        const float d_re = dd * self->b_re[i] + rd_re * self->a_re[i] - rd_im * self->a_im[i];
        const float d_im = dd * self->b_im[i] + rd_re * self->a_im[i] + rd_im * self->a_re[i];
        input[2 * i] = x_re;
        input[2 * i + 1] = x_im;
        distortion[2 * i] = d_re;
        distortion[2 * i + 1] = d_im;

        const float counts = (float)(i < filled);
        covariance->input[i] +=
            counts * (share * sums->plain.input[i] - (x_re * x_re + x_im * x_im));
        covariance->distortion[i] +=
            counts * (share * sums->plain.distortion[i] - (d_re * d_re + d_im * d_im));
        covariance->cross_re[i] +=
            counts * (share * sums->plain.cross_re[i] - (d_re * x_re + d_im * x_im));
        covariance->cross_im[i] +=
            counts * (share * sums->plain.cross_im[i] - (d_im * x_re - d_re * x_im));
    }
}

OFL_INLINE void denoise(const ofl_curve *curve, const ofl_message *prior, size_t count,
                        ofl_posterior *result)
{
    /* The curve ties the input to the distortion, with a slope of up to 1. So the posterior can be
     * this many times narrower than the prior. */
    const ofl_pair_matrix covariance = ofl_pair_inverse(prior->precision);
    const float narrowing = sqrtf((float)(1 + covariance.input * prior->precision.distortion));
    const float nodes = 2 * span * narrowing / node_spacing;
    group samples;
    samples.node_count = (int)ofl_clamp(nodes + 1, 2, MOST_NODES);
    product_lanes sum;
    clear_products(&sum);
    for (size_t first = 0; first < count; first += OFL_LANES) {
        load_message(&samples, (const float *)(prior->input + first),
                     (const float *)(prior->distortion + first));
        cover_the_prior(&samples, covariance);
        weigh_nodes(&samples, curve, prior->precision);
        if (nodes > MOST_NODES) {
            cover_the_posterior(&samples);
            weigh_nodes(&samples, curve, prior->precision);
        }
        node_sums sums;
        sum_nodes(&samples, &sums);
        take_moments(&samples, &sums, (int)ofl_min_size(OFL_LANES, count - first),
                     (float *)(result->input + first), (float *)(result->distortion + first), &sum);
    }
    const ofl_complex cross =
        ofl_cartesian(ofl_lanes_sum(sum.cross_re), ofl_lanes_sum(sum.cross_im));
    result->covariance = ofl_mean_covariance(
        (ofl_pair_matrix){ofl_lanes_sum(sum.input), ofl_lanes_sum(sum.distortion), cross}, count);
}
OFL_AT_EACH_LEVEL(denoise,
                  (const ofl_curve *curve, const ofl_message *prior, size_t count,
                   ofl_posterior *result),
                  (curve, prior, count, result));

void ofl_denoise_samples(ofl_simd level, const ofl_curve *curve, const ofl_message *prior,
                         size_t count, ofl_posterior *result)
{
    denoise_at[level](curve, prior, count, result);
}
