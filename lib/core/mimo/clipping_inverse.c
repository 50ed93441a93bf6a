/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The zero-forcing receiver of Liu and others, Proposition 3.
 *
 * An amplifier multiplies each sample by a gain of its own. Given those gains, it is a linear map
 * of the carriers, and the receiver is maximal-ratio combining followed by that map's inverse. */
#include "amplifier/amplifier.h"
#include "base/error.h"
#include "base/memory.h"
#include "dsp/vector.h"
#include "waveform/equaliser.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/distortion.h>

enum { MOST_ITERATIONS = 1000 };      /* reaching it is an error */
static const float tolerance = 1e-9F; /* the last step's energy, over the symbol's */

typedef struct {
    const ofl_profile *profile;
    ofl_modulator *modulator;
    ofl_complex *gains, *body; /* per sample */
    ofl_complex *amplified;    /* a grid */
} zero_forcer;

/* Equation 21. */
static void find_gains(zero_forcer *self, const ofl_amplifier *amplifier, const ofl_complex *sent)
{
    ofl_grid_to_body(self->modulator, sent, self->body);
    ofl_amplify(amplifier, self->body, self->profile->body_samples, self->gains);
    for (size_t i = 0; i < self->profile->body_samples; i++) {
        const ofl_complex inverse = ofl_invert_gain(self->body[i]);
        self->gains[i] = inverse != 0 ? self->gains[i] * inverse : 1;
    }
}

/* Equation 27, again and again. It converges while each gain lies within 1 of 1. */
static bool invert(zero_forcer *self, const ofl_complex *combined, ofl_complex *estimate)
{
    const size_t fft_len = self->profile->fft_len;
    memcpy(estimate, combined, fft_len * sizeof *estimate);
    for (size_t iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        ofl_grid_to_body(self->modulator, estimate, self->body);
        ofl_multiply(self->body, self->gains, self->profile->body_samples, self->body);
        ofl_body_to_grid(self->modulator, self->body, self->amplified);
        float change = 0;
        float energy = 0;
        for (size_t bin = 0; bin < fft_len; bin++) {
            const ofl_complex residual = combined[bin] - self->amplified[bin];
            estimate[bin] += residual;
            change += ofl_energy(residual);
            energy += ofl_energy(combined[bin]);
        }
        if (change <= tolerance * energy) {
            return true;
        }
    }
    return false;
}

ofl_status ofl_zero_force(const ofl_profile *profile, const ofl_amplifier *amplifier,
                          const ofl_complex *sent, const ofl_complex *combined, size_t symbols,
                          ofl_complex *estimates)
{
    if (ofl_amplifier_has_memory(amplifier)) {
        return OFL_FAIL("the amplifier has memory, but zero forcing needs one without");
    }
    const size_t fft_len = profile->fft_len;
    zero_forcer self = {.profile = profile};
    OFL_TRY(ofl_modulator_create(profile, &self.modulator));
    self.gains = ofl_allocate(2 * profile->body_samples + fft_len, sizeof *self.gains);
    ofl_status status = self.gains ? OFL_OK : OFL_FAIL_MEMORY();
    for (size_t symbol = 0; status == OFL_OK && symbol < symbols; symbol++) {
        self.body = self.gains + profile->body_samples;
        self.amplified = self.body + profile->body_samples;
        find_gains(&self, amplifier, sent + symbol * fft_len);
        if (!invert(&self, combined + symbol * fft_len, estimates + symbol * fft_len)) {
            status = OFL_FAIL("zero forcing has not settled after %d iterations on symbol %zu: "
                              "backoff_db is %g, and must be higher",
                              MOST_ITERATIONS, symbol, amplifier->config.backoff_db);
        }
    }
    ofl_free(self.gains);
    ofl_modulator_destroy(self.modulator);
    return status;
}
