/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The Monte Carlo loop: draw a channel, plan for it, and send a packet until it is right or its
 * rounds run out. Acknowledgements are ideal: at once, and never wrong. */
#include "base/error.h"
#include "base/maths.h"
#include "base/random.h"
#include "mitigation/joint_estimation.h"
#include "sim/decoding_queue.h"
#include "sim/emission.h"
#include "sim/grid_link.h"
#include "sim/peak_probe.h"
#include "sim/sample_link.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <ofdmlab/internal/analysis.h>
#include <ofdmlab/internal/sim.h>

#include <string.h>

struct ofl_simulator {
    ofl_scenario scenario;
    ofl_tx_chain transmitter;
    ofl_tx_chain mapper; /* the same as far as the constellation points */
    ofl_tx_output output;
    ofl_amplifier *limiter; /* what predistorter and amplifier amount to */
    ofl_amplifier *linear;  /* for a receiver that knows of no other */
    ofl_medium medium;
    ofl_planner planner;
    ofl_grid_link grid_link; /* one of the two */
    ofl_sample_link sample_link;
    ofl_rx_chain *receiver; /* that one's */
    ofl_decoding_queue queue;

    size_t info_bits;
    uint8_t *sent, *decoded;
    ofl_buffer grids;

    /* Of the packet in hand */
    uint64_t noise_stream; /* selects the noise of the latest channel use */
    size_t channel_uses;
    double mapped_energy, sent_energy; /* before and after the peaks are lowered */
};

ofl_simulator_config ofl_simulator_defaults(void)
{
    ofl_simulator_config config = {.channel = ofl_channel_defaults(),
                                   .loading = ofl_loader_defaults(),
                                   .interleaver = "block",
                                   .receiver = ofl_receiver_defaults(),
                                   .payload_bytes = 500,
                                   .prediction = "union-bound",
                                   .harq_rounds = 8,
                                   .harq_fading = "quasi-static",
                                   .receive_antennas = 1,
                                   .combining = "joint",
                                   .channel_knowledge = "perfect",
                                   .amplifier_knowledge = "perfect",
                                   .domain = "grids",
                                   .decoder = "viterbi",
                                   .mimo = "svd",
                                   .detector = "mmse"};
    config.schemes.index_detector = ofl_index_detector_defaults();
    config.loading.algorithm = "uniform";
    config.loading.code = "conv-1/2";
    config.papr = ofl_papr_defaults();
    config.papr.algorithm = "none";
    return config;
}

/* The loader, and a receiver that is told its amplifier, get the gain and distortion that are
 * really there. */
static ofl_status meet_amplifier(ofl_simulator *self)
{
    const ofl_scenario *scenario = &self->scenario;
    const ofl_nonlinearity *nonlinearity = &self->medium.nonlinearity;
    OFL_TRY(self->limiter ? ofl_bussgang_measure(nonlinearity->profile, self->limiter,
                                                 &self->planner.amplifier)
                          : ofl_nonlinearity_bussgang(nonlinearity, &self->planner.amplifier));
    if (!scenario->reducer->reduce || scenario->reducer->follows_snr) {
        return OFL_OK;
    }
    ofl_peak_probe probe;
    OFL_TRY(ofl_probe_peaks(&self->transmitter, &self->medium, &self->planner, &probe));
    self->planner.amplifier = probe.mean;
    if (scenario->assumes_linear) {
        return OFL_OK;
    }
    ofl_front_end *front_end = &self->receiver->front_end;
    front_end->bussgang = probe.of_symbol;
    if (front_end->receiver && scenario->link.amplifier && !scenario->link.led &&
        !scenario->is_on_samples && !ofl_papr_clips(scenario->reducer)) {
        front_end->receiver->symbol.bussgang = probe.of_symbol;
    }
    return OFL_OK;
}

