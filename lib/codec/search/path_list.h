// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/search/branch_costs.h"
#include "codec/search/sweep.h"

#include <map>
#include <optional>

namespace gr::pscc
{

/// Lists the paths through a trellis from the least metric up: the serial list Viterbi algorithm.
///
/// Seen from the end, every path but the best into its end state follows a better one back to some
/// step, takes another branch there, and follows survivors from then on. So tracing a path back
/// meets all the detours that make its successors, each with the metric that it adds.
class PSCC_API path_list
{
public:
    /// A state, or any state.
    using terminal = std::optional<std::uint32_t>;

    explicit path_list(const code& code);

    /// Starts a list of at most `max_paths`, at least 1. `costs` must last as long as the list.
    void search(const branch_costs& costs, terminal start, terminal end, std::size_t max_paths);

    /// The least metric of a path that ends in `state`, whatever end was asked for.
    double metric_into(std::uint32_t state) const;

    /// The metric of the path that next() would give, or `barred` after the last.
    double next_metric() const { return d_waiting.empty() ? barred : d_waiting.begin()->first; }

    /// The next path's branches, which last until the next call. There must be one.
    const std::vector<std::uint16_t>& next();

private:
    /// A path that is its parent's after `step`, and takes `branch` there. One with no parent has
    /// the frame's length for its step, and its end state for its branch.
    struct detour {
        std::size_t parent;
        std::size_t step;
        std::uint32_t branch;
    };

    void offer(double metric, const detour& path);

    int d_k;
    std::uint32_t d_states;
    sweep d_sweep;
    const branch_costs* d_costs = nullptr;
    std::size_t d_max_paths = 0;
    std::vector<double> d_metrics; ///< into each state before each step, less that step's least
    double d_least = 0;            ///< all that was subtracted
    std::vector<detour> d_given;
    std::multimap<double, detour> d_waiting;
    std::vector<detour> d_lineage;
    std::vector<std::uint16_t> d_path;
};

} // namespace gr::pscc
