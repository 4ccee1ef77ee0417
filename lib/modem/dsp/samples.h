// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>
#include <cstddef>

namespace gr::pscc::modem
{

using sample = std::complex<float>;

inline constexpr double pi = 3.141592653589793;

inline double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

inline bool is_finite(sample x) { return std::isfinite(x.real()) && std::isfinite(x.imag()); }

/// The part of x that is in phase with a unit phasor, and the part at right angles to it.
inline float in_phase(sample x, sample phasor)
{
    return x.real() * phasor.real() + x.imag() * phasor.imag();
}
inline float quadrature(sample x, sample phasor)
{
    return x.imag() * phasor.real() - x.real() * phasor.imag();
}

inline sample phasor(double phase) { return sample(std::polar(1.0, phase)); }

/// Turns x[i] back by `phase + i * step` radians.
inline void derotate(sample* x, std::size_t count, double phase, double step)
{
    std::complex<double> turn = std::polar(1.0, -phase);
    const std::complex<double> advance = std::polar(1.0, -step);
    for (std::size_t i = 0; i < count; ++i) {
        x[i] *= sample(turn);
        turn *= advance;
    }
}

} // namespace gr::pscc::modem