/* Predistorter and amplifier together are a limiter. */
static ofl_status tell_of_limiter(ofl_simulator *self)
{
    ofl_scenario *scenario = &self->scenario;
    ofl_amplifier_config config = ofl_amplifier_defaults();
    config.model = "limiter";
    config.backoff_db = ofl_predistorter_reach_db(self->output.predistorter);
    OFL_TRY(ofl_amplifier_create(&config, &self->limiter));
    scenario->link.amplifier = scenario->link.amplifier ? self->limiter : NULL;
    return OFL_OK;
}

static ofl_status hide_amplifier(ofl_simulator *self)
{
    ofl_amplifier_config config = ofl_amplifier_defaults();
    config.model = "linear";
    OFL_TRY(ofl_amplifier_create(&config, &self->linear));
    self->scenario.link.amplifier = self->scenario.link.amplifier ? self->linear : NULL;
    return OFL_OK;
}

static ofl_status set_up(ofl_simulator *self, const ofl_simulator_config *config)
{
    const ofl_scenario *scenario = &self->scenario;
    OFL_TRY(ofl_scenario_from(config, &self->scenario));
    OFL_TRY(ofl_tx_chain_set_up(&self->transmitter, &scenario->link));
    OFL_TRY(ofl_tx_chain_set_up(
        &self->mapper, &(ofl_link_config){config->profile, .codebook = scenario->link.codebook}));
    OFL_TRY(ofl_medium_set_up(&self->medium, config, &self->transmitter));
    OFL_TRY(ofl_tx_output_set_up(&self->output, &scenario->link));
    self->medium.nonlinearity.predistorter = self->output.predistorter;
    OFL_TRY(self->output.predistorter ? tell_of_limiter(self) : OFL_OK);
    OFL_TRY(scenario->assumes_linear ? hide_amplifier(self) : OFL_OK);
    OFL_TRY(
        scenario->is_on_samples
            ? ofl_sample_link_set_up(&self->sample_link, scenario, config->estimator, &self->medium)
            : ofl_grid_link_set_up(&self->grid_link, scenario, config->estimator, &self->medium));
    self->receiver = scenario->is_on_samples ? ofl_frame_receiver_chain(self->sample_link.receiver)
                                             : self->grid_link.chain;
    OFL_TRY(ofl_planner_set_up(&self->planner, config, scenario->is_ideal));
    OFL_TRY(meet_amplifier(self));
    self->info_bits = 8 * config->payload_bytes;
    self->sent = ofl_allocate(self->info_bits, sizeof *self->sent);
    self->decoded = ofl_allocate(self->info_bits, sizeof *self->decoded);
    return self->sent && self->decoded ? OFL_OK : OFL_FAIL_MEMORY();
}

ofl_status ofl_simulator_create(const ofl_simulator_config *config, ofl_simulator **simulator)
{
    ofl_simulator *self = ofl_allocate(1, sizeof *self);
    const ofl_status status = self ? set_up(self, config) : OFL_FAIL_MEMORY();
    if (status != OFL_OK) {
        ofl_simulator_destroy(self);
        return status;
    }
    *simulator = self;
    return OFL_OK;
}

void ofl_simulator_destroy(ofl_simulator *simulator)
{
    if (!simulator) {
        return;
    }
    ofl_grid_link_release(&simulator->grid_link);
    ofl_sample_link_release(&simulator->sample_link);
    ofl_decoding_queue_release(&simulator->queue);
    ofl_planner_release(&simulator->planner);
    ofl_medium_release(&simulator->medium);
    ofl_tx_chain_release(&simulator->transmitter);
    ofl_tx_chain_release(&simulator->mapper);
    ofl_tx_output_release(&simulator->output);
    ofl_amplifier_destroy(simulator->limiter);
    ofl_amplifier_destroy(simulator->linear);
    ofl_free(simulator->sent);
    ofl_free(simulator->decoded);
    ofl_buffer_release(&simulator->grids);
    ofl_free(simulator);
}

