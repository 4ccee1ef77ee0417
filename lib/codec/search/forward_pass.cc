// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/forward_pass.h"

#include "codec/search/survivors.h"

#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/framing.h>
#include <gnuradio/pscc/puncturing.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

constexpr float unreachable = std::numeric_limits<float>::infinity();

/// Input is converted in pieces of about this many symbols, which stay in the first-level cache.
constexpr std::size_t stage_symbols = 2048;

/// How far a step's loudest lane may stray from the level that the kernel was tuned to.
constexpr double loudest_ratio = 16;
constexpr double quietest_ratio = 1.0 / 1024;

/// With lanes and metrics below this, the kernel's sums stay below the largest float.
constexpr double float_headroom = 0x1p116;

/// Whether float lanes hold every sum of int8 symbols exactly.
///
/// A step moves a metric by at most A = 128 n. The best path of `memory` steps ago reaches every
/// state, so after the least metric is subtracted none is above 2 A memory, and the next
/// subtraction comes within normalise_every steps. Floats hold every integer up to 2^24.
/// Hard input has A = n, and always fits.
bool int8_fits_floats(const code& code)
{
    return 128 * code.n() * (2 * static_cast<std::size_t>(code.memory()) + normalise_every) <=
           std::size_t{1} << std::numeric_limits<float>::digits;
}

/// About the sum of |r| over a step, had it no wild symbols: the geometric mean of the magnitudes
/// that are finite and not zero, times their number.
double typical_magnitude(const float* step, std::size_t n)
{
    // A float's bit pattern is close to its logarithm, scaled and shifted.
    constexpr std::uint32_t infinity_bits = 0x7f800000;
    std::uint64_t sum = 0;
    std::uint32_t count = 0;
    for (std::size_t i = 0; i < n; ++i) {
        std::uint32_t bits = 0;
        std::memcpy(&bits, &step[i], sizeof(bits));
        bits &= 0x7fffffff;
        const std::uint32_t counted = bits - 1 < infinity_bits - 1 ? 1 : 0;
        sum += bits & -counted;
        count += counted;
    }
    const auto mean_bits = static_cast<std::uint32_t>(sum / std::max(count, 1U));
    float mean = 0;
    std::memcpy(&mean, &mean_bits, sizeof(mean));
    return static_cast<double>(mean) * count;
}

/// Subtracts the least of the metrics from each, and returns it.
template <typename T>
T normalise(T* metrics, std::size_t count)
{
    const T least = *std::min_element(metrics, metrics + count);
    std::for_each(metrics, metrics + count, [least](T& metric) { metric -= least; });
    return least;
}

} // namespace

forward_pass::forward_pass(const code& code, input_type type, algorithm algorithm)
    : d_code(code), d_type(type), d_algorithm(algorithm),
      d_stage_steps(std::max<std::size_t>(1, stage_symbols / code.n())),
      d_kernel(float_kernel(code)),
      d_double_kernel(code.is_partial_simplex() && type == input_type::int8 &&
                              !int8_fits_floats(code)
                          ? double_kernel(code)
                          : nullptr),
      d_narrow_kernel(algorithm == algorithm::improved && code.is_partial_simplex() &&
                              type != input_type::uint8
                          ? narrow_kernel_for(code, type)
                          : nullptr),
      d_metrics(allocate<float>(code.states())), d_double_metrics(allocate<double>(code.states())),
      d_work(allocate<float>(kernel_work_size(code))),
      d_staged(allocate<float>(d_stage_steps * code.n())), d_next(code.states()), d_branches(code)
{
    if (d_double_kernel != nullptr)
        d_double_work = allocate<double>(kernel_work_size(code) + code.n());
    restart(0);
}

void forward_pass::restart(std::optional<std::uint32_t> state, std::uint64_t first_step)
{
    d_step = first_step;
    std::fill_n(d_metrics.get(), d_code.states(), state ? unreachable : 0.0F);
    d_metrics[state.value_or(0)] = 0;
    d_in_doubles = false;
    d_state = {};
    d_careful_magnitude = 0;
    d_state.loudest = unreachable; // integers are exact at any level
    d_tuned = d_type != input_type::float32;
}

