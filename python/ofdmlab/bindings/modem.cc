/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "analyser.h"
#include "mimo/stream_profile.h"
#include "receivers.h"

#include <ofdmlab/internal/modem_frames.h>

#include <algorithm>

namespace gr::ofdmlab::bindings
{
namespace modem
{

/* Quicker than make_array(), which builds a second array to copy from. */
template <typename Element>
array<Element> copy_of(const Element *values, size_t count)
{
    array<Element> result = make_array<Element>(count);
    std::copy_n(values, count, result.mutable_data());
    return result;
}

class frame_transmitter
{
public:
    frame_transmitter(const profile &profile, double level_db, const std::string &papr,
                      double clip_db, double snr_db, bool shaping,
                      const std::optional<amplifier> &predistortion, long antennas,
                      const std::string &mimo)
        : d_profile(profile), d_antennas(as_count("antennas", antennas))
    {
        ofl_frame_transmitter_config config = ofl_frame_transmitter_defaults();
        config.level_db = level_db;
        config.papr.algorithm = papr.c_str();
        config.papr.clip_db = clip_db;
        config.papr.snr_db = snr_db;
        config.shaping = shaping;
        config.predistortion = predistortion ? predistortion->get() : nullptr;
        config.antennas = d_antennas;
        config.mimo = mimo.c_str();
        if (d_antennas == 0) {
            throw py::value_error("antennas is 0, but must be from 1 to 4");
        }
        d_core = own(ofl_frame_transmitter_destroy, ofl_frame_transmitter_create, profile.get(),
                     &config);
    }

    array<ofl_complex> transmit(const std::string &payload, const std::optional<plan> &plan,
                                const std::string &harq)
    {
        const ofl_complex *samples = nullptr;
        size_t count = 0;
        check(released(ofl_frame_transmit_harq, d_core.get(), plan ? plan->get() : nullptr,
                       harq.c_str(), reinterpret_cast<const uint8_t *>(payload.data()),
                       payload.size(), &samples, &count));
        return antenna_array(samples, d_antennas, count);
    }

    void steer(const std::string &bytes)
    {
        std::vector<double> snr(OFL_MAX_MIMO_ANTENNAS * d_profile.config().data_count);
        ofl_mimo_report report{};
        report.snr = snr.data();
        check(ofl_mimo_report_read(d_profile.get(), reinterpret_cast<const uint8_t *>(bytes.data()),
                                   bytes.size(), d_antennas, &report));
        check(ofl_frame_transmitter_steer(d_core.get(), &report.steering));
    }

private:
    profile d_profile;
    size_t d_antennas;
    std::shared_ptr<ofl_frame_transmitter> d_core;
};

class frame_receiver
{
public:
    frame_receiver(const profile &profile, const std::string &receiver,
                   const std::optional<amplifier> &amplifier, std::optional<long> iterations,
                   const std::string &tracking, long antennas, const std::string &estimator,
                   std::optional<double> clip_db, const std::string &decoder,
                   const std::string &detector)
        : d_profile(profile), d_amplifier(amplifier), d_antennas(as_count("antennas", antennas))
    {
        auto config =
            receiver_config(ofl_frame_receiver_defaults(), receiver, amplifier, iterations,
                            tracking, antennas, estimator, clip_db, decoder, detector);
        config.context = this;
        config.handler = [](void *self, const ofl_received_frame *frame) {
            static_cast<frame_receiver *>(self)->collect(*frame);
        };
        d_core = own(ofl_frame_receiver_destroy, ofl_frame_receiver_create, profile.get(), &config);
    }

    py::list push(const array<ofl_complex> &samples)
    {
        const auto rows = antenna_rows(samples, d_antennas);
        check(released(ofl_frame_receiver_push_antennas, d_core.get(), rows.data(),
                       samples.size() / d_antennas));
        return std::exchange(d_frames, py::list());
    }

    py::list flush()
    {
        check(released(ofl_frame_receiver_flush, d_core.get()));
        return std::exchange(d_frames, py::list());
    }

    /* Receives a whole stream, and returns how many frames are good. It makes no Python objects. */
    size_t count_good(const array<ofl_complex> &samples)
    {
        d_good = 0;
        push(samples);
        flush();
        return *std::exchange(d_good, std::nullopt);
    }

    /* From now on, each frame also has its "plan" and its payload's "points". */
    void add_details() { d_is_detailed = true; }

    /* From now on, each frame has only its "payload", "crc_ok" and "start". */
    void stop_measuring()
    {
        ofl_frame_receiver_stop_measuring(d_core.get());
        d_is_measured = false;
    }

    uint64_t spoilt_runs() const { return ofl_frame_receiver_spoilt_runs(d_core.get()); }

    std::string diagnosis() { return ofl_frame_receiver_diagnose(d_core.get()); }

