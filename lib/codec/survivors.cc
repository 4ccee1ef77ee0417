// SPDX-License-Identifier: GPL-3.0-or-later
#include "survivors.h"

#include <cstring>

namespace gr::pscc
{
namespace
{

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "decisions are read as whole words");

using word = std::uint64_t;

/// Walks back from the last of `steps` steps. `decide(step, state)` gives a decision.
template <typename Decide>
std::uint32_t walk(int k, int delta, std::size_t steps, std::uint32_t state, std::uint8_t* bits,
                   Decide decide)
{
    for (std::size_t step = steps; step-- > 0;) {
        const std::uint32_t branch = decide(step, state) << delta | state;
        if (bits != nullptr)
            for (int i = 0; i < k; ++i)
                bits[step * k + i] = branch >> i & 1;
        state = branch >> k;
    }
    return state;
}

} // namespace

survivors::survivors(const code& code) : d_code(code), d_stride(decision_bytes(code)) {}

void survivors::reserve(std::size_t steps)
{
    if (steps <= d_capacity)
        return;
    d_capacity = 0;
    d_decisions.reset();
    d_decisions.reset(new std::uint8_t[steps * d_stride + sizeof(word)]);
    d_capacity = steps;
}

std::uint32_t survivors::trace(std::size_t begin, std::size_t end, std::uint32_t state,
                               std::uint8_t* bits) const
{
    const std::uint8_t* const first = d_decisions.get() + begin * d_stride;
    const std::size_t stride = d_stride;
    const std::size_t states = d_code.states();
    const int k = d_code.k();

    // When a step fits in a word, its load need not wait for the state.
    if (k == 1 && stride <= sizeof(word))
        return walk(1, d_code.delta(), end - begin, state, bits,
                    [=](std::size_t step, std::uint32_t into) {
                        word decisions = 0;
                        std::memcpy(&decisions, first + step * stride, sizeof(word));
                        return static_cast<std::uint32_t>(decisions >> into & 1);
                    });
    return walk(k, d_code.delta(), end - begin, state, bits,
                [=](std::size_t step, std::uint32_t into) {
                    std::uint32_t decision = 0;
                    for (int plane = 0; plane < k; ++plane) {
                        const std::size_t bit = plane * states + into;
                        decision |= (first[step * stride + bit / 8] >> bit % 8 & 1U) << plane;
                    }
                    return decision;
                });
}

} // namespace gr::pscc
