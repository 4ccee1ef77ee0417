// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/symbols.h>

#include <pybind11/numpy.h>

namespace gr::pscc::bindings
{

template <typename T>
using array = pybind11::array_t<T, pybind11::array::c_style>;

/// Received frames, one in each row of a contiguous array, which must outlive this view.
class frame_rows
{
public:
    frame_rows(const pybind11::array& received, const std::string& type)
        : d_all(parse_input_type(type), received.data(), received.size())
    {
        if (received.ndim() != 2 || (received.flags() & pybind11::array::c_style) == 0 ||
            static_cast<std::size_t>(received.itemsize()) != symbol_size(d_all.type()))
            throw pybind11::type_error("frames must be the contiguous rows of an array of " + type);
        d_frames = received.shape(0);
        d_length = received.shape(1);
    }

    input_type type() const { return d_all.type(); }
    std::size_t frames() const { return d_frames; }
    /// Symbols a frame.
    std::size_t length() const { return d_length; }
    symbols operator[](std::size_t frame) const { return d_all.slice(frame * d_length, d_length); }

private:
    symbols d_all;
    std::size_t d_frames = 0;
    std::size_t d_length = 0;
};

} // namespace gr::pscc::bindings
