/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/pmt_values.h"

#include <gnuradio/ofdmlab/values.h>

#include <ofdmlab/internal/waveform.h>

#include <cmath>

namespace gr::ofdmlab
{
using detail::as_count;
using detail::check;
using detail::own;

namespace
{
uint8_t as_order(const char *setting, long bits)
{
    if (bits < 0 || bits > OFL_MAX_BITS) {
        throw std::invalid_argument(std::string(setting) + " holds " + std::to_string(bits) +
                                    ", but each must be from 0 to " + std::to_string(OFL_MAX_BITS));
    }
    return static_cast<uint8_t>(bits);
}

const pmt::pmt_t permutation_key = pmt::intern("permutation");

std::vector<long> read_whole_numbers(const pmt::pmt_t &key, const pmt::pmt_t &value)
{
    std::vector<long> numbers;
    for (const double number : read_reals(key, value)) {
        if (number != std::floor(number) || std::abs(number) > 1e9) {
            refuse_entry(key, pmt::from_double(number), "a whole number");
        }
        numbers.push_back(static_cast<long>(number));
    }
    return numbers;
}
} // namespace

profile::profile(const std::string &preset)
    : d_profile(own(ofl_profile_destroy, ofl_profile_create_preset, preset.c_str()))
{
}

profile::profile(const ofl_profile_config &config)
    : d_profile(own(ofl_profile_destroy, ofl_profile_create, &config))
{
}

plan::plan(const std::vector<long> &bits, const std::optional<std::vector<float>> &power,
           const std::string &code, const std::string &interleaver, uint64_t seed)
{
    if (power && power->size() != bits.size()) {
        throw std::invalid_argument(
            "power has " + std::to_string(power->size()) +
            " entries, but must have as many as bits: " + std::to_string(bits.size()));
    }
    std::vector<uint8_t> orders(bits.size());
    for (size_t i = 0; i < bits.size(); i++) {
        orders[i] = as_order("bits", bits[i]);
    }
    const auto draft = own(ofl_plan_destroy, ofl_plan_create, bits.size());
    const ofl_code *found = nullptr;
    check(ofl_code_find(code.c_str(), &found));
    ofl_plan_set_code(draft.get(), found);
    check(ofl_plan_set_interleaver(draft.get(), interleaver.c_str(), seed));
    check(ofl_plan_set_loading(draft.get(), orders.data(), power ? power->data() : nullptr));
    d_plan = draft;
}

plan plan::with_permutation(const std::vector<long> &sources) const
{
    std::vector<uint32_t> narrow;
    narrow.reserve(sources.size());
    for (const long source : sources) {
        narrow.push_back(std::min<size_t>(as_count("permutation", source), UINT32_MAX));
    }
    const auto draft = own(ofl_plan_destroy, ofl_plan_clone, get());
    check(ofl_plan_set_permutation(draft.get(), narrow.data(), narrow.size()));
    return plan(draft);
}

plan plan::from_pmt(const pmt::pmt_t &dictionary)
{
    const auto bits = pmt::is_dict(dictionary) ? find_entry(dictionary, keys::bits) : std::nullopt;
    if (!bits) {
        refuse_entry(keys::plan, dictionary, "a dictionary with 'bits'");
    }
    const std::vector<long> orders = read_whole_numbers(keys::bits, *bits);
    std::optional<std::vector<float>> power;
    if (const auto entry = find_entry(dictionary, keys::power)) {
        const auto reals = read_reals(keys::power, *entry);
        power.emplace(reals.begin(), reals.end());
    }
    const auto code = find_entry(dictionary, keys::code);
    const auto interleaver = find_entry(dictionary, keys::interleaver);
    const auto seed = find_entry(dictionary, keys::seed);
    const plan named{orders, power, code ? read_name(keys::code, *code) : "conv-1/2",
                     interleaver ? read_name(keys::interleaver, *interleaver) : "block",
                     seed ? read_count(keys::seed, *seed) : 0};
    const auto sources = find_entry(dictionary, permutation_key);
    return sources ? named.with_permutation(read_whole_numbers(permutation_key, *sources)) : named;
}

pmt::pmt_t plan::to_pmt() const
{
    const size_t carriers = ofl_plan_carriers(get());
    pmt::pmt_t entries = pmt::make_dict();
    const auto add = [&](const pmt::pmt_t &key, const pmt::pmt_t &value) {
        entries = pmt::dcons(pmt::cons(key, value), entries);
    };
    if (ofl_plan_has_own_permutation(get())) {
        const uint32_t *sources = ofl_plan_permutation(get());
        const std::vector<int32_t> values(sources, sources + ofl_plan_coded_bits(get()));
        add(permutation_key, pmt::init_s32vector(values.size(), values));
    }
    add(keys::seed, pmt::from_uint64(ofl_plan_seed(get())));
    add(keys::interleaver, pmt::intern(ofl_plan_interleaver(get())));
    add(keys::code, pmt::intern(ofl_code_name(ofl_plan_code(get()))));
    add(keys::power, pmt::init_f32vector(carriers, ofl_plan_power(get())));
    add(keys::bits, pmt::init_u8vector(carriers, ofl_plan_bits(get())));
    return entries;
}

amplifier::amplifier(const ofl_amplifier_config &config)
    : d_amplifier(own(ofl_amplifier_destroy, ofl_amplifier_create, &config))
{
}

ofl_channel_config channel_model::config(uint64_t seed) const
{
    ofl_channel_config result = more;
    result.model = model.c_str();
    result.rms_delay_ns = rms_delay_ns;
    result.taps = as_count("taps", taps);
    result.table = {of_taps,
                    positions.data(),
                    positions.size(),
                    values.data(),
                    positions.empty() ? 0 : values.size() / positions.size(),
                    hertz};
    result.seed = seed;
    result.moves = doppler_hz.has_value();
    result.doppler_hz = doppler_hz.value_or(0);
    result.frame_interval_ms = frame_interval_ms;
    result.frames_per_draw = as_count("frames_per_draw", frames_per_draw);
    result.feedback_delay = as_count("feedback_delay", feedback_delay);
    result.tx_antennas = as_count("tx_antennas", tx_antennas);
    result.rx_antennas = as_count("rx_antennas", rx_antennas);
    result.radio = radio;
    result.ideal_prefix = ideal_prefix;
    return result;
}

ofl_loader_config loading::config() const
{
    ofl_loader_config result = more;
    result.algorithm = algorithm.c_str();
    result.code = code ? code->c_str() : nullptr;
    result.total_bits = as_count("total_bits", total_bits.value_or(0));
    result.rate = rate.value_or(0);
    result.target_ber = target_ber;
    result.margin_db = margin_db;
    result.target_fer = target_fer;
    result.equal_power = equal_power;
    result.streams = as_count("streams", streams);
    result.mitigated = mitigated;
    if (allowed_bits) {
        result.allowed_bits = 0;
        for (const long bits : *allowed_bits) {
            result.allowed_bits |= 1U << as_order("allowed_bits", bits);
        }
    }
    return result;
}

} // namespace gr::ofdmlab
