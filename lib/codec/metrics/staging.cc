// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/metrics/staging.h"

#include "codec/metrics/symbol_passes.h"

#include <algorithm>

namespace gr::pscc
{
namespace
{

constexpr std::size_t stage_bytes = 8192;

} // namespace

staging::staging(const code& code, input_type type, std::size_t most_steps)
    : d_n(code.n()), d_always_needed(code.punctured() ||
                                     (type != input_type::float32 && type != input_type::int8)),
      d_max_steps(std::clamp<std::size_t>(stage_bytes / (d_n * symbol_size(type)), 2, most_steps))
{
    const std::size_t floats = d_max_steps * d_n * symbol_size(type) / sizeof(float) + 1;
    d_converted = allocate<float>(floats);
    if (code.punctured()) {
        d_depuncturer.emplace(code, symbol_size(type));
        d_filled = allocate<float>(floats);
    }
}

symbols staging::stage(symbols sent, std::uint64_t first_step, std::size_t steps)
{
    if (sent.type() == input_type::float32) {
        to_soft(sent, d_converted.get());
        sent = {d_converted.get(), sent.size()};
    } else if (sent.type() != input_type::int8) {
        auto* const bytes = reinterpret_cast<std::int8_t*>(d_converted.get());
        to_int8(sent, bytes);
        sent = {bytes, sent.size()};
    }
    if (!d_depuncturer)
        return sent;
    d_depuncturer->fill(sent.data(), first_step, steps, d_filled.get());
    return {sent.type(), d_filled.get(), steps * d_n};
}

} // namespace gr::pscc
