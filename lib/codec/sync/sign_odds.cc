// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/sync/sign_odds.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::pscc
{
namespace
{

// Each run of so many symbols is levelled on its own.
constexpr std::size_t level_run = 256;
constexpr double level_median = 24;
constexpr double level_limit = slope::magnitudes - 1;

// The slopes fall from this ratio for a median symbol, by four to the octave. The last suits the
// weakest signal that a code of 1024 symbols a step can carry.
constexpr double surest_median_llr = 8;
constexpr double slopes_per_octave = 4;

/// The median of the magnitudes that are neither erased nor infinite, or 1 if there are none.
double median_magnitude(const float* soft, std::size_t count)
{
    std::array<float, level_run> magnitudes{};
    std::size_t kept = 0;
    for (std::size_t i = 0; i < count; ++i) {
        if (soft[i] != 0 && std::isfinite(soft[i]))
            magnitudes[kept++] = std::abs(soft[i]);
    }
    if (kept == 0)
        return 1;
    std::nth_element(magnitudes.data(), magnitudes.data() + kept / 2, magnitudes.data() + kept);
    return magnitudes[kept / 2];
}

std::array<slope, sign_odds::slopes> make_slopes()
{
    std::array<slope, sign_odds::slopes> all;
    double octaves = 0;
    for (slope& each : all) {
        each.value = surest_median_llr / level_median * std::exp2(-octaves);
        octaves += 1 / slopes_per_octave;
        for (std::size_t i = 0; i < slope::magnitudes; ++i) {
            const auto magnitude = static_cast<double>(i);
            const double wrong = 1 / (1 + std::exp(each.value * magnitude));
            each.gain[i] = static_cast<float>(std::log(2 * (1 - wrong)));
            each.variance[i] = static_cast<float>(magnitude * magnitude * wrong * (1 - wrong));
        }
    }
    return all;
}

const slope& slope_at(std::size_t index)
{
    static const std::array<slope, sign_odds::slopes> all = make_slopes();
    return all[index];
}

} // namespace

void level(symbols received, std::int8_t* out)
{
    std::array<float, level_run> soft{};
    for (std::size_t first = 0; first < received.size(); first += level_run) {
        const std::size_t count = std::min(level_run, received.size() - first);
        to_soft(received.slice(first, count), soft.data());
        const double gain = level_median / median_magnitude(soft.data(), count);
        for (std::size_t i = 0; i < count; ++i) {
            const double value = std::clamp(soft[i] * gain, -level_limit, level_limit);
            out[first + i] = static_cast<std::int8_t>(value + std::copysign(0.5, value));
        }
    }
}

sign_odds::sign_odds(const std::int8_t* levelled, std::size_t count) : d_size(count)
{
    std::array<double, slope::magnitudes> histogram{};
    for (std::size_t i = 0; i < count; ++i) {
        const int magnitude = std::abs(levelled[i]);
        ++histogram[magnitude];
        d_magnitude += magnitude;
    }
    for (std::size_t i = 0; i < slopes; ++i) {
        const slope& each = slope_at(i);
        d_gain[i] = std::inner_product(histogram.begin(), histogram.end(), each.gain.begin(), 0.0);
        d_variance[i] =
            std::inner_product(histogram.begin(), histogram.end(), each.variance.begin(), 0.0);
    }
}

sign_odds& sign_odds::operator+=(const sign_odds& other)
{
    d_size += other.d_size;
    d_magnitude += other.d_magnitude;
    for (std::size_t i = 0; i < slopes; ++i) {
        d_gain[i] += other.d_gain[i];
        d_variance[i] += other.d_variance[i];
    }
    return *this;
}

double sign_odds::chance_distance(double log_odds) const
{
    double most = -HUGE_VAL;
    for (std::size_t i = 0; i < slopes; ++i)
        most = std::max(most, (d_gain[i] - log_odds) / slope_at(i).value);
    return most;
}

sign_odds::explanation sign_odds::explain(double distance) const
{
    const auto evidence = [&](std::size_t i) { return d_gain[i] - slope_at(i).value * distance; };
    std::size_t best = 0;
    for (std::size_t i = 1; i < slopes; ++i) {
        if (evidence(i) > evidence(best))
            best = i;
    }
    return {&slope_at(best), d_gain[best], d_variance[best]};
}

} // namespace gr::pscc
