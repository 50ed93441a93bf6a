/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A coarse estimate against the input, and then least squares against a small model's output. The
 * amplifier's own distortion would otherwise limit the estimate. */
#include "amplifier/alignment.h"
#include "amplifier/fit.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/fft.h"
#include "dsp/linear_algebra.h"

#include <ofdmlab/internal/channel_bench.h>

/* The model need only hold the bulk of the distortion, and each round refits it. */
enum { ROUNDS = 3, MODEL_ORDER = 5, MODEL_TAPS = 3 };
enum { GAIN, PHASE_SLOPE, DC, LEAKAGE, UNKNOWNS };

/* An offset is removed only if it makes this share of the model's error, 0.1 dB, and more than so
 * many samples do: chance gives a few. */
static const double least_share = 0.02;
static const double chance_samples = 50;

typedef struct {
    const ofl_recordings *recordings;
    ofl_complex *modelled, *measured; /* with room for either recording */
    ofl_complex *cleaned;
    ofl_bench_offsets offsets;
    bool has_frequency_offset, has_dc_offset; /* that matter */
} bench;

static double complex phasor_at(const bench *self, double sample)
{
    return cexp(-2 * I * OFL_PI * self->offsets.frequency * sample);
}

static void remove_offsets(bench *self)
{
    const double complex step = phasor_at(self, 1);
    double complex turn = 1;
    for (size_t i = 0; i < self->recordings->output_count; i++, turn *= step) {
        self->cleaned[i] = (ofl_complex)((self->recordings->output[i] - self->offsets.dc) * turn -
                                         self->offsets.leakage);
    }
}

static ofl_complex mean_of(const ofl_complex *samples, size_t count)
{
    double complex sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += samples[i];
    }
    return (ofl_complex)(sum / (double)count);
}

static void centre(const ofl_complex *samples, size_t count, ofl_complex *centred)
{
    const ofl_complex mean = mean_of(samples, count);
    for (size_t i = 0; i < count; i++) {
        centred[i] = samples[i] - mean;
    }
}

static void take_envelope(const ofl_complex *samples, size_t count, ofl_complex *envelope)
{
    centre(samples, count, envelope);
    for (size_t i = 0; i < count; i++) {
        envelope[i] = cabsf(envelope[i]);
    }
    centre(envelope, count, envelope);
}

/* An offset that turns the phase far spoils the samples' correlation, but not the envelopes'. */
static ofl_status find_lag(bench *self, long *lag)
{
    const ofl_recordings *given = self->recordings;
    const ofl_recordings copies = {self->modelled, given->input_count, self->measured,
                                   given->output_count};
    double delay = 0;
    take_envelope(given->input, given->input_count, self->modelled);
    take_envelope(given->output, given->output_count, self->measured);
    const ofl_status by_envelope = ofl_find_delay(&copies, &delay);
    centre(given->input, given->input_count, self->modelled);
    centre(given->output, given->output_count, self->measured);
    OFL_TRY(by_envelope == OFL_OK ? OFL_OK : ofl_find_delay(&copies, &delay));
    *lag = lround(delay);
    return OFL_OK;
}

/* The strongest line in output * conj(input), from a parabola through a padded transform. */
static ofl_status find_frequency(bench *self, long lag)
{
    const ofl_recordings centred = {self->modelled, self->recordings->input_count, self->measured,
                                    self->recordings->output_count};
    size_t first = 0;
    const size_t count = ofl_undo_delay(&centred, (double)lag, self->cleaned, &first);
    const double scale = 1 / sqrt(ofl_total_energy(self->cleaned, count) *
                                  ofl_total_energy(self->modelled + first, count));
    size_t size = 1;
    while (size < 2 * count) {
        size *= 2;
    }
    ofl_fft *fft = NULL;
    OFL_TRY(ofl_fft_create(size, &fft));
    for (size_t i = 0; i < size; i++) {
        fft->time[i] =
            i < count ? (ofl_complex)(scale * self->cleaned[i] * conjf(self->modelled[first + i]))
                      : 0;
    }
    ofl_fft_forward(fft);
    size_t peak = 0;
    for (size_t i = 0; i < size; i++) {
        peak = ofl_energy(fft->frequency[i]) > ofl_energy(fft->frequency[peak]) ? i : peak;
    }
    const double before = cabsf(fft->frequency[(peak - 1) & (size - 1)]);
    const double after = cabsf(fft->frequency[(peak + 1) & (size - 1)]);
    const double curvature = 2 * cabsf(fft->frequency[peak]) - before - after;
    const double bin = (double)peak + (curvature > 0 ? (after - before) / (2 * curvature) : 0);
    self->offsets.frequency = remainder(bin / (double)size, 1);
    ofl_fft_destroy(fft);
    return OFL_OK;
}

