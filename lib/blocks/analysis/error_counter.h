/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_ERROR_COUNTER_H
#define INCLUDED_OFDMLAB_ERROR_COUNTER_H

#include "analysis/frame_queue.h"

#include <gnuradio/ofdmlab/ber_analyzer.h>

#include <ofdmlab/internal/analysis.h>

namespace gr::ofdmlab
{

/* The totals behind an error_report. */
class error_counter
{
public:
    error_counter(std::optional<plan> untagged_plan, std::string prediction);

    /* Counts the errors in any case; throws afterwards if the tag's other entries are bad. */
    void add(const frame_queue::entry &sent, const frame_queue::entry &received);
    void add_lost(uint64_t frames = 1) { d_lost += frames; }

    /* A count of 0 is never reached. */
    bool has_reached(uint64_t bit_errors, uint64_t failed_frames) const
    {
        return (bit_errors > 0 && d_tally.bit_errors >= bit_errors) ||
               (failed_frames > 0 && frame_errors() >= failed_frames);
    }

    uint64_t frame_errors() const { return d_tally.frame_errors + d_lost; }
    error_report report() const;

private:
    void add_prediction(const frame &header);
    void add_undecoded(const frame_queue::entry &sent, const frame &header);
    void add_by_carrier(const ofl_plan *plan, bool is_interleaved, const uint8_t *sent,
                        const uint8_t *received, size_t count);

    std::optional<plan> d_untagged_plan;
    std::string d_prediction;
    std::shared_ptr<ofl_harq> d_harq;
    ofl_tally d_tally{};
    uint64_t d_lost = 0;
    double d_predicted_errors = 0, d_predicted_bits = 0;
    std::vector<uint64_t> d_carrier_bits, d_carrier_errors;
    std::vector<uint8_t> d_coded;
};

} // namespace gr::ofdmlab

#endif
