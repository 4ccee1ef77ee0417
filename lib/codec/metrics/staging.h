// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/symbols.h>

#include "codec/kernels/aligned.h"
#include "codec/metrics/depuncturer.h"

#include <optional>

namespace gr::pscc
{

/// Brings a few steps at a time into the form that the kernels read: n symbols a step, as floats
/// without NaN or as int8.
class staging
{
public:
    staging(const code& code, input_type type, std::size_t most_steps);

    /// False if the input has that form already, unless it holds a NaN.
    bool always_needed() const { return d_always_needed; }

    /// So few that they stay in the first-level cache.
    std::size_t max_steps() const { return d_max_steps; }

    /// `sent` is `steps` steps from `first_step` on. The view lasts until the next call.
    symbols stage(symbols sent, std::uint64_t first_step, std::size_t steps);

private:
    std::size_t d_n;
    bool d_always_needed;
    std::size_t d_max_steps;
    std::optional<depuncturer> d_depuncturer;
    aligned<float> d_converted; // of either type
    aligned<float> d_filled;
};

} // namespace gr::pscc
