/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_OUTPUT_BACKLOG_H
#define INCLUDED_OFDMLAB_OUTPUT_BACKLOG_H

#include <gnuradio/block.h>

#include <chrono>

namespace gr::ofdmlab
{

/* Lets a block with one output work on several frames at a time, but only where that adds no delay
 * to speak of.
 *
 * GNU Radio's usual buffer holds about two frames of samples, so each frame wakes each block's
 * thread, and that costs more than most stages do. A larger buffer would stand full before a slow
 * reader, such as a sound card. So the buffer is larger, but is filled beyond the usual size only
 * with what its reader takes in a few milliseconds. A size that the user has set holds as it is. */
class output_backlog
{
public:
    explicit output_backlog(gr::block &writer);

    /* From the block's start(). */
    void start();

    /* From its work function, with no lock held: how many of the `offered` items it may write. If
     * none, it first waits for the reader or a message, as the scheduler does on a full buffer. */
    int room(int offered);

private:
    using clock = std::chrono::steady_clock;

    long free_items();

    gr::block &d_writer;
    long d_enlarged_items = 0; /* as asked for; 0 if the buffer is left alone */
    long d_usual_items = 0;    /* 0 while there is no limit */
    long d_allowed_items = 0;
    clock::time_point d_measured_at;
    int64_t d_read_by_then = 0; /* below 0 if a reconfiguration has reset the counts */
};

} // namespace gr::ofdmlab

#endif
