// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/pulse.h"

#include "modem/dsp/samples.h"

#include <algorithm>

namespace gr::pscc::modem
{

double pulse(double t)
{
    // The root raised cosine as a sum of sincs, which has no singular points.
    const double centre = (1 - roll_off) * sinc((1 - roll_off) * t);
    const double edges = std::cos(pi * (t + 0.25)) * sinc(roll_off * t + 0.25) +
                         std::cos(pi * (t - 0.25)) * sinc(roll_off * t - 0.25);
    const double taper = std::clamp(pulse_reach - std::abs(t), 0.0, 1.0);
    return (centre + roll_off * edges) * taper;
}

double pulse_slope(double t)
{
    constexpr double h = 1e-4;
    return (pulse(t + h) - pulse(t - h)) / (2 * h);
}

double pulse_curvature() { return pi * pi / 3 + roll_off * roll_off * (pi * pi - 8); }

} // namespace gr::pscc::modem
