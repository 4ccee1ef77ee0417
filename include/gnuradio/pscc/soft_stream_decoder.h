// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/soft_decoder.h>

#include <vector>

// Max-log soft bits where a codeword has no known ends, from windows that overlap. A soft bit is
// positive for 1, and is in the units of the input.

namespace gr::pscc
{

/// Soft bits of an endless stream, in constant memory.
///
/// Each window gives the bits of 4 * `traceback` steps, and reads `traceback` more on either side.
/// The result does not depend on how the input is cut. One object serves one thread at a time.
class PSCC_API soft_stream_decoder
{
public:
    /// `traceback` counts steps and is rounded up to whole periods; 0 picks default_traceback().
    /// Throws std::invalid_argument if a window would take more than soft_decoder::max_bytes.
    explicit soft_stream_decoder(const code& code, std::size_t traceback = 0);

    std::size_t traceback() const { return d_traceback; }

    /// Forgets the stream so far and starts another, where a period begins.
    void reset(start from = start::zero);

    /// Takes any number of symbols, and appends the soft bits that they release.
    void push(symbols received, std::vector<float>& soft_bits);

    /// Ends the stream: appends the soft bits of the remaining whole steps, then resets.
    void flush(std::vector<float>& soft_bits);

private:
    void decode(std::size_t steps, std::size_t last_released, std::vector<float>& soft_bits);

    code d_code;
    std::size_t d_traceback;
    soft_decoder d_from_zero;
    soft_decoder d_from_anywhere;
    start d_start = start::zero;
    std::size_t d_released_steps = 0; // of those in the window
    std::vector<float> d_window;
    std::vector<float> d_posterior;
};

/// Soft bits of tail-biting frames. Its one window wraps round the frame, by twice the default
/// traceback on either side. One object serves one thread at a time.
class PSCC_API soft_tailbiting_decoder
{
public:
    explicit soft_tailbiting_decoder(const code& code);

    /// The message bits in a frame of `symbols` symbols. Throws as soft_decoder::check_frame().
    std::size_t check_frame(std::size_t symbols) const;

    /// Writes `check_frame(received.size())` soft bits, and throws as that does.
    void decode(symbols received, float* soft_bits);

private:
    code d_code;
    std::size_t d_overlap;
    soft_decoder d_decoder;
    std::vector<float> d_sent;
    std::vector<float> d_window;
    std::vector<float> d_posterior;
};

} // namespace gr::pscc
