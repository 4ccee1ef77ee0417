// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/link_monitor.h>

#include "codec/quality/start_finder.h"

#include <algorithm>
#include <utility>

namespace gr::pscc
{
namespace
{

// Shorter stretches would cost more to keep track of than to measure.
constexpr std::size_t min_stretch_steps = 32;
constexpr std::size_t min_stretch_symbols = 256;

std::size_t steps_of_stretch(const code& code)
{
    const std::size_t steps = std::max(min_stretch_steps, code.steps_in(min_stretch_symbols));
    return (steps + code.period() - 1) / code.period() * code.period();
}

} // namespace

link_monitor::link_monitor(const code& code, input_type type)
    : d_code(code), d_type(type), d_stretch_steps(steps_of_stretch(code)), d_encoder(code),
      d_codeword(code.symbols_in(d_stretch_steps))
{
    if (code.feedback() != 0)
        d_finder = std::make_shared<const start_finder>(code, d_stretch_steps);
}

/// At a stretch's start: whole stretches, or none if this one is to be measured.
std::uint64_t link_monitor::steps_to_skip()
{
    const std::size_t held_bytes = d_held.size() * d_codeword.size() * symbol_size(d_type);
    if (std::exchange(d_joined, false) || held_bytes >= max_held_bytes)
        return d_stretch_steps;
    const std::size_t stretch_bits = d_stretch_steps * d_code.k();
    return (d_window.bits_to_skip() + stretch_bits - 1) / stretch_bits * d_stretch_steps;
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
    // A change to thorough cuts a long skip short.
    if (!d_copying && d_window.bits_to_skip() == 0)
        d_run_end -= (d_run_end - d_steps_heard) / d_stretch_steps * d_stretch_steps;

    const std::uint64_t first_symbol = d_symbols_heard;
    const std::uint64_t end = d_code.steps_in(first_symbol + steps.size());
    while (d_steps_heard < end) {
        if (d_steps_heard == d_run_end) {
            const std::uint64_t skipped = steps_to_skip();
            d_copying = skipped == 0;
            d_run_end += d_copying ? d_stretch_steps : skipped;
            if (d_copying)
                hold_stretch();
        }
        const std::uint64_t count = std::min(end, d_run_end) - d_steps_heard;
        d_window.count(count * d_code.k(), d_copying);
        d_steps_heard += count;
        const std::uint64_t from = std::exchange(d_symbols_heard, d_code.symbols_in(d_steps_heard));
        if (d_copying) {
            const symbols piece = steps.slice(from - first_symbol, d_symbols_heard - from);
            const auto* bytes = static_cast<const std::uint8_t*>(piece.data());
            std::vector<std::uint8_t>& held = d_held.back().symbols;
            held.insert(held.end(), bytes, bytes + piece.size() * symbol_size(d_type));
        }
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
            steps = std::min(left, d_stretch_steps - held.bits.size() / k);
            held.bits.insert(held.bits.end(), bits, bits + steps * k);
            if (held.bits.size() == d_stretch_steps * k) {
                measure(held);
                drop_stretch();
            }
        }
        bits += steps * k;
        d_steps_decoded += steps;
        left -= steps;
    }
}

/// Moves the state past steps that are not measured. Without feedback only the last few decide it,
/// and with feedback measure() finds it anew.
void link_monitor::skip(const std::uint8_t* bits, std::size_t steps)
{
    const std::size_t last = std::min<std::size_t>(steps, d_code.memory());
    d_encoder.skip(bits + (steps - last) * d_code.k(), last);
}

void link_monitor::measure(const stretch& held)
{
    const std::size_t steps = held.bits.size() / d_code.k();
    const symbols received(d_type, held.symbols.data(), d_code.symbols_in(steps));
    const auto encode_from = [&](std::uint32_t state) {
        d_encoder.reset(state);
        d_encoder.encode(held.bits.data(), steps, d_codeword.data());
    };
    const std::uint32_t guess = d_encoder.state();
    encode_from(guess);
    if (d_finder && held.first_step > 0) {
        const std::uint32_t found = d_finder->find(received, d_codeword.data(), guess);
        if (found != guess)
            encode_from(found);
    }
    d_window.add(received, d_codeword.data(), held.bits.size());
}

void link_monitor::end_codeword()
{
    if (!d_held.empty() && !d_held.front().bits.empty())
        measure(d_held.front());
    while (!d_held.empty())
        drop_stretch();
    d_encoder.reset();
    d_joined = false;
    d_symbols_heard = 0;
    d_steps_heard = 0;
    d_run_end = 0;
    d_steps_decoded = 0;
}

void link_monitor::reset()
{
    end_codeword();
    d_window.reset();
}

} // namespace gr::pscc
