/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Simulating many frames at once, and a look inside the simulator's transmitter. */
#ifndef OFDMLAB_INTERNAL_SIM_H
#define OFDMLAB_INTERNAL_SIM_H

#include <ofdmlab/internal/channel_emissions.h>
#include <ofdmlab/sim.h>

/* Gives what ofl_simulate_frame() gives for each of these frames, but decodes them in batches. */
OFL_API ofl_status ofl_simulate_frames(ofl_simulator *simulator, double snr_db, uint64_t first,
                                       size_t count, ofl_frame_result *results);

/* A frame's data symbols as they reach the amplifier. They hold until the next call.
 * With a precoder, each antenna's counts as a symbol. */
OFL_API ofl_status ofl_simulate_transmission(ofl_simulator *simulator, double snr_db,
                                             uint64_t frame, const ofl_complex **grids,
                                             size_t *symbols, size_t *fft_len);

/* The mean squared error, over the data carriers, of the channel that the receiver has estimated
 * from the pilots of a frame's last symbol. */
OFL_API ofl_status ofl_simulate_channel_error(ofl_simulator *simulator, double snr_db,
                                              uint64_t frame, double *error);

typedef struct {
    ofl_leakage leakage;
    double evm_db;     /* clipping counts as error; a point that is extended or scaled does not */
    double power;      /* the mean */
    size_t overdriven; /* samples beyond the range that the amplifier was fitted on */
} ofl_signal_quality;

/* Of that many data symbols from the first frames, one after another, as they leave the amplifier.
 */
OFL_API ofl_status ofl_simulate_emission(ofl_simulator *simulator, double snr_db, size_t symbols,
                                         ofl_mask mask, ofl_signal_quality *quality);

#endif
