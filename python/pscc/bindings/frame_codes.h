// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arguments.h"

#include <gnuradio/pscc/frame_code.h>

namespace gr::pscc::bindings
{

/// Whether `value` is a pscc.turbo_code, or text that starts as one's does.
inline bool is_turbo(const pybind11::handle& value)
{
    return pybind11::isinstance<pybind11::str>(value)
               ? turbo_code::is_named_by(value.cast<std::string>())
               : pybind11::isinstance<turbo_code>(value);
}

/// The turbo code of a value for which is_turbo() holds.
inline turbo_code to_turbo_code(const pybind11::handle& value)
{
    return pybind11::isinstance<pybind11::str>(value) ? turbo_code(value.cast<std::string>())
                                                      : value.cast<turbo_code>();
}

/// Takes a code or a turbo code, or the text of either. Anything else gets to_code()'s error.
inline frame_code to_frame_code(const pybind11::handle& value, mode mode)
{
    return is_turbo(value) ? frame_code(to_turbo_code(value), mode)
                           : frame_code(to_code(value), mode);
}

} // namespace gr::pscc::bindings
