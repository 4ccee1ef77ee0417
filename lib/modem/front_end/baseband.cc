// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/baseband.h"

#include "modem/format/pulse.h"

#include <algorithm>

namespace gr::pscc::modem
{
namespace
{

constexpr double filter_reach = 4;  // chips
constexpr double transition = 0.55; // chip rates, of a Blackman window of that reach
constexpr double resampler_phases_a_chip = 1024;

// A halver needs the baseband to be this many times narrower than its input.
constexpr double least_ratio_to_halve = 8;

int halvings(const link& link)
{
    const double ratio = link.samples_per_chip() / baseband_samples_per_chip(link);
    return std::max(0.0, std::ceil(std::log2(ratio / least_ratio_to_halve)));
}

double halved_samples_per_chip(const link& link)
{
    return std::ldexp(link.samples_per_chip(), -halvings(link));
}

polyphase_filter make_filter(const link& link)
{
    const double ratio = halved_samples_per_chip(link);
    const double width = std::min<double>(ratio, baseband_samples_per_chip(link));
    polyphase_filter filter(2 * std::ceil(filter_reach * ratio / 2),
                            std::ceil(resampler_phases_a_chip / ratio), [=](double samples) {
                                const double t = samples / ratio;
                                const double angle = pi * std::min(std::abs(t) / filter_reach, 1.0);
                                const double window =
                                    0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
                                return window * sinc(width * t);
                            });
    filter.normalise();
    return filter;
}

} // namespace

int baseband_samples_per_chip(const link& link)
{
    return std::ceil(2 * (band_edge + link.max_offset_hz() / link.chip_rate()) + transition);
}

baseband::baseband(const link& link)
    : d_halvers(halvings(link)),
      d_step(halved_samples_per_chip(link) / baseband_samples_per_chip(link)),
      d_filter(make_filter(link)),
      d_reach(static_cast<std::size_t>(d_filter.reach()) << d_halvers.size()),
      d_halved(d_filter.reach(), not_a_sample), d_halved_first(-d_filter.reach())
{
}

void baseband::push(const sample* input, std::size_t count)
{
    std::vector<sample> piece(input, input + count);
    // The filter would spread one bad sample over eight chips, so a short run is bridged.
    for (sample& x : piece) {
        if (is_finite(x)) {
            d_last_finite = x;
            d_missing_run = 0;
        } else if (d_missing_run < d_reach) {
            x = d_last_finite;
            ++d_missing_run;
        }
    }
    for (halver& stage : d_halvers) {
        stage.push(piece);
    }
    resample(piece);
}

void baseband::finish()
{
    std::vector<sample> piece;
    for (halver& stage : d_halvers) {
        piece.resize(piece.size() + halver::reach, d_last_finite);
        stage.push(piece);
    }
    piece.resize(piece.size() + d_filter.reach(), d_last_finite);
    resample(piece);
}

void baseband::resample(const std::vector<sample>& halved)
{
    d_halved.insert(d_halved.end(), halved.begin(), halved.end());
    const std::int64_t halved_end = d_halved_first + static_cast<std::int64_t>(d_halved.size());
    while (true) {
        const double position = static_cast<double>(end()) * d_step;
        const auto whole = static_cast<std::int64_t>(position);
        if (whole + d_filter.reach() >= halved_end) {
            const std::int64_t keep_from = whole - d_filter.reach();
            d_halved.erase(d_halved.begin(), d_halved.begin() + (keep_from - d_halved_first));
            d_halved_first = keep_from;
            return;
        }
        const sample x = d_filter.at(&d_halved[whole - d_halved_first], position - whole);
        d_samples.push(is_finite(x) ? x : 0);
    }
}

std::vector<sample> baseband::read(std::int64_t first, std::int64_t last) const
{
    std::vector<sample> window(last - first);
    d_samples.read(first, last, window.data());
    return window;
}

} // namespace gr::pscc::modem
