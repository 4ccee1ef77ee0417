// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/puncturing.h>

#include <vector>

namespace gr::pscc
{

/// Makes `soft` the frame's soft values, n for each step with 0 for those not sent, and returns the
/// number of steps.
inline std::size_t soft_frame(const code& code, symbols received, std::vector<float>& soft)
{
    soft.resize(code.steps_in(received.size()) * code.n());
    return depuncture(code, received, 0, soft.data());
}

} // namespace gr::pscc
