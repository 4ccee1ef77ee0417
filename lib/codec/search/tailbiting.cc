// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/tailbiting.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

namespace gr::pscc
{

closed_path decode_tailbiting(const code& code, forward_pass& forward, survivors& paths,
                              symbols frame, std::uint8_t* bits)
{
    const std::size_t steps = code.steps_in(frame.size());

    // The best path into a state from anywhere is no farther than the best from that same state.
    forward.restart(std::nullopt);
    forward.advance(frame, steps, paths.at(0));
    const std::uint32_t best = forward.best_state();
    if (paths.trace(0, steps, best, bits) == best)
        return {best, forward.distance(best), true};

    std::vector<std::pair<double, std::uint32_t>> bounds;
    for (std::uint32_t state = 0; state < code.states(); ++state)
        if (can_reach(code, state, state, steps))
            bounds.emplace_back(forward.distance(state), state);

    // Try the states in order of bound, until no bound beats the nearest codeword so far.
    const std::greater<> least_on_top;
    std::make_heap(bounds.begin(), bounds.end(), least_on_top);
    closed_path nearest{0, std::numeric_limits<double>::infinity(), true};
    for (std::size_t trial = 0; !bounds.empty() && bounds.front().first < nearest.distance;
         ++trial) {
        if (trial == frame_decoder::max_tailbiting_trials)
            return {nearest.state, nearest.distance, false};
        const std::uint32_t state = bounds.front().second;
        std::pop_heap(bounds.begin(), bounds.end(), least_on_top);
        bounds.pop_back();

        forward.restart(state);
        forward.advance(frame, steps, paths.at(0));
        if (forward.distance(state) < nearest.distance) {
            nearest = {state, forward.distance(state), true};
            paths.trace(0, steps, state, bits);
        }
    }
    return nearest;
}

} // namespace gr::pscc
