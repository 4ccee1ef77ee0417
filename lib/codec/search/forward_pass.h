// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/frame_decoder.h>

#include "codec/kernels/aligned.h"
#include "codec/kernels/kernel.h"
#include "codec/metrics/step_distances.h"

#include <optional>

namespace gr::pscc
{

/// The forward pass of the Viterbi algorithm: a path metric for each state, advanced step by step.
///
/// Nearly every step runs in the vector kernel. A step with a wild or infinite symbol would round
/// its neighbours away there, so it is taken carefully instead: in double precision, on metrics
/// that never cancel. The classic algorithm takes every step that way. Which way a step goes
/// depends on the symbols alone, never on how they are cut into calls.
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
    double distance(std::uint32_t state) const;

    /// The sum of |r| over the steps taken.
    double magnitude() const { return d_state.magnitude + d_careful_magnitude; }

    /// Shifts every distance so that the one in `state` is zero, and starts magnitude() again.
    void measure_from(std::uint32_t state);

    /// The sum of |r| over the steps whose distance came from a subtraction, and so was rounded.
    double rounded_magnitude() const;

private:
    void advance_simplex(symbols received, std::uint8_t* decisions);
    symbols careful_steps(symbols received, std::size_t steps, std::size_t input_stride,
                          std::uint8_t* decisions);
    std::size_t run_kernel(const float* soft, std::size_t steps, std::uint8_t* decisions);
    void advance_staged(symbols received, std::uint8_t* decisions);
    void advance_in_doubles(symbols received, std::uint8_t* decisions);
    void careful_step(const float* soft, std::size_t input_stride, std::uint8_t* decisions);
    bool tune_kernel(const float* step);
    void hold_in_doubles();
    double metric(std::uint32_t state) const;

    code d_code;
    input_type d_type;
    algorithm d_algorithm;
    std::size_t d_stage_steps;
    std::uint64_t d_step = 0;

    kernel<float> d_kernel;
    kernel<double> d_double_kernel; ///< null unless float lanes could round this input's integers
    narrow_kernel d_narrow_kernel;  ///< null unless 16-bit lanes hold them
    kernel_state d_state;
    double d_careful_magnitude = 0; ///< of the steps that d_state has not seen
    bool d_tuned = false;           ///< d_state's range has been set since the restart
    bool d_in_doubles = false;      ///< which of the next two holds the path metrics
    aligned<float> d_metrics;
    aligned<double> d_double_metrics;

    aligned<float> d_work;
    aligned<double> d_double_work;
    aligned<float> d_staged; ///< input as floats without NaN
    std::vector<double> d_next;
    step_distances d_branches;
};

} // namespace gr::pscc
