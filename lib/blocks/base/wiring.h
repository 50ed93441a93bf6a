/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds the stages that are missing from a flowgraph, or out of place in it. */
#ifndef INCLUDED_OFDMLAB_WIRING_H
#define INCLUDED_OFDMLAB_WIRING_H

#include <gnuradio/ofdmlab/stage.h>

#include <initializer_list>
#include <string_view>

namespace gr::ofdmlab
{

/* The blocks that streams join to one side of a block, nearest first. Those that only pass their
 * input on, such as Throttle, are left out. Make one only once the flowgraph has started. */
class neighbours
{
public:
    using names = std::initializer_list<std::string_view>;

    static neighbours before(const gr::block &block, std::optional<int> port = {});
    static neighbours after(const gr::block &block);

    /* The nearest with one of these names, or NULL. */
    gr::block_sptr find(names wanted) const;
    neighbours nearer_than(names ends) const;
    bool starts_with(names wanted) const { return find(wanted) && nearer_than(wanted).empty(); }

    bool empty() const { return d_blocks.empty(); }
    auto begin() const { return d_blocks.begin(); }
    auto end() const { return d_blocks.end(); }

private:
    void add(const gr::block_sptr &block);
    void drop_pass_through_blocks();

    std::vector<gr::block_sptr> d_blocks;
};

/* A stage that can tell the displays after it what is wrong with the wiring. */
class wired_stage : public virtual stage
{
public:
    /* Empty unless the latest frame showed one. */
    std::string mistake() const;

    /* Its profile, or NULL if it has none. */
    virtual const profile *waveform() const { return nullptr; }

protected:
    /* Counts and logs it as a problem. */
    void report_mistake(const std::string &what);

    /* Forgets a mistake that has not been reported since the last call. */
    void end_frame();

private:
    mutable std::mutex d_mistake_mutex;
    std::string d_mistake;
    bool d_is_recent = false;
};

/* The stages before a sink, for it to ask from any thread. */
class upstream_mistakes
{
public:
    void watch(const gr::block &sink);

    /* That of the earliest stage, since those after it may only suffer from it. */
    std::string first() const;

private:
    mutable std::mutex d_mutex;
    std::vector<std::weak_ptr<wired_stage>> d_stages;
};

struct miswiring {
    enum class harm { always, if_interleaved, breaks_frames };
    std::string text;
    harm effect = harm::always;
};

/* What the places of the other blocks show to be wrong with this one. Where a foreign block might
 * do a missing stage's work, it is taken to. */
std::optional<miswiring> find_miswiring(const wired_stage &block);

} // namespace gr::ofdmlab

#endif
