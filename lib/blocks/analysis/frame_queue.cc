/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analysis/frame_queue.h"

namespace gr::ofdmlab
{
namespace
{
size_t weight_of(const frame_queue::entry &entry)
{
    constexpr size_t header_bytes = 128; /* roughly, so that very short frames count too */
    return entry.bits.size() + header_bytes;
}
} // namespace

void frame_queue::take(const uint8_t *bits, uint64_t first, size_t count,
                       const std::vector<gr::tag_t> &tags,
                       const std::function<void(const std::string &)> &complain)
{
    size_t done = 0;
    for (const gr::tag_t &tag : tags) {
        append(bits + done, tag.offset - first - done);
        done = tag.offset - first;
        try {
            start_frame(tag.value);
        } catch (const std::exception &error) {
            complain(std::string("skipped a frame, because ") + error.what());
        }
    }
    append(bits + done, count - done);
}

void frame_queue::start_frame(const pmt::pmt_t &tag)
{
    d_has_seen_tags = true;
    d_open.reset();
    frame header = frame::from_tag(tag, {});
    if (!header.find(keys::number)) { /* frames without numbers are matched in turn */
        header.set(keys::number, pmt::from_uint64(d_next_number++));
        header = frame::from_tag(header.brief_tag(), {});
    }
    d_open = entry{std::move(header), {}, true};
}

void frame_queue::append(const uint8_t *bits, size_t count)
{
    while (count > 0 && (d_open || !d_has_seen_tags)) {
        if (!d_open) {
            d_open = entry{frame(d_next_number++, d_untagged_bits, {}), {}, false};
        }
        const size_t run = std::min(count, d_open->header.length() - d_open->bits.size());
        d_open->bits.insert(d_open->bits.end(), bits, bits + run);
        bits += run;
        count -= run;
        if (d_open->bits.size() == d_open->header.length()) {
            close();
        }
    }
}

void frame_queue::flush()
{
    if (d_open && !d_open->from_tag) {
        close();
    }
    d_open.reset();
}

void frame_queue::close()
{
    d_bytes += weight_of(d_open.value());
    d_frames.push_back(std::move(d_open.value()));
    d_open.reset();
}

void frame_queue::pop()
{
    d_bytes -= weight_of(d_frames.front());
    d_frames.pop_front();
}

} // namespace gr::ofdmlab
