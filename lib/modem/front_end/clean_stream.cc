// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/clean_stream.h"

namespace gr::pscc::modem
{
namespace
{

constexpr std::int64_t window_chips = 1280;
constexpr double max_weight = 2;

} // namespace

clean_stream::clean_stream(const link& link)
    : d_samples_per_chip(baseband_samples_per_chip(link)),
      d_hop(std::int64_t{hop_chips} * d_samples_per_chip), d_carrier{0, link.max_offset_hz() /
                                                                            link.chip_rate()},
      d_cleaner(d_samples_per_chip)
{
}

void clean_stream::restart()
{
    d_samples = {};
    d_floors = {};
}

std::int64_t clean_stream::first_needed() const
{
    return last_needed() - window_chips * d_samples_per_chip;
}

std::int64_t clean_stream::last_needed() const
{
    return end() + d_hop + std::int64_t{suppressor::reach_chips} * d_samples_per_chip;
}

double clean_stream::advance(const baseband& baseband)
{
    std::vector<sample> window = baseband.read(first_needed(), last_needed());
    blank_loud_part(window);
    const suppressor::result left = d_cleaner.clean(window, d_carrier);
    d_samples.push(&window[end() - first_needed()], d_hop);
    d_floors.push(left.floor);
    return left.kept;
}

void clean_stream::forget(std::int64_t first)
{
    d_samples.forget(first);
    d_floors.forget(first / d_hop);
}

double clean_stream::floor_quantile(std::int64_t first, std::int64_t last, double share) const
{
    std::vector<double> floors;
    for (std::int64_t hop = first / d_hop; hop * d_hop < last; ++hop) {
        if (d_floors[hop] > 0) {
            floors.push_back(d_floors[hop]);
        }
    }
    if (floors.empty()) {
        return 1;
    }
    const auto nth = floors.begin() + static_cast<std::ptrdiff_t>(share * floors.size());
    std::nth_element(floors.begin(), nth, floors.end());
    return *nth;
}

void clean_stream::read_weighted(std::int64_t first, std::int64_t last, double floor,
                                 sample* out) const
{
    read(first, last, out);
    for (std::int64_t i = std::max<std::int64_t>(first, 0); i < last;) {
        const std::int64_t hop = i / d_hop;
        const double weight = floor / std::max(d_floors[hop], floor / max_weight);
        const auto gain = static_cast<float>(std::sqrt(weight));
        for (const std::int64_t to = std::min(last, (hop + 1) * d_hop); i < to; ++i) {
            out[i - first] *= gain;
        }
    }
}

} // namespace gr::pscc::modem
