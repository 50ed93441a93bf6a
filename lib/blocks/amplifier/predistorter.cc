/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "amplifier/context_block.h"
#include "base/frame_block.h"
#include "base/message_stage.h"

#include <gnuradio/ofdmlab/predistorter.h>

#include <ofdmlab/internal/channel_emissions.h>

namespace gr::ofdmlab
{
namespace
{

class predistorter_impl : public predistorter, public context_block, public message_stage
{
public:
    explicit predistorter_impl(const amplifier &amplifier)
        : gr::block("predistorter", stream_of(sizeof(ofl_complex)), stream_of(sizeof(ofl_complex)))
    {
        predistorter_impl::set_amplifier(amplifier);
        set_context(OFL_PREDISTORTER_CONTEXT);
        listen(pmt::intern("feedback"), [this](const pmt::pmt_t &message) { learn(message); });
    }

    void set_amplifier(const amplifier &amplifier) override
    {
        auto fresh =
            detail::own(ofl_predistorter_destroy, ofl_predistorter_create, amplifier.get());
        const std::lock_guard lock(d_mutex);
        d_core = std::move(fresh);
    }

    amplifier model() const override
    {
        return amplifier(*ofl_amplifier_describe(ofl_predistorter_model(core().get())));
    }

    uint64_t updates() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_updates;
    }

private:
    static constexpr size_t remembered = 1 << 18;

    std::shared_ptr<ofl_predistorter> core() const
    {
        const std::lock_guard lock(d_mutex);
        return d_core;
    }

    bool looks_ahead() const override
    {
        return ofl_amplifier_describe(ofl_predistorter_model(core().get()))->polynomial.taps > 1;
    }

    void process(const gr_complex *input, size_t count, uint64_t /*first*/,
                 gr_complex *output) override
    {
        ofl_predistort(core().get(), input, count, false, output);
    }

    void sent(const gr_complex *samples, size_t count) override
    {
        if (d_drive.size() >= 2 * remembered) {
            d_drive.erase(d_drive.begin(), d_drive.end() - remembered);
        }
        d_drive.insert(d_drive.end(), samples, samples + count);
    }

    void learn(const pmt::pmt_t &message)
    {
        if (!pmt::is_pdu(message) || !pmt::is_c32vector(pmt::cdr(message))) {
            throw std::invalid_argument("it is not a PDU of complex samples");
        }
        const size_t count = std::min(d_drive.size(), remembered);
        ofl_recordings recordings{d_drive.data() + d_drive.size() - count, count, nullptr, 0};
        recordings.output = pmt::c32vector_elements(pmt::cdr(message), recordings.output_count);
        const auto present = core();
        ofl_predistorter *result = nullptr;
        detail::check(ofl_predistorter_learn(present.get(), &recordings, &result));
        const std::shared_ptr<ofl_predistorter> better(result, ofl_predistorter_destroy);
        const std::lock_guard lock(d_mutex);
        if (better && d_core == present) {
            d_core = better;
            d_updates++;
        }
    }

    mutable std::mutex d_mutex;
    std::shared_ptr<ofl_predistorter> d_core;
    uint64_t d_updates = 0;
    std::vector<gr_complex> d_drive;
};

} // namespace

predistorter::sptr predistorter::make(const amplifier &amplifier)
{
    return gnuradio::make_block_sptr<predistorter_impl>(amplifier);
}

} // namespace gr::ofdmlab
