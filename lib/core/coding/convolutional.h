/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Terminated, punctured, feed-forward convolutional codes. */
#ifndef OFL_CODING_CONVOLUTIONAL_H
#define OFL_CODING_CONVOLUTIONAL_H

#include <ofdmlab/base.h>

enum {
    OFL_MAX_CONSTRAINT = 9,
    OFL_MAX_STATES = 1 << (OFL_MAX_CONSTRAINT - 1),
    OFL_MAX_OUTPUTS = 4,
    OFL_MAX_PERIOD = 7 /* and a period has at most 16 bits, of which it sends at most 8 */
};

typedef struct {
    unsigned constraint;
    unsigned outputs;
    unsigned generators[OFL_MAX_OUTPUTS];    /* highest bit taps the newest input; both ends set */
    const char *puncturing[OFL_MAX_OUTPUTS]; /* per output: '1' where that step's bit is sent */
} ofl_convolutional;

/* A branch is the shift register after a step: (old state << 1) | input. Its low bits are the new
 * state. */
typedef struct {
    unsigned memory;
    unsigned states;
    unsigned outputs;
    unsigned period;
    unsigned stride_steps, stride_sent; /* of as many whole periods as send at most 8 bits */
    uint8_t sent[OFL_MAX_PERIOD];       /* per phase: bit j is set if output j is sent */
    uint8_t labels[2 * OFL_MAX_STATES]; /* per branch: bit j is output j */
} ofl_trellis;

void ofl_trellis_build(const ofl_convolutional *code, ofl_trellis *trellis);

#endif