std::size_t forward_pass::check(symbols received) const
{
    if (received.type() != d_type)
        throw std::invalid_argument("the symbols are not of the input type that the decoder takes");
    return whole_steps(d_code, received.size(), d_step);
}

std::size_t forward_pass::symbols_in(std::size_t steps) const
{
    return d_code.symbols_in(d_step + steps) - d_code.symbols_in(d_step);
}

std::size_t forward_pass::steps_in(std::size_t symbols) const
{
    return d_code.steps_in(d_code.symbols_in(d_step) + symbols) - d_step;
}

symbols forward_pass::advance(symbols received, std::size_t steps, std::uint8_t* decisions)
{
    if (!d_code.is_partial_simplex())
        return careful_steps(received, steps, 1, decisions);
    const std::size_t count = steps * d_code.n();
    advance_simplex(received.slice(0, count), decisions);
    d_step += steps;
    return received.slice(count, received.size() - count);
}

symbols forward_pass::careful_steps(symbols received, std::size_t steps, std::size_t input_stride,
                                    std::uint8_t* decisions)
{
    for (std::size_t step = 0; step < steps; ++step, ++d_step) {
        poll_interruption();
        const std::size_t count = symbols_in(1);
        depuncture(d_code, received.slice(0, count), d_step, d_staged.get());
        careful_step(d_staged.get(), input_stride, decisions + step * decision_bytes(d_code));
        received = received.slice(count, received.size() - count);
    }
    return received;
}

void forward_pass::advance_simplex(symbols received, std::uint8_t* decisions)
{
    const std::size_t n = d_code.n();
    const std::size_t stride = decision_bytes(d_code);
    const std::size_t steps = received.size() / n;
    for (std::size_t done = 0; done < steps;) {
        const void* const rest = received.slice(done * n, n).data();
        std::uint8_t* const next = decisions + done * stride;
        if (d_type == input_type::float32)
            done += run_kernel(static_cast<const float*>(rest), steps - done, next);
        else if (d_narrow_kernel != nullptr)
            done += d_narrow_kernel(d_state, d_metrics.get(), rest, steps - done, next);
        if (done == steps)
            break;
        // After `memory` steps every state is reachable, as the narrow kernel needs.
        const std::size_t count = std::min<std::size_t>(
            d_narrow_kernel != nullptr ? d_code.memory() : d_stage_steps, steps - done);
        advance_staged(received.slice(done * n, count * n), decisions + done * stride);
        done += count;
    }
}

std::size_t forward_pass::run_kernel(const float* soft, std::size_t steps, std::uint8_t* decisions)
{
    if (d_algorithm == algorithm::classic || d_in_doubles || (!d_tuned && !tune_kernel(soft)))
        return 0;
    return d_kernel(d_code, d_state, d_metrics.get(), d_work.get(), soft, steps, decisions);
}

void forward_pass::advance_staged(symbols received, std::uint8_t* decisions)
{
    if (d_double_kernel != nullptr && d_algorithm == algorithm::improved) {
        advance_in_doubles(received, decisions);
        return;
    }
    const std::size_t steps = received.size() / d_code.n();
    to_soft(received, d_staged.get());
    for (std::size_t done = 0; done < steps;) {
        const float* const soft = &d_staged[done * d_code.n()];
        std::uint8_t* const next = decisions + done * decision_bytes(d_code);
        std::size_t taken = run_kernel(soft, steps - done, next);
        if (taken == 0 && d_algorithm == algorithm::improved && tune_kernel(soft))
            taken = run_kernel(soft, steps - done, next);
        if (taken == 0) {
            careful_step(soft, 1, next);
            taken = 1;
        }
        done += taken;
    }
}

void forward_pass::advance_in_doubles(symbols received, std::uint8_t* decisions)
{
    // Such a code is so long that a staged piece is one step.
    double* const soft = &d_double_work[kernel_work_size(d_code)];
    std::copy_n(static_cast<const std::int8_t*>(received.data()), d_code.n(), soft);
    hold_in_doubles();
    d_double_kernel(d_code, d_state, d_double_metrics.get(), d_double_work.get(), soft, 1,
                    decisions);
}

