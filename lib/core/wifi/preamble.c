/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "wifi/preamble.h"

#include "base/error.h"
#include "dsp/kernels.h"
#include "sync/fft_window.h"
#include "waveform/modulator.h"

enum {
    PERIOD = WIFI_SHORT_PERIOD,
    PAIRS = 6,        /* of neighbouring periods, in one measure of repetition */
    LONG_PAIRS = 4,   /* the same at a lag of 64, which the long symbols fill without a guard */
    SPAN = PAIRS + 1, /* the periods that they cover */
    RING = 16,        /* a power of two, above SPAN + 1 */
    REACH = 64,       /* how far the long training may be from where it is expected */
    LAGS = 2 * REACH + 1,
    HALF_PREFIX = WIFI_PREFIX / 2
};

/* Repetition is SNR / (SNR + 1) in short training, and about 0.1 in noise. */
static const double least_drop = 0.25;

/* Cyclic prefixes alone give 0.25 at the long training's lag, so that needs more. */
static const double least_long_repetition = 0.65;
static const double least_rise = 0.4; /* from that 0.25 */

/* Noise matches long training by up to 0.04. */
static const float least_match = 0.07F;
static const float sure_match = 0.45F; /* empirical: above it, the search ends */

/* In carriers. Rayleigh fading leaves about 26. */
static const float least_bandwidth = 9;

/* At one antenna. Places count from the end of the short training, as it was found. */
typedef struct {
    ptrdiff_t strongest; /* where the first long symbol starts, on the strongest path */
    ptrdiff_t window;    /* where its FFT starts */
    float match;         /* the share of the long training's energy on the strongest path */
    ofl_complex dc;
    double frequency; /* in radians per sample */
    ofl_complex channel[WIFI_BODY];
    float gain;  /* the channel's mean energy */
    float noise; /* per carrier */
} ofl_wifi_lock;

static ofl_complex mean_of(const ofl_complex *samples, size_t count)
{
    ofl_complex sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += samples[i];
    }
    return sum * (1.0F / (float)count);
}

/* Schmidl and Cox's sums. */
typedef struct {
    ofl_complex product;
    float energy;
} correlation;

/* 16 samples with those `lag` later. Each run loses its mean: that removes DC, and leaves the rest
 * as periodic as it was. */
static correlation compare(const ofl_complex *samples, size_t lag)
{
    const ofl_complex first_mean = mean_of(samples, PERIOD);
    const ofl_complex second_mean = mean_of(samples + lag, PERIOD);
    correlation sums = {0};
    for (size_t i = 0; i < PERIOD; i++) {
        const ofl_complex first = samples[i] - first_mean;
        const ofl_complex second = samples[lag + i] - second_mean;
        sums.product += second * conjf(first);
        sums.energy += 0.5F * (ofl_energy(first) + ofl_energy(second));
    }
    return sums;
}

/* Over the pairs of a ring that end at `newest`. Its size is from 0 to 1, and its angle is what the
 * carrier offset turns in one lag. */
static ofl_complex repetition_in(const correlation *pairs, size_t newest, size_t count)
{
    correlation sums = {0};
    for (size_t age = 0; age < count; age++) {
        sums.product += pairs[(newest - age) % RING].product;
        sums.energy += pairs[(newest - age) % RING].energy;
    }
    return sums.energy > 1e-36F ? sums.product / sums.energy : 0;
}

static ofl_complex repetition_from(const ofl_complex *samples, size_t lag)
{
    correlation pairs[RING] = {0};
    const size_t count = lag == PERIOD ? PAIRS : LONG_PAIRS;
    for (size_t pair = 0; pair < count; pair++) {
        pairs[pair] = compare(samples + pair * PERIOD, lag);
    }
    return repetition_in(pairs, count - 1, count);
}

static float size_of(ofl_complex value)
{
    return sqrtf(ofl_energy(value));
}

/* Fires where repetition after 16 samples drops most. A squelch or a gain control may have eaten
 * the short training, so it also fires where repetition after 64 samples, and only that, sets in.
 * A tone repeats everywhere, and does neither. */
