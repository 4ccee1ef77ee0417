// SPDX-License-Identifier: GPL-3.0-or-later

// The paper's Algorithm 2: one step of a partial simplex code, with its transforms fused into the
// selection, in three forms with the interface of run-inl.h. In float lanes, prime() and advance()
// return the sum of |r| in each lane over the step that they transformed.
//
// The blocks are held in the order of the symbols, widest first, so the block that is w wide starts
// at 2 (widest - w). Blocks narrower than a vector are left for advance().

// Highway includes this file once for each instruction set.
#if defined(PSCC_SIMPLEX_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_SIMPLEX_STEPS_INL_H
#undef PSCC_SIMPLEX_STEPS_INL_H
#else
#define PSCC_SIMPLEX_STEPS_INL_H
#endif

#include "codec/kernels/run-inl.h"
#include "codec/kernels/simplex_tree-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// What the three forms share. A branch adds minus its correlation, so its metric is twice its
/// distance less the sum of |r|.
template <typename T>
struct simplex_step {
    using symbol = symbol_of<T>;
    static constexpr bool needs_total = false;
    static constexpr bool adds_distances = false;

    static void prepare(lane_state<T>& state)
    {
        const code& code = state.code;
        const auto most = loudest_byte * static_cast<std::int64_t>(code.n());
        state.work = allocate<T>(code.branches() + code.branches() / 2);
        state.unit = 0.5;
        state.bounds = integer_bounds::of(code, most, 2 * most); // below 2^28 for every code
    }

    static double unheld(const byte_sums& sums) { return static_cast<double>(sums.magnitude) / 2; }
};

/// Whether a code's step is unrolled whole. With k = 1 there is a metric for every symbol, and
/// fused_step is faster beyond eight vectors of each.
constexpr bool is_small(int k, int delta)
{
    const std::size_t n = (std::size_t{1} << delta) * ((1U << k) - 1);
    return n <= (k == 1 ? 8 : 16) * full_lanes<float>;
}

/// The sum of |r|, in each lane, over the blocks narrower than a vector. They end the step, and
/// fall short of a whole vector by as many lanes as there are states.
template <class D, typename Symbol>
HWY_INLINE hn::Vec<D> remainder_magnitude(D d, std::size_t states, const Symbol* end)
{
    return hn::IfThenZeroElse(hn::FirstN(d, states), hn::Abs(load_lanes(d, end - hn::MaxLanes(d))));
}

/// The step of a small code, unrolled, with its path metrics in registers.
template <typename T, int K, int Delta>
class small_step : public simplex_step<T>
{
    using symbol = symbol_of<T>;
    static constexpr std::size_t states = std::size_t{1} << Delta;
    static constexpr std::size_t widest = states << (K - 1);

public:
    using tag = hn::CappedTag<T, widest>;
    using state_tag = hn::CappedTag<T, states>;
    using vector = hn::Vec<tag>;

    HWY_INLINE explicit small_step(const lane_state<T>& state)
    {
#pragma GCC unroll 16
        for (std::size_t i = 0; i < count; ++i)
            d_metrics[i] = hn::Load(state_tag(), &state.metrics[i * lanes]);
    }

    HWY_INLINE void save(T* metrics) const
    {
#pragma GCC unroll 16
        for (std::size_t i = 0; i < count; ++i)
            hn::Store(d_metrics[i], state_tag(), metrics + i * lanes);
    }

    static constexpr std::size_t n() { return 2 * widest - states; }
    static constexpr std::size_t metric_vectors() { return count; }
    HWY_INLINE hn::Vec<state_tag>* metrics() { return d_metrics.data(); }

    template <std::size_t Width = widest>
    HWY_INLINE vector prime(const symbol* symbols)
    {
        constexpr std::size_t first = 2 * (widest - Width);
        const vector magnitude =
            transform_tile<Width / lanes>(tag(), symbols + first, &d_blocks[first / lanes]);
        if constexpr (Width == states)
            return magnitude;
        else if constexpr (Width == lanes)
            return add_magnitude(tag(), magnitude,
                                 remainder_magnitude(tag(), states, symbols + n()));
        else
            return add_magnitude(tag(), magnitude, prime<Width / 2>(symbols));
    }

