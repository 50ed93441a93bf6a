/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analyser/analyser.h"

#include "base/error.h"
#include "base/guards.h"
#include "dsp/kernels.h"
#include "waveform/modulator.h"
#include "waveform/profile.h"

/* Of a longer frame, only the start is measured. */
enum { MOST_VALUES = 1 << 17, LEAST_PAYLOAD_SYMBOLS = 8 };

_Static_assert((int)OFL_ANALYSER_CAUSE_BYTES >= (int)OFL_CAUSE_BYTES, "the cause must fit");

static ofl_status set_up(ofl_analyser *self)
{
    const size_t bins = self->profile->fft_len;
    const size_t own = self->profile->config.oversampling;
    const size_t rates[] = {own, own == OFL_TAPS_PER_SAMPLE ? 1 : OFL_TAPS_PER_SAMPLE};
    for (size_t i = 0; i < OFL_COUNT(self->curves); i++) {
        ofl_profile_config config = self->profile->config;
        config.oversampling = rates[i];
        OFL_TRY(ofl_profile_create(&config, &self->curves[i].profile));
        OFL_TRY(ofl_modulator_create(self->curves[i].profile, &self->curves[i].modulator));
    }
    self->channel = ofl_allocate(bins, sizeof *self->channel);
    self->products = ofl_allocate(bins, sizeof *self->products);
    self->ramp = ofl_allocate(own * bins, sizeof *self->ramp);
    self->body = ofl_allocate(3 * (own + OFL_TAPS_PER_SAMPLE) * bins, sizeof *self->body);
    self->taps = ofl_allocate(OFL_TAPS_PER_SAMPLE * bins, sizeof *self->taps);
    self->axes = ofl_allocate(2 * bins, sizeof *self->axes);
    self->carrier_evm = ofl_allocate(bins, sizeof *self->carrier_evm);
    const bool has_memory = self->channel && self->products && self->ramp && self->body &&
                            self->taps && self->axes && self->carrier_evm;
    return has_memory ? OFL_OK : OFL_FAIL_MEMORY();
}

ofl_status ofl_analyser_create(const ofl_profile *profile, ofl_analyser **analyser)
{
    ofl_analyser *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    const ofl_status status = set_up(self);
    if (status != OFL_OK) {
        ofl_analyser_destroy(self);
        return status;
    }
    *analyser = self;
    return OFL_OK;
}

void ofl_analyser_destroy(ofl_analyser *analyser)
{
    if (!analyser) {
        return;
    }
    for (size_t i = 0; i < OFL_COUNT(analyser->curves); i++) {
        ofl_modulator_destroy(analyser->curves[i].modulator);
        ofl_profile_destroy(analyser->curves[i].profile);
    }
    void *arrays[] = {analyser->channel,
                      analyser->products,
                      analyser->ramp,
                      analyser->body,
                      analyser->taps,
                      analyser->axes,
                      analyser->carrier_evm,
                      analyser->grids.data,
                      analyser->track_memory.data,
                      analyser->symbol_evm.data,
                      analyser->points.data};
    for (size_t i = 0; i < OFL_COUNT(arrays); i++) {
        ofl_free(arrays[i]);
    }
    ofl_free(analyser);
}

/* ---- The frame, demodulated again ---- */

static ofl_status take_frame(ofl_analyser *self, const ofl_rx_frame *frame)
{
    const size_t bins = self->profile->fft_len;
    for (size_t antenna = 1; antenna < frame->antennas && !self->has_antenna; antenna++) {
        const double best = ofl_estimated_snr(frame->estimators[self->antenna]);
        self->antenna =
            ofl_estimated_snr(frame->estimators[antenna]) > best ? antenna : self->antenna;
    }
    self->has_antenna = true;
    self->frame = frame;
    self->sent = frame->sent.data;
    self->symbols =
        ofl_min_size(frame->symbols, frame->known + LEAST_PAYLOAD_SYMBOLS + MOST_VALUES / bins);
    self->values = self->symbols * bins;
    OFL_TRY(
        ofl_buffer_reserve(&self->grids, (1 + OFL_MOST_TERMS) * self->values, sizeof(ofl_complex)));
    OFL_TRY(ofl_buffer_reserve(&self->track_memory, self->symbols, sizeof *self->tracks));
    OFL_TRY(ofl_buffer_reserve(&self->symbol_evm, self->symbols, sizeof(double)));
    OFL_TRY(ofl_buffer_reserve(&self->points, self->values, sizeof(ofl_complex)));
    self->error = self->grids.data;
    self->terms = self->error + self->values;
    self->tracks = memcpy(self->track_memory.data, ofl_tracker_tracks(frame->tracker),
                          self->symbols * sizeof *self->tracks);
    return OFL_OK;
}

void ofl_analyser_demodulate(ofl_analyser *self, ofl_analyser_source kind, ofl_complex *grids)
{
    const size_t bins = self->profile->fft_len;
    const ofl_complex dc = self->frame->sync.dc[self->antenna];
    for (size_t symbol = 0; symbol < self->symbols; symbol++, grids += bins) {
        const ofl_symbol_track *track = &self->tracks[symbol];
        const ofl_complex *samples =
            ofl_span_at(&self->frame->span, self->antenna, track->position);
        for (size_t i = 0; i < self->profile->body_samples; i++) {
            const ofl_complex value = kind == OFL_FROM_CONSTANT ? 1 : samples[i] - dc;
            self->body[i] =
                (kind == OFL_FROM_CONJUGATE ? conjf(value) : value) * self->ramp[i] * track->scale;
        }
        ofl_body_to_grid(self->curves[0].modulator, self->body, grids);
        ofl_rotate(track->phase, track->step, bins, grids);
    }
}

