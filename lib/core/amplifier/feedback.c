/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A predistorter learns by fitting its amplifier anew, and inverting the fit. */
#include "amplifier/alignment.h"
#include "amplifier/predistorter.h"
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

/* A fit is no better than this if the feedback is mostly noise, or has a gap. */
static const double worst_nmse_db = -25;

/* Less than this is within the scatter from one stretch to the next. */
static const double least_gain_db = 1;

/* A fit's range becomes the predistorter's limit, so the stretch must hold the signal's peaks. Of
 * OFDM, a few thousand samples come this close to the peak of a million. */
static const double least_peak_share = 0.7;

static double peak_of(const ofl_complex *samples, size_t count)
{
    float peak = 0;
    for (size_t i = 0; i < count; i++) {
        peak = fmaxf(peak, ofl_energy(samples[i]));
    }
    return sqrt((double)peak);
}

/* Lines the feedback up with the drive that it answers. A fraction of a sample is taken out here,
 * or the fit would put it in the model, and the predistorter would shift the signal by it. */
static ofl_status find_stretch(const ofl_recordings *all, ofl_complex *aligned,
                               ofl_recordings *stretch)
{
    double delay = 0;
    OFL_TRY(ofl_find_delay(all, &delay));
    size_t first = 0;
    const size_t count = ofl_undo_delay(all, delay, aligned, &first);
    *stretch = (ofl_recordings){all->input + first, count, aligned, count};
    const double share =
        peak_of(stretch->input, stretch->input_count) / peak_of(all->input, all->input_count);
    if (share < least_peak_share) {
        return OFL_FAIL("the feedback covers %.2f of the signal's peak, but must cover %g", share,
                        least_peak_share);
    }
    return OFL_OK;
}

/* At the gain that suits the model best. */
static ofl_status model_error_db(const ofl_amplifier *model, const ofl_recordings *stretch,
                                 double gain, double *nmse_db)
{
    ofl_complex *modelled = ofl_allocate(2 * stretch->input_count, sizeof *modelled);
    if (!modelled) {
        return OFL_FAIL_MEMORY();
    }
    ofl_complex *measured = modelled + stretch->input_count;
    ofl_fit_report report = {.input_rms = 1, .gain = gain};
    const ofl_status status = ofl_amplifier_assess(model, stretch, &report, modelled, measured);
    if (status == OFL_OK) {
        const double correlation = cabs(ofl_inner_product(measured, modelled, report.count));
        const double energies =
            ofl_total_energy(measured, report.count) * ofl_total_energy(modelled, report.count);
        const double rounding = 1e-15; /* of a float, as a power */
        *nmse_db = 10 * log10(fmax(1 - correlation * correlation / energies, rounding));
    }
    ofl_free(modelled);
    return status;
}

static ofl_status adopt(const ofl_predistorter *present, const ofl_recordings *stretch,
                        const ofl_amplifier *fitted, const ofl_fit_report *fit,
                        ofl_predistorter **better)
{
    if (!(fit->nmse_db <= worst_nmse_db)) {
        return OFL_FAIL("a fit to the feedback leaves an error of %.1f dB, but must reach %g",
                        fit->nmse_db, worst_nmse_db);
    }
    double present_db = 0;
    OFL_TRY(model_error_db(present->model, stretch, fit->gain, &present_db));
    if (fit->nmse_db > present_db - least_gain_db) {
        return OFL_OK;
    }
    ofl_amplifier_config config = fitted->config; /* for an input of mean power 1 */
    config.backoff_db += 20 * log10(fit->input_rms);
    ofl_amplifier *model = NULL;
    OFL_TRY(ofl_amplifier_create(&config, &model));
    const ofl_status status = ofl_predistorter_create(model, better);
    ofl_amplifier_destroy(model);
    return status;
}

static ofl_status learn(const ofl_predistorter *present, const ofl_recordings *recordings,
                        ofl_complex *aligned, ofl_predistorter **better)
{
    ofl_recordings stretch;
    OFL_TRY(find_stretch(recordings, aligned, &stretch));
    ofl_amplifier *fitted = NULL;
    ofl_fit_report fit;
    OFL_TRY(ofl_amplifier_fit("memory-polynomial", 0, 0, &stretch, &fitted, &fit));
    const ofl_status status = adopt(present, &stretch, fitted, &fit, better);
    ofl_amplifier_destroy(fitted);
    return status;
}

ofl_status ofl_predistorter_learn(const ofl_predistorter *predistorter,
                                  const ofl_recordings *recordings, ofl_predistorter **better)
{
    *better = NULL;
    OFL_TRY(ofl_check_range("the number of samples of feedback", (double)recordings->output_count,
                            OFL_MIN_FIT_SAMPLES, OFL_MAX_FIT_SAMPLES));
    OFL_TRY(ofl_check_range("the number of samples sent so far", (double)recordings->input_count,
                            OFL_MIN_FIT_SAMPLES, OFL_MAX_FIT_SAMPLES));
    ofl_complex *aligned = ofl_allocate(recordings->output_count, sizeof *aligned);
    const ofl_status status =
        aligned ? learn(predistorter, recordings, aligned, better) : OFL_FAIL_MEMORY();
    ofl_free(aligned);
    return status;
}
