// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/symbols.h>

#include <memory>
#include <optional>

namespace gr::pscc
{

/// What a forward pass adds up beside its path metrics.
struct pass_totals {
    double offset = 0;    ///< a path's distance is this plus its metric
    double magnitude = 0; ///< the sum of |r| over the steps taken
    double rounded = 0;   ///< the part of `magnitude` that went through a subtraction in floats
};

/// The vector code that scores branches and selects survivors, with the path metrics in its lanes.
///
/// Of equal candidates the lowest branch survives. Metrics come and go in units of distance.
class kernel
{
public:
    /// The most steps in one call of advance().
    static constexpr std::size_t max_steps = 4096;

    /// Float input gets float lanes, and any other the narrowest integer lanes that are exact.
    static std::unique_ptr<kernel> make(const code& code, input_type type);
    virtual ~kernel() = default;

    /// Starts again with every path in `state`, or in any state if none is given.
    virtual void restart(std::optional<std::uint32_t> state) = 0;

    /// Takes up to `steps` steps, at least 1, of n floats or n int8 each, writes their decisions
    /// (see survivors.h), and returns how many it took. Integer lanes take them all. Float lanes
    /// stop before a step that has a NaN, or a symbol that they cannot hold beside the others.
    virtual std::size_t advance(const void* symbols, std::size_t steps, std::uint8_t* decisions,
                                pass_totals& totals) = 0;

    /// The first state of least metric.
    virtual std::uint32_t best_state() const = 0;

    /// The metric of a state that some path has reached.
    virtual double metric(std::uint32_t state) const = 0;

    /// Takes over metrics whose least is 0, and says whether the lanes hold them. Integers
    /// take only those after a forced tail step, for which integer_bounds leaves room.
    virtual bool resume(const double* metrics) = 0;
};

} // namespace gr::pscc
