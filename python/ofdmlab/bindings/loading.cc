/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bindings.h"

#include <gnuradio/ofdmlab/bit_power_loader.h>

#include <ofdmlab/internal/loading.h>
#include <ofdmlab/internal/sim_backoff.h>

namespace gr::ofdmlab::bindings
{
namespace
{

using maybe_name = const std::optional<std::string> &;

loading make_loading(const std::string &algorithm, std::optional<long> total_bits,
                     std::optional<double> rate, maybe_name code, const py::object &allowed_bits,
                     double target_ber, double target_fer, double margin_db, bool equal_power,
                     long streams, bool mitigated)
{
    loading result{algorithm, total_bits, rate,        code,    {},       target_ber,
                   margin_db, target_fer, equal_power, streams, mitigated};
    if (!allowed_bits.is_none()) {
        result.allowed_bits = whole_numbers("allowed_bits", allowed_bits);
    }
    return result;
}

/* Calls `define` with the names and defaults of make_loading()'s arguments. */
template <typename Define>
void with_loading_arguments(Define define)
{
    const loading usual;
    define("algorithm"_a = usual.algorithm, "total_bits"_a = py::none(), "rate"_a = py::none(),
           "code"_a = py::none(), "allowed_bits"_a = py::none(), "target_ber"_a = usual.target_ber,
           "target_fer"_a = usual.target_fer, "margin_db"_a = usual.margin_db,
           "equal_power"_a = usual.equal_power, "streams"_a = usual.streams,
           "mitigated"_a = usual.mitigated);
}

/* `function`, with the arguments of `make` in place of its loading. */
template <typename Result, typename First, typename... Rest, typename... Settings>
auto spelt_out(Result (*function)(First, const loading &, Rest...), loading (*make)(Settings...))
{
    return [=](First first, Settings... settings, Rest... rest) {
        return function(first, make(settings...), rest...);
    };
}

/* Serves many channels with one set-up, for one thread. */
class reusable_loader
{
public:
    reusable_loader(size_t carriers, const loading &settings, const std::string &interleaver,
                    long payload_bytes, uint64_t seed)
        : d_plan(own(ofl_plan_destroy, ofl_plan_create, carriers))
    {
        const ofl_loader_config config = settings.config();
        d_loader = own(ofl_loader_destroy, ofl_loader_create, carriers, &config);
        if (payload_bytes < 0 || payload_bytes > OFL_MAX_PAYLOAD_BYTES) {
            throw std::invalid_argument("payload_bytes is " + std::to_string(payload_bytes) +
                                        ", but must be from 0 to " +
                                        std::to_string(OFL_MAX_PAYLOAD_BYTES));
        }
        ofl_loader_set_frame_bits(d_loader.get(), 8 * payload_bytes);
        check(ofl_plan_set_interleaver(d_plan.get(), interleaver.c_str(), seed));
    }

    void set_amplifier(const profile &profile, const amplifier &amplifier)
    {
        check(ofl_loader_set_amplifier(d_loader.get(), profile.get(), amplifier.get()));
    }

