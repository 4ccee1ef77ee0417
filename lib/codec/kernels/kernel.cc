// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/kernel.h"

#include <gnuradio/pscc/vector_target.h>

#include "codec/kernels/recipe.h"
#include "codec/search/survivors.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::pscc
{
namespace
{

/// With symbols' sums and metrics below this, the steps' sums stay below the largest float.
constexpr double float_headroom = 0x1p116;

template <typename T>
class lane_kernel : public kernel
{
public:
    lane_kernel(const code& code, const recipe<T>& recipe)
        : d_recipe(recipe), d_lanes{code, {}, {}, {}}
    {
        d_lanes.metrics = allocate<T>(code.states());
        recipe.prepare(d_lanes);
        if constexpr (std::is_integral_v<T>)
            d_lanes.schedules = {d_lanes.bounds.template schedule<T>(false),
                                 d_lanes.bounds.template schedule<T>(true)};
    }

    void restart(std::optional<std::uint32_t> state) override
    {
        std::fill_n(d_lanes.metrics.get(), d_lanes.code.states(), state ? unreached() : T{0});
        d_lanes.metrics[state.value_or(0)] = 0;
        d_lanes.settling = state ? d_lanes.code.memory() : 0;
        mark_shifted();
    }

    std::size_t advance(const void* symbols, std::size_t steps, std::uint8_t* decisions,
                        pass_totals& totals) override
    {
        return d_recipe.run(d_lanes, static_cast<const symbol_of<T>*>(symbols), steps, decisions,
                            totals);
    }

    std::uint32_t best_state() const override
    {
        return d_recipe.first_least(d_lanes.metrics.get(), d_lanes.code.states());
    }

    double metric(std::uint32_t state) const override
    {
        return d_lanes.unit * d_lanes.metrics[state];
    }

    bool resume(const double* metrics) override
    {
        const double* const end = metrics + d_lanes.code.states();
        if (std::any_of(metrics, end, [](double metric) {
                return metric > float_headroom && std::isfinite(metric);
            }))
            return false;
        std::transform(metrics, end, d_lanes.metrics.get(), [this](double metric) {
            return std::isfinite(metric) ? static_cast<T>(metric / d_lanes.unit) : unreached();
        });
        d_lanes.settling = d_lanes.code.memory();
        mark_shifted();
        return true;
    }

protected:
    T unreached() const
    {
        return std::is_integral_v<T> ? static_cast<T>(d_lanes.bounds.unreached())
                                     : std::numeric_limits<T>::infinity();
    }

    /// Says that the least metric is 0, which is where floats want it and integers don't.
    void mark_shifted()
    {
        d_lanes.until_shift = std::is_integral_v<T> ? 0 : normalise_every;
        d_lanes.quietest = 0;
        d_lanes.loudest = 0;
    }

    recipe<T> d_recipe;
    lane_state<T> d_lanes;
};

/// About the sum of |r| over a step, had it no wild symbols: the geometric mean of the magnitudes
/// that are finite and not zero, times their number. It is NaN if a symbol is.
double typical_magnitude(const float* step, std::size_t n)
{
    // A float's bit pattern is close to its logarithm, scaled and shifted.
    constexpr std::uint32_t infinity_bits = 0x7f800000;
    std::uint64_t sum = 0;
    std::uint32_t count = 0;
    std::uint32_t greatest = 0;
    for (std::size_t i = 0; i < n; ++i) {
        std::uint32_t bits = 0;
        std::memcpy(&bits, &step[i], sizeof(bits));
        bits &= 0x7fffffff;
        const std::uint32_t counted = bits - 1 < infinity_bits - 1 ? 1 : 0;
        sum += bits & -counted;
        count += counted;
        greatest = std::max(greatest, bits);
    }
    const auto mean_bits = static_cast<std::uint32_t>(sum / std::max(count, 1U));
    float mean = 0;
    std::memcpy(&mean, &mean_bits, sizeof(mean));
    return greatest > infinity_bits ? NAN : static_cast<double>(mean) * count;
}

/// The paper's codes in floats. A correlation is a difference, so a huge symbol would round its
/// neighbours away. The steps therefore run only near a level, which this class keeps in tune.
class levelled_kernel final : public lane_kernel<float>
{
public:
    using lane_kernel::lane_kernel;

    std::size_t advance(const void* symbols, std::size_t steps, std::uint8_t* decisions,
                        pass_totals& totals) override
    {
        const std::size_t n = d_lanes.code.n();
        const auto* const soft = static_cast<const float*>(symbols);
        const auto run_from = [&](std::size_t step) {
            return lane_kernel::advance(soft + step * n, steps - step,
                                        decisions + step * decision_bytes(d_lanes.code), totals);
        };
        std::size_t done = d_lanes.loudest != 0 ? run_from(0) : 0;
        for (std::size_t taken = 1; taken != 0 && done < steps; done += taken)
            taken = tune(soft + done * n, totals) ? run_from(done) : 0;
        return done;
    }

private:
    /// How far a step's loudest lane may stray from the level.
    static constexpr double loudest_ratio = 16;
    static constexpr double quietest_ratio = 1.0 / 1024;

    /// Takes the level from this step, and tells whether floats can hold steps like it.
    bool tune(const float* step, pass_totals& totals)
    {
        const double level = typical_magnitude(step, d_lanes.code.n());
        if (!(level * loudest_ratio <= float_headroom))
            return false;
        if (d_lanes.until_shift != normalise_every) {
            float* const metrics = d_lanes.metrics.get();
            const float least = metrics[best_state()];
            std::for_each(metrics, metrics + d_lanes.code.states(), [=](float& m) { m -= least; });
            totals.offset += d_lanes.unit * least;
            mark_shifted();
        }
        d_lanes.quietest = static_cast<float>(level * quietest_ratio);
        d_lanes.loudest = static_cast<float>(level * loudest_ratio);
        return true;
    }
};

template <typename T>
std::unique_ptr<kernel> in_lanes(const code& code, const recipe<T>& recipe)
{
    return std::make_unique<lane_kernel<T>>(code, recipe);
}

} // namespace

std::unique_ptr<kernel> kernel::make(const code& code, input_type type)
{
    vector_target();
    const bool simplex = code.is_partial_simplex();
    if (type != input_type::float32)
        return std::visit([&](const auto& recipe) { return in_lanes(code, recipe); },
                          simplex ? simplex_integer_recipe(code) : general_integer_recipe(code));
    if (simplex)
        return std::make_unique<levelled_kernel>(code, simplex_float_recipe(code));
    return in_lanes(code, general_float_recipe(code));
}

} // namespace gr::pscc
