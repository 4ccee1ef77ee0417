// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/symbols.h>

// The entry points of the vector kernel, which kernel.cc builds once for each instruction set.

namespace gr::pscc
{

/// Steps between two subtractions of the least path metric.
constexpr std::size_t normalise_every = 32;

/// What the kernel carries from one call to the next, besides the path metrics.
///
/// A branch adds minus its correlation with the symbols, which is twice its distance less the
/// sum of |r|. So a path's distance is half of `offset` plus its metric.
struct kernel_state {
    double offset = 0;
    double magnitude = 0; ///< the sum of |r| over every step taken
    std::size_t age = 0;  ///< steps since the least metric was subtracted

    /// The kernel sums |r| over a step in each lane, and stops before a step whose greatest sum
    /// is NaN or outside this range: beside the path metrics, something would be rounded away.
    float quietest = 0;
    float loudest = 0;
};

/// Advances `metrics` by up to `steps` steps, at least 1, writes their decisions (see survivors.h),
/// and returns how many it took. Of equal candidates the lowest branch survives. `metrics` holds a
/// value for each state and `work` holds kernel_work_size(); both are aligned for vectors.
template <typename T>
using kernel = std::size_t (*)(const code& code, kernel_state& state, T* metrics, T* work,
                               const T* symbols, std::size_t steps, std::uint8_t* decisions);

inline std::size_t kernel_work_size(const code& code)
{
    return code.branches() + code.branches() / 2;
}

kernel<float> float_kernel(const code& code);

/// For codes with n > 3072 only.
kernel<double> double_kernel(const code& code);

/// As `kernel`, for int8 or hard symbols in 16-bit lanes. It takes every step, or none while some
/// state is still unreachable.
using narrow_kernel = std::size_t (*)(kernel_state& state, float* metrics, const void* symbols,
                                      std::size_t steps, std::uint8_t* decisions);

/// Null unless 16 bits are enough for this code and input.
narrow_kernel narrow_kernel_for(const code& code, input_type type);

/// The index of the first of the least of `count` values, a power of two of them.
std::uint32_t first_least(const float* values, std::size_t count);

/// The Hadamard transform of `count` values, a power of two of them. `out` is aligned for vectors.
void hadamard(const float* values, std::size_t count, float* out);

} // namespace gr::pscc
