// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include <vector>

namespace gr::pscc
{

/// The weight of an infinite symbol: far above any sum of floats, and a power of two, so that
/// sums of it count sure symbols exactly.
constexpr double sure_weight = 0x1p300;

/// A sum of weights as users see it: infinite if it contradicts a sure symbol.
double reported_distance(double sum);

/// The distances from one step's symbols to every branch's codeword, in double precision.
///
/// Both methods only ever add magnitudes. Nothing cancels, so a wild symbol leaves the distances
/// of the codewords that agree with it untouched. Symbols hold no NaN.
class step_distances
{
public:
    explicit step_distances(const code& code);

    /// By a Hadamard transform of each column block: n log n additions.
    const double* transform(const float* step);

    /// By comparing each codeword with the symbols: n^2 additions.
    const double* compare(const float* step);

private:
    code d_code;
    std::vector<double> d_distances;
    std::vector<double> d_scratch;
    std::vector<std::uint8_t> d_codeword;
};

} // namespace gr::pscc
