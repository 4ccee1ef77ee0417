// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/path_list.h"

#include "codec/search/select_survivor.h"

#include <gnuradio/pscc/batch.h>

#include <algorithm>

namespace gr::pscc
{

path_list::path_list(const code& code)
    : d_k(code.k()), d_states(code.states()), d_sweep(code, least_fold())
{
}

void path_list::search(const branch_costs& costs, terminal start, terminal end,
                       std::size_t max_paths)
{
    const std::size_t steps = costs.steps();
    d_costs = &costs;
    d_max_paths = max_paths;
    d_given.clear();
    d_waiting.clear();
    d_path.resize(steps);

    d_metrics.resize((steps + 1) * d_states);
    for (std::uint32_t state = 0; state < d_states; ++state)
        d_metrics[state] = start.value_or(state) == state ? 0 : barred;
    d_least = 0;
    for (std::size_t step = 0; step < steps; ++step) {
        poll_interruption();
        d_least += d_sweep.forward(costs[step], &d_metrics[step * d_states],
                                   &d_metrics[(step + 1) * d_states]);
    }
    for (std::uint32_t state = 0; state < d_states; ++state)
        if (end.value_or(state) == state)
            offer(metric_into(state), {0, steps, state});
}

double path_list::metric_into(std::uint32_t state) const
{
    return d_least + d_metrics[d_path.size() * d_states + state];
}

/// Keeps only the paths that the list is long enough to reach. Of equals, the earlier comes first.
void path_list::offer(double metric, const detour& path)
{
    if (metric == barred)
        return;
    if (d_given.size() + d_waiting.size() == d_max_paths) {
        if (d_waiting.empty() || metric >= d_waiting.rbegin()->first)
            return;
        d_waiting.erase(std::prev(d_waiting.end()));
    }
    d_waiting.emplace(metric, path);
}

const std::vector<std::uint16_t>& path_list::next()
{
    poll_interruption();
    const auto [metric, newest] = *d_waiting.begin();
    d_waiting.erase(d_waiting.begin());
    d_given.push_back(newest);

    const std::size_t steps = d_path.size();
    d_lineage.assign(1, newest);
    while (d_lineage.back().step != steps)
        d_lineage.push_back(d_given[d_lineage.back().parent]);
    std::uint32_t state = d_lineage.back().branch;
    d_lineage.pop_back();

    const std::uint32_t branches = d_states << d_k;
    for (std::size_t step = steps; step-- > 0;) {
        const double* const before = &d_metrics[step * d_states];
        const double* const costs = (*d_costs)[step];
        const auto through = [&](std::uint32_t branch) {
            return before[branch >> d_k] + costs[branch];
        };
        const auto survivor = select_survivor(state, d_states, branches, through);
        std::uint32_t taken = survivor.branch;
        if (d_lineage.empty()) {
            for (std::uint32_t branch = state; branch < branches; branch += d_states)
                if (branch != taken)
                    offer(metric + (through(branch) - survivor.metric),
                          {d_given.size() - 1, step, branch});
        } else if (d_lineage.back().step == step) {
            taken = d_lineage.back().branch;
            d_lineage.pop_back();
        }
        d_path[step] = taken;
        state = taken >> d_k;
    }
    return d_path;
}

} // namespace gr::pscc
