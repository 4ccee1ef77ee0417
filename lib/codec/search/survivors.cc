// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/survivors.h"

#include <cstring>

namespace gr::pscc
{
namespace
{

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "decisions are read as whole words");

using word = std::uint64_t;

/// survivors::trace() for one code. The chain from each slot to the one before it is what takes
/// the time, so every shift in it is a constant.
template <int K, int Delta>
std::uint32_t walk(const std::uint8_t* decisions, std::size_t steps, std::uint32_t state,
                   std::uint8_t* bits)
{
    constexpr std::uint32_t states = 1U << Delta;
    constexpr std::size_t stride = (K * states + 7) / 8;
    std::uint32_t slot = decision_slot(state, states);
    for (std::size_t step = steps; step-- > 0;) {
        std::uint32_t branch = state;
        std::uint32_t slot_before = decision_slot(state >> K, states);
#pragma GCC unroll 16
        for (std::uint32_t plane = 0; plane < K; ++plane) {
            // Where a plane fits in a word, its load need not wait for the slot.
            word run = 0;
            const std::size_t byte = plane * states / 8 + (Delta > 6 ? slot / 64 * 8 : 0);
            std::memcpy(&run, decisions + step * stride + byte, sizeof(word));
            const std::uint32_t decision = run >> plane * states % 8 >> slot % 64 & 1;
            branch |= decision * (states << plane);
            slot_before |= decision * decision_slot(states << plane >> K, states);
        }
        if (bits != nullptr)
#pragma GCC unroll 16
            for (int i = 0; i < K; ++i)
                bits[step * K + i] = branch >> i & 1;
        state = branch >> K;
        slot = slot_before;
    }
    return state;
}

template <int K = 1, int Delta = 1>
survivors::walker walker_from(const code& code)
{
    if constexpr (K + Delta <= code::max_dimension)
        return code.k() == K && code.delta() == Delta ? walk<K, Delta>
                                                      : walker_from<K, Delta + 1>(code);
    else if constexpr (Delta > 1)
        return walker_from<K + 1, 1>(code);
    else
        return nullptr; // no such code can be made
}

} // namespace

survivors::survivors(const code& code) : d_walk(walker_from(code)), d_stride(decision_bytes(code))
{
}

void survivors::reserve(std::size_t steps)
{
    if (steps <= d_capacity)
        return;
    d_capacity = 0;
    d_decisions.reset(); // first, so that the two are never held together
    d_decisions = allocate<std::uint8_t>(steps * d_stride + sizeof(word));
    d_capacity = steps;
}

} // namespace gr::pscc
