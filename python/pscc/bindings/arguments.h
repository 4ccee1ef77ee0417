// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/code.h>

#include <pybind11/pybind11.h>

#include <chrono>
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

/// A Python string. Unlike pybind11's own conversion, a failure names the argument.
inline std::string text(const std::string& name, const pybind11::handle& value)
{
    namespace py = pybind11;
    if (!py::isinstance<py::str>(value))
        throw py::type_error(name + " must be a string, got " + std::string(py::repr(value)));
    return value.cast<std::string>();
}

/// A pscc.code, or the text of one.
inline code to_code(const pybind11::handle& value)
{
    namespace py = pybind11;
    if (py::isinstance<code>(value))
        return value.cast<code>();
    if (py::isinstance<py::str>(value))
        return code(value.cast<std::string>());
    if (py::hasattr(value, "component")) // a turbo code, whose text gets the reason
        return code(std::string(py::str(value)));
    throw py::type_error("code must be text such as 'ccsds', or made by pscc.code(k, delta), got " +
                         std::string(py::repr(value)));
}

/// Releases the GIL while it lives, and lets Ctrl-C stop the library's long loops on this thread.
class interruptible
{
    using clock = std::chrono::steady_clock;

    static void check_signals(clock::time_point& due)
    {
        if (clock::now() < due)
            return;
        due = clock::now() + period;
        const pybind11::gil_scoped_acquire held;
        if (PyErr_CheckSignals() != 0)
            throw pybind11::error_already_set();
    }

    static constexpr std::chrono::milliseconds period{100};
    pybind11::gil_scoped_release d_released;
    interruption_scope d_scope{[due = clock::now() + period]() mutable { check_signals(due); }};
};

} // namespace gr::pscc::bindings
