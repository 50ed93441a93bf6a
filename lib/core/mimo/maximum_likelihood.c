/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Two streams need no search of all pairs of points: for each point of one, the best point of the
 * other is the nearest to what is left. */
#include "base/guards.h"
#include "mimo/detector.h"
#include "waveform/constellation.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

bool ofl_has_ml_detector(const ofl_mimo_link *link)
{
    return link->plan && link->spatial->streams == 2 && link->spatial->coded_streams == 0;
}

/* Up to a constant, -log p(y | x) = x* A x - 2 Re(x* z), with A = G* G / noise and z = G* y /
 * noise. The points x have a mean energy of 1. */
typedef struct {
    const ofl_qam *qams[2];
    double complex matched[2]; /* z */
    double energy[2];          /* the diagonal of A */
    double complex overlap[2]; /* its other entry in each row */
} quadratic_form;

static void search(const quadratic_form *form, size_t stream, float *soft_bits)
{
    const size_t other = 1 - stream;
    const ofl_qam *qam = form->qams[stream];
    double least[OFL_MAX_BITS][2];
    for (size_t bit = 0; bit < qam->bits; bit++) {
        least[bit][0] = least[bit][1] = INFINITY;
    }
    const double inverse_energy = 1 / (form->energy[other] + OFL_TINY);
    for (size_t label = 0; label < (size_t)1 << qam->bits; label++) {
        const ofl_complex own = qam->points[label];
        const double complex left = form->matched[other] - form->overlap[other] * own;
        const ofl_complex best =
            form->qams[other]->bits > 0
                ? ofl_qam_decide(form->qams[other], (ofl_complex)(left * inverse_energy))
                : 0;
        const double metric = form->energy[stream] * ofl_energy(own) -
                              2 * creal(conj(own) * form->matched[stream]) +
                              form->energy[other] * ofl_energy(best) - 2 * creal(conj(best) * left);
        for (size_t bit = 0; bit < qam->bits; bit++) {
            double *slot = &least[bit][(label >> (qam->bits - 1 - bit)) & 1U];
            *slot = metric < *slot ? metric : *slot;
        }
    }
    for (size_t bit = 0; bit < qam->bits; bit++) {
        soft_bits[bit] = ofl_clamp((float)(least[bit][0] - least[bit][1]), -1e20F, 1e20F);
    }
}

/* The amplifiers' distortion counts as noise at each antenna. */
static quadratic_form form_of(const ofl_mimo_link *link, const ofl_carrier_system *system,
                              size_t carrier, size_t symbol)
{
    const size_t bin = link->profile->data_bins[carrier];
    const float distortion = link->amplifier.distortion / ofl_energy(link->amplifier.gain);
    ofl_complex observed[OFL_MAX_ROWS];
    float precision[OFL_MAX_ROWS];
    ofl_carrier_observe(link, bin, symbol, 1, observed);
    ofl_carrier_precision(link, bin, symbol, 1, precision);
    quadratic_form form = {0};
    double amplitudes[2];
    for (size_t stream = 0; stream < 2; stream++) {
        const size_t place = stream * link->profile->data_count + carrier;
        form.qams[stream] = ofl_qam_of(link->plan->bits[place]);
        amplitudes[stream] = sqrt((double)link->plan->power[place]);
    }
    for (size_t row = 0; row < system->rows; row++) {
        const ofl_complex *gains = system->gains[row];
        const double weight =
            precision[row] / (1 + (double)precision[row] * distortion *
                                      (ofl_energy(gains[0]) + ofl_energy(gains[1])));
        for (size_t stream = 0; stream < 2; stream++) {
            const double complex filter = weight * amplitudes[stream] * conj(gains[stream]);
            form.matched[stream] += filter * observed[row];
            form.energy[stream] += amplitudes[stream] * creal(filter * gains[stream]);
            form.overlap[stream] += amplitudes[1 - stream] * filter * gains[1 - stream];
        }
    }
    return form;
}

void ofl_mimo_ml(const ofl_mimo_link *link, float *soft_bits)
{
    const ofl_plan *plan = link->plan;
    const size_t carriers = link->profile->data_count;
    size_t places[2] = {0, 0};
    for (size_t carrier = 0; carrier < carriers; carrier++) {
        places[1] += plan->bits[carrier];
    }
    for (size_t carrier = 0; carrier < carriers; carrier++) {
        ofl_carrier_system system;
        ofl_carrier_system_at(link, link->profile->data_bins[carrier], &system);
        for (size_t symbol = 0; symbol < link->antennas[0].symbols; symbol++) {
            const quadratic_form form = form_of(link, &system, carrier, symbol);
            for (size_t stream = 0; stream < 2; stream++) {
                search(&form, stream, soft_bits + symbol * plan->coded_bits + places[stream]);
            }
        }
        places[0] += plan->bits[carrier];
        places[1] += plan->bits[carriers + carrier];
    }
}
