/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Laying out a model's taps, and placing the FFT window among them. */
#include "base/error.h"
#include "base/maths.h"
#include "channel/channel.h"
#include "waveform/profile.h"

enum {
    LONGEST_IN_SYMBOLS = 64, /* bounds time and memory */
    EXAMPLE_DRAWS = 64,      /* for the mean power delay profile */
    KNOTS_PER_CYCLE = 128,   /* a straight line is then true to -70 dB */
    WIDEST_KNOT_SPACING = 1 << 20
};

void ofl_echoes_on_samples(ofl_channel *channel, ofl_model_taps *draw, ptrdiff_t first,
                           size_t count)
{
    const size_t stride = channel->profile->config.oversampling;
    channel->echoes = (ofl_echoes){
        .draw = draw, .first = first * (ptrdiff_t)stride, .stride = stride, .count = count};
}

/* Band-limited paths ring before their delay too, so a quarter of the taps come before 0. */
void ofl_echoes_of_gains(ofl_channel *channel)
{
    const size_t fft_len = channel->profile->fft_len;
    ofl_echoes_on_samples(channel, ofl_taps_of_gains, -(ptrdiff_t)(fft_len / 4), fft_len);
    channel->echoes.are_derived = true;
}

ofl_status ofl_echoes_between_samples(ofl_channel *channel, ofl_model_taps *draw, double longest_ns)
{
    if (channel->ideal_prefix) {
        return OFL_OK;
    }
    const ofl_profile_config *config = &channel->profile->config;
    const double longest = longest_ns / 1e9 * config->sample_rate;
    if (longest > LONGEST_IN_SYMBOLS * (double)config->fft_len) {
        return OFL_FAIL("the channel's echoes last %g ns, which is %.0f of the profile's symbols, "
                        "but may last at most %d without ideal_prefix",
                        longest_ns, longest / (double)config->fft_len, LONGEST_IN_SYMBOLS);
    }
    OFL_TRY(ofl_channel_need_interpolator(channel));
    const size_t reach = channel->interpolator->reach;
    channel->echoes =
        (ofl_echoes){.draw = draw,
                     .first = 1 - (ptrdiff_t)reach,
                     .stride = 1,
                     .count = (size_t)ceil(longest * (double)config->oversampling) + 2 * reach + 1};
    return OFL_OK;
}

/* before[t] becomes the mean power of the taps before t. The draws are the same whatever the seed,
 * so that all antennas of a link agree on the window. */
static void sum_delay_profile(ofl_channel *channel, double *before)
{
    const uint64_t seed = channel->seed;
    const bool moves = channel->moves;
    channel->seed = 0;
    channel->moves = false;
    for (uint64_t draw = 0; draw < EXAMPLE_DRAWS; draw++) {
        const ofl_complex *taps = ofl_echoes_of_draw(channel, draw);
        double sum = 0;
        for (size_t i = 0; i < channel->echoes.count; i++) {
            sum += ofl_energy(taps[i]);
            before[i + 1] += sum;
        }
    }
    channel->seed = seed;
    channel->moves = moves;
    channel->echoes.knots[0].is_drawn = false;
}

static double power_before(const double *before, size_t count, ptrdiff_t tap)
{
    return before[tap < 0 ? 0 : ofl_min_size((size_t)tap, count)];
}

/* Interference grows with each tap's power times its excess delay. That is least where the early
 * taps have as much power as the late ones. */
static ofl_status choose_window(ofl_channel *channel)
{
    ofl_echoes *echoes = &channel->echoes;
    const size_t count = echoes->count;
    double *before = ofl_allocate(count + 1, sizeof *before);
    if (!before) {
        return OFL_FAIL_MEMORY();
    }
    sum_delay_profile(channel, before);
    const ofl_profile_config *config = &channel->profile->config;
    const ptrdiff_t stride = (ptrdiff_t)echoes->stride;
    const ptrdiff_t prefix = (ptrdiff_t)(config->cp_len * config->oversampling) / stride;
    ptrdiff_t start = -echoes->first / stride; /* the tap of delay 0 */
    while (before[count] - power_before(before, count, start + prefix + 1) >
           power_before(before, count, start + 1)) {
        start++;
    }
    while (power_before(before, count, start) >
           before[count] - power_before(before, count, start + prefix)) {
        start--;
    }
    ofl_free(before);
    echoes->advance = echoes->first + start * stride;
    echoes->first -= echoes->advance;
    return OFL_OK;
}

ofl_status ofl_echoes_set_up(ofl_channel *channel, const ofl_channel_config *config)
{
    ofl_echoes *echoes = &channel->echoes;
    const ofl_profile_config *shape = &channel->profile->config;
    if (channel->ideal_prefix && channel->draw != ofl_draw_flat) {
        echoes->draw = NULL;
    }
    if (!echoes->draw) {
        return OFL_OK;
    }
    for (size_t i = 0; i < OFL_COUNT(echoes->knots); i++) {
        echoes->knots[i].taps = ofl_allocate(echoes->count, sizeof(ofl_complex));
        if (!echoes->knots[i].taps) {
            return OFL_FAIL_MEMORY();
        }
    }
    if (config->moves && config->doppler_hz > 0) {
        echoes->cycles_per_sample =
            config->doppler_hz / shape->sample_rate / (double)shape->oversampling;
        const double spacing = 1 / echoes->cycles_per_sample / KNOTS_PER_CYCLE;
        echoes->knot_spacing = (size_t)fmin(fmax(spacing, 1), WIDEST_KNOT_SPACING);
    }
    echoes->set_gains =
        !echoes->are_derived && (ofl_echoes_lookahead(echoes) > 0 ||
                                 ofl_echoes_history(echoes) > shape->cp_len * shape->oversampling);
    return echoes->set_gains ? choose_window(channel) : OFL_OK;
}

void ofl_echoes_release(ofl_echoes *echoes)
{
    ofl_free(echoes->knots[0].taps);
    ofl_free(echoes->knots[1].taps);
}
