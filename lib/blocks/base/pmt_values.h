/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reading PMTs that a user may have written. Each throws a message that names the key. */
#ifndef INCLUDED_OFDMLAB_PMT_VALUES_H
#define INCLUDED_OFDMLAB_PMT_VALUES_H

#include <pmt/pmt.h>

#include <optional>
#include <vector>

namespace gr::ofdmlab
{

/* For what GNU Radio never frees: symbols, booleans and nil. The result keeps no count of its
 * copies, for which the threads of all blocks would contend. */
inline pmt::pmt_t uncounted(const pmt::pmt_t &constant)
{
    return {pmt::pmt_t(), constant.get()};
}

namespace keys
{
inline const pmt::pmt_t frame = uncounted(pmt::intern("ofdm_frame"));
inline const pmt::pmt_t packet_len = uncounted(pmt::intern("packet_len"));
inline const pmt::pmt_t number = uncounted(pmt::intern("number"));
inline const pmt::pmt_t length = uncounted(pmt::intern("length"));
inline const pmt::pmt_t sealed = uncounted(pmt::intern("sealed"));
inline const pmt::pmt_t round = uncounted(pmt::intern("round"));
inline const pmt::pmt_t scaled = uncounted(pmt::intern("scaled"));
inline const pmt::pmt_t spread = uncounted(pmt::intern("dft_spread"));
inline const pmt::pmt_t extra_symbols = uncounted(pmt::intern("extra_symbols"));
inline const pmt::pmt_t preamble = uncounted(pmt::intern("preamble"));
inline const pmt::pmt_t known = uncounted(pmt::intern("known"));
inline const pmt::pmt_t soft_bits = uncounted(pmt::intern("soft_bits"));
inline const pmt::pmt_t estimator = uncounted(pmt::intern("estimator"));
inline const pmt::pmt_t plan = uncounted(pmt::intern("plan"));
inline const pmt::pmt_t bits = uncounted(pmt::intern("bits"));
inline const pmt::pmt_t power = uncounted(pmt::intern("power"));
inline const pmt::pmt_t code = uncounted(pmt::intern("code"));
inline const pmt::pmt_t interleaver = uncounted(pmt::intern("interleaver"));
inline const pmt::pmt_t seed = uncounted(pmt::intern("seed"));
inline const pmt::pmt_t codebook = uncounted(pmt::intern("codebook"));
inline const pmt::pmt_t channel = uncounted(pmt::intern("channel"));
inline const pmt::pmt_t noise = uncounted(pmt::intern("noise"));
inline const pmt::pmt_t white_noise = uncounted(pmt::intern("white_noise"));
inline const pmt::pmt_t snr = uncounted(pmt::intern("snr"));
inline const pmt::pmt_t uncorrected = uncounted(pmt::intern("uncorrected"));
inline const pmt::pmt_t uncorrected_noise = uncounted(pmt::intern("uncorrected_noise"));
inline const pmt::pmt_t undecoded = uncounted(pmt::intern("undecoded"));
inline const pmt::pmt_t start = uncounted(pmt::intern("start"));
inline const pmt::pmt_t snr_db = uncounted(pmt::intern("snr_db"));
inline const pmt::pmt_t carrier_offset = uncounted(pmt::intern("carrier_offset"));
inline const pmt::pmt_t clock_offset_ppm = uncounted(pmt::intern("clock_offset_ppm"));
inline const pmt::pmt_t csi = uncounted(pmt::intern("csi"));
inline const pmt::pmt_t lost = uncounted(pmt::intern("lost"));
inline const pmt::pmt_t pdus = uncounted(pmt::intern("pdus"));
} // namespace keys

/* Empty if the key is absent or holds nil. */
std::optional<pmt::pmt_t> find_entry(const pmt::pmt_t &dictionary, const pmt::pmt_t &key);

uint64_t read_count(const pmt::pmt_t &key, const pmt::pmt_t &value);
std::string read_name(const pmt::pmt_t &key, const pmt::pmt_t &value);

/* Takes any vector or tuple of real numbers, as Python's pmt.to_pmt() makes them. */
std::vector<double> read_reals(const pmt::pmt_t &key, const pmt::pmt_t &value);

[[noreturn]] void refuse_entry(const pmt::pmt_t &key, const pmt::pmt_t &value,
                               const std::string &wanted);

} // namespace gr::ofdmlab

#endif
