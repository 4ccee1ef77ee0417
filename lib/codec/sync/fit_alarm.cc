// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/sync/fit_alarm.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace gr::pscc
{
namespace
{

// False alarms come about exp(log_odds) steps apart, or more.
constexpr double log_odds = 12;

// The least fall worth noticing, as a share of the way to noise. It applies where rivals tie.
constexpr double min_fall = 0.5;

// A strong signal's rare errors have a longer tail than their variance suggests.
constexpr double max_weight = 0.5;

// From this rate up, noise is nearly as close to a codeword as a weak signal is, and it is the
// magnitudes that tell them apart. Below it the distance does, and a pass over them is spared.
constexpr double min_rate_for_magnitudes = 0.2;

} // namespace

signal_fit::signal_fit(const code& code, const sign_odds& odds, double distance,
                       double rival_distance)
    : mean_magnitude(odds.mean_magnitude())
{
    const sign_odds::explanation best = odds.explain(distance);
    const auto size = static_cast<double>(odds.size());
    slope = best.slope;
    gain = best.gain / size;
    evidence = gain - slope->value * distance / size;

    // Choosing among its paths is all the evidence that a decoder can find in noise.
    const double to_noise = evidence - code.rate() * std::log(2.0);
    const double to_rival = slope->value * (rival_distance - distance) / size;
    allowance = std::min(std::max(to_rival, min_fall * to_noise), to_noise) / 2;
    const double variance = slope->value * slope->value * best.variance / size;
    weight = std::min(2 * allowance / variance, max_weight);
}

fit_alarm::fit_alarm(const code& code) : d_reads_magnitudes(code.rate() >= min_rate_for_magnitudes)
{
}

void fit_alarm::expect(const signal_fit& fit)
{
    d_fit = fit;
    d_heard = 0;
    d_fall = 0;
    d_rise = 0;
}

void fit_alarm::hear(symbols piece)
{
    if (d_reads_magnitudes) {
        d_soft.resize(std::max(d_soft.size(), d_heard + piece.size()));
        to_soft(piece, d_soft.data() + d_heard);
    }
    d_heard += piece.size();
}

double fit_alarm::gain_heard(double magnitude) const
{
    const double scale = d_fit.mean_magnitude * static_cast<double>(d_heard) / magnitude;
    constexpr double limit = slope::magnitudes - 1;
    // The order of min()'s arguments takes a NaN, from silence or an infinity, to the limit.
    const auto gain_of = [&](float soft) {
        return d_fit.slope->gain[static_cast<int>(std::min(limit, std::abs(soft) * scale + 0.5))];
    };
    const float gain =
        std::transform_reduce(d_soft.data(), d_soft.data() + d_heard, 0.F, std::plus<>(), gain_of);
    return gain / static_cast<double>(d_heard);
}

void fit_alarm::weigh(double distance, double magnitude)
{
    const double gain = d_reads_magnitudes ? gain_heard(magnitude) : d_fit.gain;
    const double evidence = gain - d_fit.slope->value * d_fit.mean_magnitude * distance / magnitude;
    const double change = std::isfinite(evidence) ? evidence - d_fit.evidence : -HUGE_VAL;
    const auto count = static_cast<double>(d_heard);
    d_fall = std::max(0.0, d_fall + count * (-change - d_fit.allowance));
    d_rise = std::max(0.0, d_rise + count * (change - d_fit.allowance));
    d_heard = 0;
}

bool fit_alarm::ringing() const { return d_fit.weight * std::max(d_fall, d_rise) > log_odds; }

} // namespace gr::pscc
