// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/kernels/kernel.h"
#include "codec/kernels/score_plan.h"

#include <algorithm>
#include <array>
#include <limits>
#include <variant>

// Between kernel.cc, which is built once, and the steps, which are built for each instruction set.

namespace gr::pscc
{

/// The symbols that lanes of `T` take.
template <typename T>
using symbol_of = std::conditional_t<std::is_floating_point_v<T>, float, std::int8_t>;

/// The greatest |r| of an int8.
constexpr std::int64_t loudest_byte = 128;

/// Steps between two subtractions of the least metric from float lanes.
constexpr std::size_t normalise_every = 32;

/// The least metric is moved to `floor` every `interval` steps.
template <typename T>
struct shift_schedule {
    std::size_t interval = 0;
    T floor = 0;
};

/// What keeps integer lanes from overflowing, in their own units.
///
/// Between two shifts the least metric falls by at most `interval * move`, and the floor is that
/// far above the lane's least value. Above it, the lane holds that metric's rises, the span and one
/// move.
struct integer_bounds {
    std::int64_t move; ///< the most that one step changes a metric
    std::int64_t rise; ///< the most that one step raises the least metric
    std::int64_t span; ///< the most that two reached states' metrics differ

    /// The bounds of any code whose branches differ by at most `contrast`.
    ///
    /// The best path of `memory` steps ago reaches every state, which gives the span. Where k does
    /// not divide delta, a short frame's forced tail can keep paths apart for twice as long.
    static integer_bounds of(const code& code, std::int64_t move, std::int64_t contrast)
    {
        return {move, move, contrast * code.memory() * (code.delta() % code.k() == 0 ? 1 : 2)};
    }

    /// Where the states start that no path has reached: too far behind to win any comparison.
    constexpr std::int64_t unreached() const { return span + 1; }

    /// 0 if lanes of `T` are too narrow. While `settling`, some states are still unreached.
    template <typename T>
    constexpr std::int64_t interval(bool settling) const
    {
        constexpr std::int64_t range = std::numeric_limits<std::make_unsigned_t<T>>::max();
        const std::int64_t widest = settling ? unreached() + span - move + 1 : span;
        return std::max<std::int64_t>(range - widest - move + rise, 0) / (move + rise);
    }

    template <typename T>
    shift_schedule<T> schedule(bool settling) const
    {
        const std::int64_t steps = interval<T>(settling);
        return {static_cast<std::size_t>(steps),
                static_cast<T>(std::numeric_limits<T>::min() + steps * move)};
    }
};

/// All that the steps read and carry from one call to the next.
template <typename T>
struct lane_state {
    pscc::code code;
    score_plan<T> plan; ///< empty for the paper's codes
    aligned<T> metrics; ///< one for each state
    aligned<T> work;
    double unit = 1; ///< the distance that a metric of 1 stands for

    std::size_t until_shift = 0; ///< steps before the least metric is next subtracted

    // Integer lanes.
    integer_bounds bounds{};
    std::size_t settling = 0;                     ///< steps before every state is reached
    std::array<shift_schedule<T>, 2> schedules{}; ///< once settled, and while settling

    // Float lanes; see run-inl.h.
    float quietest = 0;
    float loudest = 0;
};

/// How to take one code's steps in lanes of `T`.
template <typename T>
struct recipe {
    /// As kernel::advance().
    std::size_t (*run)(lane_state<T>& state, const symbol_of<T>* symbols, std::size_t steps,
                       std::uint8_t* decisions, pass_totals& totals);
    std::uint32_t (*first_least)(const T* values, std::size_t count);
    /// Sets `plan`, `work`, `unit` and `bounds`.
    void (*prepare)(lane_state<T>& state);
};

using integer_recipe = std::variant<recipe<std::int16_t>, recipe<std::int32_t>>;

recipe<float> simplex_float_recipe(const code& code);
integer_recipe simplex_integer_recipe(const code& code);
recipe<float> general_float_recipe(const code& code);
integer_recipe general_integer_recipe(const code& code);

} // namespace gr::pscc
