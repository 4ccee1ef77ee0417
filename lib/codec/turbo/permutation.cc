// SPDX-License-Identifier: GPL-3.0-or-later

// A light codeword of one copy comes from message bits that lie close together, or close to the end
// of the frame, where there is no tail. So bits that are close in one copy are kept apart in the
// other, and no bit is near the end of both.

#include "codec/turbo/permutation.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace gr::pscc
{
namespace
{

constexpr int max_spread = 32;
constexpr int max_attempts = 4096;

/// A linear congruential generator, which the format fixes.
class draws
{
public:
    explicit draws(std::uint32_t seed) : d_state(seed) {}

    int below(int bound)
    {
        d_state = 1664525 * d_state + 1013904223;
        return static_cast<int>(std::uint64_t{d_state} * bound >> 32);
    }

private:
    std::uint32_t d_state;
};

/// Whether the bit at `step` is far enough from the end, and from the bits of the steps around it.
bool is_clear(const std::vector<int>& order, int step, int spread)
{
    const auto bits = static_cast<int>(order.size());
    const int bit = order[step];
    const int last = std::min(bits, step + spread);
    int close = 0; // a loop with no exit is one that the compiler vectorises
    for (int other = std::max(0, step - spread); other < last; ++other)
        close += std::abs(other - step) + std::abs(order[other] - bit) < spread ? 1 : 0;
    return close == 1 && (bits - step) + (bits - bit) >= 3 * spread;
}

std::vector<std::uint32_t> spread_permutation(int bits)
{
    int spread = max_spread;
    while (3 * spread * spread > 2 * bits)
        --spread;

    draws random(bits);
    std::vector<int> order(bits);
    std::iota(order.begin(), order.end(), 0);
    for (int step = bits - 1; step > 0; --step)
        std::swap(order[step], order[random.below(step + 1)]);

    // A swap that leaves both of its steps clear cannot spoil any other.
    for (int step = 0; step < bits; ++step) {
        bool clear = is_clear(order, step, spread);
        for (int attempt = 0; !clear && attempt < max_attempts; ++attempt) {
            const int other = random.below(bits);
            std::swap(order[step], order[other]);
            clear = is_clear(order, step, spread) && is_clear(order, other, spread);
            if (!clear)
                std::swap(order[step], order[other]);
        }
    }
    return {order.begin(), order.end()};
}

} // namespace

const std::vector<std::uint32_t>& turbo_permutation(std::size_t bits)
{
    thread_local std::vector<std::uint32_t> latest;
    if (latest.size() != bits)
        latest = spread_permutation(static_cast<int>(bits));
    return latest;
}

} // namespace gr::pscc
