// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/framing.h>

namespace gr::pscc
{

/// Encodes step by step and keeps the state between calls. Bits are one to a byte.
class PSCC_API stream_encoder
{
public:
    /// `state` is below `code.states()`.
    explicit stream_encoder(const code& code, std::uint32_t state = 0);

    /// Reads `steps * k` bits and writes `steps * n` code bits.
    void encode(const std::uint8_t* bits, std::size_t steps, std::uint8_t* out);

    /// Writes the `steps * n` code bits of as many steps of zero input.
    void encode_zeros(std::size_t steps, std::uint8_t* out);

    std::uint32_t state() const { return d_state; }
    void reset(std::uint32_t state = 0) { d_state = state; }

private:
    code d_code;
    std::uint32_t d_state;
};

/// The state in which the frame of these `count` bits starts: 0 unless it is tail-biting.
/// A tail-biting frame shorter than the memory wraps as often as it takes.
PSCC_API std::uint32_t start_state(const code& code, mode mode, const std::uint8_t* bits,
                                   std::size_t count);

/// Encodes `count` bits into `frame_symbols(code, mode, count)` code bits, and throws as it does.
PSCC_API void encode_frame(const code& code, mode mode, const std::uint8_t* bits, std::size_t count,
                           std::uint8_t* out);

} // namespace gr::pscc
