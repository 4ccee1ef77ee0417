// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/forward_pass.h"

#include <gnuradio/pscc/batch.h>

#include "codec/search/select_survivor.h"
#include "codec/search/survivors.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

constexpr double unreached = std::numeric_limits<double>::infinity();

/// Input that needs no staging goes to the kernel in pieces of about this many symbols.
constexpr std::size_t piece_symbols = 65536;

symbols after(symbols received, std::size_t count)
{
    return received.slice(count, received.size() - count);
}

/// Subtracts the least of the metrics from each, and returns it.
double normalise(std::vector<double>& metrics)
{
    const double least = *std::min_element(metrics.begin(), metrics.end());
    for (double& metric : metrics)
        metric -= least;
    return least;
}

} // namespace

forward_pass::forward_pass(const code& code, input_type type, algorithm algorithm)
    : d_code(code), d_type(type), d_algorithm(algorithm), d_kernel(kernel::make(code, type)),
      d_staging(code, type, kernel::max_steps),
      d_piece_steps(std::clamp<std::size_t>(piece_symbols / code.n() & ~1U, 16, kernel::max_steps)),
      d_branches(code)
{
    restart(0);
}

void forward_pass::restart(std::optional<std::uint32_t> state, std::uint64_t first_step)
{
    d_kernel->restart(state);
    d_totals = {};
    d_start = state;
    d_first_step = d_step = first_step;
    d_careful = false;
}

std::size_t forward_pass::symbols_in(std::size_t steps) const
{
    return d_code.symbols_in(d_step + steps) - d_code.symbols_in(d_step);
}

std::size_t forward_pass::steps_in(std::size_t symbols) const
{
    return d_code.steps_in(d_code.symbols_in(d_step) + symbols) - d_step;
}

std::size_t forward_pass::check(symbols received) const
{
    if (received.type() != d_type)
        throw std::invalid_argument("the symbols are not of the input type that the decoder takes");
    return whole_steps(d_code, received.size(), d_step);
}

symbols forward_pass::advance(symbols received, std::size_t steps, std::uint8_t* decisions)
{
    for (std::size_t done = 0; done < steps;) {
        if (done != 0)
            poll_interruption();
        std::uint8_t* const next = decisions + done * decision_bytes(d_code);
        std::size_t count = std::min(d_piece_steps, steps - done);
        count = d_staging.always_needed() ? 0 : run_kernel(received.data(), count, next);
        std::size_t used = count * d_code.n();
        if (count == 0) {
            count = std::min(d_staging.max_steps(), steps - done);
            used = symbols_in(count);
            advance_staged(received.slice(0, used), count, next);
        }
        received = after(received, used);
        done += count;
    }
    return received;
}

symbols forward_pass::advance_on_zeros(symbols received, std::uint8_t* decisions)
{
    const std::size_t count = symbols_in(1);
    careful_step(d_staging.stage(received.slice(0, count), d_step, 1), (1U << d_code.k()) - 1,
                 decisions);
    return after(received, count);
}

std::size_t forward_pass::run_kernel(const void* steps, std::size_t count, std::uint8_t* decisions)
{
    if (d_algorithm == algorithm::classic || (d_careful && !d_kernel->resume(d_metrics.data())))
        return 0;
    const std::size_t taken = d_kernel->advance(steps, count, decisions, d_totals);
    d_careful &= taken == 0;
    d_step += taken;
    return taken;
}

void forward_pass::advance_staged(symbols sent, std::size_t steps, std::uint8_t* decisions)
{
    const std::size_t n = d_code.n();
    const symbols staged = d_staging.stage(sent, d_step, steps);
    for (std::size_t done = 0; done < steps;) {
        const symbols step = staged.slice(done * n, n);
        std::uint8_t* const next = decisions + done * decision_bytes(d_code);
        const std::size_t taken = run_kernel(step.data(), steps - done, next);
        if (taken == 0)
            careful_step(step, 0, next);
        done += std::max<std::size_t>(taken, 1);
    }
}

/// One step, on the branches that have none of the bits `forced`.
void forward_pass::careful_step(symbols step, std::uint32_t forced, std::uint8_t* decisions)
{
    poll_interruption();
    const int k = d_code.k();
    const std::uint32_t states = d_code.states();
    const std::uint32_t branches = d_code.branches();
    d_soft.resize(step.size());
    to_soft(step, d_soft.data());
    const double* const distances = d_algorithm == algorithm::classic
                                        ? d_branches.compare(d_soft.data())
                                        : d_branches.transform(d_soft.data());
    for (const float symbol : d_soft)
        d_totals.magnitude += std::abs(symbol);
    if (!d_careful) {
        d_metrics.resize(states);
        for (std::uint32_t state = 0; state < states; ++state)
            d_metrics[state] = metric(state);
        d_totals.offset += normalise(d_metrics);
        d_careful = true;
    }

    // A wild symbol that no open branch agrees with must not swamp the metrics that came before.
    double shared = unreached;
    for (std::uint32_t branch = 0; branch < branches; branch += forced + 1)
        if (std::isfinite(d_metrics[branch >> k]))
            shared = std::min(shared, distances[branch]);
    const auto through = [&](std::uint32_t branch) {
        return (branch & forced) != 0 ? unreached
                                      : d_metrics[branch >> k] + (distances[branch] - shared);
    };

    d_next.resize(states);
    std::fill_n(decisions, decision_bytes(d_code), 0);
    for (std::uint32_t state = 0; state < states; ++state) {
        const auto survivor = select_survivor(state, states, branches, through);
        d_next[state] = survivor.metric;
        for (int plane = 0; plane < k; ++plane) {
            const std::size_t bit = plane * states + state;
            decisions[bit / 8] |= (survivor.branch >> (d_code.delta() + plane) & 1) << bit % 8;
        }
    }
    d_metrics.swap(d_next);
    d_totals.offset += shared + normalise(d_metrics);
    ++d_step;
}

std::uint32_t forward_pass::best_state() const
{
    return d_careful ? std::min_element(d_metrics.begin(), d_metrics.end()) - d_metrics.begin()
                     : d_kernel->best_state();
}

double forward_pass::metric(std::uint32_t state) const
{
    if (d_careful)
        return d_metrics[state];
    const bool reached = !d_start || can_reach(d_code, *d_start, state, d_step - d_first_step);
    return reached ? d_kernel->metric(state) : unreached;
}

bool can_reach(const code& code, std::uint32_t from, std::uint32_t to, std::uint64_t steps)
{
    if (steps >= static_cast<std::size_t>(code.memory()))
        return true;
    const std::size_t shift = steps * code.k();
    return to >> shift == (from & (code.states() - 1) >> shift);
}

} // namespace gr::pscc
