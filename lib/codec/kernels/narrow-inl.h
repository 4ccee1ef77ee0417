// SPDX-License-Identifier: GPL-3.0-or-later

// The kernel in 16-bit lanes, for int8 and hard input to the codes with k = 1 that they can hold.
//
// The metrics here are half those of the float kernel, so that two differ as their distances do.
// All outputs H of a transform have one parity. With h = H >> 1, a branch into an even state adds
// h + parity and one into an odd state adds -h; both are parity / 2 too much.
//
// The bound, with |r| at most 128. The best path of delta steps ago reaches every state, by
// branches whose codewords differ from the best path's in n symbols once and in n / 2 otherwise.
// So the metrics span at most 128 n (delta + 1) / 2. Every few steps they are centred on zero,
// and a step moves one by at most 128 n / 2 + 1. The transform itself stays within 128 n.

// Highway includes this file once for each instruction set.
#if defined(PSCC_NARROW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_NARROW_INL_H
#undef PSCC_NARROW_INL_H
#else
#define PSCC_NARROW_INL_H
#endif

#include "codec/kernels/kernel.h"
#include "codec/kernels/select-inl.h"

#include <cmath>

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

using narrow_tag = hn::CappedTag<std::int16_t, 16>;
using narrow_vector = hn::Vec<narrow_tag>;
constexpr std::size_t narrow_lanes = hn::MaxLanes(narrow_tag());
constexpr std::size_t centre_every = 4;

using byte_tag = hn::Repartition<std::int8_t, narrow_tag>;
using sum_tag = hn::Repartition<std::uint64_t, narrow_tag>;

HWY_INLINE hn::Vec<byte_tag> load_bytes(const std::int8_t* symbols)
{
    return hn::LoadU(byte_tag(), symbols);
}

HWY_INLINE hn::Vec<byte_tag> load_bytes(const std::uint8_t* bits)
{
    const byte_tag d;
    const auto zero = hn::Eq(hn::LoadU(d, reinterpret_cast<const std::int8_t*>(bits)), hn::Zero(d));
    return hn::Or(hn::VecFromMask(d, zero), hn::Set(d, 1));
}

/// Interleaves the words of two vectors, within each 128 bits.
template <typename Word>
HWY_INLINE void zip(narrow_vector& low, narrow_vector& high)
{
    const hn::Repartition<Word, narrow_tag> d;
    const auto a = hn::BitCast(d, low);
    const auto b = hn::BitCast(d, high);
    low = hn::BitCast(narrow_tag(), hn::InterleaveLower(d, a, b));
    high = hn::BitCast(narrow_tag(), hn::InterleaveUpper(d, a, b));
}

/// The transform of one vector of bytes, as two vectors. Integers have no multiply-add, so each
/// bit of the index takes its turn at telling the two apart. The comments give that bit, and then
/// those that number the lanes of 128 bits.
HWY_INLINE void transform_bytes(hn::Vec<byte_tag> bytes, narrow_vector& low, narrow_vector& high)
{
    const narrow_tag d;
    low = hn::ShiftRight<8>(hn::ShiftLeft<8>(hn::BitCast(d, bytes)));
    high = hn::ShiftRight<8>(hn::BitCast(d, bytes));
    butterfly(low, high); // 0, 321
    zip<std::int16_t>(low, high);
    butterfly(low, high); // 3, 210
    zip<std::int32_t>(low, high);
    butterfly(low, high); // 2, 130
    zip<std::int32_t>(low, high);
    butterfly(low, high); // 1, 320
    zip<std::int32_t>(low, high);
    if constexpr (narrow_lanes == 16) {
        const narrow_vector lower_halves = hn::ConcatLowerLower(d, high, low);
        high = hn::ConcatUpperUpper(d, high, low);
        low = lower_halves;
        butterfly(low, high); // 4, 210
    }
}

/// One step. Adds |r| to the lanes of `magnitude`, and the parity to the first lane of `parities`.
template <std::size_t Count, typename Symbol>
HWY_INLINE void narrow_step(std::array<narrow_vector, Count>& metrics, const Symbol* symbols,
                            std::uint8_t* decisions, hn::Vec<sum_tag>& magnitude,
                            narrow_vector& parities)
{
    const narrow_tag d;
    prefetch_ahead(symbols);
    std::array<narrow_vector, Count> h;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Count; i += 2) {
        const auto bytes = load_bytes(symbols + i * narrow_lanes);
        const auto sizes = hn::BitCast(hn::RebindToUnsigned<byte_tag>(), hn::Abs(bytes));
        magnitude = hn::Add(magnitude, hn::SumsOf8(sizes));
        transform_bytes(bytes, h[i], h[i + 1]);
    }
    join_parts<Count / 2>(h.data(), 2);

    const auto parity = hn::And(h[0], hn::OddEven(hn::Zero(d), hn::Set(d, 1)));
    parities = hn::Add(parities, parity);
    std::array<narrow_vector, Count> next;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Count / 2; ++i)
        select_butterflies(d, Count * narrow_lanes, metrics[i], hn::ShiftRight<1>(h[i]),
                           metrics[i + Count / 2], hn::ShiftRight<1>(h[i + Count / 2]), i,
                           next.data(), decisions);
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Count; ++i)
        metrics[i] = hn::Add(next[i], parity);
}

/// The contract is that of `narrow_kernel`, in kernel.h.
template <int Delta, typename Symbol>
std::size_t run_narrow(kernel_state& state, float* metrics, const void* symbols, std::size_t steps,
                       std::uint8_t* decisions)
{
    constexpr std::size_t n = std::size_t{1} << Delta;
    constexpr int span = 128 * n * (Delta + 1) / 2;
    static_assert(span / 2 + centre_every * (128 * n / 2 + 1) <= INT16_MAX, "the metrics fit");

    int unreachable = 0;
    for (std::size_t i = 0; i < n; ++i)
        unreachable |= static_cast<int>(metrics[i] == HUGE_VALF);
    if (unreachable != 0)
        return 0;

    const narrow_tag d;
    const float base = metrics[0];
    std::array<std::int16_t, n> halves;
    for (std::size_t i = 0; i < n; ++i)
        halves[i] = static_cast<std::int16_t>((metrics[i] - base) / 2);
    std::array<narrow_vector, n / narrow_lanes> held;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < held.size(); ++i)
        held[i] = hn::LoadU(d, &halves[i * narrow_lanes]);

    std::int64_t offset = 0;
    auto magnitude = hn::Zero(sum_tag());
    for (std::size_t done = 0; done < steps;) {
        offset += 2 * (subtract_least(d, held.data(), held.size(), -span / 2) + span / 2);
        auto parities = hn::Zero(d);
        for (const std::size_t end = std::min(steps, done + centre_every); done < end; ++done)
            narrow_step(held, static_cast<const Symbol*>(symbols) + done * n,
                        decisions + done * (n / 8), magnitude, parities);
        offset -= hn::GetLane(parities);
    }

#pragma GCC unroll 8
    for (std::size_t i = 0; i < held.size(); ++i)
        hn::StoreU(held[i], d, &halves[i * narrow_lanes]);
    for (std::size_t i = 0; i < n; ++i)
        metrics[i] = 2 * static_cast<float>(halves[i]);
    const auto sum = static_cast<double>(hn::GetLane(hn::SumOfLanes(sum_tag(), magnitude)));
    state.magnitude += sum;
    state.offset += sum + base + static_cast<double>(offset);
    return steps;
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
