// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/sweep.h"

#include <algorithm>

namespace gr::pscc
{

sweep::sweep(const code& code, fold fold)
    : d_k(code.k()), d_states(code.states()), d_fold(fold), d_least(least_fold()),
      d_candidates(code.branches())
{
}

double sweep::forward(const double* costs, const double* before, double* after)
{
    for (std::size_t branch = 0; branch < d_candidates.size(); ++branch)
        d_candidates[branch] = before[branch >> d_k] + costs[branch];
    return conclude(after);
}

double sweep::backward(const double* costs, const double* after, double* before)
{
    for (std::size_t input = 0; input < std::size_t{1} << d_k; ++input)
        for (std::size_t state = 0; state < d_states; ++state) {
            const std::size_t branch = state << d_k | input;
            d_candidates[input * d_states + state] = costs[branch] + after[branch & (d_states - 1)];
        }
    return conclude(before);
}

/// The candidates for one state lie `d_states` apart.
double sweep::conclude(double* metrics)
{
    d_fold(d_candidates.data(), d_candidates.size(), d_states);
    std::copy_n(d_candidates.begin(), d_states, metrics);
    d_least(d_candidates.data(), d_states, 1);
    const double least = d_candidates[0];
    for (std::size_t state = 0; state < d_states; ++state)
        metrics[state] -= least;
    return least;
}

} // namespace gr::pscc
