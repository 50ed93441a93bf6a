/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The tracker's work on each symbol. */
#include "sync/tracker_state.h"

enum { LEAST_SLOPE_PILOTS = 8 }; /* with 4, one disturbed symbol throws the timing off */

static const double most_clock_offset = 2e-3; /* far beyond any crystal; a bound on bad input */
static const double outlier = 3.5 * 3.5;      /* variances */

/* NaN becomes -bound. */
static double within(double value, double bound)
{
    const double raised = value > -bound ? value : -bound;
    return raised < bound ? raised : bound;
}

/* The whole samples by which a symbol's window moves. The bound holds whatever the input. */
static int64_t window_shift(const ofl_tracker *self, size_t symbol)
{
    const double late = self->timing.value + self->timing.rate * (double)(symbol + 1 - self->next);
    const double bound = 1 + most_clock_offset * (double)(symbol * self->geometry.symbol);
    return (int64_t)(within(late, bound) + copysign(0.5, late));
}

OFL_INLINE void rotate(ofl_tracker *self, double first, double step)
{
    self->track->phase += first;
    self->track->step += step;
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        ofl_rotate(first, step, self->profile->fft_len, self->grids[antenna]);
    }
}

/* Takes out the phase and timing that the filters expect. */
OFL_INLINE void demodulate(ofl_tracker *self, const ofl_span *span, int64_t shift,
                           const ofl_buffer *grids)
{
    const size_t fft_len = self->profile->fft_len;
    const int64_t offset = ofl_tracker_body(self, self->next) + shift;
    self->track = (ofl_symbol_track *)self->tracks.data + self->next;
    *self->track = (ofl_symbol_track){
        .position = self->origin + offset, .scale = 1, .expected = self->phase.value};
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        self->grids[antenna] = (ofl_complex *)grids[antenna].data + self->next * fft_len;
        ofl_multiply(ofl_tracker_cleaned(self, span, antenna, self->origin + offset, 1),
                     self->derotation, self->geometry.body, self->body);
        ofl_body_to_grid(self->modulator, self->body, self->grids[antenna]);
    }
    const double late = self->bin_turn * self->timing.value;
    const double moved = self->bin_turn * (double)shift;
    const double common = self->phase.value + self->frequency * (double)offset +
                          (self->is_negated(self->section.polarity + self->next) ? OFL_PI : 0);
    rotate(self, 0.5 * moved * (double)fft_len - late * self->pivot - common, late - moved);
    self->next++;
}

static void remove_gain(ofl_tracker *self)
{
    const float gain = ofl_detect_gain(self->detector, self->grids);
    self->track->scale = 1 / gain;
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        ofl_scale(self->grids[antenna], 1 / gain, self->profile->fft_len, self->grids[antenna]);
    }
}

/* Decisions see only small phase errors. So where the filter knows less than the pilots do, or they
 * show an outlier, they go first. */
OFL_INLINE void follow_pilots(ofl_tracker *self)
{
    const double variance = self->detector->pilot_variance;
    const ofl_complex sum = ofl_sum_pilots(self->detector, self->grids);
    self->track->pilots = sum;
    self->track->pilot_variance = (float)variance;
    const double known = self->phase.value_variance;
    const bool is_as_expected =
        crealf(sum) > 0 &&
        cimagf(sum) * cimagf(sum) < outlier * (known + variance) * ofl_energy(sum);
    if (is_as_expected && known <= variance) { /* as nearly always; it spares the divisions below */
        return;
    }
    /* Below about 10 dB, the angle of a few pilots strays far more often than a Gaussian would, and
     * a false step makes the decisions slip. */
    const double heavy_tails = 1 + (variance < 0.02 ? variance / 0.02 : 1);
    const double squared_sine = cimagf(sum) * cimagf(sum) / (ofl_energy(sum) + 1e-30);
    const double excess =
        (crealf(sum) < 0 ? 2 - squared_sine : squared_sine) / outlier - self->phase.value_variance;
    /* A step turns all pilots alike, while a clipped symbol scatters them. So does a moving echo,
     * but by far more, and its steps are real. */
    const double most_scatter = 4;
    const bool has_stepped =
        excess > heavy_tails * variance &&
        excess > heavy_tails * variance *
                     fmin(ofl_pilot_scatter(self->detector, self->grids, sum), most_scatter);
    if (has_stepped || self->phase.value_variance > variance) {
        const double error = cargf(sum);
        self->phase.value_variance += has_stepped ? error * error : 0;
        const double steps_per_symbol = 0.1; /* to expect, once there has been one */
        self->phase.process_noise += has_stepped ? steps_per_symbol * error * error : 0;
        rotate(self, -ofl_kalman_observe(&self->phase, error, variance), 0);
    }
}

