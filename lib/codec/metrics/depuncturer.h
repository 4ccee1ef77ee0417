// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include <array>

namespace gr::pscc
{

/// Puts an erasure wherever a code's puncturing left a symbol out.
class depuncturer
{
public:
    /// A symbol is `symbol_bytes` bytes, 1 or 4, and an erasure is all zeros.
    depuncturer(const code& code, std::size_t symbol_bytes);

    /// Writes n symbols for each of `steps` steps, from step `first_step` on.
    void fill(const void* sent, std::uint64_t first_step, std::size_t steps, void* out) const;

    /// How to make the next 16 bytes of output, from one place in the pattern.
    struct move {
        std::array<std::uint8_t, 16> sources; ///< a byte of the input, or 0x80 for zero
        std::uint32_t used;                   ///< bytes of input
        std::uint32_t next;                   ///< the place after them
    };

private:
    code d_code;
    std::size_t d_symbol_bytes;
    std::vector<move> d_moves;
};

} // namespace gr::pscc
