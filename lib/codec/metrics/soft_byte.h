// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::pscc
{

/// A symbol of input_type::uint8, in a type that tells it from a hard bit.
struct soft_byte {
    std::uint8_t raw;
};

// The value that a symbol stands for.

constexpr float soft_value(float symbol) { return symbol; }
constexpr std::int8_t soft_value(std::int8_t symbol) { return symbol; }
constexpr std::int8_t soft_value(std::uint8_t bit) { return bit != 0 ? 1 : -1; }
constexpr std::int8_t soft_value(soft_byte symbol)
{
    return static_cast<std::int8_t>(symbol.raw - 128);
}

} // namespace gr::pscc
