// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"
#include "modem/tracking/line_filter.h"

#include <gnuradio/pscc/link.h>

#include <vector>

namespace gr::pscc::modem
{

/// What a preamble tells of the carrier under its frame, once its own estimate has been taken off.
/// Time is in steps, and chips have unit power.
struct carrier_model {
    /// `score` is the preamble's, as in a detection.
    carrier_model(const link& link, double score);

    double amplitude;      ///< of a step's correlation with the branch that was sent
    double phase_variance; ///< of the phase that one step measures
    line_filter start;     ///< the phase at the frame's first step
};

/// The carrier's phase at each step, from the correlations of all the other steps with the
/// branches of one path. Leaving a step out keeps a wrong branch from confirming itself.
std::vector<double> smooth_phase(const carrier_model& model,
                                 const std::vector<sample>& correlations);

} // namespace gr::pscc::modem
