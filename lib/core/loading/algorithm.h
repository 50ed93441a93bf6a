/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a loading algorithm sees. A new one is one file and one row in algorithm.c. */
#ifndef OFL_LOADING_ALGORITHM_H
#define OFL_LOADING_ALGORITHM_H

#include "analysis/clipping.h"
#include "analysis/events.h"
#include "analysis/union_bound.h"
#include "base/memory.h"
#include "loading/bisection.h"
#include "loading/greedy.h"
#include "loading/max_goodput.h"

#include <ofdmlab/loading.h>

enum {
    OFL_MOST_IN_FAMILY = 5,         /* codes that "auto" or its like compares */
    OFL_USUAL_FRAME_BITS = 8 * 1500 /* an Ethernet payload, where no length is given */
};

typedef struct {
    size_t count;
    const ofl_code *at[OFL_MOST_IN_FAMILY];
} ofl_code_list;

/* One code on one channel. */
typedef struct {
    size_t carriers;
    const double *snr;
    const ofl_orders *orders;
    const ofl_code *code;
    const ofl_bound_spectrum *spectrum; /* NULL only for an algorithm that does not need it */
    size_t total_bits;
    double target_ber;
    ofl_greedy *greedy;  /* run on this channel, if the algorithm's row asks */
    bool compares_codes; /* several codes compete, so the result needs its cost */

    double cost_to_beat; /* of the best code so far; a loader may give up on doing as well */
    double target_fer;
    size_t frame_bits; /* as given to ofl_loader_set_frame_bits() */
    bool equal_power;  /* all carriers with bits must get the same power */
    const ofl_clipping *clipping;
    double planned_excess; /* of that clipping: what `greedy` was run for */

    /* Free for the algorithm's use */
    double *scratch;          /* one per carrier */
    ofl_greedy *spare_greedy; /* if the row asks */
    ofl_plan *draft;          /* with the plan's interleaver */
    ofl_events *events;
    ofl_buffer *workspace;
    ofl_bisection *bisection; /* if the row asks */

    /* For a row that searches all codes at once, in place of `code` */
    const ofl_code_list *codes;
    ofl_goodput_search *goodput_search;
} ofl_loading_task;

typedef struct {
    uint8_t *bits;
    float *power;
    const ofl_code *code;
    double cost;      /* among codes, the lowest wins */
    double tie_break; /* and among equal costs, the lowest of this */
} ofl_loading;

/* Returns OFL_UNREACHABLE if the task has no solution. */
typedef ofl_status ofl_loading_algorithm(const ofl_loading_task *task, ofl_loading *result);

ofl_loading_algorithm ofl_load_uniform, ofl_load_min_ber, ofl_load_min_power, ofl_load_max_rate;
ofl_loading_algorithm ofl_load_bisection, ofl_load_coded_bisection, ofl_load_coded_bisection_once;
ofl_loading_algorithm ofl_load_chow, ofl_load_chow_sorted, ofl_load_piazzo, ofl_load_fischer_huber;
ofl_loading_algorithm ofl_load_best, ofl_load_coded_modulation, ofl_load_one_mode;
ofl_loading_algorithm ofl_load_max_goodput, ofl_load_amc_bic_ofdm;
ofl_loading_algorithm ofl_min_ber_by_information, ofl_min_power_by_information,
    ofl_max_rate_by_information;
ofl_loading_algorithm ofl_coded_modulation_by_information;

enum {
    OFL_NEEDS_BUDGET = 1,
    OFL_NEEDS_GREEDY = 2,
    OFL_NEEDS_SPECTRUM = 4,
    OFL_NEEDS_SPARE_GREEDY = 8,
    OFL_NEEDS_OWN_POWER = 16, /* its target would not survive equal_power */
    OFL_NEEDS_CLIPPING = 32,  /* plans for the amplifier's bad symbols */
    OFL_NEEDS_BISECTION = 64,
    OFL_PICKS_CODE = 128,    /* for "auto", in place of a comparison */
    OFL_SEARCHES_CODES = 256 /* `by_information` takes all at once; by default "auto-turbo" */
};

typedef struct {
    const char *name;
    ofl_loading_algorithm *load;
    ofl_loading_algorithm *by_information; /* its stand-in for turbo and LDPC codes, or NULL */
    unsigned needs;
} ofl_loader_row;

ofl_status ofl_loader_row_find(const char *algorithm, const ofl_loader_row **row);

/* Completes a result that has its bits. The power, of mean 1, is in proportion to `shares`; it is
 * even if that is NULL or the task asks for equal power. The cost is the union bound. */
void ofl_finish_loading(const ofl_loading_task *task, const double *shares, ofl_loading *result);

/* By error vectors, with the task's code. Leaves the loading in task->draft. */
ofl_status ofl_predict_loading(const ofl_loading_task *task, const ofl_loading *loading,
                               ofl_prediction *prediction);

#endif
