/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The mistakes that students make with the stage blocks: one rule for each. */
#include "base/pmt_values.h"
#include "base/wiring.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <cmath>
#include <typeinfo>

namespace gr::ofdmlab
{
namespace
{

using harm = miswiring::harm;

bool writes(const gr::block &block, size_t item_size)
{
    return block.output_signature()->max_streams() != 0 &&
           static_cast<size_t>(block.output_signature()->sizeof_stream_item(0)) == item_size;
}

bool has_foreign_block(const neighbours &blocks, size_t item_size)
{
    return std::any_of(blocks.begin(), blocks.end(), [&](const gr::block_sptr &block) {
        return !std::dynamic_pointer_cast<stage>(block) && writes(*block, item_size);
    });
}

/* No stock block applies the channel in a frame's tag, but one in Python may. Their class is in
 * GNU Radio's bindings, which this library does not link. */
bool is_python_on_signal(const gr::block_sptr &block)
{
    const gr::block &object = *block;
    return std::string_view(typeid(object).name()).find("block_gateway") != std::string::npos &&
           object.output_signature()->max_streams() != 0 && !writes(object, 1);
}

bool lacks_interleaver(const neighbours &before)
{
    return before.find({"encoder"}) && !before.find({"bicm_interleaver"}) &&
           !has_foreign_block(before.nearer_than({"encoder"}), 1);
}

const miswiring no_interleaver{
    "there is no BICM Interleaver, but the plan has an interleaver: put one after the Encoder",
    harm::if_interleaved};

std::optional<miswiring> check_deinterleaver(const wired_stage &block)
{
    return lacks_interleaver(neighbours::before(block)) ? std::optional(no_interleaver)
                                                        : std::nullopt;
}

/* Its header promises the plan's interleaver to a receiver that is out of sight. */
std::optional<miswiring> check_preamble_inserter(const wired_stage &block)
{
    return neighbours::after(block).find({"decoder"}) ? std::nullopt : check_deinterleaver(block);
}

std::optional<miswiring> check_decoder(const wired_stage &block)
{
    const auto before = neighbours::before(block);
    const bool is_interleaved =
        before.find({"bicm_interleaver"}) ||
        (before.find({"synchronizer"}) && !before.find({"preamble_inserter"}));
    const auto since_demapper = before.nearer_than({"soft_demapper", "index_detector"});
    if (!is_interleaved || before.find({"bicm_deinterleaver"}) ||
        has_foreign_block(since_demapper, sizeof(float))) {
        return {};
    }
    return miswiring{"there is no BICM Deinterleaver, but the bits are interleaved: put one before "
                     "the Decoder",
                     harm::if_interleaved};
}

std::optional<miswiring> check_channel_draw(const wired_stage &block)
{
    const auto after = neighbours::after(block);
    if (!after.find({"demodulator", "synchronizer", "soft_demapper", "index_detector"}) ||
        after.find({"channel", "mimo_channel", "optical_channel"}) ||
        std::any_of(after.begin(), after.end(), is_python_on_signal)) {
        return {};
    }
    return miswiring{"there is no Channel to apply what Channel Draw has drawn: put one after the "
                     "Modulator"};
}

/* A loader that hears reports may well come first. */
std::optional<miswiring> check_loader(const wired_stage &block)
{
    const auto after = neighbours::after(block);
    const auto reports = [](const gr::block_sptr &other) {
        return other->name() == "soft_demapper" &&
               !pmt::is_null(other->message_subscribers(keys::csi));
    };
    if (!after.find({"channel_draw"}) || neighbours::before(block).find({"channel_draw"}) ||
        std::any_of(after.begin(), after.end(), reports)) {
        return {};
    }
    return miswiring{"the Bit/Power Loader comes before Channel Draw, and so loads for no channel: "
                     "put it after Channel Draw"};
}

std::optional<miswiring> check_sample_reader(const wired_stage &block, const std::string &label)
{
    const neighbours::names modulators = {"modulator", "optical_modulator"};
    const auto before = neighbours::before(block);
    const auto modulator = std::dynamic_pointer_cast<wired_stage>(before.find(modulators));
    if (!modulator) {
        return {};
    }
    const size_t sample_size = block.input_signature()->sizeof_stream_item(0);
    const auto between = before.nearer_than(modulators);
    constexpr double clock_tolerance = 0.02; /* a model of clock offset is no resampler */
    const bool keeps_rate = std::all_of(between.begin(), between.end(), [&](const auto &other) {
        return std::abs(other->relative_rate() - 1) < clock_tolerance &&
               writes(*other, sample_size);
    });
    const auto differ = [&](const std::string &name, size_t own, size_t sent) {
        return miswiring{"the " + label + "'s profile has " + name + " of " + std::to_string(own) +
                             ", but the Modulator's has " + std::to_string(sent) +
                             ": give both the same profile",
                         harm::breaks_frames};
    };
    const ofl_profile_config &own = block.waveform()->config();
    const ofl_profile_config &sent = modulator->waveform()->config();
    if (own.fft_len != sent.fft_len) {
        return differ("an FFT length", own.fft_len, sent.fft_len);
    }
    if (own.cp_len != sent.cp_len) {
        return differ("a cyclic prefix", own.cp_len, sent.cp_len);
    }
    if (own.oversampling != sent.oversampling && keeps_rate) {
        return differ("an oversampling", own.oversampling, sent.oversampling);
    }
    return {};
}

/* Coded bits at both inputs are a fair comparison. */
std::optional<miswiring> check_analyzer(const wired_stage &block)
{
    const auto coder_at = [&](int port) -> std::string {
        const auto before = neighbours::before(block, port);
        return before.starts_with({"encoder"})            ? "Encoder"
               : before.starts_with({"bicm_interleaver"}) ? "BICM Interleaver"
                                                          : "";
    };
    const auto has_information_bits = [&](int port) {
        return neighbours::before(block, port)
            .starts_with({"framer", "channel_draw", "bit_power_loader", "decoder"});
    };
    for (const int port : {0, 1}) {
        if (!coder_at(port).empty() && has_information_bits(1 - port)) {
            return miswiring{std::string("the BER Analyzer's input '") +
                             (port == 0 ? "sent" : "received") + "' has coded bits, from the " +
                             coder_at(port) + ": feed it from the " +
                             (port == 0 ? "Framer" : "Decoder")};
        }
    }
    return {};
}

} // namespace

std::optional<miswiring> find_miswiring(const wired_stage &block)
{
    using rule = std::optional<miswiring> (*)(const wired_stage &);
    static const std::map<std::string, rule> rules = {
        {"ber_analyzer", check_analyzer},   {"bicm_deinterleaver", check_deinterleaver},
        {"bit_power_loader", check_loader}, {"channel_draw", check_channel_draw},
        {"decoder", check_decoder},         {"preamble_inserter", check_preamble_inserter}};
    static const std::map<std::string, std::string> sample_readers = {
        {"channel", "Channel"},
        {"demodulator", "Demodulator"},
        {"line_noise", "Line Noise"},
        {"optical_channel", "Optical Channel"},
        {"optical_demodulator", "Optical Demodulator"},
        {"synchronizer", "Synchronizer"}};

    if (const auto reader = sample_readers.find(block.name()); reader != sample_readers.end()) {
        return check_sample_reader(block, reader->second);
    }
    const auto found = rules.find(block.name());
    return found == rules.end() ? std::nullopt : found->second(block);
}

} // namespace gr::ofdmlab
