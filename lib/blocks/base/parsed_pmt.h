/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A PMT that brings its parsed form along, so that it is parsed once and not by every block.
 *
 * A PMT is a shared pointer, and the parsed form rides in that pointer's deleter. To all other code
 * it is the plain PMT. A PMT that is made from it, as by pmt::dict_add(), has no parsed form. */
#ifndef INCLUDED_OFDMLAB_PARSED_PMT_H
#define INCLUDED_OFDMLAB_PARSED_PMT_H

#include <pmt/pmt.h>

#include <memory>

namespace gr::ofdmlab
{

template <typename Parsed>
class parsed_pmt
{
public:
    static pmt::pmt_t attach(const pmt::pmt_t &plain, Parsed parsed)
    {
        return {plain.get(), owner{plain, std::move(parsed)}};
    }

    /* NULL unless `value` is from attach(). It lasts as long as `value`. */
    static const Parsed *find(const pmt::pmt_t &value)
    {
        const owner *found = std::get_deleter<owner>(value);
        return found != nullptr ? &found->parsed : nullptr;
    }

private:
    struct owner {
        pmt::pmt_t plain;
        Parsed parsed;
        void operator()(pmt::pmt_base * /*freed with plain*/) const {}
    };
};

} // namespace gr::ofdmlab

#endif
