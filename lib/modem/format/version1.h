// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/format/scrambler.h"

#include <gnuradio/pscc/code.h>

#include <optional>

// The bits and chips of a burst of version 1; docs/burst-format.md is the specification. After the
// preamble comes the frame: header, payload, CRC and tail, encoded as one terminated codeword.

namespace gr::pscc::modem
{

inline constexpr std::size_t header_bits = 16;

/// The branches of a trellis path, one for each step.
using path = std::vector<std::uint16_t>;

/// The input bits of a step that the format fixes.
struct known_input {
    std::uint32_t mask = 0;
    std::uint32_t value = 0;

    bool allows(std::size_t branch) const { return (branch & mask) == value; }
};

std::size_t preamble_steps(const code& code);
std::size_t frame_steps(const code& code, std::size_t payload_bytes);

/// Preamble and frame together.
std::size_t burst_chips(const code& code, std::size_t payload_bytes);

/// The scrambled chips of a burst, 0 or 1.
std::vector<std::uint8_t> encode_burst(const code& code, const std::vector<std::uint8_t>& payload);

/// What the header, the padding and the tail fix of one step of a frame.
known_input frame_input(const code& code, std::size_t payload_bytes, std::size_t step);

/// The payload on a whole frame's path, if its CRC holds.
std::optional<std::vector<std::uint8_t>>
checked_payload(const code& code, std::size_t payload_bytes, const path& path);

} // namespace gr::pscc::modem
