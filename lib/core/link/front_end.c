/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link/front_end.h"

#include "base/error.h"
#include "waveform/equaliser.h"
#include "waveform/profile.h"

#include <string.h>

ofl_status ofl_front_end_set_up(ofl_front_end *self, const ofl_link_config *config,
                                const ofl_tx_chain *transmitter)
{
    const ofl_profile *profile = transmitter->antenna_profile;
    self->transmitter = transmitter;
    self->bussgang.gain = 1;
    self->can_mitigate = config->receiver && !(config->mimo && config->led);
    OFL_TRY(ofl_detection_find(config->detector, &self->detection));
    self->knows_transmitter = config->amplifier || config->led;
    self->mitigates_each_antenna = config->mitigates_each_antenna;
    OFL_TRY(ofl_nonlinearity_set_up(&self->model, profile, config->amplifier, config->led));
    if (config->suppressor) {
        OFL_TRY(ofl_suppressor_create(profile, config->suppressor, &self->suppressor));
    }
    if (!self->can_mitigate) {
        return config->mimo ? ofl_nonlinearity_bussgang(&self->model, &self->bussgang) : OFL_OK;
    }
    if (!config->led) {
        return ofl_receiver_create_behind(profile, config->papr, config->amplifier,
                                          config->receiver, &self->receiver);
    }
    OFL_TRY(ofl_optical_receiver_create(profile, config->led, config->receiver,
                                        &self->optical_receiver));
    self->receiver = ofl_optical_clipping_receiver(self->optical_receiver);
    return OFL_OK;
}

static void release_store(ofl_reception_store *store)
{
    ofl_buffer_release(&store->grids);
    ofl_buffer_release(&store->noise);
    ofl_buffer_release(&store->channel);
}

void ofl_front_end_release(ofl_front_end *self)
{
    ofl_nonlinearity_release(&self->model);
    ofl_suppressor_destroy(self->suppressor);
    ofl_receiver_destroy(self->optical_receiver ? NULL : self->receiver);
    ofl_optical_receiver_destroy(self->optical_receiver);
    ofl_buffer_release(&self->decided);
    ofl_buffer_release(&self->sent);
    ofl_buffer_release(&self->sent_before);
    ofl_buffer_release(&self->cleaned);
    ofl_buffer_release(&self->reference);
    ofl_buffer_release(&self->head_start);
    for (size_t antenna = 0; antenna < OFL_MAX_ANTENNAS; antenna++) {
        release_store(&self->suppressed[antenna]);
        release_store(&self->mitigated[antenna]);
    }
    release_store(&self->combined);
    release_store(&self->despread);
}

/* Makes room for the result of a stage, under `channel` or, if that is NULL, a flat one. */
static ofl_status reserve(ofl_reception_store *store, size_t fft_len, size_t symbols,
                          const ofl_complex *channel, ofl_reception *result)
{
    OFL_TRY(ofl_buffer_reserve(&store->grids, symbols * fft_len, sizeof(ofl_complex)));
    OFL_TRY(ofl_buffer_reserve(&store->noise, symbols * fft_len, sizeof(float)));
    OFL_TRY(ofl_buffer_reserve(&store->channel, fft_len, sizeof(ofl_complex)));
    ofl_complex *flat = store->channel.data;
    for (size_t bin = 0; !channel && bin < fft_len; bin++) {
        flat[bin] = 1;
    }
    *result = (ofl_reception){store->grids.data, symbols, channel ? channel : flat,
                              store->noise.data, true};
    return OFL_OK;
}

/* ---- Estimating ---- */

static ofl_status clip(ofl_papr_reducer *clipper, const ofl_rx_frame *frame, size_t symbols,
                       ofl_complex *grids)
{
    const size_t known = frame->known * frame->transmitters;
    OFL_TRY(ofl_papr_reduce_preamble(clipper, grids, known));
    grids += known * frame->profile->fft_len;
    return clipper ? ofl_papr_reduce(clipper, NULL, grids, symbols * frame->transmitters - known)
                   : OFL_OK;
}

/* A plain estimate counts the amplifier's gain as channel and its distortion as noise. Mitigation
 * needs them apart, and what left a known amplifier is known too. */
static ofl_status estimate(ofl_front_end *self, ofl_rx_frame *frame, const ofl_front_end_pass *pass)
{
    const ofl_complex *reference = frame->sent.data;
    ofl_papr_reducer *clipper = self->receiver ? self->receiver->symbol.clipper : NULL;
    if (pass->mitigates && (clipper || !self->model.is_linear) && !frame->given[0].channel) {
        const size_t grids = pass->training * frame->transmitters;
        const size_t values = grids * frame->profile->fft_len;
        OFL_TRY(ofl_buffer_reserve(&self->reference, values, sizeof(ofl_complex)));
        reference = memcpy(self->reference.data, frame->sent.data, values * sizeof(ofl_complex));
        OFL_TRY(clip(clipper, frame, pass->training, self->reference.data));
        ofl_distort_grids(&self->model, self->reference.data, grids);
    }
    const bool is_current = frame->tracker && !pass->mitigates && pass->training == frame->known;
    if (!is_current) {
        ofl_rx_frame_estimate(frame, reference, pass->training);
    }
    return OFL_OK;
}

/* ---- Mitigating ---- */

