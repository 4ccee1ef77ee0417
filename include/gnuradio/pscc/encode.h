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

    /// Reads `steps * k` bits, writes the code bits that are sent, and returns their number:
    /// `steps * n` unless the code is punctured.
    std::size_t encode(const std::uint8_t* bits, std::size_t steps, std::uint8_t* out);

    /// As encode(), for steps that shift zeros into the register, as a tail does.
    std::size_t encode_zeros(std::size_t steps, std::uint8_t* out);

    /// As encode(), but only moves on.
    void skip(const std::uint8_t* bits, std::size_t steps);

    /// The code bits that the next `steps` steps will give.
    std::size_t symbols_in(std::size_t steps) const;

    std::uint32_t state() const { return d_state; }

    /// Carries on from `state`, as step number `step` of a frame or stream.
    void reset(std::uint32_t state = 0, std::uint64_t step = 0)
    {
        d_state = state;
        d_step = step;
    }

private:
    code d_code;
    std::uint32_t d_state;
    std::uint64_t d_step = 0;
};

/// The state in which the frame of these `count` bits starts: 0 unless it is tail-biting.
/// A tail-biting frame shorter than the memory wraps as often as it takes.
/// Throws as frame_symbols() does.
PSCC_API std::uint32_t start_state(const code& code, mode mode, const std::uint8_t* bits,
                                   std::size_t count);

/// Encodes `count` bits into `frame_symbols(code, mode, count)` code bits, and throws as it does.
PSCC_API void encode_frame(const code& code, mode mode, const std::uint8_t* bits, std::size_t count,
                           std::uint8_t* out);

} // namespace gr::pscc
