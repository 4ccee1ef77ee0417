// SPDX-License-Identifier: GPL-3.0-or-later

// The fast Hadamard transform, on vectors that hold consecutive values.

// Highway includes this file once for each instruction set.
#if defined(PSCC_HADAMARD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_HADAMARD_INL_H
#undef PSCC_HADAMARD_INL_H
#else
#define PSCC_HADAMARD_INL_H
#endif

#include "codec/kernels/bytes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// The most vectors that are transformed together in registers. Bytes go two to a lane.
template <typename Symbol>
constexpr std::size_t tile = sizeof(Symbol) == 1 && HWY_TARGET != HWY_SCALAR ? 16 : 8;

/// The most transformed parts that are joined in one pass.
constexpr std::size_t radix = 8;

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
            if constexpr (std::is_integral_v<hn::TFromD<D>>)
                v[i] = hn::Add(with_signs(d, v[i], signs), swap_lanes<Stride>(d, v[i]));
            else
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

/// Adds to a sum of |r| in each lane. Only float lanes need one, to watch the level.
template <class D, class V>
HWY_INLINE V add_magnitude(D /*d*/, V sum, [[maybe_unused]] V more)
{
    if constexpr (std::is_integral_v<hn::TFromD<D>>)
        return sum;
    else
        return hn::Add(sum, more);
}

/// Transforms `Count` vectors of symbols into `out`. For floats, returns their sum of |r| in each
/// lane.
template <std::size_t Count, class D, typename Symbol>
HWY_INLINE hn::Vec<D> transform_tile(D d, const Symbol* symbols, hn::Vec<D>* out)
{
    auto magnitude = hn::Zero(d);
#if HWY_TARGET != HWY_SCALAR
    if constexpr (sizeof(Symbol) == 1 && Count >= 4) {
        transform_widening<Count>(d, symbols, out);
    } else
#endif
    {
        std::array<hn::Vec<D>, Count> v;
#pragma GCC unroll 16
        for (std::size_t i = 0; i < Count; ++i) {
            const Symbol* const next = symbols + i * hn::MaxLanes(d);
            if (i * hn::MaxLanes(d) * sizeof(Symbol) % cache_line == 0)
                prefetch_ahead(next);
            v[i] = load_lanes(d, next);
            if constexpr (std::is_floating_point_v<Symbol>)
                magnitude = i == 0 ? hn::Abs(v[i]) : hn::Add(magnitude, hn::Abs(v[i]));
        }
        transform_within<Count>(d, v.data());
        transform_across<Count>(v.data());
#pragma GCC unroll 16
        for (std::size_t i = 0; i < Count; ++i)
            out[i] = v[i];
    }
    return magnitude;
}

/// Reads `Parts` vectors that lie `stride` apart, and takes the stages between them.
template <class D, std::size_t Parts>
HWY_INLINE void load_joined(D d, const hn::Vec<D>* values, std::size_t stride,
                            std::array<hn::Vec<D>, Parts>& v)
{
#pragma GCC unroll 8
    for (std::size_t part = 0; part < Parts; ++part) // a plain copy would go through the stack
        v[part] = hn::Load(d, reinterpret_cast<const hn::TFromD<D>*>(values + part * stride));
    transform_across<Parts>(v.data());
}

/// The stages between `Parts` transformed runs of `count` vectors each.
template <std::size_t Parts, class D>
HWY_INLINE void join_parts(D d, hn::Vec<D>* values, std::size_t count)
{
    for (std::size_t i = 0; i < count; ++i) {
        std::array<hn::Vec<D>, Parts> v;
        load_joined(d, values + i, count, v);
#pragma GCC unroll 8
        for (std::size_t part = 0; part < Parts; ++part)
            values[i + part * count] = v[part];
    }
}

/// As transform_tile(), for any power of two of vectors. It goes depth first, so that each part is
/// finished while it is in the cache.
template <class D, typename Symbol>
hn::Vec<D> transform(D d, const Symbol* symbols, std::size_t count, hn::Vec<D>* out)
{
    constexpr std::size_t most = tile<Symbol>;
    if (count == 1)
        return transform_tile<1>(d, symbols, out);
    if (count == 2)
        return transform_tile<2>(d, symbols, out);
    if (count == 4)
        return transform_tile<4>(d, symbols, out);
    if constexpr (most > 8)
        if (count == 8)
            return transform_tile<8>(d, symbols, out);

    const std::size_t part = std::max(most, count / radix);
    auto magnitude = hn::Zero(d);
    for (std::size_t i = 0; i < count; i += part) {
        const Symbol* const first = symbols + i * hn::MaxLanes(d);
        magnitude = add_magnitude(d, magnitude,
                                  part == most ? transform_tile<most>(d, first, out + i)
                                               : transform(d, first, part, out + i));
    }
    if (count == 2 * part)
        join_parts<2>(d, out, part);
    else if (count == 4 * part)
        join_parts<4>(d, out, part);
    else if (count == radix * part)
        join_parts<radix>(d, out, part);
    return magnitude;
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
