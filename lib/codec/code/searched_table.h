// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::pscc
{

/// The generators of the code `searched:DELTA,N`, as code::from_polynomials takes them with a
/// constraint length of delta + 1. Empty unless delta is 2 to 14 and n is 2, 3, 4, 6, 8 or 16.
std::vector<std::uint32_t> searched_generators(int delta, int n);

} // namespace gr::pscc
