// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/symbols.h>

// The block code whose codewords label the branches of one step, before puncturing. For the paper's
// codes it is the k-partial simplex code of dimension k + delta, which for k = 1 is Reed-Muller
// RM(1, delta). Codewords are numbered as branches are; see code.h.

namespace gr::pscc
{

/// Writes the n code bits of `branch`, which is below `code.branches()`.
PSCC_API void branch_codeword(const code& code, std::uint32_t branch, std::uint8_t* out);

/// Writes the distance from one step's n symbols to each of the `code.branches()` codewords.
/// Throws std::invalid_argument for another number of symbols.
PSCC_API void branch_distances(const code& code, symbols step, double* distances);

/// The lowest branch whose codeword is nearest to one step's n symbols. Sets `distance` to how far
/// it is, and throws as branch_distances() does.
PSCC_API std::uint32_t nearest_branch(const code& code, symbols step, double& distance);

/// Writes the inner product of n finite symbols with each of the `code.branches()` codewords,
/// taken as -1 and +1. It is linear, so two calls serve the two parts of a complex signal.
PSCC_API void branch_correlations(const code& code, const float* step, float* correlations);

} // namespace gr::pscc
