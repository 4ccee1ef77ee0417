// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/metrics/depuncturer.h"

#include <gnuradio/pscc/framing.h>
#include <gnuradio/pscc/puncturing.h>
#include <gnuradio/pscc/vector_target.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/metrics/depuncturer.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

void apply_moves(const depuncturer::move* moves, std::size_t place, const std::uint8_t* in,
                 const std::uint8_t* in_end, std::uint8_t* out, std::size_t count)
{
    constexpr std::size_t width = 16;
    for (std::size_t done = 0; done < count; done += width) {
        const depuncturer::move& move = moves[place];
        const std::size_t bytes = std::min(width, count - done);
#if HWY_TARGET != HWY_SCALAR
        namespace hn = hwy::HWY_NAMESPACE;
        const hn::Full128<std::uint8_t> d;
        if (static_cast<std::size_t>(in_end - in) >= width) // and so is the output's room
            hn::StoreU(hn::TableLookupBytesOr0(hn::LoadU(d, in), hn::LoadU(d, move.sources.data())),
                       d, out + done);
        else
#endif
            for (std::size_t i = 0; i < bytes; ++i)
                out[done + i] = move.sources[i] < width ? in[move.sources[i]] : 0;
        in += std::min<std::size_t>(move.used, in_end - in);
        place = move.next;
    }
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(apply_moves);

depuncturer::depuncturer(const code& code, std::size_t symbol_bytes)
    : d_code(code), d_symbol_bytes(symbol_bytes)
{
    vector_target();
    const std::string& pattern = code.puncture();
    for (std::size_t place = 0; place < pattern.size(); ++place) {
        move& made = d_moves.emplace_back();
        for (std::size_t i = 0; i < made.sources.size(); ++i) {
            const bool sent = pattern[(place + i / symbol_bytes) % pattern.size()] == '1';
            made.sources[i] = sent ? made.used++ : 0x80;
        }
        made.next = (place + made.sources.size() / symbol_bytes) % pattern.size();
    }
}

void depuncturer::fill(const void* sent, std::uint64_t first_step, std::size_t steps,
                       void* out) const
{
    const std::size_t count = d_code.symbols_in(first_step + steps) - d_code.symbols_in(first_step);
    const std::size_t place = first_step % d_code.period() * d_code.n() % d_moves.size();
    const auto* const in = static_cast<const std::uint8_t*>(sent);
    HWY_DYNAMIC_DISPATCH(apply_moves)
    (d_moves.data(), place, in, in + count * d_symbol_bytes, static_cast<std::uint8_t*>(out),
     steps * d_code.n() * d_symbol_bytes);
}

std::size_t depuncture(const code& code, symbols sent, std::uint64_t first_step, float* out)
{
    const std::size_t steps = whole_steps(code, sent.size(), first_step);
    if (!code.punctured()) {
        to_soft(sent, out);
        return steps;
    }
    std::vector<float> soft(sent.size());
    to_soft(sent, soft.data());
    depuncturer(code, sizeof(float)).fill(soft.data(), first_step, steps, out);
    return steps;
}

} // namespace gr::pscc
#endif
