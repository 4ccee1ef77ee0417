// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::pscc
{

/// How a payload becomes the message of a frame, as pdu_blocks.h states it. Bits are one to a byte.
class pdu_layout
{
public:
    /// Throws std::invalid_argument if k > 8, or for an unknown CRC.
    pdu_layout(int k, const std::string& crc);

    bool has_crc() const { return d_crc_bytes != 0; }

    /// Throws std::invalid_argument for a payload of a length that no PDU has.
    std::vector<std::uint8_t> message(const std::uint8_t* payload, std::size_t bytes) const;

    /// Throws std::invalid_argument unless some payload makes a message of this many bits.
    void check_length(std::size_t bits) const;

    /// These two take a message whose length has been checked.
    std::vector<std::uint8_t> payload(const std::uint8_t* bits, std::size_t count) const;
    bool passes_crc(const std::uint8_t* bits, std::size_t count) const;

private:
    void append_crc(std::vector<std::uint8_t>& bytes) const;

    std::size_t d_k;
    std::size_t d_crc_bytes;
};

} // namespace gr::pscc
