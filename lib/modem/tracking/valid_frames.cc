// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/valid_frames.h"

#include "codec/search/path_list.h"

#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/link.h>

#include <algorithm>
#include <functional>

namespace gr::pscc::modem
{

branch_costs coherent_costs(const code& code, const std::vector<sample>& chips,
                            const std::vector<double>& phases)
{
    branch_costs costs(code, phases.size());
    std::vector<float> symbols(code.n());
    std::vector<float> correlations(code.branches());
    for (std::size_t step = 0; step < phases.size(); ++step) {
        const sample carrier = phasor(phases[step]);
        const sample* first = &chips[step * code.n()];
        std::transform(first, first + code.n(), symbols.begin(),
                       [carrier](sample chip) { return in_phase(chip, carrier); });
        branch_correlations(code, symbols.data(), correlations.data());
        std::transform(correlations.begin(), correlations.end(), costs[step], std::negate<>());
    }
    return costs;
}

std::size_t likeliest_length(const code& code, const branch_costs& costs)
{
    // The header fixes whole steps, and perhaps some bits of one more.
    const std::size_t whole_steps = header_bits / code.k();
    const std::vector<double> to_go = metrics_to_go(code, costs, whole_steps + 1);
    const std::size_t state_mask = code.states() - 1;

    std::size_t best_length = 1;
    double least = barred;
    for (std::size_t length = 1; length <= link::max_payload_bytes; ++length) {
        double past = 0;
        std::size_t state = 0;
        for (std::size_t step = 0; step < whole_steps; ++step) {
            const std::size_t branch = state << code.k() | frame_input(code, length, step).value;
            past += costs[step][branch];
            state = branch & state_mask;
        }
        const known_input known = frame_input(code, length, whole_steps);
        for (std::size_t branch = state << code.k(); branch < (state + 1) << code.k(); ++branch) {
            const double metric = past + costs[whole_steps][branch] + to_go[branch & state_mask];
            if (known.allows(branch) && metric < least) {
                least = metric;
                best_length = length;
            }
        }
    }
    return best_length;
}

std::optional<path> first_valid_path(const code& code, std::size_t payload_bytes,
                                     branch_costs costs, std::size_t max_paths, double max_loss)
{
    for (std::size_t step = 0; step < costs.steps(); ++step) {
        const known_input known = frame_input(code, payload_bytes, step);
        costs.require(step, known.mask, known.value);
    }
    path_list list(code);
    list.search(costs, 0, 0, max_paths);
    const double limit = list.next_metric() + max_loss;
    while (list.next_metric() < limit) {
        const path& candidate = list.next();
        if (checked_payload(code, payload_bytes, candidate)) {
            return candidate;
        }
    }
    return std::nullopt;
}

} // namespace gr::pscc::modem
