// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/pscc/frame_code.h>

// What the FEC API's encoder and decoder share.

namespace gr::pscc::fec_api
{

/// The type of generic_work's input: void*, or const void* from GNU Radio 3.10.11 on.
template <typename Coder, typename Input>
Input input_of(void (Coder::*)(Input, void*));

// The longest frames that the tagged wrappers fit in GNU Radio's default buffers, in symbols.
constexpr std::size_t tagged_encoder_symbols = 32768;
constexpr std::size_t tagged_decoder_symbols = 16383;

constexpr std::size_t byte_bits = 8;

struct frame_size {
    std::size_t bits = 0;
    std::size_t symbols = 0;
};

/// Throws std::invalid_argument if the code has no such frame, or no wrapper can count it.
frame_size checked_frame(const frame_code& code, std::size_t bits);

/// The same for the argument `frame_bits`.
frame_size declared_frame(const frame_code& code, std::int64_t frame_bits);

/// The bits and symbols of one period of the code, whose ratio is its rate.
frame_size period_of(const frame_code& code);

/// The quotient rounded up, since the wrappers multiply by a rate and then truncate.
double rate_rounded_up(std::size_t outputs, std::size_t inputs);

/// A tagged wrapper throws in its thread at a frame above its MTU, before the coder hears of it.
void warn_of_mtu(gr::logger& logger, std::size_t counted_bits, std::size_t mtu_bits);

} // namespace gr::pscc::fec_api
