/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "dsp/fir.h"

#include "base/maths.h"
#include "dsp/kernel_table.h"

#include <string.h>

void ofl_fir_filter(ofl_simd level, const ofl_fir *fir, const ofl_complex *input, size_t count,
                    ofl_complex *output)
{
#if OFL_HAVE_AVX2
    ofl_fir_kernel *const by_level[] = {ofl_fir_generic, ofl_fir_avx2, ofl_fir_avx512};
#else
    ofl_fir_kernel *const by_level[] = {ofl_fir_generic, ofl_fir_generic};
#endif
    by_level[level](fir, input, count, output);
}

void ofl_copy_padded(const ofl_complex *input, size_t count, ptrdiff_t first, size_t length,
                     ofl_complex *output)
{
    const size_t before = first < 0 ? ofl_min_size((size_t)-first, length) : 0;
    const size_t start = first < 0 ? 0 : ofl_min_size((size_t)first, count);
    const size_t inside = ofl_min_size(length - before, count - start);
    memset(output, 0, before * sizeof *output);
    memcpy(output + before, input + start, inside * sizeof *output);
    memset(output + before + inside, 0, (length - before - inside) * sizeof *output);
}
