// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::pscc
{

/// Joins the upper half of `costs` into the lower, again and again, until `left` of the `count`
/// remain. Both are powers of two. A cost is minus the log of a likelihood.
using fold = void (*)(double* costs, std::size_t count, std::size_t left);

/// Keeps the lesser of two costs.
fold least_fold();

/// Adds the likelihoods of two finite costs.
fold sum_fold();

} // namespace gr::pscc
