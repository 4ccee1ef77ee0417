// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/acquisition/preamble.h"

#include "modem/format/pulse.h"
#include "modem/format/version1.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::pscc::modem
{
namespace
{

// The preamble is despread in parts, over each of which the remaining offset turns little.
constexpr std::size_t parts = 16;

constexpr int phases_a_chip = 256;

/// A point near the guess: chips later, and cycles more over the preamble.
struct shift {
    double delay = 0;
    double cycles = 0;
};

/// The point at which |value| peaks, within three quarters of a unit on each axis.
template <typename Function>
shift climb(const Function& value)
{
    shift best;
    float height = std::norm(value(best));
    const auto try_point = [&](shift point) {
        const float there = std::norm(value(point));
        if (there > height) {
            height = there;
            best = point;
        }
    };
    for (const int division : {4, 4, 8, 16, 32, 64, 128}) {
        const double step = 1.0 / division;
        const double delay = best.delay;
        try_point({delay - step, best.cycles});
        try_point({delay + step, best.cycles});
        const double cycles = best.cycles;
        try_point({best.delay, cycles - step});
        try_point({best.delay, cycles + step});
    }
    return best;
}

} // namespace

polyphase_filter chip_filter(int samples_per_chip, double (*shape)(double))
{
    return {matched_reach * samples_per_chip, phases_a_chip / samples_per_chip,
            [=](double samples) { return shape(samples / samples_per_chip); }};
}

preamble::preamble(const code& code, int samples_per_chip)
    : d_samples_per_chip(samples_per_chip),
      d_chips(scrambler().next_signs(preamble_steps(code) * code.n())),
      d_matched(chip_filter(samples_per_chip, pulse))
{
}

detection preamble::fit(const std::vector<sample>& window, double position, double frequency,
                        double energy) const
{
    const std::size_t length = d_chips.size() * d_samples_per_chip;
    const std::size_t reach = d_matched.reach() + d_samples_per_chip;
    const std::size_t width = 2 * reach + 2;
    const std::size_t first = static_cast<std::size_t>(position) - reach;
    const double guess = position - static_cast<double>(first);
    const double middle = guess + static_cast<double>(length - d_samples_per_chip) / 2;

    std::vector<sample> x(&window[first], &window[first + length + width]);
    derotate(x.data(), x.size(), -frequency * middle, frequency);

    // Despreading before filtering leaves one pulse for each part, so a trial costs next to
    // nothing.
    std::vector<sample> pulses(parts * width);
    for (std::size_t i = 0; i < d_chips.size(); ++i) {
        auto* sum = reinterpret_cast<float*>(&pulses[i * parts / d_chips.size() * width]);
        const auto* around = reinterpret_cast<const float*>(&x[i * d_samples_per_chip]);
        const float chip = d_chips[i];
        for (std::size_t j = 0; j < 2 * width; ++j) {
            sum[j] += chip * around[j];
        }
    }
    const auto correlation = [&](shift point) {
        std::array<sample, parts> z;
        for (std::size_t part = 0; part < parts; ++part) {
            z[part] = d_matched.at(&pulses[part * width], guess + point.delay * d_samples_per_chip);
        }
        const double step = 2 * pi * point.cycles / parts;
        derotate(z.data(), parts, -step * (parts - 1) / 2, step);
        return std::accumulate(z.begin(), z.end(), sample(0));
    };

    const shift best = climb(correlation);
    const sample peak = correlation(best);
    const double later = best.delay * d_samples_per_chip;
    return {position + later, frequency + 2 * pi * best.cycles / static_cast<double>(length),
            std::arg(peak) + frequency * later,
            std::min<double>(std::norm(peak) / energy, d_chips.size())};
}

} // namespace gr::pscc::modem
