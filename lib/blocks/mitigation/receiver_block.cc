/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mitigation/receiver_block.h"

#include "mitigation/known_clipping.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::ofdmlab
{

receiver_block::receiver_block(const profile &profile, settings initial,
                               const std::optional<plan> &plan, double snr_db)
    : frame_block({unit::grid, profile, plan}), d_state(profile, snr_db), d_loader(profile),
      d_given_plan(plan), d_settings(std::move(initial)), d_receiver(create(d_settings))
{
}

bool receiver_block::start()
{
    gr::buffer &output = *detail()->output(0);
    d_feeds_only_demapper =
        output.nreaders() == 1 && output.reader(0)->link()->name() == "soft_demapper";
    return frame_block::start();
}

qam_points receiver_block::points_for(const settings &wanted)
{
    if (wanted.algorithm != "none") {
        return qam_points("receiver algorithm '" + wanted.algorithm + "'");
    }
    if (wanted.tracking == "gain") {
        return qam_points("tracking 'gain'");
    }
    return qam_points(wanted.amplifier ? "" : "learning the amplifier");
}

std::shared_ptr<ofl_rx_chain> receiver_block::create(const settings &wanted) const
{
    points_for(wanted).require(d_given_plan);
    ofl_receiver_config config = ofl_receiver_defaults();
    config.algorithm = wanted.algorithm.c_str();
    config.iterations = detail::as_count("iterations", wanted.iterations);
    config.reliable_share = wanted.reliable_share;
    config.decoder_passes = detail::as_count("decoder_passes", wanted.decoder_passes);
    config.tracking = wanted.tracking.c_str();
    ofl_link_config link{};
    link.profile = core_profile();
    link.amplifier = wanted.amplifier ? wanted.amplifier->get() : nullptr;
    const ofl_papr_config clipping = known_clipping(wanted.clip_db, wanted.amplifier);
    link.papr = &clipping;
    link.receiver = &config;
    link.decoder = wanted.decoder.c_str();
    link.kept_packets = OFL_KEPT_PACKETS;
    return detail::own(ofl_rx_chain_destroy, ofl_rx_chain_create, &link);
}

void receiver_block::change(const std::function<void(settings &)> &edit)
{
    const auto lock = settings_lock();
    settings next = d_settings;
    edit(next);
    d_receiver = create(next);
    d_settings = next;
}

ofl_receiver_report receiver_block::describe() const
{
    const auto lock = settings_lock();
    return ofl_rx_chain_describe(d_receiver.get());
}

/* Always what the first receiver was given. A Synchronizer's estimate counts the amplifier's gain
 * as channel and its distortion as noise, so its frames are estimated anew. */
ofl_rx_frame *receiver_block::load(frame &frame, const ofl_complex *grids)
{
    const size_t values = frame.symbols() * fft_len();
    if (const auto uncorrected = frame.find(keys::uncorrected)) {
        grids = complex_elements(keys::uncorrected, *uncorrected, values);
    } else {
        if (frame.is_tagged() && !d_feeds_only_demapper) {
            frame.set(keys::uncorrected, pmt::init_c32vector(values, grids));
        }
        frame.set(keys::uncorrected_noise,
                  frame.find(keys::noise).value_or(d_state.assumed_noise()));
    }
    if (!frame.find(keys::preamble)) {
        return d_loader.load(
            d_state.reception(frame, grids, frame.symbols(), keys::uncorrected_noise));
    }
    if (const auto estimator = frame.find(keys::estimator)) {
        d_loader.use(read_name(keys::estimator, *estimator));
    }
    return d_loader.load_with_preamble(frame, grids);
}

void receiver_block::process(frame &frame, const void *input)
{
    points_for(d_settings).require_unspread(frame);
    const auto *grids = static_cast<const ofl_complex *>(input);
    const size_t symbols = frame.symbols();
    const bool is_second = frame.find(keys::uncorrected).has_value();
    if (d_settings.algorithm == "none" &&
        (is_second || (frame.find(keys::preamble) && d_settings.tracking == "none"))) {
        std::copy_n(grids, symbols * fft_len(), output<ofl_complex>(symbols));
        return;
    }
    const ofl_reception given = d_state.reception(frame, grids, symbols);
    ofl_packet packet = frame.has_plan() ? frame.packet() : ofl_packet{};
    const bool may_decode = d_settings.decoder_passes > 0 || frame.find(keys::preamble);
    packet.info_bits = may_decode ? packet.info_bits : 0;
    const uint64_t diverged = ofl_rx_chain_describe(d_receiver.get()).diverged;
    ofl_reception corrected{};
    detail::check(ofl_rx_chain_equalise(d_receiver.get(), load(frame, grids), &packet,
                                        is_second ? &given : nullptr, &corrected));
    if (ofl_rx_chain_describe(d_receiver.get()).diverged > diverged) {
        report_problem(
            "left a symbol unmitigated, because the iteration diverged or made it worse");
    }
    std::copy_n(corrected.grids, symbols * fft_len(), output<ofl_complex>(symbols));
    set_channel(frame, corrected, fft_len());
}

} // namespace gr::ofdmlab
