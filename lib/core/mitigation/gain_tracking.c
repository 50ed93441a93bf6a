/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The tracking "gain": finds each symbol's own gain and divides it out, before any correction. */
#include "mitigation/receiver.h"
#include "sync/symbol_gain.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

/* A transmitter that scales may also clip, which the amplifier's model does not tell. */
static float unknown_distortion(ofl_symbol *symbol, float factor)
{
    const ofl_complex inverse_gain = factor * ofl_invert_gain(symbol->bussgang.gain);
    for (size_t bin = 0; bin < symbol->profile->fft_len; bin++) {
        symbol->estimate[bin] = symbol->observed[bin] * inverse_gain;
        symbol->decided[bin] = symbol->slicer.pilots[bin];
    }
    symbol->noise_gain = ofl_energy(inverse_gain);
    const float residual = ofl_symbol_residual_variance(symbol) * ofl_energy(symbol->bussgang.gain);
    return fmaxf(residual - symbol->bussgang.distortion, 0);
}

void ofl_receiver_track_gain(ofl_receiver *receiver, const ofl_reception *reception)
{
    ofl_symbol *symbol = &receiver->symbol;
    const size_t fft_len = symbol->profile->fft_len;
    const size_t values = reception->symbols * fft_len;
    ofl_complex *grids = receiver->tracked_grids.data;
    float *new_noise = receiver->tracked_noise.data;
    ofl_receiver_set_channel(receiver, reception->channel);
    for (size_t first = 0; first < values; first += fft_len) {
        const float *noise = ofl_reception_noise(reception, fft_len, first / fft_len);
        ofl_symbol_seek(symbol, first / fft_len);
        ofl_receiver_equalise(receiver, noise, reception->grids + first);
        const float factor = cabsf(symbol->bussgang.gain) /
                             ofl_symbol_gain(symbol->profile, symbol->plan, symbol->slicer.pilots,
                                             symbol->observed, symbol->precision);
        ((float *)receiver->output_gains.data)[first / fft_len] = factor;
        const float residual = unknown_distortion(symbol, factor);
        for (size_t bin = 0; bin < fft_len; bin++) {
            grids[first + bin] = factor * reception->grids[first + bin];
            new_noise[first + bin] =
                factor * factor * noise[bin] + residual * ofl_energy(reception->channel[bin]);
        }
    }
}
