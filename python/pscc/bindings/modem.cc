// SPDX-License-Identifier: GPL-3.0-or-later

// The modem on bytes and contiguous complex64 arrays. modem.py makes them from what users pass.

#include "frame_codes.h"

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
    const auto with = [&](const auto& value) {
        return pscc::link(value, hertz("sample_rate", sample_rate), hertz("chip_rate", chip_rate),
                          hertz("max_offset_hz", max_offset_hz));
    };
    return pscc::bindings::is_turbo(code) ? with(pscc::bindings::to_turbo_code(code))
                                          : with(pscc::bindings::to_code(code));
}

py::object code_of(const pscc::link& link)
{
    constexpr auto copy = py::return_value_policy::copy;
    const std::optional<pscc::turbo_code>& turbo = link.turbo();
    return turbo ? py::cast(*turbo, copy) : py::cast(link.code(), copy);
}

py::tuple fields(const pscc::link& link)
{
    return py::make_tuple(code_of(link), link.sample_rate(), link.chip_rate(),
                          link.max_offset_hz());
}

pscc::modulator make_modulator(const pscc::link& link, const py::bytes& payload)
{
    const std::string bytes = payload;
    return {link, {bytes.begin(), bytes.end()}};
}

void write_samples(const pscc::modulator& modulator, std::size_t first, samples& out)
{
    std::complex<float>* const data = out.mutable_data();
    const auto count = static_cast<std::size_t>(out.size());
    const py::gil_scoped_release released;
    modulator.write(first, count, data);
}

/// A receiver that runs without the GIL, and so needs a lock of its own.
class shared_receiver
{
public:
    shared_receiver(const pscc::link& link, const py::object& threads)
        : d_receiver(link, pscc::bindings::integer<int>("threads", threads))
    {
    }

    template <typename Function>
    auto call(const Function& function)
    {
        const pscc::bindings::interruptible released;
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
        tuples.append(py::make_tuple(payload, packet.start, packet.offset_hz, packet.ebn0_db,
                                     packet.drift_hz_per_s));
    }
    return tuples;
}

py::tuple to_tuple(const pscc::heard& heard)
{
    py::object failed = py::none();
    if (const auto& burst = heard.strongest_failed) {
        failed =
            py::make_tuple(burst->start, burst->offset_hz, burst->ebn0_db, burst->payload_bytes);
    }
    return py::make_tuple(heard.packets, heard.failed_bursts, failed, heard.unknown_bursts,
                          heard.interference_share);
}

void bind_link(py::module_& module)
{
    py::class_<pscc::link> link(module, "link", R"(All that the two ends of a burst link must know.

They must agree on the code and on chip_rate. A turbo code, from turbo:1,3 to turbo:1,6, sends
bursts of version 2. One of the paper's codes with an n from 16 to 256 sends version 1. Each end
has its own sample_rate, of at least twice chip_rate. The receiver searches for the carrier up to
max_offset_hz to either side of zero.

>>> link = pscc.link("turbo:1,5", sample_rate=2.4e6)
>>> link.version, link.samples_per_chip
(2, 9.6)
)");
    link.def(py::init(&make_link), "code"_a, "sample_rate"_a = 1e6, "chip_rate"_a = 250e3,
             "max_offset_hz"_a = 5e3)
        .def_property_readonly("code", &code_of)
        .def_property_readonly("version", &pscc::link::version)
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
    py::module_::import("gnuradio.pscc._turbo");
    bind_link(module);
    py::class_<pscc::modulator>(module, "Modulator")
        .def(py::init(&make_modulator), "link"_a, "payload"_a)
        .def("__len__", &pscc::modulator::size)
        .def("write", &write_samples, "first"_a, "out"_a.noconvert());

    py::class_<shared_receiver>(module, "Receiver")
        .def(py::init<const pscc::link&, const py::object&>(), "link"_a, "threads"_a)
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
        .def("heard",
             [](shared_receiver& self) {
                 return to_tuple(self.call([](auto& rx) { return rx.heard(); }));
             })
        .def("threads", [](shared_receiver& self) {
            return self.call([](auto& rx) { return rx.threads(); });
        });
}
