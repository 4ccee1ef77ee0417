// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::pscc
{

/// Soft in, soft out: the forward-backward algorithm on one frame of one convolutional code.
///
/// Every value is an LLR, ln(P(1) / P(0)). A frame is loaded once and may be run with many priors.
class siso
{
public:
    siso() = default;
    siso(const siso&) = delete;
    siso& operator=(const siso&) = delete;
    virtual ~siso() = default;

    /// Takes a frame of `steps` steps, tail included. Step t has its n LLRs, with no gaps from
    /// puncturing, at `llrs + t * stride`. They hold no NaN, and last until the last run().
    virtual void load(const float* llrs, std::size_t steps, std::size_t stride) = 0;

    /// Writes each message bit's posterior, which includes its prior. Both hold no NaN.
    virtual void run(const float* prior, float* posterior) = 0;
};

} // namespace gr::pscc
