// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

namespace gr::pscc
{

/// A code's columns in the fewest dimensions that hold them.
///
/// Branch b scores the sum of r_j (-1)^<b, column j>, which is output b of a Hadamard transform
/// with each r_j added into the bin of its column. If the columns span only `rank` dimensions, a
/// transform of 2^rank bins does as well: <b, column j> = <label(b), bins[j]>.
struct column_basis {
    /// Leaves out the bits of a branch that `mask` lacks.
    explicit column_basis(const code& code, std::uint32_t mask = ~0U);

    int rank() const { return static_cast<int>(pivots.size()); }
    std::size_t labels() const { return std::size_t{1} << rank(); }
    std::uint32_t label(std::uint32_t branch) const;

    /// The columns, masked, that are not sums of earlier ones. The bin of the ith is `1 << i`.
    std::vector<std::uint32_t> pivots;
    std::vector<std::uint32_t> bins;
};

} // namespace gr::pscc
