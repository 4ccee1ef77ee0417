// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/symbols.h>

#include <memory>
#include <vector>

namespace gr::pscc
{

/// What the decoder knows of the encoder's state at the first step.
enum class start {
    zero,    ///< the stream is heard from its beginning
    unknown, ///< the stream is joined part-way
};

/// The traceback, in steps, that keeps a stream's error rate within 5 % of a whole frame's.
PSCC_API std::size_t default_traceback(const code& code);

/// Viterbi decoder for an endless stream, in constant memory.
///
/// Every `traceback` steps it follows the best survivor back and releases the bits that are more
/// than `traceback` steps old, so a bit leaves within twice that many steps. Output bit i is
/// message bit i, however the input is cut. One object serves one thread at a time.
class PSCC_API stream_decoder
{
public:
    /// `traceback` counts steps, and 0 picks default_traceback(). Throws std::invalid_argument
    /// if it would take more than frame_decoder::max_survivor_bytes.
    stream_decoder(const code& code, input_type type, std::size_t traceback = 0);
    stream_decoder(stream_decoder&&) noexcept;
    stream_decoder& operator=(stream_decoder&&) noexcept;
    ~stream_decoder();

    std::size_t traceback() const;

    /// Forgets the stream so far and starts another, whose puncturing begins as in `first_step`.
    void reset(start from = start::zero, std::uint64_t first_step = 0);

    /// The symbols that the next `steps` steps take, and the whole steps in the next `symbols`.
    std::size_t symbols_in(std::size_t steps) const;
    std::size_t steps_in(std::size_t symbols) const;

    /// Takes whole steps, and appends the bits that they release to `bits`.
    /// Throws std::invalid_argument for part of a step or another input type.
    void push(symbols received, std::vector<std::uint8_t>& bits);

    /// Steps taken whose bits have not been released.
    std::size_t pending_steps() const;

    /// The distance of the best path from all that was pushed since the last reset.
    double distance() const;

    /// The sum of |r| over the same symbols, with NaN as 0 and a hard bit as 1.
    double magnitude() const;

    /// Makes both count from zero again, so that a loud past cannot swamp what follows.
    void reset_distance();

    /// Ends the stream: appends the pending bits of the best survivor, then resets.
    void flush(std::vector<std::uint8_t>& bits);

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::pscc
