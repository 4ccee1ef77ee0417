// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/search/branch_costs.h"
#include "modem/dsp/samples.h"
#include "modem/format/version1.h"

// Puts the codec's searches to the frames that the format allows, once the carrier is known.

namespace gr::pscc::modem
{

/// Minus the correlation of every branch with every step's chips, at the carrier's phase.
/// `chips` holds n descrambled chips for each of the `phases`.
branch_costs coherent_costs(const code& code, const std::vector<sample>& chips,
                            const std::vector<double>& phases);

/// The payload length in the likeliest of all valid headers, given a frame's first steps.
std::size_t likeliest_length(const code& code, const branch_costs& costs);

/// Goes through a whole frame's likeliest paths in order, and returns the first whose CRC holds.
/// It stops after `max_paths`, or at a metric that is `max_loss` above the least. Each path tried
/// is a chance of 2^-32 that a frame which cannot be decoded gives a wrong one.
std::optional<path> first_valid_path(const code& code, std::size_t payload_bytes,
                                     branch_costs costs, std::size_t max_paths, double max_loss);

} // namespace gr::pscc::modem
