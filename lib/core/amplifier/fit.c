/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The table of fitting methods, and what they share: checks, alignment and the measure of error. */
#include "amplifier/fit.h"

#include "amplifier/alignment.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

#include <ofdmlab/internal/channel.h>

typedef struct {
    const char *name;
    ofl_fit_method *fit;
    size_t most_order, most_taps;
} fit_row;

static const fit_row fit_models[] = {
    {"rapp", ofl_fit_rapp, 0, 0},
    {"saleh", ofl_fit_saleh, 0, 0},
    {"polynomial", ofl_fit_polynomial, OFL_MAX_POLYNOMIAL_ORDER, 1},
    {"memory-polynomial", ofl_fit_polynomial, OFL_MAX_POLYNOMIAL_ORDER, OFL_MAX_POLYNOMIAL_TAPS},
};

/* A fraction of a sample in the delay must earn its place, since it is often the amplifier's own.
 */
static const double fraction_penalty_db = 1;

const char *ofl_fit_model_name_at(size_t index)
{
    return index < OFL_COUNT(fit_models) ? fit_models[index].name : NULL;
}

static ofl_status check_recording(const char *name, const ofl_complex *samples, size_t count)
{
    if (count < OFL_MIN_FIT_SAMPLES || count > OFL_MAX_FIT_SAMPLES) {
        return OFL_FAIL("the %s has too %s samples: %zu, but must have from %d to %d", name,
                        count < OFL_MIN_FIT_SAMPLES ? "few" : "many", count, OFL_MIN_FIT_SAMPLES,
                        OFL_MAX_FIT_SAMPLES);
    }
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(crealf(samples[i])) || !isfinite(cimagf(samples[i]))) {
            return OFL_FAIL("sample %zu of the %s is %g%+gj, but must be finite", i, name,
                            (double)crealf(samples[i]), (double)cimagf(samples[i]));
        }
    }
    return ofl_total_energy(samples, count) > 0
               ? OFL_OK
               : OFL_FAIL("the %s is all zeros, but must hold a signal", name);
}

ofl_status ofl_check_recordings(const ofl_recordings *recordings)
{
    OFL_TRY(check_recording("input", recordings->input, recordings->input_count));
    return check_recording("output", recordings->output, recordings->output_count);
}

/* A curve shows only where the input has been. Its three parameters and its gain need as many
 * bands of amplitude, and some samples in each. */
static ofl_status check_spread(const ofl_fit_task *task)
{
    enum { BANDS = 16, LEAST_BANDS = 4, LEAST_DRIVEN = 64 };
    size_t driven = 0;
    for (size_t i = 0; i < task->count; i++) {
        driven += task->input[i] != 0 && task->output[i] != 0;
    }
    if (driven < LEAST_DRIVEN) {
        return OFL_FAIL("the fit is singular: the recordings share %zu samples that are not zero, "
                        "but must share at least %d",
                        driven, LEAST_DRIVEN);
    }
    bool is_visited[BANDS + 1] = {false};
    int visited = 0;
    for (size_t i = 0; i < task->count; i++) {
        const size_t band = (size_t)(cabsf(task->input[i]) / task->peak * (BANDS - 0.5));
        visited += !is_visited[band];
        is_visited[band] = true;
    }
    if (visited < LEAST_BANDS) {
        return OFL_FAIL("the fit is singular: the input's amplitude hardly varies. Record a signal "
                        "that runs from small to large, such as OFDM");
    }
    return OFL_OK;
}

static void scale_samples(const ofl_complex *from, size_t count, double complex scale,
                          ofl_complex *to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = (ofl_complex)(from[i] * scale);
    }
}

/* Each array has room for the input recording. */
typedef struct {
    ofl_complex *input, *modelled, *measured;
} workspace;

static ofl_status open_workspace(const ofl_recordings *recordings, double input_rms,
                                 workspace *space)
{
    const size_t count = recordings->input_count;
    space->input = ofl_allocate(3 * count, sizeof *space->input);
    if (!space->input) {
        return OFL_FAIL_MEMORY();
    }
    space->modelled = space->input + count;
    space->measured = space->modelled + count;
    scale_samples(recordings->input, count, 1 / input_rms, space->input);
    return OFL_OK;
}

/* Compares at the report's delay, and leaves `measured` on the scale of `modelled`. With a gain of
 * 0 in the report, finds that too. It leaves out the ends, where the model's memory is unknown. */
static void compare(const ofl_amplifier *amplifier, const ofl_recordings *recordings,
                    const workspace *space, ofl_fit_report *report)
{
    const ofl_polynomial *terms = &ofl_amplifier_describe(amplifier)->polynomial;
    const size_t past = terms->taps - 1 - terms->lead;
    const size_t shared =
        ofl_undo_delay(recordings, report->delay, space->measured, &report->first);
    const size_t count = shared - (terms->taps - 1);
    const ofl_complex *modelled = space->modelled + report->first + past;
    const double complex best_gain = ofl_inner_product(space->measured + past, modelled, count) /
                                     ofl_total_energy(modelled, count) / report->input_rms;
    report->gain = report->gain > 0 ? report->gain : cabs(best_gain);
    report->phase_deg = carg(best_gain) * (180 / OFL_PI);
    scale_samples(space->measured + past, count,
                  cexp(-I * carg(best_gain)) / (report->gain * report->input_rms), space->measured);
    double error = 0;
    for (size_t i = 0; i < count; i++) {
        error += ofl_energy(space->measured[i] - modelled[i]);
    }
    report->nmse_db = 10 * log10(error / ofl_total_energy(space->measured, count) + OFL_LEAST_NMSE);
    report->first += past;
    report->count = count;
}

