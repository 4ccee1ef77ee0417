// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/link_monitor.h>

#include <algorithm>
#include <utility>

namespace gr::pscc
{
namespace
{

// The window moves on by one of this many parts at a time.
constexpr std::size_t window_parts = 16;

} // namespace

link_monitor::link_monitor(const code& code, input_type type)
    : d_code(code), d_type(type), d_step_bytes(code.n() * symbol_size(type)), d_encoder(code)
{
}

bool link_monitor::wants_stretch()
{
    if (std::exchange(d_joined, false))
        return false;
    const bool its_turn = d_stretches++ % sparse_period == 0;
    const bool first_window = d_stretches * stretch_steps * d_code.k() <= window_bits;
    const bool has_room = d_held.size() * stretch_steps * d_step_bytes < max_held_bytes;
    return (d_thorough || its_turn || first_window) && has_room;
}

void link_monitor::hold_stretch()
{
    if (d_spare.empty())
        d_spare.emplace_back();
    stretch& fresh = d_held.emplace_back(std::move(d_spare.back()));
    d_spare.pop_back();
    fresh.first_step = d_steps_heard;
    fresh.symbols.clear();
    fresh.bits.clear();
}

void link_monitor::drop_stretch()
{
    d_spare.push_back(std::move(d_held.front()));
    d_held.pop_front();
}

void link_monitor::add_symbols(symbols steps)
{
    const auto* bytes = static_cast<const std::uint8_t*>(steps.data());
    for (std::size_t left = steps.size() / d_code.n(); left > 0;) {
        const std::size_t filled = d_steps_heard % stretch_steps;
        if (filled == 0) {
            d_copying = wants_stretch();
            if (d_copying)
                hold_stretch();
        }
        const std::size_t count = std::min(left, stretch_steps - filled);
        const std::uint8_t* end = bytes + count * d_step_bytes;
        if (d_copying)
            d_held.back().symbols.insert(d_held.back().symbols.end(), bytes, end);
        bytes = end;
        d_steps_heard += count;
        left -= count;
    }
}

void link_monitor::add_bits(const std::uint8_t* bits, std::size_t count)
{
    const std::size_t k = d_code.k();
    for (std::size_t left = count / k; left > 0;) {
        std::size_t steps = left;
        if (d_held.empty() || d_steps_decoded < d_held.front().first_step) {
            if (!d_held.empty())
                steps = std::min<std::size_t>(left, d_held.front().first_step - d_steps_decoded);
            skip(bits, steps);
        } else {
            stretch& held = d_held.front();
            steps = std::min(left, stretch_steps - held.bits.size() / k);
            held.bits.insert(held.bits.end(), bits, bits + steps * k);
            if (held.bits.size() == stretch_steps * k) {
                measure(held);
                drop_stretch();
            }
        }
        bits += steps * k;
        d_steps_decoded += steps;
        left -= steps;
    }
}

/// Moves the encoder past steps that are not measured. Only the last few decide its state.
void link_monitor::skip(const std::uint8_t* bits, std::size_t steps)
{
    if (steps >= static_cast<std::size_t>(d_code.memory())) {
        // A tail-biting frame starts in the state that its bits end in.
        d_encoder.reset(start_state(d_code, mode::tailbiting, bits, steps * d_code.k()));
        return;
    }
    d_codeword.resize(std::max(d_codeword.size(), steps * d_code.n()));
    d_encoder.encode(bits, steps, d_codeword.data());
}

void link_monitor::measure(const stretch& held)
{
    const std::size_t steps = held.bits.size() / d_code.k();
    d_codeword.resize(std::max(d_codeword.size(), steps * d_code.n()));
    d_encoder.encode(held.bits.data(), steps, d_codeword.data());

    const std::size_t part_symbols = window_bits / window_parts * d_code.n() / d_code.k();
    if (d_window.empty() || d_window.back().size() >= part_symbols)
        d_window.emplace_back();
    if (d_window.size() > window_parts + 1)
        d_window.pop_front();
    d_window.back().add({d_type, held.symbols.data(), steps * d_code.n()}, d_codeword.data());
    d_measured_bits += held.bits.size();
}

void link_monitor::end_codeword()
{
    if (!d_held.empty() && !d_held.front().bits.empty())
        measure(d_held.front());
    while (!d_held.empty())
        drop_stretch();
    d_encoder.reset();
    d_joined = false;
    d_steps_heard = 0;
    d_steps_decoded = 0;
}

void link_monitor::reset()
{
    end_codeword();
    d_window.clear();
    d_stretches = 0;
    d_measured_bits = 0;
}

link_quality link_monitor::quality() const
{
    link_quality total;
    for (const link_quality& part : d_window)
        total += part;
    return total;
}

} // namespace gr::pscc
