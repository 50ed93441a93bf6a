/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turbo decoding: two decoders take turns, and each takes what the other has added as its prior. */
#include "coding/textbook.h"

#include "base/error.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { MAX_STEPS = OFL_TURBO_MAX_BLOCK + OFL_TURBO_MAX_MEMORY };

/* Max-log overstates what it knows. Passing on this share wins back most of the loss. */
static const float extrinsic_scale = 0.75F;

static void fill(float *metrics, float of_state_0)
{
    for (unsigned state = 0; state < OFL_TURBO_MAX_STATES; state++) {
        metrics[state] = state == 0 ? of_state_0 : -INFINITY;
    }
}

/* Alpha is the metric of the best path from the start to a state, beta that from a state to the
 * end, and gamma that of one branch. The encoder starts and ends in state 0. */
void ofl_bcjr_textbook(ofl_recursive_code code, size_t steps, const float *input,
                       const float *parity, float (*alpha)[OFL_TURBO_MAX_STATES], float *extrinsic)
{
    const unsigned states = 1U << code.memory;
    fill(alpha[0], 0);
    for (size_t k = 0; k + 1 < steps; k++) {
        fill(alpha[k + 1], -INFINITY);
        for (unsigned branch = 0; branch < 2 * states; branch++) {
            const unsigned from = branch % states, to = branch / 2;
            const float gamma = (float)ofl_branch_input(code, branch) * input[k] +
                                (float)ofl_branch_parity(code, branch) * parity[k];
            alpha[k + 1][to] = fmaxf(alpha[k + 1][to], alpha[k][from] + gamma);
        }
    }

    float beta[OFL_TURBO_MAX_STATES], earlier[OFL_TURBO_MAX_STATES];
    fill(beta, 0);
    for (size_t k = steps; k-- > 0;) {
        float best[2] = {-INFINITY, -INFINITY}; /* of the paths with a 0 here, and with a 1 */
        fill(earlier, -INFINITY);
        for (unsigned branch = 0; branch < 2 * states; branch++) {
            const unsigned from = branch % states, to = branch / 2;
            const unsigned bit = ofl_branch_input(code, branch);
            const float gamma =
                (float)bit * input[k] + (float)ofl_branch_parity(code, branch) * parity[k];
            best[bit] = fmaxf(best[bit], alpha[k][from] + gamma + beta[to]);
            earlier[from] = fmaxf(earlier[from], gamma + beta[to]);
        }
        extrinsic[k] = best[1] - best[0] - input[k];
        memcpy(beta, earlier, sizeof beta);
    }
}

typedef struct {
    uint32_t order[2][OFL_TURBO_MAX_BLOCK]; /* the bit that each encoder takes at each step */
    float prior[OFL_TURBO_MAX_BLOCK];       /* of each bit, from the decoder that ran last */
    float input[MAX_STEPS], parity[MAX_STEPS], extrinsic[MAX_STEPS];
    float alpha[MAX_STEPS][OFL_TURBO_MAX_STATES];
} workspace;

static void run_decoder(workspace *self, ofl_recursive_code code, size_t side, size_t size,
                        const float *llrs, uint8_t *bits)
{
    const uint32_t *order = self->order[side];
    for (size_t k = 0; k < size; k++) {
        self->input[k] = llrs[(size_t)OFL_TURBO_STREAMS * order[k]] + self->prior[order[k]];
        self->parity[k] = llrs[OFL_TURBO_STREAMS * k + 1 + side];
    }
    const float *tail = llrs + OFL_TURBO_STREAMS * size + side * 2 * code.memory;
    for (size_t k = size; k < size + code.memory; k++) {
        self->input[k] = *tail++;
        self->parity[k] = *tail++;
    }
    ofl_bcjr_textbook(code, size + code.memory, self->input, self->parity, self->alpha,
                      self->extrinsic);
    for (size_t k = 0; k < size; k++) {
        self->prior[order[k]] = extrinsic_scale * self->extrinsic[k];
        bits[order[k]] = self->input[k] + self->extrinsic[k] > 0;
    }
}

ofl_status ofl_turbo_textbook(const ofl_turbo *code, size_t size, const float *llrs,
                              size_t iterations, uint8_t *bits)
{
    workspace *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    for (uint32_t k = 0; k < size; k++) {
        self->order[0][k] = k;
    }
    code->permute(size, self->order[1]);
    for (size_t iteration = 0; iteration < iterations; iteration++) {
        run_decoder(self, code->constituent, 0, size, llrs, bits);
        run_decoder(self, code->constituent, 1, size, llrs, bits);
    }
    ofl_free(self);
    return OFL_OK;
}
