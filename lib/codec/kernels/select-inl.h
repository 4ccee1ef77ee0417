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

#include "codec/kernels/hadamard-inl.h"
#include "codec/search/survivors.h"

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// Where the 32-bit words of two interleaved 512-bit vectors come from, with `Words` to a lane.
template <std::size_t Words>
inline constexpr auto interleaved_words = [] {
    std::array<std::int32_t, 32> order{};
    for (std::size_t word = 0; word < order.size(); ++word)
        order[word] = word / Words % 2 * 16 + word / (2 * Words) * Words + word % Words;
    return order;
}();

/// Puts the lanes of `even` and `odd` alternately across `low` and `high`.
template <class D, class V>
HWY_INLINE void interleave([[maybe_unused]] D d, V even, V odd, V& low, V& high)
{
#if HWY_TARGET == HWY_SCALAR
    low = even;
    high = odd;
#else
    constexpr std::size_t bytes = hn::MaxLanes(D()) * sizeof(hn::TFromD<D>);
#if HWY_TARGET == HWY_AVX3
    if constexpr (bytes == 64) { // one instruction each, which Highway offers only from 1.1 on
        constexpr std::size_t words = sizeof(hn::TFromD<D>) / 4;
        const hn::Full512<float> df;
        const auto pick = [&](std::size_t first) HWY_ATTR {
            const __m512i order = _mm512_loadu_si512(&interleaved_words<words>[first]);
            return hn::BitCast(d, hn::Vec512<float>{_mm512_permutex2var_ps(
                                      hn::BitCast(df, even).raw, order, hn::BitCast(df, odd).raw)});
        };
        low = pick(0);
        high = pick(16);
        return;
    }
#endif
    const V lower = hn::InterleaveLower(d, even, odd); // within each 128 bits
    const V upper = hn::InterleaveUpper(d, even, odd);
    low = bytes == 32 ? hn::ConcatLowerLower(d, upper, lower) : lower;
    high = bytes == 32 ? hn::ConcatUpperUpper(d, upper, lower) : upper;
#endif
}

/// Splits each p[j] into p[j] + h[j] and p[j] - h[j], side by side across `low` and `high`.
template <class D, class V>
HWY_INLINE void split(D d, V p, V h, V& low, V& high)
{
    interleave(d, hn::Add(p, h), hn::Sub(p, h), low, high);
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

alignas(16) inline constexpr std::array<std::uint8_t, 16> even_bytes{0, 2, 4, 6, 8, 10, 12, 14,
                                                                     0, 2, 4, 6, 8, 10, 12, 14};

/// Stores a mask at bit `position`. Masks narrower than a byte need it cleared beforehand.
template <class D>
HWY_INLINE void store_decisions(D d, hn::Mask<D> mask, std::uint8_t* out, std::size_t position)
{
    constexpr std::size_t lanes = hn::MaxLanes(D());
    std::array<std::uint8_t, 8> bits; // the size that Highway asks for
#if HWY_TARGET == HWY_AVX2
    if constexpr (lanes == 16) { // Highway would use pext, which is very slow on AMD before Zen 3
        const hn::Full256<std::uint8_t> bytes;
        const auto twice = hn::TableLookupBytes(hn::BitCast(bytes, hn::VecFromMask(d, mask)),
                                                hn::LoadDup128(bytes, even_bytes.data()));
        hn::StoreMaskBits(bytes, hn::MaskFromVec(twice), bits.data());
        std::memcpy(out + position / 8, &bits[1], 2);
        return;
    }
#endif
    hn::StoreMaskBits(d, mask, bits.data());
    if constexpr (lanes >= 8)
        std::memcpy(out + position / 8, bits.data(), lanes / 8);
    else
        out[position / 8] |= bits[0] << position % 8;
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

    /// The better of two selections for the same states, whichever has the lower branches.
    HWY_INLINE selection merge(const selection& other) const
    {
        const auto better = hn::RebindMask(indices(), hn::Lt(metric, other.metric));
        const auto worse = hn::RebindMask(indices(), hn::Lt(other.metric, metric));
        const auto tied = hn::Min(decision, other.decision);
        return {hn::Min(metric, other.metric),
                hn::IfThenElse(better, decision, hn::IfThenElse(worse, other.decision, tied))};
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
            const selection<half> low{hn::LowerHalf(half(), metric), hn::LowerHalf(di, decision)};
            const selection<half> high{UpperHalf(half(), metric), UpperHalf(di, decision)};
            return low.merge(high).template fold<Narrow>();
        }
    }

    HWY_INLINE void store(int k, std::size_t states, std::size_t slot, std::uint8_t* out) const
    {
        const indices di;
        for (int plane = 0; plane < k; ++plane)
            store_decisions(di, hn::TestBit(decision, hn::Set(di, 1 << plane)), out,
                            plane * states + slot);
    }
};

