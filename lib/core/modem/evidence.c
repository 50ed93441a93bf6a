/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "modem/evidence.h"

#include "base/error.h"
#include "modem/signal_statistics.h"
#include "waveform/profile.h"

#include <string.h>

enum { LEAST_STRETCH = 16384 }; /* samples: some 200 symbols of `wifi` */

static const double memory_seconds = 2; /* the time to read a status line */
static const double most_memory_samples = 1 << 21;

ofl_status ofl_diagnosis_create(const ofl_profile *profile, size_t antennas, ofl_acquirer *acquirer,
                                ofl_diagnosis **diagnosis)
{
    ofl_diagnosis *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    self->geometry = ofl_geometry_of(profile);
    self->antennas = antennas;
    self->acquirer = acquirer;
    self->stretch = LEAST_STRETCH;
    while (self->stretch < 8 * self->geometry.symbol) {
        self->stretch *= 2;
    }
    const double rate = profile->config.sample_rate * (double)profile->config.oversampling;
    self->memory = (uint64_t)fmax(fmin(memory_seconds * rate, most_memory_samples),
                                  (double)((3 + antennas) * self->stretch));
    self->newest = ofl_allocate(self->stretch, sizeof *self->newest);
    self->loudest.samples = ofl_allocate(self->stretch, sizeof *self->newest);
    self->candidate.samples =
        ofl_allocate(2 * antennas * self->geometry.body, sizeof *self->newest);
    if (!self->newest || !self->loudest.samples || !self->candidate.samples) {
        ofl_diagnosis_destroy(self);
        return OFL_FAIL_MEMORY();
    }
    *diagnosis = self;
    return OFL_OK;
}

void ofl_diagnosis_destroy(ofl_diagnosis *diagnosis)
{
    if (!diagnosis) {
        return;
    }
    ofl_fft_destroy(diagnosis->fft);
    ofl_free(diagnosis->newest);
    ofl_free(diagnosis->loudest.samples);
    ofl_free(diagnosis->candidate.samples);
    ofl_free(diagnosis);
}

/* ---- Collecting ---- */

void ofl_diagnosis_forget(ofl_diagnosis *diagnosis)
{
    diagnosis->clock += diagnosis->memory;
    diagnosis->good = diagnosis->failed = diagnosis->holdoff = diagnosis->newest_count = 0;
    diagnosis->recent_failures = 0;
}

/* One that is nearly as strong wins too, since it is newer. */
static bool displaces(const ofl_diagnosis *self, ofl_capture *kept, double strength)
{
    if (self->clock < kept->expires && strength < 0.9 * kept->strength) {
        return false;
    }
    kept->strength = strength;
    kept->expires = self->clock + self->memory;
    return true;
}

/* The antennas take turns, a stretch at a time. While frames arrive, a few stretches will do. */
static void end_stretch(ofl_diagnosis *self)
{
    if (displaces(self, &self->loudest, ofl_loudness(self->newest, self->stretch))) {
        ofl_complex *quieter = self->loudest.samples;
        self->loudest.samples = self->newest;
        self->newest = quieter;
    }
    self->newest_count = 0;
    self->antenna = (self->antenna + 1) % self->antennas;
    self->holdoff = self->clock < self->good_expires ? self->memory / 16 : 0;
}

void ofl_diagnosis_samples(ofl_diagnosis *diagnosis, const ofl_span *span, size_t count)
{
    ofl_diagnosis *self = diagnosis;
    while (count > 0) {
        const size_t skipped = ofl_min_size(count, self->holdoff);
        const size_t taken = ofl_min_size(count - skipped, self->stretch - self->newest_count);
        memcpy(self->newest + self->newest_count,
               ofl_span_at(span, self->antenna, span->end - (int64_t)(count - skipped)),
               taken * sizeof *self->newest);
        count -= skipped + taken;
        self->clock += skipped + taken;
        self->holdoff -= skipped;
        self->newest_count += taken;
        if (self->newest_count == self->stretch) {
            end_stretch(self);
        }
    }
}

void ofl_diagnosis_candidate(ofl_diagnosis *diagnosis, const ofl_span *span,
                             const ofl_candidate *candidate, const ofl_complex *dc)
{
    const size_t count = 2 * diagnosis->geometry.body;
    if (displaces(diagnosis, &diagnosis->candidate, candidate->strength)) {
        for (size_t antenna = 0; antenna < diagnosis->antennas; antenna++) {
            const ofl_complex *samples = ofl_span_at(span, antenna, candidate->position);
            for (size_t i = 0; i < count; i++) {
                diagnosis->candidate.samples[antenna * count + i] = samples[i] - dc[antenna];
            }
        }
    }
}

void ofl_diagnosis_unknown_header(ofl_diagnosis *diagnosis)
{
    diagnosis->unknown_expires = diagnosis->clock + diagnosis->memory;
}

ofl_status ofl_diagnosis_frame(ofl_diagnosis *diagnosis, const ofl_received_frame *frame,
                               ofl_rx_frame *grids)
{
    if (diagnosis->clock >= diagnosis->failed_expires) {
        diagnosis->budget = (ofl_error_budget){0};
    }
    *(frame->crc_ok ? &diagnosis->good : &diagnosis->failed) += 1;
    *(frame->crc_ok ? &diagnosis->good_expires : &diagnosis->failed_expires) =
        diagnosis->clock + diagnosis->memory;
    const double averaged_frames = 10;
    diagnosis->recent_failures +=
        1 / averaged_frames * (!frame->crc_ok - diagnosis->recent_failures);
    diagnosis->snr_db = frame->snr_db;
    diagnosis->streams = frame->streams;
    const bool was_tried = !frame->crc_ok && frame->payload_bytes > 0;
    return was_tried ? ofl_error_budget_add(&diagnosis->budget, grids) : OFL_OK;
}
