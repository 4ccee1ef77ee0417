// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/quality_window.h>

#include <algorithm>

namespace gr::pscc
{
namespace
{

// The window moves on by parts of at least this size.
constexpr std::size_t part_bits = quality_window::window_bits / 16;

// So many windows are measured at the first sparse period, and then one at each double of it.
constexpr std::size_t first_sparse_windows = 3;

/// The length of stream that so many measured bits stand for.
std::uint64_t bits_covered(std::uint64_t chosen)
{
    std::uint64_t covered = 0;
    const auto cover = [&](std::uint64_t most, std::uint64_t period) {
        covered += std::min(chosen, most) * period;
        chosen -= std::min(chosen, most);
    };
    std::size_t period = quality_window::first_sparse_period;
    cover(quality_window::window_bits, 1);
    cover(first_sparse_windows * quality_window::window_bits, period);
    while ((period *= 2) < quality_window::last_sparse_period)
        cover(quality_window::window_bits, period);
    return covered + chosen * period;
}

} // namespace

std::uint64_t quality_window::bits_to_skip() const
{
    return d_thorough ? 0 : std::max(bits_covered(d_chosen_bits), d_counted_bits) - d_counted_bits;
}

void quality_window::count(std::size_t bits, bool chosen)
{
    if (d_thorough)
        return;
    d_counted_bits += bits;
    d_chosen_bits += chosen ? bits : 0;
}

void quality_window::add(symbols received, const std::uint8_t* codeword, std::size_t bits)
{
    if (d_parts.empty() || d_parts.back().bits >= part_bits)
        d_parts.emplace_back();
    d_parts.back().quality.add(received, codeword);
    d_parts.back().bits += bits;
    d_held_bits += bits;
    d_measured_bits += bits;
    while (d_held_bits - d_parts.front().bits >= window_bits) {
        d_held_bits -= d_parts.front().bits;
        d_parts.pop_front();
    }
}

void quality_window::reset()
{
    const bool thorough = d_thorough;
    *this = {};
    d_thorough = thorough;
}

link_quality quality_window::quality() const
{
    link_quality total;
    for (const part& each : d_parts)
        total += each.quality;
    return total;
}

} // namespace gr::pscc