    void analyse_with(const analyser_pair &analysers) { d_analysers = analysers; }

private:
    void collect(const ofl_received_frame &frame)
    {
        if (d_good) {
            *d_good += frame.crc_ok ? 1 : 0;
            return;
        }
        const py::gil_scoped_acquire for_the_objects;
        const size_t carriers = d_profile.config().data_count;
        const char *payload = reinterpret_cast<const char *>(frame.payload);
        py::dict result;
        result[d_keys[0]] = py::bytes(payload != nullptr ? payload : "", frame.payload_bytes);
        result[d_keys[1]] = py::bool_(frame.crc_ok);
        result[d_keys[2]] = py::int_(frame.start);
        d_frames.append(result);
        if (!d_is_measured) {
            return;
        }
        const py::object values[] = {py::int_(frame.samples),
                                     py::int_(frame.overhead_samples),
                                     py::int_(frame.number),
                                     py::float_(frame.snr_db),
                                     py::float_(frame.evm_db),
                                     py::float_(frame.carrier_offset),
                                     py::float_(frame.clock_offset_ppm),
                                     py::float_(frame.iq_gain_db),
                                     py::float_(frame.iq_phase_deg),
                                     py::float_(frame.phase_noise_deg),
                                     copy_of(frame.channel, d_antennas * carriers),
                                     copy_of(frame.snr, carriers)};
        for (size_t i = 0; i < std::size(values); i++) {
            result[d_measures[i]] = values[i];
        }
        if (frame.mimo_report != nullptr || d_is_detailed) {
            result["streams"] = frame.streams;
            result["channel_matrix"] = array<ofl_complex>(
                {d_antennas, frame.transmit_antennas, carriers}, frame.channel_matrix);
            result["mimo_report"] = py::bytes(
                frame.mimo_report != nullptr ? reinterpret_cast<const char *>(frame.mimo_report)
                                             : "",
                frame.mimo_report_bytes);
        }
        if (d_is_detailed) {
            result["plan"] = plan_of(frame);
            result["points"] = payload_points(frame);
        }
        if (const auto &analyser = d_analysers[frame.crc_ok];
            analyser && frame.payload_bytes > 0 && frame.transmit_antennas == 1) {
            result["analysis"] = analyser->analyse(ofl_frame_receiver_in_hand(d_core.get()));
        }
    }

    static std::optional<plan> plan_of(const ofl_received_frame &frame)
    {
        if (frame.plan == nullptr) {
            return std::nullopt;
        }
        return plan(own(ofl_plan_destroy, ofl_plan_clone, frame.plan));
    }

    array<ofl_complex> payload_points(const ofl_received_frame &frame)
    {
        if (frame.payload_bytes == 0) {
            return array<ofl_complex>(std::vector<size_t>{0, 0});
        }
        if (frame.transmit_antennas > 1) {
            ofl_synchronised_frame streams{};
            const float *soft_bits = nullptr;
            check(ofl_frame_receiver_streams(d_core.get(), &streams, &soft_bits));
            return equalised(stream_profile(d_profile, static_cast<long>(frame.streams)),
                             frame.plan, streams.reception);
        }
        const ofl_synchronised_frame whole = ofl_frame_receiver_grids(d_core.get());
        ofl_reception payload = whole.reception;
        payload.grids += whole.overhead_symbols * d_profile.config().fft_len;
        payload.symbols -= whole.overhead_symbols;
        return equalised(d_profile, frame.plan, payload);
    }

    const py::tuple d_keys = py::make_tuple("payload", "crc_ok", "start");
    const py::tuple d_measures = py::make_tuple(
        "samples", "overhead_samples", "number", "snr_db", "evm_db", "carrier_offset",
        "clock_offset_ppm", "iq_gain_db", "iq_phase_deg", "phase_noise_deg", "channel", "snr");
    profile d_profile;
    std::optional<amplifier> d_amplifier;
    size_t d_antennas;
    std::shared_ptr<ofl_frame_receiver> d_core;
    py::list d_frames;
    bool d_is_detailed = false, d_is_measured = true;
    analyser_pair d_analysers;
    std::optional<size_t> d_good; /* while it only counts */
};

void bind(py::module_ &module)
{
    py::module_ hidden = internal(module);
    const ofl_frame_transmitter_config defaults = ofl_frame_transmitter_defaults();
    py::class_<frame_transmitter>(hidden, "FrameTransmitter")
        .def(py::init<const profile &, double, const std::string &, double, double, bool,
                      const std::optional<amplifier> &, long, const std::string &>(),
             "profile"_a, "level_db"_a = defaults.level_db, "papr"_a = defaults.papr.algorithm,
             "clip_db"_a = defaults.papr.clip_db, "snr_db"_a = defaults.papr.snr_db,
             "shaping"_a = defaults.shaping, "predistortion"_a = py::none(), "antennas"_a = 1,
             "mimo"_a = defaults.mimo)
        .def("steer", &frame_transmitter::steer, "mimo_report"_a)
        .def("transmit", &frame_transmitter::transmit, "payload"_a, "plan"_a = py::none(),
             "harq"_a = "plain");

    define_receiver(py::class_<frame_receiver>(hidden, "FrameReceiver"),
                    py::init<const profile &, const std::string &, const std::optional<amplifier> &,
                             std::optional<long>, const std::string &, long, const std::string &,
                             std::optional<double>, const std::string &, const std::string &>(),
                    std::tuple(), "profile"_a)
        .def("push", &frame_receiver::push, "samples"_a)
        .def("flush", &frame_receiver::flush)
        .def("analyse_with", &frame_receiver::analyse_with)
        .def("count_good", &frame_receiver::count_good, "samples"_a)
        .def("add_details", &frame_receiver::add_details)
        .def("stop_measuring", &frame_receiver::stop_measuring)
        .def("spoilt_runs", &frame_receiver::spoilt_runs)
        .def("diagnosis", &frame_receiver::diagnosis);
}

const late_family family(bind);

} // namespace modem
} // namespace gr::ofdmlab::bindings
