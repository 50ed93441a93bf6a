/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/channel_report.h"
#include "base/channel_state.h"
#include "base/frame_block.h"
#include "base/message_stage.h"
#include "channel/channel_source.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/ofdmlab/bit_power_loader.h>

namespace gr::ofdmlab
{
namespace
{

constexpr double snr_db_before_any_report = 10;

class bit_power_loader_impl : public bit_power_loader, public frame_block, public message_stage
{
public:
    bit_power_loader_impl(const profile &profile, const loading &loading,
                          const std::optional<amplifier> &amplifier, long payload_bytes)
        : gr::block("bit_power_loader", gr::io_signature::make(0, 1, 1),
                    gr::io_signature::make(0, 1, 1)),
          frame_block({unit::info_bit, profile, {}, payload_bits(payload_bytes)}),
          d_state(profile, snr_db_before_any_report), d_carriers(profile.config().data_count),
          d_amplifier(amplifier.value_or(ofdmlab::amplifier())),
          d_loader(create(loading, d_amplifier)), d_bussgang(measure(d_amplifier)),
          d_reported_snr(snr_of(frame::untagged(0, 1, {}))),
          d_frame_bits(payload_bits(payload_bytes))
    {
        message_port_register_out(keys::plan);
        listen(keys::csi, [this](const pmt::pmt_t &message) {
            if (auto snr = read_channel_report(message)) {
                take_report(std::move(*snr));
            }
        });
    }

    void set_loading(const loading &loading) override
    {
        const auto lock = settings_lock();
        d_loader = create(loading, d_amplifier);
    }

    void set_amplifier(const std::optional<amplifier> &amplifier) override
    {
        const auto model = amplifier.value_or(ofdmlab::amplifier());
        const ofl_bussgang bussgang = measure(model);
        const auto lock = settings_lock();
        d_amplifier = model;
        d_bussgang = bussgang;
        detail::check(ofl_loader_set_amplifier(d_loader.get(), core_profile(), d_amplifier.get()));
    }

private:
    std::shared_ptr<ofl_loader> create(const loading &loading, const amplifier &amplifier) const
    {
        const ofl_loader_config config = loading.config();
        auto loader = detail::own(ofl_loader_destroy, ofl_loader_create, d_carriers, &config);
        detail::check(ofl_loader_set_amplifier(loader.get(), core_profile(), amplifier.get()));
        return loader;
    }

    ofl_bussgang measure(const amplifier &amplifier) const
    {
        ofl_bussgang bussgang{};
        detail::check(ofl_bussgang_measure(core_profile(), amplifier.get(), &bussgang));
        return bussgang;
    }

    std::vector<double> snr_of(const frame &frame) const
    {
        std::vector<double> snr(d_carriers);
        ofl_reception reception = d_state.reception(frame, nullptr, 1);
        if (const auto known = frame.find(keys::known_channel)) {
            reception.channel = complex_elements(keys::known_channel, *known, fft_len());
        }
        ofl_carrier_snr(core_profile(), &reception, &d_bussgang, snr.data());
        return snr;
    }

    /* Keeps the interleaver of `previous`, and its code unless the loader has one. */
    plan load(const std::vector<double> &snr, const ofl_plan *previous)
    {
        const auto draft = previous != nullptr
                               ? detail::own(ofl_plan_destroy, ofl_plan_clone, previous)
                               : detail::own(ofl_plan_destroy, ofl_plan_create, d_carriers);
        ofl_loader_set_frame_bits(d_loader.get(), d_frame_bits);
        const ofl_status status = ofl_loader_process(d_loader.get(), snr.data(), draft.get());
        if (status == OFL_UNREACHABLE) {
            const std::string done =
                previous != nullptr ? "kept the frame's own plan" : "gave BPSK with conv-1/2";
            report_problem(done + ", because " + ofl_error_message());
        } else {
            detail::check(status);
        }
        return plan(draft);
    }

    void take_report(std::vector<double> snr)
    {
        const auto is_ratio = [](double value) { return value >= 0 && value <= 1e30; };
        if (snr.size() != d_carriers || !std::all_of(snr.begin(), snr.end(), is_ratio)) {
            refuse_entry(keys::snr, pmt::init_f64vector(snr.size(), snr),
                         std::to_string(d_carriers) + " linear ratios from 0 to 1e30");
        }
        const auto lock = settings_lock();
        d_reported_snr = std::move(snr);
        if (detail()->ninputs() == 0) {
            message_port_pub(keys::plan, load(d_reported_snr, nullptr).to_pmt());
        }
    }

    void process(frame &frame, const void *input) override
    {
        d_frame_bits = frame.length();
        frame.set_plan(load(frame.find(keys::channel) ? snr_of(frame) : d_reported_snr,
                            frame.has_plan() ? frame.plan() : nullptr));
        if (!pmt::is_null(message_subscribers(keys::plan))) {
            message_port_pub(keys::plan, write_plan(frame.plan()));
        }
        std::copy_n(static_cast<const uint8_t *>(input), frame.length(),
                    output<uint8_t>(frame.length()));
    }

    channel_state d_state;
    size_t d_carriers;
    amplifier d_amplifier;
    std::shared_ptr<ofl_loader> d_loader;
    ofl_bussgang d_bussgang;
    std::vector<double> d_reported_snr;
    size_t d_frame_bits;
};

} // namespace

bit_power_loader::sptr bit_power_loader::make(const profile &profile, const loading &loading,
                                              const std::optional<amplifier> &amplifier,
                                              long payload_bytes)
{
    return gnuradio::make_block_sptr<bit_power_loader_impl>(profile, loading, amplifier,
                                                            payload_bytes);
}

} // namespace gr::ofdmlab
