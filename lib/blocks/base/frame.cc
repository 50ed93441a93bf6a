/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/frame.h"

#include "base/parsed_pmt.h"

#include <utility>

namespace gr::ofdmlab
{
namespace
{
constexpr size_t last_round = 63; /* far more than any ARQ tries; a bound on a bad tag */

const pmt::pmt_t no_dictionary = uncounted(pmt::PMT_NIL);

bool is_parsed_key(const pmt::pmt_t &key)
{
    return key == keys::length || key == keys::number || key == keys::round ||
           key == keys::extra_symbols || key == keys::plan;
}

plan read_plan(const pmt::pmt_t &dictionary)
{
    if (const plan *parsed = parsed_pmt<plan>::find(dictionary)) {
        return *parsed;
    }
    /* The user's own. Frames in a row often share one, and each block has a thread of its own. */
    thread_local std::optional<std::pair<pmt::pmt_t, plan>> last;
    if (!last || last->first != dictionary) {
        last.emplace(dictionary, plan::from_pmt(dictionary));
    }
    return last->second;
}

size_t read_up_to(const frame &frame, const pmt::pmt_t &key, size_t most)
{
    const auto entry = frame.find(key);
    const size_t value = entry ? read_count(key, *entry) : 0;
    if (value > most) {
        refuse_entry(key, entry.value(), "from 0 to " + std::to_string(most));
    }
    return value;
}

} // namespace

pmt::pmt_t write_plan(const ofl_plan *wanted)
{
    thread_local pmt::pmt_t last;
    const plan *written = parsed_pmt<plan>::find(last);
    if (written == nullptr || !ofl_plan_equals(written->get(), wanted)) {
        const plan copy(detail::own(ofl_plan_destroy, ofl_plan_clone, wanted));
        last = parsed_pmt<plan>::attach(copy.to_pmt(), copy);
    }
    return last;
}

frame::frame(uint64_t number, size_t length, const std::optional<ofdmlab::plan> &plan)
{
    d_own.number = number;
    d_own.length = length;
    if (plan) {
        set_plan(*plan);
    }
    set(keys::length, pmt::from_long(static_cast<long>(length)));
    set(keys::number, pmt::from_uint64(number));
}

frame frame::from_tag(const pmt::pmt_t &tag, const std::optional<ofdmlab::plan> &fallback)
{
    frame result;
    result.d_shared = parsed_pmt<contents>::find(tag);
    if (result.d_shared != nullptr) {
        result.d_tag = tag;
    } else {
        result.d_own.entries = tag_dictionary(tag);
    }
    if (!result.view().is_parsed) {
        if (!result.find(keys::length)) {
            refuse_entry(keys::frame, tag, "a dictionary with 'length'");
        }
        result.parse();
    }
    if (fallback && !result.has_plan()) {
        result.set_plan(*fallback);
    }
    return result;
}

void frame::parse()
{
    contents &own = edit();
    const pmt::pmt_t length = find(keys::length).value();
    own.length = read_count(keys::length, length);
    if (own.length < 1 || own.length > OFL_MAX_FRAME_BITS) {
        refuse_entry(keys::length, length, "from 1 to " + std::to_string(OFL_MAX_FRAME_BITS));
    }
    const auto number = find(keys::number);
    own.number = number ? read_count(keys::number, *number) : 0;
    own.round = read_up_to(*this, keys::round, last_round);
    own.extra_symbols = read_up_to(*this, keys::extra_symbols, OFL_MAX_FRAME_SAMPLES);
    if (const auto plan = find(keys::plan)) {
        own.plan = read_plan(*plan);
    }
    own.is_parsed = true;
}

frame frame::untagged(uint64_t first_symbol, size_t symbols,
                      const std::optional<ofdmlab::plan> &plan)
{
    frame result;
    result.d_first_symbol = first_symbol;
    result.d_untagged_symbols = symbols;
    result.d_own.plan = plan;
    return result;
}

size_t frame::symbols() const
{
    if (!is_tagged()) {
        return d_untagged_symbols;
    }
    const ofl_packet payload = packet();
    return ofl_packet_symbols(&payload) + extra_symbols();
}

ofl_packet frame::packet() const
{
    return {plan(), length(), number(), view().round, nullptr, nullptr, {}, has(keys::spread)};
}

const ofl_plan *frame::plan() const
{
    const auto &found = view().plan;
    if (!found) {
        throw std::invalid_argument("there is no plan: put a Framer upstream, or set this block's "
                                    "plan argument");
    }
    return found->get();
}

void frame::set_plan(const ofdmlab::plan &plan)
{
    contents &own = edit();
    own.plan = plan;
    own.entries.erase(keys::plan);
}

void frame::set(const pmt::pmt_t &key, const pmt::pmt_t &value)
{
    edit().entries.set(key, value);
    d_own.is_parsed &= !is_parsed_key(key);
}

void frame::erase(const pmt::pmt_t &key)
{
    if (find(key)) {
        edit().entries.erase(key);
        d_own.is_parsed &= !is_parsed_key(key);
    }
}

frame::contents &frame::edit()
{
    if (d_shared != nullptr) {
        d_own = *std::exchange(d_shared, nullptr);
        d_tag.reset();
    }
    return d_own;
}

void frame::share_on(const pmt::pmt_t &plain)
{
    d_tag = parsed_pmt<contents>::attach(plain, std::exchange(edit(), {}));
    d_shared = parsed_pmt<contents>::find(d_tag);
}

pmt::pmt_t frame::tag()
{
    if (d_shared == nullptr || d_tag == no_dictionary) {
        if (has_plan() && !find(keys::plan)) {
            edit().entries.set(keys::plan, write_plan(plan()));
        }
        share_on(view().entries.to_pmt());
    }
    return d_tag;
}

pmt::pmt_t frame::brief_tag()
{
    if (d_shared == nullptr) {
        share_on(no_dictionary);
    }
    return d_tag;
}

bool frame::has(const pmt::pmt_t &flag) const
{
    const auto value = find(flag);
    return value && pmt::is_true(*value);
}

size_t payload_bits(long payload_bytes)
{
    if (payload_bytes < 1 || payload_bytes > OFL_MAX_PAYLOAD_BYTES) {
        throw std::invalid_argument("payload_bytes is " + std::to_string(payload_bytes) +
                                    ", but must be from 1 to " +
                                    std::to_string(OFL_MAX_PAYLOAD_BYTES));
    }
    return 8 * static_cast<size_t>(payload_bytes);
}

} // namespace gr::ofdmlab
