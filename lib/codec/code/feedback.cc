// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/code/feedback.h"

#include <algorithm>
#include <array>
#include <utility>

namespace gr::pscc
{
namespace
{

/// A linear map of states, as the image of each bit.
using linear_map = std::array<std::uint32_t, code::max_dimension>;

std::uint32_t image(const linear_map& map, std::uint32_t state)
{
    std::uint32_t sum = 0;
    for (; state != 0; state &= state - 1)
        sum ^= map[__builtin_ctz(state)];
    return sum;
}

linear_map composed(const linear_map& outer, linear_map inner)
{
    for (std::uint32_t& state : inner)
        state = image(outer, state);
    return inner;
}

/// What `steps` steps of zero input do to the state.
linear_map free_run(const code& code, std::size_t steps)
{
    linear_map run{};
    linear_map square{};
    for (int bit = 0; bit < code.delta(); ++bit) {
        run[bit] = 1U << bit;
        square[bit] = code.branch(1U << bit, 0) % code.states();
    }
    for (; steps != 0; steps /= 2, square = composed(square, square))
        if (steps % 2 != 0)
            run = composed(square, run);
    return run;
}

} // namespace

void register_to_message(const code& code, std::uint32_t state, std::uint8_t* bits,
                         std::size_t steps)
{
    const std::uint32_t taps = code.feedback();
    if (taps == 0)
        return;

    // The message is the register's bits through a filter with the feedback's taps. A run at a
    // time, with the bits before it in front, each tap is a loop that the compiler vectorises.
    constexpr std::size_t run = 1024;
    const std::size_t delta = code.delta();
    std::array<std::uint8_t, code::max_dimension + run> held;
    for (std::size_t done = 0; done < steps; done += run) {
        const std::size_t count = std::min(run, steps - done);
        for (std::size_t age = 0; age < delta; ++age)
            held[delta - 1 - age] = state >> age & 1;
        std::copy_n(bits + done, count, &held[delta]);
        state = 0;
        for (std::size_t age = 0; age < delta; ++age) {
            state |= std::uint32_t{held[delta + count - 1 - age]} << age;
            if ((taps >> age & 1) != 0)
                for (std::size_t i = 0; i < count; ++i)
                    bits[done + i] ^= held[delta - 1 - age + i];
        }
    }
}

std::optional<std::uint32_t> circular_state(const code& code, std::size_t steps,
                                            std::uint32_t from_zero)
{
    // Solves state = run(state) + from_zero by elimination. An equation is a sum, with the states
    // that make it in the upper half of the word.
    constexpr int half = 16;
    const int delta = code.delta();
    linear_map sums = free_run(code, steps);
    for (int bit = 0; bit < delta; ++bit)
        sums[bit] ^= 1U << bit | 1U << (half + bit);
    std::uint32_t rest = from_zero;
    for (int bit = 0; bit < delta; ++bit) {
        const auto has_bit = [bit](std::uint32_t sum) { return (sum >> bit & 1) != 0; };
        auto* const pivot = std::find_if(sums.begin() + bit, sums.begin() + delta, has_bit);
        if (pivot == sums.begin() + delta)
            return std::nullopt;
        std::swap(sums[bit], *pivot);
        for (int other = bit + 1; other < delta; ++other)
            sums[other] ^= has_bit(sums[other]) ? sums[bit] : 0;
        rest ^= has_bit(rest) ? sums[bit] : 0;
    }
    return rest >> half;
}

} // namespace gr::pscc
