// SPDX-License-Identifier: GPL-3.0-or-later

// The modem on bytes and contiguous complex64 arrays. modem.py makes them from what users pass.

#include "arguments.h"

#include <gnuradio/pscc/modulator.h>
#include <gnuradio/pscc/receiver.h>

#include <pybind11/numpy.h>
#include <pybind11/operators.h>

#include <mutex>

namespace py = pybind11;
using namespace py::literals;
namespace pscc = gr::pscc;

namespace
{

using samples = py::array_t<std::complex<float>, py::array::c_style>;

double hertz(const std::string& name, const py::handle& value)
{
    if (!py::isinstance(value, py::module_::import("numbers").attr("Real")) ||
        PyBool_Check(value.ptr())) {
        throw py::type_error(name + " must be a number of hertz, got " +
                             std::string(py::repr(value)));
    }
    return value.cast<double>();
}

pscc::link make_link(const py::object& code, const py::object& sample_rate,
                     const py::object& chip_rate, const py::object& max_offset_hz)
{
    if (!py::isinstance<pscc::code>(code)) {
        throw py::type_error("code must be a pscc.code, got " + std::string(py::repr(code)));
    }
    return pscc::link(code.cast<pscc::code>(), hertz("sample_rate", sample_rate),
                      hertz("chip_rate", chip_rate), hertz("max_offset_hz", max_offset_hz));
}

py::tuple fields(const pscc::link& link)
{
    return py::make_tuple(link.code(), link.sample_rate(), link.chip_rate(), link.max_offset_hz());
}

samples modulate(const pscc::link& link, const py::bytes& payload)
{
    const std::string bytes = payload;
    samples burst(static_cast<py::ssize_t>(link.burst_samples(bytes.size())));
    std::complex<float>* const out = burst.mutable_data();
    {
        const py::gil_scoped_release released;
        const pscc::modulator modulator(link, {bytes.begin(), bytes.end()});
        modulator.write(0, modulator.size(), out);
    }
    return burst;
}

/// A receiver that runs without the GIL, and so needs a lock of its own.
class shared_receiver
{
public:
    explicit shared_receiver(const pscc::link& link) : d_receiver(link) {}

    template <typename Function>
    auto call(const Function& function)
    {
        const py::gil_scoped_release released;
        const std::lock_guard lock(d_mutex);
        return function(d_receiver);
    }

private:
    pscc::receiver d_receiver;
    std::mutex d_mutex;
};

py::list to_tuples(const std::vector<pscc::packet>& packets)
{
    py::list tuples;
    for (const pscc::packet& packet : packets) {
        const py::bytes payload(std::string(packet.payload.begin(), packet.payload.end()));
        tuples.append(py::make_tuple(payload, packet.start, packet.offset_hz, packet.ebn0_db));
    }
    return tuples;
}

void bind_link(py::module_& module)
{
    py::class_<pscc::link> link(module, "link", R"(All that the two ends of a burst link must know.

They must agree on the code, which needs an n from 16 to 256, and on chip_rate. Each has its own
sample_rate, from 2 to 16 times chip_rate. The receiver searches for the carrier up to
max_offset_hz to either side of zero.

>>> link = pscc.link(pscc.code(1, 6), sample_rate=2.4e6)
>>> link.samples_per_chip
9.6
)");
    link.def(py::init(&make_link), "code"_a, "sample_rate"_a = 1e6, "chip_rate"_a = 250e3,
             "max_offset_hz"_a = 5e3)
        .def_property_readonly("code", [](const pscc::link& self) { return self.code(); })
        .def_property_readonly("sample_rate", &pscc::link::sample_rate)
        .def_property_readonly("chip_rate", &pscc::link::chip_rate)
        .def_property_readonly("max_offset_hz", &pscc::link::max_offset_hz)
        .def_property_readonly("samples_per_chip", &pscc::link::samples_per_chip)
        .def_readonly_static("max_payload_bytes", &pscc::link::max_payload_bytes)
        .def(
            "burst_samples",
            [](const pscc::link& self, const py::object& payload_bytes) {
                return self.burst_samples(
                    pscc::bindings::integer<std::size_t>("payload_bytes", payload_bytes));
            },
            "payload_bytes"_a, "The length of the burst that carries so many bytes.")
        .def(py::self == py::self) // NOLINT(misc-redundant-expression)
        .def("__hash__", [](const pscc::link& self) { return py::hash(fields(self)); })
        .def("__reduce__",
             [](const pscc::link& self) {
                 return py::make_tuple(py::type::of<pscc::link>(), fields(self));
             })
        .def("__repr__", [](const pscc::link& self) {
            return py::str("link({!r}, sample_rate={!r}, chip_rate={!r}, max_offset_hz={!r})")
                .format(*fields(self));
        });
}

} // namespace

PYBIND11_MODULE(_modem, module)
{
    py::module_::import("gnuradio.pscc._codec");
    bind_link(module);
    module.def("modulate", &modulate, "link"_a, "payload"_a);

    py::class_<shared_receiver>(module, "Receiver")
        .def(py::init<const pscc::link&>(), "link"_a)
        .def(
            "push",
            [](shared_receiver& self, const samples& piece) {
                const std::complex<float>* const data = piece.data();
                const auto count = static_cast<std::size_t>(piece.size());
                return to_tuples(self.call([=](auto& rx) { return rx.push(data, count); }));
            },
            "samples"_a)
        .def("flush",
             [](shared_receiver& self) {
                 return to_tuples(self.call([](auto& rx) { return rx.flush(); }));
             })
        .def_property_readonly("failed_bursts", [](shared_receiver& self) {
            return self.call([](auto& rx) { return rx.failed_bursts(); });
        });
}
