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

constexpr int max_spread = 64;
constexpr int max_candidates = 64;

std::vector<int> shuffled(int bits)
{
    std::vector<int> order(bits);
    std::iota(order.begin(), order.end(), 0);
    std::uint32_t random = bits;
    for (int i = bits - 1; i > 0; --i) {
        random = 1664525 * random + 1013904223;
        std::swap(order[i], order[std::uint64_t{random} * (i + 1) >> 32]);
    }
    return order;
}

/// How far `bit`, at `step`, would be from the end and from the bits of later steps, up to
/// `spread`.
int clearance(const std::vector<int>& order, int step, int bit, int spread)
{
    const auto bits = static_cast<int>(order.size());
    int least = std::min(spread, (2 * bits - step - bit) / 2);
    const int reach = std::min(spread, bits - step);
    for (int ahead = 1; ahead < reach; ++ahead)
        least = std::min(least, ahead + std::abs(order[step + ahead] - bit));
    return least;
}

std::vector<std::uint32_t> spread_permutation(int bits)
{
    int spread = 1;
    while (spread < max_spread && (spread + 1) * (spread + 1) <= bits)
        ++spread;

    std::vector<int> order = shuffled(bits);
    for (int step = bits - 1; step > 0; --step) {
        int chosen = step;
        int best = 0;
        for (int i = step; i >= 0 && i > step - max_candidates && best < spread; --i) {
            const int offered = clearance(order, step, order[i], spread);
            if (offered > best) {
                best = offered;
                chosen = i;
            }
        }
        std::swap(order[step], order[chosen]);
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
