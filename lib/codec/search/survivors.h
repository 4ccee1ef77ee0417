// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include "codec/kernels/aligned.h"

namespace gr::pscc
{

/// Bytes that one step's decisions take.
///
/// A decision is the top k bits of the branch that survives into a state. A step stores k planes of
/// one bit for each state: bit p of a decision is bit `p * states + state`, low bit first.
inline std::size_t decision_bytes(const code& code) { return (code.k() * code.states() + 7) / 8; }

/// The decisions of a run of steps, and the paths that they spell.
class survivors
{
public:
    explicit survivors(const code& code);

    /// Makes room for `steps` steps. What was stored may be lost.
    void reserve(std::size_t steps);

    /// Where the decisions of `step` go.
    std::uint8_t* at(std::size_t step) { return d_decisions.get() + step * d_stride; }

    /// Follows the survivor that is in `state` after step `end - 1` back to before step `begin`,
    /// and returns its state there. Writes its `(end - begin) * k` inputs unless `bits` is null.
    std::uint32_t trace(std::size_t begin, std::size_t end, std::uint32_t state,
                        std::uint8_t* bits) const
    {
        return d_walk(d_decisions.get() + begin * d_stride, end - begin, state, bits);
    }

    using walker = std::uint32_t (*)(const std::uint8_t* decisions, std::size_t steps,
                                     std::uint32_t state, std::uint8_t* bits);

private:
    walker d_walk;
    std::size_t d_stride;
    std::size_t d_capacity = 0;
    aligned<std::uint8_t> d_decisions;
};

} // namespace gr::pscc