bool ofl_wifi_detect(const ofl_complex *samples, size_t last, size_t *place)
{
    enum { WARM_UP = SPAN + PAIRS };
    correlation short_pairs[RING] = {0};
    correlation long_pairs[RING] = {0};
    double shorts[RING] = {0};
    double longs[RING] = {0};
    double drop = 0;
    const ofl_complex *next = samples + *place - SPAN * PERIOD;
    for (size_t step = 0; *place <= last; step++, next += PERIOD) {
        const size_t now = step % RING;
        short_pairs[now] = compare(next, PERIOD);
        long_pairs[now] = compare(next + PERIOD - WIFI_BODY, WIFI_BODY);
        shorts[now] = size_of(repetition_in(short_pairs, step, PAIRS));
        longs[now] = size_of(repetition_in(long_pairs, step, LONG_PAIRS));
        const double next_drop = shorts[(step - SPAN) % RING] - shorts[now];
        if (step >= WARM_UP) {
            const bool short_ends = drop > least_drop && drop >= next_drop;
            const bool long_starts = longs[now] > fmax(least_long_repetition, 2 * shorts[now]) &&
                                     longs[now] > longs[(step - LONG_PAIRS) % RING] + least_rise;
            if (short_ends || long_starts) {
                return true;
            }
            *place += PERIOD;
        }
        drop = next_drop;
    }
    return false;
}

/* The means of a training's periods are DC plus a part that turns with the carrier offset, which
 * includes the sender's own carrier leak. Least squares tells them apart. With no offset it cannot,
 * and need not: both then fall on the empty carrier. */
static ofl_complex fit_dc(const ofl_complex *samples, size_t period, size_t periods,
                          double frequency)
{
    const ofl_complex step = ofl_phasor(frequency * (double)period);
    const float share = 1.0F / (float)periods;
    ofl_complex turn = 1;
    ofl_complex mean = 0;
    ofl_complex mean_turn = 0;
    ofl_complex product = 0;
    for (size_t i = 0; i < periods; i++, turn *= step) {
        const ofl_complex value = share * mean_of(samples + i * period, period);
        mean += value;
        mean_turn += share * turn;
        product += value * conjf(turn);
    }
    const float spread = 1.001F - ofl_energy(mean_turn); /* 0.001 keeps it above 0 */
    return mean - mean_turn * (product - mean * conjf(mean_turn)) / spread;
}

/* Short training shows DC at any offset, long training only between whole carrier spacings. The
 * short serves unless it is much the less clean. */
static ofl_complex estimate_dc(const ofl_complex *origin, const ofl_wifi_lock *lock)
{
    const ofl_complex *long_body = origin + lock->strongest - HALF_PREFIX;
    const ofl_complex *short_start = long_body - WIFI_LONG_GUARD - SPAN * PERIOD;
    const float short_mismatch = 1 - size_of(repetition_from(short_start, PERIOD));
    const float long_mismatch = 1 - size_of(repetition_from(long_body, WIFI_BODY));
    return short_mismatch < 2 * long_mismatch + 1e-4F
               ? fit_dc(short_start, PERIOD, SPAN, lock->frequency)
               : fit_dc(long_body, WIFI_BODY, 2, lock->frequency);
}

/* Looks for both long symbols at one carrier offset, and takes the lock if they match better than
 * any before. A match is the share of their energy that one path explains. */
