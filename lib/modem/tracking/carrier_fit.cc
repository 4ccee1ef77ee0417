// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/carrier_fit.h"

#include <algorithm>
#include <array>

namespace gr::pscc::modem
{
namespace
{

constexpr double max_drift_hz_a_second = 250;

// At low chip rates the limit is this instead, in radians a unit squared. More would sweep the
// carrier out of one offset of the search during the longest section.
constexpr double max_sweep = 8.6e-4;

constexpr double max_frequency = 0.8; // radians a unit, which is a whole step of the search

// The speeds of fading that a search tries, as the decay over all of the looks.
constexpr std::array<double, 5> decays{0.02, 2, 6, 18, 54};
constexpr double max_decay = 0.5; // for each unit

double span_of(const std::vector<look>& looks)
{
    return looks.back().time - looks.front().time + 1;
}

/// Moves `value` to where `height()` peaks, starting with moves of `step`. `best` is the height.
template <typename Height>
void climb_along(double& value, double step, double& best, const Height& height)
{
    const auto at = [&](double point) {
        value = point;
        return height();
    };
    double middle = value;
    double below = at(middle - step);
    double above = at(middle + step);
    for (int moves = 0; moves < 6 && std::max(below, above) > best; ++moves) {
        if (below > above) {
            std::swap(below, above);
            step = -step;
        }
        middle += step;
        below = best;
        best = above;
        above = at(middle + step);
    }
    const double bend = 2 * best - below - above;
    if (bend > 0 && above <= best) {
        const double peak = at(middle + step * (above - below) / (2 * bend));
        if (peak > best) {
            best = peak;
            return;
        }
    }
    value = middle;
}

} // namespace

carrier_fitter::carrier_fitter(const link& link)
    : d_max_drift(std::min(max_sweep, 2 * pi * max_drift_hz_a_second *
                                          std::pow(link.turbo()->n() / link.chip_rate(), 2)))
{
}

carrier_fit carrier_fitter::search(const std::vector<look>& looks)
{
    const double span = span_of(looks);
    const double centre = looks.front().time + span / 2;
    const std::size_t size = fast_fft_size(static_cast<std::size_t>(3.3 * span));
    fft& transform = d_transforms.try_emplace(size, size, fft::direction::forward).first->second;
    std::fill_n(transform.input(), size, 0);
    const double bin_width = 2 * pi / size;
    const int reach = static_cast<int>(max_frequency / bin_width);

    // Fading spreads the carrier over a band, so each speed seeks the band with the most power.
    std::array<sweep, decays.size()> peaks{};
    std::array<double, decays.size()> heights{};
    std::vector<double> below(2 * reach + 2); // the power below each bin
    const double drift_step = 8 / (span * span);
    const int drifts = static_cast<int>(std::lround(d_max_drift / drift_step));
    for (int step = -drifts; step <= drifts; ++step) {
        for (const look& look : sweep{centre, 0, step * drift_step}.removed_from(looks)) {
            transform.input()[look.time - looks.front().time] = look.sum;
        }
        const sample* bins = transform.run();
        for (int i = 0; i <= 2 * reach; ++i) {
            below[i + 1] = below[i] + power_of(bins[i < reach ? size - reach + i : i - reach]);
        }
        for (std::size_t speed = 0; speed < decays.size(); ++speed) {
            const int half = std::min<int>(1.5 * decays.at(speed) / span / bin_width, reach / 2);
            for (int i = half; i + half <= 2 * reach; ++i) {
                const double height = below[i + half + 1] - below[i - half];
                if (height > heights.at(speed)) {
                    heights.at(speed) = height;
                    peaks.at(speed) = {centre, (i - reach) * bin_width, step * drift_step};
                }
            }
        }
    }

    carrier_fit best{{centre, 0, 0}, max_decay, {rough_power(looks)}, 0};
    for (std::size_t speed = 0; speed < decays.size(); ++speed) {
        const fading model{best.powers[0], decays.at(speed) / span};
        const double evidence = model.evidence(peaks.at(speed).removed_from(looks));
        if (evidence > best.evidence) {
            best = {peaks.at(speed), model.decay, best.powers, evidence};
        }
    }
    return best;
}

carrier_fit carrier_fitter::climb(const std::vector<std::vector<look>>& paths, carrier_fit fit,
                                  double drift) const
{
    const double span = span_of(paths[0]);
    const double centre = paths[0].front().time + span / 2;
    fit.carrier = {centre, fit.carrier.frequency_at(centre), fit.carrier.drift};

    // Powers and the decay move by ratios.
    const double slowest = std::log(decays.front() / span);
    double log_decay = std::max(std::log(fit.decay), slowest);
    const auto decay = [&] {
        return std::exp(std::clamp(log_decay, slowest, std::log(max_decay)));
    };
    double log_scale = 0;

    std::vector<std::vector<look>> turned(paths.size());
    const auto of_fading = [&] {
        double total = -std::pow((drift + fit.carrier.drift) / d_max_drift, 2) / 2;
        for (std::size_t i = 0; i < paths.size(); ++i) {
            total += fading{fit.powers[i] * std::exp(log_scale), decay()}.evidence(turned[i]);
        }
        return total;
    };
    const auto of_carrier = [&] {
        std::transform(paths.begin(), paths.end(), turned.begin(),
                       [&](const auto& looks) { return fit.carrier.removed_from(looks); });
        return of_fading();
    };

    fit.evidence = of_carrier();
    const double frequency_step = (1 + std::sqrt(decay() * span)) / span;
    climb_along(fit.carrier.frequency, frequency_step, fit.evidence, of_carrier);
    climb_along(fit.carrier.drift, 6 * frequency_step / span, fit.evidence, of_carrier);
    of_carrier();
    climb_along(log_decay, 1.2, fit.evidence, of_fading);
    climb_along(log_scale, 0.5, fit.evidence, of_fading);

    fit.decay = decay();
    for (double& power : fit.powers) {
        power *= std::exp(log_scale);
    }
    return fit;
}

} // namespace gr::pscc::modem
