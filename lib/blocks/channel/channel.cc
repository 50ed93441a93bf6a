/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/frame_block.h"
#include "channel/channel_source.h"

#include <gnuradio/ofdmlab/channel.h>

#include <chrono>
#include <iomanip>
#include <sstream>

namespace gr::ofdmlab
{
namespace
{

class channel_impl : public channel, public frame_block
{
public:
    channel_impl(const profile &profile, const channel_model &model, std::optional<double> snr_db,
                 uint64_t seed)
        : gr::block("channel", stream_of(sizeof(ofl_complex)), stream_of(sizeof(ofl_complex))),
          frame_block({unit::sample, profile, {}, 0, 0, true}),
          d_source(profile, model, snr_db.value_or(20), seed), d_given_snr_db(snr_db)
    {
    }

    void set_snr_db(double snr_db) override
    {
        const auto lock = settings_lock();
        d_source.state().assume(snr_db);
        d_given_snr_db = snr_db;
    }

    void set_model(const channel_model &model) override
    {
        const auto lock = settings_lock();
        d_source.set_model(model);
    }

    bool start() override
    {
        d_draw =
            std::dynamic_pointer_cast<drawn_snr>(neighbours::before(*this).find({"channel_draw"}));
        return frame_block::start();
    }

private:
    void process(frame &frame, const void *input) override
    {
        const auto *sent = static_cast<const ofl_complex *>(input);
        if (!frame.is_tagged()) {
            const size_t count = run_items();
            check_level(sent, count);
            auto *received = output<ofl_complex>(d_source.stream_room(count));
            output<ofl_complex>(d_source.pass_stream(sent, count, received));
            return;
        }
        check_snr();
        const size_t count = frame.symbols() * ofl_profile_symbol_samples(core_profile());
        d_source.pass_frame(frame, sent, output<ofl_complex>(count));
    }

    /* A slider sets the two blocks one after the other, so they may differ for a moment. */
    void check_snr()
    {
        const auto draw = d_draw.lock();
        if (!draw || !d_given_snr_db) {
            return;
        }
        const auto now = std::chrono::steady_clock::now();
        const double drawn = draw->drawn_snr_db;
        if (drawn == *d_given_snr_db) {
            d_agreed_at = now;
        } else if (!d_agreed_at || now - *d_agreed_at > std::chrono::milliseconds(300)) {
            std::ostringstream text;
            text << "Channel has an SNR of " << *d_given_snr_db << " dB and Channel Draw one of "
                 << drawn << " dB, and only Channel Draw's counts: give both the same";
            report_mistake(text.str());
        }
    }

    /* Once, from a few samples of each run. An amplifier may take several decibels off. */
    void check_level(const ofl_complex *sent, size_t count)
    {
        constexpr double tolerance_db = 9;
        constexpr size_t samples_per_run = 512;
        if (d_knows_level || !ofl_measure_level(&d_meter, sent, std::min(count, samples_per_run))) {
            return;
        }
        d_knows_level = true;
        if (std::abs(d_meter.level_db) > tolerance_db) {
            std::ostringstream text;
            text << std::fixed << std::setprecision(1) << "the input's mean power is "
                 << d_meter.level_db
                 << " dB, but snr_db refers to 0 dB, so the SNR is off by as much";
            report_problem(text.str());
        }
    }

    channel_source d_source;
    std::optional<double> d_given_snr_db;
    std::weak_ptr<drawn_snr> d_draw;
    std::optional<std::chrono::steady_clock::time_point> d_agreed_at;
    ofl_level_meter d_meter{};
    bool d_knows_level = false;
};

} // namespace

channel::sptr channel::make(const profile &profile, const channel_model &model,
                            std::optional<double> snr_db, uint64_t seed)
{
    return gnuradio::make_block_sptr<channel_impl>(profile, model, snr_db, seed);
}

} // namespace gr::ofdmlab
