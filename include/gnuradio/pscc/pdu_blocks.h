// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pscc/code.h>

#include <string>

// One PDU is one frame. Its message is the payload, most significant bit first, and then fewer than
// k zero bits to fill the last step. With k <= 8 those never make a byte, so the frame's length
// tells the payload's. Both blocks have the ports "in" and "out" and pass metadata through. They
// log a message that they cannot use, drop it, and carry on.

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

    /// Throws std::invalid_argument if k > 8, or as parse_frame_mode() does.
    static sptr make(const code& code, const std::string& mode = "terminated");
};

/// Turns a PDU of symbols into a PDU of payload bytes. An f32vector or s8vector holds soft symbols,
/// and a u8vector hard bits.
///
/// The metadata gains two doubles: "distance", from the symbols to the nearest codeword, and
/// "ebn0_db", as link_quality estimates it.
class PSCC_API pdu_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_decoder>;

    /// Throws std::invalid_argument if k > 8, or as parse_frame_mode() does.
    static sptr make(const code& code, const std::string& mode = "terminated");
};

} // namespace gr::pscc
