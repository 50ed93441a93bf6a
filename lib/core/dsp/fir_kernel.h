/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The filter of fir.h, for vectors of any width. The file that includes this defines `lanes`,
 * the attributes, multiply_add, swap_axes and lane_signs, as for kernel_lanes.h. */
#ifndef OFL_DSP_FIR_KERNEL_H
#define OFL_DSP_FIR_KERNEL_H

#include "base/maths.h"
#include "dsp/fir.h"
#include "dsp/float_lanes.h"

#include <string.h>

enum { FIR_SUMS = 12 }; /* of 16 registers; the rest hold a tap and the input */

LANES_FUNCTION bool is_zero(const ofl_complex *tap)
{
    uint64_t pattern = 0;
    memcpy(&pattern, tap, sizeof pattern);
    return pattern == 0;
}

/* A whole vector is read as volatile, or the compiler loads it once for each product. */
LANES_FUNCTION lanes load_some(const ofl_complex *values, size_t count)
{
    if (count == 1) {
        return (lanes){crealf(*values), cimagf(*values)};
    }
    return *(const volatile unaligned_lanes *)values;
}

/* Writes `count` outputs: one, or whole vectors. It sums the input times the taps' real and
 * imaginary parts apart, so that the loop needs no shuffle. */
LANES_FUNCTION void filter_run(const ofl_fir *fir, bool is_real, const ofl_complex *input,
                               size_t count, ofl_complex *output)
{
    const size_t vectors = ofl_divide_up(count, VALUES);
    lanes by_real[FIR_SUMS] = {0};
    lanes by_imaginary[FIR_SUMS] = {0};
    for (size_t tap = 0; tap < fir->count; tap++, input -= fir->stride) {
        if (is_zero(fir->taps + tap)) {
            continue;
        }
        const lanes real = all_lanes(crealf(fir->taps[tap]));
        const lanes imaginary = all_lanes(cimagf(fir->taps[tap]));
        for (size_t i = 0; i < vectors; i++) {
            const lanes values = load_some(input + i * VALUES, count);
            by_real[i] = multiply_add(values, real, by_real[i]);
            by_imaginary[i] = multiply_add(values, imaginary, by_imaginary[i]);
        }
    }
    for (size_t i = 0; i < vectors; i++) {
        const lanes sum =
            is_real ? by_real[i] : by_real[i] + swap_axes(by_imaginary[i]) * lane_signs;
        memcpy(output + i * VALUES, &sum, ofl_min_size(count, VALUES) * sizeof *output);
    }
}

/* Takes as many runs of that length as fit, from output `done` on. Returns where they end. */
LANES_FUNCTION size_t filter_runs(const ofl_fir *fir, bool is_real, size_t run,
                                  const ofl_complex *input, size_t done, size_t count,
                                  ofl_complex *output)
{
    for (; done + run <= count; done += run) {
        filter_run(fir, is_real, input + done, run, output + done);
    }
    return done;
}

LANES_KERNEL void filter(const ofl_fir *taps, const ofl_complex *input, size_t count,
                         ofl_complex *output)
{
    const ofl_fir fir = *taps; /* which no output can overwrite */
    bool is_real = true;
    for (size_t tap = 0; is_real && tap < fir.count; tap++) {
        is_real = cimagf(fir.taps[tap]) == 0;
    }
    const size_t longest = (size_t)FIR_SUMS * VALUES;
    size_t done = is_real ? filter_runs(&fir, true, longest, input, 0, count, output) : 0;
    done = filter_runs(&fir, false, longest / 2, input, done, count, output);
    done = filter_runs(&fir, false, longest / 6, input, done, count, output);
    done = filter_runs(&fir, false, VALUES, input, done, count, output);
    filter_runs(&fir, false, 1, input, done, count, output);
}

#endif
