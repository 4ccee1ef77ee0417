// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/kernels/fold.h"

#include <gnuradio/pscc/code.h>

#include <vector>

namespace gr::pscc
{

/// Carries a metric for each state over one step of the trellis, in either direction, and keeps no
/// decisions. `costs` holds what each branch adds. With least_fold() this is add-compare-select.
///
/// Both directions subtract the least of the new metrics and return it, so that one huge cost does
/// not round away those of later steps.
class sweep
{
public:
    sweep(const code& code, fold fold);

    /// From the metrics of the paths up to the step, those of the paths through it.
    double forward(const double* costs, const double* before, double* after);

    /// From the metrics of the paths on from the step, those of the paths that start with it.
    double backward(const double* costs, const double* after, double* before);

private:
    double conclude(double* metrics);

    int d_k;
    std::size_t d_states;
    fold d_fold;
    fold d_least;
    std::vector<double> d_candidates;
};

} // namespace gr::pscc
