// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/chip_sampler.h"

#include "modem/format/pulse.h"

#include <algorithm>

namespace gr::pscc::modem
{
namespace
{

constexpr double clock_error = 25e-6;   // its standard deviation before any measurement
constexpr double clock_wander = 1e-18;  // 1 ppm in a million chips
constexpr double max_delay_error = 0.4; // chips; the detector is no longer linear beyond
constexpr int lookahead = 2;            // chips

/// The variance, in chips squared, of a delay that is measured over `count` chips.
double delay_variance(double signal, std::size_t count)
{
    return 1 / (2 * pulse_curvature() * signal * static_cast<double>(count));
}

} // namespace

chip_filters::chip_filters(int samples_per_chip)
    : samples_per_chip(samples_per_chip), matched(chip_filter(samples_per_chip, pulse)),
      slope(chip_filter(samples_per_chip, pulse_slope))
{
}

chip_sampler::chip_sampler(const chip_filters& filters, const detection& preamble,
                           std::size_t preamble_chips)
    : d_filters(&filters), d_preamble(preamble), d_signal(preamble.score / preamble_chips),
      d_next(preamble_chips), d_delay_chip((preamble_chips - 1.0) / 2)
{
    d_preamble_middle = preamble.position + d_delay_chip * filters.samples_per_chip;
    d_scrambler.next_signs(preamble_chips);
    d_delay.value_variance = delay_variance(d_signal, preamble_chips);
    d_delay.slope_variance = clock_error * clock_error;
    d_delay.wander = clock_wander;
}

double chip_sampler::position(std::size_t chip) const
{
    const auto nominal = static_cast<double>(chip);
    const double delay = d_delay.value + d_delay.slope * (nominal - d_delay_chip);
    return d_preamble.position + (nominal + delay) * d_filters->samples_per_chip;
}

std::int64_t chip_sampler::first() const
{
    return static_cast<std::int64_t>(std::floor(position(d_next))) - d_filters->matched.reach();
}

std::int64_t chip_sampler::last(std::size_t count) const
{
    return std::ceil(position(d_next + count - 1) + lookahead * d_filters->samples_per_chip);
}

chip_run chip_sampler::take(std::size_t count, const baseband& baseband, cleaner& cleaner)
{
    const auto origin = static_cast<double>(first());
    std::vector<sample> window = baseband.read(first(), last(count));
    cleaner.clean(window, {d_preamble.frequency * d_filters->samples_per_chip / (2 * pi), 0});
    derotate(window.data(), window.size(),
             d_preamble.phase + d_preamble.frequency * (origin - d_preamble_middle),
             d_preamble.frequency);
    window.resize(window.size() + d_filters->matched.reach());

    chip_run run{std::vector<sample>(count), std::vector<sample>(count)};
    double energy = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const double centre = position(d_next + i) - origin;
        run.chips[i] = d_filters->matched.at(window.data(), centre);
        run.slopes[i] = d_filters->slope.at(window.data(), centre);
        energy += std::norm(run.chips[i]);
    }
    const auto gain = static_cast<float>(energy > 0 ? std::sqrt(count / energy) : 0);
    for (std::size_t i = 0; i < count; ++i) {
        const float factor = d_scrambler.next() ? -gain : gain;
        run.chips[i] *= factor;
        run.slopes[i] *= factor;
    }
    d_next += count;
    d_last_count = count;
    return run;
}

void chip_sampler::steer(double of_chips, double of_slopes)
{
    const double middle = static_cast<double>(d_next) - (d_last_count + 1.0) / 2;
    d_delay.advance(middle - d_delay_chip);
    d_delay_chip = middle;
    if (of_chips > 0) {
        const double error = of_slopes / (of_chips * pulse_curvature());
        d_delay.correct(std::clamp(error, -max_delay_error, max_delay_error),
                        delay_variance(d_signal, d_last_count));
    }
}

} // namespace gr::pscc::modem
