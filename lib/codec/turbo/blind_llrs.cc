// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/exact_float.h"

#include "codec/turbo/blind_llrs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

namespace gr::pscc
{
namespace
{

constexpr float infinity = std::numeric_limits<float>::infinity();

/// A symbol is wild at this many times the usual peak, which is 6.6 deviations of Gaussian noise.
constexpr float wild_ratio = 4;

/// The magnitude that a tenth of the symbols pass, erased and sure ones aside, from a sample.
float usual_peak(const float* values, std::size_t count)
{
    constexpr std::size_t sample_size = 512;
    std::vector<float> sample;
    sample.reserve(2 * sample_size);
    // An odd stride meets every place in a step.
    for (const std::size_t stride : {count / sample_size | 1, std::size_t{1}}) {
        sample.clear();
        for (std::size_t i = 0; i < count; i += stride)
            if (values[i] != 0 && std::isfinite(values[i]))
                sample.push_back(std::abs(values[i]));
        if (sample.size() >= sample_size / 8)
            break;
    }
    if (sample.empty())
        return 1;
    const auto peak = sample.begin() + static_cast<std::ptrdiff_t>(sample.size() * 9 / 10);
    std::nth_element(sample.begin(), peak, sample.end());
    return *peak;
}

/// The sum of the squares of `value * unit`, over those within `limit`. 8 divides `count`.
double tame_energy(const float* values, std::size_t count, float unit, float limit)
{
    constexpr std::size_t lanes = 8;
    constexpr std::size_t run = 1024;
    double energy = 0;
    for (std::size_t first = 0; first < count; first += run) {
        std::array<float, lanes> sums{};
        for (std::size_t i = first; i < std::min(count, first + run); i += lanes)
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                const float magnitude = std::abs(values[i + lane] * unit);
                const float tame = magnitude <= limit ? magnitude : 0;
                sums[lane] += tame * tame;
            }
        for (const float sum : sums)
            energy += sum;
    }
    return energy;
}

} // namespace

void blind_llrs(symbols received, std::size_t bits, double ebn0, float* llrs)
{
    const std::size_t count = received.size();
    to_soft(received, llrs);

    // In this unit the peak is near 1, so that squares stay in range.
    const float peak = usual_peak(llrs, count);
    const float unit = std::ldexp(1.0F, std::clamp(-std::ilogb(peak), -126, 126));
    const float limit = wild_ratio * (peak * unit);
    const double energy = tame_energy(llrs, count, unit, limit);

    // With amplitude a and noise variance v, an LLR is 2 a r / v, and `snr` is a^2 / v. The number
    // of symbols all but cancels, so erasures need no count.
    const double snr = 2 * ebn0 * static_cast<double>(bits) / static_cast<double>(count);
    const double wanted = 4 * snr * (1 + snr) * static_cast<double>(count);
    const auto scale = static_cast<float>(energy > 0 ? std::sqrt(wanted / energy) : 1);
    for (std::size_t i = 0; i < count; ++i) {
        const float bound = std::abs(llrs[i]) == infinity ? infinity : limit;
        llrs[i] = std::min(std::max(llrs[i] * unit, -bound), bound) * scale;
    }
}

} // namespace gr::pscc
