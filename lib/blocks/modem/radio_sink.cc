/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "modem/radio_sink.h"

#include "modem/link_messages.h"

#include <utility>

namespace gr::ofdmlab
{

void radio_sink::tune(const profile &profile, std::optional<double> sample_rate, double offset_hz)
{
    if (sample_rate || offset_hz != 0) {
        const ofl_profile_config &config = profile.config();
        const double rate =
            sample_rate.value_or(config.sample_rate * static_cast<double>(config.oversampling));
        d_tuner.emplace(profile.get(), input_signature()->min_streams(),
                        ofl_tuning{rate, offset_hz, ofl_waveform_rate(profile.get(), rate)});
    }
}

std::optional<double> radio_sink::tuned_rate() const
{
    return d_tuner ? std::optional(d_tuner->waveform_rate()) : std::nullopt;
}

uint64_t radio_sink::input_samples(uint64_t count) const
{
    return d_tuner ? d_tuner->input_samples(count) : count;
}

void radio_sink::forecast(int /*noutput_items*/, gr_vector_int &required)
{
    std::fill(required.begin(), required.end(), any_input_ended() ? 1 : held(0) + 1);
}

int radio_sink::general_work(int /*noutput_items*/, gr_vector_int &ninput_items,
                             gr_vector_const_void_star &input_items,
                             gr_vector_void_star & /*output_items*/)
{
    const int available = *std::min_element(ninput_items.begin(), ninput_items.end()) - held(0);
    if (available == 0) {
        if (!any_input_ended()) {
            return 0;
        }
        close_stretch();
        return WORK_DONE;
    }
    const uint64_t first = nitems_read(0) + held(0);
    if (d_is_open && next_gap(first, first + 1) == first) {
        report_problem("samples may be missing before sample " + std::to_string(first) +
                       ", which has an rx_time or rx_rate tag; if so, lower the sample rate");
        close_stretch();
    }
    const uint64_t count = next_gap(first + 1, first + available) - first;
    d_starts.clear();
    for (const void *items : input_items) {
        d_starts.push_back(static_cast<const gr_complex *>(items) + held(0));
    }
    d_is_open = true;
    if (d_tuner) {
        receive(d_tuner->rows().data(), d_tuner->process(d_starts.data(), count));
    } else {
        receive(d_starts.data(), count);
    }
    d_samples += count;
    for (int port = 0; port < detail()->ninputs(); port++) {
        mark_read(port, static_cast<int>(count));
    }
    return 0;
}

void radio_sink::schedule_fresh_start()
{
    constexpr double seconds_in_buffers = 0.2; /* an allowance for the samples on their way */
    d_fresh_start_at = steady_seconds() + seconds_in_buffers;
}

bool radio_sink::is_fresh_start_due()
{
    double due = d_fresh_start_at;
    return steady_seconds() >= due && d_fresh_start_at.compare_exchange_strong(due, INFINITY);
}

void radio_sink::note(ofl_status status)
{
    if (status != OFL_OK) {
        report_problem(std::string("lost samples, because ") + ofl_error_message());
    }
}

void radio_sink::log_diagnosis(const std::function<std::string()> &diagnose)
{
    constexpr double seconds_between_diagnoses = 5;
    if (steady_seconds() < d_next_diagnosis) {
        return;
    }
    d_next_diagnosis = steady_seconds() + seconds_between_diagnoses;
    const std::string text = diagnose();
    const std::string state = text.substr(0, text.find(':'));
    if (state != d_logged_state) {
        d_logged_state = state;
        d_logger->info("{}", text);
    }
}

bool radio_sink::start()
{
    d_next_diagnosis = steady_seconds() + 1;
    return lasting_sink::start();
}

bool radio_sink::stop()
{
    close_stretch();
    return true;
}

bool radio_sink::any_input_ended() const
{
    for (int port = 0; port < detail()->ninputs(); port++) {
        if (has_ended(port)) {
            return true;
        }
    }
    return false;
}

/* The first of these samples that has either tag, or `end`. */
uint64_t radio_sink::next_gap(uint64_t first, uint64_t end)
{
    static const pmt::pmt_t rx_time = pmt::intern("rx_time");
    static const pmt::pmt_t rx_rate = pmt::intern("rx_rate");
    for (int port = 0; port < detail()->ninputs() && first < end; port++) {
        get_tags_in_range(d_tags, port, first, end);
        for (const gr::tag_t &tag : d_tags) {
            if (pmt::eq(tag.key, rx_time) || pmt::eq(tag.key, rx_rate)) {
                end = std::min(end, tag.offset);
            }
        }
    }
    return end;
}

void radio_sink::close_stretch()
{
    if (std::exchange(d_is_open, false)) {
        if (d_tuner) {
            receive(d_tuner->rows().data(), d_tuner->process(nullptr, 0));
        }
        end_stretch();
        d_stretch_start = d_samples;
    }
}

} // namespace gr::ofdmlab
