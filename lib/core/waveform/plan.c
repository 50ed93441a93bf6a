/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "waveform/plan.h"

#include "base/error.h"
#include "base/maths.h"
#include "coding/interleaver.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/waveform.h>

#include <stdlib.h>
#include <string.h>

void ofl_plan_reset_permutation(ofl_plan *plan)
{
    const ofl_symbol_layout layout = {plan->bits, plan->carriers, plan->coded_bits, plan->seed};
    ofl_interleaver_design(plan->interleaver, &layout, plan->sources);
    plan->has_own_permutation = false;
}

/* In one piece, since a loader makes a plan for every frame. */
static ofl_status allocate_plan(size_t carriers, ofl_plan **plan)
{
    const size_t per_carrier = OFL_MAX_BITS * sizeof(uint32_t) + sizeof(float) + sizeof(uint8_t);
    ofl_plan *self = calloc(1, sizeof *self + carriers * per_carrier);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->carriers = carriers;
    self->sources = (uint32_t *)(self + 1);
    self->power = (float *)(self->sources + carriers * OFL_MAX_BITS);
    self->bits = (uint8_t *)(self->power + carriers);
    *plan = self;
    return OFL_OK;
}

ofl_status ofl_plan_create(size_t carriers, ofl_plan **plan)
{
    OFL_TRY(ofl_check_range("the number of carriers", (double)carriers, 1, OFL_MAX_FFT_LEN));
    OFL_TRY(allocate_plan(carriers, plan));
    ofl_plan *self = *plan;
    self->coded_bits = carriers;
    for (size_t i = 0; i < carriers; i++) {
        self->bits[i] = 1;
        self->power[i] = 1.0F;
    }
    OFL_TRY(ofl_code_find("conv-1/2", &self->code));
    return ofl_plan_set_interleaver(self, "block", 0);
}

bool ofl_plan_equals(const ofl_plan *a, const ofl_plan *b)
{
    bool equal = a->carriers == b->carriers && a->code == b->code &&
                 a->interleaver == b->interleaver && a->seed == b->seed &&
                 a->has_own_permutation == b->has_own_permutation;
    for (size_t i = 0; equal && i < a->carriers; i++) {
        equal = a->bits[i] == b->bits[i] && a->power[i] == b->power[i];
    }
    return equal && memcmp(a->sources, b->sources, a->coded_bits * sizeof *a->sources) == 0;
}

ofl_status ofl_plan_resize(ofl_plan **plan, size_t carriers)
{
    ofl_plan *old = *plan;
    if (!old || old->carriers != carriers) {
        ofl_plan *resized = NULL;
        OFL_TRY(ofl_plan_create(carriers, &resized));
        *plan = resized;
        ofl_plan_destroy(old);
    }
    return OFL_OK;
}

void ofl_plan_copy(const ofl_plan *original, ofl_plan *plan)
{
    plan->coded_bits = original->coded_bits;
    plan->code = original->code;
    plan->interleaver = original->interleaver;
    plan->seed = original->seed;
    plan->has_own_permutation = original->has_own_permutation;
    memcpy(plan->bits, original->bits, plan->carriers * sizeof *plan->bits);
    memcpy(plan->power, original->power, plan->carriers * sizeof *plan->power);
    memcpy(plan->sources, original->sources, plan->coded_bits * sizeof *plan->sources);
}

ofl_status ofl_plan_clone(const ofl_plan *original, ofl_plan **plan)
{
    OFL_TRY(allocate_plan(original->carriers, plan));
    ofl_plan_copy(original, *plan);
    return OFL_OK;
}

void ofl_plan_destroy(ofl_plan *plan)
{
    free(plan);
}

