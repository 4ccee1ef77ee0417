// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/symbols.h>

// What a locked sync_decoder does to every symbol besides decoding it.

namespace gr::pscc
{

/// The sum of |r|, with NaN as 0 and a hard bit as 1. It is for a few thousand steps at most.
double total_magnitude(symbols received);

/// Writes the symbols the other way up, in the same type.
void invert(symbols received, void* out);

} // namespace gr::pscc
