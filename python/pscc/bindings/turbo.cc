// SPDX-License-Identifier: GPL-3.0-or-later

// The turbo code, and its frames as rows of contiguous arrays. turbo.py makes those from what users
// pass.

#include "frame_codes.h"
#include "frame_rows.h"

#include <pybind11/operators.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;
using bindings::array;
using bindings::integer;

namespace
{

array<std::uint8_t> encode_frames(const turbo_code& turbo, const std::string& mode,
                                  const array<std::uint8_t>& bits)
{
    const frame_code code(turbo, parse_frame_mode(mode));
    const bindings::frame_rows messages(bits, "bits");
    const std::size_t count = messages.length();
    const std::size_t size = code.frame_symbols(count);
    array<std::uint8_t> encoded({messages.frames(), size});
    const std::uint8_t* const in = bits.data();
    std::uint8_t* const out = encoded.mutable_data();
    const bindings::interruptible released;
    for (std::size_t frame = 0; frame < messages.frames(); ++frame) {
        poll_interruption();
        code.encode(in + frame * count, count, out + frame * size);
    }
    return encoded;
}

py::tuple decode_frames(const turbo_code& turbo, const std::string& mode, const py::array& received,
                        const std::string& type, const py::object& max_rounds, std::size_t threads)
{
    const frame_code code(turbo, parse_frame_mode(mode));
    const bindings::frame_rows rows(received, type);
    const std::size_t count = code.frame_bits(rows.length());
    decoder_settings settings;
    settings.max_rounds = integer<int>("max_rounds", max_rounds);

    array<std::uint8_t> bits({rows.frames(), count});
    array<double> distances(received.shape(0));
    array<std::int64_t> rounds(received.shape(0));
    array<bool> converged(received.shape(0));
    const auto make_worker = [&, bits = bits.mutable_data(), distances = distances.mutable_data(),
                              rounds = rounds.mutable_data(),
                              converged = converged.mutable_data()] {
        const auto decoder = std::make_shared<frame_code_decoder>(code, rows.type(), settings);
        return [=](std::size_t frame) {
            const auto outcome = decoder->decode(rows[frame], bits + frame * count);
            distances[frame] = outcome.distance;
            rounds[frame] = outcome.rounds;
            converged[frame] = outcome.converged;
        };
    };
    {
        const bindings::interruptible released;
        share_out(rows.frames(), threads, make_worker);
    }
    return py::make_tuple(bits, distances, rounds, converged);
}

void bind_turbo_code(py::module_& module)
{
    py::class_<turbo_code>(module, "turbo_code", R"(A turbo code: two recursive copies of `code`.

One copy encodes the message, and the other a permutation of it. `code` is a partial simplex code
with k = 1 and delta from 2 to 8, or text such as "turbo:1,5". A frame holds 16 to 65,536 bits, with
n symbols for each and no tail.

>>> turbo = pscc.turbo_code(pscc.code(1, 5))
>>> str(turbo), turbo.n
('turbo:1,5', 64)
)")
        .def(py::init([](const py::object& code) {
                 return bindings::is_turbo(code) ? bindings::to_turbo_code(code)
                                                 : turbo_code(bindings::to_code(code));
             }),
             "code"_a)
        .def_property_readonly(
            "component", [](const turbo_code& self) { return self.component(); },
            "The code that is copied, without the feedback.")
        .def_property_readonly(
            "k", [](const turbo_code&) { return 1; }, "Message bits a step: 1.")
        .def_property_readonly("n", &turbo_code::n, "Symbols for each message bit.")
        .def_property_readonly("rate", &turbo_code::rate, "1 / n.")
        .def_readonly_static("format_version", &turbo_code::format_version)
        .def_readonly_static("min_bits", &turbo_code::min_bits)
        .def_readonly_static("max_bits", &turbo_code::max_bits)
        .def(
            "frame_symbols",
            [](const turbo_code& self, const py::object& bits) {
                return self.frame_symbols(integer<std::size_t>("bits", bits));
            },
            "bits"_a, "Symbols in the frame of that many message bits.")
        .def(
            "frame_bits",
            [](const turbo_code& self, const py::object& symbols) {
                return self.frame_bits(integer<std::size_t>("symbols", symbols));
            },
            "symbols"_a, "Message bits in a frame of that many symbols.")
        .def(
            "permutation",
            [](const turbo_code& self, const py::object& bits) {
                const auto order = self.permutation(integer<std::size_t>("bits", bits));
                return array<std::uint32_t>(static_cast<py::ssize_t>(order.size()), order.data());
            },
            "bits"_a, "For each step of the second copy, the message bit that it takes.")
        .def(py::self == py::self) // NOLINT(misc-redundant-expression)
        .def("__hash__", [](const turbo_code& self) { return py::hash(py::str(self.str())); })
        .def("__reduce__",
             [](const turbo_code& self) {
                 return py::make_tuple(py::type::of<turbo_code>(), py::make_tuple(self.str()));
             })
        .def("__str__", &turbo_code::str)
        .def("__repr__", [](const turbo_code& self) {
            return py::str("turbo_code({!r})").format(self.component());
        });
}

} // namespace

PYBIND11_MODULE(_turbo, module)
{
    py::module_::import("gnuradio.pscc._codec");
    bind_turbo_code(module);
    module.attr("DEFAULT_MAX_ROUNDS") = turbo_decoder::default_max_rounds;
    module.def("is_turbo", &bindings::is_turbo, "code"_a);
    module.def("encode_frames", &encode_frames, "code"_a, "mode"_a, "bits"_a);
    module.def("decode_frames", &decode_frames, "code"_a, "mode"_a, "received"_a, "input_type"_a,
               "max_rounds"_a, "threads"_a);
}
