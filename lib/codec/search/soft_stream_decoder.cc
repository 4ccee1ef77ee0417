// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/soft_stream_decoder.h>

#include <algorithm>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

constexpr std::size_t window_tracebacks = 6;

std::size_t whole_periods(const code& code, std::size_t traceback)
{
    if (traceback > soft_decoder::max_bytes)
        throw std::invalid_argument("traceback is too long for soft output, got " +
                                    std::to_string(traceback));
    const std::size_t steps = traceback != 0 ? traceback : default_traceback(code);
    return (steps + code.period() - 1) / code.period() * code.period();
}

} // namespace

soft_stream_decoder::soft_stream_decoder(const code& code, std::size_t traceback)
    : d_code(code), d_traceback(whole_periods(code, traceback)),
      d_from_zero(code, mode::truncated, soft_algorithm::max_log, start::zero),
      d_from_anywhere(code, mode::truncated, soft_algorithm::max_log, start::unknown)
{
    d_posterior.resize(d_from_zero.check_frame(code.symbols_in(window_tracebacks * d_traceback)));
}

void soft_stream_decoder::reset(start from)
{
    d_start = from;
    d_released_steps = 0;
    d_window.clear();
}

void soft_stream_decoder::push(symbols received, std::vector<float>& soft_bits)
{
    while (received.size() > 0) {
        const std::size_t steps = d_released_steps + (window_tracebacks - 1) * d_traceback;
        const std::size_t held = d_window.size();
        const std::size_t count = std::min(received.size(), d_code.symbols_in(steps) - held);
        d_window.resize(held + count);
        to_soft(received.slice(0, count), &d_window[held]);
        received = received.slice(count, received.size() - count);
        if (d_window.size() < d_code.symbols_in(steps))
            return;

        decode(steps, steps - d_traceback, soft_bits);
        const auto kept = static_cast<std::ptrdiff_t>(d_code.symbols_in(2 * d_traceback));
        d_window.erase(d_window.begin(), d_window.end() - kept);
        d_released_steps = d_traceback;
        d_start = start::unknown;
    }
}

void soft_stream_decoder::flush(std::vector<float>& soft_bits)
{
    const std::size_t steps = d_code.steps_in(d_window.size());
    decode(steps, steps, soft_bits);
    reset();
}

void soft_stream_decoder::decode(std::size_t steps, std::size_t last_released,
                                 std::vector<float>& soft_bits)
{
    (d_start == start::zero ? d_from_zero : d_from_anywhere)
        .decode({d_window.data(), d_code.symbols_in(steps)}, nullptr, d_posterior.data());
    soft_bits.insert(soft_bits.end(), d_posterior.data() + d_released_steps * d_code.k(),
                     d_posterior.data() + last_released * d_code.k());
}

// Puncturing restarts with the frame, so the window is one of the code without it.
soft_tailbiting_decoder::soft_tailbiting_decoder(const code& code)
    : d_code(code), d_overlap(2 * default_traceback(code)),
      d_decoder(code.unpunctured(), mode::truncated, soft_algorithm::max_log, start::unknown)
{
}

std::size_t soft_tailbiting_decoder::check_frame(std::size_t symbols) const
{
    const std::size_t bits = frame_bits(d_code, mode::tailbiting, symbols);
    d_decoder.check_frame((bits / d_code.k() + 2 * d_overlap) * d_code.n());
    return bits;
}

void soft_tailbiting_decoder::decode(symbols received, float* soft_bits)
{
    const std::size_t bits = check_frame(received.size());
    const std::size_t steps = bits / d_code.k();
    if (steps == 0)
        return;
    d_sent.resize(received.size());
    to_soft(received, d_sent.data());

    d_window.clear();
    for (std::size_t i = 0; i < steps + 2 * d_overlap; ++i) {
        const std::size_t step = (i + steps - d_overlap % steps) % steps;
        std::size_t next = d_code.symbols_in(step);
        for (std::size_t j = 0; j < d_code.n(); ++j)
            d_window.push_back(d_code.sends(step, j) ? d_sent[next++] : 0);
    }
    d_posterior.resize(bits + 2 * d_overlap * d_code.k());
    d_decoder.decode({d_window.data(), d_window.size()}, nullptr, d_posterior.data());
    std::copy_n(&d_posterior[d_overlap * d_code.k()], bits, soft_bits);
}

} // namespace gr::pscc
