// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include <limits>
#include <vector>

namespace gr::pscc
{

/// The cost of a branch that no path may take, and the metric of a state that none reaches.
constexpr double barred = std::numeric_limits<double>::infinity();

/// What each branch of each step of a frame adds to a path's metric. Every step must leave some
/// path unbarred.
class branch_costs
{
public:
    explicit branch_costs(const code& code, std::size_t steps = 0)
        : d_branches(code.branches()), d_values(steps * d_branches)
    {
    }

    std::size_t steps() const { return d_values.size() / d_branches; }
    void resize(std::size_t steps) { d_values.resize(steps * d_branches); }

    const double* operator[](std::size_t step) const { return &d_values[step * d_branches]; }
    double* operator[](std::size_t step) { return &d_values[step * d_branches]; }

    /// Bars the branches of `step` whose bits under `mask` are not those of `value`.
    void require(std::size_t step, std::uint32_t mask, std::uint32_t value)
    {
        for (std::uint32_t branch = 0; branch < d_branches; ++branch)
            if (((branch ^ value) & mask) != 0)
                (*this)[step][branch] = barred;
    }

private:
    std::size_t d_branches;
    std::vector<double> d_values;
};

/// For each state before step `first`, the least metric of a path from there to the end.
PSCC_API std::vector<double> metrics_to_go(const code& code, const branch_costs& costs,
                                           std::size_t first);

} // namespace gr::pscc