static ofl_status fit_at_delay(const fit_row *row, ofl_fit_task task,
                               const ofl_recordings *recordings, const workspace *space,
                               ofl_amplifier **amplifier, ofl_fit_report *report)
{
    task.count = ofl_undo_delay(recordings, report->delay, space->measured, &report->first);
    task.input = space->input + report->first;
    task.output = space->measured;
    for (size_t i = 0; i < task.count; i++) {
        task.peak = fmax(task.peak, cabsf(task.input[i]));
    }
    OFL_TRY(check_spread(&task));
    const double power = ofl_total_energy(task.output, task.count) / (double)task.count;
    scale_samples(task.output, task.count, 1 / sqrt(power), space->measured);
    OFL_TRY(row->fit(&task, amplifier));
    ofl_amplify_between(*amplifier, NULL, space->input, recordings->input_count, NULL,
                        space->modelled);
    compare(*amplifier, recordings, space, report);
    return OFL_OK;
}

/* Tries the delay in whole samples, and then with its fraction. */
static ofl_status fit_aligned(const fit_row *row, ofl_fit_task task,
                              const ofl_recordings *recordings, const workspace *space,
                              ofl_amplifier **amplifier, ofl_fit_report *report)
{
    ofl_fit_report fine = *report;
    report->delay = round(fine.delay) + 0.0; /* never minus zero */
    OFL_TRY(fit_at_delay(row, task, recordings, space, amplifier, report));
    ofl_amplifier *other = NULL;
    if (fit_at_delay(row, task, recordings, space, &other, &fine) == OFL_OK &&
        fine.nmse_db + fraction_penalty_db < report->nmse_db) {
        ofl_amplifier_destroy(*amplifier);
        *amplifier = other;
        *report = fine;
    } else {
        ofl_amplifier_destroy(other);
    }
    return OFL_OK;
}

static ofl_status check_size(const char *setting, size_t value, size_t most, const char *model)
{
    if (value > most) {
        return most == 0
                   ? OFL_FAIL("%s is %zu, but %s has none", setting, value, model)
                   : OFL_FAIL("%s is %zu, but %s takes at most %zu", setting, value, model, most);
    }
    return OFL_OK;
}

ofl_status ofl_amplifier_fit(const char *model, size_t order, size_t taps,
                             const ofl_recordings *recordings, ofl_amplifier **amplifier,
                             ofl_fit_report *report)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("model", model, ofl_fit_model_name_at, &index));
    const fit_row *row = &fit_models[index];
    OFL_TRY(check_size("order", order, row->most_order, row->name));
    OFL_TRY(check_size("taps", taps, row->most_taps, row->name));
    OFL_TRY(ofl_check_recordings(recordings));
    const size_t count = recordings->input_count;
    *report = (ofl_fit_report){
        .input_rms = sqrt(ofl_total_energy(recordings->input, count) / (double)count)};
    OFL_TRY(ofl_find_delay(recordings, &report->delay));
    workspace space;
    OFL_TRY(open_workspace(recordings, report->input_rms, &space));
    const ofl_fit_task task = {.order = order, .taps = row->most_taps == 1 ? 1 : taps};
    const ofl_status status = fit_aligned(row, task, recordings, &space, amplifier, report);
    ofl_free(space.input);
    return status;
}

static ofl_status assess(const ofl_amplifier *amplifier, const ofl_recordings *recordings,
                         const workspace *space, ofl_fit_report *report)
{
    const size_t count = recordings->input_count;
    ofl_amplify_between(amplifier, NULL, space->input, count, NULL, space->modelled);
    OFL_TRY(check_recording("model's output", space->modelled, count));
    report->overdriven = ofl_count_overdriven(amplifier, space->input, count);
    const ofl_recordings outputs = {space->modelled, count, recordings->output,
                                    recordings->output_count};
    ofl_fit_report fine = *report;
    OFL_TRY(ofl_find_delay(&outputs, &fine.delay));
    compare(amplifier, recordings, space, &fine);
    report->delay = round(fine.delay) + 0.0;
    compare(amplifier, recordings, space, report);
    if (fine.nmse_db + fraction_penalty_db < report->nmse_db) {
        report->delay = fine.delay;
        compare(amplifier, recordings, space, report);
    }
    return OFL_OK;
}

ofl_status ofl_amplifier_assess(const ofl_amplifier *amplifier, const ofl_recordings *recordings,
                                ofl_fit_report *report, ofl_complex *modelled,
                                ofl_complex *measured)
{
    OFL_TRY(ofl_check_range("input_rms", report->input_rms, 1e-50, 1e50));
    OFL_TRY(ofl_check_range("gain", report->gain, 1e-100, 1e100));
    OFL_TRY(ofl_check_recordings(recordings));
    workspace space;
    OFL_TRY(open_workspace(recordings, report->input_rms, &space));
    const ofl_status status = assess(amplifier, recordings, &space, report);
    if (status == OFL_OK && modelled && measured) {
        scale_samples(space.modelled + report->first, report->count, 1, modelled);
        scale_samples(space.measured, report->count, 1, measured);
    }
    ofl_free(space.input);
    return status;
}
