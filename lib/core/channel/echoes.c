/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "channel/echoes.h"

#include "base/error.h"
#include "base/maths.h"
#include "channel/channel.h"
#include "dsp/fir.h"
#include "dsp/vector.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <string.h>
#include <volk/volk.h>

enum { RUN = 384 }; /* samples filtered at a time: whole runs of the filter's kernel */

static size_t wrap(ptrdiff_t delay, size_t period)
{
    return (size_t)(delay % (ptrdiff_t)period + (ptrdiff_t)period) % period;
}

void ofl_add_path(const ofl_channel *channel, ofl_complex gain, double delay_ns, ofl_complex *taps)
{
    const ofl_profile_config *config = &channel->profile->config;
    const double delay = delay_ns / 1e9 * config->sample_rate * (double)config->oversampling;
    ofl_add_impulse(channel->interpolator, gain, delay, taps + channel->interpolator->reach - 1);
}

void ofl_taps_of_gains(ofl_channel *channel, uint64_t draw, double cycles, ofl_complex *taps)
{
    (void)cycles;
    const float rounding_energy = 1e-13F; /* less is the transform's rounding */
    const ofl_echoes *echoes = &channel->echoes;
    ofl_fft *fft = channel->fft;
    const size_t half = fft->size / 2;
    channel->draw(channel, draw, channel->excess);
    ofl_scale(channel->excess + half, 1 / (float)fft->size, half, fft->frequency);
    ofl_scale(channel->excess, 1 / (float)fft->size, half, fft->frequency + half);
    ofl_fft_inverse(fft);
    const ptrdiff_t first = (echoes->first + echoes->advance) / (ptrdiff_t)echoes->stride;
    for (size_t i = 0; i < echoes->count; i++) {
        const ofl_complex tap = fft->time[wrap(first + (ptrdiff_t)i, fft->size)];
        taps[i] = ofl_energy(tap) > rounding_energy ? tap : 0;
    }
}

size_t ofl_echoes_history(const ofl_echoes *echoes)
{
    const ptrdiff_t last = echoes->first + (ptrdiff_t)((echoes->count - 1) * echoes->stride);
    return echoes->draw && last > 0 ? (size_t)last : 0;
}

size_t ofl_echoes_lookahead(const ofl_echoes *echoes)
{
    return echoes->draw && echoes->first < 0 ? (size_t)-echoes->first : 0;
}

size_t ofl_excess_delay(const ofl_profile *profile, ptrdiff_t delay)
{
    const ptrdiff_t prefix = (ptrdiff_t)(profile->config.cp_len * profile->config.oversampling);
    const ptrdiff_t excess = delay < 0 ? -delay : delay > prefix ? delay - prefix : 0;
    return ofl_min_size((size_t)excess, profile->body_samples);
}

static const ofl_complex *taps_at(ofl_channel *channel, uint64_t draw, uint64_t index)
{
    ofl_echoes *echoes = &channel->echoes;
    ofl_knot *knot = &echoes->knots[index % 2];
    if (!knot->is_drawn || knot->seed != channel->seed || knot->draw != draw ||
        knot->index != index) {
        *knot = (ofl_knot){knot->taps, true, channel->seed, draw, index};
        memset(knot->taps, 0, echoes->count * sizeof *knot->taps);
        const double cycles = (double)(index * echoes->knot_spacing) * echoes->cycles_per_sample;
        echoes->draw(channel, draw, cycles, knot->taps);
    }
    return knot->taps;
}

const ofl_complex *ofl_echoes_of_draw(ofl_channel *channel, uint64_t draw)
{
    return taps_at(channel, draw, 0);
}

void ofl_transform_body(ofl_channel *channel, ofl_complex *grid)
{
    const ofl_profile *profile = channel->profile;
    const float used = (float)(profile->data_count + profile->pilot_count);
    ofl_body_to_grid(channel->modulator, channel->symbol, grid);
    ofl_scale(grid, (float)profile->body_samples / sqrtf(used), profile->fft_len, grid);
}

void ofl_gains_of_taps(ofl_channel *channel, const ofl_complex *taps, ofl_complex *gains)
{
    const ofl_echoes *echoes = &channel->echoes;
    const size_t body = channel->profile->body_samples;
    memset(channel->symbol, 0, body * sizeof *channel->symbol);
    for (size_t i = 0; i < echoes->count; i++) {
        const ptrdiff_t delay = echoes->first + (ptrdiff_t)(i * echoes->stride);
        const float share = 1 - (float)ofl_excess_delay(channel->profile, delay) / (float)body;
        channel->symbol[wrap(delay, body)] += share * taps[i];
    }
    ofl_transform_body(channel, gains);
}

static void filter_at_knot(ofl_channel *channel, uint64_t index, const ofl_complex *input,
                           size_t count, ofl_complex *output)
{
    const ofl_echoes *echoes = &channel->echoes;
    const ofl_fir fir = {taps_at(channel, channel->drawn, index), echoes->count, echoes->stride};
    ofl_fir_filter(channel->level, &fir, input - echoes->first, count, output);
}

static void add_to_mean(ofl_channel *channel, uint64_t index, float weight, ofl_complex *mean)
{
    const ofl_complex *taps = taps_at(channel, channel->drawn, index);
    for (size_t i = 0; i < channel->echoes.count; i++) {
        mean[i] += weight * taps[i];
    }
}

void ofl_add_echoes(ofl_channel *channel, uint64_t position, const ofl_complex *input, size_t count,
                    ofl_complex *output, ofl_complex *mean)
{
    const size_t spacing = channel->echoes.knot_spacing;
    ofl_complex earlier[RUN];
    ofl_complex later[RUN];
    for (size_t done = 0, run = 0; done < count; done += run) {
        const uint64_t index = spacing > 0 ? (position + done) / spacing : 0;
        const size_t offset = spacing > 0 ? (position + done) % spacing : 0;
        run = ofl_min_size(count - done, spacing > 0 ? ofl_min_size(RUN, spacing - offset) : RUN);
        filter_at_knot(channel, index, input + done, run, earlier);
        if (spacing > 0) {
            filter_at_knot(channel, index + 1, input + done, run, later);
            for (size_t i = 0; i < run; i++) {
                earlier[i] += (float)(int)(offset + i) / (float)spacing * (later[i] - earlier[i]);
            }
        }
        volk_32fc_x2_add_32fc(output + done, output + done, earlier, (unsigned)run);
        if (mean && spacing > 0) {
            const float along = ((float)offset + (float)(run - 1) / 2) / (float)spacing;
            add_to_mean(channel, index, (1 - along) * (float)run / (float)count, mean);
            add_to_mean(channel, index + 1, along * (float)run / (float)count, mean);
        }
    }
}
