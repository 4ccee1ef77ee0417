// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::pscc
{

/// A k-partial simplex convolutional code of degree delta: a small immutable value.
///
/// A branch of the trellis is numbered `state << k | input`, with the step's first bit as the
/// least significant bit of `input`. Bit i of that number selects row i of the stacked generator,
/// and its low delta bits are the next state.
class PSCC_API code
{
public:
    static constexpr int max_dimension = 16; ///< the largest k + delta

    /// Throws std::invalid_argument unless k >= 1, delta >= 1 and k + delta <= 16.
    code(int k, int delta);

    /// Message bits a step.
    int k() const { return d_k; }
    /// Bits of state.
    int delta() const { return d_delta; }
    /// Symbols a step.
    std::size_t n() const { return branches() - states(); }
    /// Steps that an input stays in the state, and so the length of a terminated frame's tail.
    int memory() const { return (d_delta + d_k - 1) / d_k; }
    std::size_t states() const { return std::size_t{1} << d_delta; }
    std::size_t branches() const { return states() << d_k; }
    double rate() const { return d_k / static_cast<double>(n()); }

    /// The least weight of steps 0 to j of a codeword that starts with a nonzero input.
    /// Throws std::invalid_argument if j is negative.
    std::size_t column_distance(int j) const;
    std::size_t free_distance() const { return column_distance(memory()); }

    /// G_0 to G_memory, one bit a byte, row-major with shape (memory + 1, k, n).
    std::vector<std::uint8_t> generator() const;

    bool operator==(const code& other) const
    {
        return d_k == other.d_k && d_delta == other.d_delta;
    }
    bool operator!=(const code& other) const { return !(*this == other); }

private:
    int d_k;
    int d_delta;
};

} // namespace gr::pscc
