// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/metrics/step_distances.h"
#include "codec/search/siso.h"
#include "codec/search/sweep.h"

#include <gnuradio/pscc/soft_decoder.h>

namespace gr::pscc
{

/// The siso for any code and any LLRs, on logs of likelihoods in double precision.
///
/// A branch costs its distance from the step's LLRs and priors. That is a sum of magnitudes, so a
/// huge LLR leaves the costs of the branches that agree with it exact.
class log_siso final : public siso
{
public:
    /// Frames end with `tail` steps of zero register bits.
    log_siso(const code& code, std::size_t tail, soft_algorithm algorithm, start start);

    void load(const float* llrs, std::size_t steps, std::size_t stride) override;
    void run(const float* prior, float* posterior) override;

private:
    const double* costs_of(std::size_t step, const float* prior);
    void decide(const double* costs, const double* before, float* posterior);

    code d_code;
    std::size_t d_tail;
    fold d_fold;
    sweep d_sweep;
    step_distances d_distances;
    std::vector<std::uint16_t> d_inputs; ///< of each branch

    const float* d_llrs = nullptr;
    std::size_t d_steps = 0;
    std::size_t d_stride = 0;

    std::vector<double> d_start;
    std::vector<double> d_forward;  ///< for each step and state, before the step
    std::vector<double> d_backward; ///< for each state, after the step in hand
    std::vector<double> d_costs;
    std::vector<double> d_by_input;
    std::vector<double> d_scratch;
};

} // namespace gr::pscc