/* Draws the channel and the payload, and sets the reducer and the plan for them. */
static ofl_status prepare(ofl_simulator *self, double snr_db, uint64_t frame, ofl_packet *packet)
{
    float noise = 0;
    OFL_TRY(ofl_noise_variance(snr_db, &noise));
    ofl_papr_set_snr(self->transmitter.reducer, snr_db);
    if (self->scenario.follows_motion) {
        ofl_medium_wait(&self->medium, 0);
    }
    ofl_medium_draw(&self->medium, frame, noise);
    OFL_TRY(ofl_planner_adapt(&self->planner, &self->medium));
    ofl_random random = ofl_random_open(self->medium.seed, frame, OFL_STREAM_PAYLOAD);
    ofl_random_bits(&random, self->sent, self->info_bits);
    *packet =
        (ofl_packet){self->planner.plan, self->info_bits, frame, .spatial = self->medium.spatial,
                     .is_spread = self->scenario.reducer->spreads};
    self->noise_stream = frame;
    self->channel_uses = 0;
    self->mapped_energy = self->sent_energy = 0;
    return OFL_OK;
}

/* Leaves the payload's grids in `grids`. */
static ofl_status transmit(ofl_simulator *self, const ofl_packet *packet)
{
    ofl_tx_chain *chain = &self->transmitter;
    const size_t symbols = ofl_packet_symbols(packet);
    const size_t grids = symbols * chain->shape.tx;
    OFL_TRY(ofl_bicm_encode(&chain->bicm, packet, self->sent));
    OFL_TRY(ofl_buffer_reserve(&self->grids, grids * chain->shape.fft_len, sizeof(ofl_complex)));
    OFL_TRY(
        ofl_tx_chain_map(chain, packet, chain->bicm.interleaved.data, symbols, self->grids.data));
    if (self->scenario.reducer->reduce) {
        self->mapped_energy += ofl_data_energy(chain->antenna_profile, self->grids.data, grids);
        OFL_TRY(ofl_tx_chain_lower_peaks(chain, packet->plan, self->grids.data, symbols));
        self->sent_energy += ofl_data_energy(chain->antenna_profile, self->grids.data, grids);
    }
    return OFL_OK;
}

/* Later channel uses borrow the random streams of frames that no run reaches. */
static uint64_t next_channel_use(ofl_simulator *self, uint64_t frame)
{
    if (self->channel_uses++ > 0) {
        self->noise_stream += (UINT64_C(1) << 36) + 1;
        if (self->scenario.follows_motion) {
            ofl_medium_wait(&self->medium, self->channel_uses - 1);
            ofl_medium_draw(&self->medium, frame, self->medium.white_noise);
        } else if (self->scenario.fades_fast) {
            ofl_medium_draw(&self->medium, self->noise_stream, self->medium.white_noise);
        }
    }
    return self->noise_stream;
}

/* As far as the soft bits. On a fast channel each symbol crosses alone. */
static ofl_status carry_grids(ofl_simulator *self, const ofl_packet *packet)
{
    const size_t symbols = ofl_packet_symbols(packet);
    const size_t together = self->scenario.fades_fast ? 1 : symbols;
    OFL_TRY(transmit(self, packet));
    for (size_t first = 0; first < symbols; first += together) {
        OFL_TRY(ofl_grid_link_carry(&self->grid_link, next_channel_use(self, packet->number),
                                    packet, self->grids.data, first, together));
    }
    return OFL_OK;
}

/* The modem has its own transmit chain, so this one only measures what a reducer does to the
 * energy. */
static ofl_status carry_samples(ofl_simulator *self, const ofl_packet *packet)
{
    OFL_TRY(self->scenario.reducer->reduce ? transmit(self, packet) : OFL_OK);
    return ofl_sample_link_carry(&self->sample_link, next_channel_use(self, packet->number), packet,
                                 self->sent, self->decoded);
}