symbols forward_pass::advance_on_zeros(symbols received, std::uint8_t* decisions)
{
    return careful_steps(received, 1, std::size_t{1} << d_code.k(), decisions);
}

/// Readies the float kernel for steps like this one, and tells whether floats can hold them.
bool forward_pass::tune_kernel(const float* step)
{
    const std::size_t states = d_code.states();
    if (d_type == input_type::float32) {
        const double level = typical_magnitude(step, d_code.n());
        if (level * loudest_ratio > float_headroom)
            return false;
        d_state.quietest = static_cast<float>(level * quietest_ratio);
        d_state.loudest = static_cast<float>(level * loudest_ratio);
    }
    if (d_in_doubles) {
        const double* const metrics = d_double_metrics.get();
        if (std::any_of(metrics, metrics + states, [](double metric) {
                return metric > float_headroom && std::isfinite(metric);
            }))
            return false;
        std::copy_n(metrics, states, d_metrics.get());
        d_in_doubles = false;
    } else if (d_state.age != 0) {
        d_state.offset += normalise(d_metrics.get(), states);
    }
    d_state.age = 0;
    d_tuned = true;
    return true;
}

void forward_pass::hold_in_doubles()
{
    if (!d_in_doubles)
        std::copy_n(d_metrics.get(), d_code.states(), d_double_metrics.get());
    d_in_doubles = true;
}

/// One step on every `input_stride`th branch: all of them, or those with zero input.
void forward_pass::careful_step(const float* soft, std::size_t input_stride,
                                std::uint8_t* decisions)
{
    const int k = d_code.k();
    const std::size_t states = d_code.states();
    const double* const distances =
        d_algorithm == algorithm::classic ? d_branches.compare(soft) : d_branches.transform(soft);
    for (std::size_t i = 0; i < d_code.n(); ++i)
        d_careful_magnitude += std::abs(soft[i]);
    hold_in_doubles();
    double* const metrics = d_double_metrics.get();
    d_state.offset += normalise(metrics, states);

    // A wild symbol that no open branch agrees with must not swamp the metrics that came before.
    double shared = unreachable;
    for (std::size_t branch = 0; branch < d_code.branches(); branch += input_stride)
        if (std::isfinite(metrics[branch >> k]))
            shared = std::min(shared, distances[branch]);

    std::fill(d_next.begin(), d_next.end(), unreachable);
    std::fill_n(decisions, decision_bytes(d_code), 0);
    for (std::size_t state = 0; state < states; state += input_stride) {
        std::size_t survivor = state;
        for (std::size_t branch = state; branch < d_code.branches();
             branch += std::max(states, input_stride)) {
            const double candidate = metrics[branch >> k] + 2 * (distances[branch] - shared);
            survivor = candidate < d_next[state] ? branch : survivor;
            d_next[state] = std::min(d_next[state], candidate);
        }
        for (int plane = 0; plane < k; ++plane) {
            const std::size_t bit = plane * states + decision_slot(state, states);
            decisions[bit / 8] |= (survivor >> (d_code.delta() + plane) & 1) << bit % 8;
        }
    }
    std::copy(d_next.begin(), d_next.end(), metrics);
    d_state.offset += 2 * shared + normalise(metrics, states);
}

std::uint32_t forward_pass::best_state() const
{
    if (!d_in_doubles)
        return first_least(d_metrics.get(), d_code.states());
    const double* const metrics = d_double_metrics.get();
    return std::min_element(metrics, metrics + d_code.states()) - metrics;
}

double forward_pass::metric(std::uint32_t state) const
{
    return d_in_doubles ? d_double_metrics[state] : d_metrics[state];
}

double forward_pass::distance(std::uint32_t state) const
{
    return (d_state.offset + metric(state)) / 2;
}

void forward_pass::measure_from(std::uint32_t state)
{
    d_state.offset = -metric(state);
    d_state.magnitude = 0;
    d_careful_magnitude = 0;
}

double forward_pass::rounded_magnitude() const
{
    return d_type == input_type::float32 ? d_state.magnitude : 0;
}

} // namespace gr::pscc
