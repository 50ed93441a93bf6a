/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The table of loaders. */
#include "loading/algorithm.h"

#include "base/error.h"

#include <ofdmlab/internal/loading.h>

static const ofl_loader_row loaders[] = {
    {"uniform", ofl_load_uniform, NULL, OFL_NEEDS_BUDGET},
    {"min-ber", ofl_load_min_ber, ofl_min_ber_by_information, OFL_NEEDS_BUDGET | OFL_NEEDS_GREEDY},
    {"min-power", ofl_load_min_power, ofl_min_power_by_information,
     OFL_NEEDS_BUDGET | OFL_NEEDS_GREEDY | OFL_NEEDS_SPECTRUM | OFL_NEEDS_OWN_POWER},
    {"max-rate", ofl_load_max_rate, ofl_max_rate_by_information,
     OFL_NEEDS_GREEDY | OFL_NEEDS_SPECTRUM | OFL_NEEDS_OWN_POWER | OFL_NEEDS_CLIPPING},
    {"hughes-hartogs", ofl_load_min_ber, ofl_min_ber_by_information,
     OFL_NEEDS_BUDGET | OFL_NEEDS_GREEDY},
    {"chow", ofl_load_chow, NULL, OFL_NEEDS_BUDGET | OFL_NEEDS_SPARE_GREEDY},
    {"chow-sorted", ofl_load_chow_sorted, NULL,
     OFL_NEEDS_BUDGET | OFL_NEEDS_GREEDY | OFL_NEEDS_SPARE_GREEDY},
    {"piazzo", ofl_load_piazzo, NULL, OFL_NEEDS_BUDGET | OFL_NEEDS_SPARE_GREEDY},
    {"fischer-huber", ofl_load_fischer_huber, NULL, OFL_NEEDS_BUDGET | OFL_NEEDS_SPARE_GREEDY},
    {"best", ofl_load_best, NULL,
     OFL_NEEDS_BUDGET | OFL_NEEDS_GREEDY | OFL_NEEDS_SPARE_GREEDY | OFL_NEEDS_SPECTRUM},
    {"adaptive-coded-modulation", ofl_load_coded_modulation, ofl_coded_modulation_by_information,
     OFL_NEEDS_SPECTRUM},
    {"one-mode", ofl_load_one_mode, NULL, OFL_NEEDS_SPECTRUM},
    {"bisection", ofl_load_bisection, NULL, OFL_NEEDS_BUDGET | OFL_NEEDS_BISECTION},
    {"coded-bisection", ofl_load_coded_bisection, NULL,
     OFL_NEEDS_BUDGET | OFL_NEEDS_BISECTION | OFL_NEEDS_SPECTRUM | OFL_PICKS_CODE},
    {"coded-bisection-1-step", ofl_load_coded_bisection_once, NULL,
     OFL_NEEDS_BUDGET | OFL_NEEDS_BISECTION | OFL_NEEDS_SPECTRUM | OFL_PICKS_CODE},
    {"max-goodput", ofl_load_coded_modulation, ofl_load_max_goodput,
     OFL_NEEDS_SPECTRUM | OFL_SEARCHES_CODES},
    {"amc-bic-ofdm", ofl_load_amc_bic_ofdm, NULL,
     OFL_NEEDS_SPARE_GREEDY | OFL_NEEDS_SPECTRUM | OFL_NEEDS_OWN_POWER},
};

const char *ofl_loader_name_at(size_t index)
{
    return index < OFL_COUNT(loaders) ? loaders[index].name : NULL;
}

ofl_status ofl_loader_row_find(const char *algorithm, const ofl_loader_row **row)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("algorithm", algorithm, ofl_loader_name_at, &index));
    *row = &loaders[index];
    return OFL_OK;
}

bool ofl_loader_takes_budget(const char *algorithm)
{
    const ofl_loader_row *row = NULL;
    return ofl_loader_row_find(algorithm, &row) != OFL_OK || (row->needs & OFL_NEEDS_BUDGET);
}
