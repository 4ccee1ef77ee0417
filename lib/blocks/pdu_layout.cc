// SPDX-License-Identifier: GPL-3.0-or-later
#include "pdu_layout.h"

#include <gnuradio/pscc/pdu_blocks.h>

#include <boost/crc.hpp>

#include <climits>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

constexpr std::size_t crc16_bytes = 2;
constexpr std::size_t crc32_bytes = 4;

std::size_t crc_bytes(const std::string& name)
{
    if (name == "none") {
        return 0;
    }
    if (name == "crc16") {
        return crc16_bytes;
    }
    if (name == "crc32") {
        return crc32_bytes;
    }
    throw std::invalid_argument("crc must be 'none', 'crc16' or 'crc32', got '" + name + "'");
}

template <typename Crc>
std::uint32_t checksum(const std::vector<std::uint8_t>& bytes)
{
    Crc crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum();
}

void check_payload(std::size_t bytes)
{
    if (bytes < 1 || bytes > max_pdu_bytes) {
        throw std::invalid_argument(fmt::format(
            "a payload must have a length of 1 to {} bytes, got {}", max_pdu_bytes, bytes));
    }
}

/// The whole bytes in `count` bits.
std::vector<std::uint8_t> packed(const std::uint8_t* bits, std::size_t count)
{
    std::vector<std::uint8_t> bytes(count / CHAR_BIT);
    for (std::uint8_t& byte : bytes) {
        unsigned value = 0;
        for (std::size_t i = 0; i < CHAR_BIT; ++i) {
            value = value << 1U | *bits++;
        }
        byte = static_cast<std::uint8_t>(value);
    }
    return bytes;
}

} // namespace

pdu_layout::pdu_layout(int k, const std::string& crc)
    : d_k(static_cast<std::size_t>(k)), d_crc_bytes(crc_bytes(crc))
{
    if (d_k > CHAR_BIT) {
        throw std::invalid_argument(fmt::format(
            "k must be at most 8 for PDUs, so that a frame's length tells its payload's, got {}",
            k));
    }
}

std::vector<std::uint8_t> pdu_layout::message(const std::uint8_t* payload, std::size_t bytes) const
{
    check_payload(bytes);
    std::vector<std::uint8_t> whole(payload, payload + bytes);
    append_crc(whole);
    const std::size_t count = whole.size() * CHAR_BIT;
    std::vector<std::uint8_t> bits((count + d_k - 1) / d_k * d_k);
    for (std::size_t i = 0; i < count; ++i) {
        bits[i] = (whole[i / CHAR_BIT] >> (CHAR_BIT - 1 - i % CHAR_BIT)) & 1;
    }
    return bits;
}

void pdu_layout::check_length(std::size_t bits) const
{
    if (bits % CHAR_BIT >= d_k) {
        throw std::invalid_argument(fmt::format(
            "a frame's length must be that of whole bytes, got one that carries {} bits", bits));
    }
    const std::size_t bytes = bits / CHAR_BIT;
    if (bytes < d_crc_bytes) {
        throw std::invalid_argument(
            fmt::format("a frame must be longer than its CRC, got one of {} byte(s)", bytes));
    }
    check_payload(bytes - d_crc_bytes);
}

std::vector<std::uint8_t> pdu_layout::payload(const std::uint8_t* bits, std::size_t count) const
{
    return packed(bits, count - d_crc_bytes * CHAR_BIT);
}

bool pdu_layout::passes_crc(const std::uint8_t* bits, std::size_t count) const
{
    const std::vector<std::uint8_t> found = packed(bits, count);
    std::vector<std::uint8_t> right = found;
    right.resize(found.size() - d_crc_bytes);
    append_crc(right);
    return found == right;
}

void pdu_layout::append_crc(std::vector<std::uint8_t>& bytes) const
{
    if (d_crc_bytes == crc16_bytes) {
        const std::uint32_t crc = checksum<boost::crc_ccitt_type>(bytes);
        bytes.push_back(static_cast<std::uint8_t>(crc >> CHAR_BIT));
        bytes.push_back(static_cast<std::uint8_t>(crc));
    } else if (d_crc_bytes == crc32_bytes) {
        const std::uint32_t crc = checksum<boost::crc_32_type>(bytes);
        for (std::size_t i = 0; i < crc32_bytes; ++i) {
            bytes.push_back(static_cast<std::uint8_t>(crc >> (CHAR_BIT * i)));
        }
    }
}

} // namespace gr::pscc
