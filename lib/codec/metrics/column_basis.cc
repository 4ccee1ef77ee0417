// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/metrics/column_basis.h"

#include <array>

namespace gr::pscc
{

column_basis::column_basis(const code& code, std::uint32_t mask)
{
    // For each bit, a sum of pivots whose lowest bit it is, and the bin of that sum.
    struct sum {
        std::uint32_t column = 0;
        std::uint32_t bin = 0;
    };
    std::array<sum, code::max_dimension> sums;
    for (std::size_t j = 0; j < code.n(); ++j) {
        std::uint32_t rest = code.column(j) & mask;
        std::uint32_t bin = 0;
        while (rest != 0 && sums[__builtin_ctz(rest)].column != 0) {
            const sum& known = sums[__builtin_ctz(rest)];
            rest ^= known.column;
            bin ^= known.bin;
        }
        if (rest != 0) {
            sums[__builtin_ctz(rest)] = {rest, bin ^ 1U << rank()};
            bin = 1U << rank();
            pivots.push_back(code.column(j) & mask);
        }
        bins.push_back(bin);
    }
}

std::uint32_t column_basis::label(std::uint32_t branch) const
{
    std::uint32_t label = 0;
    for (int i = 0; i < rank(); ++i)
        label |= __builtin_parity(branch & pivots[i]) << i;
    return label;
}

} // namespace gr::pscc
