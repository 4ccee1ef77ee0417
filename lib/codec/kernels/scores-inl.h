// SPDX-License-Identifier: GPL-3.0-or-later

// The ways to score a step's branches for general_steps-inl.h. Each is a class with:
//
//   prepare(state)                   static; see `recipe`
//   score(symbols, held)             the work on a step's symbols, whose result is a `held`
//   extend(held, i, p, even, odd)    the metrics `p` along the ith vectors of branches, into even
//                                    and odd states; score_plan.h has the order
//   slow                             whether score() takes long enough to start it a step ahead
//   n(), unheld(sums)                as in run-inl.h

// Highway includes this file once for each instruction set.
#if defined(PSCC_SCORES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_SCORES_INL_H
#undef PSCC_SCORES_INL_H
#else
#define PSCC_SCORES_INL_H
#endif

#include "codec/kernels/bytes-inl.h"
#include "codec/kernels/run-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// The bounds of branches that add their distance, or that less a sum which all of them share.
inline integer_bounds distance_bounds(const code& code)
{
    const auto most = loudest_byte * static_cast<std::int64_t>(code.n());
    return integer_bounds::of(code, most, most);
}

/// Any code's distances, through a table with a vector for each label. `N` is the code's n, or 0
/// to learn it at run time.
///
/// This is the Hadamard transform with no subtraction: a symbol has a distance from each value of
/// its code bit, and to negate it is to swap the two. Where a column is independent of those before
/// it, all but one of its stage's bins are empty, and the stage just doubles the table. A column
/// that is not can be added to every entry, and if there are many the full transform is cheaper.
template <class D, std::size_t N>
class table_scores
{
    using T = hn::TFromD<D>;
    using V = hn::Vec<D>;
    static constexpr std::size_t width = hn::MaxLanes(D());

public:
    using tag = D;
    using held = std::array<const T*, 1>;
    static constexpr bool needs_total = false;
    static constexpr bool slow = true;

    /// Returns how many values of work it needs.
    static std::size_t prepare(lane_state<T>& state)
    {
        state.plan = score_plan<T>::by_table(state.code, width, N != 0);
        state.bounds = distance_bounds(state.code);
        return 4 * state.plan.entries * width; // two tables, each with room for the transform
    }

    HWY_INLINE table_scores(const lane_state<T>& state, T* work)
        : d_plan(state.plan), d_n(state.code.n()), d_signs(d_plan.patterns.get()),
          d_offsets(d_plan.offsets.data()), d_table(work),
          d_spare(work + (d_plan.transform ? 2 : 1) * d_plan.entries * width)
    {
    }

    HWY_INLINE std::size_t n() const { return N != 0 ? N : d_n; }
    static double unheld(const byte_sums& /*sums*/) { return 0; }

    HWY_INLINE void score(const symbol_of<T>* symbols, held& table)
    {
        std::swap(d_table, d_spare);
        if constexpr (N != 0) {
            prefetch_ahead(symbols);
            const auto entries = codeword_distances<0, N>(symbols);
#pragma GCC unroll 16
            for (std::size_t i = 0; i < entries.size(); ++i)
                put(i, entries[i]);
        } else if (d_plan.transform) {
            transform(symbols);
        } else {
            add_symbols(symbols);
        }
        table[0] = d_table;
    }

    HWY_INLINE void extend(const held& table, std::size_t i, V p, V& even, V& odd) const
    {
        even = hn::Add(p, hn::Load(D(), table[0] + d_offsets[2 * i]));
        odd = hn::Add(p, hn::Load(D(), table[0] + d_offsets[2 * i + 1]));
    }

private:
    HWY_INLINE V get(std::size_t i) const { return hn::Load(D(), d_table + i * width); }
    HWY_INLINE void put(std::size_t i, V entry) const
    {
        hn::Store(entry, D(), d_table + i * width);
    }

