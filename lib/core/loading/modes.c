/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One order on all carriers, at equal power: the highest that meets a target. With the loader's
 * choice of code, that picks the fastest mode. */
#include "base/error.h"
#include "base/maths.h"
#include "loading/algorithm.h"

typedef ofl_status mode_measure(const ofl_loading_task *task, const ofl_loading *mode,
                                double *error_rate);

static ofl_status highest_mode(const ofl_loading_task *task, mode_measure *measure,
                               const char *setting, double target, ofl_loading *result)
{
    ofl_loading_task even = *task;
    even.compares_codes = false;
    size_t meets = 0;
    double error_rate = 1;
    for (; meets + 1 < task->orders->count; meets++) {
        even.total_bits = task->orders->bits[meets + 1] * task->carriers;
        OFL_TRY(ofl_load_uniform(&even, result));
        double next = 0;
        OFL_TRY(measure(task, result, &next));
        if (next > target && meets > 0) {
            break;
        }
        error_rate = next;
        if (next > target) {
            return OFL_FAIL_UNREACHABLE(
                "%s is %g, but even the lowest mode, %u-bit points with code %s, "
                "gives %.2g on this channel",
                setting, target, task->orders->bits[1], ofl_code_name(task->code), next);
        }
    }
    even.total_bits = task->orders->bits[meets] * task->carriers;
    OFL_TRY(ofl_load_uniform(&even, result));
    /* Rounded, so that equal rates tie. */
    result->cost = -rint(1e6 * task->orders->bits[meets] * ofl_code_rate(task->code));
    result->tie_break = error_rate;
    return OFL_OK;
}

static ofl_status bit_error_rate(const ofl_loading_task *task, const ofl_loading *mode,
                                 double *error_rate)
{
    ofl_prediction prediction;
    OFL_TRY(ofl_predict_loading(task, mode, &prediction));
    *error_rate = prediction.ber;
    return OFL_OK;
}

static ofl_status word_error_rate(const ofl_loading_task *task, const ofl_loading *mode,
                                  double *error_rate)
{
    ofl_prediction prediction;
    OFL_TRY(ofl_predict_loading(task, mode, &prediction));
    const double per_symbol = (double)ofl_plan_coded_bits(task->draft) * ofl_code_rate(task->code);
    *error_rate = ofl_predicted_fer(&prediction, task->frame_bits > 0 ? task->frame_bits
                                                                      : (size_t)ceil(per_symbol));
    return OFL_OK;
}

/* Mohammadnia-Avval, section 2.4.3. */
ofl_status ofl_load_coded_modulation(const ofl_loading_task *task, ofl_loading *result)
{
    return highest_mode(task, word_error_rate, "target_fer", task->target_fer, result);
}

/* The link without loading in section 3.5.4, which is what IEEE 802.11a can do. */
ofl_status ofl_load_one_mode(const ofl_loading_task *task, ofl_loading *result)
{
    return highest_mode(task, bit_error_rate, "target_ber", task->target_ber, result);
}
