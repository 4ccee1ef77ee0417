// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"
#include "modem/format/version1.h"

// Searches of a frame's trellis for the paths that the format allows, once the carrier is known.

namespace gr::pscc::modem
{

/// The correlation of every branch with every step's chips, at the carrier's phase.
class branch_metrics
{
public:
    /// `chips` holds n descrambled chips for each of the `phases`.
    branch_metrics(const code& code, const std::vector<sample>& chips,
                   const std::vector<double>& phases);

    std::size_t steps() const { return d_values.size() / d_branches; }
    const float* operator[](std::size_t step) const { return &d_values[step * d_branches]; }

private:
    std::size_t d_branches;
    std::vector<float> d_values;
};

/// The payload length in the likeliest of all valid headers, given a frame's first steps.
std::size_t likeliest_length(const code& code, const branch_metrics& metrics);

/// Goes through a whole frame's likeliest paths in order, and returns the first whose CRC holds.
/// It stops after `max_paths`, or at a metric that is `max_loss` below the best. Each path tried
/// is a chance of 2^-32 that a frame which cannot be decoded gives a wrong one.
std::optional<path> first_valid_path(const code& code, std::size_t payload_bytes,
                                     const branch_metrics& metrics, std::size_t max_paths,
                                     float max_loss);

} // namespace gr::pscc::modem
