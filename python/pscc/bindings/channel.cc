// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_codes.h"

#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/noise.h>
#include <gnuradio/pscc/simulated_link.h>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <atomic>
#include <stdexcept>
#include <string>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;

namespace
{

template <typename T>
using contiguous = py::array_t<T, py::array::c_style>;

void fill(gaussian_noise& noise, contiguous<float> out, float sigma)
{
    float* samples = out.mutable_data();
    const auto count = static_cast<std::size_t>(out.size());
    const py::gil_scoped_release unlocked;
    noise.fill(count, sigma, samples);
}

void transmit(gaussian_noise& noise, const contiguous<std::uint8_t>& bits, contiguous<float> out,
              float sigma)
{
    if (out.size() != bits.size())
        throw std::invalid_argument("out must hold one sample for each of " +
                                    std::to_string(bits.size()) + " bits, got " +
                                    std::to_string(out.size()));
    float* samples = out.mutable_data();
    const auto count = static_cast<std::size_t>(out.size());
    const py::gil_scoped_release unlocked;
    noise.transmit(bits.data(), count, sigma, samples);
}

channel_setup make_setup(float sigma, bool fading, const std::string& decisions, std::uint64_t seed,
                         std::uint64_t stream)
{
    return {sigma, fading, parse_input_type(decisions), seed, stream};
}

contiguous<std::uint8_t> message(simulated_channel& channel, std::uint64_t first, py::ssize_t count)
{
    contiguous<std::uint8_t> bits(count);
    channel.message(first, static_cast<std::size_t>(count), bits.mutable_data());
    return bits;
}

py::array receive(simulated_channel& channel, std::uint64_t first,
                  const contiguous<std::uint8_t>& bits)
{
    const symbols received =
        channel.transmit(first, bits.data(), static_cast<std::size_t>(bits.size()));
    const char* dtype = received.type() == input_type::float32 ? "float32"
                        : received.type() == input_type::int8  ? "int8"
                                                               : "uint8";
    return {py::dtype(dtype), bits.size(), received.data()};
}

simulated_link make_link(const py::handle& code, const std::string& mode, std::size_t frame_bits,
                         const channel_setup& setup)
{
    return {bindings::to_frame_code(code, parse_frame_mode(mode)), frame_bits, setup};
}

/// Signals reach only Python's main thread, which stops the others with this.
struct stop_flag {
    std::atomic<bool> raised{false};
};

contiguous<std::int64_t> bit_errors(simulated_link& link, std::uint64_t first, py::ssize_t count,
                                    const stop_flag* stop)
{
    struct stopped : std::exception {
    };
    contiguous<std::int64_t> errors(count);
    std::int64_t* out = errors.mutable_data();
    py::ssize_t done = 0;
    try {
        const py::gil_scoped_release unlocked;
        const interruption_scope scope([stop] {
            if (stop != nullptr && stop->raised)
                throw stopped();
        });
        for (; done < count; ++done)
            out[done] = static_cast<std::int64_t>(link.bit_errors(first + done));
    } catch (const stopped&) {
        errors.resize({done});
    }
    return errors;
}

} // namespace

PYBIND11_MODULE(_channel, module)
{
    module.def("noise_sigma", &noise_sigma, "ebn0_db"_a, "rate"_a,
               "The deviation of the noise on a symbol of -1 or +1 at this Eb/N0 and code rate.");

    py::class_<gaussian_noise>(module, "GaussianNoise",
                               "Gaussian samples that depend only on seed, stream and position.")
        .def(py::init<std::uint64_t, std::uint64_t>(), "seed"_a, "stream"_a = 0)
        .def_property("position", &gaussian_noise::position, &gaussian_noise::seek,
                      "The index of the next sample.")
        .def("fill", &fill, py::arg("out").noconvert(), "sigma"_a = 1.0F,
             "Write the next samples, times sigma, to a contiguous float32 array.")
        .def("transmit", &transmit, "bits"_a, py::arg("out").noconvert(), "sigma"_a,
             "Write -1 for each 0 and +1 for each 1, plus the next samples times sigma.");

    py::class_<channel_setup>(module, "ChannelSetup", "What lies between encoder and decoder.")
        .def(py::init(&make_setup), "sigma"_a, "fading"_a, "decisions"_a, "seed"_a, "stream"_a);

    py::class_<simulated_channel>(module, "SimulatedChannel", "Random messages and a BPSK channel.")
        .def(py::init<const channel_setup&>(), "setup"_a)
        .def("message", &message, "first"_a, "count"_a, "Bits of the endless random message.")
        .def("transmit", &receive, "first"_a, "bits"_a,
             "What is received when these code bits are sent as symbols `first` onward.");

    py::class_<stop_flag>(module, "StopFlag", "Tells other threads to drop their frames.")
        .def(py::init<>())
        .def("set", [](stop_flag& flag) { flag.raised = true; })
        .def("is_set", [](const stop_flag& flag) { return flag.raised.load(); });

    py::class_<simulated_link>(module, "SimulatedLink", "Encoder, channel and decoder.")
        .def(py::init(&make_link), "code"_a, "mode"_a, "frame_bits"_a, "setup"_a)
        .def("bit_errors", &bit_errors, "first"_a, "count"_a, "stop"_a = nullptr,
             "The number of wrong bits in each of `count` frames, from number `first` on. Once "
             "`stop` is set, it returns those of the frames that have ended.");
}
