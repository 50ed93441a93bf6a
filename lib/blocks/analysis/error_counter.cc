/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/error_counter.h"

#include <ofdmlab/internal/analysis.h>

#include <cmath>
#include <iomanip>
#include <sstream>

namespace gr::ofdmlab
{

error_counter::error_counter(std::optional<plan> untagged_plan, std::string prediction)
    : d_untagged_plan(std::move(untagged_plan)), d_prediction(std::move(prediction)),
      d_harq(detail::own(ofl_harq_destroy, ofl_harq_create, "incremental", 1))
{
    const double snr = 1; /* an unknown method is refused now, not at the first frame */
    ofl_prediction unused{};
    const auto one_carrier = detail::own(ofl_plan_destroy, ofl_plan_create, 1);
    detail::check(ofl_predict(one_carrier.get(), &snr, d_prediction.c_str(), &unused));
}

void error_counter::add(const frame_queue::entry &sent, const frame_queue::entry &received)
{
    if (sent.bits.size() != received.bits.size() && (sent.from_tag || received.from_tag)) {
        throw std::invalid_argument(
            std::to_string(sent.bits.size()) + " bits were sent in it and " +
            std::to_string(received.bits.size()) +
            " received; payload_bytes must give the frames of an input that has no tags");
    }
    const size_t count = std::min(sent.bits.size(), received.bits.size());
    ofl_tally_add(&d_tally, count,
                  ofl_count_bit_errors(sent.bits.data(), received.bits.data(), count));
    if (received.header.has_plan()) {
        add_prediction(received.header);
        add_undecoded(sent, received.header);
    } else if (d_untagged_plan) {
        add_by_carrier(d_untagged_plan->get(), true, sent.bits.data(), received.bits.data(), count);
    }
}

void error_counter::add_prediction(const frame &header)
{
    const auto entry = header.find(keys::snr);
    if (!entry || !ofl_can_predict(header.plan())) {
        return;
    }
    const std::vector<double> snr = read_reals(keys::snr, *entry);
    if (snr.size() != ofl_plan_carriers(header.plan())) {
        refuse_entry(keys::snr, *entry, "as long as the plan");
    }
    ofl_prediction prediction{};
    detail::check(ofl_predict(header.plan(), snr.data(), d_prediction.c_str(), &prediction));
    d_predicted_errors += prediction.ber * static_cast<double>(header.length());
    d_predicted_bits += static_cast<double>(header.length());
}

/* A decoded error belongs to no one carrier, so this encodes the sent bits again and compares them
 * with the decisions before the decoder. */
void error_counter::add_undecoded(const frame_queue::entry &sent, const frame &header)
{
    const auto entry = header.find(keys::undecoded);
    if (!entry || sent.bits.size() != header.length()) {
        return;
    }
    size_t count = header.symbols() * ofl_plan_coded_bits(header.plan());
    if (!pmt::is_u8vector(*entry) || pmt::length(*entry) != count) {
        refuse_entry(keys::undecoded, *entry, "a u8vector of " + std::to_string(count));
    }
    d_coded.resize(count);
    const ofl_packet packet = header.packet();
    detail::check(ofl_encode_packet(d_harq.get(), &packet, sent.bits.data(), d_coded.data()));
    add_by_carrier(header.plan(), false, d_coded.data(), pmt::u8vector_elements(*entry, count),
                   count);
}

void error_counter::add_by_carrier(const ofl_plan *plan, bool is_interleaved, const uint8_t *sent,
                                   const uint8_t *received, size_t count)
{
    d_carrier_bits.resize(std::max(d_carrier_bits.size(), ofl_plan_carriers(plan)));
    d_carrier_errors.resize(d_carrier_bits.size());
    ofl_count_carrier_errors(plan, is_interleaved, sent, received, count, d_carrier_bits.data(),
                             d_carrier_errors.data());
}

error_report error_counter::report() const
{
    const auto ratio = [](uint64_t part, uint64_t whole) {
        return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : NAN;
    };
    error_report result;
    result.bits = d_tally.bits;
    result.bit_errors = d_tally.bit_errors;
    result.frames = d_tally.frames + d_lost;
    result.frame_errors = frame_errors();
    result.lost_frames = d_lost;
    result.ber = ratio(result.bit_errors, result.bits);
    result.fer = ratio(result.frame_errors, result.frames);
    ofl_tally_interval(&d_tally, &result.ber_low, &result.ber_high);
    ofl_proportion_interval(static_cast<double>(result.frame_errors),
                            static_cast<double>(result.frames), &result.fer_low, &result.fer_high);
    if (d_predicted_bits > 0) {
        result.predicted_ber = d_predicted_errors / d_predicted_bits;
    }
    result.carrier_bits = d_carrier_bits;
    result.carrier_errors = d_carrier_errors;
    return result;
}

std::string error_report::summary() const
{
    std::ostringstream line;
    if (!diagnosis.empty()) {
        line << "Check the flowgraph: " << diagnosis << ". ";
    }
    if (link_down) {
        line << "Link down: no frames are arriving. ";
    } else if (frames == 0) {
        return line.str() + "Waiting for frames";
    }
    if (bits > 0) {
        line << std::scientific << std::setprecision(1);
        if (bit_errors > 0) {
            line << "BER " << ber << " (" << ber_low << " to " << ber_high << ")";
        } else {
            line << "No errors in " << bits << " bits";
        }
        constexpr double least_shown = 1e-12; /* no noise is Gaussian so far out */
        if (predicted_ber) {
            line << (*predicted_ber < least_shown ? ", predicted under " : ", predicted ")
                 << std::max(*predicted_ber, least_shown);
        }
        line << "; ";
    }
    line << frame_errors << " of " << frames << " frames failed, " << lost_frames
         << " of them lost";
    return line.str();
}

} // namespace gr::ofdmlab