    HWY_INLINE vector advance(const symbol* symbols, bool more, std::uint8_t* decisions)
    {
        // A transform is a long chain of dependent instructions. Where the registers hold two,
        // starting the next one first gives the processor independent work.
        constexpr bool overlap = n() / lanes <= radix;
        blocks held;
        copy_vectors(d_blocks, held);
        vector magnitude = hn::Zero(tag());
        if (overlap && HWY_LIKELY(more))
            magnitude = prime(symbols + n());

        if constexpr (hn::MaxLanes(state_tag()) < 8)
            std::memset(decisions, 0, (K * states + 7) / 8);
        if constexpr (states < lanes) {
            const vector p = grow_to_vector(tag(), state_tag(), d_metrics[0], symbols + n());
            descend<1>(&p, held, decisions);
        } else {
            descend<count>(d_metrics.data(), held, decisions);
        }

        if (!overlap && HWY_LIKELY(more))
            magnitude = prime(symbols + n());
        return magnitude;
    }

private:
    static constexpr std::size_t lanes = hn::MaxLanes(tag());
    static constexpr std::size_t count = states / hn::MaxLanes(state_tag());
    using blocks = std::array<vector, n() / lanes>;

    /// The tree from the level `p`, of `Count` vectors, down to the next metrics.
    template <std::size_t Count>
    HWY_INLINE void descend(const vector* p, const blocks& held, std::uint8_t* decisions)
    {
        const tag d;
        const vector* const h = &held[2 * (widest / lanes - Count)];
        if constexpr (Count * lanes < widest) {
            std::array<vector, 2 * Count> below;
#pragma GCC unroll 8
            for (std::size_t i = 0; i < Count; ++i)
                split(d, p[i], h[i], below[2 * i], below[2 * i + 1]);
            descend<2 * Count>(below.data(), held, decisions);
        } else if constexpr (count == 1) {
            d_metrics[0] = select_all<state_tag>(d, K, p, h, Count, decisions);
        } else {
            std::array<vector, count> next;
#pragma GCC unroll 8
            for (std::size_t pair = 0; pair < count / 2; ++pair)
                select_pair(d, K, states, p, h, pair, next.data(), decisions);
            copy_vectors(next, d_metrics);
        }
    }

    std::array<hn::Vec<state_tag>, count> d_metrics;
    blocks d_blocks;
};

/// The step of a larger code with k = 1. Its one block is held as a few transformed parts, and the
/// stages between them run in the same pass as the selection.
template <typename T, int Delta>
class fused_step : public simplex_step<T>
{
    using symbol = symbol_of<T>;

public:
    using tag = hn::ScalableTag<T>;
    using state_tag = tag;
    using vector = hn::Vec<tag>;

    HWY_INLINE explicit fused_step(const lane_state<T>& state)
        : d_metrics(reinterpret_cast<vector*>(state.metrics.get())),
          d_next(reinterpret_cast<vector*>(state.work.get())), d_held(d_next + count),
          d_spare(d_held + count)
    {
    }

    HWY_INLINE void save(T* metrics) const
    {
        if (static_cast<void*>(d_metrics) != metrics)
            std::memcpy(metrics, d_metrics, n() * sizeof(T));
    }

    static constexpr std::size_t n() { return std::size_t{1} << Delta; }
    static constexpr std::size_t metric_vectors() { return count; }
    HWY_INLINE vector* metrics() { return d_metrics; }

    HWY_INLINE vector prime(const symbol* symbols)
    {
        vector magnitude = hn::Zero(tag());
#pragma GCC unroll 1
        for (std::size_t i = 0; i < count; i += part) {
            const symbol* const first = symbols + i * full_lanes<T>;
            if constexpr (part <= tile<symbol>)
                magnitude =
                    add_magnitude(tag(), magnitude, transform_tile<part>(tag(), first, d_held + i));
            else
                magnitude =
                    add_magnitude(tag(), magnitude, transform(tag(), first, part, d_held + i));
        }
        return magnitude;
    }

    HWY_INLINE vector advance(const symbol* symbols, bool more, std::uint8_t* decisions)
    {
        // The next transform goes first, so that the selection has nothing to wait for.
        std::swap(d_held, d_spare);
        const vector magnitude = more ? prime(symbols + n()) : hn::Zero(tag());

        if constexpr (2 * full_lanes<T> < 8)
            std::memset(decisions, 0, n() / 8);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < part; ++i) {
            std::array<vector, parts> h;
            load_joined(tag(), d_spare + i, part, h);
#pragma GCC unroll 4
            for (std::size_t j = 0; j < parts / 2; ++j) {
                const std::size_t pair = i + j * part;
                select_butterflies(tag(), d_metrics[pair], h[j], d_metrics[pair + count / 2],
                                   h[j + parts / 2], pair, d_next, decisions);
            }
        }
        std::swap(d_metrics, d_next);
        return magnitude;
    }

private:
    static constexpr std::size_t count = n() / full_lanes<T>;
    static constexpr std::size_t part = std::max(std::min(tile<symbol>, count / 2), count / radix);
    static constexpr std::size_t parts = count / part;

    vector* d_metrics;
    vector* d_next;
    vector* d_held;
    vector* d_spare;
};

