/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/frame_block.h"

#include "base/read_tags.h"

#include <ofdmlab/internal/waveform.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace gr::ofdmlab
{

namespace
{
/* PA Nonlinearity has no frames, and passes all tags on unread. */
bool all_readers_take_brief_tags(gr::block_detail &writer)
{
    for (int port = 0; port < writer.noutputs(); port++) {
        gr::buffer &buffer = *writer.output(port);
        for (size_t index = 0; index < buffer.nreaders(); index++) {
            const gr::block_sptr reader = buffer.reader(index)->link();
            const bool takes_them =
                reader->name() == "pa_nonlinearity"
                    ? all_readers_take_brief_tags(*reader->detail())
                    : std::dynamic_pointer_cast<takes_brief_tags>(reader) != nullptr;
            if (!takes_them) {
                return false;
            }
        }
    }
    return true;
}
} // namespace

gr::io_signature::sptr stream_of(size_t item_size)
{
    return gr::io_signature::make(1, 1, static_cast<int>(item_size));
}

gr::io_signature::sptr stream_of_grids(const profile &profile)
{
    return stream_of(profile.config().fft_len * sizeof(ofl_complex));
}

frame_block::frame_block(frame_input input)
    : d_input(std::move(input)), d_input_size(input_signature()->sizeof_stream_item(0)),
      d_output_size(output_signature()->sizeof_stream_item(0))
{
    if (d_input.profile && d_input.plan) {
        detail::check(ofl_plan_check(d_input.plan->get(), core_profile(), 1));
    }
    set_tag_propagation_policy(TPP_DONT);
    d_own_tag.srcid = uncounted(pmt::PMT_F);
}

/* Stopping a flowgraph may discard what its buffers hold, so a frame cannot be carried over. */
bool frame_block::start()
{
    d_frame.reset();
    d_gathered.clear();
    d_other_tags.clear();
    d_tags_end = 0;
    d_output_items = d_drained = 0;
    d_skipping = false;
    d_miswiring = find_miswiring(*this);
    d_backlog.start();
    d_writes_brief_tags = all_readers_take_brief_tags(*detail());
    return true;
}

void frame_block::set_untagged_plan(const plan &plan)
{
    const auto lock = settings_lock();
    d_input.plan = plan;
}

void *frame_block::reserve_output(size_t items)
{
    if (d_output_items == 0 && items <= d_room.items) {
        d_result = d_room.start;
    } else if (d_output_items == 0 || items > d_output_items) {
        d_output.resize(std::max(d_output.size(), items * d_output_size));
        d_result = d_output.data();
    }
    d_output_items = items;
    return d_result;
}

size_t frame_block::items_in(const frame &frame) const
{
    if (d_input.profile && frame.has_plan() && !d_input.is_after_antennas) {
        const size_t symbols = d_input.item == unit::info_bit ? 1 : frame.symbols();
        detail::check(ofl_plan_check(frame.plan(), core_profile(), symbols));
    }
    switch (d_input.item) {
    case unit::payload_byte:
        return frame.length() / 8;
    case unit::info_bit:
        return frame.length();
    case unit::coded_bit:
        return frame.symbols() * ofl_plan_coded_bits(frame.plan());
    case unit::grid:
        if (frame.extra_symbols() > 0) {
            throw std::invalid_argument(
                "the frame has its preamble: put a Modulator right after the Preamble Inserter, "
                "and a Synchronizer in place of the Demodulator");
        }
        return frame.symbols();
    case unit::grid_of_whole_frame:
        return frame.symbols();
    case unit::sample:
        break;
    }
    return frame.symbols() * ofl_profile_symbol_samples(core_profile());
}

/* The scheduler has no call for the end of a stream, and would drop a last, short frame. */
bool frame_block::input_has_ended() const
{
    return detail()->input(0)->done();
}

void frame_block::forecast(int /*noutput_items*/, gr_vector_int &ninput_items_required)
{
    const bool has_work = d_output_items > 0 || (is_unfinished() && input_has_ended());
    ninput_items_required[0] = has_work ? 0 : 1;
}

int frame_block::general_work(int noutput_items, gr_vector_int &ninput_items,
                              gr_vector_const_void_star &input_items,
                              gr_vector_void_star &output_items)
{
    noutput_items = d_backlog.room(noutput_items);
    if (noutput_items == 0) {
        return 0;
    }
    const uint64_t start = nitems_read(0);
    window input{static_cast<const char *>(input_items[0]), start, start + ninput_items[0]};
    const bool is_last =
        input_has_ended() && detail()->input(0)->items_available() == ninput_items[0];

    d_room = {static_cast<char *>(output_items[0]), static_cast<size_t>(noutput_items),
              nitems_written(0)};
    while (true) {
        drain();
        if (d_output_items > 0 || (input.offset == input.end && !(is_last && is_unfinished()))) {
            break;
        }
        /* A frame that would not fit waits for the next call, where it may need no copying. */
        const bool has_written = d_room.items < static_cast<size_t>(noutput_items);
        if (has_written && !d_frame && d_room.items < d_last_frame_items) {
            break;
        }
        const auto lock = settings_lock();
        try {
            input.offset < input.end ? read(input) : finish_at_end_of_stream();
        } catch (const std::exception &error) {
            skip(error.what());
        }
    }
    if (input.offset >= d_tags_end) {
        d_input_tags.clear();
    }
    consume(0, static_cast<int>(input.offset - start));
    free_read_tags(*this, 0);
    return noutput_items - static_cast<int>(d_room.items);
}

bool frame_block::starts_frame(const gr::tag_t &tag) const
{
    return d_input.item != unit::payload_byte && pmt::eq(tag.key, keys::frame);
}

/* Takes the tags on the first item, then items up to the next tag or the end of the frame. */
void frame_block::read(window &input)
{
    if (input.offset >= d_tags_end) {
        get_tags_in_range(d_input_tags, 0, input.offset, input.end);
        d_next_tag = d_input_tags.begin();
        d_tags_end = input.end;
    }
    const auto later = std::find_if(d_next_tag, d_input_tags.cend(), [&](const gr::tag_t &tag) {
        return tag.offset > input.offset;
    });
    const auto first = std::exchange(d_next_tag, later);
    const auto frame_tag = std::find_if(first, later, [&](auto &tag) { return starts_frame(tag); });
    if (frame_tag != later && d_frame) {
        skip_short_frame("a frame ended after " + std::to_string(d_gathered.size() / d_input_size) +
                         " of its " + std::to_string(d_wanted) + " items");
    }
    std::copy_if(first, later, std::back_inserter(d_other_tags),
                 [&](const gr::tag_t &tag) { /* a frame gets both of these anew */
                                             return tag.key != keys::frame &&
                                                    (tag.key != keys::packet_len ||
                                                     frame_tag == later);
                 });

    size_t count = std::min(later == d_input_tags.end() ? d_tags_end : later->offset, input.end) -
                   input.offset;
    if (frame_tag != later) {
        begin_tagged(frame_tag->value);
    } else if (!d_frame && !d_skipping) {
        begin_untagged(count);
    }
    if (d_frame) {
        count = std::min(count, d_wanted - d_gathered.size() / d_input_size);
    }
    const char *items = std::exchange(input.items, input.items + count * d_input_size);
    input.offset += count;
    gather(items, count);
}

void frame_block::gather(const char *items, size_t count)
{
    if (!d_frame) {
        d_other_tags.clear();
    } else if (count == d_wanted) { /* all of it at once, so it need not be copied */
        finish(items);
    } else {
        d_gathered.insert(d_gathered.end(), items, items + count * d_input_size);
        if (d_gathered.size() == d_wanted * d_input_size) {
            finish(d_gathered.data());
        }
    }
}

void frame_block::begin_tagged(const pmt::pmt_t &tag)
{
    d_skipping = true;
    d_is_own_cut = false;
    d_frame = frame::from_tag(tag, d_input.plan);
    if (!passes_wiring()) {
        d_frame.reset();
        return;
    }
    d_wanted = items_in(*d_frame);
    d_skipping = false;
}

/* Reports a miswiring that harms the present frame. False if that frame is past saving. */
bool frame_block::passes_wiring()
{
    if (!d_miswiring) {
        return true;
    }
    const frame &frame = d_frame.value();
    const bool is_interleaved =
        frame.has_plan() && (ofl_plan_has_own_permutation(frame.plan()) ||
                             std::strcmp(ofl_plan_interleaver(frame.plan()), "none") != 0);
    if (d_miswiring->effect != miswiring::harm::if_interleaved || is_interleaved) {
        report_mistake(d_miswiring->text);
    }
    return d_miswiring->effect != miswiring::harm::breaks_frames;
}

void frame_block::begin_untagged(size_t items_without_tags)
{
    d_skipping = true;
    d_is_own_cut = true;
    if (d_input.takes_any_run) {
        d_frame = frame::untagged(0, 1, d_input.plan);
        d_wanted = items_without_tags;
        d_needs_flush = true;
        d_skipping = false;
        return;
    }
    if (d_input.frame_bits > 0) {
        d_frame.emplace(d_input.first_number++, d_input.frame_bits, d_input.plan);
    } else {
        const size_t per_symbol = items_in(frame::untagged(0, 1, d_input.plan));
        constexpr size_t longest_run = 256; /* symbols; it bounds the stages' memory */
        const size_t symbols = std::clamp<size_t>(
            std::min(items_without_tags / per_symbol, d_room.items / d_output_per_symbol), 1,
            longest_run);
        d_frame = frame::untagged(d_untagged_symbols, symbols, d_input.plan);
        d_untagged_symbols += symbols;
    }
    passes_wiring(); /* without tags, no frame's length is at stake */
    d_wanted = items_in(*d_frame);
    d_skipping = false;
}

void frame_block::finish(const char *items)
{
    process(d_frame.value(), items);
    end_frame();
    d_last_frame_items = d_frame.value().is_tagged() ? d_output_items : 0;
    if (!d_frame.value().is_tagged()) {
        d_output_per_symbol = std::max<size_t>(d_output_items / d_frame.value().symbols(), 1);
    }
    d_gathered.clear();
    if (d_output_items == 0) {
        if (!is_free_run()) { /* whose tags wait for its items */
            d_other_tags.clear();
        }
        d_frame.reset();
    }
}

void frame_block::finish_at_end_of_stream()
{
    if (!d_frame) {
        begin_untagged(0);
        d_needs_flush = false;
        finish(nullptr);
        return;
    }
    const size_t items = d_gathered.size() / d_input_size;
    const bool is_payload = d_input.item == unit::payload_byte || d_input.item == unit::info_bit;
    if (!is_payload || !d_is_own_cut) {
        skip_short_frame("the stream ended after " + std::to_string(items) + " of the " +
                         std::to_string(d_wanted) + " items of a frame or symbol");
        return;
    }
    d_frame.emplace(d_frame.value().number(), d_input.item == unit::info_bit ? items : 8 * items,
                    d_input.plan);
    finish(d_gathered.data());
}

void frame_block::skip_short_frame(const std::string &reason)
{
    const size_t items = d_gathered.size() / d_input_size;
    if (d_input.item == unit::coded_bit && d_input_size == 1 && items == d_frame.value().length() &&
        !neighbours::before(*this).find({"encoder"})) {
        report_mistake("there is no Encoder: a frame came with its " + std::to_string(items) +
                       " information bits, where " + std::to_string(d_wanted) +
                       " coded bits belong; put one before the BICM Interleaver and the mapper");
        drop_frame();
    } else {
        skip(reason);
    }
}

void frame_block::skip(const std::string &reason)
{
    report_problem("skipped input, because " + reason);
    drop_frame();
}

void frame_block::drop_frame()
{
    d_frame.reset();
    d_gathered.clear();
    d_other_tags.clear();
    d_output_items = 0;
}

void frame_block::write_own_tag(uint64_t offset, const pmt::pmt_t &key, const pmt::pmt_t &value)
{
    d_own_tag.offset = offset;
    d_own_tag.key = key;
    d_own_tag.value = value;
    add_item_tag(0, d_own_tag);
}

void frame_block::write_tags(uint64_t offset)
{
    const bool is_tagged = d_frame.value().is_tagged();
    if (is_tagged && d_writes_brief_tags) {
        write_own_tag(offset, keys::frame, d_frame.value().brief_tag());
    } else if (is_tagged) {
        if (static_cast<size_t>(pmt::to_long(d_packet_len)) != d_output_items) {
            d_packet_len = pmt::from_long(static_cast<long>(d_output_items));
        }
        write_own_tag(offset, keys::frame, d_frame.value().tag());
        write_own_tag(offset, keys::packet_len, d_packet_len);
    }
    for (const gr::tag_t &tag : d_other_tags) {
        if (!pmt::eq(tag.key, keys::packet_len) || is_free_run()) {
            add_item_tag(0, offset, tag.key, tag.value, tag.srcid);
        } else if (!is_tagged && pmt::is_integer(tag.value)) { /* follows the change of rate */
            const size_t items = pmt::to_long(tag.value) * d_output_items / d_wanted;
            add_item_tag(0, offset, tag.key, pmt::from_long(static_cast<long>(items)), tag.srcid);
        }
    }
    d_other_tags.clear();
}

void frame_block::drain()
{
    const size_t count = std::min(d_room.items, d_output_items - d_drained);
    if (count == 0) {
        return;
    }
    if (d_drained == 0) {
        write_tags(d_room.offset);
    }
    if (d_result != d_room.start) {
        std::memcpy(d_room.start, d_result + d_drained * d_output_size, count * d_output_size);
    }
    d_room = {d_room.start + count * d_output_size, d_room.items - count, d_room.offset + count};
    d_drained += count;
    if (d_drained == d_output_items) {
        d_output_items = d_drained = 0;
        d_frame.reset();
    }
}

} // namespace gr::ofdmlab
