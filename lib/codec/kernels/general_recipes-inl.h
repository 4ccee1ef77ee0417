// SPDX-License-Identifier: GPL-3.0-or-later

// Which step, and which way of scoring, a code gets.

// Highway includes this file once for each instruction set.
#if defined(PSCC_GENERAL_RECIPES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_GENERAL_RECIPES_INL_H
#undef PSCC_GENERAL_RECIPES_INL_H
#else
#define PSCC_GENERAL_RECIPES_INL_H
#endif

#include "codec/kernels/general_steps-inl.h"
#include "codec/kernels/turning_step-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// Whether every generator taps both ends of the register, as those of most good codes do. The two
/// branches into an even state then have the codewords of the two into the odd one, crosswise.
inline bool is_mirrored(const code& code)
{
    const std::uint32_t ends = code.states() | 1;
    for (std::size_t j = 0; j < code.n(); ++j)
        if ((code.column(j) & ends) != ends)
            return false;
    return true;
}

/// The step that keeps `Count` vectors of metrics in registers.
template <class Scores, std::size_t Count, known Known>
#if HWY_TARGET == HWY_AVX2
using unrolled_step = std::conditional_t<Count == 4 && !Scores::slow, turning_step<Scores, Known>,
                                         register_step<Scores, Count, Known>>;
#else
using unrolled_step = register_step<Scores, Count, Known>;
#endif

/// The most vectors of metrics that a register_step keeps.
constexpr std::size_t most_in_registers = 16;

/// Above this many vectors times symbols, a table costs less than products.
constexpr std::size_t most_products = 16;

/// The widest vectors that `States` states fill two of.
template <typename T, std::size_t States>
using tag_for = hn::CappedTag<T, std::min(States / 2, full_lanes<T>)>;

/// The step for a code with k = 1 and n = `N`: in registers, if its states are few enough.
template <typename T, template <class, std::size_t> class Scores, std::size_t N,
          std::size_t States = 2>
recipe<T> registers_or_memory(const code& code)
{
    using tag = tag_for<T, States>;
    using table = table_scores<tag, N>;
    constexpr std::size_t count = States / hn::MaxLanes(tag());
    if constexpr (count > most_in_registers) {
        return is_mirrored(code) ? recipe_of<memory_step<table, known::mirrored>>()
                                 : recipe_of<memory_step<table, known::k_is_1>>();
    } else {
        if (code.states() != States)
            return registers_or_memory<T, Scores, N, 2 * States>(code);
        if constexpr (count > 2) { // fewer wait on each other anyway
            using scores =
                std::conditional_t<count * N / 2 <= most_products, Scores<tag, N>, table>;
            if (is_mirrored(code))
                return recipe_of<unrolled_step<scores, count, known::mirrored>>();
        }
        using scores = std::conditional_t<count * N <= most_products, Scores<tag, N>, table>;
        return recipe_of<unrolled_step<scores, count, known::k_is_1>>();
    }
}

/// The step that serves every code.
template <typename T, std::size_t States = 2>
recipe<T> any_code_recipe(const code& code)
{
    if constexpr (States < 2 * full_lanes<T>)
        if (code.states() > States)
            return any_code_recipe<T, 2 * States>(code);
    return recipe_of<memory_step<table_scores<tag_for<T, States>, 0>, known::nothing>>();
}

/// Common codes get steps that are unrolled for them, with `Scores` where the states are few.
template <typename T, template <class, std::size_t> class Scores>
recipe<T> general_recipe(const code& code)
{
    switch (code.k() == 1 ? code.n() : 0) {
    case 2:
        return registers_or_memory<T, Scores, 2>(code);
    case 3:
        return registers_or_memory<T, Scores, 3>(code);
    case 4:
        return registers_or_memory<T, Scores, 4>(code);
    default:
        return any_code_recipe<T>(code);
    }
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
