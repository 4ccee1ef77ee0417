// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/branch_costs.h"

#include "codec/search/sweep.h"

namespace gr::pscc
{

std::vector<double> metrics_to_go(const code& code, const branch_costs& costs, std::size_t first)
{
    sweep least(code, least_fold());
    std::vector<double> metrics(code.states());
    double offset = 0;
    for (std::size_t step = costs.steps(); step-- > first;)
        offset += least.backward(costs[step], metrics.data(), metrics.data());
    for (double& metric : metrics)
        metric += offset;
    return metrics;
}

} // namespace gr::pscc
