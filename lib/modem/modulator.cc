// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/modulator.h>

#include "modem/format/pulse.h"
#include "modem/format/version1.h"
#include "modem/format/version2.h"

#include <array>
#include <stdexcept>
#include <string>

namespace gr::pscc
{
namespace
{

// Overlapping pulses add up to at most 1.597.
constexpr double amplitude = 0.625;

constexpr std::size_t span = 2 * modem::pulse_reach;
constexpr std::size_t phases = 1024; // between which a straight line is good to 1e-6

using pulse_table = std::vector<std::array<float, span>>;

/// Row p holds the weights of the `span` chips that reach a time p / phases after a chip's centre.
pulse_table make_pulse_table()
{
    pulse_table table(phases + 1);
    for (std::size_t p = 0; p <= phases; ++p) {
        for (std::size_t i = 0; i < span; ++i) {
            const double t = modem::pulse_reach - 1.0 - i + static_cast<double>(p) / phases;
            table[p][i] = amplitude * modem::pulse(t);
        }
    }
    return table;
}

} // namespace

modulator::modulator(const link& link, const std::vector<std::uint8_t>& payload)
    : d_samples_per_chip(link.samples_per_chip()), d_size(link.burst_samples(payload.size())),
      d_chips(span - 1)
{
    if (const std::optional<turbo_code>& turbo = link.turbo()) {
        const std::vector<float> chips = modem::version2::encode_burst(*turbo, payload);
        d_chips.insert(d_chips.end(), chips.begin(), chips.end());
        d_chips.resize(d_chips.size() + modem::version2::guard_chips);
    } else {
        for (const std::uint8_t chip : modem::encode_burst(link.code(), payload)) {
            d_chips.push_back(2 * chip - 1);
        }
    }
    d_chips.resize(d_chips.size() + span + 1);
}

void modulator::write(std::size_t first, std::size_t count, std::complex<float>* out) const
{
    if (first > d_size || count > d_size - first) {
        throw std::out_of_range("the burst has " + std::to_string(d_size) + " samples, got " +
                                std::to_string(count) + " from " + std::to_string(first));
    }
    static const pulse_table table = make_pulse_table();
    for (std::size_t m = 0; m < count; ++m) {
        const double position = static_cast<double>(first + m) / d_samples_per_chip * phases;
        const auto whole = static_cast<std::size_t>(position);
        const auto share = static_cast<float>(position - static_cast<double>(whole));
        const std::int8_t* chips = &d_chips[whole / phases];
        const auto& before = table[whole % phases];
        const auto& after = table[whole % phases + 1];
        float sum = 0;
        for (std::size_t i = 0; i < span; ++i) {
            sum += static_cast<float>(chips[i]) * (before[i] + share * (after[i] - before[i]));
        }
        out[m] = sum;
    }
}

} // namespace gr::pscc
