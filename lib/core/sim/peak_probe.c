/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/peak_probe.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/random.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

static const float typical_noise = 0.01F; /* 20 dB, at which a plan has mixed orders */

typedef struct {
    ofl_tx_chain *transmitter;
    ofl_medium *medium;
    uint8_t *bits;
    ofl_complex *reference, *sent;
    double reference_energy, sent_energy, values;
    double complex correlation;
} probe;

double ofl_data_energy(const ofl_profile *profile, const ofl_complex *grids, size_t symbols)
{
    double energy = 0;
    for (size_t symbol = 0; symbol < symbols; symbol++, grids += profile->fft_len) {
        for (size_t carrier = 0; carrier < profile->data_count; carrier++) {
            energy += ofl_energy(grids[profile->data_bins[carrier]]);
        }
    }
    return energy;
}

/* An extended or scaled point is meant to be where it is, but clipping noise is not. */
static ofl_status send_symbol(probe *self, const ofl_plan *plan, uint64_t index)
{
    ofl_tx_chain *transmitter = self->transmitter;
    const ofl_profile *profile = transmitter->antenna_profile;
    const size_t tx = transmitter->shape.tx;
    const size_t bytes = tx * profile->fft_len * sizeof *self->sent;
    ofl_random random = ofl_random_open(0, index, OFL_STREAM_PROBE);
    const ofl_spatial_mapping *spatial = self->medium->spatial;
    const size_t span = spatial && spatial->coded_streams > 0 ? 2 : 1; /* only the first counts */
    ofl_random_bits(&random, self->bits, span * plan->coded_bits);
    OFL_TRY(ofl_tx_chain_map(transmitter, &(ofl_packet){plan, .spatial = spatial}, self->bits, span,
                             self->reference));
    memcpy(self->sent, self->reference, bytes);
    OFL_TRY(ofl_tx_chain_lower_peaks(transmitter, plan, self->sent, 1));
    if (!ofl_papr_row_of(transmitter->reducer)->distorts) {
        memcpy(self->reference, self->sent, bytes);
    }
    ofl_distort_grids(&self->medium->nonlinearity, self->sent, tx);
    self->reference_energy += ofl_data_energy(profile, self->reference, tx);
    self->sent_energy += ofl_data_energy(profile, self->sent, tx);
    for (size_t i = 0; i < tx * profile->data_count; i++, self->values++) {
        const size_t bin = i / profile->data_count * profile->fft_len +
                           profile->data_bins[i % profile->data_count];
        self->correlation += self->sent[bin] * conjf(self->reference[bin]);
    }
    return OFL_OK;
}

/* Random bits need no interleaver, and designing one is slow. Some loaders are too, so each plan
 * serves several symbols. 2^14 samples give the mean power to 1%; the slowest reducer gets fewer.
 */
static ofl_status send_symbols(probe *self, ofl_planner *planner)
{
    enum { PLANS = 32 };
    const bool is_slow = ofl_papr_row_of(self->transmitter->reducer)->reduce == ofl_papr_ace_tr_lp;
    const size_t symbols =
        ofl_divide_up(is_slow ? 1 << 11 : 1 << 14, self->transmitter->profile->fft_len);
    const char *interleaver = ofl_plan_interleaver(planner->plan);
    OFL_TRY(planner->loader ? ofl_planner_set_interleaver(planner, "block") : OFL_OK);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        if (symbol % ofl_divide_up(symbols, PLANS) == 0) {
            ofl_medium_draw(self->medium, symbol, typical_noise);
            OFL_TRY(ofl_planner_adapt(planner, self->medium));
        }
        OFL_TRY(send_symbol(self, planner->plan, symbol));
    }
    return planner->loader ? ofl_planner_set_interleaver(planner, interleaver) : OFL_OK;
}

ofl_status ofl_probe_peaks(ofl_tx_chain *transmitter, ofl_medium *medium, ofl_planner *planner,
                           ofl_peak_probe *result)
{
    const size_t values = transmitter->shape.tx * transmitter->shape.fft_len;
    probe self = {transmitter, medium,
                  ofl_allocate(transmitter->profile->data_count, (size_t)2 * OFL_MAX_BITS),
                  ofl_allocate(2 * values, sizeof *self.reference),
                  .sent = ofl_allocate(values, sizeof *self.sent)};
    const ofl_status status =
        self.bits && self.reference && self.sent ? send_symbols(&self, planner) : OFL_FAIL_MEMORY();
    ofl_free(self.bits);
    ofl_free(self.reference);
    ofl_free(self.sent);

    const double complex gain = self.correlation / self.reference_energy;
    const double distortion = self.sent_energy - creal(gain * conj(self.correlation));
    result->mean = result->of_symbol =
        (ofl_bussgang){(ofl_complex)gain, (float)fmax(distortion / self.values, 0)};
    if (ofl_papr_row_of(transmitter->reducer)->scales) {
        result->mean.gain *= (float)sqrt(self.reference_energy / self.values);
    }
    return status;
}
