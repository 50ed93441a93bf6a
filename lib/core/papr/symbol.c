/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "papr/symbol.h"

#include "base/error.h"
#include "base/maths.h"
#include "waveform/constellation.h"
#include "waveform/modulator.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

/* A point may follow the outward normal of each edge of the constellation's convex hull that it
 * lies on. For 16-QAM and for the 32-point cross, in the first quadrant:
 *
 *     ^  ^             ^  ^/
 *     o  o>            o  o  /
 *     o  o>            o  o  o>
 *                      o  o  o>                                                                  */
static ofl_extension_region outward_moves(const ofl_qam *qam, ofl_complex point)
{
    const ofl_complex across = copysignf(1, crealf(point));
    const ofl_complex up = ofl_cartesian(0, copysignf(1, cimagf(point)));
    const long x = lroundf(fabsf(crealf(point)) / qam->unit);
    const long y = lroundf(fabsf(cimagf(point)) / qam->unit);
    const long last_row = (1L << qam->quadrature_bits) - 1;
    if (!qam->is_cross) {
        const long last_column = (1L << qam->in_phase_bits) - 1;
        return (ofl_extension_region){{x == last_column ? across : 0, y == last_row ? up : 0},
                                      {false, qam->quadrature_bits == 0}};
    }
    const long arm_end = last_row + (last_row + 1) / 2;
    const ofl_complex diagonal = x + y == arm_end + last_row ? (across + up) * sqrtf(0.5F) : 0;
    return (ofl_extension_region){{x == arm_end ? across : diagonal, y == arm_end ? up : diagonal},
                                  {false, false}};
}

ofl_status ofl_papr_find_regions(ofl_papr_symbol *symbol)
{
    const ofl_plan *plan = symbol->plan;
    for (size_t carrier = 0; carrier < plan->carriers; carrier++) {
        if (plan->bits[carrier] == 0) { /* a reserved tone */
            symbol->regions[carrier] =
                (ofl_extension_region){{1, ofl_cartesian(0, 1)}, {true, true}};
            continue;
        }
        const ofl_qam *qam = ofl_qam_of(plan->bits[carrier]);
        const float amplitude = sqrtf(plan->power[carrier]);
        const ofl_complex value = symbol->grid[symbol->profile->data_bins[carrier]];
        const ofl_complex point = ofl_qam_decide(qam, amplitude > 0 ? value / amplitude : 0);
        /* Rounding is far less than a tenth of the way to a decision boundary. */
        if (cabsf(value - amplitude * point) > 0.1F * amplitude * qam->unit) {
            return OFL_FAIL("carrier %d holds %g%+gj, but must hold a point of the plan's "
                            "constellation, with %u bits and power %g",
                            symbol->profile->carriers[carrier], (double)crealf(value),
                            (double)cimagf(value), qam->bits, (double)plan->power[carrier]);
        }
        symbol->regions[carrier] = outward_moves(qam, point);
    }
    return OFL_OK;
}

ofl_complex ofl_project_on_region(const ofl_extension_region *region, ofl_complex move)
{
    const ofl_complex *directions = region->directions;
    const float cosine = crealf(directions[0] * conjf(directions[1]));
    float along[2];
    for (size_t i = 0; i < 2; i++) {
        along[i] = crealf(move * conjf(directions[i]));
        along[i] = region->is_free[i] || along[i] > 0 ? along[i] : 0;
    }
    if (cosine == 0) {
        return along[0] * directions[0] + along[1] * directions[1];
    }
    if (along[0] > cosine * along[1] && along[1] > cosine * along[0]) { /* inside the wedge */
        return move;
    }
    return along[0] > along[1] ? along[0] * directions[0] : along[1] * directions[1];
}

float ofl_peak_power(const ofl_complex *samples, size_t count)
{
    float peak = 0;
    for (size_t i = 0; i < count; i++) {
        const float power = ofl_energy(samples[i]);
        peak = power > peak ? power : peak;
    }
    return peak;
}

bool ofl_papr_clip(ofl_papr_symbol *symbol)
{
    const float level = (float)ofl_from_db(symbol->config.clip_db);
    bool clips = false;
    for (size_t i = 0; i < symbol->profile->body_samples; i++) {
        const float power = ofl_energy(symbol->body[i]);
        symbol->other_body[i] = power > level ? symbol->body[i] * (sqrtf(level / power) - 1) : 0;
        clips |= power > level;
    }
    if (clips) {
        ofl_body_to_grid(symbol->modulator, symbol->other_body, symbol->spectrum);
    }
    return clips;
}
