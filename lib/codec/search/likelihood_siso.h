// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/kernels/aligned.h"
#include "codec/kernels/likelihood_kernel.h"
#include "codec/search/siso.h"

#include <cstdint>

namespace gr::pscc
{

/// The siso of a turbo code's copy: the paper's code with k = 1 and feedback, truncated.
///
/// It multiplies likelihoods, so a run needs no exp or log but one for each bit. The price is
/// range: it never holds a branch or a state to be less likely than about e^-28 of the best, and
/// priors must be within `max_prior`.
class likelihood_siso final : public siso
{
public:
    /// `delta` is from 2 to 8. `feedback` is a mask of state bits, the highest among them.
    likelihood_siso(int delta, std::uint32_t feedback);

    /// It takes NaN for an erasure, and keeps nothing that points into `llrs`.
    void load(const float* llrs, std::size_t steps, std::size_t stride) override;
    void run(const float* prior, float* posterior) override;

    /// See likelihood_kernel::expect.
    void expected_symbols(const float* prior, bool own_step, float* means, std::size_t stride);

private:
    likelihood_frame frame() const;

    likelihood_kernel d_kernel;
    std::size_t d_states;
    std::size_t d_steps = 0;
    std::size_t d_capacity = 0; ///< in steps
    aligned<float> d_inversions;
    aligned<float> d_memory;
};

} // namespace gr::pscc