    /* Nothing if this channel cannot meet the budget or the target. */
    std::optional<plan> process(const array<double> &snr)
    {
        require_vector("snr", snr, ofl_plan_carriers(d_plan.get()));
        const ofl_status status = [&] {
            const py::gil_scoped_release others_may_run;
            return ofl_loader_process(d_loader.get(), snr.data(), d_plan.get());
        }();
        if (status == OFL_UNREACHABLE) {
            return std::nullopt;
        }
        check(status);
        return plan(own(ofl_plan_destroy, ofl_plan_clone, d_plan.get()));
    }

private:
    std::shared_ptr<ofl_plan> d_plan;
    std::shared_ptr<ofl_loader> d_loader;
};

plan load(const array<double> &snr, const loading &given, const std::string &interleaver,
          long payload_bytes, const std::optional<amplifier> &amplifier,
          const std::optional<profile> &profile)
{
    require_vector("snr", snr);
    loading settings = given;
    settings.code = given.code.value_or("conv-1/2");
    reusable_loader loader(snr.size(), settings, interleaver, payload_bytes, 0);
    if (amplifier && !profile) {
        throw std::invalid_argument("amplifier is given, so profile must be too");
    }
    if (amplifier) {
        loader.set_amplifier(*profile, *amplifier);
    }
    const std::optional<plan> result = loader.process(snr);
    if (!result) {
        throw std::invalid_argument(ofl_error_message());
    }
    return *result;
}

void set_block_loading(bit_power_loader &self, const loading &settings)
{
    const py::gil_scoped_release block_may_run;
    self.set_loading(settings);
}

ofl_amplified_link link_of(const profile &profile, const amplifier &amplifier,
                           const std::string &receiver, long iterations)
{
    ofl_amplified_link link{profile.get(), amplifier.get(), ofl_receiver_defaults()};
    link.receiver.algorithm = receiver.c_str();
    link.receiver.iterations = as_count("iterations", iterations);
    return link;
}

/* Both arrays have a grid for each channel. */
std::vector<ofl_reception> channels_of(const array<ofl_complex> &gains, const array<float> &noise,
                                       const profile &profile)
{
    const auto fft_len = static_cast<py::ssize_t>(profile.config().fft_len);
    if (gains.ndim() != 2 || gains.shape(0) == 0 || gains.shape(1) != fft_len ||
        noise.size() != gains.size()) {
        throw std::invalid_argument("channel must be a grid of " + std::to_string(fft_len) +
                                    " gains");
    }
    std::vector<ofl_reception> channels;
    for (py::ssize_t first = 0; first < gains.size(); first += fft_len) {
        channels.push_back({nullptr, 1, gains.data() + first, noise.data() + first, false});
    }
    return channels;
}

ofl_prediction predict_amplified(const plan &plan, const profile &profile,
                                 const amplifier &amplifier, const array<ofl_complex> &gains,
                                 const array<float> &noise, const std::string &receiver,
                                 long iterations)
{
    const ofl_amplified_link link = link_of(profile, amplifier, receiver, iterations);
    const ofl_reception channel = channels_of(gains, noise, profile).front();
    ofl_prediction prediction{};
    check(released(ofl_predict_amplified, &link, plan.get(), &channel, &prediction));
    return prediction;
}

py::tuple choose_backoff(const loading &settings, const plan &original, const profile &profile,
                         const amplifier &amplifier, const array<ofl_complex> &gains,
                         const array<float> &noise, const array<float> &interference,
                         const std::string &receiver, long iterations)
{
    const ofl_amplified_link link = link_of(profile, amplifier, receiver, iterations);
    const std::vector<ofl_reception> channels = channels_of(gains, noise, profile);
    channels_of(gains, interference, profile); /* checks its size */
    const ofl_loader_config config = settings.config();
    const auto chosen = own(ofl_plan_destroy, ofl_plan_clone, original.get());
    ofl_operating_point point{};
    check(released(ofl_find_operating_point, &link, &config, channels.data(), interference.data(),
                   channels.size(), chosen.get(), &point));
    return py::make_tuple(plan(chosen), point.backoff_db, point.ber, point.margin_db, point.code);
}

} // namespace

std::optional<loading> loading_from(const py::object &given)
{
    if (given.is_none()) {
        return std::nullopt;
    }
    const py::dict settings =
        py::isinstance<py::str>(given) ? py::dict("algorithm"_a = given) : py::dict(given);
    auto result = py::type::of<loading>()(**settings).cast<loading>();
    result.code = result.code.value_or(result.algorithm == "max-goodput" ? "auto-turbo" : "auto");
    return result;
}

void bind_loading(py::module_ &module)
{
    internal(module).def("loader_takes_budget", ofl_loader_takes_budget, "algorithm"_a);
    internal(module).def("predict_amplified", predict_amplified);
    with_loading_arguments([&](const auto &...settings) {
        py::class_<loading>(internal(module), "LoadingSettings")
            .def(py::init(&make_loading), settings...);

        module.def("load", spelt_out(load, make_loading), "snr"_a, settings...,
                   "interleaver"_a = "block", "payload_bytes"_a = 1500, "amplifier"_a = py::none(),
                   "profile"_a = py::none(),
                   "A Plan for a channel. `snr` is linear, per data carrier, at unit power. `code` "
                   "is 'conv-1/2' unless given; 'auto' lets the loader choose. `target_fer` is for "
                   "frames of `payload_bytes`, or with 0 for one symbol (1500 bytes with a turbo "
                   "or LDPC code). Give `amplifier` and `profile` if `snr` comes from "
                   "carrier_snr() with that amplifier.");

        stage_class<bit_power_loader>(
            module, "bit_power_loader",
            "Fits each frame's plan to the channel. Without `code`, a frame keeps its own.")
            .def(py::init(spelt_out(bit_power_loader::make, make_loading)), "profile"_a,
                 settings..., "amplifier"_a = py::none(), "payload_bytes"_a = 1500)
            .def("set_loading", spelt_out(set_block_loading, make_loading), settings...)
            .def("set_amplifier", &bit_power_loader::set_amplifier, "amplifier"_a, without_gil());
    });

    internal(module).def("choose_backoff", choose_backoff);
    py::class_<reusable_loader>(internal(module), "Loader")
        .def(py::init<size_t, const loading &, const std::string &, long, uint64_t>(), "carriers"_a,
             "settings"_a, "interleaver"_a = "block", "payload_bytes"_a = 1500, "seed"_a = 0)
        .def("set_amplifier", &reusable_loader::set_amplifier, "profile"_a, "amplifier"_a)
        .def("__call__", &reusable_loader::process, "snr"_a);

    auto plans = py::reinterpret_borrow<py::class_<plan>>(module.attr("Plan"));
    plans.def_property_readonly(
        "permutation",
        [](const plan &self) {
            return make_array(ofl_plan_coded_bits(self.get()), ofl_plan_permutation(self.get()));
        },
        "For each place in a symbol, the coded bit that is sent there.");
}

} // namespace gr::ofdmlab::bindings
