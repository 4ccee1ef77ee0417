// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

// The forward-backward algorithm on likelihoods, for the paper's codes with k = 1 and feedback.
// likelihood_kernel.cc builds it once for each instruction set, and all give the same floats.

namespace gr::pscc
{

/// The greatest magnitude of a prior LLR that the kernel takes.
constexpr float max_prior = 20;

/// A frame that starts in state 0 and ends anywhere. The arrays are aligned for vectors.
struct likelihood_frame {
    std::size_t steps;
    /// For each state, 1 if the feedback inverts its input and 0 if not. The feedback taps the
    /// state's highest bit.
    const float* inversions;
    /// For each step: the likelihood of each state's branch with register bit 0, then with 1.
    float* branches;
    /// Room for a value for each step and state, and one step more.
    float* forward;
    /// Room for a value for each step.
    float* odds;
};

struct likelihood_kernel {
    /// Fills `branches`. Step t has its LLRs at `llrs + t * stride`.
    void (*weigh)(const likelihood_frame& frame, const float* llrs, std::size_t stride);

    /// Writes each step's posterior LLR.
    void (*decide)(const likelihood_frame& frame, const float* prior, float* posterior);

    /// Writes P(1) - P(0) for the symbols of step t at `means + t * stride`. Unless `own_step`, it
    /// leaves out what the step's own LLRs say.
    void (*expect)(const likelihood_frame& frame, const float* prior, bool own_step, float* means,
                   std::size_t stride);
};

/// For delta from 2 to 8.
likelihood_kernel likelihood_kernel_for(int delta);

} // namespace gr::pscc
