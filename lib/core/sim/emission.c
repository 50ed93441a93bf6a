/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/emission.h"

#include "amplifier/alignment.h"
#include "base/error.h"

#include <ofdmlab/internal/channel.h>

static ofl_status amplify_and_measure(const ofl_nonlinearity *nonlinearity, ofl_tx_output *output,
                                      ofl_complex *samples, const ofl_complex *reference,
                                      size_t symbols, ofl_mask mask, ofl_signal_quality *quality)
{
    const ofl_profile *profile = nonlinearity->profile;
    size_t count = symbols * ofl_profile_symbol_samples(profile);
    OFL_TRY(ofl_tx_output_process(output, &samples, &count));
    quality->overdriven = ofl_count_overdriven(nonlinearity->amplifier, samples, count);
    ofl_distort_samples(nonlinearity, samples, count);
    quality->power = ofl_total_energy(samples, count) / (double)count;
    OFL_TRY(ofl_measure_leakage(profile, samples, count, mask, &quality->leakage, NULL));
    return ofl_measure_evm(profile, samples + output->tail, reference, symbols, &quality->evm_db);
}

ofl_status ofl_emit(const ofl_nonlinearity *nonlinearity, ofl_tx_output *output,
                    const ofl_complex *sent, const ofl_complex *reference, size_t symbols,
                    ofl_mask mask, ofl_signal_quality *quality)
{
    ofl_complex *samples =
        ofl_allocate(symbols * ofl_profile_symbol_samples(nonlinearity->profile), sizeof *samples);
    if (!samples) {
        return OFL_FAIL_MEMORY();
    }
    ofl_modulate(nonlinearity->modulator, sent, symbols, samples);
    const ofl_status status =
        amplify_and_measure(nonlinearity, output, samples, reference, symbols, mask, quality);
    ofl_free(samples);
    return status;
}
