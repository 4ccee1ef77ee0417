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

    /// By a Hadamard transform, of each column block or of the columns' bins: n log n additions.
    const double* transform(const float* step);

    /// By comparing each codeword with the symbols: n^2 additions.
    const double* compare(const float* step);

private:
    void prepare();
    void transform_blocks();
    void transform_bins();

    code d_code;
    std::vector<double> d_distances;
    std::vector<double> d_scratch;
    std::vector<std::uint8_t> d_codeword;

    // For codes outside the paper's family; see column_basis.h.
    std::vector<std::uint32_t> d_places; ///< where in d_bins each symbol's distance from 0 goes
    std::vector<std::uint32_t> d_labels;
    std::vector<double> d_bins;
};

} // namespace gr::pscc
