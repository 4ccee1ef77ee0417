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

/// The stages within one vector: a shuffle and a multiply-add each. The product is exact.
template <std::size_t Stride = 1, class D>
HWY_INLINE hn::Vec<D> transform_lanes(D d, hn::Vec<D> v)
{
    if constexpr (Stride == hn::MaxLanes(D())) {
        return v;
    } else {
        const auto signs = hn::LoadU(d, stage_signs<Stride, hn::TFromD<D>>.data());
        return transform_lanes<2 * Stride>(d, hn::MulAdd(v, signs, swap_lanes<Stride>(d, v)));
    }
}

/// The stages between `Count` vectors.
template <std::size_t Count, class V>
HWY_INLINE void transform_across(V* v)
{
    if constexpr (Count > 1) {
        transform_across<Count / 2>(v);
        transform_across<Count / 2>(v + Count / 2);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Count / 2; ++i) {
            const V low = v[i];
            const V high = v[i + Count / 2];
            v[i] = hn::Add(low, high);
            v[i + Count / 2] = hn::Sub(low, high);
        }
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
        const auto loaded = hn::LoadU(d, next);
        magnitude = i == 0 ? hn::Abs(loaded) : hn::Add(magnitude, hn::Abs(loaded));
        v[i] = transform_lanes(d, loaded);
    }
    transform_across<Count>(v.data());
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Count; ++i)
        out[i] = v[i];
    return magnitude;
}

/// The stages between `Parts` transformed runs of `count` vectors each.
template <std::size_t Parts, class V>
HWY_INLINE void join_parts(V* values, std::size_t count)
{
    for (std::size_t i = 0; i < count; ++i) {
        std::array<V, Parts> v;
#pragma GCC unroll 8
        for (std::size_t part = 0; part < Parts; ++part)
            v[part] = values[i + part * count];
        transform_across<Parts>(v.data());
#pragma GCC unroll 8
        for (std::size_t part = 0; part < Parts; ++part)
            values[i + part * count] = v[part];
    }
}

/// As transform_tile() for any power of two of vectors, adding the sums of |r| to `magnitude`.
/// It goes depth first, so each part is finished while it is in the cache.
template <class D>
void transform(D d, const hn::TFromD<D>* symbols, std::size_t count, // NOLINT(misc-no-recursion)
               hn::Vec<D>* out, hn::Vec<D>& magnitude)
{
    constexpr std::size_t lanes = hn::MaxLanes(D());
    if (count < tile) {
        magnitude = hn::Add(magnitude, count == 1   ? transform_tile<1>(d, symbols, out)
                                       : count == 2 ? transform_tile<2>(d, symbols, out)
                                                    : transform_tile<4>(d, symbols, out));
        return;
    }
    const std::size_t parts = std::min(tile, count / tile);
    const std::size_t part = count > tile * tile ? count / tile : tile;
    for (std::size_t i = 0; i < count; i += part) {
        if (part == tile)
            magnitude = hn::Add(magnitude, transform_tile<tile>(d, symbols + i * lanes, out + i));
        else
            transform(d, symbols + i * lanes, part, out + i, magnitude);
    }
    if (parts == 2)
        join_parts<2>(out, part);
    else if (parts == 4)
        join_parts<4>(out, part);
    else if (parts == tile)
        join_parts<tile>(out, part);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
