// SPDX-License-Identifier: GPL-3.0-or-later

// What every kernel needs of its lanes, and three integer operations that Highway 1.0 lacks.

// Highway includes this file once for each instruction set.
#if defined(PSCC_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_LANES_INL_H
#undef PSCC_LANES_INL_H
#else
#define PSCC_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

// Operations that the one-lane target lacks go without this prefix, so that they are looked up only
// where they are used.
namespace hn = hwy::HWY_NAMESPACE;

template <typename T>
constexpr std::size_t full_lanes = hn::MaxLanes(hn::ScalableTag<T>());

constexpr std::size_t cache_line = 64;

/// Asks for the symbols that will be needed a few memory latencies from now. The address may be
/// past their end, which a prefetch allows and a pointer does not.
HWY_INLINE void prefetch_ahead(const void* symbols)
{
    const std::uintptr_t ahead = reinterpret_cast<std::uintptr_t>(symbols) + 96 * cache_line;
    __builtin_prefetch(reinterpret_cast<const void*>(ahead)); // NOLINT(performance-no-int-to-ptr)
}

/// A symbol in each lane.
template <class D, typename Symbol>
HWY_INLINE hn::Vec<D> load_lanes(D d, const Symbol* symbols)
{
    if constexpr (std::is_floating_point_v<Symbol>)
        return hn::LoadU(d, symbols);
    else
        return hn::PromoteTo(d, hn::LoadU(hn::Rebind<Symbol, D>(), symbols));
}

/// An array copy that the compiler keeps in registers.
template <class V, std::size_t Count>
HWY_INLINE void copy_vectors(const std::array<V, Count>& from, std::array<V, Count>& to)
{
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Count; ++i)
        to[i] = from[i];
}

#undef PSCC_X86
#if HWY_TARGET == HWY_AVX2
/// Calls the x86 instruction of this name at the width of `a`.
#define PSCC_X86(name, a, b)                                                                       \
    [&]() HWY_ATTR {                                                                               \
        if constexpr (sizeof((a).raw) == 32)                                                       \
            return _mm256_##name((a).raw, (b).raw);                                                \
        else                                                                                       \
            return _mm_##name((a).raw, (b).raw);                                                   \
    }()
#elif HWY_TARGET == HWY_AVX3
#define PSCC_X86(name, a, b) _mm512_##name((a).raw, (b).raw)
#elif HWY_TARGET == HWY_SSE4
#define PSCC_X86(name, a, b) _mm_##name((a).raw, (b).raw)
#endif

/// `v` times `signs`, which are -1 and +1.
template <class D, class V>
HWY_INLINE V with_signs(D /*d*/, V v, V signs)
{
#if defined(PSCC_X86) && HWY_TARGET != HWY_AVX3
    if constexpr (std::is_same_v<hn::TFromD<D>, std::int16_t>)
        return V{PSCC_X86(sign_epi16, v, signs)};
    else if constexpr (std::is_same_v<hn::TFromD<D>, std::int32_t>)
        return V{PSCC_X86(sign_epi32, v, signs)};
    else
#endif
        return hn::Mul(v, signs);
}

/// The least lane of `v`, in every lane.
template <class D, class V>
HWY_INLINE V least_lane([[maybe_unused]] D d, V v)
{
#if HWY_TARGET == HWY_AVX2
    // Highway 1.0 does not use the instruction that does this for 16 bits.
    if constexpr (std::is_same_v<V, hn::Vec256<std::int16_t>>) {
        const hn::Half<D> half;
        const auto sign = hn::Set(half, INT16_MIN);
        const auto raised = hn::Xor(hn::Min(hn::LowerHalf(half, v), hn::UpperHalf(half, v)), sign);
        return hn::Xor(V{_mm256_broadcastw_epi16(_mm_minpos_epu16(raised.raw))},
                       hn::Set(d, INT16_MIN));
    } else
#endif
    {
        if constexpr (hn::MaxLanes(D()) > 1)
            v = hn::MinOfLanes(d, v);
        return v;
    }
}

/// Takes each lane of `values` as two signed halves, and each lane of `weights` as two small
/// weights, and adds their products. Weights of 8 bits must not be negative.
template <class D, class V>
HWY_INLINE V dot_halves([[maybe_unused]] D d, V weights, V values)
{
#ifdef PSCC_X86
    if constexpr (sizeof(hn::TFromD<D>) == 2)
        return V{PSCC_X86(maddubs_epi16, weights, values)};
    else
        return V{PSCC_X86(madd_epi16, weights, values)};
#else
    constexpr int half = 4 * sizeof(hn::TFromD<D>);
    const V low = hn::Mul(hn::ShiftRight<half>(hn::ShiftLeft<half>(weights)),
                          hn::ShiftRight<half>(hn::ShiftLeft<half>(values)));
    return hn::Add(low, hn::Mul(hn::ShiftRight<half>(weights), hn::ShiftRight<half>(values)));
#endif
}

/// The sum and the difference of each lane's two signed halves: a stage of a transform that widens.
template <class D, class V>
HWY_INLINE void butterfly_halves([[maybe_unused]] D d, V halves, V& sum, V& difference)
{
#ifdef PSCC_X86
    if constexpr (sizeof(hn::TFromD<D>) == 2) {
        sum = dot_halves(d, hn::Set(d, 0x0101), halves);
        difference = hn::Sub(sum, dot_halves(d, hn::Set(d, 0x0200), halves));
    } else {
        sum = dot_halves(d, hn::Set(d, 0x00010001), halves);
        difference = dot_halves(d, hn::Set(d, -0xffff), halves);
    }
#else
    constexpr int half = 4 * sizeof(hn::TFromD<D>);
    const V low = hn::ShiftRight<half>(hn::ShiftLeft<half>(halves));
    sum = hn::Add(low, hn::ShiftRight<half>(halves));
    difference = hn::Sub(low, hn::ShiftRight<half>(halves));
#endif
}

/// The stage of a transform between two vectors.
template <class V>
HWY_INLINE void butterfly(V& low, V& high)
{
    const V sum = hn::Add(low, high);
    high = hn::Sub(low, high);
    low = sum;
}

/// The stages between `Count` vectors, whose runs of `Done` have had theirs.
template <std::size_t Count, std::size_t Done = 1, class V>
HWY_INLINE void transform_across(V* v)
{
    if constexpr (Count > Done) {
        transform_across<Count / 2, Done>(v);
        transform_across<Count / 2, Done>(v + Count / 2);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Count / 2; ++i)
            butterfly(v[i], v[i + Count / 2]);
    }
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
