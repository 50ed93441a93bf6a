/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_READ_TAGS_H
#define INCLUDED_OFDMLAB_READ_TAGS_H

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::ofdmlab
{

/* Frees the tags on the items that a block has consumed, unless another block reads them too.
 * GNU Radio would keep them for one more length of the buffer. Frame tags hold whole grids, so that
 * takes megabytes, and by then freeing them misses every cache. */
inline void free_read_tags(const gr::block &block, int port)
{
    const gr::buffer_reader_sptr reader = block.detail()->input(port);
    gr::buffer &buffer = *reader->buffer();
    if (buffer.nreaders() == 1) {
        const gr::thread::scoped_lock lock(*buffer.mutex());
        buffer.prune_tags(reader->nitems_read() + buffer.bufsize()); /* it takes that length off */
    }
}

} // namespace gr::ofdmlab

#endif
