/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/channel_emissions.h>

typedef struct {
    double complex product;
    double sent, received;
    size_t symbols; /* in which the carrier was used */
} carrier_sums;

/* Each carrier's gain is a least-squares fit, which takes up one symbol's worth of its error. */
static ofl_status evm_of(const carrier_sums *sums, size_t carriers, double *evm_db)
{
    double error = 0;
    double signal = 0;
    for (const carrier_sums *sum = sums; sum < sums + carriers; sum++) {
        if (sum->symbols > 1) {
            const double coherent = creal(sum->product * conj(sum->product)) / sum->sent;
            const double unbiased = (double)sum->symbols / (double)(sum->symbols - 1);
            error += (sum->received / coherent - 1) * sum->sent * unbiased;
            signal += sum->sent;
        }
    }
    if (!isfinite(error / signal)) {
        return OFL_FAIL("an EVM needs at least 2 symbols, with finite values that are not zero");
    }
    const double rounding = 1e-15; /* of a float, as a power */
    *evm_db = 10 * log10(fmax(error / signal, rounding));
    return OFL_OK;
}

/* The FFT window begins halfway into the prefix, as a receiver's does. */
static void add_symbols(const ofl_profile *profile, ofl_modulator *modulator,
                        const ofl_complex *samples, const ofl_complex *grids, size_t symbols,
                        ofl_complex *received, carrier_sums *sums)
{
    const size_t length = ofl_profile_symbol_samples(profile);
    samples += (length - profile->body_samples) / 2;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        ofl_body_to_grid(modulator, samples + symbol * length, received);
        for (size_t i = 0; i < profile->data_count; i++) {
            const double complex sent = grids[symbol * profile->fft_len + profile->data_bins[i]];
            const double complex value = received[profile->data_bins[i]];
            if (sent != 0) {
                sums[i].product += value * conj(sent);
                sums[i].sent += creal(sent * conj(sent));
                sums[i].received += creal(value * conj(value));
                sums[i].symbols++;
            }
        }
    }
}

ofl_status ofl_measure_evm(const ofl_profile *profile, const ofl_complex *samples,
                           const ofl_complex *grids, size_t symbols, double *evm_db)
{
    ofl_modulator *modulator = NULL;
    OFL_TRY(ofl_modulator_create(profile, &modulator));
    ofl_complex *received = ofl_allocate(profile->fft_len, sizeof *received);
    carrier_sums *sums = ofl_allocate(profile->data_count, sizeof *sums);
    ofl_status status = received && sums ? OFL_OK : OFL_FAIL_MEMORY();
    if (received && sums) {
        add_symbols(profile, modulator, samples, grids, symbols, received, sums);
        status = evm_of(sums, profile->data_count, evm_db);
    }
    ofl_free(received);
    ofl_free(sums);
    ofl_modulator_destroy(modulator);
    return status;
}
