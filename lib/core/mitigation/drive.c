/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/drive.h"

#include "amplifier/amplifier.h"
#include "base/maths.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <float.h>

/* The decisions' own gain through the amplifier. Their samples are in `body`. */
static float gain_at(const ofl_symbol *symbol, const ofl_curve *curve, float drive)
{
    ofl_complex *samples = symbol->other_body;
    const size_t count = symbol->profile->body_samples;
    for (size_t i = 0; i < count; i++) {
        samples[i] = drive * symbol->body[i];
    }
    ofl_curve_apply(curve, samples, count);
    ofl_complex correlation = 0;
    float energy = FLT_MIN;
    for (size_t i = 0; i < count; i++) {
        correlation += samples[i] * conjf(symbol->body[i]);
        energy += ofl_energy(symbol->body[i]);
    }
    return sqrtf(ofl_energy(correlation)) / energy;
}

/* Bisects a range of 24 dB, to 0.02 dB. No amplifier of use compresses by more, or expands. */
static float find_drive(ofl_symbol *symbol, const ofl_curve *curve, float gain)
{
    ofl_symbol_decide(symbol);
    ofl_grid_to_body(symbol->modulator, symbol->decided, symbol->body);
    float low = gain / 2;
    float high = gain * 8;
    for (int halving = 0; halving < 10; halving++) {
        const float middle = sqrtf(low * high);
        *(gain_at(symbol, curve, middle) < gain ? &low : &high) = middle;
    }
    return sqrtf(low * high);
}

void ofl_follow_drive(ofl_symbol *symbol, const ofl_curve *at_unit_drive, float output_gain)
{
    const float drive =
        find_drive(symbol, at_unit_drive, cabsf(symbol->bussgang.gain) / output_gain);
    symbol->drive = drive;
    symbol->output_gain = output_gain;
    ofl_curve_rescale(at_unit_drive, drive, output_gain, symbol->curve);
    const ofl_bussgang model = ofl_curve_bussgang(symbol->curve);
    symbol->sample_distortion = model.distortion;
    symbol->saturation_power = symbol->amplifier->saturation_power / (drive * drive);
    symbol->unclipped_gain = ofl_curve_gain_below(symbol->curve, symbol->saturation_power);
}
