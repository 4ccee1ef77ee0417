// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/log_siso.h"

#include <gnuradio/pscc/batch.h>

#include <algorithm>
#include <limits>

namespace gr::pscc
{
namespace
{

/// The cost of what cannot be. It outweighs any number of sure symbols, and being finite it can be
/// subtracted from itself.
constexpr double impossible = sure_weight * sure_weight;

float finite_float(double llr)
{
    constexpr double most = std::numeric_limits<float>::max();
    return static_cast<float>(std::clamp(llr, -most, most));
}

} // namespace

log_siso::log_siso(const code& code, std::size_t tail, soft_algorithm algorithm, start start)
    : d_code(code), d_tail(tail),
      d_fold(algorithm == soft_algorithm::exact ? sum_fold() : least_fold()), d_sweep(code, d_fold),
      d_distances(code), d_inputs(code.branches()),
      d_start(code.states(), start == start::unknown ? 0 : impossible), d_costs(code.branches()),
      d_by_input(code.branches()), d_scratch(std::size_t{1} << code.k())
{
    d_start[0] = 0;
    for (std::uint32_t branch = 0; branch < code.branches(); ++branch)
        d_inputs[branch] = code.input(branch);
}

void log_siso::load(const float* llrs, std::size_t steps, std::size_t stride)
{
    d_llrs = llrs;
    d_steps = steps;
    d_stride = stride;
}

const double* log_siso::costs_of(std::size_t step, const float* prior)
{
    const double* const distances = d_distances.transform(d_llrs + step * d_stride);
    const std::size_t k = d_code.k();
    if (step + d_tail >= d_steps) {
        for (std::size_t branch = 0; branch < d_costs.size(); ++branch)
            d_costs[branch] = branch % d_scratch.size() == 0 ? distances[branch] : impossible;
        return d_costs.data();
    }
    prior += step * k;
    if (std::all_of(prior, prior + k, [](float llr) { return llr == 0; }))
        return distances;

    double* const input_costs = d_scratch.data();
    input_costs[0] = 0;
    for (std::size_t bit = 0; bit < k; ++bit) {
        const double llr = std::clamp<double>(prior[bit], -sure_weight, sure_weight);
        const std::size_t known = std::size_t{1} << bit;
        for (std::size_t input = 0; input < known; ++input) {
            input_costs[known + input] = input_costs[input] + std::max(-llr, 0.0);
            input_costs[input] += std::max(llr, 0.0);
        }
    }
    for (std::size_t branch = 0; branch < d_costs.size(); ++branch)
        d_costs[branch] = distances[branch] + input_costs[d_inputs[branch]];
    return d_costs.data();
}

void log_siso::decide(const double* costs, const double* before, float* posterior)
{
    const int k = d_code.k();
    const std::size_t inputs = d_scratch.size();
    const std::size_t state_mask = d_backward.size() - 1;
    for (std::size_t branch = 0; branch < d_by_input.size(); ++branch)
        d_by_input[(branch & ~(inputs - 1)) | d_inputs[branch]] =
            before[branch >> k] + costs[branch] + d_backward[branch & state_mask];
    d_fold(d_by_input.data(), d_by_input.size(), inputs);

    for (int bit = 0; bit < k; ++bit) {
        // Rotated so that this bit is the lowest, which the fold leaves apart.
        for (std::size_t input = 0; input < inputs; ++input)
            d_scratch[(input >> bit | input << (k - bit)) & (inputs - 1)] = d_by_input[input];
        d_fold(d_scratch.data(), inputs, 2);
        posterior[bit] = finite_float(d_scratch[0] - d_scratch[1]);
    }
}

void log_siso::run(const float* prior, float* posterior)
{
    const std::size_t states = d_code.states();
    const std::size_t message_steps = d_steps - d_tail;
    d_forward.resize((message_steps + 1) * states);
    std::copy(d_start.begin(), d_start.end(), d_forward.begin());
    for (std::size_t step = 0; step < message_steps; ++step) {
        poll_interruption();
        d_sweep.forward(costs_of(step, prior), &d_forward[step * states],
                        &d_forward[(step + 1) * states]);
    }

    d_backward.assign(states, 0);
    for (std::size_t step = d_steps; step-- > 0;) {
        poll_interruption();
        const double* const costs = costs_of(step, prior);
        if (step < message_steps)
            decide(costs, &d_forward[step * states], posterior + step * d_code.k());
        d_sweep.backward(costs, d_backward.data(), d_backward.data());
    }
}

} // namespace gr::pscc
