/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_TAG_DICTIONARY_H
#define INCLUDED_OFDMLAB_TAG_DICTIONARY_H

#include <pmt/pmt.h>

#include <optional>
#include <vector>

namespace gr::ofdmlab
{

/* A PMT dictionary with symbols for keys, held as an array. PMT's own is a linked list, and each
 * step along it takes three dynamic casts. */
class tag_dictionary
{
public:
    tag_dictionary() = default;
    explicit tag_dictionary(const pmt::pmt_t &dictionary); /* empty if that is no dictionary */

    /* Empty if the key is absent or holds nil. */
    std::optional<pmt::pmt_t> find(const pmt::pmt_t &key) const;

    void set(const pmt::pmt_t &key, const pmt::pmt_t &value);
    void erase(const pmt::pmt_t &key);

    /* What pmt::dict_add() and pmt::dict_delete() would have made. */
    pmt::pmt_t to_pmt() const;

private:
    struct entry {
        pmt::pmt_t key, value;
    };
    std::vector<entry> d_entries; /* oldest first */
};

} // namespace gr::ofdmlab

#endif
