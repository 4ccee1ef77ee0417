// SPDX-License-Identifier: GPL-3.0-or-later

// The fast Hadamard transform, on vectors that hold consecutive values.

// Highway includes this file once for each instruction set.
#if defined(PSCC_HADAMARD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_HADAMARD_INL_H
#undef PSCC_HADAMARD_INL_H
#else
#define PSCC_HADAMARD_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

// Operations that the one-lane target lacks go without this prefix, so that they are looked up only
// where they are used.
namespace hn = hwy::HWY_NAMESPACE;

/// The most vectors that are transformed together in registers.
constexpr std::size_t tile = 8;

constexpr std::size_t cache_line = 64;

/// Asks for the symbols that will be needed a few memory latencies from now. The address may be
/// past their end, which a prefetch allows and a pointer does not.
HWY_INLINE void prefetch_ahead(const void* symbols)
{
    const std::uintptr_t ahead = reinterpret_cast<std::uintptr_t>(symbols) + 96 * cache_line;
    __builtin_prefetch(reinterpret_cast<const void*>(ahead)); // NOLINT(performance-no-int-to-ptr)
}

/// Swaps each lane with the one `Stride` away.
template <std::size_t Stride, class D>
HWY_INLINE hn::Vec<D> swap_lanes(D d, hn::Vec<D> v)
{
    constexpr std::size_t bytes = Stride * sizeof(hn::TFromD<D>);
    if constexpr (Stride == 1)
        return hn::Reverse2(d, v);
    else if constexpr (bytes == 8)
        return Shuffle1032(v);
    else if constexpr (bytes == 16)
        return SwapAdjacentBlocks(v);
    else
        return ConcatLowerUpper(d, v, v);
}

/// -1 in the lanes whose index has the bit `Stride`, and +1 in the others.
template <std::size_t Stride, typename T>
inline constexpr std::array<T, 16> stage_signs = [] {
    std::array<T, 16> signs{};
    for (std::size_t lane = 0; lane < signs.size(); ++lane)
        signs[lane] = (lane & Stride) != 0 ? -1 : 1;
    return signs;
}();

/// The stages within each of `Count` vectors: a shuffle and an exact multiply-add each. Going stage
/// by stage keeps neighbouring instructions independent.
template <std::size_t Count, std::size_t Stride = 1, class D>
HWY_INLINE void transform_within([[maybe_unused]] D d, [[maybe_unused]] hn::Vec<D>* v)
{
    if constexpr (Stride < hn::MaxLanes(D())) {
        const auto signs = hn::LoadU(d, stage_signs<Stride, hn::TFromD<D>>.data());
#pragma GCC unroll 16
        for (std::size_t i = 0; i < Count; ++i)
            v[i] = hn::MulAdd(v[i], signs, swap_lanes<Stride>(d, v[i]));
        transform_within<Count, 2 * Stride>(d, v);
    }
}

/// The transform of one vector.
template <class D>
HWY_INLINE hn::Vec<D> transform_lanes(D d, hn::Vec<D> v)
{
    transform_within<1>(d, &v);
    return v;
}

/// The stage between two vectors.
template <class V>
HWY_INLINE void butterfly(V& low, V& high)
{
    const V sum = hn::Add(low, high);
    high = hn::Sub(low, high);
    low = sum;
}

/// The stages between `Count` vectors.
template <std::size_t Count, class V>
HWY_INLINE void transform_across(V* v)
{
    if constexpr (Count > 1) {
        transform_across<Count / 2>(v);
        transform_across<Count / 2>(v + Count / 2);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Count / 2; ++i)
            butterfly(v[i], v[i + Count / 2]);
    }
}

/// Transforms `Count` vectors of symbols into `out`, and returns their sum of |r| in each lane.
template <std::size_t Count, class D>
HWY_INLINE hn::Vec<D> transform_tile(D d, const hn::TFromD<D>* symbols, hn::Vec<D>* out)
{
    std::array<hn::Vec<D>, Count> v;
    auto magnitude = hn::Zero(d);
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Count; ++i) {
        const hn::TFromD<D>* const next = symbols + i * hn::MaxLanes(d);
        if (i * sizeof(v[0]) % cache_line == 0)
            prefetch_ahead(next);
        v[i] = hn::LoadU(d, next);
        magnitude = i == 0 ? hn::Abs(v[i]) : hn::Add(magnitude, hn::Abs(v[i]));
    }
    transform_within<Count>(d, v.data());
    transform_across<Count>(v.data());
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Count; ++i)
        out[i] = v[i];
    return magnitude;
}

/// `Parts` vectors that lie `stride` apart, after the stages between them.
template <std::size_t Parts, class V>
HWY_INLINE std::array<V, Parts> joined(const V* values, std::size_t stride)
{
    std::array<V, Parts> v;
#pragma GCC unroll 8
    for (std::size_t part = 0; part < Parts; ++part)
        v[part] = values[part * stride];
    transform_across<Parts>(v.data());
    return v;
}

/// The stages between `Parts` transformed runs of `count` vectors each.
template <std::size_t Parts, class V>
HWY_INLINE void join_parts(V* values, std::size_t count)
{
    for (std::size_t i = 0; i < count; ++i) {
        const auto v = joined<Parts>(values + i, count);
#pragma GCC unroll 8
        for (std::size_t part = 0; part < Parts; ++part)
            values[i + part * count] = v[part];
    }
}

/// As transform_tile(), for any power of two of vectors. It goes depth first, so that each part is
/// finished while it is in the cache.
template <class D>
hn::Vec<D> transform(D d, const hn::TFromD<D>* symbols, std::size_t count, hn::Vec<D>* out)
{
    if (count == 1)
        return transform_tile<1>(d, symbols, out);
    if (count == 2)
        return transform_tile<2>(d, symbols, out);
    if (count == 4)
        return transform_tile<4>(d, symbols, out);

    const std::size_t part = std::max(tile, count / tile);
    auto magnitude = hn::Zero(d);
    for (std::size_t i = 0; i < count; i += part) {
        const hn::TFromD<D>* const first = symbols + i * hn::MaxLanes(d);
        magnitude = hn::Add(magnitude, part == tile ? transform_tile<tile>(d, first, out + i)
                                                    : transform(d, first, part, out + i));
    }
    if (count == 2 * part)
        join_parts<2>(out, part);
    else if (count == 4 * part)
        join_parts<4>(out, part);
    else if (count == tile * part)
        join_parts<tile>(out, part);
    return magnitude;
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