    /// Symbol j's distance in each lane, for the two values of the vector's part of its code bit.
    HWY_INLINE std::array<V, 2> bit_distances(const symbol_of<T>* symbols, std::size_t j) const
    {
        const D d;
        const V r = with_signs(d, hn::Set(d, symbols[j]), hn::Load(d, d_signs + j * width));
        const V from_zero = hn::Max(r, hn::Zero(d));
        return {from_zero, hn::Sub(from_zero, r)};
    }

    /// The table of `Count` symbols from `First` on, in registers.
    template <std::size_t First, std::size_t Count>
    HWY_INLINE std::array<V, 1U << Count> codeword_distances(const symbol_of<T>* symbols) const
    {
        if constexpr (Count == 1) {
            return bit_distances(symbols, First);
        } else {
            const auto low = codeword_distances<First, Count / 2>(symbols);
            const auto high = codeword_distances<First + Count / 2, Count - Count / 2>(symbols);
            std::array<V, 1U << Count> sums;
#pragma GCC unroll 16
            for (std::size_t i = 0; i < sums.size(); ++i)
                sums[i] = hn::Add(low[i % low.size()], high[i / low.size()]);
            return sums;
        }
    }

    HWY_INLINE void add_symbols(const symbol_of<T>* symbols) const
    {
        put(0, hn::Zero(D()));
        std::size_t entries = 1;
        for (std::size_t j = 0; j < d_n; ++j) {
            const auto distances = bit_distances(symbols, j);
            const std::uint32_t bin = d_plan.bins[j];
            if (bin == entries) {
                for (std::size_t i = 0; i < entries; ++i) {
                    const V sum = get(i);
                    put(i, hn::Add(sum, distances[0]));
                    put(i + entries, hn::Add(sum, distances[1]));
                }
                entries *= 2;
            } else {
                for (std::uint32_t i = 0; i < entries; ++i)
                    put(i, hn::Add(get(i), distances[__builtin_parity(i & bin)]));
            }
        }
    }

    /// Each entry's complement lies `entries` after it.
    HWY_INLINE void transform(const symbol_of<T>* symbols) const
    {
        const std::size_t entries = d_plan.entries;
        for (std::size_t i = 0; i < 2 * entries; ++i)
            put(i, hn::Zero(D()));
        for (std::size_t j = 0; j < d_n; ++j) {
            const auto distances = bit_distances(symbols, j);
            const std::size_t bin = d_plan.bins[j];
            put(bin, hn::Add(get(bin), distances[0]));
            put(bin + entries, hn::Add(get(bin + entries), distances[1]));
        }
        for (std::size_t stride = 1; stride < entries; stride *= 2)
            for (std::size_t group = 0; group < entries; group += 2 * stride)
                for (std::size_t a = group, b = a + stride; a < group + stride; ++a, ++b) {
                    const std::array<V, 4> v{get(a), get(a + entries), get(b), get(b + entries)};
                    put(a, hn::Add(v[0], v[2]));
                    put(a + entries, hn::Add(v[1], v[3]));
                    put(b, hn::Add(v[0], v[3]));
                    put(b + entries, hn::Add(v[1], v[2]));
                }
    }

    const score_plan<T>& d_plan;
    std::size_t d_n;
    const T* d_signs;
    const std::uint32_t* d_offsets;
    T* d_table;
    T* d_spare; ///< the table of the step before, which is still being read
};

#if HWY_TARGET != HWY_SCALAR

/// For `N` of up to 4 int8 symbols and few states, where a product for each vector and pair of
/// symbols costs less than any table. A branch adds the symbols whose code bit is 0, which is its
/// distance less the magnitudes of all the negative symbols.
template <class D, std::size_t N>
class product_scores
{
    using V = hn::Vec<D>;
    static constexpr std::size_t pairs = (N + 1) / 2;

public:
    using tag = D;
    using held = std::array<V, pairs>;
    static constexpr bool needs_total = true;
    static constexpr bool slow = false;

