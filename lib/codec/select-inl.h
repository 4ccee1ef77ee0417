// SPDX-License-Identifier: GPL-3.0-or-later

// Add-compare-select on vectors that hold consecutive branches.
//
// Column block l of the code adds (-1)^b H[j] to the branches with `branch >> l == 2 j + b`, where
// H is the Hadamard transform of the block's symbols. So the sums for all branches grow as a tree:
// start with the path metrics, and let each block, narrowest first, split every value p[j] into
// p[j] + H[j] and p[j] - H[j]. The leaves are in branch order, and the branches into a state are
// `states` apart.

// Highway includes this file once for each instruction set.
#if defined(PSCC_SELECT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_SELECT_INL_H
#undef PSCC_SELECT_INL_H
#else
#define PSCC_SELECT_INL_H
#endif

#include "hadamard-inl.h"

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// Lanes for 512-bit vectors in the order that makes an interleave within each 128 bits whole.
template <typename Index>
inline constexpr auto interleave_order = [] {
    std::array<Index, 64 / sizeof(Index)> order{};
    constexpr std::size_t run = 8 / sizeof(Index);
    for (std::size_t lane = 0; lane < order.size(); ++lane)
        order[lane] = lane / (2 * run) * run + lane % run + lane / run % 2 * order.size() / 2;
    return order;
}();

/// Splits each p[j] into p[j] + h[j] and p[j] - h[j], side by side across `low` and `high`.
template <class D, class V>
HWY_INLINE void split(D d, V p, V h, V& low, V& high)
{
    using T = hn::TFromD<D>;
    constexpr std::size_t bytes = hn::MaxLanes(D()) * sizeof(T);
    if constexpr (bytes == 64) {
        const auto order = hn::SetTableIndices(d, interleave_order<hwy::MakeSigned<T>>.data());
        p = hn::TableLookupLanes(p, order);
        h = hn::TableLookupLanes(h, order);
    }
    low = hn::Add(p, h);
    high = hn::Sub(p, h);
#if HWY_TARGET != HWY_SCALAR
    const V lower = hn::InterleaveLower(d, low, high);
    const V upper = hn::InterleaveUpper(d, low, high);
    low = bytes == 32 ? hn::ConcatLowerLower(d, upper, lower) : lower;
    high = bytes == 32 ? hn::ConcatUpperUpper(d, upper, lower) : upper;
#endif
}

/// The levels of the tree that are narrower than a vector of `D`. Takes the values `p` of one
/// level, and `end`, just past the block that splits them.
template <class D, class Narrow>
HWY_INLINE hn::Vec<D> grow_to_vector(D d, Narrow narrow, hn::Vec<Narrow> p,
                                     const hn::TFromD<D>* end)
{
    constexpr std::size_t width = hn::MaxLanes(Narrow());
    if constexpr (width == hn::MaxLanes(D())) {
        return p;
    } else {
        const hn::CappedTag<hn::TFromD<D>, 2 * width> twice;
        hn::Vec<Narrow> low;
        hn::Vec<Narrow> high;
        split(narrow, p, transform_lanes(narrow, hn::LoadU(narrow, end - width)), low, high);
        return grow_to_vector(d, twice, Combine(twice, high, low), end - width);
    }
}

/// Stores a mask at bit `position`. The masks that share a byte come in ascending order.
template <class D>
HWY_INLINE void store_decisions(D d, hn::Mask<D> mask, std::uint8_t* out, std::size_t position)
{
    constexpr std::size_t lanes = hn::MaxLanes(D());
    std::array<std::uint8_t, 8> bits; // the size that Highway asks for
    hn::StoreMaskBits(d, mask, bits.data());
    if constexpr (lanes >= 8)
        std::memcpy(out + position / 8, bits.data(), lanes / 8);
    else
        out[position / 8] = (position % 8 != 0 ? out[position / 8] : 0) | bits[0] << position % 8;
}

/// The best candidate so far for each lane's state, and which of its branches that is.
template <class D>
struct selection {
    using indices = hn::RebindToSigned<D>;
    hn::Vec<D> metric;
    hn::Vec<indices> decision;

    /// Candidates come in ascending order, so a tie keeps the lowest branch.
    HWY_INLINE void offer(hn::Vec<D> candidate, hn::Vec<indices> its_decision)
    {
        const auto better = hn::RebindMask(indices(), hn::Lt(candidate, metric));
        decision = hn::IfThenElse(better, its_decision, decision);
        metric = hn::Min(metric, candidate);
    }

