// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pscc/frame_code.h>

#include <string>

// One PDU is one frame. Its message is the payload and any CRC, most significant bit first, and
// then fewer than k zero bits to fill the last step. With k <= 8 those never make a byte, so the
// frame's length tells the payload's. Both blocks have the ports "in" and "out" and pass metadata
// through. They log a message that they cannot use, drop it, and carry on.
//
// `crc` is "none", "crc16" (CCITT, from all ones, high byte first) or "crc32" (Ethernet's, low byte
// first).

namespace gr::pscc
{

/// The longest payload of a PDU, in bytes. The shortest is 1.
constexpr std::size_t max_pdu_bytes = 65535;

/// Turns a PDU of payload bytes into a PDU of code bits, one to a byte.
class PSCC_API pdu_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_encoder>;

    /// The most code bits in a PDU, which keeps a long payload from exhausting memory.
    static constexpr std::size_t max_symbols = std::size_t{1} << 31;

    /// Throws std::invalid_argument if k > 8, for an unknown CRC, or as parse_frame_mode() does.
    static sptr make(const code& code, const std::string& mode = "terminated",
                     const std::string& crc = "none");

    /// For either kind of code, with the mode that it carries.
    static sptr make(const frame_code& code, const std::string& crc = "none");
};

/// Turns a PDU of symbols into a PDU of payload bytes.
///
/// The metadata gains two doubles: "distance", from the symbols to the decoded codeword, and
/// "ebn0_db", as link_quality estimates it. With a CRC it gains "tries", the number of candidates
/// checked; with tail-biting "proven", as frame_decoder::proven(); and with a turbo code "rounds"
/// and "converged".
///
/// With a CRC, "out" gives the nearest of `paths` codewords that passes it. If none does, the best
/// guess goes to the port "fail". A turbo code has no list, and offers one candidate a round.
class PSCC_API pdu_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_decoder>;

    static constexpr int default_paths = 256;

    /// With `input_type` "auto", an f32vector or s8vector holds soft symbols and a u8vector hard
    /// bits. Any name of parse_input_type() says outright what a vector of floats or bytes holds.
    /// Throws std::invalid_argument as the encoder does, for another name, or if `paths` < 1.
    static sptr make(const code& code, const std::string& mode = "terminated",
                     const std::string& crc = "none", int paths = default_paths,
                     const std::string& input_type = "auto");

    /// For either kind of code, with the mode that it carries.
    static sptr make(const frame_code& code, const std::string& crc = "none",
                     int paths = default_paths, const std::string& input_type = "auto");
};

} // namespace gr::pscc
