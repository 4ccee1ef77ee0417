// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// pscc.code, which is part of the extension _codec.

#include "arguments.h"

#include <pybind11/numpy.h>
#include <pybind11/operators.h>
#include <pybind11/stl.h>

namespace gr::pscc::bindings
{

namespace py = pybind11;

/// The items of a sequence, each through `convert`.
template <typename T, class Convert>
std::vector<T> items(const std::string& name, const py::handle& values, Convert convert)
{
    if (!py::isinstance<py::iterable>(values) || py::isinstance<py::str>(values))
        throw py::type_error(name + " must be a list, got " + std::string(py::repr(values)));
    std::vector<T> converted;
    for (const py::handle value : values)
        converted.push_back(convert(value));
    return converted;
}

template <typename T>
std::vector<T> integers(const std::string& name, const py::handle& values)
{
    return items<T>(name, values, [&](auto value) { return integer<T>("each of " + name, value); });
}

inline std::vector<bool> flags(const py::handle& invert)
{
    if (invert.is_none())
        return {};
    return items<bool>("invert", invert, [](const py::handle& value) {
        if (!value.equal(py::int_(0)) && !value.equal(py::int_(1)))
            throw py::value_error("invert must hold True and False, got " +
                                  std::string(py::repr(value)));
        return value.equal(py::int_(1));
    });
}

inline std::string pattern(const py::handle& puncture)
{
    return puncture.is_none() ? "1" : text("puncture", puncture);
}

inline code from_generator(const py::object& generator, const py::object& invert,
                           const py::object& puncture)
{
    const auto bits =
        py::array_t<double, py::array::c_style | py::array::forcecast>::ensure(generator);
    if (!bits || bits.ndim() != 3 || bits.shape(0) < 2)
        throw py::value_error(
            "generator must be an array of shape (memory + 1, k, n) with a memory "
            "of at least 1" +
            (bits ? ", got shape " + std::string(py::str(bits.attr("shape"))) : ""));
    const double* const end = bits.data() + bits.size();
    const double* const bad =
        std::find_if(bits.data(), end, [](auto b) { return b != 0 && b != 1; });
    if (bad != end)
        throw py::value_error("generator must hold only 0 and 1, got " +
                              std::string(py::str("{:g}").format(*bad)));
    return code::from_generator(integer<int>("k", py::int_(bits.shape(1))), bits.shape(2),
                                std::vector<std::uint8_t>(bits.data(), end), flags(invert),
                                pattern(puncture));
}

inline void bind_makers(py::class_<code>& type)
{
    using namespace py::literals;
    type.def(py::init([](const py::object& k, const py::object& delta) {
                 if (delta.is_none() && PyIndex_Check(k.ptr()) == 0)
                     return to_code(k);
                 return code(integer<int>("k", k), integer<int>("delta", delta));
             }),
             "k"_a, "delta"_a = py::none());
    type.def_static(
        "from_polynomials",
        [](const py::object& length, const py::object& generators, const py::object& invert,
           const py::object& feedback, const py::object& puncture) {
            return code::from_polynomials(
                integer<int>("constraint_length", length),
                integers<std::uint32_t>("the generators", generators), flags(invert),
                feedback.is_none() ? 0 : integer<std::uint32_t>("feedback", feedback),
                pattern(puncture));
        },
        "constraint_length"_a, "generators"_a, "invert"_a = py::none(), "feedback"_a = py::none(),
        "puncture"_a = "1", R"(A code with k = 1, as standards and MATLAB write it.

The highest of a generator's `constraint_length` bits taps the newest input. `invert` has a flag for
each generator. With `feedback`, the register's newest bit is the input XOR the feedback's taps on
the older bits. `puncture` repeats over the serial output, and 1 keeps a symbol.

>>> pscc.code.from_polynomials(7, [0o171, 0o133], invert=[False, True]) == pscc.code("ccsds")
True
)");
    type.def_static(
        "from_gr_fec",
        [](const py::object& length, const py::object& polynomials, const py::object& puncture) {
            return code::from_gr_fec(integer<int>("constraint_length", length),
                                     integers<int>("the polynomials", polynomials),
                                     pattern(puncture));
        },
        "constraint_length"_a, "polynomials"_a, "puncture"_a = "1",
        R"(A code as gr-fec and libfec write it: the lowest bit taps the newest input.

A negative polynomial inverts its output.

>>> pscc.code.from_gr_fec(7, [79, -109]) == pscc.code("ccsds")
True
)");
    type.def_static("from_generator", &from_generator, "generator"_a, "invert"_a = py::none(),
                    "puncture"_a = "1",
                    "A code for any k, from G_0 to G_memory: bits of shape (memory + 1, k, n).");
    type.def_static("names", &code::names, "The names of the standards' codes.");
}

inline void bind_trellis(py::class_<code>& type)
{
    using namespace py::literals;
    type.def_property_readonly("k", &code::k, "Message bits a step.")
        .def_property_readonly("delta", &code::delta, "Bits of state.")
        .def_property_readonly("n", &code::n, "Symbols a step, before puncturing.")
        .def_property_readonly("memory", &code::memory, "Steps in a terminated frame's tail.")
        .def_property_readonly("states", &code::states, "States of the trellis, 2**delta.")
        .def_property_readonly("branches", &code::branches, "Branches a step, 2**(k + delta).")
        .def_property_readonly("is_partial_simplex", &code::is_partial_simplex,
                               "Whether it is one of the paper's codes.")
        .def_property_readonly(
            "generator",
            [](const code& self) {
                const std::vector<std::uint8_t> bits = self.generator();
                return py::array_t<std::uint8_t>(static_cast<py::ssize_t>(bits.size()), bits.data())
                    .attr("reshape")(self.memory() + 1, self.k(), self.n());
            },
            "A copy of G_0 to G_memory, which act on the register: uint8, shape (memory + 1, k, "
            "n).")
        .def_property_readonly(
            "inverted",
            [](const code& self) {
                std::vector<bool> inverted;
                for (std::size_t j = 0; j < self.n(); ++j)
                    inverted.push_back(self.inverted(j));
                return inverted;
            },
            "For each of a step's n symbols, whether it is inverted.")
        .def_property_readonly("feedback_mask", &code::feedback,
                               "The state bits that are fed back; bit 0 is the newest.");
}

inline void bind_puncturing(py::class_<code>& type)
{
    using namespace py::literals;
    type.def_property_readonly("rate", &code::rate, "Message bits a symbol sent, with no tail.")
        .def_property_readonly("puncture", &code::puncture,
                               "The pattern, in which 1 keeps a symbol.")
        .def_property_readonly("punctured", &code::punctured)
        .def_property_readonly("period", &code::period, "Steps until the puncturing repeats.")
        .def("unpunctured", &code::unpunctured, "The same code with every symbol sent.")
        .def("symbols_in", &code::symbols_in, "steps"_a, "Symbols sent in the first `steps` steps.")
        .def("steps_in", &code::steps_in, "symbols"_a, "Whole steps in the first `symbols` sent.");
}

inline void bind_distances(py::class_<code>& type)
{
    using namespace py::literals;
    type.def_property_readonly(
            "free_distance",
            [](const code& self) {
                const interruptible released;
                return self.free_distance();
            },
            "The least distance of two codewords that part and meet again.")
        .def_property_readonly(
            "catastrophic",
            [](const code& self) {
                const interruptible released;
                return self.catastrophic();
            },
            "Whether a finite number of wrong symbols can cause endless wrong bits.")
        .def(
            "column_distance",
            [](const code& self, const py::object& j) {
                const int last_step = integer<int>("j", j);
                const interruptible released;
                return self.column_distance(last_step);
            },
            "j"_a, "The least distance, over steps 0 to j, of two codewords that part at step 0.");
}

inline void bind_code(py::module_& module)
{
    py::class_<code> type(module, "code", R"(A binary convolutional code, with k + delta at most 16.

`code(k, delta)` is the paper's k-partial simplex code. Each step takes k bits and gives
n = 2**delta * (2**k - 1) symbols. A larger delta corrects more errors and takes more bandwidth.

`code(text)` takes "1,6", one of `code.names()`, "searched:DELTA,N", or what `str` gives of any code.

>>> code = pscc.code(k=1, delta=6)
>>> code.n, code.free_distance
(64, 256)
>>> pscc.code("802.11-3/4").rate
0.75
)");
    bind_makers(type);
    bind_trellis(type);
    bind_puncturing(type);
    bind_distances(type);
    type.def(py::self == py::self) // NOLINT(misc-redundant-expression)
        .def("__hash__",
             [](const code& self) {
                 return py::hash(py::make_tuple(self.k(), self.delta(), self.n(), self.puncture(),
                                                self.column(0), self.column(self.n() - 1)));
             })
        .def("__reduce__",
             [](const code& self) {
                 return py::make_tuple(py::type::of<code>(), py::make_tuple(self.str()));
             })
        .def("__str__", &code::str)
        .def("__repr__", [](const code& self) {
            return self.is_partial_simplex()
                       ? py::str("code(k={}, delta={})").format(self.k(), self.delta())
                       : py::str("code({!r})").format(self.str());
        });
}

} // namespace gr::pscc::bindings
