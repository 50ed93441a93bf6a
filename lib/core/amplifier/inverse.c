/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finding an amplifier's inverse: a curve's exactly, and one with memory by indirect learning. */
#include "amplifier/moments.h"
#include "amplifier/predistorter.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/random.h"
#include "dsp/fft.h"
#include "dsp/fir.h"
#include "dsp/linear_algebra.h"

#include <ofdmlab/internal/channel.h>

/* Some 400 samples for each coefficient, and a halving for each bit of a float. */
enum { TRAINING = 1 << 14, MARGIN = OFL_MAX_POLYNOMIAL_TAPS, HALVINGS = 24 };

static ofl_complex response(const ofl_amplifier *amplifier, float drive)
{
    const ofl_complex input = drive;
    ofl_complex output = 0;
    amplifier->curve(amplifier, &input, 1, &output);
    return output;
}

/* Walks up the curve, so that each output gets the least drive that gives it. */
ofl_status ofl_invert_curve(ofl_predistorter *self)
{
    const float stride = self->most_drive / OFL_INVERSE_STEPS;
    self->reach = 0;
    for (int i = 1; i <= OFL_INVERSE_STEPS; i++) {
        self->reach = fmaxf(self->reach, cabsf(response(self->model, (float)i * stride)));
    }
    if (!(self->reach > 0 && isfinite(self->reach))) {
        return OFL_FAIL("the amplifier gives at most %g, and so has no inverse",
                        (double)self->reach);
    }
    self->reach *= 0.999999F; /* so that a flat top is met at its start, however it is rounded */
    int above = 1;
    for (int step = 1; step <= OFL_INVERSE_STEPS; step++) {
        const float wanted = self->reach * ((float)step / OFL_INVERSE_STEPS);
        while (cabsf(response(self->model, (float)above * stride)) < wanted) {
            above++;
        }
        float low = (float)(above - 1) * stride;
        float high = (float)above * stride;
        for (int halving = 0; halving < HALVINGS; halving++) {
            const float middle = (low + high) / 2;
            *(cabsf(response(self->model, middle)) < wanted ? &low : &high) = middle;
        }
        self->gains[step] = high / response(self->model, high);
    }
    self->gains[0] = self->gains[1];
    self->gains[OFL_INVERSE_STEPS + 1] = self->gains[OFL_INVERSE_STEPS];
    return OFL_OK;
}

/* Noise over a quarter of the sample rate, as OFDM at 4 times oversampling is. A floor 20 dB down
 * stands for what the predistorter adds beside it. Its peaks, at three times the RMS, fill the
 * range. */
static void make_training(ofl_fft *fft, float peak)
{
    const float floor_power = 0.01F;
    ofl_random random = ofl_random_open(0, 0, OFL_STREAM_PROBE);
    for (size_t bin = 0; bin < TRAINING; bin++) {
        const bool is_in_band = bin < TRAINING / 8 || bin >= TRAINING - TRAINING / 8;
        const float power = (is_in_band ? 4 : floor_power) / TRAINING;
        fft->frequency[bin] = ofl_random_gaussian(&random) * (sqrtf(power) * peak / 3);
    }
    ofl_fft_inverse(fft);
    ofl_limit_envelope(fft->time, TRAINING, peak);
}

/* The terms that best turn the task's input into its output. The ridge keeps them from cancelling
 * beyond what a float can carry. */
static ofl_status solve(const ofl_fit_task *task, ofl_polynomial_size size, ofl_complex *terms)
{
    const double ridge = 1e-8;
    const size_t count = size.order * size.taps;
    ofl_moments moments = {0};
    ofl_status status =
        ofl_moments_gather(task, size, 2 * (size_t)MARGIN, TRAINING - 2 * (size_t)MARGIN, &moments);
    for (size_t i = 0; status == OFL_OK && i < count; i++) {
        moments.gram[i * count + i] *= 1 + ridge;
    }
    if (status == OFL_OK && ofl_cholesky_factor(moments.gram, count, count) < count) {
        status = OFL_FAIL("the amplifier's output does not tell its input, so it has no inverse");
    }
    if (status == OFL_OK) {
        ofl_cholesky_solve(moments.gram, count, count, moments.cross);
        for (size_t i = 0; i < count; i++) {
            terms[i] = (ofl_complex)moments.cross[i];
        }
    }
    ofl_moments_release(&moments);
    return status;
}

static float highest_amplitude(const ofl_complex *samples)
{
    float highest = 0;
    for (size_t i = MARGIN; i < TRAINING - MARGIN; i++) {
        highest = fmaxf(highest, ofl_energy(samples[i]));
    }
    return sqrtf(highest);
}

/* What restores the drive after the amplifier also serves ahead of it. */
static ofl_status learn_indirectly(ofl_predistorter *self, const ofl_complex *drive,
                                   ofl_complex *output, ofl_complex *equalised)
{
    ofl_amplify_between(self->model, NULL, drive, TRAINING, NULL, output);
    self->reach = fminf(highest_amplitude(output), sqrtf(self->model->saturation_power));
    ofl_fit_task task = {.input = output, .output = drive, .count = TRAINING, .peak = 1};
    OFL_TRY(solve(&task, (ofl_polynomial_size){1, OFL_EQUALISER_TAPS, OFL_EQUALISER_LEAD},
                  self->equaliser));
    const ofl_fir fir = {self->equaliser, OFL_EQUALISER_TAPS, 1};
    ofl_fir_filter(self->level, &fir, output + MARGIN + OFL_EQUALISER_LEAD, TRAINING - 2 * MARGIN,
                   equalised + MARGIN);
    task.input = equalised;
    task.peak = self->trained_peak = highest_amplitude(equalised);
    return solve(&task,
                 (ofl_polynomial_size){OFL_INVERSE_ORDER, OFL_INVERSE_TAPS, OFL_INVERSE_LEAD},
                 self->terms);
}

ofl_status ofl_invert_memory(ofl_predistorter *self)
{
    ofl_fft *fft = NULL;
    OFL_TRY(ofl_fft_create(TRAINING, &fft));
    make_training(fft, self->most_drive);
    ofl_complex *scratch = ofl_allocate(2 * (size_t)TRAINING, sizeof *scratch);
    const ofl_status status = scratch
                                  ? learn_indirectly(self, fft->time, scratch, scratch + TRAINING)
                                  : OFL_FAIL_MEMORY();
    ofl_free(scratch);
    ofl_fft_destroy(fft);
    return status;
}
