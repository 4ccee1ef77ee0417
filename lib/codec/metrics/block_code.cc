// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/block_code.h>

#include "codec/code/hadamard_sums.h"
#include "codec/kernels/aligned.h"
#include "codec/kernels/hadamard.h"
#include "codec/metrics/step_distances.h"

#include <algorithm>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

std::vector<float> soft_block(const code& code, symbols step)
{
    if (step.size() != code.n())
        throw std::invalid_argument("a block must have n = " + std::to_string(code.n()) +
                                    " symbols, got " + std::to_string(step.size()));
    std::vector<float> soft(code.n());
    to_soft(step, soft.data());
    return soft;
}

} // namespace

void branch_distances(const code& code, symbols step, double* distances)
{
    step_distances metrics(code);
    const double* const sums = metrics.transform(soft_block(code, step).data());
    std::transform(sums, sums + code.branches(), distances, reported_distance);
}

std::uint32_t nearest_branch(const code& code, symbols step, double& distance)
{
    step_distances metrics(code);
    const double* const sums = metrics.transform(soft_block(code, step).data());
    const double* const least = std::min_element(sums, sums + code.branches());
    distance = reported_distance(*least);
    return least - sums;
}

void branch_correlations(const code& code, const float* step, float* correlations)
{
    if (!code.is_partial_simplex()) {
        std::fill_n(correlations, code.branches(), 0.0F);
        for (std::size_t j = 0; j < code.n(); ++j)
            correlations[code.column(j)] += code.inverted(j) ? step[j] : -step[j];
        hadamard_sums(correlations, code.branches());
        return;
    }
    const std::size_t half = code.branches() / 2;
    thread_local const auto block = allocate<float>(std::size_t{1} << (code::max_dimension - 1));
    std::fill_n(correlations, code.states(), 0.0F);
    for (std::size_t width = code.states(); width <= half; width *= 2) {
        hadamard(step + code.branches() - 2 * width, width, block.get());
        for (std::size_t j = width; j-- > 0;) {
            const float sum = correlations[j];
            correlations[2 * j] = sum - block[j];
            correlations[2 * j + 1] = sum + block[j];
        }
    }
}

} // namespace gr::pscc
