// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/baseband.h"

#include "modem/format/pulse.h"

#include <algorithm>
#include <limits>

namespace gr::pscc::modem
{
namespace
{

constexpr double filter_reach = 4;  // chips
constexpr double transition = 0.55; // chip rates, of a Blackman window of that reach
constexpr double phases_a_chip = 1024;
constexpr sample missing{std::numeric_limits<float>::quiet_NaN(), 0};

polyphase_filter make_filter(const link& link)
{
    const double ratio = link.samples_per_chip();
    const double width = std::min<double>(ratio, baseband_samples_per_chip(link));
    polyphase_filter filter(2 * std::ceil(filter_reach * ratio / 2),
                            std::ceil(phases_a_chip / ratio), [=](double samples) {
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
    : d_step(link.samples_per_chip() / baseband_samples_per_chip(link)),
      d_filter(make_filter(link)), d_input(d_filter.reach(), missing),
      d_input_first(-d_filter.reach()), d_last_finite(missing)
{
}

void baseband::push(const sample* input, std::size_t count)
{
    const std::size_t old_size = d_input.size();
    d_input.insert(d_input.end(), input, input + count);
    // The filter would spread one bad sample over eight chips, so a short run is bridged.
    for (auto x = d_input.begin() + old_size; x != d_input.end(); ++x) {
        if (is_finite(*x)) {
            d_last_finite = *x;
            d_missing_run = 0;
        } else if (d_missing_run < d_filter.reach()) {
            *x = d_last_finite;
            ++d_missing_run;
        }
    }
    resample();
}

void baseband::finish()
{
    d_input.resize(d_input.size() + d_filter.reach(), d_last_finite);
    resample();
}

void baseband::resample()
{
    const std::int64_t input_end = d_input_first + static_cast<std::int64_t>(d_input.size());
    while (true) {
        const double position = static_cast<double>(end()) * d_step;
        const auto whole = static_cast<std::int64_t>(position);
        if (whole + d_filter.reach() >= input_end) {
            const std::int64_t keep_from = whole - d_filter.reach();
            d_input.erase(d_input.begin(), d_input.begin() + (keep_from - d_input_first));
            d_input_first = keep_from;
            return;
        }
        const sample x = d_filter.at(&d_input[whole - d_input_first], position - whole);
        d_samples.push_back(is_finite(x) ? x : 0);
    }
}

std::vector<sample> baseband::read(std::int64_t first, std::int64_t last) const
{
    std::vector<sample> window(last - first);
    const std::int64_t from = std::max(first, d_first);
    const std::int64_t to = std::min(last, end());
    if (from < to) {
        std::copy_n(&d_samples[from - d_first], to - from, &window[from - first]);
    }
    return window;
}

void baseband::forget(std::int64_t first)
{
    const std::int64_t unused = std::min(first, end()) - d_first;
    if (2 * unused > static_cast<std::int64_t>(d_samples.size())) {
        d_samples.erase(d_samples.begin(), d_samples.begin() + unused);
        d_first += unused;
    }
}

} // namespace gr::pscc::modem
