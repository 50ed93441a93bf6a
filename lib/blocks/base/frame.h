/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_FRAME_H
#define INCLUDED_OFDMLAB_FRAME_H

#include "base/pmt_values.h"
#include "base/tag_dictionary.h"

#include <gnuradio/ofdmlab/values.h>

#include <ofdmlab/internal/waveform.h>

namespace gr::ofdmlab
{

/* An "ofdm_frame" tag, checked; or a run of symbols from a stream without tags.
 *
 * The tag that it makes brings the checked frame along (see parsed_pmt.h). So a block that changes
 * nothing parses and copies nothing. */
class frame
{
public:
    frame(uint64_t number, size_t length, const std::optional<ofdmlab::plan> &plan);

    /* `fallback` stands in for a missing plan. Throws on a bad tag. */
    static frame from_tag(const pmt::pmt_t &tag, const std::optional<ofdmlab::plan> &fallback);
    static frame untagged(uint64_t first_symbol, size_t symbols,
                          const std::optional<ofdmlab::plan> &plan);

    bool is_tagged() const { return length() > 0; }
    uint64_t number() const { return view().number; }
    size_t length() const { return view().length; } /* information bits */
    uint64_t first_symbol() const { return d_first_symbol; }
    size_t symbols() const;
    size_t extra_symbols() const { return view().extra_symbols; } /* of those: preamble and gap */
    ofl_packet packet() const;

    bool has_plan() const { return view().plan.has_value(); }
    const ofl_plan *plan() const;             /* throws if there is none */
    void set_plan(const ofdmlab::plan &plan); /* only tag() writes its entry */

    /* These change the tag. The getters above follow only in the block that reads it. */
    void set(const pmt::pmt_t &key, const pmt::pmt_t &value);
    void erase(const pmt::pmt_t &key);

    std::optional<pmt::pmt_t> find(const pmt::pmt_t &key) const { return view().entries.find(key); }
    bool has(const pmt::pmt_t &flag) const;

    /* The dictionary that the manual describes. */
    pmt::pmt_t tag();

    /* For from_tag() alone, which has no need of the dictionary. */
    pmt::pmt_t brief_tag();

private:
    struct contents {
        tag_dictionary entries;
        bool is_parsed = false; /* the members below agree with the entries */
        uint64_t number = 0;
        size_t length = 0, round = 0, extra_symbols = 0;
        std::optional<ofdmlab::plan> plan;
    };

    frame() = default;
    const contents &view() const { return d_shared != nullptr ? *d_shared : d_own; }
    contents &edit();
    void parse();
    void share_on(const pmt::pmt_t &plain);

    /* The contents ride on d_tag until they are edited, and are then d_own. */
    pmt::pmt_t d_tag;
    const contents *d_shared = nullptr;
    contents d_own;

    uint64_t d_first_symbol = 0;
    size_t d_untagged_symbols = 0;
};

/* Marks a block that reads "ofdm_frame" only by frame::from_tag(), does not pass it on as it is,
 * and has no use for "packet_len" beside it. */
struct takes_brief_tags {
};

/* As plan::to_pmt(), but equal plans in a row share one dictionary, and no block parses it again.
 */
pmt::pmt_t write_plan(const ofl_plan *wanted);

/* Checks a block's payload_bytes argument, and returns it in bits. */
size_t payload_bits(long payload_bytes);

} // namespace gr::ofdmlab

#endif
