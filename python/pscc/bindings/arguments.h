// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

#include <limits>
#include <string>

namespace gr::pscc::bindings
{

/// A Python integer as a `T`. Unlike pybind11's own conversion, a failure names the argument.
template <typename T>
T integer(const std::string& name, const pybind11::handle& value)
{
    namespace py = pybind11;
    if (PyBool_Check(value.ptr()) || PyIndex_Check(value.ptr()) == 0)
        throw py::type_error(name + " must be an integer, got " + std::string(py::repr(value)));
    const py::int_ number(value.attr("__index__")());
    constexpr T least = std::numeric_limits<T>::min();
    constexpr T most = std::numeric_limits<T>::max();
    if (number < py::int_(least) || number > py::int_(most))
        throw py::value_error(name +
                              (least == 0 && number < py::int_(0) ? " must be at least 0, got "
                                                                  : " is out of range, got ") +
                              std::string(py::repr(number)));
    return number.cast<T>();
}

} // namespace gr::pscc::bindings
