// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::pscc
{

/// The Hadamard transform of `count` values, a power of two of them. `out` is aligned for vectors.
void hadamard(const float* values, std::size_t count, float* out);

} // namespace gr::pscc
