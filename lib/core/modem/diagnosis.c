/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Examines the evidence, and puts it in words. */
#include "modem/evidence.h"
#include "modem/signal_statistics.h"
#include "waveform/profile.h"

#include <inttypes.h>
#include <stdio.h>

static const double certain_match = 3; /* of ofl_sync, where noise gives 1 */

typedef struct {
    double level_db;
    double clipped, limited; /* at a converter's rails, and in magnitude */
    double narrowband;       /* the share of the power in carriers that tower over the rest */
    size_t body;
    double prefix_match; /* about 1 for a clean signal with this profile's prefix */
    ofl_sync preamble;   /* its match is 0 if there is none */
} findings;

static findings examine(ofl_diagnosis *self, bool has_frames, size_t undecided)
{
    const bool use_newest = self->clock >= self->loudest.expires ||
                            ofl_loudness(self->newest, self->newest_count) > self->loudest.strength;
    const ofl_complex *samples = use_newest ? self->newest : self->loudest.samples;
    const size_t count = use_newest ? self->newest_count : self->stretch;
    findings found = {.level_db = 10 * log10(ofl_loudness(samples, count) / (double)(count + 1)),
                      .clipped = ofl_clipped_share(samples, count),
                      .limited = ofl_limited_share(samples, count)};
    if (has_frames || (!self->fft && ofl_fft_create(2 * self->stretch, &self->fft) != OFL_OK)) {
        return found;
    }
    const size_t age = use_newest ? 0 : self->clock - (self->loudest.expires - self->memory);
    const size_t too_new = ofl_min_size(undecided - ofl_min_size(age, undecided), count);
    found.narrowband = ofl_narrowband_share(self->fft, self->profile, samples, count);
    double coefficient = 0;
    found.body = ofl_find_body(self->fft, samples, count - too_new, &coefficient);
    found.prefix_match =
        coefficient * (double)self->geometry.symbol / (double)self->geometry.prefix;
    const ofl_complex *bodies[OFL_MAX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        bodies[antenna] = self->candidate.samples + 2 * antenna * self->geometry.body;
    }
    /* Another signal is alike at every antenna, and so does not even out as their noise does. */
    const double alike = 2 / (1 + 1 / (double)self->antennas);
    const ofl_span span = {bodies, 0, 2 * (int64_t)self->geometry.body};
    if (self->clock >= self->candidate.expires ||
        !ofl_acquire(self->acquirer, &span, 0, (int)self->geometry.body / 2, &found.preamble) ||
        found.preamble.match < certain_match * alike) {
        found.preamble.match = 0;
    }
    return found;
}

#define SAY(...) (void)snprintf(self->text, sizeof self->text, __VA_ARGS__)

static void explain_silence(ofl_diagnosis *self, const findings *found)
{
    const size_t body = self->geometry.body;
    const double offset = found->preamble.carrier_offset;
    /* The search reaches half a spacing further, less the error of the estimate. */
    const double widest_offset = OFL_MAX_CARRIER_OFFSET + 0.4;
    /* A body of our length whose prefix repeats poorly is our signal in noise, and one that repeats
     * well but has no preamble is another signal. The boundary is empirical. */
    const bool is_ours =
        found->preamble.match > 0 || (found->body == body && found->prefix_match < 0.7);
    if (self->clock < self->unknown_expires) {
        SAY("wrong profile: the frames have a version, code or interleaver from a newer release; "
            "use the same release at both ends");
    } else if (found->preamble.match > 0 && fabs(offset) > widest_offset) {
        SAY("offset out of range: the carrier is %+.1f spacings off, and the limit is %d; retune "
            "by %+.4f of the sample rate, or raise the sample rate",
            offset, OFL_MAX_CARRIER_OFFSET, offset / (double)body);
    } else if (is_ours && found->narrowband > 0.5) {
        SAY("interference: a stronger signal on some of the carriers hides the headers; change the "
            "frequency");
    } else if (is_ours) {
        SAY("too weak: there is a signal, but no header can be read; raise the gain, or move "
            "closer");
    } else if (found->body == body) {
        SAY("wrong profile: an OFDM signal has this profile's FFT length, but not its preamble; "
            "use the same profile at both ends");
    } else if (found->body > 0) {
        SAY("wrong profile: an OFDM signal has symbols of %zu samples, and this profile %zu; use "
            "the same profile and sample rate at both ends",
            found->body, body);
    } else if (found->narrowband > 0.5) {
        SAY("no signal: no OFDM shows beside interference on some of the carriers, at %.0f dB of "
            "full scale; change the frequency, or check the transmitter",
            found->level_db);
    } else if (isfinite(found->level_db)) {
        SAY("no signal: the input, at %.0f dB of full scale, holds no OFDM; check the frequency, "
            "the antenna and the transmitter",
            found->level_db);
    } else {
        SAY("no signal: the input is empty or all zeros; check the source");
    }
}

