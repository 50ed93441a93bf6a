/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_OFDMLAB_BINDINGS_MASKS_H
#define INCLUDED_OFDMLAB_BINDINGS_MASKS_H

#include "bindings.h"

#include <ofdmlab/internal/channel_emissions.h>

namespace gr::ofdmlab::bindings
{

inline std::vector<ofl_mask_corner> mask_from(const py::object &given)
{
    if (given.is_none()) {
        return {};
    }
    if (py::isinstance<py::str>(given) && given.cast<std::string>() == "802.11") {
        const ofl_mask mask = ofl_wifi_mask();
        return {mask.corners, mask.corners + mask.count};
    }
    const auto table = array<double>::ensure(given);
    if (!table || table.ndim() != 2 || table.shape(0) == 0 || table.shape(1) != 2) {
        throw std::invalid_argument("mask is " + py::repr(given).cast<std::string>().substr(0, 80) +
                                    ", but must be '802.11', or rows of an offset in Hz and a "
                                    "level in dB");
    }
    std::vector<ofl_mask_corner> corners(table.shape(0));
    for (size_t row = 0; row < corners.size(); row++) {
        corners[row] = {table.data()[2 * row], table.data()[2 * row + 1]};
    }
    return corners;
}

inline py::dict as_dict(const ofl_leakage &leakage)
{
    const double margin = leakage.mask_margin_db;
    return py::dict("aclr_db"_a = leakage.aclr_db,
                    "mask_margin_db"_a = std::isnan(margin) ? std::nullopt : std::optional(margin));
}

} // namespace gr::ofdmlab::bindings

#endif
