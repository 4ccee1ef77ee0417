// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/sync/alignment_search.h"

#include <algorithm>
#include <cmath>

namespace gr::pscc
{

/// Page's cumulative-sum test for a change in how well a locked stream fits the code.
///
/// No fixed level would do, since a strong signal in the wrong alignment fits better than a weak
/// one in the right. A rise counts too, because it may hide a slip. A false alarm costs only time.
class fit_alarm
{
public:
    fit_alarm() = default;

    /// Expects the fit of `found`, and is most sensitive to a fall to its rival's.
    fit_alarm(const code& code, const standing& found)
        : d_expected(found.fit), d_deviation(fit_deviation(code)),
          d_allowance(std::max(found.fit - found.rival_fit, min_change * found.fit) / 2 /
                      d_deviation)
    {
    }

    /// Takes the fit of the next steps. One that is not a number rings the alarm.
    void add(double fit, std::size_t steps)
    {
        const double change = std::isfinite(fit) ? (fit - d_expected) / d_deviation : -HUGE_VAL;
        d_fall = std::max(0.0, d_fall + static_cast<double>(steps) * (-change - d_allowance));
        d_rise = std::max(0.0, d_rise + static_cast<double>(steps) * (change - d_allowance));
    }

    /// Whether the latest steps gave no hint of a fall.
    bool calm() const { return d_fall == 0; }

    bool ringing() const { return 2 * d_allowance * std::max(d_fall, d_rise) > log_odds; }

private:
    // The least change worth noticing, as a share of the fit. It applies where rivals tie.
    static constexpr double min_change = 0.2;
    // False alarms come about exp(log_odds) steps apart, or more.
    static constexpr double log_odds = 12;

    double d_expected = 0;
    double d_deviation = 1;
    // In standard deviations of one step:
    double d_allowance = 0;
    double d_fall = 0;
    double d_rise = 0;
};

} // namespace gr::pscc