static const char *advice_on_echoes(const ofl_profile_config *config)
{
    const double most_sound_rate = 100e3, room_prefix_seconds = 0.1;
    if (config->sample_rate > most_sound_rate) {
        return "use a profile with a longer prefix, such as wideband, or a lower sample rate";
    }
    return (double)config->cp_len < room_prefix_seconds * config->sample_rate
               ? "use the profile audio-room at both ends, or move closer"
               : "move closer, or use fewer bits";
}

static void explain_failures(ofl_diagnosis *self)
{
    if (self->streams > self->antennas) {
        SAY("too few antennas: the frames have %zu streams, and the receiver %zu of the %zu "
            "antennas that they need; add antennas, or send fewer streams",
            self->streams, self->antennas, self->streams);
    } else if (!ofl_error_budget_explain(&self->budget, advice_on_echoes(&self->profile->config),
                                         self->text, sizeof self->text)) {
        SAY("too weak: headers arrive at an SNR of %.1f dB, but payloads fail or are cut short; "
            "raise the gain, or use fewer bits or a stronger code",
            self->snr_db);
    }
}

static void describe_reception(ofl_diagnosis *self, bool has_failed)
{
    char cause[OFL_CAUSE_BYTES] = "";
    const bool has_cause =
        has_failed &&
        ofl_error_budget_explain(&self->budget, advice_on_echoes(&self->profile->config), cause,
                                 sizeof cause);
    SAY("receiving: %" PRIu64 " good and %" PRIu64 " failed frames, the last at %.1f dB SNR%s%s",
        self->good, self->failed, self->snr_db, has_cause ? ". The failures show " : "", cause);
}

const char *ofl_diagnose(ofl_diagnosis *diagnosis, bool is_in_frame, size_t undecided)
{
    ofl_diagnosis *self = diagnosis;
    const bool has_good = self->clock < self->good_expires;
    const bool has_failed = self->clock < self->failed_expires;
    const bool has_frames = has_good || has_failed || is_in_frame;
    const bool is_failing = has_failed && (!has_good || self->recent_failures > 0.5);
    const findings found = examine(self, has_frames, undecided);
    const bool has_signal = has_frames || found.body > 0 || found.preamble.match > 0;
    if (found.clipped > 0 && (has_signal || found.level_db > -6)) {
        SAY("input clipping: %.0f%% of the samples are at the converter's limit; lower the gain",
            100 * found.clipped);
    } else if (found.limited > 0 && has_signal && (is_failing || !has_frames)) {
        SAY("input clipping: an amplifier limits %.0f%% of the samples; lower its drive, or choose "
            "a clipping receiver",
            100 * found.limited);
    } else if (is_failing) {
        explain_failures(self);
    } else if (has_good) {
        describe_reception(self, has_failed);
    } else if (is_in_frame) {
        SAY("receiving: a frame has begun");
    } else {
        explain_silence(self, &found);
    }
    return self->text;
}
