// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/noise.h>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <stdexcept>
#include <string>

namespace py = pybind11;
using namespace py::literals;
using gr::pscc::gaussian_noise;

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

} // namespace

PYBIND11_MODULE(_channel, module)
{
    module.def("noise_sigma", &gr::pscc::noise_sigma, "ebn0_db"_a, "rate"_a,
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
}
