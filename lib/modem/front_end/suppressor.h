// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/front_end/spectrogram.h"

#include <deque>

namespace gr::pscc::modem
{

/// Turns down the times and frequencies of a window of baseband that other traffic has taken.
///
/// Pulses need short frames, carriers long ones and chirps something between. It measures the
/// window at each resolution, and uses the one that leaves the least noise.
class suppressor
{
public:
    /// The longest frame. What is this far from a window's ends does not suffer from them.
    static constexpr int reach_chips = 128;

    explicit suppressor(int samples_per_chip);

    struct result {
        /// The noise power of the cells that kept their whole weight, in the signal's band.
        double floor = 1;
        /// The mean weight in that band. It is exactly 1 if the window was left alone.
        double kept = 1;
    };

    /// The window's scale must be near 1. Missing samples stay zero.
    result suppress(std::vector<sample>& window, carrier_range carrier);

private:
    std::deque<spectrogram> d_resolutions;
};

} // namespace gr::pscc::modem
