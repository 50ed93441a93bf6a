/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Counting errors, and what the claims need of capacity. */
#ifndef OFDMLAB_INTERNAL_ANALYSIS_H
#define OFDMLAB_INTERNAL_ANALYSIS_H

#include <ofdmlab/analysis.h>

/* Whether the plan's code has a distance spectrum, which prediction needs. */
OFL_API bool ofl_can_predict(const ofl_plan *plan);

/* Running totals. All zeros is an empty tally. */
typedef struct {
    uint64_t frames, frame_errors, bits, bit_errors;
    double errors_squared, errors_times_bits, bits_squared; /* summed over frames */
} ofl_tally;

OFL_API size_t ofl_count_bit_errors(const uint8_t *sent, const uint8_t *received, size_t count);
OFL_API void ofl_tally_add(ofl_tally *tally, size_t bits, size_t bit_errors);

/* A 95% interval for the bit error rate. The frame is the sample, since errors come in bursts. */
OFL_API void ofl_tally_interval(const ofl_tally *tally, double *low, double *high);

/* Wilson's 95% interval for a proportion; 0 to 1 without trials. */
OFL_API void ofl_proportion_interval(double hits, double trials, double *low, double *high);

/* Adds to the counts of each carrier. The bits start at a symbol, in the order of the mapper if
 * `is_interleaved`, and else in that of the encoder. */
OFL_API void ofl_count_carrier_errors(const ofl_plan *plan, bool is_interleaved,
                                      const uint8_t *sent, const uint8_t *received, size_t count,
                                      uint64_t *bits, uint64_t *errors);

/* As ofl_water_fill(), for BPSK, by the "approximate" method. */
OFL_API ofl_status ofl_water_fill_bpsk(const double *snr, size_t carriers, double *power);

typedef struct {
    double adaptive;   /* each frame goes at its own capacity */
    double fixed;      /* all go at one rate, and those in outage are lost */
    double fixed_rate; /* the best such rate */
} ofl_throughput;

/* From the capacity of each frame. Sorts `capacities`. */
OFL_API ofl_status ofl_find_throughput(double *capacities, size_t frames,
                                       ofl_throughput *throughput);

/* A family of codes that sends `period` symbols of information in period + 1 symbols of BPSK, or in
 * one more at each lower rate. */
typedef struct {
    size_t carriers;
    size_t taps;     /* Rayleigh, of equal power */
    bool fades_fast; /* each symbol has its own channel, not each packet */
    size_t period, rates;
    const double *critical_snr_db; /* per rate: the Es/N0 from which it decodes on white noise */
} ofl_harq_analysis;

/* By Zheng's analysis. `adaptive` is incremental redundancy, and `fixed` plain ARQ. */
OFL_API ofl_status ofl_harq_throughput(const ofl_harq_analysis *link, double snr_db,
                                       ofl_throughput *throughput);

#endif
