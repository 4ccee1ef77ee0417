// SPDX-License-Identifier: GPL-3.0-or-later

// The Hadamard transform of int8 symbols in 16-bit lanes, which hold that of up to 256.
//
// Integers have no multiply-add for the stages within a vector. Instead a vector of bytes becomes
// two of words, and each bit of the index takes its turn at telling the two apart. The comments
// give that bit, and then the bits that number the words of 128 bits.

// Highway includes this file once for each instruction set.
#if defined(PSCC_BYTES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_BYTES_INL_H
#undef PSCC_BYTES_INL_H
#else
#define PSCC_BYTES_INL_H
#endif

#include "codec/kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

#if HWY_TARGET != HWY_SCALAR

using word_tag = hn::ScalableTag<std::int16_t>;
using words = hn::Vec<word_tag>;
constexpr std::size_t word_lanes = hn::MaxLanes(word_tag());

/// Where 16 bytes come from, so that bit i of their new index is bit `Bits[i]` of the old.
template <int... Bits>
alignas(16) inline constexpr auto byte_order = [] {
    constexpr std::array<int, 4> bits{Bits...};
    std::array<std::int8_t, 16> order{};
    for (std::size_t place = 0; place < order.size(); ++place)
        for (std::size_t i = 0; i < bits.size(); ++i)
            order[place] = static_cast<std::int8_t>(order[place] | (place >> i & 1) << bits[i]);
    return order;
}();

/// Loads a vector of bytes in that order, and takes the stage of the first bit.
template <int... Bits>
HWY_INLINE void load_words(const std::int8_t* symbols, words& low, words& high)
{
    const hn::Repartition<std::int8_t, word_tag> d;
    auto bytes = hn::LoadU(d, symbols);
#if HWY_TARGET == HWY_AVX3 // bit 5 takes the place of bit 3, and bits 3 and 4 number the blocks
    bytes.raw = _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7), bytes.raw);
#endif
    bytes = hn::TableLookupBytes(bytes, hn::LoadDup128(d, byte_order<Bits...>.data()));
    butterfly_halves(word_tag(), hn::BitCast(word_tag(), bytes), low, high);
}

/// Interleaves two vectors in pieces of `Piece`, within each 128 bits, and takes a stage.
template <typename Piece>
HWY_INLINE void zip_stage(words& low, words& high)
{
    const hn::Repartition<Piece, word_tag> d;
    const auto a = hn::BitCast(d, low);
    const auto b = hn::BitCast(d, high);
    low = hn::BitCast(word_tag(), hn::InterleaveLower(d, a, b));
    high = hn::BitCast(word_tag(), hn::InterleaveUpper(d, a, b));
    butterfly(low, high);
}

/// The stages of the bits that number a vector's blocks of 128 bits. Each trades places with the
/// bit of the stage before it.
HWY_INLINE void halves_stage([[maybe_unused]] words& low, [[maybe_unused]] words& high)
{
#if HWY_TARGET == HWY_AVX3
    const words even_blocks{_mm512_mask_shuffle_i64x2(low.raw, 0xcc, high.raw, high.raw, 0x80)};
    high.raw = _mm512_mask_shuffle_i64x2(high.raw, 0x33, low.raw, low.raw, 0x31);
    low = even_blocks;
    butterfly(low, high);
#endif
    if constexpr (word_lanes > 8) {
        const words lower_halves = hn::ConcatLowerLower(word_tag(), high, low);
        high = hn::ConcatUpperUpper(word_tag(), high, low);
        low = lower_halves;
        butterfly(low, high);
    }
}

/// The transform of `Count` vectors' worth of symbols, at least two, in order. For up to 256 bits.
template <std::size_t Count>
HWY_INLINE void transform_to_words(const std::int8_t* symbols, std::array<words, Count>& v)
{
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Count; i += 2) {
        load_words<2, 3, 0, 1>(symbols + i * word_lanes, v[i], v[i + 1]); // 2, 103
        zip_stage<std::int16_t>(v[i], v[i + 1]);                          // 1, 032
        zip_stage<std::int16_t>(v[i], v[i + 1]);                          // 0, 321
        zip_stage<std::int16_t>(v[i], v[i + 1]);                          // 3, 210
        halves_stage(v[i], v[i + 1]);
    }
    transform_across<Count, 2>(v.data());
}

/// The same into `Count` vectors of 32-bit lanes, at least four. Bit 3, or with 512 bits bit 5,
/// waits beside the others until the end, where its stage widens them.
template <std::size_t Count, class D>
HWY_INLINE void transform_widening(D d, const std::int8_t* symbols, hn::Vec<D>* out)
{
    std::array<words, Count / 2> v;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < v.size(); i += 2) {
        if (i * word_lanes % cache_line == 0)
            prefetch_ahead(symbols + i * word_lanes);
        load_words<1, 3, 2, 0>(symbols + i * word_lanes, v[i], v[i + 1]); // 1, 023
        zip_stage<std::int32_t>(v[i], v[i + 1]);                          // 0, 213
        zip_stage<std::int32_t>(v[i], v[i + 1]);                          // 2, 103
        halves_stage(v[i], v[i + 1]);
    }
    transform_across<Count / 2, 2>(v.data());

    constexpr std::size_t apart = word_lanes == 16 ? 1 : 2; // vectors that differ in that bit
#pragma GCC unroll 8
    for (std::size_t i = 0; i < v.size(); ++i) {
        const std::size_t first = 2 * i - i % apart;
        butterfly_halves(d, hn::BitCast(d, v[i]), out[first], out[first + apart]);
    }
}

#endif

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
