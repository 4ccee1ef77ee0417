// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/carrier.h"

#include "modem/format/version1.h"

#include <algorithm>

namespace gr::pscc::modem
{
namespace
{

constexpr double drift_hz_a_second = 20;
constexpr double weakest_ebn0 = 1.4; // as a ratio, for each bit of a step

// Limits of the loop's natural frequency on the weakest burst, in radians a step. The lower one
// leaves room for an oscillator's phase noise; above the upper one the loop would slip on noise.
constexpr double narrowest_loop = 0.025;
constexpr double widest_loop = 0.12;

/// The wander for the loop that best trades its lag behind the drift against its noise.
double frequency_wander(const link& link)
{
    const double step_seconds = link.code().n() / link.chip_rate();
    const double acceleration = 2 * pi * drift_hz_a_second * step_seconds * step_seconds;
    const double variance = 1 / (2 * weakest_ebn0 * link.code().k());
    const double best = std::pow(4 * acceleration * acceleration / variance, 0.2);
    return variance * std::pow(std::clamp(best, narrowest_loop, widest_loop), 4);
}

} // namespace

carrier_model::carrier_model(const link& link, double score)
{
    const double n = link.code().n();
    const double steps = preamble_steps(link.code());
    const double signal = score / (steps * n);
    const double noise = std::max(1 - signal, 0.01);
    amplitude = n * std::sqrt(signal);
    phase_variance = noise / (2 * n * signal);

    // A straight line through the preamble's steps, carried on from their middle.
    start.value_variance = phase_variance / steps;
    start.slope_variance = 12 * phase_variance / (steps * steps * steps);
    start.wander = frequency_wander(link);
    start.advance((steps + 1) / 2);
}

std::vector<double> smooth_phase(const carrier_model& model,
                                 const std::vector<sample>& correlations)
{
    const std::size_t steps = correlations.size();
    const auto error = [&](std::size_t step, double phase) {
        return quadrature(correlations[step], phasor(phase)) / model.amplitude;
    };

    std::vector<line_filter> from_past(steps);
    line_filter filter = model.start;
    for (std::size_t step = 0; step < steps; ++step) {
        from_past[step] = filter;
        filter.correct(error(step, filter.value), model.phase_variance);
        filter.advance(1);
    }

    // Backwards, knowing next to nothing at first. Errors are taken about the smoothed phase,
    // where the detector is linear, and not about this filter's own early guesses.
    filter.value_variance = filter.slope_variance = 1;
    filter.covariance = 0;
    std::vector<double> phases(steps);
    for (std::size_t step = steps; step-- > 0;) {
        filter.advance(-1);
        phases[step] = combined_value(from_past[step], filter);
        const double measured = phases[step] + error(step, phases[step]);
        filter.correct(measured - filter.value, model.phase_variance);
    }
    return phases;
}

} // namespace gr::pscc::modem