/* One step of Gauss and Newton's method. Within half a turn, leakage cannot be told from DC. */
static void refine(bench *self, const ofl_fit_report *fit)
{
    ofl_bench_offsets *offsets = &self->offsets;
    const double count = (double)fit->count;
    const size_t unknowns = fabs(offsets->frequency) * count > 0.5 ? UNKNOWNS : LEAKAGE;
    const double complex step = phasor_at(self, 1);
    double complex turn = phasor_at(self, (double)fit->first + fit->delay);
    double complex normal[UNKNOWNS][UNKNOWNS] = {{0}};
    double complex found[UNKNOWNS] = {0};
    for (size_t n = 0; n < fit->count; n++, turn *= step) {
        const double time = (double)n / count - 0.5;
        const double complex terms[] = {self->modelled[n], time * self->modelled[n], turn, 1};
        for (size_t i = 0; i < unknowns; i++) {
            found[i] += (self->measured[n] - self->modelled[n]) * conj(terms[i]);
            for (size_t j = 0; j <= i; j++) {
                normal[i][j] += conj(terms[i]) * terms[j];
            }
        }
    }
    const double slope_energy = creal(normal[PHASE_SLOPE][PHASE_SLOPE]);
    if (ofl_cholesky_factor(&normal[0][0], UNKNOWNS, unknowns) < unknowns) {
        return;
    }
    ofl_cholesky_solve(&normal[0][0], UNKNOWNS, unknowns, found);
    const double scale = fit->gain * fit->input_rms;
    const double complex unit = scale * cexp(I * fit->phase_deg * OFL_PI / 180);
    const double middle = (double)fit->first + fit->delay + count / 2;
    const double correction = cimag(found[PHASE_SLOPE]) / (2 * OFL_PI * count);
    offsets->frequency += correction;
    offsets->dc += (ofl_complex)(unit * found[DC]);
    offsets->leakage = (ofl_complex)((offsets->leakage + unit * found[LEAKAGE]) *
                                     cexp(-2 * I * OFL_PI * correction * middle));

    const double error = ofl_from_db(fit->nmse_db) * ofl_total_energy(self->measured, fit->count);
    const double least_energy = error * fmax(least_share, chance_samples / count);
    self->has_frequency_offset =
        pow(2 * OFL_PI * offsets->frequency * count, 2) * slope_energy > least_energy;
    self->has_dc_offset =
        count * pow(hypotf(cabsf(offsets->dc), cabsf(offsets->leakage)) / scale, 2) > least_energy;
}

static ofl_status estimate(bench *self)
{
    const ofl_recordings *given = self->recordings;
    long lag = 0;
    OFL_TRY(find_lag(self, &lag));
    OFL_TRY(find_frequency(self, lag));
    self->offsets.dc = mean_of(given->output, given->output_count);
    const ofl_recordings pair = {given->input, given->input_count, self->cleaned,
                                 given->output_count};
    for (int round = 0; round < ROUNDS; round++) {
        remove_offsets(self);
        ofl_amplifier *model = NULL;
        ofl_fit_report fit;
        OFL_TRY(
            ofl_amplifier_fit("memory-polynomial", MODEL_ORDER, MODEL_TAPS, &pair, &model, &fit));
        const ofl_status status =
            ofl_amplifier_assess(model, &pair, &fit, self->modelled, self->measured);
        ofl_amplifier_destroy(model);
        OFL_TRY(status);
        refine(self, &fit);
    }
    return OFL_OK;
}

ofl_status ofl_remove_bench_offsets(const ofl_recordings *recordings, ofl_bench_offsets *offsets,
                                    ofl_complex *cleaned)
{
    OFL_TRY(ofl_check_recordings(recordings));
    const size_t capacity = recordings->input_count + recordings->output_count;
    bench self = {recordings, ofl_allocate(2 * capacity, sizeof(ofl_complex)), .cleaned = cleaned};
    if (!self.modelled) {
        return OFL_FAIL_MEMORY();
    }
    self.measured = self.modelled + capacity;
    const ofl_status status = estimate(&self);
    ofl_free(self.modelled);
    if (status == OFL_NO_MEMORY) {
        return status;
    }
    /* Recordings that do not match are left as they are, for the fit itself to say why. */
    const bool has_dc_offset = status == OFL_OK && self.has_dc_offset;
    *offsets = self.offsets = (ofl_bench_offsets){
        status == OFL_OK && self.has_frequency_offset ? self.offsets.frequency : 0,
        has_dc_offset ? self.offsets.dc : 0, has_dc_offset ? self.offsets.leakage : 0};
    remove_offsets(&self);
    return OFL_OK;
}
