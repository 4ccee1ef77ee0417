// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/frame_code.h>

// Each of a step's k bits has its own k-th of the step's symbols. The way to a symbol rounds up
// and the way back down, so a tag that is encoded and decoded returns to its bit.

namespace gr::pscc
{

inline std::uint64_t first_symbol_of(const code& code, std::uint64_t bit)
{
    const std::uint64_t k = code.k();
    const std::uint64_t first = code.symbols_in(bit / k);
    const std::uint64_t size = code.symbols_in(bit / k + 1) - first;
    return first + (bit % k * size + k - 1) / k;
}

inline std::uint64_t bit_of(const code& code, std::uint64_t symbol)
{
    const std::uint64_t step = code.steps_in(symbol);
    const std::uint64_t first = code.symbols_in(step);
    return step * code.k() + (symbol - first) * code.k() / (code.symbols_in(step + 1) - first);
}

inline std::uint64_t bit_of(const frame_code& code, std::uint64_t symbol)
{
    return code.turbo() != nullptr ? symbol / code.turbo()->n()
                                   : bit_of(*code.convolutional(), symbol);
}

} // namespace gr::pscc
