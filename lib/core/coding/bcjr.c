/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A branch's probability, given the whole frame, is
 *
 *     alpha(state before) * gamma(branch) * beta(state after)
 *
 * for the forward and backward recursions alpha and beta, and the likelihood gamma. To bound the
 * memory, a first backward pass keeps beta only at the ends of windows, and each window works out
 * the rest again. The result is exact. */
#include "coding/bcjr.h"

#include "base/error.h"
#include "base/maths.h"

#include <string.h>

enum {
    WINDOW = 1024, /* steps; near the root of the longest frame's, which needs the least memory */
    LABELS = 1 << OFL_MAX_OUTPUTS
};

/* With these two, no product of alpha, gamma and beta underflows in every branch. */
static const float surest_soft_bit = 40;
static const double least_probability = 1e-100;

typedef struct {
    const ofl_trellis *trellis;
    const float *soft_bits;
    size_t info_bits;
    size_t sent_before[OFL_MAX_PERIOD + 1]; /* each phase of the puncturing */
} codeword;

static bool is_sent(const ofl_trellis *trellis, size_t step, unsigned output)
{
    return (trellis->sent[step % trellis->period] >> output) & 1U;
}

static size_t first_bit_of(const codeword *frame, size_t step)
{
    const size_t period = frame->trellis->period;
    return step / period * frame->sent_before[period] + frame->sent_before[step % period];
}

/* By a branch's label. A punctured bit is as likely 0 as 1. */
static void find_gamma(const codeword *frame, size_t step, double *gamma)
{
    const float *soft_bit = frame->soft_bits + first_bit_of(frame, step);
    gamma[0] = 1;
    for (unsigned output = 0; output < frame->trellis->outputs; output++) {
        const float llr = is_sent(frame->trellis, step, output) ? *soft_bit++ : 0;
        const double odds =
            isnan(llr) ? 1 : expf(ofl_clamp(llr, -surest_soft_bit, surest_soft_bit));
        for (unsigned label = 0; label < 1U << output; label++) {
            gamma[label | 1U << output] = gamma[label] * odds;
        }
    }
}

static void normalise(double *probabilities, unsigned states)
{
    double sum = 0;
    for (unsigned state = 0; state < states; state++) {
        sum += probabilities[state];
    }
    const double scale = 1 / sum;
    for (unsigned state = 0; state < states; state++) {
        probabilities[state] = scale * probabilities[state] + least_probability;
    }
}

/* The code ends in state 0, which rules out any input of 1 in the tail. */
static void step_backward(const codeword *frame, size_t step, const double *after, double *before)
{
    const ofl_trellis *trellis = frame->trellis;
    double gamma[LABELS];
    find_gamma(frame, step, gamma);
    for (unsigned state = 0; state < trellis->states; state++) {
        const unsigned branch = 2 * state;
        const unsigned next = branch & (trellis->states - 1);
        before[state] = gamma[trellis->labels[branch]] * after[next] +
                        gamma[trellis->labels[branch + 1]] * after[next + 1];
    }
    normalise(before, trellis->states);
}

static float log_odds(const double *of_label, unsigned output)
{
    double of_bit[2] = {0, 0};
    for (unsigned label = 0; label < LABELS; label++) {
        of_bit[(label >> output) & 1U] += of_label[label];
    }
    return (float)log(fmin(fmax(of_bit[1] / of_bit[0], least_probability), 1 / least_probability));
}

static void step_forward(const codeword *frame, size_t step, double *alpha, const double *beta,
                         uint8_t *bits, float *posteriors)
{
    const ofl_trellis *trellis = frame->trellis;
    double gamma[LABELS], next_alpha[OFL_MAX_STATES];
    double of_label[LABELS] = {0}, of_input[2] = {0, 0};
    find_gamma(frame, step, gamma);
    for (unsigned state = 0; state < trellis->states; state++) {
        next_alpha[state] = 0;
        for (unsigned branch = state; branch < 2 * trellis->states; branch += trellis->states) {
            const double reaching = alpha[branch >> 1] * gamma[trellis->labels[branch]];
            of_label[trellis->labels[branch]] += reaching * beta[state];
            next_alpha[state] += reaching;
        }
        of_input[state & 1U] += next_alpha[state] * beta[state];
    }
    normalise(next_alpha, trellis->states);
    memcpy(alpha, next_alpha, trellis->states * sizeof *alpha);
    if (step < frame->info_bits) {
        bits[step] = of_input[1] > of_input[0];
    }
    posteriors += first_bit_of(frame, step);
    for (unsigned output = 0; output < trellis->outputs; output++) {
        if (is_sent(trellis, step, output)) {
            *posteriors++ = log_odds(of_label, output);
        }
    }
}

/* Row i of `betas` becomes beta before step first + i, for i from 0 to `count`. */
static void run_backward(const codeword *frame, size_t first, size_t count, const double *at_end,
                         double *betas)
{
    const size_t states = frame->trellis->states;
    memcpy(betas + count * states, at_end, states * sizeof *betas);
    for (size_t i = count; i-- > 0;) {
        step_backward(frame, first + i, betas + (i + 1) * states, betas + i * states);
    }
}

ofl_status ofl_bcjr_decode(const ofl_trellis *trellis, ofl_buffer *memory, const float *soft_bits,
                           size_t info_bits, uint8_t *bits, float *posteriors)
{
    codeword frame = {trellis, soft_bits, info_bits, {0}};
    for (unsigned phase = 0; phase < OFL_MAX_PERIOD; phase++) {
        frame.sent_before[phase + 1] =
            frame.sent_before[phase] + (size_t)__builtin_popcount(trellis->sent[phase]);
    }
    const size_t states = trellis->states;
    const size_t steps = info_bits + trellis->memory;
    const size_t windows = ofl_divide_up(steps, WINDOW);
    OFL_TRY(ofl_buffer_reserve(memory, (windows + WINDOW + 1) * states, sizeof(double)));
    double *at_ends = memset(memory->data, 0, windows * states * sizeof *at_ends);
    double *betas = at_ends + windows * states;

    at_ends[(windows - 1) * states] = 1;
    for (size_t window = windows - 1; window > 0; window--) {
        const size_t first = window * WINDOW;
        run_backward(&frame, first, ofl_min_size(WINDOW, steps - first), at_ends + window * states,
                     betas);
        memcpy(at_ends + (window - 1) * states, betas, states * sizeof *betas);
    }
    double alpha[OFL_MAX_STATES] = {1};
    for (size_t window = 0; window < windows; window++) {
        const size_t first = window * WINDOW;
        const size_t count = ofl_min_size(WINDOW, steps - first);
        run_backward(&frame, first, count, at_ends + window * states, betas);
        for (size_t i = 0; i < count; i++) {
            step_forward(&frame, first + i, alpha, betas + (i + 1) * states, bits, posteriors);
        }
    }
    return OFL_OK;
}