static void try_frequency(const ofl_wifi_format *format, const ofl_complex *origin,
                          double frequency, ofl_wifi_lock *lock)
{
    enum { FIRST = WIFI_LONG_GUARD - REACH, COUNT = LAGS + 2 * WIFI_BODY };
    if (lock->match >= sure_match) {
        return;
    }
    ofl_complex reference[WIFI_BODY];
    ofl_complex centred[COUNT];
    float sizes[LAGS + WIFI_BODY];
    ofl_make_ramp(0, frequency, WIFI_BODY, reference);
    ofl_multiply(reference, format->long_body, WIFI_BODY, reference);
    const ofl_complex mean = mean_of(origin + FIRST, COUNT);
    for (ptrdiff_t i = 0; i < COUNT; i++) {
        centred[i] = origin[FIRST + i] - mean;
    }
    for (size_t lag = 0; lag < LAGS + WIFI_BODY; lag++) {
        sizes[lag] = size_of(ofl_correlate(reference, centred + lag, WIFI_BODY).product);
    }
    size_t best = 0;
    for (size_t lag = 1; lag < LAGS; lag++) {
        if (sizes[lag] * sizes[lag + WIFI_BODY] > sizes[best] * sizes[best + WIFI_BODY]) {
            best = lag;
        }
    }
    const float energy =
        ofl_correlate(centred + best, centred + best + WIFI_BODY, WIFI_BODY).energy;
    const float match = sizes[best] * sizes[best + WIFI_BODY] / (energy * WIFI_BODY / 2);
    if (match > lock->match) {
        lock->match = match;
        lock->strongest = FIRST + (ptrdiff_t)best;
        lock->frequency = frequency;
    }
}

/* Short training gives the offset to within a multiple of 4 carrier spacings, and long training to
 * within a multiple of 1. */
static void find_long_training(const ofl_wifi_format *format, const ofl_complex *origin,
                               ofl_wifi_lock *lock)
{
    static const int spacings[] = {0, 1, -1, 2, -2};
    const ofl_complex short_turn = repetition_from(origin - SPAN * PERIOD, PERIOD);
    const ofl_complex long_turn = repetition_from(origin, WIFI_BODY);
    lock->match = 0;
    if (size_of(short_turn) > least_drop) {
        const double angle = cargf(short_turn);
        try_frequency(format, origin, angle / PERIOD, lock);
        try_frequency(format, origin, (angle - copysign(2 * OFL_PI, angle)) / PERIOD, lock);
    }
    if (size_of(long_turn) > fmax(least_long_repetition, size_of(short_turn))) {
        for (size_t i = 0; i < OFL_COUNT(spacings); i++) {
            const double angle = cargf(long_turn) + 2 * OFL_PI * spacings[i];
            try_frequency(format, origin, angle / WIFI_BODY, lock);
        }
    }
}

/* The grid of the 64 samples from `place` on, without DC and carrier offset. */
static void transform(ofl_wifi_format *format, const ofl_wifi_lock *lock, const ofl_complex *origin,
                      ptrdiff_t place, ofl_complex *grid)
{
    ofl_complex body[WIFI_BODY];
    for (ptrdiff_t i = 0; i < WIFI_BODY; i++) {
        body[i] = origin[place + i] - lock->dc;
    }
    ofl_rotate(-lock->frequency * (double)place, -lock->frequency, WIFI_BODY, body);
    ofl_body_to_grid(format->modulator, body, grid);
}

/* The mean of the two long symbols gives the channel, and their difference the noise. Returns the
 * angle between them, which is the carrier offset that remains. */
static double measure_channel(ofl_wifi_format *format, const ofl_complex *origin,
                              ofl_wifi_lock *lock)
{
    ofl_complex first[WIFI_BODY];
    ofl_complex second[WIFI_BODY];
    transform(format, lock, origin, lock->window, first);
    transform(format, lock, origin, lock->window + WIFI_BODY, second);
    ofl_complex product = 0;
    lock->gain = lock->noise = 0;
    for (size_t bin = 0; bin < WIFI_BODY; bin++) {
        first[bin] *= format->long_grid[bin];
        second[bin] *= format->long_grid[bin];
        product += second[bin] * conjf(first[bin]);
        lock->channel[bin] = 0.5F * (first[bin] + second[bin]);
        lock->gain += ofl_energy(lock->channel[bin]) / WIFI_USED;
        lock->noise += ofl_energy(first[bin] - second[bin]) / (2 * WIFI_USED);
    }
    lock->noise = fmaxf(lock->noise, 1e-8F * lock->gain); /* an SNR of at most 80 dB */
    return cargf(product);
}

