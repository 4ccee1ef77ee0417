// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

#include <vector>

namespace gr::pscc::modem
{

/// Halves a stream's sample rate. Output sample m is at input sample 2m, with no delay.
///
/// It is for a signal within a twentieth of the input rate of zero, which is so narrow that a
/// half-band filter of eleven taps holds what folds onto it 75 dB down.
class halver
{
public:
    /// Each output reads this many input samples to each side.
    static constexpr std::size_t reach = 5;

    /// Replaces the stream's next samples with the output that they complete.
    void push(std::vector<sample>& samples);

private:
    std::vector<sample> d_input = std::vector<sample>(reach, not_a_sample);
};

} // namespace gr::pscc::modem
