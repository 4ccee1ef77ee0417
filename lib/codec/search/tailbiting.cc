// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/tailbiting.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

namespace gr::pscc
{
namespace
{

/// Whether a path of `steps` steps can lead from `state` back to it. A frame shorter than the
/// memory leaves some of the start state's bits in place, so they must repeat.
bool can_return(const code& code, std::uint32_t state, std::size_t steps)
{
    if (steps >= static_cast<std::size_t>(code.memory()))
        return true;
    const std::size_t shift = steps * code.k();
    return state >> shift == (state & (code.states() - 1) >> shift);
}

} // namespace

double decode_tailbiting(const code& code, forward_pass& forward, survivors& paths, symbols frame,
                         std::uint8_t* bits)
{
    const std::size_t steps = frame.size() / code.n();

    // The best path into a state from anywhere is no farther than the best from that same state.
    forward.restart(std::nullopt);
    forward.advance(frame, paths.at(0));
    const std::uint32_t best = forward.best_state();
    if (paths.trace(0, steps, best, bits) == best)
        return forward.distance(best);

    std::vector<std::pair<double, std::uint32_t>> bounds;
    for (std::uint32_t state = 0; state < code.states(); ++state)
        if (can_return(code, state, steps))
            bounds.emplace_back(forward.distance(state), state);

    // Try the states in order of bound, until no bound beats the nearest codeword so far.
    const std::greater<> least_on_top;
    std::make_heap(bounds.begin(), bounds.end(), least_on_top);
    double nearest = std::numeric_limits<double>::infinity();
    for (std::size_t trial = 0; trial < frame_decoder::max_tailbiting_trials && !bounds.empty() &&
                                bounds.front().first < nearest;
         ++trial) {
        const std::uint32_t state = bounds.front().second;
        std::pop_heap(bounds.begin(), bounds.end(), least_on_top);
        bounds.pop_back();

        forward.restart(state);
        forward.advance(frame, paths.at(0));
        if (forward.distance(state) < nearest) {
            nearest = forward.distance(state);
            paths.trace(0, steps, state, bits);
        }
    }
    return nearest;
}

} // namespace gr::pscc
