// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::pscc
{

/// The Hadamard transform of a power of two of values, in place and in plain loops.
template <typename T>
void hadamard_sums(T* values, std::size_t count)
{
    for (std::size_t stride = 1; stride < count; stride *= 2)
        for (std::size_t group = 0; group < count; group += 2 * stride)
            for (std::size_t i = group; i < group + stride; ++i) {
                const T sum = values[i] + values[i + stride];
                values[i + stride] = values[i] - values[i + stride];
                values[i] = sum;
            }
}

} // namespace gr::pscc
