/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "sync/tracker_state.h"

#include <string.h>

static const double usual_clock_offset = 100e-6; /* a deviation that covers cheap crystals */

ofl_status ofl_tracker_create(const ofl_profile *profile, size_t antennas, ofl_polarity *is_negated,
                              ofl_tracker **tracker)
{
    ofl_tracker *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    self->antennas = antennas;
    self->is_negated = is_negated;
    self->geometry = ofl_geometry_of(profile);
    self->pivot = 0.5 * (profile->data_bins[0] + profile->data_bins[profile->data_count - 1]);
    self->bin_turn = 2 * OFL_PI / (double)profile->body_samples;
    self->derotation = ofl_allocate(profile->body_samples, sizeof *self->derotation);
    self->body = ofl_allocate(2 * profile->body_samples, sizeof *self->body);
    self->noise = ofl_allocate(antennas * profile->fft_len, sizeof *self->noise);
    if (!self->derotation || !self->body || !self->noise ||
        ofl_phase_detector_create(profile, antennas, self->detectors) != OFL_OK ||
        ofl_modulator_create(profile, &self->modulator) != OFL_OK) {
        ofl_tracker_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    *tracker = self;
    return OFL_OK;
}

void ofl_tracker_destroy(ofl_tracker *tracker)
{
    if (!tracker) {
        return;
    }
    ofl_modulator_destroy(tracker->modulator);
    for (size_t i = 0; i < OFL_MAX_PILOT_PERIOD; i++) {
        ofl_phase_detector_destroy(tracker->detectors[i]);
    }
    ofl_free(tracker->derotation);
    ofl_free(tracker->body);
    ofl_free(tracker->noise);
    ofl_buffer_release(&tracker->tracks);
    ofl_free(tracker);
}

ofl_status ofl_tracker_grow(ofl_tracker *tracker, size_t symbols)
{
    return ofl_grow_samples(&tracker->tracks,
                            ofl_divide_up(symbols * sizeof(ofl_symbol_track), sizeof(ofl_complex)));
}

void ofl_tracker_expect(ofl_tracker *tracker, const ofl_field *field, const ofl_reception *antennas)
{
    tracker->is_scaled = field && field->is_scaled;
    const bool is_mixed = field && field->is_mixed;
    tracker->period = is_mixed ? OFL_MAX_PILOT_PERIOD : tracker->profile->pilot_period;
    for (size_t i = 0; i < tracker->period; i++) {
        ofl_phase_detector_expect(tracker->detectors[i], field, ofl_pilots_at(tracker->profile, i),
                                  antennas + (is_mixed ? i * tracker->antennas : 0));
    }
    tracker->detector = tracker->detector ? tracker->detector : tracker->detectors[0];
}

/* ---- The frame ---- */

/* Refines the carrier offset now that the timing is exact, and finds the noise by which the two
 * training symbols differ. */
static void measure_repeat(ofl_tracker *self, const ofl_span *span, double carrier_offset)
{
    const size_t body = self->geometry.body;
    const size_t fft_len = self->profile->fft_len;
    const int64_t first = self->origin + (int64_t)ofl_body_offset(&self->geometry, 0);
    ofl_complex product = 0;
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        const ofl_complex *samples = ofl_tracker_cleaned(self, span, antenna, first, 2);
        const ofl_correlation repeat = ofl_correlate(samples, samples + body, body);
        const float unrepeated = fmaxf(repeat.energy - 2 * cabsf(repeat.product), 0);
        const float noise = unrepeated / (float)body / ofl_profile_noise_per_sample(self->profile);
        for (size_t bin = 0; bin < fft_len; bin++) {
            self->noise[antenna * fft_len + bin] = noise;
        }
        product += repeat.product / (repeat.energy + 1e-36F);
    }
    const double turn = 2 * OFL_PI * carrier_offset;
    self->frequency = (turn + cargf(product * ofl_phasor(-turn))) / (double)body;
}

void ofl_tracker_start(ofl_tracker *tracker, const ofl_span *span, const ofl_sync *sync,
                       const ofl_buffer *grids)
{
    ofl_tracker *self = tracker;
    const double usual_rate = usual_clock_offset * (double)self->geometry.symbol;
    /* From one symbol to the next, a clean clock wanders by 1% of its drift and a clean oscillator
     * by a quarter of a degree. The filters raise both as they need. The phase's rate is at first
     * uncertain by 0.3 radians per symbol. */
    const double timing_noise = 1e-4 * usual_rate * usual_rate, phase_noise = 2e-5;
    self->origin = sync->start - (int64_t)sync->window_advance;
    self->next = 0;
    memcpy(self->dc, sync->dc, sizeof self->dc);
    memset(self->images, 0, sizeof self->images);
    self->phase = (ofl_kalman){
        .rate_variance = 0.1, .process_noise = phase_noise, .least_process_noise = phase_noise};
    self->timing = (ofl_kalman){.rate_variance = usual_rate * usual_rate,
                                .process_noise = timing_noise,
                                .least_process_noise = timing_noise};
    measure_repeat(self, span, sync->carrier_offset);
    ofl_make_ramp(0, -self->frequency, self->geometry.body, self->derotation);
    ofl_tracker_demodulate(self, span, grids);

    /* The first training symbol, noise and all, is what the second should be. */
    ofl_reception first[OFL_MAX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        first[antenna] = (ofl_reception){.channel = self->grids[antenna],
                                         .noise = self->noise + antenna * self->profile->fft_len};
    }
    ofl_tracker_expect(self, NULL, first);
    const double elapsed = (double)self->geometry.body / (double)self->geometry.symbol;
    ofl_kalman_advance(&self->phase, elapsed);
    ofl_kalman_advance(&self->timing, elapsed);
    ofl_tracker_demodulate(self, span, grids);
    ofl_tracker_end_symbol(self);
    /* The channel is measured on both, so later symbols may also differ by half that error. */
    self->phase.value_variance += 0.25 * self->detector->phase_variance;
    self->timing.value_variance += 0.25 * ofl_timing_variance(self);
}

