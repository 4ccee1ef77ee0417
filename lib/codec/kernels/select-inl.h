// SPDX-License-Identifier: GPL-3.0-or-later

// Add-compare-select on vectors of neighbouring states, for every code and lane type. Candidates
// into even and odd states come in separate vectors, and the survivors are interleaved.

// Highway includes this file once for each instruction set.
#if defined(PSCC_SELECT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_SELECT_INL_H
#undef PSCC_SELECT_INL_H
#else
#define PSCC_SELECT_INL_H
#endif

#include "codec/kernels/lanes-inl.h"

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
    constexpr std::size_t bytes = hn::MaxLanes(D()) * sizeof(hn::TFromD<D>);
    if constexpr (hn::MaxLanes(D()) == 1) {
        low = even;
        high = odd;
#if HWY_TARGET == HWY_AVX3
    } else if constexpr (bytes == 64) { // one instruction each, which Highway offers from 1.1 on
        constexpr std::size_t words = sizeof(hn::TFromD<D>) / 4;
        const hn::Full512<float> df;
        const auto pick = [&](std::size_t first) HWY_ATTR {
            const __m512i order = _mm512_loadu_si512(&interleaved_words<words>[first]);
            return hn::BitCast(d, hn::Vec512<float>{_mm512_permutex2var_ps(
                                      hn::BitCast(df, even).raw, order, hn::BitCast(df, odd).raw)});
        };
        low = pick(0);
        high = pick(16);
#endif
    } else {
        const V lower = InterleaveLower(d, even, odd); // within each 128 bits
        const V upper = InterleaveUpper(d, even, odd);
        low = bytes == 32 ? ConcatLowerLower(d, upper, lower) : lower;
        high = bytes == 32 ? ConcatUpperUpper(d, upper, lower) : upper;
    }
}

/// A mask's lanes as bits.
template <class D>
HWY_INLINE std::uint32_t mask_bits(D d, hn::Mask<D> mask)
{
    std::array<std::uint8_t, 8> bytes; // the size that Highway asks for
    hn::StoreMaskBits(d, mask, bytes.data());
    std::uint32_t bits = 0;
    std::memcpy(&bits, bytes.data(), (hn::MaxLanes(d) + 7) / 8);
    return bits;
}

/// Stores `Count` bits at bit `position`. Less than a byte needs it cleared beforehand.
template <std::size_t Count>
HWY_INLINE void store_bits(std::uint32_t bits, std::uint8_t* out, std::size_t position)
{
    if constexpr (Count >= 8)
        std::memcpy(out + position / Count * (Count / 8), &bits, Count / 8);
    else
        out[position / 8] |= bits << position % 8;
}

/// Each byte with a zero after every bit.
inline constexpr auto spread_bits = [] {
    std::array<std::uint16_t, 256> spread{};
    for (std::size_t byte = 1; byte < spread.size(); ++byte)
        spread[byte] = spread[byte / 2] * 4 + byte % 2;
    return spread;
}();

/// Stores the decisions of the even and odd states of the `pair`th two vectors, in order.
template <class D>
HWY_INLINE void store_decisions(D d, hn::Mask<D> even, hn::Mask<D> odd, std::size_t pair,
                                std::uint8_t* out)
{
    constexpr std::size_t lanes = hn::MaxLanes(D());
    std::uint32_t bits = 0;
#if HWY_TARGET != HWY_SCALAR
    if constexpr (sizeof(hn::TFromD<D>) == 2) { // a lane's mask is two bytes, and one is enough
        const hn::Repartition<std::uint8_t, D> bytes;
        const auto both = hn::OddEven(hn::BitCast(bytes, hn::VecFromMask(d, odd)),
                                      hn::BitCast(bytes, hn::VecFromMask(d, even)));
        bits = mask_bits(bytes, hn::MaskFromVec(both));
    } else
#endif
    {
        const std::uint32_t evens = mask_bits(d, even);
        const std::uint32_t odds = mask_bits(d, odd);
        for (std::size_t lane = 0; lane < lanes; lane += 8)
            bits |= (spread_bits[evens >> lane & 255] + 2U * spread_bits[odds >> lane & 255])
                    << 2 * lane;
    }
    store_bits<2 * lanes>(bits, out, pair * 2 * lanes);
}

/// For k = 1, where the comparison is the decision: the two candidates into each state of two
/// vectors.
template <class D>
struct two_candidates {
    std::array<hn::Vec<D>, 2> even;
    std::array<hn::Vec<D>, 2> odd;

    HWY_INLINE void select(hn::Vec<D>& low, hn::Vec<D>& high) const
    {
        interleave(D(), hn::Min(even[0], even[1]), hn::Min(odd[0], odd[1]), low, high);
    }

    /// The two vectors are the `pair`th.
    HWY_INLINE void decide(std::size_t pair, std::uint8_t* decisions) const
    {
        store_decisions(D(), hn::Lt(even[1], even[0]), hn::Lt(odd[1], odd[0]), pair, decisions);
    }
};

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

    /// Bit `plane` of each decision.
    HWY_INLINE hn::Mask<indices> bit(int plane) const
    {
        return hn::TestBit(decision, hn::Set(indices(), 1 << plane));
    }
};

/// Stores the selections for the even and the odd states of the `pair`th two vectors.
template <class D, class V>
HWY_INLINE void store_pair(D d, const std::array<selection<D>, 2>& best, int k, std::size_t states,
                           std::size_t pair, V* next, std::uint8_t* decisions)
{
    const std::size_t pairs = states / (2 * hn::MaxLanes(d));
    for (int plane = 0; plane < k; ++plane)
        store_decisions(hn::RebindToSigned<D>(), best[0].bit(plane), best[1].bit(plane),
                        plane * pairs + pair, decisions);
    interleave(d, best[0].metric, best[1].metric, next[2 * pair], next[2 * pair + 1]);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