/* If no further round depends on `bit_errors`, it may be left to the queue. */
static ofl_status send_round(ofl_simulator *self, const ofl_packet *packet, uint32_t *bit_errors)
{
    const ofl_scenario *scenario = &self->scenario;
    if (scenario->is_on_samples) {
        OFL_TRY(carry_samples(self, packet));
    } else {
        OFL_TRY(carry_grids(self, packet));
        if (packet->plan->code->family->batches && scenario->rounds == 1 &&
            scenario->harq == OFL_HARQ_PLAIN) {
            return ofl_decoding_queue_add(&self->queue, &self->receiver->transmitter.bicm, packet,
                                          self->sent, bit_errors);
        }
        OFL_TRY(ofl_rx_chain_decode(self->receiver, packet));
        memcpy(self->decoded, self->receiver->bits.data, self->info_bits);
    }
    *bit_errors = (uint32_t)ofl_count_bit_errors(self->sent, self->decoded, self->info_bits);
    return OFL_OK;
}

static ofl_status count_carrier_errors(ofl_simulator *self, const ofl_packet *whole,
                                       ofl_frame_result *result)
{
    const ofl_packet *packet =
        &(ofl_packet){whole->plan, whole->info_bits, whole->number, .round = whole->round};
    const size_t values = ofl_packet_symbols(packet) * self->mapper.profile->fft_len;
    OFL_TRY(ofl_buffer_reserve(&self->grids, 2 * values, sizeof(ofl_complex)));
    ofl_complex *sent = self->grids.data;
    ofl_complex *decoded = sent + values;
    OFL_TRY(ofl_tx_chain_process(&self->mapper, packet, self->sent, sent));
    OFL_TRY(ofl_tx_chain_process(&self->mapper, packet, self->decoded, decoded));
    for (size_t i = 0; i < values; i++) {
        result->carrier_errors += sent[i] != decoded[i];
    }
    return OFL_OK;
}

/* In unit-power carriers, over the information bits. */
static double round_energy(const ofl_packet *packet)
{
    const ofl_plan *plan = packet->plan;
    double sum = 0;
    for (size_t i = 0; i < plan->carriers; i++) {
        sum += plan->power[i];
    }
    const size_t length = ofl_round_length(plan->code, packet->info_bits, packet->round);
    return sum * ((double)length / (double)plan->coded_bits) / (double)packet->info_bits;
}

static ofl_status send_packet(ofl_simulator *self, double snr_db, uint64_t frame,
                              ofl_frame_result *result)
{
    ofl_packet packet;
    OFL_TRY(prepare(self, snr_db, frame, &packet));
    ofl_rx_chain_forget(self->receiver);
    if (self->scenario.is_on_samples) {
        ofl_frame_transmitter_restart(self->sample_link.transmitter, frame, snr_db);
        memset(self->decoded, 0, self->info_bits);
    }
    const uint64_t diverged = ofl_rx_chain_describe(self->receiver).diverged;
    *result = (ofl_frame_result){.predicted_ber = self->planner.predicted_ber,
                                 .unloaded = self->planner.unloaded};
    for (size_t round = 0; round < self->scenario.rounds && (round == 0 || result->bit_errors > 0);
         round++) {
        packet.round = self->scenario.harq == OFL_HARQ_INCREMENTAL
                           ? round % ofl_redundancy_versions(packet.plan->code)
                           : 0;
        OFL_TRY(send_round(self, &packet, &result->bit_errors));
        result->symbols += (uint32_t)ofl_packet_symbols(&packet);
        result->bit_energy += round_energy(&packet);
    }
    result->bit_energy *= self->mapped_energy > 0 ? self->sent_energy / self->mapped_energy : 1;
    result->diverged = (uint32_t)(ofl_rx_chain_describe(self->receiver).diverged - diverged);
    const bool uncoded = ofl_code_rate(packet.plan->code) == 1;
    return uncoded && result->bit_errors > 0 ? count_carrier_errors(self, &packet, result) : OFL_OK;
}

