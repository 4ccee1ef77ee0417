// SPDX-License-Identifier: GPL-3.0-or-later

// How far apart a code's codewords lie. The paper gives its codes' distances in closed form, and
// the others' come from passes over the trellis, one period of the puncturing at a time.

#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/code.h>

#include "codec/code/hadamard_sums.h"

#include <algorithm>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

using weights = std::vector<std::int64_t>;
constexpr std::int64_t no_path = INT64_MAX / 2;

/// The weight of each branch at one step, over the symbols sent. Inversion cancels in a distance.
weights branch_weights(const code& code, std::size_t step)
{
    poll_interruption();
    weights sums(code.branches());
    for (std::size_t j = 0; j < code.n(); ++j)
        sums[code.column(j)] += code.sends(step, j) ? 1 : 0;
    hadamard_sums(sums.data(), sums.size());
    const std::int64_t sent = sums[0];
    for (std::int64_t& sum : sums)
        sum = (sent - sum) / 2;
    return sums;
}

/// The branches of weight zero at one step.
std::vector<std::uint32_t> silent_branches(const code& code, std::size_t step)
{
    const weights weight = branch_weights(code, step);
    std::vector<std::uint32_t> silent;
    for (std::uint32_t branch = 0; branch < weight.size(); ++branch)
        if (weight[branch] == 0)
            silent.push_back(branch);
    return silent;
}

/// The least weight of a first step that leaves the zero path, and of what can follow it.
std::int64_t lightest_start(const code& code, std::size_t step, const weights& futures)
{
    const weights weight = branch_weights(code, step);
    std::int64_t least = no_path;
    for (std::size_t branch = 1; branch < std::size_t{1} << code.k(); ++branch)
        least = std::min(least, weight[branch] + futures[branch % code.states()]);
    return least;
}

/// From the lightest futures after a step to those before it, with none above `cap`.
weights step_back(const code& code, std::size_t step, const weights& futures, std::int64_t cap)
{
    const weights weight = branch_weights(code, step);
    weights before(code.states(), cap);
    for (std::size_t branch = 0; branch < weight.size(); ++branch) {
        std::int64_t& least = before[branch >> code.k()];
        least = std::min(least, weight[branch] + futures[branch & (code.states() - 1)]);
    }
    return before;
}

/// The least weight of `steps` + 1 steps that leave the zero path and end just before step `end`.
std::int64_t lightest_run(const code& code, std::size_t steps, std::size_t end, std::int64_t cap)
{
    const std::size_t period = code.period();
    const auto step_before = [&](std::size_t back) {
        return (end + period - back % period) % period;
    };
    weights futures(code.states());
    weights period_ago = futures;
    for (std::size_t back = 1; back <= steps; ++back) {
        futures = step_back(code, step_before(back), futures, cap);
        if (back % period != 0)
            continue;
        if (futures == period_ago) // so more periods would change nothing
            steps = back + steps % period;
        period_ago = futures;
    }
    return lightest_start(code, step_before(steps + 1), futures);
}

} // namespace

std::size_t code::column_distance(int j) const
{
    if (j < 0)
        throw std::invalid_argument("j must be at least 0, got " + std::to_string(j));
    if (is_partial_simplex())
        return branches() / 2 + static_cast<std::size_t>(std::min(j, d_delta / d_k)) * (n() / 2);

    // A single 1 has left the register after memory + 1 steps, so no column distance is more.
    const auto cap = static_cast<std::int64_t>(n()) * (memory() + 1);
    std::int64_t least = no_path;
    for (std::size_t end = 0; end < period(); ++end)
        least = std::min(least, lightest_run(*this, j, end, cap));
    return least;
}

std::size_t code::free_distance() const
{
    if (is_partial_simplex())
        return column_distance(memory());

    // The lightest ways back to state 0, improved until a whole period leaves them as they were.
    weights futures(states(), no_path);
    futures[0] = 0;
    std::int64_t least = no_path;
    for (weights period_ago; futures != period_ago;) {
        period_ago = futures;
        for (std::size_t step = period(); step-- > 0;) {
            least = std::min(least, lightest_start(*this, step, futures));
            futures = step_back(*this, step, futures, no_path);
        }
    }
    return least;
}

bool code::catastrophic() const
{
    if (is_partial_simplex())
        return false;

    // Keep only the silent branches that lie on a path with no start and no end. The code is
    // catastrophic if one of those carries an input.
    std::vector<std::vector<std::uint32_t>> kept;
    for (std::size_t step = 0; step < period(); ++step)
        kept.push_back(silent_branches(*this, step));
    for (bool changed = true; changed;) {
        changed = false;
        for (std::size_t step = 0; step < period(); ++step) {
            std::vector<bool> entered(states());
            std::vector<bool> left(states());
            for (const std::uint32_t branch : kept[(step + period() - 1) % period()])
                entered[branch % states()] = true;
            for (const std::uint32_t branch : kept[(step + 1) % period()])
                left[branch >> d_k] = true;
            auto& here = kept[step];
            const auto loose = std::remove_if(here.begin(), here.end(), [&](std::uint32_t branch) {
                return !entered[branch >> d_k] || !left[branch % states()];
            });
            changed |= loose != here.end();
            here.erase(loose, here.end());
        }
    }
    return std::any_of(kept.begin(), kept.end(), [this](const auto& here) {
        return std::any_of(here.begin(), here.end(), [this](auto one) { return input(one) != 0; });
    });
}

} // namespace gr::pscc