    static std::size_t prepare(lane_state<std::int16_t>& state)
    {
        state.plan = score_plan<std::int16_t>::by_products(state.code, hn::MaxLanes(D()));
        state.bounds = distance_bounds(state.code);
        return 0;
    }

    HWY_INLINE product_scores(const lane_state<std::int16_t>& state, std::int16_t* /*work*/)
        : d_patterns(state.plan.patterns.get())
    {
    }

    static constexpr std::size_t n() { return N; }
    static double unheld(const byte_sums& sums)
    {
        return static_cast<double>(sums.magnitude - sums.total) / 2;
    }

    HWY_INLINE void score(const std::int8_t* symbols, held& spread) const
    {
#pragma GCC unroll 2
        for (std::size_t pair = 0; pair < pairs; ++pair) {
            std::int16_t two = 0;
            std::memcpy(&two, symbols + 2 * pair, std::min<std::size_t>(2, N - 2 * pair));
            spread[pair] = hn::Set(D(), two);
        }
    }

    HWY_INLINE void extend(const held& spread, std::size_t i, V p, V& even, V& odd) const
    {
        even = hn::Add(p, products(spread, 2 * i));
        odd = hn::Add(p, products(spread, 2 * i + 1));
    }

private:
    HWY_INLINE V products(const held& spread, std::size_t vector) const
    {
        const D d;
        const std::int16_t* const patterns = d_patterns + vector * pairs * hn::MaxLanes(d);
        const V first = dot_halves(d, hn::Load(d, patterns), spread[0]);
        if constexpr (pairs == 1)
            return first;
        else
            return hn::Add(first,
                           dot_halves(d, hn::Load(d, patterns + hn::MaxLanes(d)), spread[1]));
    }

    const std::int16_t* d_patterns;
};

/// The paper's codes with k = 1 and `Delta` of 5 or 6, which fit 16 bits if a metric is a distance.
///
/// A branch into an even state should add H / 2, and one into an odd state -H / 2, where H is an
/// output of the transform. All outputs have one parity, so rounding both up adds parity / 2 to
/// all.
///
/// The best path of delta steps ago reaches every state, by branches whose codewords differ from
/// its own in n symbols once and in n / 2 otherwise. That gives the span. One of the two branches
/// out of a state adds nothing or less, so the least metric never rises.
template <int Delta>
class halved_scores
{
public:
    using tag = word_tag;
    static constexpr std::size_t n() { return std::size_t{1} << Delta; }
    using held = std::array<words, n() / word_lanes>;
    static constexpr bool needs_total = false;
    static constexpr bool slow = true;

    static std::size_t prepare(lane_state<std::int16_t>& state)
    {
        constexpr std::int64_t half_step = loudest_byte * n() / 2;
        constexpr integer_bounds bounds{half_step, 0, half_step * (Delta + 1)};
        static_assert(bounds.interval<std::int16_t>(true) > 0, "the metrics fit");
        state.bounds = bounds;
        return 0;
    }

    HWY_INLINE halved_scores(const lane_state<std::int16_t>& /*state*/, std::int16_t* /*work*/) {}

    HWY_INLINE double unheld(const byte_sums& sums) const
    {
        return static_cast<double>(sums.magnitude - hn::GetLane(d_parities)) / 2;
    }

    HWY_INLINE void score(const std::int8_t* symbols, held& outputs) const
    {
        prefetch_ahead(symbols);
        transform_to_words(symbols, outputs);
    }

    HWY_INLINE void extend(const held& outputs, std::size_t i, words p, words& even, words& odd)
    {
        if (i == 0)
            d_parities = hn::Add(d_parities, hn::And(outputs[0], hn::Set(word_tag(), 1)));
        odd = hn::Sub(p, hn::ShiftRight<1>(outputs[i]));
        even = hn::Add(odd, outputs[i]);
    }

private:
    words d_parities = hn::Zero(word_tag()); ///< at most kernel::max_steps
};

#endif

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