ofl_status ofl_simulate_frames(ofl_simulator *simulator, double snr_db, uint64_t first,
                               size_t count, ofl_frame_result *results)
{
    ofl_status status = OFL_OK;
    for (size_t i = 0; i < count && status == OFL_OK; i++) {
        status = send_packet(simulator, snr_db, first + i, &results[i]);
    }
    const ofl_status flushed = ofl_decoding_queue_flush(&simulator->queue);
    return status != OFL_OK ? status : flushed;
}

ofl_status ofl_simulate_frame(ofl_simulator *simulator, double snr_db, uint64_t frame,
                              ofl_frame_result *result)
{
    return ofl_simulate_frames(simulator, snr_db, frame, 1, result);
}

ofl_status ofl_simulate_channel_error(ofl_simulator *simulator, double snr_db, uint64_t frame,
                                      double *error)
{
    const ofl_receiver *receiver = simulator->receiver->front_end.receiver;
    if (!receiver || !receiver->joint_estimator || simulator->medium.antennas > 1) {
        return OFL_FAIL("for the error of an estimate, channel_knowledge must be 'pilots' and "
                        "antennas.rx 1");
    }
    ofl_frame_result result;
    OFL_TRY(ofl_simulate_frame(simulator, snr_db, frame, &result));
    const ofl_profile *profile = receiver->symbol.profile;
    const ofl_complex *estimate = ofl_joint_channel(receiver->joint_estimator);
    *error = 0;
    for (size_t i = 0; i < profile->data_count; i++) {
        const size_t bin = profile->data_bins[i];
        *error += ofl_energy(estimate[bin] - simulator->medium.responses[bin]);
    }
    *error /= (double)profile->data_count;
    return OFL_OK;
}

ofl_status ofl_simulate_transmission(ofl_simulator *simulator, double snr_db, uint64_t frame,
                                     const ofl_complex **grids, size_t *symbols, size_t *fft_len)
{
    ofl_packet packet;
    OFL_TRY(prepare(simulator, snr_db, frame, &packet));
    OFL_TRY(transmit(simulator, &packet));
    *grids = simulator->grids.data;
    *symbols = ofl_packet_symbols(&packet) * simulator->transmitter.shape.tx;
    *fft_len = simulator->transmitter.shape.fft_len;
    return OFL_OK;
}

static ofl_status gather_symbols(ofl_simulator *self, double snr_db, size_t values,
                                 ofl_complex *sent, ofl_complex *reference)
{
    ofl_tx_chain *chain = &self->transmitter;
    for (size_t done = 0, frame = 0; done < values; frame++) {
        ofl_packet packet;
        OFL_TRY(prepare(self, snr_db, frame, &packet));
        OFL_TRY(transmit(self, &packet));
        const size_t symbols = ofl_packet_symbols(&packet);
        const size_t run =
            ofl_min_size(symbols * chain->shape.tx * chain->shape.fft_len, values - done);
        memcpy(sent + done, self->grids.data, run * sizeof *sent);
        if (self->scenario.reducer->distorts) {
            OFL_TRY(ofl_tx_chain_map(chain, &packet, chain->bicm.interleaved.data, symbols,
                                     self->grids.data));
        }
        memcpy(reference + done, self->grids.data, run * sizeof *reference);
        done += run;
    }
    return OFL_OK;
}

ofl_status ofl_simulate_emission(ofl_simulator *simulator, double snr_db, size_t symbols,
                                 ofl_mask mask, ofl_signal_quality *quality)
{
    const size_t values = symbols * simulator->transmitter.shape.fft_len;
    ofl_complex *sent = ofl_allocate(2 * values, sizeof *sent);
    ofl_status status =
        sent ? gather_symbols(simulator, snr_db, values, sent, sent + values) : OFL_FAIL_MEMORY();
    if (status == OFL_OK) {
        status = ofl_emit(&simulator->medium.nonlinearity, &simulator->output, sent, sent + values,
                          symbols, mask, quality);
    }
    ofl_free(sent);
    return status;
}
