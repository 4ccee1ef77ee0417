// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/link_quality.h>

#include <deque>

namespace gr::pscc
{

/// The link quality over the latest bits measured, and the choice of which bits to measure.
///
/// Unless it is told to be thorough, it asks for all of the first window, then for one bit in 16,
/// and for ever fewer down to one in 512. One object serves one thread at a time.
class PSCC_API quality_window
{
public:
    static constexpr std::size_t window_bits = 4096;
    static constexpr std::size_t first_sparse_period = 16;
    static constexpr std::size_t last_sparse_period = 512;

    /// Whether to ask for every bit from now on.
    void set_thorough(bool thorough) { d_thorough = thorough; }

    /// How many bits should go by before more are measured.
    std::uint64_t bits_to_skip() const;

    /// Counts bits that go by, and says whether they will be measured.
    void count(std::size_t bits, bool chosen);

    /// Measures the symbols of so many bits, as link_quality::add() does.
    void add(symbols received, const std::uint8_t* codeword, std::size_t bits);

    /// Forgets everything but whether to be thorough.
    void reset();

    link_quality quality() const;

    /// Bits measured since the last reset.
    std::uint64_t measured_bits() const { return d_measured_bits; }

private:
    struct part {
        link_quality quality;
        std::size_t bits = 0;
    };

    bool d_thorough = false;
    std::uint64_t d_counted_bits = 0; // while not thorough
    std::uint64_t d_chosen_bits = 0;  // likewise
    std::uint64_t d_measured_bits = 0;
    std::deque<part> d_parts; // oldest first
    std::size_t d_held_bits = 0;
};

} // namespace gr::pscc
