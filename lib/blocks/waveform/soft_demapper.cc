/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/channel_state.h"
#include "base/frame_block.h"
#include "waveform/despreader.h"
#include "waveform/qam_points.h"

#include <gnuradio/ofdmlab/soft_demapper.h>

namespace gr::ofdmlab
{
namespace
{

class soft_demapper_impl : public soft_demapper, public frame_block
{
public:
    soft_demapper_impl(const profile &profile, const std::optional<plan> &plan, double snr_db)
        : gr::block("soft_demapper", stream_of_grids(profile), stream_of(sizeof(float))),
          frame_block({unit::grid, profile, plan}), d_state(profile, snr_db), d_despreader(profile),
          d_demapper(detail::own(ofl_demapper_destroy, ofl_demapper_create, profile.get())),
          d_snr(profile.config().data_count)
    {
        d_points.require(plan);
        message_port_register_out(keys::csi);
    }

    void set_snr_db(double snr_db) override
    {
        const auto lock = settings_lock();
        d_state.assume(snr_db);
    }

private:
    void process(frame &frame, const void *input) override
    {
        d_points.require(frame);
        const ofl_reception reception =
            d_state.reception(frame, static_cast<const ofl_complex *>(input), frame.symbols());
        size_t count = frame.symbols() * ofl_plan_coded_bits(frame.plan());
        auto *soft_bits = output<float>(count);
        const ofl_reception points = d_despreader.points(frame, reception);
        detail::check(ofl_demapper_process(d_demapper.get(), frame.plan(), &points, soft_bits));
        if (const auto given = frame.find(keys::soft_bits)) {
            if (!pmt::is_f32vector(*given) || pmt::length(*given) != count) {
                refuse_entry(keys::soft_bits, *given, "an f32vector of " + std::to_string(count));
            }
            const float *values = pmt::f32vector_elements(*given, count);
            std::copy_n(values, count, soft_bits);
        }
        if (frame.is_tagged()) {
            report_channel(frame, reception, points);
        }
    }

    void report_channel(frame &frame, const ofl_reception &reception, const ofl_reception &points)
    {
        ofl_carrier_snr(core_profile(), &points, nullptr, d_snr.data());
        const pmt::pmt_t snr = pmt::init_f64vector(d_snr.size(), d_snr);
        if (!pmt::is_null(message_subscribers(keys::csi))) {
            tag_dictionary report;
            report.set(keys::snr, snr);
            report.set(keys::channel, pmt::init_c32vector(fft_len(), reception.channel));
            report.set(keys::number, pmt::from_uint64(frame.number()));
            message_port_pub(keys::csi, report.to_pmt());
        }

        frame.set(keys::snr, snr);
        for (const auto &key : {keys::uncorrected, keys::uncorrected_noise, keys::preamble,
                                keys::known, keys::soft_bits}) {
            frame.erase(key);
        }
    }

    const qam_points d_points{"Soft Demapper"};
    channel_state d_state;
    despreader d_despreader;
    std::shared_ptr<ofl_demapper> d_demapper;
    std::vector<double> d_snr;
};

} // namespace

soft_demapper::sptr soft_demapper::make(const profile &profile, const std::optional<plan> &plan,
                                        double snr_db)
{
    return gnuradio::make_block_sptr<soft_demapper_impl>(profile, plan, snr_db);
}

} // namespace gr::ofdmlab
