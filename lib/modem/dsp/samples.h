// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>

namespace gr::pscc::modem
{

using sample = std::complex<float>;

inline constexpr double pi = 3.141592653589793;

inline double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

inline constexpr sample not_a_sample{std::numeric_limits<float>::quiet_NaN(), 0};

inline bool is_finite(sample x) { return std::isfinite(x.real()) && std::isfinite(x.imag()); }

// Unlike std::norm and operator*, these make no provision for infinities, so loops are vectorised.
inline float power_of(sample x) { return x.real() * x.real() + x.imag() * x.imag(); }
inline sample product(sample a, sample b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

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
    // In runs of eight, so that only one product in eight waits for the one before.
    std::array<sample, 8> within;
    const std::complex<double> advance = std::polar(1.0, -step);
    std::complex<double> leap = 1;
    for (sample& each : within) {
        each = sample(leap);
        leap *= advance;
    }
    std::complex<double> turn = std::polar(1.0, -phase);
    for (; count >= within.size(); count -= within.size(), x += within.size(), turn *= leap) {
        for (std::size_t i = 0; i < within.size(); ++i) {
            x[i] = product(x[i], product(sample(turn), within[i]));
        }
    }
    for (std::size_t i = 0; i < count; ++i) {
        x[i] = product(x[i], product(sample(turn), within[i]));
    }
}

} // namespace gr::pscc::modem