ofl_status ofl_plan_set_loading(ofl_plan *plan, const uint8_t *bits, const float *power)
{
    size_t used = 0;
    size_t coded_bits = 0;
    for (size_t i = 0; i < plan->carriers; i++) {
        if (bits[i] > OFL_MAX_BITS) {
            return OFL_FAIL("bits[%zu] is %u, but must be from 0 to %d", i, bits[i], OFL_MAX_BITS);
        }
        if (power && !(power[i] >= 0 && power[i] <= OFL_MAX_POWER)) {
            return OFL_FAIL("power[%zu] is %g, but must be from 0 to %g", i, power[i],
                            OFL_MAX_POWER);
        }
        used += bits[i] > 0;
        coded_bits += bits[i];
    }
    if (used == 0) {
        return OFL_FAIL("bits is 0 on every carrier, but at least one must carry a bit");
    }
    const float share = (float)plan->carriers / (float)used;
    for (size_t i = 0; i < plan->carriers; i++) {
        const float equal_power = bits[i] > 0 ? share : 0.0F;
        plan->power[i] = power ? power[i] : equal_power;
    }
    if (memcmp(plan->bits, bits, plan->carriers) != 0) {
        memcpy(plan->bits, bits, plan->carriers);
        plan->coded_bits = coded_bits;
        ofl_plan_reset_permutation(plan);
    }
    return OFL_OK;
}

void ofl_plan_set_code(ofl_plan *plan, const ofl_code *code)
{
    plan->code = code;
}

ofl_status ofl_plan_set_interleaver(ofl_plan *plan, const char *name, uint64_t seed)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("interleaver", name, ofl_interleaver_name_at, &index));
    plan->interleaver = index;
    plan->seed = seed;
    ofl_plan_reset_permutation(plan);
    return OFL_OK;
}

ofl_status ofl_plan_set_permutation(ofl_plan *plan, const uint32_t *sources, size_t count)
{
    if (count != plan->coded_bits) {
        return OFL_FAIL("permutation has %zu entries, but the plan has %zu coded bits", count,
                        plan->coded_bits);
    }
    uint8_t seen[OFL_MAX_FFT_LEN * OFL_MAX_BITS / 8];
    memset(seen, 0, ofl_divide_up(count, 8));
    for (size_t place = 0; place < count; place++) {
        const uint32_t source = sources[place];
        if (source >= count || (seen[source / 8] >> (source % 8)) & 1U) {
            return OFL_FAIL("permutation[%zu] is %u, but each of 0 to %zu must come once", place,
                            source, count - 1);
        }
        seen[source / 8] |= 1U << (source % 8);
    }
    memmove(plan->sources, sources, count * sizeof *sources);
    plan->has_own_permutation = true;
    return OFL_OK;
}

const uint32_t *ofl_plan_permutation(const ofl_plan *plan)
{
    return plan->sources;
}

bool ofl_plan_has_own_permutation(const ofl_plan *plan)
{
    return plan->has_own_permutation;
}

size_t ofl_plan_carriers(const ofl_plan *plan)
{
    return plan->carriers;
}

const uint8_t *ofl_plan_bits(const ofl_plan *plan)
{
    return plan->bits;
}

const float *ofl_plan_power(const ofl_plan *plan)
{
    return plan->power;
}

const ofl_code *ofl_plan_code(const ofl_plan *plan)
{
    return plan->code;
}

const char *ofl_plan_interleaver(const ofl_plan *plan)
{
    return ofl_interleaver_name_at(plan->interleaver);
}

uint64_t ofl_plan_seed(const ofl_plan *plan)
{
    return plan->seed;
}

size_t ofl_plan_coded_bits(const ofl_plan *plan)
{
    return plan->coded_bits;
}

size_t ofl_plan_symbols(const ofl_plan *plan, size_t info_bits)
{
    return ofl_divide_up(ofl_code_length(plan->code, info_bits), plan->coded_bits);
}

ofl_status ofl_plan_check(const ofl_plan *plan, const ofl_profile *profile, size_t symbols)
{
    if (plan->carriers != profile->data_count) {
        return OFL_FAIL("plan has %zu carriers, but the profile has %zu data carriers",
                        plan->carriers, profile->data_count);
    }
    const size_t most = OFL_MAX_FRAME_SAMPLES / ofl_profile_symbol_samples(profile);
    if (symbols > most) {
        return OFL_FAIL("the frame takes %zu symbols of %zu bits, but this profile allows %zu; "
                        "lower payload_bytes",
                        symbols, plan->coded_bits, most);
    }
    return OFL_OK;
}

ofl_status ofl_uniform_plan(size_t carriers, uint8_t bits, const char *code, ofl_plan **plan)
{
    uint8_t orders[OFL_MAX_FFT_LEN];
    memset(orders, bits, sizeof orders);
    OFL_TRY(ofl_plan_create(carriers, plan));
    OFL_TRY(ofl_code_find(code, &(*plan)->code));
    return ofl_plan_set_loading(*plan, orders, NULL);
}
