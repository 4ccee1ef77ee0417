// SPDX-License-Identifier: GPL-3.0-or-later

// From the transforms of a partial simplex code's column blocks to its survivors.
//
// Column block l of the code adds (-1)^b H[j] to the branches with `branch >> l == 2 j + b`, where
// H is the Hadamard transform of the block's symbols. So the sums for all branches grow as a tree:
// start with the path metrics, and let each block, narrowest first, split every value p[j] into
// p[j] + H[j] and p[j] - H[j]. The leaves are in branch order, and the branches into a state are
// `states` apart.

// Highway includes this file once for each instruction set.
#if defined(PSCC_SIMPLEX_TREE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_SIMPLEX_TREE_INL_H
#undef PSCC_SIMPLEX_TREE_INL_H
#else
#define PSCC_SIMPLEX_TREE_INL_H
#endif

#include "codec/kernels/hadamard-inl.h"
#include "codec/kernels/select-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// Splits each p[j] into p[j] + h[j] and p[j] - h[j], side by side across `low` and `high`.
template <class D, class V>
HWY_INLINE void split(D d, V p, V h, V& low, V& high)
{
    interleave(d, hn::Add(p, h), hn::Sub(p, h), low, high);
}

/// The levels of the tree that are narrower than a vector of `D`. Takes the values `p` of one
/// level, and `end`, just past the block that splits them.
template <class D, class Narrow, typename Symbol>
HWY_INLINE hn::Vec<D> grow_to_vector(D d, Narrow narrow, hn::Vec<Narrow> p, const Symbol* end)
{
    constexpr std::size_t width = hn::MaxLanes(Narrow());
    if constexpr (width == hn::MaxLanes(D())) {
        return p;
    } else {
        const hn::CappedTag<hn::TFromD<D>, 2 * width> twice;
        hn::Vec<Narrow> low;
        hn::Vec<Narrow> high;
        split(narrow, p, transform_lanes(narrow, load_lanes(narrow, end - width)), low, high);
        return grow_to_vector(d, twice, Combine(twice, high, low), end - width);
    }
}

/// Two vectors of butterflies of a code with k = 1: from the metrics `p` and the transform `h` of
/// each half of the states, the survivors into the `pair`th two vectors of states.
template <class D, class V>
HWY_INLINE void select_butterflies(D /*d*/, V p0, V h0, V p1, V h1, std::size_t pair, V* next,
                                   std::uint8_t* decisions)
{
    const two_candidates<D> paths{{hn::Add(p0, h0), hn::Add(p1, h1)},
                                  {hn::Sub(p0, h0), hn::Sub(p1, h1)}};
    paths.select(next[2 * pair], next[2 * pair + 1]);
    paths.decide(pair, decisions);
}

/// The best of p + h, which lead to even states, and of p - h, which lead to odd ones, over `count`
/// vectors `stride` apart. The decisions count up from `decision` by `increment`.
template <class D, class V, class Indices>
HWY_INLINE std::array<selection<D>, 2> select_among(D /*d*/, const V* p, const V* h,
                                                    std::size_t count, std::size_t stride,
                                                    Indices decision, Indices increment)
{
    selection<D> even{hn::Add(p[0], h[0]), decision};
    selection<D> odd{hn::Sub(p[0], h[0]), decision};
    for (std::size_t i = stride; i < count * stride; i += stride) {
        decision = hn::Add(decision, increment);
        even.offer(hn::Add(p[i], h[i]), decision);
        odd.offer(hn::Sub(p[i], h[i]), decision);
    }
    return {even, odd};
}

/// Takes the last level `p` and the widest block `h`, and selects the survivors into two vectors of
/// states, the `pair`th. For codes with more states than lanes.
template <class D, class V>
HWY_INLINE void select_pair(D d, int k, std::size_t states, const V* p, const V* h,
                            std::size_t pair, V* next, std::uint8_t* decisions)
{
    const std::size_t pairs = states / (2 * hn::MaxLanes(d));
    p += pair;
    h += pair;
    if (k == 1) {
        select_butterflies(d, p[0], h[0], p[pairs], h[pairs], pair, next, decisions);
        return;
    }
    const hn::RebindToSigned<D> di;
    store_pair(d, select_among(d, p, h, 1U << k, pairs, hn::Zero(di), hn::Set(di, 1)), k, states,
               pair, next, decisions);
}

/// As select_pair(), for codes whose states fit in one vector of `States`. `p` and `h` hold
/// `count` vectors.
template <class States, class D, class V>
HWY_INLINE hn::Vec<States> select_all(D d, int k, const V* p, const V* h, std::size_t count,
                                      std::uint8_t* decisions)
{
    constexpr std::size_t lanes = hn::MaxLanes(D());
    constexpr std::size_t states = hn::MaxLanes(States());
    if constexpr (lanes == states) {
        if (k == 1) { // only one shuffle lies between a step's metrics and the next's
            std::array<V, 2> from;
            std::array<V, 2> branch;
            interleave(d, p[0], p[0], from[0], from[1]);
            interleave(d, h[0], hn::Neg(h[0]), branch[0], branch[1]);
            const V zero = hn::Add(from[0], branch[0]);
            const V one = hn::Add(from[1], branch[1]);
            store_bits<states>(mask_bits(d, hn::Lt(one, zero)), decisions, 0);
            return hn::Min(zero, one);
        }
    }
    const hn::RebindToSigned<D> di;
    const auto first = hn::ShiftRight<hwy::CeilLog2(states / 2)>(hn::Iota(di, 0));
    const auto [even, odd] =
        select_among(d, p, h, count, 1, first, hn::Set(di, 2 * lanes / states));
    selection<D> low;
    selection<D> high;
    interleave(d, even.metric, odd.metric, low.metric, high.metric);
    interleave(di, even.decision, odd.decision, low.decision, high.decision);
    const selection<States> best = low.merge(high).template fold<States>();
    for (int plane = 0; plane < k; ++plane)
        store_bits<states>(mask_bits(hn::RebindToSigned<States>(), best.bit(plane)), decisions,
                           plane * states);
    return best.metric;
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
