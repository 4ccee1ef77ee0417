// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/code.h>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace gr::pscc
{

code::code(int k, int delta) : d_k(k), d_delta(delta)
{
    if (k < 1)
        throw std::invalid_argument("k must be at least 1, got " + std::to_string(k));
    if (delta < 1)
        throw std::invalid_argument("delta must be at least 1, got " + std::to_string(delta));
    const std::int64_t dimension = std::int64_t{k} + delta;
    if (dimension > max_dimension)
        throw std::invalid_argument("k + delta must be at most " + std::to_string(max_dimension) +
                                    ", got " + std::to_string(dimension));
}

std::size_t code::column_distance(int j) const
{
    if (j < 0)
        throw std::invalid_argument("j must be at least 0, got " + std::to_string(j));
    return branches() / 2 + static_cast<std::size_t>(std::min(j, d_delta / d_k)) * (n() / 2);
}

std::vector<std::uint8_t> code::generator() const
{
    // Where k does not divide delta, the last rows of G_memory stay zero.
    std::vector<std::uint8_t> rows(n() * d_k * (memory() + 1));
    for (int row = 0; row < d_k + d_delta; ++row)
        branch_codeword(*this, 1U << row, &rows[n() * row]);
    return rows;
}

} // namespace gr::pscc
