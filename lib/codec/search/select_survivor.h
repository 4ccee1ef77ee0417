// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::pscc
{

template <typename Metric>
struct survivor_choice {
    std::uint32_t branch;
    Metric metric;
};

/// Add-compare-select for one state. `through(branch)` is the metric of the best path that ends
/// with that branch. The least survives, and of equals the lowest branch.
template <class Through>
auto select_survivor(std::uint32_t state, std::uint32_t states, std::uint32_t branches,
                     const Through& through)
{
    survivor_choice<decltype(through(state))> best{state, through(state)};
    for (std::uint32_t branch = state + states; branch < branches; branch += states)
        if (const auto metric = through(branch); metric < best.metric)
            best = {branch, metric};
    return best;
}

} // namespace gr::pscc
