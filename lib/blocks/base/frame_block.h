/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_FRAME_BLOCK_H
#define INCLUDED_OFDMLAB_FRAME_BLOCK_H

#include "base/frame.h"
#include "base/output_backlog.h"
#include "base/wiring.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/ofdmlab/stage.h>

namespace gr::ofdmlab
{

/* What one input item is. A whole frame may have its preamble too. */
enum class unit { payload_byte, info_bit, coded_bit, grid, grid_of_whole_frame, sample };

struct frame_input {
    unit item;
    std::optional<ofdmlab::profile> profile; /* required for grids and samples */

    /* For a stream without tags. With `frame_bits` it is cut into frames, which leave with tags;
     * with 0 it passes symbol by symbol. */
    std::optional<ofdmlab::plan> plan;
    size_t frame_bits = 0;
    uint64_t first_number = 0;

    /* Without tags, items pass in runs of any length: see run_items(). */
    bool takes_any_run = false;

    /* An item has a grid for each of several antennas, so the plan is not for the profile. */
    bool is_after_antennas = false;
};

gr::io_signature::sptr stream_of(size_t item_size);
gr::io_signature::sptr stream_of_grids(const profile &profile);

/* One stream in, one out: gathers a frame, hands it to process(), and drains the result in whatever
 * pieces the scheduler offers. */
class frame_block : public wired_stage, public takes_brief_tags
{
public:
    void forecast(int noutput_items, gr_vector_int &ninput_items_required) final;
    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) final;
    bool check_topology(int ninputs, int noutputs) final { return ninputs == noutputs; }
    bool start() override;
    const profile *waveform() const final { return d_input.profile ? &*d_input.profile : nullptr; }

protected:
    explicit frame_block(frame_input input);

    /* Writes to output(), and may change the frame's tag. If it throws, the frame is skipped. It
     * runs with settings_lock() held. */
    virtual void process(frame &frame, const void *input) = 0;

    /* Room for the frame's output. A later call with a lower count keeps the first items. */
    template <typename Element>
    Element *output(size_t items)
    {
        return static_cast<Element *>(reserve_output(items));
    }

    /* With takes_any_run: the items that process() has. A last run of 0 follows the stream's end.
     */
    size_t run_items() const { return d_wanted; }

    [[nodiscard]] std::unique_lock<std::mutex> settings_lock() const
    {
        return std::unique_lock(d_settings_mutex);
    }
    void set_untagged_plan(const plan &plan);

    const ofl_profile *core_profile() const { return d_input.profile.value().get(); }
    size_t fft_len() const { return d_input.profile.value().config().fft_len; }

private:
    /* The part of this call's input that is still to be read. */
    struct window {
        const char *items;
        uint64_t offset, end;
    };

    /* The part of this call's output that is still free. */
    struct free_output {
        char *start;
        size_t items;
        uint64_t offset;
    };

    void *reserve_output(size_t items);
    size_t items_in(const frame &frame) const;
    bool input_has_ended() const;
    bool starts_frame(const gr::tag_t &tag) const;

    void read(window &input);
    void begin_tagged(const pmt::pmt_t &tag);
    void begin_untagged(size_t items_without_tags);
    void gather(const char *items, size_t count);
    void finish(const char *items);
    bool is_unfinished() const { return d_frame || d_needs_flush; }
    bool is_free_run() const { return d_input.takes_any_run && !d_frame.value().is_tagged(); }
    void finish_at_end_of_stream();
    bool passes_wiring();
    void skip_short_frame(const std::string &reason);
    void skip(const std::string &reason);
    void drop_frame();
    void write_own_tag(uint64_t offset, const pmt::pmt_t &key, const pmt::pmt_t &value);
    void write_tags(uint64_t offset);
    void drain();

    frame_input d_input;
    std::optional<miswiring> d_miswiring;
    mutable std::mutex d_settings_mutex;
    size_t d_input_size, d_output_size;
    uint64_t d_untagged_symbols = 0;
    size_t d_output_per_symbol = 1; /* as last seen, to cut untagged runs that fit the output */

    std::optional<frame> d_frame; /* being gathered, or drained */
    bool d_is_own_cut = false;    /* this block, not a tag, chose its length */
    bool d_skipping = false;      /* until the next frame tag */
    bool d_needs_flush = false;
    size_t d_wanted = 0;
    std::vector<char> d_gathered;
    std::vector<gr::tag_t> d_other_tags;

    /* The input's tags up to the item d_tags_end, each fetched once, in order of offset. */
    std::vector<gr::tag_t> d_input_tags;
    std::vector<gr::tag_t>::const_iterator d_next_tag;
    uint64_t d_tags_end = 0;

    output_backlog d_backlog{*this};
    bool d_writes_brief_tags = false;
    gr::tag_t d_own_tag;
    pmt::pmt_t d_packet_len = pmt::from_long(0); /* frames in a row mostly share it */
    free_output d_room{};
    std::vector<char> d_output;
    char *d_result = nullptr; /* in d_room if the whole frame fits there, else in d_output */
    size_t d_output_items = 0, d_drained = 0, d_last_frame_items = 0;
};

} // namespace gr::ofdmlab

#endif