/* The empty carrier in the middle is filled in, since it would show at every delay. */
static ptrdiff_t best_window_move(ofl_wifi_format *format, const ofl_wifi_lock *lock)
{
    const ofl_geometry geometry = ofl_geometry_of(format->profile);
    const ofl_complex *centre = lock->channel + WIFI_CENTRE;
    const ofl_complex turn = ofl_phasor(2 * OFL_PI * HALF_PREFIX / WIFI_BODY);
    ofl_complex tapered[WIFI_BODY];
    ofl_complex response[WIFI_BODY];
    float paths[WIFI_BODY];
    ofl_multiply(lock->channel, format->taper, WIFI_BODY, tapered);
    tapered[WIFI_CENTRE] = 0.5F * (centre[1] * turn + centre[-1] * conjf(turn));
    ofl_grid_to_body(format->modulator, tapered, response);
    for (size_t delay = 0; delay < WIFI_BODY; delay++) {
        paths[delay] = ofl_energy(response[delay]);
    }
    const size_t strongest = ofl_keep_peaks(paths, WIFI_BODY, 1);
    const size_t window_advance =
        ofl_choose_window_advance(&geometry, paths, strongest, WIFI_BODY / 2);
    const ptrdiff_t move = (ptrdiff_t)strongest - (ptrdiff_t)window_advance;
    return move < -HALF_PREFIX ? -HALF_PREFIX : move > HALF_PREFIX ? HALF_PREFIX : move;
}

/* The number of equal carriers that would spread the channel's energy as widely. */
static float effective_bandwidth(const ofl_wifi_lock *lock)
{
    float sum = 0;
    for (size_t bin = 0; bin < WIFI_BODY; bin++) {
        const float share = ofl_energy(lock->channel[bin]) / (WIFI_USED * lock->gain);
        sum += share * share;
    }
    return 1 / sum;
}

static bool lock_on(ofl_wifi_format *format, const ofl_complex *origin, ofl_wifi_lock *lock)
{
    find_long_training(format, origin, lock);
    if (lock->match < least_match) {
        return false;
    }
    lock->dc = estimate_dc(origin, lock);
    lock->window = lock->strongest - HALF_PREFIX;
    lock->frequency += measure_channel(format, origin, lock) / WIFI_BODY;
    lock->dc = estimate_dc(origin, lock);
    lock->window += best_window_move(format, lock);
    measure_channel(format, origin, lock);

    /* Both symbols are alike, to an SNR of -3 dB, and no narrow signal has posed as them. */
    return lock->gain > lock->noise && effective_bandwidth(lock) > least_bandwidth;
}

bool ofl_wifi_acquire(ofl_wifi_format *format, const ofl_span *span, size_t antennas,
                      int64_t origin, ofl_sync *sync, double *snr)
{
    ofl_wifi_lock best = {.noise = 1};
    for (size_t antenna = 0; antenna < antennas; antenna++) {
        ofl_wifi_lock lock = {0};
        if (lock_on(format, ofl_span_at(span, antenna, origin), &lock) &&
            lock.gain / lock.noise > best.gain / best.noise) {
            best = lock;
        }
    }
    if (best.gain == 0) {
        return false;
    }
    *sync = (ofl_sync){.start = origin + best.strongest - WIFI_LONG_GUARD,
                       .window_advance = (size_t)(best.strongest - best.window),
                       .carrier_offset = best.frequency * WIFI_BODY / (2 * OFL_PI)};
    *snr = 0;
    for (size_t antenna = 0; antenna < antennas; antenna++) {
        const ofl_complex *samples = ofl_span_at(span, antenna, origin);
        sync->dc[antenna] = best.dc = estimate_dc(samples, &best);
        measure_channel(format, samples, &best);
        *snr +=
            fmax(best.gain / (best.noise + 1e-36F) - 0.5, 0); /* less the estimate's own noise */
    }
    return true;
}
