/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/wiring.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::ofdmlab
{
namespace
{
bool is_named(const gr::block_sptr &block, neighbours::names wanted)
{
    return std::find(wanted.begin(), wanted.end(), block->name()) != wanted.end();
}
} // namespace

void neighbours::add(const gr::block_sptr &block)
{
    if (block && block->detail() && std::find(begin(), end(), block) == end()) {
        d_blocks.push_back(block);
    }
}

void neighbours::drop_pass_through_blocks()
{
    const auto passes_through = [](const gr::block_sptr &block) {
        return is_named(block, {"throttle", "copy", "head"});
    };
    d_blocks.erase(std::remove_if(d_blocks.begin(), d_blocks.end(), passes_through),
                   d_blocks.end());
}

neighbours neighbours::before(const gr::block &block, std::optional<int> port)
{
    neighbours found;
    const auto add_writers = [&](const gr::block &reader, std::optional<int> only) {
        for (int input = 0; input < reader.detail()->ninputs(); input++) {
            if (input == only.value_or(input)) {
                found.add(reader.detail()->input(input)->buffer()->link());
            }
        }
    };
    add_writers(block, port);
    for (size_t next = 0; next < found.d_blocks.size(); next++) {
        add_writers(*found.d_blocks[next], {});
    }
    found.drop_pass_through_blocks();
    return found;
}

neighbours neighbours::after(const gr::block &block)
{
    neighbours found;
    const auto add_readers = [&](const gr::block &writer) {
        for (int output = 0; output < writer.detail()->noutputs(); output++) {
            const gr::buffer_sptr buffer = writer.detail()->output(output);
            for (size_t reader = 0; reader < buffer->nreaders(); reader++) {
                found.add(buffer->reader(reader)->link());
            }
        }
    };
    add_readers(block);
    for (size_t next = 0; next < found.d_blocks.size(); next++) {
        add_readers(*found.d_blocks[next]);
    }
    found.drop_pass_through_blocks();
    return found;
}

gr::block_sptr neighbours::find(names wanted) const
{
    const auto place =
        std::find_if(begin(), end(), [&](const auto &block) { return is_named(block, wanted); });
    return place == end() ? nullptr : *place;
}

neighbours neighbours::nearer_than(names ends) const
{
    neighbours nearer;
    nearer.d_blocks.assign(begin(), std::find(begin(), end(), find(ends)));
    return nearer;
}

std::string wired_stage::mistake() const
{
    const std::lock_guard lock(d_mistake_mutex);
    return d_mistake;
}

void wired_stage::report_mistake(const std::string &what)
{
    report_problem(what);
    const std::lock_guard lock(d_mistake_mutex);
    d_mistake = what;
    d_is_recent = true;
}

void wired_stage::end_frame()
{
    const std::lock_guard lock(d_mistake_mutex);
    if (!d_is_recent) {
        d_mistake.clear();
    }
    d_is_recent = false;
}

void upstream_mistakes::watch(const gr::block &sink)
{
    const std::lock_guard lock(d_mutex);
    d_stages.clear();
    for (int port = 0; port < sink.detail()->ninputs(); port++) {
        const auto place = static_cast<ptrdiff_t>(d_stages.size());
        for (const gr::block_sptr &block : neighbours::before(sink, port)) {
            if (const auto wired = std::dynamic_pointer_cast<wired_stage>(block)) {
                d_stages.insert(d_stages.begin() + place, wired);
            }
        }
    }
}

std::string upstream_mistakes::first() const
{
    const std::lock_guard lock(d_mutex);
    for (const auto &watched : d_stages) {
        const auto wired = watched.lock();
        if (std::string mistake = wired ? wired->mistake() : ""; !mistake.empty()) {
            return mistake;
        }
    }
    return {};
}

} // namespace gr::ofdmlab