/* The same for the timing, which jumps like that where the path's length changes: in sound, 4 cm
 * are a sample. */
static void follow_pilot_slope(ofl_tracker *self)
{
    double variance = 0;
    const double late = -ofl_pilot_slope(self->detector, self->grids, &variance) / self->bin_turn;
    variance /= self->bin_turn * self->bin_turn;
    if (late * late > outlier * (self->timing.value_variance + variance)) {
        self->timing.value += late;
        self->timing.value_variance = variance;
        rotate(self, -self->bin_turn * late * self->pivot, self->bin_turn * late);
    }
}

/* Takes out what the symbol itself shows, as far as the filters believe it. */
OFL_INLINE void follow(ofl_tracker *self)
{
    const ofl_phase_error error = ofl_detect_phase(self->detector, self->grids);
    const double late = error.slope * (-1 / self->bin_turn);
    const double step =
        self->bin_turn * ofl_kalman_observe(&self->timing, late, ofl_timing_variance(self));
    self->timing.rate =
        within(self->timing.rate, most_clock_offset * (double)self->geometry.symbol);
    const double turned = error.phase + step * (self->detector->centre - self->pivot);
    self->track->error = (float)(self->phase.value + turned - self->track->expected);
    self->track->variance = (float)self->detector->phase_variance;
    const double phase = ofl_kalman_observe(&self->phase, turned, self->detector->phase_variance);
    rotate(self, -phase - step * self->pivot, step);
}

int64_t ofl_tracker_needs(const ofl_tracker *tracker, size_t symbols)
{
    return tracker->origin + (int64_t)(symbols * tracker->geometry.symbol) +
           window_shift(tracker, symbols - 1);
}

OFL_INLINE void begin_symbol(ofl_tracker *self, const ofl_span *span, int64_t shift,
                             bool is_second_pass, const ofl_buffer *grids)
{
    ofl_kalman_advance(&self->phase, 1);
    ofl_kalman_advance(&self->timing, 1);
    self->detector =
        self->detectors[self->period > 1 ? (self->next - self->mark.next) % self->period : 0];
    demodulate(self, span, shift, grids);
    if (is_second_pass && self->profile->pilot_count >= LEAST_SLOPE_PILOTS) {
        follow_pilot_slope(self);
    }
    follow_pilots(self);
    if (self->is_scaled) {
        remove_gain(self);
    }
}

OFL_INLINE void run(ofl_tracker *self, const ofl_span *span, size_t symbols,
                    const ofl_buffer *grids)
{
    while (self->next < symbols && ofl_tracker_needs(self, self->next + 1) <= span->end) {
        begin_symbol(self, span, window_shift(self, self->next), false, grids);
        follow(self);
    }
}
OFL_UP_TO_AVX2(run,
               (ofl_tracker * self, const ofl_span *span, size_t symbols, const ofl_buffer *grids),
               (self, span, symbols, grids));

size_t ofl_tracker_run(ofl_tracker *tracker, const ofl_span *span, size_t symbols,
                       const ofl_buffer *grids)
{
    run_at[ofl_simd_latest()](tracker, span, symbols, grids);
    return tracker->next;
}

void ofl_tracker_begin_symbol(ofl_tracker *tracker, const ofl_span *span, const ofl_buffer *grids)
{
    const int64_t beyond = ofl_tracker_needs(tracker, tracker->next + 1) - span->end;
    begin_symbol(tracker, span, window_shift(tracker, tracker->next) - (beyond > 0 ? beyond : 0),
                 true, grids);
}

void ofl_tracker_end_symbol(ofl_tracker *tracker)
{
    follow(tracker);
}

void ofl_tracker_demodulate(ofl_tracker *tracker, const ofl_span *span, const ofl_buffer *grids)
{
    demodulate(tracker, span, 0, grids);
}
