/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "loading/code_selection.h"

#include "base/error.h"
#include "base/maths.h"
#include "loading/information.h"

ofl_status ofl_code_selection_set_up(ofl_code_selection *selection, size_t carriers)
{
    selection->trial.bits = ofl_allocate(carriers, sizeof *selection->trial.bits);
    selection->trial.power = ofl_allocate(carriers, sizeof *selection->trial.power);
    selection->best.bits = ofl_allocate(carriers, sizeof *selection->best.bits);
    selection->best.power = ofl_allocate(carriers, sizeof *selection->best.power);
    return selection->trial.bits && selection->trial.power && selection->best.bits &&
                   selection->best.power
               ? OFL_OK
               : OFL_FAIL_MEMORY();
}

void ofl_code_selection_release(ofl_code_selection *selection)
{
    ofl_free(selection->trial.bits);
    ofl_free(selection->trial.power);
    ofl_free(selection->best.bits);
    ofl_free(selection->best.power);
}

/* With a turbo or LDPC code, an algorithm that has no stand-in places bits and power as ever, and
 * information only chooses among the codes. */
static ofl_status run_algorithm(const ofl_loader_row *row, const ofl_loading_task *task,
                                ofl_loading *result)
{
    if (!ofl_loads_by_information(task->code)) {
        return row->load(task, result);
    }
    if (row->by_information) {
        return row->by_information(task, result);
    }
    ofl_loading_task alone = *task;
    alone.compares_codes = false;
    OFL_TRY(row->load(&alone, result));
    if (task->compares_codes) {
        result->cost = ofl_cost_by_information(task, result);
    }
    return OFL_OK;
}

/* A rate seldom comes to a whole number of bits, let alone one that the orders can add up to, so
 * it tries the next few totals too. */
static ofl_status load_with_code(const ofl_loader_settings *settings, ofl_loading_task *task,
                                 ofl_loading *result)
{
    const ofl_loader_row *row = settings->row;
    task->spectrum = ofl_bound_spectrum_of(task->code);
    if (!task->spectrum && (row->needs & OFL_NEEDS_SPECTRUM) && !row->by_information) {
        return OFL_FAIL("code is '%s', but %s needs 'none' or a convolutional code",
                        ofl_code_name(task->code), row->name);
    }
    if (settings->config.rate == 0) {
        task->total_bits = settings->config.total_bits;
        return run_algorithm(row, task, result);
    }
    const double per_bit = ofl_code_rate(task->code) / (double)task->carriers;
    /* Less any rounding. */
    const size_t least = (size_t)ceil(settings->config.rate / per_bit - 1e-6);
    const size_t highest = ofl_orders_highest(task->orders);
    for (task->total_bits = least; task->total_bits < least + highest; task->total_bits++) {
        const ofl_status status = run_algorithm(row, task, result);
        if (status != OFL_UNREACHABLE) {
            return status;
        }
    }
    return OFL_UNREACHABLE;
}

static ofl_status explain_rate(const ofl_loading_task *task, double rate,
                               const ofl_code_list *codes)
{
    const size_t live = ofl_count_live(task->snr, task->carriers);
    const size_t highest = ofl_orders_highest(task->orders);
    const ofl_code *fastest = codes->at[0];
    return OFL_FAIL_UNREACHABLE(
        "rate is %g, but %zu usable carriers with at most %zu bits and code %s reach %g", rate,
        live, highest, ofl_code_name(fastest),
        (double)(live * highest) * ofl_code_rate(fastest) / (double)task->carriers);
}

static bool is_better(const ofl_loading *trial, const ofl_loading *best)
{
    return trial->cost < best->cost ||
           (trial->cost == best->cost && trial->tie_break < best->tie_break);
}

/* Some algorithms have their own rule, which leaves one candidate. */
static ofl_status let_algorithm_pick(const ofl_loader_settings *settings,
                                     const ofl_loading_task *task, ofl_code_list *codes)
{
    if (ofl_loads_by_information(codes->at[0])) {
        return OFL_FAIL("%s picks among its own codes, so code must be 'auto' or one code",
                        settings->row->name);
    }
    codes->count = 1;
    return ofl_bisection_pick_code(task->bisection, task->snr, settings->config.rate, codes->at);
}

ofl_status ofl_code_selection_run(ofl_code_selection *selection,
                                  const ofl_loader_settings *settings, ofl_code_list codes,
                                  ofl_loading_task task)
{
    if ((settings->row->needs & OFL_SEARCHES_CODES) && ofl_loads_by_information(codes.at[0])) {
        task.codes = &codes;
        return settings->row->by_information(&task, &selection->best);
    }
    if (codes.count > 1 && (settings->row->needs & OFL_PICKS_CODE)) {
        OFL_TRY(let_algorithm_pick(settings, &task, &codes));
    }
    task.compares_codes = codes.count > 1;
    selection->best.code = NULL;
    for (size_t i = 0; i < codes.count; i++) {
        task.code = codes.at[i];
        task.cost_to_beat = selection->best.code ? selection->best.cost : INFINITY;
        const ofl_status status = load_with_code(settings, &task, &selection->trial);
        if (status != OFL_OK && status != OFL_UNREACHABLE) {
            return status;
        }
        if (status == OFL_OK &&
            (!selection->best.code || is_better(&selection->trial, &selection->best))) {
            const ofl_loading loser = selection->best;
            selection->best = selection->trial;
            selection->trial = loser;
            selection->best.code = task.code;
        }
    }
    if (selection->best.code) {
        return OFL_OK;
    }
    return settings->config.rate != 0 ? explain_rate(&task, settings->config.rate, &codes)
                                      : OFL_UNREACHABLE;
}
