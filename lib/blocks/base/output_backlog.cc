/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/output_backlog.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/prefs.h>
#include <gnuradio/tagged_stream_block.h>

#include <unistd.h>

#include <algorithm>
#include <numeric>

namespace gr::ofdmlab
{
namespace
{

constexpr long usual_buffer_bytes = 64L << 10;     /* GNU Radio's */
constexpr long enlarged_buffer_bytes = 512L << 10; /* twice as much measured no faster */
constexpr std::chrono::duration<double> longest_backlog = std::chrono::milliseconds(20);

/* A reader that takes nothing for so long may be waiting for more than the limit lets it have. */
const boost::posix_time::seconds longest_stall(2);

/* The size that GNU Radio would have given the buffer: enough for each reader, in whole pages. A
 * tagged-stream block does not say what it needs, and may use all. */
long usual_items_of(gr::buffer &buffer)
{
    const auto item_bytes = static_cast<long>(buffer.get_sizeof_item());
    long items = std::max(usual_buffer_bytes / item_bytes, 2L);
    for (size_t index = 0; index < buffer.nreaders(); index++) {
        const gr::block_sptr reader = buffer.reader(index)->link();
        if (std::dynamic_pointer_cast<gr::tagged_stream_block>(reader)) {
            return buffer.bufsize();
        }
        const double per_call = reader->output_multiple() / reader->relative_rate();
        items = std::max(items, static_cast<long>(2 * (per_call + reader->history())));
    }
    const long page_bytes = sysconf(_SC_PAGESIZE);
    const long step = page_bytes / std::gcd(page_bytes, item_bytes);
    return (items + step - 1) / step * step;
}

} // namespace

/* A stream of bits or bytes has room for many frames as it is. */
output_backlog::output_backlog(gr::block &writer) : d_writer(writer)
{
    const long item_bytes = writer.output_signature()->sizeof_stream_item(0);
    if (item_bytes > 1 && !gr::prefs::singleton()->has_option("DEFAULT", "buffer_size")) {
        d_enlarged_items = enlarged_buffer_bytes / item_bytes;
        writer.set_min_output_buffer(0, d_enlarged_items);
    }
}

void output_backlog::start()
{
    d_usual_items = 0;
    if (d_enlarged_items == 0 || d_writer.min_output_buffer(0) != d_enlarged_items) {
        return;
    }
    gr::buffer &buffer = *d_writer.detail()->output(0);
    if (static_cast<long>(buffer.bufsize()) < d_enlarged_items) {
        return;
    }
    /* Before 3.10.7, GNU Radio stores the size as a maximum, and warns of it at the next start. */
    d_writer.set_max_output_buffer(0, -1);
    d_allowed_items = d_usual_items = usual_items_of(buffer);
    d_measured_at = clock::now();
    d_read_by_then = static_cast<int64_t>(d_writer.nitems_written(0));
}

long output_backlog::free_items()
{
    gr::buffer &buffer = *d_writer.detail()->output(0);
    const gr::thread::scoped_lock lock(*buffer.mutex());
    const long capacity = static_cast<long>(buffer.bufsize()) - 1;
    const long unread = capacity - buffer.space_available();
    const auto now = clock::now();
    if (now - d_measured_at >= longest_backlog) {
        const int64_t read = static_cast<int64_t>(buffer.nitems_written()) - unread;
        const double taken =
            static_cast<double>(read - d_read_by_then) * (longest_backlog / (now - d_measured_at));
        d_allowed_items = std::max(d_usual_items, static_cast<long>(taken));
        d_measured_at = now;
        d_read_by_then = read;
    }
    /* The scheduler ends a block whose reader has ended only once the buffer is full. */
    return (buffer.done() ? capacity : d_allowed_items) - unread;
}

int output_backlog::room(int offered)
{
    if (d_usual_items == 0) {
        return offered;
    }
    long items = free_items();
    if (items <= 0) {
        gr::tpb_detail &thread = d_writer.detail()->d_tpb;
        gr::thread::scoped_lock lock(thread.mutex);
        const bool has_moved = thread.output_cond.timed_wait(lock, longest_stall,
                                                             [&] { return thread.output_changed; });
        lock.unlock();
        items = has_moved ? free_items() : offered;
    }
    return static_cast<int>(std::clamp<long>(items, 0, offered));
}

} // namespace gr::ofdmlab