/// For k = 1 the comparison is the decision.
template <class D, class V>
HWY_INLINE V select_of_two(D d, V zero, V one, std::uint8_t* decisions, std::size_t slot)
{
    store_decisions(d, hn::Lt(one, zero), decisions, slot);
    return hn::Min(zero, one);
}

/// Two vectors of butterflies of a code with k = 1: from the metrics `p` and the transform `h` of
/// each half of the states, the survivors into the `pair`th two vectors of states.
template <class D, class V>
HWY_INLINE void select_butterflies(D d, std::size_t states, V p0, V h0, V p1, V h1,
                                   std::size_t pair, V* next, std::uint8_t* decisions)
{
    const std::size_t slot = pair * hn::MaxLanes(d);
    const V even = select_of_two(d, hn::Add(p0, h0), hn::Add(p1, h1), decisions, slot);
    const V odd = select_of_two(d, hn::Sub(p0, h0), hn::Sub(p1, h1), decisions, slot + states / 2);
    interleave(d, even, odd, next[2 * pair], next[2 * pair + 1]);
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
        select_butterflies(d, states, p[0], h[0], p[pairs], h[pairs], pair, next, decisions);
        return;
    }
    const hn::RebindToSigned<D> di;
    const auto [even, odd] = select_among(d, p, h, 1U << k, pairs, hn::Zero(di), hn::Set(di, 1));
    even.store(k, states, pair * hn::MaxLanes(d), decisions);
    odd.store(k, states, pair * hn::MaxLanes(d) + states / 2, decisions);
    interleave(d, even.metric, odd.metric, next[2 * pair], next[2 * pair + 1]);
}

/// The state in each of `States` slots; see survivors.h.
template <typename Index, std::size_t States>
inline constexpr auto slot_states = [] {
    std::array<Index, States> states{};
    for (std::uint32_t state = 0; state < States; ++state)
        states[decision_slot(state, States)] = state;
    return states;
}();

/// As select_pair(), for codes whose states fit in one vector of `States`. `p` and `h` hold
/// `count` vectors.
template <class States, class D, class V>
HWY_INLINE hn::Vec<States> select_all(D d, int k, const V* p, const V* h, std::size_t count,
                                      std::uint8_t* decisions)
{
    using index = hwy::MakeSigned<hn::TFromD<D>>;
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
            const V slots =
                hn::TableLookupLanes(hn::VecFromMask(d, hn::Lt(one, zero)),
                                     hn::SetTableIndices(d, slot_states<index, states>.data()));
            store_decisions(d, hn::MaskFromVec(slots), decisions, 0);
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
    selection<States> best = low.merge(high).template fold<States>();

    const hn::RebindToSigned<States> ds;
    best.decision = hn::TableLookupLanes(
        best.decision, hn::SetTableIndices(ds, slot_states<index, states>.data()));
    best.store(k, states, 0, decisions);
    return best.metric;
}

/// Shifts the metrics so that the least is `floor`, and returns what it was.
template <class D>
HWY_INLINE hn::TFromD<D> subtract_least(D d, hn::Vec<D>* metrics, std::size_t count,
                                        hn::TFromD<D> floor = 0)
{
    auto least = metrics[0];
#pragma GCC unroll 8
    for (std::size_t i = 1; i < count; ++i)
        least = hn::Min(least, metrics[i]);
    least = hn::MinOfLanes(d, least);
    const auto shift = hn::Sub(least, hn::Set(d, floor));
#pragma GCC unroll 8
    for (std::size_t i = 0; i < count; ++i)
        metrics[i] = hn::Sub(metrics[i], shift);
    return hn::GetLane(least);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
