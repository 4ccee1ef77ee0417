// SPDX-License-Identifier: GPL-3.0-or-later
#include "input_check.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

namespace gr::pscc
{
namespace
{

// Signs are judged once, on the first so many symbols that are not part of a silence. They must
// span a few steps, since one step of a codeword can be all ones.
constexpr std::size_t sample_symbols = 16384;
constexpr std::size_t min_sample_steps = 4;

} // namespace

void input_check::add(const std::uint8_t* items, std::size_t count, logger& log)
{
    if (d_type == input_type::bits)
        add_bits(items, count, log);
    else
        add_soft({d_type, items, count}, log);
    d_position += count;
}

void input_check::finish(logger& log)
{
    if (d_bad_bytes > 1)
        log.error("{} input bytes in all were neither 0 nor 1", d_bad_bytes);
    if (d_sample.size() >= min_sample_steps * d_step_items * symbol_size(d_type))
        judge_signs(log);
    *this = input_check(d_type, d_step_items);
}

/// Logs the 1st, 1000th, 1000000th... bad byte, so that a wrong connection cannot flood the log.
void input_check::add_bits(const std::uint8_t* items, std::size_t count, logger& log)
{
    if (std::accumulate(items, items + count, std::uint8_t{0}, std::bit_or<std::uint8_t>()) <= 1)
        return;
    std::uint64_t next_report = 1;
    for (std::size_t i = 0; i < count; ++i) {
        if (items[i] <= 1)
            continue;
        ++d_bad_bytes;
        while (next_report < d_bad_bytes)
            next_report *= 1000;
        if (d_bad_bytes == next_report) {
            log.error("bits must be 0 or 1, got {} at item {} ({} so far); taking it for 1. "
                      "Packed bytes must be unpacked first",
                      static_cast<int>(items[i]), d_position + i, d_bad_bytes);
        }
    }
}

void input_check::add_soft(symbols received, logger& log)
{
    constexpr std::size_t run = 256;
    const std::size_t size = symbol_size(d_type);
    for (std::size_t first = 0; first < received.size() && !d_signs_judged; first += run) {
        const symbols piece = received.slice(first, std::min(run, received.size() - first));
        std::array<float, run> soft{};
        to_soft(piece, soft.data());
        if (std::all_of(soft.begin(), soft.end(), [](float value) { return value == 0; }))
            continue;
        const auto* bytes = static_cast<const std::uint8_t*>(piece.data());
        d_sample.insert(d_sample.end(), bytes, bytes + piece.size() * size);
        if (d_sample.size() >= std::max(sample_symbols, min_sample_steps * d_step_items) * size)
            judge_signs(log);
    }
}

void input_check::judge_signs(logger& log)
{
    const std::string warning =
        sign_warning({d_type, d_sample.data(), d_sample.size() / symbol_size(d_type)});
    if (!warning.empty())
        log.warn("{}", warning);
    d_signs_judged = true;
    d_sample.clear();
}

} // namespace gr::pscc
