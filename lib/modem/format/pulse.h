// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::pscc::modem
{

inline constexpr double roll_off = 0.35;

/// The highest frequency in the pulse, in chip rates.
inline constexpr double band_edge = (1 + roll_off) / 2;

/// The pulse is zero this many chips from its centre, and beyond.
inline constexpr int pulse_reach = 8;

/// The chips' pulse, `t` chips from its centre: a root raised cosine of unit energy.
double pulse(double t);

/// The derivative of pulse().
double pulse_slope(double t);

/// Minus the second derivative, at its peak, of the pulse's autocorrelation.
double pulse_curvature();

} // namespace gr::pscc::modem
