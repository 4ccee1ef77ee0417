// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/trellis_search.h"

#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/link.h>

#include <algorithm>
#include <limits>
#include <map>

namespace gr::pscc::modem
{
namespace
{

constexpr float unreachable = -std::numeric_limits<float>::infinity();

/// For each state before step `first`, the best metric of the steps from there on.
std::vector<float> best_futures(const code& code, const branch_metrics& metrics, std::size_t first)
{
    std::vector<float> future(code.states());
    std::vector<float> earlier;
    for (std::size_t step = metrics.steps(); step-- > first;) {
        earlier.assign(code.states(), unreachable);
        for (std::size_t branch = 0; branch < code.branches(); ++branch) {
            float& best = earlier[branch >> code.k()];
            best = std::max(best, metrics[step][branch] + future[branch & (code.states() - 1)]);
        }
        future.swap(earlier);
    }
    return future;
}

/// Lists the paths of a terminated frame from the best down: the serial list Viterbi algorithm.
///
/// Seen from the end, every path but the best follows a better one back to some step, takes
/// another branch there, and follows survivors from then on. Tracing a path back therefore meets
/// all the detours that make its successors, each with the metric that it loses.
class path_list
{
public:
    path_list(const code& code, std::size_t payload_bytes, const branch_metrics& metrics,
              std::size_t max_paths, float max_loss)
        : d_code(code), d_metrics(metrics), d_max_paths(max_paths), d_max_loss(max_loss),
          d_pasts((metrics.steps() + 1) * code.states(), unreachable)
    {
        d_pasts[0] = 0;
        for (std::size_t step = 0; step < metrics.steps(); ++step) {
            d_known.push_back(frame_input(code, payload_bytes, step));
            float* next = &d_pasts[(step + 1) * code.states()];
            for (std::size_t branch = 0; branch < code.branches(); ++branch) {
                float& best = next[branch & (code.states() - 1)];
                best = std::max(best, metric_through(step, branch));
            }
        }
    }

    /// The next path, which lasts until the next call, or null after the last.
    const path* next()
    {
        if (d_paths.empty()) {
            d_paths.emplace_back(d_metrics.steps());
            trace_back(d_metrics.steps(), 0, 0);
        } else if (!d_detours.empty()) {
            const auto [loss, taken] = *d_detours.begin();
            d_detours.erase(d_detours.begin());
            d_paths.push_back(d_paths[taken.parent]);
            d_paths.back()[taken.step] = taken.branch;
            trace_back(taken.step, taken.branch >> d_code.k(), loss);
        } else {
            return nullptr;
        }
        return &d_paths.back();
    }

private:
    struct detour {
        std::size_t parent;
        std::size_t step;
        std::size_t branch;
    };

    /// The best metric of the paths that end with this branch.
    float metric_through(std::size_t step, std::size_t branch) const
    {
        const float past = d_pasts[step * d_code.states() + (branch >> d_code.k())];
        return d_known[step].allows(branch) ? past + d_metrics[step][branch] : unreachable;
    }

    /// Completes the newest path, which is in `state` after `steps` steps.
    void trace_back(std::size_t steps, std::size_t state, float loss)
    {
        const std::size_t states = d_code.states();
        for (std::size_t step = steps; step-- > 0;) {
            std::size_t survivor = state;
            for (std::size_t branch = state + states; branch < d_code.branches();
                 branch += states) {
                if (metric_through(step, branch) > metric_through(step, survivor)) {
                    survivor = branch;
                }
            }
            const float best = metric_through(step, survivor);
            for (std::size_t branch = state; branch < d_code.branches(); branch += states) {
                const float total_loss = loss + (best - metric_through(step, branch));
                if (branch != survivor && total_loss < d_max_loss) {
                    offer(total_loss, {d_paths.size() - 1, step, branch});
                }
            }
            d_paths.back()[step] = survivor;
            state = survivor >> d_code.k();
        }
    }

    /// Keeps a detour if it is good enough to be reached.
    void offer(float loss, detour candidate)
    {
        if (d_paths.size() + d_detours.size() < d_max_paths) {
            d_detours.emplace(loss, candidate);
        } else if (!d_detours.empty() && loss < d_detours.rbegin()->first) {
            d_detours.erase(std::prev(d_detours.end()));
            d_detours.emplace(loss, candidate);
        }
    }

    code d_code;
    const branch_metrics& d_metrics;
    std::size_t d_max_paths;
    float d_max_loss;
    std::vector<known_input> d_known;
    std::vector<float> d_pasts; // the best metric into each state, before each step
    std::vector<path> d_paths;
    std::multimap<float, detour> d_detours; // by the metric that they lose against the best path
};

} // namespace

branch_metrics::branch_metrics(const code& code, const std::vector<sample>& chips,
                               const std::vector<double>& phases)
    : d_branches(code.branches()), d_values(phases.size() * d_branches)
{
    std::vector<float> symbols(code.n());
    for (std::size_t step = 0; step < phases.size(); ++step) {
        const sample carrier = phasor(phases[step]);
        const sample* first = &chips[step * code.n()];
        std::transform(first, first + code.n(), symbols.begin(),
                       [carrier](sample chip) { return in_phase(chip, carrier); });
        branch_correlations(code, symbols.data(), &d_values[step * d_branches]);
    }
}

std::size_t likeliest_length(const code& code, const branch_metrics& metrics)
{
    // The header fixes whole steps, and perhaps some bits of one more.
    const std::size_t whole_steps = header_bits / code.k();
    const std::vector<float> future = best_futures(code, metrics, whole_steps + 1);
    const std::size_t state_mask = code.states() - 1;

    std::size_t best_length = 1;
    float best_metric = unreachable;
    for (std::size_t length = 1; length <= link::max_payload_bytes; ++length) {
        float past = 0;
        std::size_t state = 0;
        for (std::size_t step = 0; step < whole_steps; ++step) {
            const std::size_t branch = state << code.k() | frame_input(code, length, step).value;
            past += metrics[step][branch];
            state = branch & state_mask;
        }
        const known_input known = frame_input(code, length, whole_steps);
        for (std::size_t branch = state << code.k(); branch < (state + 1) << code.k(); ++branch) {
            const float metric = past + metrics[whole_steps][branch] + future[branch & state_mask];
            if (known.allows(branch) && metric > best_metric) {
                best_metric = metric;
                best_length = length;
            }
        }
    }
    return best_length;
}

std::optional<path> first_valid_path(const code& code, std::size_t payload_bytes,
                                     const branch_metrics& metrics, std::size_t max_paths,
                                     float max_loss)
{
    path_list list(code, payload_bytes, metrics, max_paths, max_loss);
    while (const path* candidate = list.next()) {
        if (checked_payload(code, payload_bytes, *candidate)) {
            return *candidate;
        }
    }
    return std::nullopt;
}

} // namespace gr::pscc::modem
