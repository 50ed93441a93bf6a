/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/pattern_analyzer.h"

#include "analysis/error_counter.h"
#include "base/frame_block.h"
#include "coding/frame_bytes.h"

#include <chrono>

namespace gr::ofdmlab
{
namespace
{

class pattern_analyzer : public ber_analyzer
{
public:
    pattern_analyzer(long stop_bit_errors, long stop_frame_errors, const std::string &prediction)
        : gr::block("ber_analyzer", stream_of(1), gr::io_signature::make(0, 0, 0)),
          d_stop_bit_errors(detail::as_count("stop_bit_errors", stop_bit_errors)),
          d_stop_frame_errors(detail::as_count("stop_frame_errors", stop_frame_errors)),
          d_prediction(prediction), d_counter({}, prediction)
    {
    }

    error_report report() const override
    {
        const std::lock_guard lock(d_mutex);
        error_report result = d_counter.report();
        result.link_down = d_is_running && clock::now() - d_last_arrival > d_timeout;
        result.diagnosis = d_upstream.first();
        return result;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_counter = error_counter({}, d_prediction);
    }

    /* It cannot see when a frame was sent, and so allows a time for the way. */
    void restart() override
    {
        const std::lock_guard lock(d_mutex);
        d_counter = error_counter({}, d_prediction);
        d_counts_from = clock::now() + std::chrono::milliseconds(300);
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_upstream.watch(*this);
        d_queue = frame_queue(untagged_bits);
        d_next_number.reset();
        d_last_arrival = clock::now();
        d_is_running = true;
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_is_running = false;
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int &required) override { required[0] = 1; }

    int general_work(int /*noutput_items*/, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star & /*outputs*/) override
    {
        const std::lock_guard lock(d_mutex);
        const auto complain = [this](const std::string &what) { report_problem(what); };
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, ninput_items[0], keys::frame);
        d_queue.take(static_cast<const uint8_t *>(input_items[0]), nitems_read(0), ninput_items[0],
                     tags, complain);
        consume_each(ninput_items[0]);
        for (; !d_queue.empty() && !has_enough(); d_queue.pop()) {
            try {
                compare(d_queue.front());
            } catch (const std::exception &error) {
                complain(std::string("left a frame out of the analysis, because ") + error.what());
            }
        }
        return has_enough() ? WORK_DONE : 0;
    }

private:
    using clock = std::chrono::steady_clock;
    static constexpr size_t untagged_bits = 12000;
    static constexpr std::chrono::seconds least_timeout{2};

    bool has_enough() const
    {
        return d_counter.has_reached(d_stop_bit_errors, d_stop_frame_errors);
    }

    static std::vector<uint8_t> pattern_of(const frame &header)
    {
        const size_t seal_bytes = header.has(keys::sealed) ? OFL_SEAL_BYTES : 0;
        if (header.length() % 8 != 0 || header.length() / 8 <= seal_bytes) {
            throw std::invalid_argument("it has " + std::to_string(header.length()) +
                                        " bits, but the test pattern comes in whole bytes");
        }
        const auto bytes =
            frame_bytes(header.number(), nullptr, header.length() / 8 - seal_bytes, seal_bytes > 0);
        std::vector<uint8_t> bits(header.length());
        ofl_unpack_bits(bytes.data(), bytes.size(), bits.data());
        return bits;
    }

    void compare(const frame_queue::entry &arrived)
    {
        const frame &header = arrived.header;
        if (!arrived.from_tag) {
            throw std::invalid_argument("it has no tag to give its number; connect a Decoder");
        }
        const frame_queue::entry sent{header, pattern_of(header), true};
        const ofl_harq_part part{header.number(), 0, nullptr, header.length()};
        if (header.has(keys::sealed) && sent.bits != arrived.bits &&
            ofl_seal_holds(&part, arrived.bits.data())) {
            throw std::invalid_argument(
                "it is intact, but not the test pattern; turn that on in the Framer");
        }
        d_timeout = std::max<clock::duration>(
            least_timeout, d_next_number ? 3 * (clock::now() - d_last_arrival) : least_timeout);
        d_last_arrival = clock::now();
        if (d_last_arrival < d_counts_from) {
            d_next_number.reset();
            return;
        }
        if (d_next_number && header.number() > *d_next_number) {
            d_counter.add_lost(header.number() - *d_next_number);
        }
        d_next_number = header.number() + 1;
        d_counter.add(sent, arrived);
    }

    uint64_t d_stop_bit_errors, d_stop_frame_errors;
    const std::string d_prediction;

    mutable std::mutex d_mutex;
    frame_queue d_queue{untagged_bits};
    error_counter d_counter;
    std::optional<uint64_t> d_next_number;
    bool d_is_running = false;
    upstream_mistakes d_upstream;
    clock::time_point d_last_arrival, d_counts_from;
    clock::duration d_timeout = least_timeout; /* follows the pace of a slow link */
};

} // namespace

ber_analyzer::sptr make_pattern_analyzer(long stop_bit_errors, long stop_frame_errors,
                                         const std::string &prediction)
{
    return gnuradio::make_block_sptr<pattern_analyzer>(stop_bit_errors, stop_frame_errors,
                                                       prediction);
}

} // namespace gr::ofdmlab