static ofl_status rebase_head_start(ofl_front_end *self, const ofl_reception *start,
                                    const ofl_complex *channel)
{
    const size_t fft_len = self->model.profile->fft_len;
    OFL_TRY(ofl_buffer_reserve(&self->head_start, start->symbols * fft_len, sizeof(ofl_complex)));
    ofl_complex *grids = self->head_start.data;
    for (size_t bin = 0; bin < fft_len; bin++) {
        const ofl_complex ratio = channel[bin] * ofl_invert_gain(start->channel[bin]);
        for (size_t place = bin; place < start->symbols * fft_len; place += fft_len) {
            grids[place] = start->grids[place] * ratio;
        }
    }
    return OFL_OK;
}

static ofl_status mitigate(ofl_front_end *self, const ofl_front_end_pass *pass,
                           ofl_reception_store *store, ofl_reception *reception)
{
    const ofl_reception given = *reception;
    const bool holds_qam =
        !self->transmitter->codebook && !self->transmitter->idfft && !pass->packet->is_spread;
    const ofl_plan *plan = holds_qam ? pass->packet->plan : NULL;
    OFL_TRY(reserve(store, self->model.profile->fft_len, given.symbols, given.channel, reception));
    ofl_receiver_job job = {&given, .grids = store->grids.data, .noise = store->noise.data};
    if (self->optical_receiver) {
        return ofl_optical_receiver_run(self->optical_receiver, plan, job, pass->feedback);
    }
    if (pass->head_start) {
        OFL_TRY(rebase_head_start(self, pass->head_start, given.channel));
        job.head_start = self->head_start.data;
    }
    return ofl_receiver_run(self->receiver, plan, job, pass->feedback);
}

/* Without the amplifier's model, only the two training symbols, which are distorted alike, tell
 * thermal noise from distortion. */
static void use_thermal_noise(ofl_rx_frame *frame, const ofl_front_end *self,
                              ofl_reception *reception)
{
    if (!self->knows_transmitter && reception->noise == frame->combined->noise) {
        reception->noise = frame->combined->thermal_noise;
    }
}

static void learn(ofl_front_end *self, ofl_rx_frame *frame)
{
    if (self->receiver && self->receiver->learner && frame->known > 0) {
        ofl_reception known = ofl_rx_frame_combine(frame, 0, frame->known);
        use_thermal_noise(frame, self, &known);
        ofl_receiver_learn(self->receiver, &known, frame->sent.data);
    }
}

/* ---- The stages in order ---- */

static ofl_status combine(ofl_front_end *self, ofl_rx_frame *frame, const ofl_front_end_pass *pass,
                          ofl_reception *result)
{
    const bool is_mixed = frame->transmitters > 1;
    const size_t fft_len = frame->profile->fft_len;
    const size_t symbols = frame->symbols - frame->known;
    const bool mitigates =
        pass->mitigates && self->can_mitigate && self->mitigates_each_antenna && !is_mixed;
    if (!self->suppressor && !mitigates && !is_mixed) {
        *result = ofl_rx_frame_field(frame);
        return OFL_OK;
    }
    ofl_reception antennas[OFL_MAX_ANTENNAS];
    for (size_t antenna = 0; antenna < frame->antennas; antenna++) {
        const ofl_reception given =
            ofl_reception_part(&frame->estimates[antenna], fft_len, frame->known, symbols);
        antennas[antenna] = given;
        if (self->suppressor) {
            ofl_reception_store *store = &self->suppressed[antenna];
            OFL_TRY(reserve(store, fft_len, symbols, given.channel, &antennas[antenna]));
            ofl_suppress(self->suppressor, &given, store->grids.data, store->noise.data);
        }
        OFL_TRY(mitigates ? mitigate(self, pass, &self->mitigated[antenna], &antennas[antenna])
                          : OFL_OK);
    }
    if (frame->antennas == 1 && !is_mixed) {
        *result = antennas[0];
        return OFL_OK;
    }
    ofl_reception_store *store = &self->combined;
    OFL_TRY(reserve(store, self->transmitter->profile->fft_len, symbols, NULL, result));
    if (!is_mixed) {
        return ofl_combine(frame->profile, antennas, frame->antennas, store->grids.data,
                           store->channel.data, store->noise.data, result);
    }
    return ofl_front_end_detect(self, frame, pass, antennas, result, store);
}

ofl_status ofl_front_end_process(ofl_front_end *self, ofl_rx_frame *frame,
                                 const ofl_front_end_pass *pass, ofl_reception *result)
{
    const ofl_tx_chain *transmitter = self->transmitter;
    const bool mitigates = pass->mitigates && self->can_mitigate && frame->transmitters == 1;
    OFL_TRY(estimate(self, frame, pass));
    if (mitigates && !pass->keeps_curve) {
        learn(self, frame);
    }
    OFL_TRY(combine(self, frame, pass, result));
    if (mitigates && !self->mitigates_each_antenna) {
        use_thermal_noise(frame, self, result);
        OFL_TRY(mitigate(self, pass, &self->mitigated[0], result));
    }
    if (!transmitter->idfft) {
        return OFL_OK;
    }
    const ofl_reception spread = *result;
    OFL_TRY(reserve(&self->despread, transmitter->profile->fft_len, spread.symbols, NULL, result));
    return ofl_idfft_gather(transmitter->idfft, pass->packet->plan, &spread,
                            self->despread.grids.data, self->despread.noise.data);
}
