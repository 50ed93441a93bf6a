/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_FRAME_QUEUE_H
#define INCLUDED_OFDMLAB_FRAME_QUEUE_H

#include "base/frame.h"

#include <gnuradio/tags.h>

#include <chrono>
#include <deque>
#include <functional>

namespace gr::ofdmlab
{

/* Cuts a stream of bits into frames, and holds them until they are compared. */
class frame_queue
{
public:
    struct entry {
        frame header;
        std::vector<uint8_t> bits;
        bool from_tag;
        std::chrono::steady_clock::time_point seen_at = std::chrono::steady_clock::now();
    };

    explicit frame_queue(size_t untagged_bits) : d_untagged_bits(untagged_bits) {}

    /* Takes `count` bits from the item `first` on, and their frame tags in order. After a bad tag
     * it complains, and passes over the bits up to the next. */
    void take(const uint8_t *bits, uint64_t first, size_t count, const std::vector<gr::tag_t> &tags,
              const std::function<void(const std::string &)> &complain);

    /* The stream has ended: a last frame without a tag may be short. */
    void flush();

    /* Far more than the blocks of a link hold between them. */
    bool full() const { return d_frames.size() > 256 && d_bytes > (size_t{32} << 20); }
    bool empty() const { return d_frames.empty(); }
    const entry &front() const { return d_frames.front(); }
    void pop();

private:
    void start_frame(const pmt::pmt_t &tag);
    void append(const uint8_t *bits, size_t count);
    void close();

    size_t d_untagged_bits;
    uint64_t d_next_number = 0;
    bool d_has_seen_tags = false;
    std::optional<entry> d_open;
    std::deque<entry> d_frames;
    size_t d_bytes = 0;
};

} // namespace gr::ofdmlab

#endif
