/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "masks.h"

#include <gnuradio/ofdmlab/codebook.h>
#include <gnuradio/ofdmlab/optical.h>
#include <ofdmlab/internal/analysis.h>
#include <ofdmlab/internal/sim.h>

namespace gr::ofdmlab::bindings
{
namespace
{

/* Keeps alive what the core's simulator borrows. */
struct simulator {
    ofdmlab::profile profile;
    ofdmlab::amplifier amplifier;
    std::optional<ofdmlab::codebook> codebook;
    std::optional<ofdmlab::led> led;
    std::shared_ptr<ofl_simulator> core;
};

simulator make_simulator(const profile &profile, const amplifier &amplifier,
                         const channel_model &model, const loading &loading,
                         const py::dict &settings, const std::optional<plan> &fixed_plan)
{
    const ofl_settings all = read_settings(settings);
    const auto has = [&](const char *section, std::string_view name) {
        return settings.contains(section) && name != "none";
    };
    simulator result{profile, amplifier, {}, {}, {}};
    ofl_simulator_config config = all.link;
    config.profile = profile.get();
    config.amplifier = amplifier.get();
    config.channel = model.config(config.channel.seed);
    config.loading = loading.config();
    config.plan = fixed_plan ? fixed_plan->get() : nullptr;
    if (has("index_modulation", all.codebook.scheme)) {
        config.schemes.codebook = result.codebook.emplace(all.codebook).get();
    }
    if (has("led", all.led.scheme)) {
        config.schemes.led = result.led.emplace(all.led).get();
    }
    config.schemes.line_noise = settings.contains("line_noise") ? &all.line_noise : nullptr;
    if (has("burst_defence", all.suppressor.algorithm)) {
        const bool is_idfft = std::string_view(all.suppressor.algorithm) == "idfft";
        config.schemes.idfft = is_idfft ? &all.idfft : nullptr;
        config.schemes.suppressor = is_idfft ? nullptr : &all.suppressor;
    }
    result.core = own(ofl_simulator_destroy, ofl_simulator_create, &config);
    return result;
}

py::array_t<ofl_frame_result> simulate(simulator &self, double snr_db, uint64_t first, size_t count)
{
    py::array_t<ofl_frame_result> results(static_cast<py::ssize_t>(count));
    ofl_frame_result *result = results.mutable_data();
    {
        const py::gil_scoped_release others_may_run;
        check(ofl_simulate_frames(self.core.get(), snr_db, first, count, result));
    }
    return results;
}

array<ofl_complex> simulate_transmission(simulator &self, double snr_db, uint64_t frame)
{
    const ofl_complex *grids = nullptr;
    size_t symbols = 0;
    size_t fft_len = 0;
    check(ofl_simulate_transmission(self.core.get(), snr_db, frame, &grids, &symbols, &fft_len));
    return array<ofl_complex>({symbols, fft_len}, grids);
}

double simulate_channel_error(simulator &self, double snr_db, uint64_t frame)
{
    double error = 0;
    const py::gil_scoped_release others_may_run;
    check(ofl_simulate_channel_error(self.core.get(), snr_db, frame, &error));
    return error;
}

py::dict simulate_emission(simulator &self, double snr_db, size_t symbols, const py::object &mask)
{
    const std::vector<ofl_mask_corner> corners = mask_from(mask);
    ofl_signal_quality quality;
    check(ofl_simulate_emission(self.core.get(), snr_db, symbols, {corners.data(), corners.size()},
                                &quality));
    return py::dict(**as_dict(quality.leakage), "evm_db"_a = quality.evm_db,
                    "power"_a = quality.power, "overdriven"_a = quality.overdriven);
}

void bind_tally(py::module_ &module)
{
    py::class_<ofl_tally>(internal(module), "Tally")
        .def(py::init([] { return ofl_tally{}; }))
        .def_readonly("frames", &ofl_tally::frames)
        .def_readonly("frame_errors", &ofl_tally::frame_errors)
        .def_readonly("bits", &ofl_tally::bits)
        .def_readonly("bit_errors", &ofl_tally::bit_errors)
        .def_property(
            "state",
            [](const ofl_tally &self) {
                return std::tuple(self.frames, self.frame_errors, self.bits, self.bit_errors,
                                  self.errors_squared, self.errors_times_bits, self.bits_squared);
            },
            [](ofl_tally &self, const std::tuple<uint64_t, uint64_t, uint64_t, uint64_t, double,
                                                 double, double> &state) {
                std::tie(self.frames, self.frame_errors, self.bits, self.bit_errors,
                         self.errors_squared, self.errors_times_bits, self.bits_squared) = state;
            })
        .def("add",
             [](ofl_tally &self, size_t bits_per_frame, const array<uint32_t> &errors) {
                 for (py::ssize_t i = 0; i < errors.size(); i++) {
                     ofl_tally_add(&self, bits_per_frame, errors.data()[i]);
                 }
             })
        .def("interval", [](const ofl_tally &self) {
            std::pair<double, double> interval;
            ofl_tally_interval(&self, &interval.first, &interval.second);
            return interval;
        });
}

} // namespace

void bind_sim(py::module_ &module)
{
    PYBIND11_NUMPY_DTYPE(ofl_frame_result, bit_errors, symbols, diverged, carrier_errors,
                         bit_energy, predicted_ber, unloaded);
    bind_tally(module);
    py::class_<simulator>(internal(module), "Simulator")
        .def(py::init(&make_simulator), "profile"_a, "amplifier"_a, "channel"_a, "loading"_a,
             "settings"_a, "plan"_a = py::none())
        .def("transmit", simulate_transmission, "snr_db"_a, "frame"_a)
        .def("channel_error", simulate_channel_error, "snr_db"_a, "frame"_a)
        .def("emit", simulate_emission, "snr_db"_a, "symbols"_a, "mask"_a = py::none())
        .def("run", simulate, "snr_db"_a, "first"_a, "count"_a);
}

} // namespace gr::ofdmlab::bindings
