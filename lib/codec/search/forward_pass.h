// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/frame_decoder.h>

#include "codec/kernels/kernel.h"
#include "codec/metrics/staging.h"
#include "codec/metrics/step_distances.h"

namespace gr::pscc
{

/// Whether a path of `steps` steps leads from one state to another. Fewer steps than the memory
/// leave some of the first state's bits in place.
bool can_reach(const code& code, std::uint32_t from, std::uint32_t to, std::uint64_t steps);

/// The forward pass of the Viterbi algorithm: a path metric for each state, advanced step by step.
///
/// Nearly every step runs in the vector kernel. One that its lanes cannot hold, such as a step with
/// an infinite symbol, is taken carefully instead: in double precision, on metrics that never
/// cancel. The classic algorithm takes every step that way. Which way a step goes depends on the
/// symbols alone, never on how they are cut into calls.
class forward_pass
{
public:
    forward_pass(const code& code, input_type type, algorithm algorithm);

    /// Starts again with every path in `state`, or in any state if none is given.
    /// The puncturing goes on from `first_step`.
    void restart(std::optional<std::uint32_t> state, std::uint64_t first_step = 0);

    /// The symbols that the next `steps` steps take, and the whole steps in the next `symbols`.
    std::size_t symbols_in(std::size_t steps) const;
    std::size_t steps_in(std::size_t symbols) const;

    /// Throws std::invalid_argument unless `received` is whole steps of this pass's input type.
    /// Returns their number.
    std::size_t check(symbols received) const;

    /// Takes `steps` steps from the start of `received`, writes their decisions (see survivors.h),
    /// and returns the symbols that are left.
    symbols advance(symbols received, std::size_t steps, std::uint8_t* decisions);

    /// As advance(), for one step on the branches whose new bits are zero.
    symbols advance_on_zeros(symbols received, std::uint8_t* decisions);

    /// The first state of least metric.
    std::uint32_t best_state() const;

    /// How far the survivor in `state` is from the symbols, with a sure symbol weighing
    /// sure_weight. It is infinite if no path gets there.
    double distance(std::uint32_t state) const { return d_totals.offset + metric(state); }

    /// The sum of |r| over the steps taken.
    double magnitude() const { return d_totals.magnitude; }

    /// The sum of |r| over the steps whose distance came from a subtraction, and so was rounded.
    double rounded_magnitude() const { return d_totals.rounded; }

    /// Shifts every distance so that the one in `state` is zero, and starts both sums again.
    void measure_from(std::uint32_t state) { d_totals = {-metric(state)}; }

private:
    std::size_t run_kernel(const void* steps, std::size_t count, std::uint8_t* decisions);
    void advance_staged(symbols sent, std::size_t steps, std::uint8_t* decisions);
    void careful_step(symbols step, std::uint32_t forced, std::uint8_t* decisions);
    double metric(std::uint32_t state) const;

    code d_code;
    input_type d_type;
    algorithm d_algorithm;
    std::unique_ptr<kernel> d_kernel;
    staging d_staging;
    std::size_t d_piece_steps;

    pass_totals d_totals;
    std::optional<std::uint32_t> d_start;
    std::uint64_t d_first_step = 0;
    std::uint64_t d_step = 0;

    bool d_careful = false; ///< whether d_metrics holds the path metrics, and not the kernel
    std::vector<double> d_metrics;
    std::vector<double> d_next;
    std::vector<float> d_soft;
    step_distances d_branches;
};

} // namespace gr::pscc
