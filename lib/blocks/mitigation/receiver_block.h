/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_RECEIVER_BLOCK_H
#define INCLUDED_OFDMLAB_RECEIVER_BLOCK_H

#include "base/channel_state.h"
#include "base/frame_block.h"
#include "estimation/frame_loader.h"
#include "waveform/qam_points.h"

#include <functional>

namespace gr::ofdmlab
{

/* The receive chain's clipping receiver in a stream of grids. */
class receiver_block : public frame_block
{
public:
    struct settings {
        std::optional<ofdmlab::amplifier> amplifier;
        std::string algorithm;
        long iterations;
        double reliable_share = ofl_receiver_defaults().reliable_share;
        long decoder_passes = 0;
        std::string tracking = "none";
        std::optional<double> clip_db = {};
        std::string decoder = "viterbi";
    };

    bool start() final;

protected:
    receiver_block(const profile &profile, settings initial, const std::optional<plan> &plan,
                   double snr_db);

    /* If the edited settings are bad, throws and keeps the old ones. */
    void change(const std::function<void(settings &)> &edit);

    ofl_receiver_report describe() const;

private:
    std::shared_ptr<ofl_rx_chain> create(const settings &wanted) const;
    static qam_points points_for(const settings &wanted);
    ofl_rx_frame *load(frame &frame, const ofl_complex *grids);
    void process(frame &frame, const void *input) final;

    channel_state d_state;
    frame_loader d_loader;
    std::optional<plan> d_given_plan;
    bool d_feeds_only_demapper = false; /* which drops "uncorrected" unread */
    settings d_settings;
    std::shared_ptr<ofl_rx_chain> d_receiver;
};

} // namespace gr::ofdmlab

#endif
