/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/ofdmlab/audio_converters.h>
#include <ofdmlab/internal/modem_audio.h>

#include <algorithm>

namespace gr::ofdmlab
{
namespace
{

/* The most input whose output is sure to fit. */
size_t audio_input_for(const ofl_audio_converter *converter, size_t available, int room)
{
    while (ofl_audio_output_limit(converter, available) > static_cast<size_t>(room)) {
        available /= 2;
    }
    return available;
}

class audio_upconverter_impl : public audio_upconverter
{
public:
    audio_upconverter_impl(const profile &profile, double rate, bool continuous, double volume)
        : gr::block("audio_upconverter", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(float))),
          d_converter(detail::own(ofl_audio_converter_destroy, ofl_audio_converter_create,
                                  profile.get(), rate, OFL_TO_SOUND)),
          d_is_continuous(continuous)
    {
        audio_upconverter_impl::set_volume(volume);
        set_tag_propagation_policy(TPP_DONT);
        set_min_noutput_items(static_cast<int>(ofl_audio_output_limit(d_converter.get(), 1)));
    }

    void set_volume(double volume) override
    {
        const std::lock_guard lock(d_mutex);
        detail::check(ofl_audio_set_volume(d_converter.get(), volume));
    }

    void forecast(int /*noutput_items*/, gr_vector_int &required) override
    {
        required[0] =
            d_is_continuous && d_burst_end <= nitems_read(0) && !detail()->input(0)->done() ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        const std::lock_guard lock(d_mutex);
        const bool is_idle = ninput_items[0] == 0;
        const size_t count = audio_input_for(
            d_converter.get(), is_idle ? d_silence.size() : static_cast<size_t>(ninput_items[0]),
            noutput_items);
        const auto *input =
            is_idle ? d_silence.data() : static_cast<const gr_complex *>(input_items[0]);
        const size_t written = ofl_audio_to_sound(d_converter.get(), input, count,
                                                  static_cast<float *>(output_items[0]));
        if (!is_idle) {
            note_bursts(count);
            consume_each(static_cast<int>(count));
        }
        return static_cast<int>(written);
    }

private:
    /* Silence must not fall inside a burst whose rest is merely late. */
    void note_bursts(size_t count)
    {
        static const pmt::pmt_t length_key = pmt::intern("packet_len");
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, length_key);
        for (const tag_t &tag : tags) {
            if (pmt::is_integer(tag.value) && pmt::to_long(tag.value) > 0) {
                d_burst_end = std::max(d_burst_end, tag.offset + pmt::to_long(tag.value));
            }
        }
    }

    std::mutex d_mutex;
    std::shared_ptr<ofl_audio_converter> d_converter;
    bool d_is_continuous;
    uint64_t d_burst_end = 0;
    const std::vector<gr_complex> d_silence = std::vector<gr_complex>(128);
};

class audio_downconverter_impl : public audio_downconverter
{
public:
    audio_downconverter_impl(const profile &profile, double rate)
        : gr::block("audio_downconverter", gr::io_signature::make(1, 1, sizeof(float)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_converter(detail::own(ofl_audio_converter_destroy, ofl_audio_converter_create,
                                  profile.get(), rate, OFL_FROM_SOUND))
    {
        set_tag_propagation_policy(TPP_DONT);
        set_min_noutput_items(static_cast<int>(ofl_audio_output_limit(d_converter.get(), 1)));
    }

    void forecast(int /*noutput_items*/, gr_vector_int &required) override { required[0] = 1; }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        const auto *sound = static_cast<const float *>(input_items[0]);
        const size_t count =
            audio_input_for(d_converter.get(), static_cast<size_t>(ninput_items[0]), noutput_items);
        static constexpr float full_scale = 0.999F; /* less a few steps of a converter */
        if (std::any_of(sound, sound + count,
                        [](float level) { return std::abs(level) > full_scale; })) {
            report_problem("input clipping: the sound reaches full scale; lower the volume");
        }
        const size_t written = ofl_audio_from_sound(d_converter.get(), sound, count,
                                                    static_cast<gr_complex *>(output_items[0]));
        consume_each(static_cast<int>(count));
        return static_cast<int>(written);
    }

private:
    std::shared_ptr<ofl_audio_converter> d_converter;
};

} // namespace

audio_upconverter::sptr audio_upconverter::make(const profile &profile, double rate,
                                                bool continuous, double volume)
{
    return gnuradio::make_block_sptr<audio_upconverter_impl>(profile, rate, continuous, volume);
}

audio_downconverter::sptr audio_downconverter::make(const profile &profile, double rate)
{
    return gnuradio::make_block_sptr<audio_downconverter_impl>(profile, rate);
}

} // namespace gr::ofdmlab
