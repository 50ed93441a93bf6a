/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "receivers.h"

#include <gnuradio/ofdmlab/audio_converters.h>
#include <gnuradio/ofdmlab/burst_padder.h>
#include <gnuradio/ofdmlab/interference_excisor.h>
#include <gnuradio/ofdmlab/link_arq.h>
#include <gnuradio/ofdmlab/link_receiver.h>
#include <gnuradio/ofdmlab/link_transmitter.h>
#include <ofdmlab/internal/modem_audio.h>
#include <ofdmlab/internal/modem_excision.h>
#include <ofdmlab/internal/modem_link.h>

namespace gr::ofdmlab::bindings
{
namespace live_link
{

template <typename Input, typename Output>
void bind_audio(py::module_ &module, const char *name, ofl_audio_direction direction,
                size_t (*convert)(ofl_audio_converter *, const Input *, size_t, Output *))
{
    struct converter {
        std::shared_ptr<ofl_audio_converter> core;
    };
    const auto run = [convert](converter &self, const Input *input, size_t count) {
        std::vector<Output> output(ofl_audio_output_limit(self.core.get(), count));
        return make_array(convert(self.core.get(), input, count, output.data()), output.data());
    };
    py::class_<converter>(module, name)
        .def(py::init([direction](const profile &profile, double rate) {
                 return converter{own(ofl_audio_converter_destroy, ofl_audio_converter_create,
                                      profile.get(), rate, direction)};
             }),
             "profile"_a, "rate"_a = 48000.0)
        .def("push",
             [run](converter &self, const array<Input> &input) {
                 require_vector("samples", input);
                 return run(self, input.data(), static_cast<size_t>(input.size()));
             })
        .def("flush", [run](converter &self) {
            const std::vector<Input> zeros(ofl_audio_tail(self.core.get()));
            return run(self, zeros.data(), zeros.size());
        });
}

link_transmitter::sptr make_transmitter(
    const profile &profile, const std::optional<plan> &plan, std::optional<long> gap,
    double level_db, std::optional<double> target_fer, std::optional<double> report_timeout,
    const std::string &papr, double clip_db, double snr_db, const py::object &loading, bool shaping,
    const std::optional<amplifier> &predistortion, long antennas, const std::string &mimo)
{
    return link_transmitter::make(profile, plan, gap, level_db, target_fer, report_timeout, papr,
                                  clip_db, snr_db, loading_from(loading), shaping, predistortion,
                                  antennas, mimo);
}

void bind_excisor(py::module_ &module)
{
    struct excisor {
        ofdmlab::profile profile;
        std::shared_ptr<ofl_excisor> core;
    };
    py::class_<excisor>(module, "Excisor")
        .def(py::init([](const profile &profile) {
            return excisor{profile, own(ofl_excisor_destroy, ofl_excisor_create, profile.get())};
        }))
        .def("push", [](excisor &self, const array<gr_complex> &input) {
            require_vector("samples", input);
            std::vector<gr_complex> output(static_cast<size_t>(input.size()));
            ofl_excise(self.core.get(), input.data(), output.size(), output.data());
            return make_array(output.size(), output.data());
        });
}

void bind_blocks(py::module_ &module)
{
    const ofl_adapter_config adaptation = ofl_adapter_defaults();
    stage_class<link_transmitter>(module, "link_transmitter",
                                  "Sends each PDU as a frame that describes itself.")
        .def(py::init(&make_transmitter), "profile"_a, "plan"_a = py::none(), "gap"_a = py::none(),
             "level_db"_a = ofl_frame_transmitter_defaults().level_db,
             "target_fer"_a = adaptation.loading.target_fer,
             "report_timeout"_a = adaptation.report_timeout, "papr"_a = "none",
             "clip_db"_a = ofl_papr_defaults().clip_db, "snr_db"_a = ofl_papr_defaults().snr_db,
             "loading"_a = py::none(), "shaping"_a = true, "predistortion"_a = py::none(),
             "antennas"_a = 1, "mimo"_a = "multiplexing")
        .def("set_plan", &link_transmitter::set_plan, "plan"_a, without_gil())
        .def("plan_in_use", &link_transmitter::plan_in_use, without_gil())
        .def("frames_sent", &link_transmitter::frames_sent, without_gil())
        .def("margin_db", &link_transmitter::margin_db, without_gil());

    define_receiver(
        stage_class<link_receiver>(module, "link_receiver",
                                   "Finds and decodes the frames of a Link Transmitter."),
        py::init(&link_receiver::make), std::tuple(), "profile"_a)
        .def("_skip", &link_receiver::skip, "number"_a, "payload_bytes"_a, without_gil())
        .def(
            "set_setting",
            [](link_receiver &self, const py::object & /*setting*/) { self.restart_diagnosis(); },
            "setting"_a,
            "Call it when a setting changes. The diagnosis forgets the input before it.")
        .def("diagnosis", &link_receiver::diagnosis, without_gil(),
             "What the recent input is like, in plain words.");

    stage_class<link_arq>(module, "link_arq", "Delivers every PDU once and in order.")
        .def(py::init(&link_arq::make), "profile"_a, "burst"_a = 32, "timeout"_a = 0.5,
             "bit_rate"_a = py::none(), "harq"_a = "plain")
        .def("set_bit_rate", &link_arq::set_bit_rate, "bit_rate"_a, without_gil())
        .def("set_harq", &link_arq::set_harq, "harq"_a, without_gil())
        .def("acknowledged", &link_arq::acknowledged, without_gil());

    stage_class<audio_upconverter>(module, "audio_upconverter", "Turns bursts into sound.")
        .def(py::init(&audio_upconverter::make), "profile"_a, "rate"_a = 48000.0,
             "continuous"_a = true, "volume"_a = 1.0)
        .def("set_volume", &audio_upconverter::set_volume, "volume"_a, without_gil());

    stage_class<interference_excisor>(module, "interference_excisor",
                                      "Filters out the bands of a strong interferer.")
        .def(py::init(&interference_excisor::make), "profile"_a)
        .def("excised_carriers", &interference_excisor::excised_carriers);

    stage_class<burst_padder>(module, "burst_padder", "Fills a radio's buffers after a burst.")
        .def(py::init(&burst_padder::make), "buffer_samples"_a = 131072, "buffers"_a = 19);

    stage_class<audio_downconverter>(module, "audio_downconverter",
                                     "Turns sound into samples for a Link Receiver.")
        .def(py::init(&audio_downconverter::make), "profile"_a, "rate"_a = 48000.0);
}

void bind(py::module_ &module)
{
    py::module_ hidden = internal(module);
    bind_audio(hidden, "AudioUpconverter", OFL_TO_SOUND, ofl_audio_to_sound);
    bind_audio(hidden, "AudioDownconverter", OFL_FROM_SOUND, ofl_audio_from_sound);
    bind_excisor(hidden);
    bind_blocks(module);
}

const late_family family(bind);

} // namespace live_link
} // namespace gr::ofdmlab::bindings
