// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/version1.h"

#include <gnuradio/pscc/encode.h>

#include <boost/crc.hpp>

namespace gr::pscc::modem
{
namespace
{

constexpr std::uint32_t version = 1;
constexpr std::size_t header_bytes = header_bits / 8;
constexpr std::size_t crc_bytes = 4;

// A preamble has the energy of this many message bits, whatever the code.
constexpr std::size_t preamble_bits = 32;

std::size_t steps_for(const code& code, std::size_t bits)
{
    return (bits + code.k() - 1) / code.k();
}

std::size_t frame_bytes(std::size_t payload_bytes)
{
    return header_bytes + payload_bytes + crc_bytes;
}

/// Two bits of version, ten of length, and the remainder of those twelve by x^4 + x + 1.
std::uint32_t header(std::size_t payload_bytes)
{
    const std::uint32_t fields = (version << 10 | (payload_bytes - 1)) << 4;
    std::uint32_t remainder = fields;
    for (int bit = 15; bit >= 4; --bit) {
        if (remainder >> bit & 1U) {
            remainder ^= 0b10011U << (bit - 4);
        }
    }
    return fields | remainder;
}

std::uint32_t crc32(const std::vector<std::uint8_t>& bytes)
{
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum();
}

std::vector<std::uint8_t> make_frame(const std::vector<std::uint8_t>& payload)
{
    const std::uint32_t head = header(payload.size());
    std::vector<std::uint8_t> frame;
    frame.reserve(frame_bytes(payload.size()));
    frame.push_back(head >> 8);
    frame.push_back(head & 0xFFU);
    frame.insert(frame.end(), payload.begin(), payload.end());
    const std::uint32_t crc = crc32(frame);
    for (std::size_t i = 0; i < crc_bytes; ++i) {
        frame.push_back(crc >> (8 * i) & 0xFFU);
    }
    return frame;
}

} // namespace

std::size_t preamble_steps(const code& code) { return steps_for(code, preamble_bits); }

std::size_t frame_steps(const code& code, std::size_t payload_bytes)
{
    return steps_for(code, 8 * frame_bytes(payload_bytes)) + code.memory();
}

std::size_t burst_chips(const code& code, std::size_t payload_bytes)
{
    return (preamble_steps(code) + frame_steps(code, payload_bytes)) * code.n();
}

std::vector<std::uint8_t> encode_burst(const code& code, const std::vector<std::uint8_t>& payload)
{
    // Zero input before and after the frame's bytes makes the preamble, the padding and the tail.
    const std::size_t steps = preamble_steps(code) + frame_steps(code, payload.size());
    std::vector<std::uint8_t> bits(steps * code.k());
    std::size_t next = preamble_steps(code) * code.k();
    for (const std::uint8_t byte : make_frame(payload)) {
        for (int bit = 7; bit >= 0; --bit) {
            bits[next++] = byte >> bit & 1U;
        }
    }

    std::vector<std::uint8_t> chips(steps * code.n());
    stream_encoder(code).encode(bits.data(), steps, chips.data());
    scrambler sequence;
    for (std::uint8_t& chip : chips) {
        chip ^= sequence.next();
    }
    return chips;
}

known_input frame_input(const code& code, std::size_t payload_bytes, std::size_t step)
{
    known_input known;
    for (int i = 0; i < code.k(); ++i) {
        const std::size_t bit = step * code.k() + i;
        if (bit < header_bits) {
            known.mask |= 1U << i;
            known.value |= (header(payload_bytes) >> (header_bits - 1 - bit) & 1U) << i;
        } else if (bit >= 8 * frame_bytes(payload_bytes)) {
            known.mask |= 1U << i;
        }
    }
    return known;
}

std::optional<std::vector<std::uint8_t>>
checked_payload(const code& code, std::size_t payload_bytes, const path& path)
{
    std::vector<std::uint8_t> frame(frame_bytes(payload_bytes));
    std::size_t bit = 0;
    for (const std::uint16_t branch : path) {
        for (int i = 0; i < code.k() && bit < 8 * frame.size(); ++i, ++bit) {
            frame[bit / 8] |= (branch >> i & 1U) << (7 - bit % 8);
        }
    }
    std::vector<std::uint8_t> payload(frame.begin() + header_bytes, frame.end() - crc_bytes);
    if (make_frame(payload) != frame) {
        return std::nullopt;
    }
    return payload;
}

} // namespace gr::pscc::modem
