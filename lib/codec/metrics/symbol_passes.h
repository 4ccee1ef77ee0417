// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/symbols.h>

// Passes over every symbol that go with decoding, sync and link quality, as vector code.

namespace gr::pscc
{

/// Writes hard bits or soft bytes as the int8 that they stand for.
void to_int8(symbols received, std::int8_t* out);

/// Writes the symbols the other way up, in the same type. An int8 of -128 becomes 127.
void invert(symbols received, void* out);

/// Counts 2 for each symbol whose sign disagrees with `codeword`, and 1 for each erasure.
std::uint64_t half_errors(symbols received, const std::uint8_t* codeword);

} // namespace gr::pscc
