// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/link.h>

#include <complex>

namespace gr::pscc
{

/// The `link.burst_samples(payload.size())` samples of one burst; throws as that function does.
///
/// No sample's magnitude exceeds 1. The burst starts and ends near zero, so bursts may follow one
/// another with no gap. docs/burst-format.md specifies it.
PSCC_API std::vector<std::complex<float>> modulate(const link& link,
                                                   const std::vector<std::uint8_t>& payload);

} // namespace gr::pscc
