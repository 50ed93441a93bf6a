/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A sweep's few points become a recording that visits all amplitudes evenly, and that is fitted. */
#include "amplifier/fit.h"
#include "base/error.h"
#include "base/maths.h"

#include <ofdmlab/internal/channel_bench.h>

#include <string.h>

enum { LEAST_POINTS = 4, SAMPLES = 2048 };

/* The result is for a mean input this far below the sweep's end, which leaves room for OFDM's
 * peaks. */
static const double headroom_db = 10;

static ofl_status check_sweep(const ofl_power_sweep *sweep)
{
    OFL_TRY(ofl_check_range("the number of points", (double)sweep->count, LEAST_POINTS, SAMPLES));
    for (size_t i = 0; i < sweep->count; i++) {
        OFL_TRY(ofl_check_range("an input power", sweep->input_db[i], -200, 200));
        OFL_TRY(ofl_check_range("an output power", sweep->output_db[i], -200, 200));
        OFL_TRY(ofl_check_range("a phase", sweep->phase_deg[i], -3600, 3600));
        if (i > 0 && sweep->input_db[i] <= sweep->input_db[i - 1]) {
            return OFL_FAIL("the input power %g dB follows %g, but must rise from point to point",
                            sweep->input_db[i], sweep->input_db[i - 1]);
        }
    }
    return OFL_OK;
}

/* Straight lines join the points, in decibels and degrees. Below the first it is linear. */
static double complex output_at(const ofl_power_sweep *sweep, double input_db)
{
    size_t i = 0;
    while (i + 2 < sweep->count && sweep->input_db[i + 1] < input_db) {
        i++;
    }
    const double *in = sweep->input_db + i;
    const double along = fmax((input_db - in[0]) / (in[1] - in[0]), 0);
    const double gain_db =
        (1 - along) * (sweep->output_db[i] - in[0]) + along * (sweep->output_db[i + 1] - in[1]);
    const double degrees = (1 - along) * sweep->phase_deg[i] + along * sweep->phase_deg[i + 1];
    return sqrt(ofl_from_db(input_db + gain_db)) * cexp(I * degrees * OFL_PI / 180);
}

static void assess_points(const ofl_amplifier *amplifier, const ofl_power_sweep *sweep,
                          ofl_fit_report *report)
{
    const double complex scale =
        report->gain * report->input_rms * cexp(I * report->phase_deg * OFL_PI / 180);
    double error = 0;
    double energy = 0;
    for (size_t i = 0; i < sweep->count; i++) {
        ofl_complex value = (float)(sqrt(ofl_from_db(sweep->input_db[i])) / report->input_rms);
        ofl_amplify(amplifier, &value, 1, &value);
        const double complex measured = output_at(sweep, sweep->input_db[i]);
        error += pow(cabs(measured - scale * value), 2);
        energy += pow(cabs(measured), 2);
    }
    report->nmse_db = 10 * log10(error / energy + OFL_LEAST_NMSE);
    report->first = 0;
    report->count = sweep->count;
}

ofl_status ofl_amplifier_fit_sweep(const char *model, size_t order, const ofl_power_sweep *sweep,
                                   ofl_amplifier **amplifier, ofl_fit_report *report)
{
    if (strcmp(model, "memory-polynomial") == 0) {
        return OFL_FAIL("model is '%s', but a power sweep shows no memory", model);
    }
    OFL_TRY(check_sweep(sweep));
    const double last_db = sweep->input_db[sweep->count - 1];
    ofl_complex input[SAMPLES];
    ofl_complex output[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        /* Each stretch has all amplitudes, for cross-validation. A chirp's phase aligns the two. */
        const size_t stride = 1265; /* odd, and near the golden section */
        const double input_db = last_db + 20 * log10((double)(i * stride % SAMPLES + 1) / SAMPLES);
        const double complex turn = cexp(I * OFL_PI * (double)(i * i) / SAMPLES);
        input[i] = (ofl_complex)(turn * sqrt(ofl_from_db(input_db)));
        output[i] = (ofl_complex)(turn * output_at(sweep, input_db));
    }
    ofl_amplifier *draft = NULL;
    const ofl_recordings recordings = {input, SAMPLES, output, SAMPLES};
    OFL_TRY(ofl_amplifier_fit(model, order, 0, &recordings, &draft, report));

    ofl_amplifier_config config = *ofl_amplifier_describe(draft);
    const double input_rms = sqrt(ofl_from_db(last_db - headroom_db));
    config.backoff_db += 20 * log10(report->input_rms / input_rms);
    report->input_rms = input_rms;
    const ofl_status status = ofl_amplifier_create(&config, amplifier);
    ofl_amplifier_destroy(draft);
    OFL_TRY(status);
    assess_points(*amplifier, sweep, report);
    return OFL_OK;
}
