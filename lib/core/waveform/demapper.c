/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Sorts a plan's carriers into runs of one order, so that SIMD kernels see no mixed orders. Short
 * symbols go several at a time, to make the runs long:
 *
 *     slots:  | QPSK of symbol 0, 1, 2 | 16-QAM of symbol 0, 1, 2 | ... */
#include "base/error.h"
#include "base/memory.h"
#include "waveform/equaliser.h"
#include "waveform/plan.h"
#include "waveform/profile.h"
#include "waveform/soft_bits.h"

#include <ofdmlab/internal/waveform.h>

#include <string.h>

enum { BATCH_SLOTS = 384 }; /* long runs, whose tables still fit the first-level cache */

struct ofl_demapper {
    const ofl_profile *profile;
    ofl_simd level;

    /* Per order */
    size_t carriers[OFL_MAX_BITS + 1];
    size_t first_slot[OFL_MAX_BITS + 1];

    /* Per slot; see ofl_carrier_run */
    uint32_t *bins, *places;
    ofl_complex *to_lattice;
    float *energy; /* of the gain on the lattice */
    float *precision;
    float *noise; /* of the run in hand */
};

ofl_status ofl_demapper_create(const ofl_profile *profile, ofl_demapper **demapper)
{
    ofl_simd level = OFL_SIMD_GENERIC;
    OFL_TRY(ofl_simd_choose(&level));
    ofl_demapper *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    self->level = level;
    const size_t slots = profile->data_count + BATCH_SLOTS + OFL_SOFT_GROUP;
    self->bins = ofl_allocate(slots, sizeof *self->bins);
    self->places = ofl_allocate(slots, sizeof *self->places);
    self->to_lattice = ofl_allocate(slots, sizeof *self->to_lattice);
    self->energy = ofl_allocate(slots, sizeof *self->energy);
    self->precision = ofl_allocate(2 * slots, sizeof *self->precision);
    self->noise = ofl_allocate(slots, sizeof *self->noise);
    if (!self->noise || !self->bins || !self->places || !self->to_lattice || !self->energy ||
        !self->precision) {
        ofl_demapper_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    *demapper = self;
    return OFL_OK;
}

void ofl_demapper_destroy(ofl_demapper *demapper)
{
    if (!demapper) {
        return;
    }
    ofl_free(demapper->bins);
    ofl_free(demapper->places);
    ofl_free(demapper->to_lattice);
    ofl_free(demapper->energy);
    ofl_free(demapper->precision);
    ofl_free(demapper->noise);
    ofl_free(demapper);
}

static void count_orders(ofl_demapper *self, const ofl_plan *plan, size_t batch)
{
    memset(self->carriers, 0, sizeof self->carriers);
    for (size_t carrier = 0; carrier < plan->carriers; carrier++) {
        self->carriers[plan->bits[carrier]]++;
    }
    self->carriers[0] = 0;
    for (size_t order = 1; order <= OFL_MAX_BITS; order++) {
        self->first_slot[order] = self->first_slot[order - 1] + batch * self->carriers[order - 1];
    }
}

static void arrange_first_symbol(ofl_demapper *self, const ofl_plan *plan,
                                 const ofl_complex *channel)
{
    const ofl_qam *qams = ofl_qam_of(0);
    size_t next_slot[OFL_MAX_BITS + 1];
    memcpy(next_slot, self->first_slot, sizeof next_slot);
    uint32_t place = 0;
    for (size_t carrier = 0; carrier < plan->carriers; place += plan->bits[carrier++]) {
        const size_t order = plan->bits[carrier];
        if (order == 0) {
            continue;
        }
        const size_t slot = next_slot[order]++;
        const uint32_t bin = self->profile->data_bins[carrier];
        const ofl_complex gain = channel[bin] * (sqrtf(plan->power[carrier]) * qams[order].unit);
        const ofl_complex inverse = ofl_invert_gain(gain);
        self->bins[slot] = bin;
        self->places[slot] = place;
        self->to_lattice[slot] = inverse;
        self->energy[slot] = inverse != 0 ? ofl_energy(gain) : 0.0F;
    }
}

/* Fills the slots of an order's later symbols from those of its first. */
static void repeat_run(ofl_demapper *self, size_t order, size_t batch, size_t coded_bits)
{
    const size_t first = self->first_slot[order];
    const size_t count = self->carriers[order];
    for (size_t symbol = 1; symbol < batch; symbol++) {
        const size_t to = first + symbol * count;
        const uint32_t more_bins = (uint32_t)(symbol * self->profile->fft_len);
        const uint32_t more_places = (uint32_t)(symbol * coded_bits);
        for (size_t i = 0; i < count; i++) {
            self->bins[to + i] = self->bins[first + i] + more_bins;
            self->places[to + i] = self->places[first + i] + more_places;
        }
        memcpy(self->to_lattice + to, self->to_lattice + first, count * sizeof *self->to_lattice);
        memcpy(self->energy + to, self->energy + first, count * sizeof *self->energy);
    }
}

OFL_INLINE void to_precisions(const float *energy, const float *noise, size_t count,
                              float *restrict by_axis)
{
    for (size_t i = 0; i < count; i++) {
        by_axis[2 * i] = by_axis[2 * i + 1] = ofl_precision(energy[i], noise[i]);
    }
}
OFL_UP_TO_AVX2(to_precisions,
               (const float *energy, const float *noise, size_t count, float *by_axis),
               (energy, noise, count, by_axis));

/* For the slots of `symbols`, whose noise starts at `noise`. */
static void weigh_run(ofl_demapper *self, size_t order, size_t symbols, const float *noise,
                      bool noise_per_symbol)
{
    const size_t first = self->first_slot[order];
    const size_t count = self->carriers[order];
    const size_t distinct = noise_per_symbol ? symbols * count : count;
    float *restrict precision = self->precision + 2 * first;
    for (size_t i = 0; i < distinct; i++) { /* a loop of its own, so that the next vectorises */
        self->noise[i] = noise[self->bins[first + i]];
    }
    to_precisions_at[self->level](self->energy + first, self->noise, distinct, precision);
    for (size_t i = distinct; i < symbols * count; i += count) {
        memcpy(precision + 2 * i, precision, 2 * count * sizeof *precision);
    }
}

ofl_status ofl_demapper_process(ofl_demapper *demapper, const ofl_plan *plan,
                                const ofl_reception *reception, float *soft_bits)
{
    ofl_demapper *self = demapper;
    OFL_TRY(ofl_plan_check(plan, self->profile, reception->symbols));
    const size_t fft_len = self->profile->fft_len;
    const size_t batch =
        ofl_min_size(ofl_divide_up(BATCH_SLOTS, plan->carriers), reception->symbols);
    count_orders(self, plan, batch);
    arrange_first_symbol(self, plan, reception->channel);
    for (size_t symbol = 0; symbol < reception->symbols; symbol += batch) {
        const size_t symbols = ofl_min_size(batch, reception->symbols - symbol);
        for (size_t order = 1; order <= OFL_MAX_BITS; order++) {
            if (self->carriers[order] == 0) {
                continue;
            }
            if (symbol == 0) {
                repeat_run(self, order, batch, plan->coded_bits);
            }
            if (symbol == 0 || reception->noise_per_symbol) {
                weigh_run(self, order, symbols, ofl_reception_noise(reception, fft_len, symbol),
                          reception->noise_per_symbol);
            }
            const size_t first = self->first_slot[order];
            const ofl_carrier_run run = {symbols * self->carriers[order], self->bins + first,
                                         self->to_lattice + first, self->precision + 2 * first,
                                         self->places + first};
            ofl_soft_bits(self->level, ofl_qam_of(order), &run, reception->grids + symbol * fft_len,
                          soft_bits + symbol * plan->coded_bits);
        }
    }
    return OFL_OK;
}
