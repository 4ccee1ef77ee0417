// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/link_quality.h>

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

/// Counts 2 for a wrong symbol and 1 for an erased one. `sign` gives -1, 0 or +1.
template <class Symbol, class Sign>
std::uint64_t half_errors(symbols received, const std::uint8_t* codeword, Sign sign)
{
    // Narrow sums without branches let the compiler vectorise.
    constexpr std::size_t run = 1 << 14;
    const auto* values = static_cast<const Symbol*>(received.data());
    std::uint64_t total = 0;
    for (std::size_t first = 0; first < received.size(); first += run) {
        const std::size_t last = std::min(first + run, received.size());
        std::uint16_t sum = 0;
        for (std::size_t i = first; i < last; ++i) {
            const int seen = sign(values[i]);
            sum += static_cast<std::uint8_t>(codeword[i] != 0 ? 1 - seen : 1 + seen);
        }
        total += sum;
    }
    return total;
}

std::uint64_t half_errors(symbols received, const std::uint8_t* codeword)
{
    const auto soft = [](auto r) { return static_cast<int>(r > 0) - static_cast<int>(r < 0); };
    const auto hard = [](std::uint8_t bit) { return bit != 0 ? 1 : -1; };
    switch (received.type()) {
    case input_type::float32:
        return half_errors<float>(received, codeword, soft);
    case input_type::int8:
        return half_errors<std::int8_t>(received, codeword, soft);
    default:
        return half_errors<std::uint8_t>(received, codeword, hard);
    }
}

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
    d_symbols += received.size();
    d_half_errors += half_errors(received, codeword);
    if (received.type() == input_type::bits)
        return;
    for (std::size_t first = 0; first < received.size(); first += sample_period)
        add_magnitudes(received.slice(first, std::min(sample_size, received.size() - first)));
}

void link_quality::add_magnitudes(symbols received)
{
    std::array<float, sample_size> soft{};
    to_soft(received, soft.data());
    for (std::size_t i = 0; i < received.size(); ++i) {
        const double magnitude = std::abs(soft[i]);
        if (std::isfinite(magnitude) && magnitude > 0) {
            ++d_sampled;
            d_sum += magnitude;
            d_sum_of_squares += magnitude * magnitude;
        }
    }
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

double link_quality::ebn0_db(const code& code) const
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
    return 10 * std::log10(std::clamp(esn0, min_esn0, max_esn0) / code.rate());
}

} // namespace gr::pscc
