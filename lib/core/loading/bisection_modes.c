/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "loading/bisection_modes.h"

#include "analysis/union_bound.h"
#include "base/maths.h"
#include "waveform/constellation.h"

/* The paper simulates each mode. The union bound gives the same table for any code and target, in
 * milliseconds. */
static double required_snr(const ofl_code *code, size_t bits, double target_ber)
{
    size_t carriers_by_order[OFL_MAX_BITS + 1] = {0};
    carriers_by_order[bits] = 1;
    return ofl_required_separation(ofl_bound_spectrum_of(code), carriers_by_order, target_ber) /
           ofl_qam_squared_distance(ofl_qam_of(bits));
}

void ofl_modes_add(ofl_mode_table *table, const ofl_code *code, const ofl_orders *orders,
                   double target_ber)
{
    table->count += table->count == 0;
    for (size_t level = 1; level < orders->count; level++) {
        const uint8_t bits = orders->bits[level];
        table->modes[table->count++] =
            (ofl_mode){bits, ofl_code_rate(code), bits * ofl_code_rate(code),
                       required_snr(code, bits, target_ber)};
    }
}

/* From each corner, the next is the mode with the gentlest slope. */
ofl_mode_table ofl_modes_hull(const ofl_mode_table *table)
{
    ofl_mode_table hull = {.count = 1};
    for (;;) {
        const ofl_mode *corner = &hull.modes[hull.count - 1];
        const ofl_mode *next = NULL;
        double gentlest = INFINITY;
        for (size_t i = 0; i < table->count; i++) {
            const ofl_mode *mode = &table->modes[i];
            const double run = mode->rate - corner->rate;
            if (run > 1e-9 && mode->snr - corner->snr < gentlest * run) {
                gentlest = (mode->snr - corner->snr) / run;
                next = mode;
            }
        }
        if (!next) {
            return hull;
        }
        hull.modes[hull.count++] = *next;
    }
}
