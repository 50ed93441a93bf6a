/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/maths.h"
#include "dsp/kernels.h"
#include "dsp/vectorising.h"

#include <ofdmlab/internal/channel.h>

#include <float.h>

enum {
    STRETCH = 4096, /* enough samples for 0.1 dB */
    RUN = 256       /* samples taken at a time */
};

OFL_INLINE void add_run(ofl_level_meter *meter, const ofl_complex *samples, size_t count)
{
    float shares[RUN]; /* of their mean, which cannot overflow */
    uint32_t found = 0;
    for (size_t i = 0; i < count; i++) {
        const float energy = ofl_energy(samples[i]);
        const bool is_signal = (energy > 0) & (energy <= FLT_MAX);
        shares[i] = ofl_keep_if(is_signal, energy / RUN);
        found += is_signal;
    }
    meter->energy += (double)RUN * ofl_sum(shares, count);
    meter->samples += found;
}
OFL_AT_EACH_LEVEL(add_run, (ofl_level_meter * meter, const ofl_complex *samples, size_t count),
                  (meter, samples, count));

bool ofl_measure_level(ofl_level_meter *meter, const ofl_complex *samples, size_t count)
{
    for (size_t done = 0, run = 0; done < count && meter->samples < STRETCH; done += run) {
        run = ofl_min_size(count - done, ofl_min_size(RUN, STRETCH - meter->samples));
        add_run_at[ofl_simd_latest()](meter, samples + done, run);
    }
    if (meter->samples < STRETCH) {
        return false;
    }
    *meter = (ofl_level_meter){.level_db = 10 * log10(meter->energy / STRETCH)};
    return true;
}
