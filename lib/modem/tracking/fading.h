// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

#include <vector>

// The gain of one path through the air, as it wanders. Time is in units of a burst of version 2.

namespace gr::pscc::modem
{

/// The correlation of one unit's samples with its chips. Each sample has been divided by its noise
/// power, so the sum has a mean of `weight` times the path's gain, and a variance of `weight`.
struct look {
    int time = 0;
    sample sum;
    float weight = 0; ///< 0 if the samples are missing or the chips unknown
};

/// What is known of the gain at one time.
struct gain_estimate {
    sample mean;
    float variance = 0;

    /// ln of how much likelier a look is with the path than in noise alone.
    float evidence(sample sum, float weight) const
    {
        const float spread = 1 + weight * variance;
        const float fit =
            variance * power_of(sum) + 2 * in_phase(sum, mean) - weight * power_of(mean);
        return fit / spread - std::log(spread);
    }
};

/// A Gaussian gain whose correlation falls exponentially with time. One number thus covers a steady
/// carrier, phase noise and fading at any speed, and a Kalman filter is exact for it.
struct fading {
    double power = 0;
    double decay = 0; ///< of the correlation, for each unit

    /// ln of how much likelier the looks are with such a path than in noise alone.
    double evidence(const std::vector<look>& looks) const;

    /// The gain at each look, from all the others. Leaving a look out keeps its noise, or a wrong
    /// guess at its chips, from confirming itself.
    std::vector<gain_estimate> estimates(const std::vector<look>& looks) const;
};

/// A rough value of the gain's mean power, always above zero.
double rough_power(const std::vector<look>& looks);

/// A change of the carrier's phase, which is zero at the time `centre`.
struct sweep {
    double centre = 0;
    double frequency = 0; ///< radians a unit, at the centre
    double drift = 0;     ///< radians a unit squared

    double phase_at(double time) const
    {
        return (frequency + drift * (time - centre) / 2) * (time - centre);
    }
    double frequency_at(double time) const { return frequency + drift * (time - centre); }

    /// The looks with this sweep taken off.
    std::vector<look> removed_from(std::vector<look> looks) const;
};

} // namespace gr::pscc::modem
