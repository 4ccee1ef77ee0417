// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/symbols.h>

#include <vector>

namespace gr::pscc
{

/// What sets a demodulator's symbols upright: pairs may be swapped, and then every other symbol
/// inverted, or all. Two orientations serve BPSK. The eight phases of QPSK take twelve, because a
/// pair may start at an even symbol or at an odd one.
class orientation
{
public:
    static constexpr unsigned bpsk_count = 2;
    static constexpr unsigned count = 12;

    /// 0 is upright and 1 is inverted.
    explicit orientation(unsigned index = 0) : d_index(index) {}

    unsigned index() const { return d_index; }
    bool operator==(const orientation& other) const { return d_index == other.d_index; }

    bool swaps() const { return d_index >= 4; }
    /// The parity of the first symbol of each pair that is swapped.
    unsigned pair_start() const { return d_index / 8; }
    /// Whether symbol `i` is inverted, after any swap.
    bool inverts(std::uint64_t i) const { return ((d_index ^ (d_index >> 1 & i)) & 1) != 0; }

    /// The same, for symbols that are counted from `first`.
    orientation from(std::uint64_t first) const
    {
        if (first % 2 == 0)
            return *this;
        return orientation(swaps() ? signs_exchanged() ^ 12 : signs_exchanged());
    }

    orientation inverse() const { return swaps() ? orientation(signs_exchanged()) : *this; }

private:
    unsigned signs_exchanged() const { return d_index ^ (d_index >> 1 & 1); }

    // Bit 0 inverts all symbols, bit 1 the odd ones. Bit 2 swaps from even ones, bit 3 from odd.
    unsigned d_index;
};

/// Applies orientations, and owns the result.
class orienter
{
public:
    /// `count` symbols of `raw`, counted from `first`, as `how` sets them. A swap may reach one
    /// symbol beyond them on either side. The view lasts until the next call.
    symbols apply(orientation how, symbols raw, std::size_t first, std::size_t count);

private:
    std::vector<float> d_inverted; // both hold symbols of any type
    std::vector<float> d_result;
};

} // namespace gr::pscc
