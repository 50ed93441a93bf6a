/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/frame_block.h"
#include "base/read_tags.h"
#include "base/wiring.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/ofdmlab/pa_nonlinearity.h>

#include <ofdmlab/internal/channel.h>

#include <array>
#include <iomanip>
#include <sstream>

namespace gr::ofdmlab
{
namespace
{

class pa_nonlinearity_impl : public pa_nonlinearity
{
public:
    pa_nonlinearity_impl(const amplifier &amplifier, double input_db)
        : gr::block("pa_nonlinearity", stream_of(sizeof(ofl_complex)),
                    stream_of(sizeof(ofl_complex))),
          d_input_db(input_db)
    {
        pa_nonlinearity_impl::set_amplifier(amplifier);
    }

    void set_amplifier(const amplifier &amplifier) override
    {
        const std::lock_guard lock(d_mutex);
        use(amplifier);
    }

    void set_backoff_db(double backoff_db) override
    {
        const std::lock_guard lock(d_mutex);
        ofl_amplifier_config config = d_amplifier.config();
        config.backoff_db = backoff_db;
        use(amplifier(config));
    }

    uint64_t overdriven() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_overdriven;
    }

    bool start() override
    {
        d_is_predistorted = neighbours::before(*this).find({"predistorter"}) != nullptr;
        d_backlog.start();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int &ninput_items_required) override
    {
        const std::lock_guard lock(d_mutex);
        const size_t lead = detail()->input(0)->done() ? 0 : d_amplifier.config().polynomial.lead;
        ninput_items_required[0] = static_cast<int>(lead) + 1;
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        free_read_tags(*this, 0); /* which the scheduler has passed on by now */
        noutput_items = d_backlog.room(noutput_items);
        const bool is_last = holds_end_of_stream(ninput_items[0]);
        const std::lock_guard lock(d_mutex);
        const ofl_polynomial &memory = d_amplifier.config().polynomial;
        const auto *input = static_cast<const ofl_complex *>(input_items[0]);
        const int lead = static_cast<int>(memory.lead);
        const int count = std::clamp(ninput_items[0] - (is_last ? 0 : lead), 0, noutput_items);

        nearby_samples after{};
        std::copy_n(input + count, std::min(lead, ninput_items[0] - count), after.begin());
        const ofl_complex *before = d_past.data() + d_past.size() - (memory.taps - 1 - memory.lead);
        ofl_amplify_between(d_driven.get(), before, input, count, after.data(),
                            static_cast<ofl_complex *>(output_items[0]));
        remember(input, count);
        watch_range(input, count);
        watch_level(input, count);
        consume_each(count);
        return count;
    }

private:
    using nearby_samples = std::array<ofl_complex, OFL_MAX_POLYNOMIAL_TAPS>;

    void use(const amplifier &amplifier)
    {
        d_driven = detail::own(ofl_amplifier_destroy, ofl_amplifier_create_at_level,
                               amplifier.get(), d_input_db);
        d_amplifier = amplifier;
    }

    /* A loader or a PAPR reducer may move the level by a few decibels, and a predistorter raises
     * it by many when it drives peaks into saturation. */
    void watch_level(const ofl_complex *input, size_t count)
    {
        constexpr double tolerance_db = 6;
        if (!ofl_measure_level(&d_meter, input, count)) {
            return;
        }
        const double excess_db = d_meter.level_db - d_input_db;
        const bool is_high = excess_db > tolerance_db && !d_is_predistorted;
        const bool is_off = (is_high || excess_db < -tolerance_db) &&
                            std::isfinite(d_amplifier.config().backoff_db);
        if (is_off && !d_was_off) {
            std::ostringstream text;
            text << std::fixed << std::setprecision(1) << "the input's mean power is "
                 << d_meter.level_db << " dB, but input_db is " << d_input_db
                 << ", so the back-off is " << d_amplifier.config().backoff_db - excess_db
                 << " dB and not " << d_amplifier.config().backoff_db
                 << "; set input_db to the input's level";
            report_problem(text.str());
        }
        d_was_off = is_off;
    }

    bool holds_end_of_stream(int items) const
    {
        const gr::buffer_reader_sptr reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == items;
    }

    void remember(const ofl_complex *input, size_t count)
    {
        const size_t fresh = std::min(count, d_past.size());
        std::rotate(d_past.begin(), d_past.begin() + fresh, d_past.end());
        std::copy_n(input + count - fresh, fresh, d_past.end() - fresh);
    }

    void watch_range(const ofl_complex *input, size_t count)
    {
        if (const size_t beyond = ofl_count_overdriven(d_driven.get(), input, count)) {
            d_overdriven += beyond;
            report_problem(std::to_string(d_overdriven) +
                           " samples so far lie beyond the range that the amplifier was fitted on; "
                           "raise the back-off, or fit a recording with higher peaks");
        }
    }

    output_backlog d_backlog{*this};
    mutable std::mutex d_mutex;
    const double d_input_db;
    amplifier d_amplifier;
    std::shared_ptr<ofl_amplifier> d_driven; /* the same at that level */
    ofl_level_meter d_meter{};
    bool d_was_off = false, d_is_predistorted = false;
    nearby_samples d_past{};
    uint64_t d_overdriven = 0;
};

} // namespace

pa_nonlinearity::sptr pa_nonlinearity::make(const amplifier &amplifier, double input_db)
{
    return gnuradio::make_block_sptr<pa_nonlinearity_impl>(amplifier, input_db);
}

} // namespace gr::ofdmlab