/* Leaves the error, after a channel for the frame and a phase for each symbol. */
static void compare_with_sent(ofl_analyser *self)
{
    const size_t bins = self->profile->fft_len;
    ofl_analyser_demodulate(self, OFL_FROM_SAMPLES, self->error);
    ofl_analyser_fit_gains(self, self->error, self->channel);
    for (size_t symbol = 0; symbol < self->symbols; symbol++) {
        ofl_complex *grid = self->error + symbol * bins;
        ofl_multiply(self->sent + symbol * bins, self->channel, bins, self->products);
        const double turn = cargf(ofl_correlate(self->products, grid, bins).product);
        self->tracks[symbol].phase -= turn;
        ofl_rotate(-turn, 0, bins, grid);
    }
    ofl_analyser_fit_gains(self, self->error, self->channel);
    ofl_analyser_project(self, self->error);
    self->signal = 1e-60;
    for (size_t bin = 0; bin < bins; bin++) {
        self->signal +=
            (double)ofl_energy(self->channel[bin]) * ofl_analyser_sent_energy(self, bin);
    }
    const double used = (double)self->frame->estimators[0]->used;
    /* Each carrier's gain takes one complex value, and each symbol's phase half of one. */
    self->degrees_of_freedom = (used - 0.5) * (double)(self->symbols - 1);
}

/* ---- The figures ---- */

static void measure_evm(ofl_analyser *self, ofl_frame_analysis *result)
{
    const ofl_profile *profile = self->profile;
    const size_t known = self->frame->known;
    const size_t symbols = self->symbols - known;
    double *by_symbol = memset(self->symbol_evm.data, 0, symbols * sizeof *by_symbol);
    ofl_complex *points = self->points.data;
    size_t count = 0;
    double power = OFL_TINY;
    for (size_t i = 0; i < profile->data_count; i++) {
        const size_t bin = profile->data_bins[i];
        const size_t first = known * profile->fft_len + bin;
        const ofl_complex inverse =
            (ofl_complex)(conj(self->channel[bin]) / (ofl_energy(self->channel[bin]) +
                                                      1e-12 * self->signal / (double)self->values));
        double error = 0;
        double sent = 0;
        for (size_t at = first; at < self->values; at += profile->fft_len) {
            sent += ofl_energy(self->sent[at]);
        }
        for (size_t symbol = 0; symbol < symbols && sent > 0; symbol++) {
            const size_t at = first + symbol * profile->fft_len;
            const ofl_complex vector = self->error[at] * inverse;
            points[count++] = self->sent[at] + vector;
            by_symbol[symbol] += ofl_energy(vector) / ofl_analyser_kept_share(self);
            error += ofl_energy(vector) / ofl_analyser_kept_share(self);
        }
        self->carrier_evm[i] = sent > 0 ? error / sent : NAN;
        result->evm += error;
        power += sent;
    }
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        by_symbol[symbol] *= (double)symbols / power;
    }
    result->evm /= power;
    result->symbols = symbols;
    result->symbol_evm = by_symbol;
    result->carrier_evm = self->carrier_evm;
    result->points = points;
    result->point_count = count;
}

ofl_status ofl_analyse_frame(ofl_analyser *analyser, ofl_rx_frame *frame,
                             ofl_frame_analysis *analysis)
{
    ofl_analyser *self = analyser;
    const ofl_profile *profile = self->profile;
    const double bin_turn = 2 * OFL_PI / (double)profile->body_samples;
    OFL_TRY(take_frame(self, frame));
    *analysis =
        (ofl_frame_analysis){.carrier_offset = ofl_tracker_carrier_offset(frame->tracker),
                             .clock_offset_ppm = ofl_tracker_clock_offset_ppm(frame->tracker),
                             .channel = self->channel,
                             .taps = self->taps};
    const double frequency = bin_turn * analysis->carrier_offset;
    ofl_make_ramp(0, -frequency, profile->body_samples, self->ramp);
    compare_with_sent(self);
    measure_evm(self, analysis);
    ofl_analyser_split_error(self, frequency, analysis);

    const double delay =
        bin_turn * (double)frame->sync.window_advance; /* of the FFT window's start */
    ofl_rotate(-0.5 * delay * (double)profile->fft_len, delay, profile->fft_len, self->channel);
    ofl_analyser_find_taps(self);

    const int64_t first = self->tracks[frame->known].position;
    const size_t count =
        (size_t)(self->tracks[self->symbols - 1].position - first) + profile->body_samples;
    ofl_ccdf_add(&self->ccdf, ofl_span_at(&frame->span, self->antenna, first), count);
    return ofl_error_budget_add(&self->budget, frame);
}

ofl_status ofl_analyser_summarise(const ofl_analyser *analyser, ofl_analyser_summary *summary)
{
    *summary = (ofl_analyser_summary){.ccdf = analyser->ccdf};
    ofl_error_budget_explain(&analyser->budget, "use a longer prefix, or move the antennas",
                             summary->cause, sizeof summary->cause);
    return ofl_analyser_describe_curve(analyser, summary);
}
