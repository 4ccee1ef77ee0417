// SPDX-License-Identifier: GPL-3.0-or-later
#include "survivors.h"

#include <array>
#include <cstring>
#include <utility>

namespace gr::pscc
{
namespace
{

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "decisions are read as whole words");

using word = std::uint64_t;

/// Walks back through `steps` steps of a code with k = 1 and 2^Delta states. The chain from one
/// slot to the next is all that takes time, so the walk is in slots and never forms the state.
template <int Delta>
std::uint32_t walk_bits(const std::uint8_t* decisions, std::size_t steps, std::uint32_t state,
                        std::uint8_t* bits)
{
    constexpr std::uint32_t half = 1U << (Delta - 1);
    constexpr std::size_t stride = (2 * half + 7) / 8;
    std::uint32_t slot = decision_slot(state, 2 * half);
    for (std::size_t step = steps; step-- > 0;) {
        if (bits != nullptr)
            bits[step] = slot / half;
        // When a step fits in a word, its load need not wait for the slot.
        word plane = 0;
        std::memcpy(&plane, decisions + step * stride + (Delta > 6 ? slot / 64 * 8 : 0),
                    sizeof(word));
        const std::uint32_t decision = plane >> slot % 64 & 1;
        slot = decision_slot(slot % half, 2 * half) | decision * decision_slot(half, 2 * half);
    }
    return slot % half * 2 + slot / half;
}

template <int... Below>
constexpr auto bit_walkers(std::integer_sequence<int, Below...> /*deltas*/)
{
    return std::array{&walk_bits<Below + 1>...};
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
    const int k = d_code.k();
    const int delta = d_code.delta();
    if (k == 1) {
        static constexpr auto walkers =
            bit_walkers(std::make_integer_sequence<int, code::max_dimension - 1>());
        return walkers[delta - 1](first, end - begin, state, bits);
    }

    const std::size_t stride = d_stride;
    const std::size_t states = d_code.states();
    for (std::size_t step = end - begin; step-- > 0;) {
        const std::size_t slot = decision_slot(state, states);
        std::uint32_t branch = state;
        for (int plane = 0; plane < k; ++plane) {
            const std::size_t bit = plane * states + slot;
            branch |= (first[step * stride + bit / 8] >> bit % 8 & 1U) << (delta + plane);
        }
        if (bits != nullptr)
            for (int i = 0; i < k; ++i)
                bits[step * k + i] = branch >> i & 1;
        state = branch >> k;
    }
    return state;
}

} // namespace gr::pscc
