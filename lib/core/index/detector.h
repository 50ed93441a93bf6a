/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A detector is two functions and one row in detector.c. */
#ifndef OFL_INDEX_DETECTOR_H
#define OFL_INDEX_DETECTOR_H

#include "index/codebook.h"

/* One group, equalised. A codeword's cost, or negative log likelihood, is the sum of
 * precision * |value - codeword|^2. All entries are finite. */
typedef struct {
    ofl_complex values[OFL_MAX_GROUP];
    float precision[OFL_MAX_GROUP];
} ofl_group;

typedef ofl_status ofl_group_search_prepare(ofl_index_detector *detector);
typedef void ofl_group_search(ofl_index_detector *detector, const ofl_group *group,
                              float *soft_bits);

struct ofl_index_detector {
    const ofl_profile *profile;
    const ofl_codebook *codebook;
    ofl_group_layout layout;
    size_t iterations;
    ofl_group_search *search;
    void *tables; /* one allocation, which the detector frees */
};

ofl_group_search_prepare ofl_prepare_ml, ofl_prepare_gircd;
ofl_group_search ofl_search_ml, ofl_search_gircd;

#endif
