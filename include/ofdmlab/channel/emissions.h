/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Keeping a transmitter within its channel: shaping, predistortion, and measuring what leaks.
 *
 * Both stages add no delay, and take the signal to be zero outside the samples given. So an output
 * sample is that of an endless stream if it lies a `context` away from both ends. `input` and
 * `output` must not overlap. */
#ifndef OFDMLAB_CHANNEL_EMISSIONS_H
#define OFDMLAB_CHANNEL_EMISSIONS_H

#include <ofdmlab/channel.h>

/* ---- Shaping ---- */

/* Fades each symbol into the next, and filters out what lies beside the used carriers. The two
 * reach less than half a prefix from a symbol's edge. The profile must be oversampled. */
typedef struct ofl_shaper ofl_shaper;

OFL_API ofl_status ofl_shaper_create(const ofl_profile *profile, ofl_shaper **shaper);
OFL_API void ofl_shaper_destroy(ofl_shaper *shaper);

/* The zeros that a burst needs at each end, for its edges to fade out in. */
OFL_API size_t ofl_shaper_tail(const ofl_shaper *shaper);
OFL_API size_t ofl_shaper_context(const ofl_shaper *shaper);

/* A symbol's prefix begins at input[edge], which may lie beyond the input. */
OFL_API void ofl_shape(ofl_shaper *shaper, const ofl_complex *input, size_t count, size_t edge,
                       ofl_complex *output);

/* ---- Predistortion ---- */

enum { OFL_PREDISTORTER_CONTEXT = 48 };

/* The inverse of an amplifier, so that the two together act as a limiter. It drives the amplifier
 * neither beyond `fitted_peak` nor more than 12 dB past saturation. A sample that is not finite
 * counts as zero. With memory, it suits a signal that fills about a quarter of the sample rate. */
typedef struct ofl_predistorter ofl_predistorter;

OFL_API ofl_status ofl_predistorter_create(const ofl_amplifier *amplifier,
                                           ofl_predistorter **predistorter);
OFL_API void ofl_predistorter_destroy(ofl_predistorter *predistorter);

/* With `repeats` the samples are one period of the signal, as an OFDM symbol's body is. */
OFL_API void ofl_predistort(ofl_predistorter *predistorter, const ofl_complex *input, size_t count,
                            bool repeats, ofl_complex *output);

/* ---- Measuring ---- */

/* Corners by rising distance from the centre frequency, the same on both sides. Straight lines join
 * them, the last level holds, and nothing is asked before the first. */
typedef struct {
    double offset_hz;
    double level_db; /* against the spectrum's highest density */
} ofl_mask_corner;

typedef struct {
    const ofl_mask_corner *corners;
    size_t count; /* 0 is no mask */
} ofl_mask;

/* Of a 20 MHz channel of 802.11a/g. */
OFL_API ofl_mask ofl_wifi_mask(void);

typedef struct {
    /* The power in the band that the used carriers span, over that in the worse of the two equally
     * wide bands one sample rate of the profile away. That needs an oversampling of 3. */
    double aclr_db;

    /* The least by which the spectrum lies under the mask, where that is below 0 dB; or NaN. */
    double mask_margin_db;
} ofl_leakage;

/* Four for each carrier spacing. */
OFL_API size_t ofl_spectrum_bins(const ofl_profile *profile);

/* Unless NULL, `density_db` gets the spectrum against its highest value, from the lowest frequency
 * up, with the centre at half of ofl_spectrum_bins(). */
OFL_API ofl_status ofl_measure_leakage(const ofl_profile *profile, const ofl_complex *samples,
                                       size_t count, ofl_mask mask, ofl_leakage *leakage,
                                       double *density_db);

#endif