    /// Merges the lanes that stand for the same state, when there are fewer states than lanes.
    template <class Narrow>
    HWY_INLINE selection<Narrow> fold() const
    {
        if constexpr (hn::MaxLanes(Narrow()) == hn::MaxLanes(D())) {
            return {metric, decision};
        } else {
            using half = hn::Half<D>;
            const hn::RebindToSigned<half> di;
            const auto low = hn::LowerHalf(half(), metric);
            const auto high = UpperHalf(half(), metric);
            const auto low_decision = hn::LowerHalf(di, decision);
            const auto high_decision = UpperHalf(di, decision);
            const auto tied = hn::Min(low_decision, high_decision);
            const auto winner = hn::IfThenElse(
                hn::RebindMask(di, hn::Lt(low, high)), low_decision,
                hn::IfThenElse(hn::RebindMask(di, hn::Lt(high, low)), high_decision, tied));
            return selection<half>{hn::Min(low, high), winner}.template fold<Narrow>();
        }
    }

    HWY_INLINE void store(int k, std::size_t states, std::size_t first, std::uint8_t* out) const
    {
        const indices di;
        for (int plane = 0; plane < k; ++plane)
            store_decisions(di, hn::TestBit(decision, hn::Set(di, 1 << plane)), out,
                            plane * states + first);
    }
};

/// For k = 1 the comparison is the decision.
template <class D, class V>
HWY_INLINE V select_of_two(D d, V zero, V one, std::uint8_t* decisions, std::size_t first)
{
    store_decisions(d, hn::Lt(one, zero), decisions, first);
    return hn::Min(zero, one);
}

/// Splits the last level `p` by the widest block `h`, and selects the survivors into two vectors
/// of states, the `pair`th. For codes with more states than lanes.
template <class D, class V>
HWY_INLINE void select_pair(D d, int k, std::size_t states, const V* p, const V* h,
                            std::size_t pair, V* next, std::uint8_t* decisions)
{
    constexpr std::size_t lanes = hn::MaxLanes(D());
    const std::size_t pairs = states / (2 * lanes);
    const std::size_t first = 2 * pair * lanes;
    const hn::RebindToSigned<D> di;
    selection<D> low{hn::Zero(d), hn::Zero(di)};
    selection<D> high = low;
    V low_candidate;
    V high_candidate;
    split(d, p[pair], h[pair], low.metric, high.metric);
    if (k == 1) {
        split(d, p[pair + pairs], h[pair + pairs], low_candidate, high_candidate);
        next[2 * pair] = select_of_two(d, low.metric, low_candidate, decisions, first);
        next[2 * pair + 1] =
            select_of_two(d, high.metric, high_candidate, decisions, first + lanes);
        return;
    }
    auto decision = hn::Zero(di);
    for (std::size_t i = pair + pairs; i < pairs << k; i += pairs) {
        decision = hn::Add(decision, hn::Set(di, 1));
        split(d, p[i], h[i], low_candidate, high_candidate);
        low.offer(low_candidate, decision);
        high.offer(high_candidate, decision);
    }
    low.store(k, states, first, decisions);
    high.store(k, states, first + lanes, decisions);
    next[2 * pair] = low.metric;
    next[2 * pair + 1] = high.metric;
}

/// As select_pair(), for codes whose states fit in one vector of `States`. `p` and `h` hold
/// `count` vectors.
template <class States, class D, class V>
HWY_INLINE hn::Vec<States> select_all(D d, int k, const V* p, const V* h, std::size_t count,
                                      std::uint8_t* decisions)
{
    constexpr std::size_t states = hn::MaxLanes(States());
    constexpr int per_vector = hn::MaxLanes(D()) / states;
    const hn::RebindToSigned<D> di;
    auto decision = hn::ShiftRight<hwy::CeilLog2(states)>(hn::Iota(di, 0));
    selection<D> best{hn::Zero(d), decision};
    V low;
    V high;
    split(d, p[0], h[0], best.metric, high);
    if constexpr (per_vector == 1)
        if (k == 1)
            return select_of_two(d, best.metric, high, decisions, 0);

    const auto step = hn::Set(di, per_vector);
    best.offer(high, decision = hn::Add(decision, step));
    for (std::size_t i = 1; i < count; ++i) {
        split(d, p[i], h[i], low, high);
        best.offer(low, decision = hn::Add(decision, step));
        best.offer(high, decision = hn::Add(decision, step));
    }
    const selection<States> folded = best.template fold<States>();
    folded.store(k, states, 0, decisions);
    return folded.metric;
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
