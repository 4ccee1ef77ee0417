// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/link_quality.h>

#include "codec/metrics/symbol_passes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::pscc
{
namespace
{

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

// The range of Es/N0 reported, which keeps pure noise and a noiseless signal finite.
constexpr double min_esn0 = 1e-6;
constexpr double max_esn0 = 1e6;

// With fewer errors than this, their count is a worse guide than the spread of the magnitudes.
constexpr double enough_errors = 30;

// Magnitudes matter only at a high Es/N0, where few are needed: so many of every so many symbols.
constexpr std::size_t sample_size = 256;
constexpr std::size_t sample_period = 4096;

/// Solves error_rate = erfc(sqrt(Es/N0)) / 2 by bisection.
double esn0_from_error_rate(double error_rate)
{
    double low = 0;
    double high = 8;
    for (int i = 0; i < 32; ++i) {
        const double middle = (low + high) / 2;
        (std::erfc(middle) / 2 > error_rate ? low : high) = middle;
    }
    return low * low;
}

} // namespace

void link_quality::add(symbols received, const std::uint8_t* codeword)
{
    const std::uint64_t counted = half_errors(received, codeword);
    d_symbols += received.size();
    d_half_errors += counted;
    if (received.type() == input_type::bits || static_cast<double>(counted) / 2 >= enough_errors)
        return;
    for (std::size_t first = 0; first < received.size(); first += sample_period)
        add_magnitudes(received.slice(first, std::min(sample_size, received.size() - first)));
}

void link_quality::add_magnitudes(symbols received)
{
    std::array<float, sample_size> soft{};
    to_soft(received, soft.data());
    link_quality sample;
    for (std::size_t i = 0; i < received.size(); ++i) {
        const double magnitude = std::abs(soft[i]);
        if (std::isfinite(magnitude) && magnitude > 0) {
            ++sample.d_sampled;
            sample.d_sum += magnitude;
            sample.d_sum_of_squares += magnitude * magnitude;
        }
    }
    *this += sample;
}

link_quality& link_quality::operator+=(const link_quality& other)
{
    d_symbols += other.d_symbols;
    d_half_errors += other.d_half_errors;
    d_sampled += other.d_sampled;
    d_sum += other.d_sum;
    d_sum_of_squares += other.d_sum_of_squares;
    return *this;
}

double link_quality::symbol_error_rate() const
{
    if (d_symbols == 0)
        return unknown;
    return static_cast<double>(d_half_errors) / 2 / static_cast<double>(d_symbols);
}

double link_quality::esn0_from_magnitudes() const
{
    const double mean = d_sum / static_cast<double>(d_sampled);
    const double variance = d_sum_of_squares / static_cast<double>(d_sampled) - mean * mean;
    return variance > 0 ? mean * mean / (2 * variance) : max_esn0;
}

double link_quality::ebn0_db(double rate) const
{
    if (d_symbols == 0)
        return unknown;
    const auto count = static_cast<double>(d_symbols);
    const double errors = static_cast<double>(d_half_errors) / 2;
    double esn0 = esn0_from_error_rate(std::max(errors, 0.5) / count);
    // Magnitudes stand in for the symbols only while nearly all signs are right.
    if (errors < std::min(enough_errors, count / 50) && d_sampled > 1) {
        // The signs still set a floor, should a wild value be among the magnitudes.
        esn0 = std::max(esn0_from_magnitudes(), esn0_from_error_rate((2 * errors + 5) / count));
    }
    return 10 * std::log10(std::clamp(esn0, min_esn0, max_esn0) / rate);
}

} // namespace gr::pscc
