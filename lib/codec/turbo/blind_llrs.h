// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/symbols.h>

namespace gr::pscc
{

/// Writes LLRs for the frame of `bits` bits that was received at an unknown level and Eb/N0.
///
/// Far below the noise, symbols show their power but not their signal's share of it. So they are
/// scaled as if they had arrived at `ebn0`, a ratio, which should be near the least that decodes. A
/// stronger signal is then underrated, and has the margin for that.
void blind_llrs(symbols received, std::size_t bits, double ebn0, float* llrs);

} // namespace gr::pscc
