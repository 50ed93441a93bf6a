/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/error_counter.h"
#include "analysis/lasting_sink.h"
#include "analysis/pattern_analyzer.h"
#include "base/read_tags.h"
#include "base/wiring.h"

#include <gnuradio/io_signature.h>

#include <array>
#include <chrono>
#include <thread>

namespace gr::ofdmlab
{
namespace
{

/* The sent bits always finish first, and the block must outlast them. */
class ber_analyzer_impl : public ber_analyzer,
                          public lasting_sink,
                          public wired_stage,
                          public takes_brief_tags
{
public:
    ber_analyzer_impl(long stop_bit_errors, long stop_frame_errors, const std::optional<plan> &plan,
                      long payload_bytes, const std::string &prediction)
        : gr::block("ber_analyzer", gr::io_signature::make(2, 2, 1),
                    gr::io_signature::make(0, 0, 0)),
          d_stop_bit_errors(detail::as_count("stop_bit_errors", stop_bit_errors)),
          d_stop_frame_errors(detail::as_count("stop_frame_errors", stop_frame_errors)),
          d_plan(plan), d_prediction(prediction),
          d_untagged_bits(whole_symbols(payload_bits(payload_bytes), plan)),
          d_queues{frame_queue(d_untagged_bits), frame_queue(d_untagged_bits)},
          d_counter(plan, prediction)
    {
    }

    error_report report() const override
    {
        const std::lock_guard lock(d_mutex);
        error_report result = d_counter.report();
        const bool silent = d_sent_since_arrival && d_last_sent - d_waiting_since > link_timeout;
        result.link_down = d_gave_up || silent || (result.lost_frames > 0 && result.bits == 0);
        result.diagnosis = mistake().empty() ? d_upstream.first() : mistake();
        return result;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_counter = error_counter(d_plan, d_prediction);
    }

    void restart() override
    {
        const std::lock_guard lock(d_mutex);
        d_counter = error_counter(d_plan, d_prediction);
        d_counts_from = clock::now() + time_for_other_setters;
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_upstream.watch(*this);
        d_miswiring = find_miswiring(*this);
        d_queues = {frame_queue(d_untagged_bits), frame_queue(d_untagged_bits)};
        d_sent_since_arrival = d_gave_up = false;
        return lasting_sink::start();
    }

    void forecast(int /*noutput_items*/, gr_vector_int &required) override
    {
        required[sent] = required[received] = 0;
        for (const int port : {received, sent}) {
            if (has_unread(port)) {
                required[port] = held(port) + 1;
                return;
            }
        }
        const int awaited = reader(received).done() ? sent : received;
        required[awaited] = held(awaited) + 1;
    }

    int general_work(int /*noutput_items*/, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star & /*outputs*/) override
    {
        std::unique_lock lock(d_mutex);
        bool progressed = false;
        for (const int port : {sent, received}) {
            if (ninput_items[port] > held(port) && has_room(port)) {
                take(port, static_cast<const uint8_t *>(input_items[port]), ninput_items[port]);
                mark_read(port, ninput_items[port] - held(port));
                free_read_tags(*this, port);
                progressed = true;
                match();
            }
        }
        if (has_enough()) {
            return WORK_DONE;
        }
        lock.unlock();
        if (!progressed) { /* one input is far ahead, and there is no way to wait on the other */
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        return !progressed && reader(sent).done() && d_queues[sent].empty() ? WORK_DONE : 0;
    }

    /* If the flowgraph was stopped from outside, frames on their way are not lost. */
    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        if (has_enough() || !ended_by_itself()) {
            return true;
        }
        for (const int port : {sent, received}) {
            const auto *items = static_cast<const uint8_t *>(reader(port).read_pointer());
            take(port, items, reader(port).items_available());
            d_queues[port].flush();
        }
        match();
        while (!d_queues[sent].empty() && d_queues[sent].front().from_tag) {
            lose_oldest();
        }
        return true;
    }

private:
    using clock = std::chrono::steady_clock;
    static constexpr int sent = 0;
    static constexpr int received = 1;
    static constexpr std::chrono::seconds link_timeout{1};
    static constexpr std::chrono::milliseconds time_for_other_setters{120};

    static size_t whole_symbols(size_t bits, const std::optional<plan> &plan)
    {
        const size_t per_symbol = plan ? ofl_plan_coded_bits(plan->get()) : 1;
        return std::max<size_t>(bits / per_symbol, 1) * per_symbol;
    }

    bool ended_by_itself() const { return detail()->done(); }

    bool has_enough() const
    {
        return d_counter.has_reached(d_stop_bit_errors, d_stop_frame_errors);
    }

    /* A dead link must not stall the transmitter, so in time the oldest frames are given up. */
    bool has_room(int port)
    {
        if (port == sent && d_queues[sent].full() &&
            (reader(received).done() || clock::now() - d_waiting_since > link_timeout)) {
            d_gave_up = true;
            while (d_queues[sent].full() && !has_enough()) {
                lose_oldest();
            }
        }
        return !d_queues[port].full();
    }

    void lose_oldest()
    {
        if (d_queues[sent].front().seen_at >= d_counts_from) {
            d_counter.add_lost();
        }
        d_queues[sent].pop();
    }

    void take(int port, const uint8_t *items, int count)
    {
        const uint64_t start = nitems_read(port);
        const uint64_t next = start + held(port);
        if (next >= start + count) {
            return;
        }
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, port, next, start + count, keys::frame);
        d_queues[port].take(items + held(port), next, count - held(port), tags,
                            [this](const std::string &what) { report_problem(what); });
        note_arrival(port);
    }

