// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pscc/api.h>

#include <cstdint>

namespace gr::pscc
{

/// Compares the sent bits on input 0 with the decoded bits on input 1, one to a byte; any nonzero
/// byte is a 1. The output is optional: one float a bit, the error rate since the last reset.
///
/// The counts may be read and reset while the flowgraph runs.
class PSCC_API ber_counter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ber_counter>;

    /// How far the sent bits may run ahead. The block holds them, so that a source which feeds both
    /// it and an encoder does not stall while the decoder waits for the end of a long frame.
    static constexpr std::size_t max_lead_bits = std::size_t{1} << 24;

    static sptr make();

    /// Bits compared since the last reset.
    virtual std::uint64_t bits() const = 0;
    /// How many of them differed.
    virtual std::uint64_t errors() const = 0;
    /// errors() over bits(), read at one instant; 0 before the first bit.
    virtual double rate() const = 0;

    /// Sets both counts to zero. The inputs stay aligned.
    virtual void reset() = 0;
};

} // namespace gr::pscc
