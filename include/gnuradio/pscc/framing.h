// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include <string>

namespace gr::pscc
{

/// Where a codeword's path through the trellis starts and ends.
enum class mode {
    streaming,  ///< starts in state 0 and has no end; not a frame
    terminated, ///< starts in state 0 and ends with `memory` steps that empty the register
    truncated,  ///< starts in state 0 and ends anywhere
    tailbiting, ///< starts in the state that the frame's own last bits leave
};

/// The mode of that name. Throws std::invalid_argument, listing the names, for any other.
PSCC_API mode parse_mode(const std::string& name);

/// As parse_mode, but refuses "streaming" too.
PSCC_API mode parse_frame_mode(const std::string& name);

/// Steps that follow a frame's message.
PSCC_API std::size_t tail_steps(const code& code, mode mode);

/// Symbols sent in the frame of a message of `bits` bits, tail included. Throws
/// std::invalid_argument unless k divides `bits`, and for a length at which the code's feedback
/// rules out tail-biting.
PSCC_API std::size_t frame_symbols(const code& code, mode mode, std::size_t bits);

/// The steps that `symbols` symbols make, from step `first_step` of a frame or stream on.
/// Throws std::invalid_argument if they end within a step.
PSCC_API std::size_t whole_steps(const code& code, std::size_t symbols,
                                 std::uint64_t first_step = 0);

/// Message bits in a frame of `symbols` symbols. Throws std::invalid_argument unless that is a
/// whole number of steps and at least the tail, and as frame_symbols() does.
PSCC_API std::size_t frame_bits(const code& code, mode mode, std::size_t symbols);

} // namespace gr::pscc