    void note_arrival(int port)
    {
        if (port == received) {
            d_sent_since_arrival = d_gave_up = false;
        } else if (!d_sent_since_arrival) {
            d_sent_since_arrival = true;
            d_waiting_since = clock::now();
        }
        (port == sent ? d_last_sent : d_waiting_since) = clock::now();
    }

    void match()
    {
        while (!d_queues[sent].empty() && !d_queues[received].empty() && !has_enough()) {
            const frame_queue::entry &original = d_queues[sent].front();
            const frame_queue::entry &arrived = d_queues[received].front();
            if (original.header.number() < arrived.header.number()) {
                lose_oldest();
                continue;
            }
            if (original.header.number() == arrived.header.number()) {
                compare(original, arrived);
                d_queues[sent].pop();
            } else {
                report_problem("frame " + std::to_string(arrived.header.number()) +
                               " arrived twice, late, or without having been sent");
            }
            d_queues[received].pop();
        }
    }

    void compare(const frame_queue::entry &original, const frame_queue::entry &arrived)
    {
        if (d_miswiring && original.bits != arrived.bits) {
            report_mistake(d_miswiring->text);
        }
        if (original.seen_at < d_counts_from) {
            return;
        }
        try {
            d_counter.add(original, arrived);
        } catch (const std::exception &error) {
            report_problem(std::string("left a frame out of the analysis, because ") +
                           error.what());
        }
    }

    uint64_t d_stop_bit_errors, d_stop_frame_errors;
    std::optional<plan> d_plan;
    const std::string d_prediction;
    size_t d_untagged_bits;

    mutable std::mutex d_mutex;
    std::array<frame_queue, 2> d_queues;
    error_counter d_counter;
    bool d_sent_since_arrival = false, d_gave_up = false;
    clock::time_point d_waiting_since, d_last_sent, d_counts_from;
    upstream_mistakes d_upstream;
    std::optional<miswiring> d_miswiring;
};

} // namespace

ber_analyzer::sptr ber_analyzer::make(long stop_bit_errors, long stop_frame_errors,
                                      const std::optional<plan> &plan, long payload_bytes,
                                      const std::string &prediction, bool test_pattern)
{
    if (test_pattern) {
        return make_pattern_analyzer(stop_bit_errors, stop_frame_errors, prediction);
    }
    return gnuradio::make_block_sptr<ber_analyzer_impl>(stop_bit_errors, stop_frame_errors, plan,
                                                        payload_bytes, prediction);
}

} // namespace gr::ofdmlab
