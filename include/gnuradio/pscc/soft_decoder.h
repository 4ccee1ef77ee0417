// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/framing.h>
#include <gnuradio/pscc/stream_decoder.h>
#include <gnuradio/pscc/symbols.h>

#include <memory>

// Soft output, by the forward-backward algorithm. An LLR is ln(P(1) / P(0)).
//
// Symbols of any input type are taken as LLRs, hard bits as -1 and +1. NaN is an erasure and an
// infinity is sure. Every output is finite: a sure bit has the greatest float.

namespace gr::pscc
{

enum class soft_algorithm {
    exact,   ///< sums over all codewords, and needs true LLRs
    max_log, ///< compares the nearest codeword with a 1 and with a 0, and scales with its input
};

/// The algorithm named "exact" or "max-log". Throws std::invalid_argument for any other name.
PSCC_API soft_algorithm parse_soft_algorithm(const std::string& name);

/// Gives the posterior LLR of each message bit of whole frames, of any length, one after another.
///
/// It keeps its buffers between frames. One object serves one thread at a time.
class PSCC_API soft_decoder
{
public:
    /// The most memory that one frame may take. A step takes 8 bytes a state and 4 a symbol.
    static constexpr std::size_t max_bytes = std::size_t{1} << 30;

    /// Throws std::invalid_argument unless `mode` is terminated or truncated. With start::unknown
    /// a frame may start in any state, as a window cut from a stream does.
    soft_decoder(const code& code, mode mode, soft_algorithm algorithm = soft_algorithm::exact,
                 start start = start::zero);
    soft_decoder(soft_decoder&&) noexcept;
    soft_decoder& operator=(soft_decoder&&) noexcept;
    ~soft_decoder();

    /// The message bits in a frame of `symbols` symbols. Throws std::invalid_argument where
    /// frame_bits() does, and if the frame needs more than max_bytes.
    std::size_t check_frame(std::size_t symbols) const;

    /// Writes `check_frame(llrs.size())` posteriors, and throws as that does. `prior` is null, or
    /// holds an LLR for each message bit, which its posterior then includes.
    void decode(symbols llrs, const float* prior, float* posterior);

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::pscc
