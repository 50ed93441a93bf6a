/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/snr.h"

#include "base/error.h"
#include "base/guards.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

#include <string.h>
#include <volk/volk.h>

ofl_status ofl_check_snr(const double *snr, size_t carriers)
{
    for (size_t i = 0; i < carriers; i++) {
        if (!(snr[i] >= 0 && snr[i] <= OFL_MOST_SNR)) {
            return OFL_FAIL("snr[%zu] is %g, but must be a linear ratio from 0 to %g", i, snr[i],
                            OFL_MOST_SNR);
        }
    }
    return OFL_OK;
}

void ofl_carrier_snr(const ofl_profile *profile, const ofl_reception *reception,
                     const ofl_bussgang *amplifier, double *snr)
{
    const float useful = amplifier ? ofl_energy(amplifier->gain) : 1.0F;
    const float distortion = amplifier ? amplifier->distortion : 0.0F;
    const size_t symbols = reception->noise_per_symbol ? reception->symbols : 1;
    float noise[OFL_MAX_FFT_LEN];
    memset(noise, 0, profile->fft_len * sizeof *noise);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        volk_32f_x2_add_32f(noise, noise, ofl_reception_noise(reception, profile->fft_len, symbol),
                            (unsigned)profile->fft_len);
    }
    for (size_t i = 0; i < profile->data_count; i++) {
        const size_t bin = profile->data_bins[i];
        const float gain = ofl_energy(reception->channel[bin]);
        snr[i] = ofl_precision(useful * gain, noise[bin] / (float)symbols + gain * distortion);
    }
}