ofl_status ofl_tracker_resume(ofl_tracker *tracker, const ofl_tracker *preamble,
                              const ofl_span *span, const ofl_sync *sync,
                              const ofl_section *section, const ofl_buffer *grids)
{
    ofl_tracker *self = tracker;
    for (size_t i = 0; i < OFL_MAX_PILOT_PERIOD; i++) {
        OFL_TRY(self->detectors[i] ? OFL_OK
                                   : ofl_phase_detector_create(self->profile, self->antennas,
                                                               &self->detectors[i]));
    }
    self->origin = sync->start - (int64_t)sync->window_advance;
    self->section = *section;
    self->next = 0;
    memcpy(self->dc, sync->dc, sizeof self->dc);
    memset(self->images, 0, sizeof self->images);

    /* The new training measures the channel anew, so the phase starts from 0. */
    const double symbol = (double)self->geometry.symbol;
    const double old_symbol = (double)preamble->geometry.symbol;
    self->frequency = preamble->frequency + preamble->phase.rate / old_symbol;
    self->phase = (ofl_kalman){.rate_variance = preamble->phase.rate_variance,
                               .process_noise = preamble->phase.process_noise,
                               .least_process_noise = preamble->phase.least_process_noise};
    self->timing = preamble->timing;
    self->timing.rate *= symbol / old_symbol;
    ofl_make_ramp(0, -self->frequency, self->geometry.body, self->derotation);
    while (self->next < section->training) {
        ofl_tracker_demodulate(self, span, grids);
    }
    self->phase.value_variance = preamble->phase.value_variance;
    return OFL_OK;
}

ofl_modulator *ofl_tracker_modulator(const ofl_tracker *tracker)
{
    return tracker->modulator;
}

const ofl_symbol_track *ofl_tracker_tracks(const ofl_tracker *tracker)
{
    return tracker->tracks.data;
}

OFL_INLINE void image(ofl_tracker *self, const ofl_complex *samples, ofl_complex dc,
                      const ofl_symbol_track *track, ofl_complex *grid)
{
    ofl_complex *restrict body = self->body;
    for (size_t i = 0; i < self->geometry.body; i++) {
        body[i] = conjf(samples[i] - dc) * track->scale;
    }
    ofl_multiply(body, self->derotation, self->geometry.body, body);
    ofl_body_to_grid(self->modulator, body, grid);
    ofl_rotate(track->phase, track->step, self->profile->fft_len, grid);
}
OFL_UP_TO_AVX2(image,
               (ofl_tracker * self, const ofl_complex *samples, ofl_complex dc,
                const ofl_symbol_track *track, ofl_complex *grid),
               (self, samples, dc, track, grid));

void ofl_tracker_image(ofl_tracker *tracker, const ofl_span *span, size_t antenna, size_t symbol,
                       ofl_complex *grid)
{
    const ofl_symbol_track *track = ofl_tracker_tracks(tracker) + symbol;
    image_at[ofl_simd_latest()](tracker, ofl_span_at(span, antenna, track->position),
                                tracker->dc[antenna], track, grid);
}

/* ---- A second pass ---- */

void ofl_tracker_mark(ofl_tracker *tracker)
{
    tracker->mark.next = tracker->next;
    tracker->mark.phase = tracker->phase;
    tracker->mark.timing = tracker->timing;
}

void ofl_tracker_return(ofl_tracker *tracker)
{
    tracker->next = tracker->mark.next;
    tracker->phase = tracker->mark.phase;
    tracker->timing = tracker->mark.timing;
}

void ofl_tracker_rewind(ofl_tracker *tracker, const ofl_complex *images)
{
    ofl_tracker_return(tracker);
    memcpy(tracker->images, images, tracker->antennas * sizeof *images);

    /* An image misleads the training about the carrier offset. What the phase has shown of that
     * since is now taken out within the bodies too, around their middles. */
    const double residue = tracker->phase.rate / (double)tracker->geometry.symbol;
    ofl_make_ramp(residue * (double)(tracker->geometry.body - 1) / 2, -tracker->frequency - residue,
                  tracker->geometry.body, tracker->derotation);
}

double ofl_tracker_carrier_offset(const ofl_tracker *tracker)
{
    const double per_sample =
        tracker->frequency + tracker->phase.rate / (double)tracker->geometry.symbol;
    return per_sample / tracker->bin_turn;
}

double ofl_tracker_clock_offset_ppm(const ofl_tracker *tracker)
{
    return -1e6 * tracker->timing.rate / (double)tracker->geometry.symbol;
}
