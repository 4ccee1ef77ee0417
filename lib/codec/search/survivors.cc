// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/survivors.h"

#include <cstring>

#include <sys/mman.h>

namespace gr::pscc
{
namespace
{

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "decisions are read as whole words");

using word = std::uint64_t;

/// The empty statement keeps the compiler from merging this with what follows, into more steps.
word rotated_right(word bits, word places)
{
    bits = bits >> (places & 63) | bits << (-places & 63);
    asm("" : "+r"(bits));
    return bits;
}

/// survivors::trace() for one code. The chain from each state to the one before it is what takes
/// the time, so every shift in it is a constant.
template <int K, int Delta>
std::uint32_t walk(const std::uint8_t* decisions, std::size_t steps, std::uint32_t last,
                   std::uint8_t* bits)
{
    static constexpr std::uint32_t states = 1U << Delta;
    constexpr std::size_t stride = (K * states + 7) / 8;
    word state = last;
    const auto step_back = [&](std::size_t step) {
        // Where a plane fits in a word, its load need not wait for the state.
        const std::uint8_t* const first =
            decisions + step * stride + (Delta > 6 ? state / 64 * 8 : 0);
        const auto plane = [first](std::uint32_t index) {
            word run = 0;
            std::memcpy(&run, first + index * states / 8, sizeof(word));
            return run >> index * states % 8;
        };
        word branch = state;
        if constexpr (K == 1) {
            // The decision arrives in the state's top bit, so only three operations wait in turn.
            const word turned = rotated_right(rotated_right(plane(0), 65 - Delta), state);
            state = state >> 1 | (turned & states / 2);
        } else {
#pragma GCC unroll 16
            for (std::uint32_t index = 0; index < K; ++index)
                branch |= (plane(index) >> state % 64 & 1) << (Delta + index);
            state = branch >> K;
        }
        return branch;
    };
    if (bits == nullptr) {
        while (steps-- > 0)
            step_back(steps);
        return state;
    }
    for (std::size_t step = steps; step-- > 0;) {
        const word branch = step_back(step);
#pragma GCC unroll 16
        for (int i = 0; i < K; ++i)
            bits[step * K + i] = branch >> i & 1;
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

/// A long frame writes each page of its decisions once, and small pages would spend as long on
/// their faults as the kernel does on the steps.
void ask_for_huge_pages([[maybe_unused]] std::uint8_t* memory, [[maybe_unused]] std::size_t bytes)
{
#ifdef MADV_HUGEPAGE
    constexpr std::size_t huge = std::size_t{2} << 20;
    const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % huge;
    if (bytes >= skipped + huge)
        madvise(memory + skipped, (bytes - skipped) / huge * huge, MADV_HUGEPAGE);
#endif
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
    ask_for_huge_pages(d_decisions.get(), steps * d_stride);
}

} // namespace gr::pscc
