/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "coding/batch.h"

typedef struct {
    ofl_soft_block *block; /* NULL if the slot is free */
    size_t iterations_left;
} slot_state;

void ofl_decode_in_slots(const ofl_slot_operations *operations, void *context, size_t slots,
                         ofl_effort effort, ofl_soft_block *blocks, size_t count)
{
    const size_t iterations =
        effort.iterations ? effort.iterations : operations->default_iterations;
    slot_state states[OFL_MAX_SLOTS] = {0};
    for (size_t loaded = 0, finished = 0; finished < count;) {
        size_t in_use = 0;
        ofl_slot_set may_end = 0;
        for (size_t slot = 0; slot < slots; slot++) {
            slot_state *state = &states[slot];
            if (!state->block && loaded < count) {
                *state = (slot_state){&blocks[loaded++], iterations};
                operations->load(context, slot, state->block);
            }
            if (state->block) {
                state->iterations_left--;
                may_end |= (ofl_slot_set)(effort.stop_early || state->iterations_left == 0) << slot;
                in_use = slot + 1;
            }
        }
        operations->iterate(context, in_use);
        const ofl_slot_set converged = may_end ? operations->find_converged(context, may_end) : 0;
        for (size_t slot = 0; slot < in_use; slot++) {
            slot_state *state = &states[slot];
            const bool has_converged = (converged >> slot) & 1U;
            if (state->block && (has_converged || state->iterations_left == 0)) {
                state->block->has_converged = has_converged;
                operations->read(context, slot, state->block);
                state->block = NULL;
                finished++;
            }
        }
    }
}
