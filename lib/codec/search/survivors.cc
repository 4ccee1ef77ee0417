// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/survivors.h"

#include <algorithm>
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

/// One code's decisions, and the inputs that they spell. Every shift in it is a constant.
template <int K, int Delta>
struct trail {
    static constexpr std::uint32_t states = 1U << Delta;
    static constexpr std::size_t stride = (K * states + 7) / 8;

    /// For k = 1: how many steps' inputs are read off a state at once.
    static constexpr std::size_t group = std::min(Delta, 8);

    const std::uint8_t* decisions;
    std::uint8_t* bits;

    /// Moves `state` to before `step`, and returns a word whose low bits are that step's inputs.
    word step_back(std::size_t step, word& state) const
    {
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
    }

    void write_step(std::size_t step, word& state) const
    {
        const word branch = step_back(step, state);
#pragma GCC unroll 16
        for (int i = 0; i < K; ++i)
            bits[step * K + i] = branch >> i & 1;
    }

    /// As write_step(), for the `group` steps from `first` on.
    void write_group(std::size_t first, word& state) const
    {
        // The product puts bit 7 - i of a byte at the top of byte i.
        const word newest = state << (8 - group) & 255;
        const word inputs = newest * 0x8040201008040201 >> 7 & 0x0101010101010101;
        std::memcpy(bits + first, &inputs, group);
#pragma GCC unroll 8
        for (std::size_t i = 1; i <= group; ++i)
            step_back(first + group - i, state);
    }

    /// Writes the first 2 `half` steps as two walks, whose chains of states overlap in time. The
    /// lower starts from a guess, and is then written again until the true survivor meets it.
    word write_halves(std::size_t half, word state) const
    {
        word lower = 0;
        for (std::size_t end = half; end != 0; end -= group) {
            write_group(half + end - group, state);
            write_group(end - group, lower);
        }
        word guess = 0;
        for (std::size_t step = half; state != guess && step-- > 0;) {
            step_back(step, guess);
            write_step(step, state);
        }
        return state == guess ? lower : state;
    }
};

/// survivors::trace() for one code.
template <int K, int Delta>
std::uint32_t walk(const std::uint8_t* decisions, std::size_t steps, std::uint32_t last,
                   std::uint8_t* bits)
{
    const trail<K, Delta> back{decisions, bits};
    word state = last;
    if (bits == nullptr) {
        while (steps-- > 0)
            back.step_back(steps, state);
        return state;
    }

    // Survivors meet within a few times delta steps. With k above 1, a step dwarfs its traceback.
    const bool halved = K == 1 && steps >= 32 * std::size_t{Delta};
    const std::size_t half = halved ? steps / (2 * back.group) * back.group : 0;
    if constexpr (K == 1)
        while (steps >= 2 * half + back.group)
            back.write_group(steps -= back.group, state);
    while (steps-- > 2 * half)
        back.write_step(steps, state);
    return halved ? back.write_halves(half, state) : state;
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
