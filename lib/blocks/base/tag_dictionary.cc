/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/tag_dictionary.h"

#include <algorithm>

namespace gr::ofdmlab
{

tag_dictionary::tag_dictionary(const pmt::pmt_t &dictionary)
{
    if (!pmt::is_dict(dictionary)) {
        return;
    }
    for (pmt::pmt_t list = dictionary; pmt::is_pair(list); list = pmt::cdr(list)) {
        const pmt::pmt_t pair = pmt::car(list);
        d_entries.push_back({pmt::car(pair), pmt::cdr(pair)});
    }
    std::reverse(d_entries.begin(), d_entries.end());
}

std::optional<pmt::pmt_t> tag_dictionary::find(const pmt::pmt_t &key) const
{
    static const pmt::pmt_t nil = pmt::PMT_NIL;
    const auto found = std::find_if(d_entries.rbegin(), d_entries.rend(),
                                    [&](const entry &each) { return each.key == key; });
    const bool is_absent = found == d_entries.rend() || found->value == nil;
    return is_absent ? std::nullopt : std::optional(found->value);
}

void tag_dictionary::set(const pmt::pmt_t &key, const pmt::pmt_t &value)
{
    constexpr size_t usual_keys = 12; /* of a frame tag at its fullest */
    erase(key);
    d_entries.reserve(usual_keys);
    d_entries.push_back({key, value});
}

void tag_dictionary::erase(const pmt::pmt_t &key)
{
    const auto has_key = [&](const entry &each) { return each.key == key; };
    d_entries.erase(std::remove_if(d_entries.begin(), d_entries.end(), has_key), d_entries.end());
}

pmt::pmt_t tag_dictionary::to_pmt() const
{
    pmt::pmt_t list = pmt::make_dict();
    for (const entry &each : d_entries) {
        list = pmt::dcons(pmt::cons(each.key, each.value), list);
    }
    return list;
}

} // namespace gr::ofdmlab