/// The step of any other code, in loops over memory. `States` is their number if they fit in one
/// vector, and 0 otherwise.
template <typename T, std::size_t States>
class large_step : public simplex_step<T>
{
    using symbol = symbol_of<T>;

public:
    using tag = hn::ScalableTag<T>;
    using state_tag = hn::CappedTag<T, States != 0 ? States : full_lanes<T>>;
    using vector = hn::Vec<tag>;

    HWY_INLINE explicit large_step(const lane_state<T>& state)
        : d_code(state.code), d_widest(d_code.branches() / (2 * lanes)),
          d_metrics(reinterpret_cast<hn::Vec<state_tag>*>(state.metrics.get())),
          d_next(reinterpret_cast<hn::Vec<state_tag>*>(&state.work[d_code.n()])),
          d_blocks(reinterpret_cast<vector*>(state.work.get())),
          d_tree(reinterpret_cast<vector*>(&state.work[d_code.branches()]))
    {
    }

    HWY_INLINE void save(T* metrics) const
    {
        if (static_cast<void*>(d_metrics) != metrics)
            std::memcpy(metrics, d_metrics, d_code.states() * sizeof(T));
    }

    HWY_INLINE std::size_t n() const { return d_code.n(); }
    HWY_INLINE std::size_t metric_vectors() const
    {
        return States != 0 ? 1 : d_code.states() / lanes;
    }
    HWY_INLINE hn::Vec<state_tag>* metrics() { return d_metrics; }

    HWY_INLINE vector prime(const symbol* symbols)
    {
        const tag d;
        vector magnitude = hn::Zero(d);
        for (std::size_t count = d_widest; count >= metric_vectors(); count /= 2) {
            const std::size_t first = 2 * (d_widest - count);
            magnitude = add_magnitude(
                tag(), magnitude, transform(d, symbols + first * lanes, count, d_blocks + first));
        }
        if constexpr (States != 0)
            magnitude =
                add_magnitude(tag(), magnitude, remainder_magnitude(d, States, symbols + n()));
        return magnitude;
    }

    HWY_INLINE vector advance(const symbol* symbols, bool more, std::uint8_t* decisions)
    {
        const tag d;
        const vector* p = d_tree;
        if constexpr (States != 0)
            d_tree[0] = grow_to_vector(d, state_tag(), d_metrics[0], symbols + n());
        else
            p = d_metrics;
        for (std::size_t count = metric_vectors(); count < d_widest; count *= 2) {
            const vector* const h = d_blocks + 2 * (d_widest - count);
            for (std::size_t i = count; i-- > 0;) // downward, so that it can be in place
                split(d, p[i], h[i], d_tree[2 * i], d_tree[2 * i + 1]);
            p = d_tree;
        }

        const int k = d_code.k();
        if constexpr (hn::MaxLanes(state_tag()) < 8)
            std::memset(decisions, 0, decision_bytes(d_code));
        if constexpr (States != 0) {
            d_metrics[0] = select_all<state_tag>(d, k, p, d_blocks, d_widest, decisions);
        } else {
            for (std::size_t pair = 0; pair < metric_vectors() / 2; ++pair)
                select_pair(d, k, d_code.states(), p, d_blocks, pair, d_next, decisions);
            std::swap(d_metrics, d_next);
        }
        return more ? prime(symbols + n()) : hn::Zero(d);
    }

private:
    static constexpr std::size_t lanes = full_lanes<T>;

    code d_code;
    std::size_t d_widest; ///< vectors in the widest block
    hn::Vec<state_tag>* d_metrics;
    hn::Vec<state_tag>* d_next;
    vector* d_blocks;
    vector* d_tree; ///< one level of the tree
};

template <typename T, std::size_t States = 2>
recipe<T> large_recipe(const code& code)
{
    if constexpr (States > full_lanes<T>)
        return recipe_of<large_step<T, 0>>();
    else
        return code.states() == States ? recipe_of<large_step<T, States>>()
                                       : large_recipe<T, 2 * States>(code);
}

/// Looks through the codes that have a step of their own: the small ones, and those with k = 1.
template <typename T, int K = 1, int Delta = 1>
recipe<T> simplex_recipe(const code& code)
{
    if constexpr (is_small(K, Delta) || (K == 1 && Delta < code::max_dimension)) {
        using step =
            std::conditional_t<is_small(K, Delta), small_step<T, K, Delta>, fused_step<T, Delta>>;
        return code.k() == K && code.delta() == Delta ? recipe_of<step>()
                                                      : simplex_recipe<T, K, Delta + 1>(code);
    } else if constexpr (Delta > 1) {
        return simplex_recipe<T, K + 1, 1>(code);
    } else {
        return large_recipe<T>(code);
    }
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
