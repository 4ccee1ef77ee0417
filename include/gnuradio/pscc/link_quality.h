// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/symbols.h>

namespace gr::pscc
{

/// What the channel did to some symbols, found by comparing them with the re-encoded message.
///
/// A small value that adds up over pieces of a signal. It is as good as the decoded message is:
/// where decoding fails, below about 0 dB, it flatters the channel.
class PSCC_API link_quality
{
public:
    /// Counts `received` against `codeword`, which holds `received.size()` bits.
    void add(symbols received, const std::uint8_t* codeword);

    link_quality& operator+=(const link_quality& other);

    /// The number of symbols counted.
    std::uint64_t size() const { return d_symbols; }

    /// The share of symbols with the wrong sign, an erasure being half an error.
    /// NaN if there are no symbols.
    double symbol_error_rate() const;

    /// Eb/N0 in dB at the code's rate, so a tail is not counted. NaN if there are no symbols,
    /// and otherwise finite.
    ///
    /// It is the Eb/N0 at which BPSK in Gaussian noise has this symbol error rate, which no gain,
    /// clipping or wild value can upset. Where errors are too few to tell, it comes from the
    /// spread of the soft values instead; hard input then gives a lower bound.
    double ebn0_db(const code& code) const { return ebn0_db(code.rate()); }

    /// The same, at `rate` message bits a symbol.
    double ebn0_db(double rate) const;

private:
    void add_magnitudes(symbols received);
    double esn0_from_magnitudes() const;

    std::uint64_t d_symbols = 0;
    std::uint64_t d_half_errors = 0;
    // Moments of |r| over a sample of the soft symbols.
    std::uint64_t d_sampled = 0;
    double d_sum = 0;
    double d_sum_of_squares = 0;
};

} // namespace gr::pscc
