// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include "codec/kernels/aligned.h"

namespace gr::pscc
{

/// The fixed tables with which any code's branches are scored, a vector at a time.
///
/// With L lanes, vector 2 i + b holds the branches `2 (i L + lane) + b`: those out of L
/// neighbouring places with one newest bit. A symbol's code bit is then the XOR of a part that
/// depends on the lane alone and a part that depends on the vector alone.
template <typename T>
struct score_plan {
    /// Scores go through a table with an entry for each label of a vector; see column_basis.h.
    /// With `whole`, each column is a dimension of its own, so that the table has 2^n entries.
    static score_plan by_table(const code& code, std::size_t lanes, bool whole);

    /// Scores are sums of products, two symbols at a time. For 16-bit lanes.
    static score_plan by_products(const code& code, std::size_t lanes);

    /// For a table: a vector for each symbol, of +1 where the lane's part is 0 and -1 elsewhere.
    /// For products: for each vector and pair of symbols, a byte of 1 where a code bit is 0.
    aligned<T> patterns;

    std::size_t entries = 0;
    std::vector<std::uint32_t> bins;    ///< for each symbol
    std::vector<std::uint32_t> offsets; ///< for each vector, the first lane of its entry
    bool transform = false; ///< whether the full transform is the cheaper way to fill it
};

} // namespace gr::pscc
