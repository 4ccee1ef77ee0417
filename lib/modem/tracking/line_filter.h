// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::pscc::modem
{

/// A Kalman filter for a quantity that moves along a nearly straight line: the carrier's phase, or
/// the chips' delay.
struct line_filter {
    double value = 0;
    double slope = 0;
    double value_variance = 0;
    double covariance = 0;
    double slope_variance = 0;
    double wander = 0; ///< what a unit of time adds to the slope's variance

    /// Moves on by `time`, which may be negative.
    void advance(double time)
    {
        const double added = wander * std::abs(time);
        value += slope * time;
        value_variance += time * (2 * covariance + time * (slope_variance + added / 3));
        covariance += time * (slope_variance + added / 2);
        slope_variance += added;
    }

    /// How far a measurement's error moves the value and the slope.
    struct gains {
        double value;
        double slope;
    };

    /// Takes in a measurement of the given variance that lies `error` above the value.
    gains correct(double error, double variance)
    {
        const gains gain{value_variance / (value_variance + variance),
                         covariance / (value_variance + variance)};
        value += gain.value * error;
        slope += gain.slope * error;
        slope_variance -= gain.slope * covariance;
        covariance *= 1 - gain.value;
        value_variance *= 1 - gain.value;
        return gain;
    }
};

/// The best estimate of the value from two filters that have seen different measurements.
inline double combined_value(const line_filter& a, const line_filter& b)
{
    const double values = a.value_variance + b.value_variance;
    const double cross = a.covariance + b.covariance;
    const double slopes = a.slope_variance + b.slope_variance;
    const double value_gain = a.value_variance * slopes - a.covariance * cross;
    const double slope_gain = a.covariance * values - a.value_variance * cross;
    return a.value + (value_gain * (b.value - a.value) + slope_gain * (b.slope - a.slope)) /
                         (values * slopes - cross * cross);
}

} // namespace gr::pscc::modem
