// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_passes.h"

#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "symbol_passes.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Plain loops over integers are left to the compiler, which vectorises them for each target.

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/// The sum of the magnitudes. With `Negate` it writes the negated values to `out` on the way.
template <bool Negate>
float pass_floats(const float* values, std::size_t count, float* out)
{
    const hn::ScalableTag<float> d;
    const std::size_t lanes = hn::Lanes(d);
    const auto magnitude = [&](std::size_t first) HWY_ATTR {
        const auto value = hn::LoadU(d, values + first);
        if constexpr (Negate)
            hn::StoreU(hn::Neg(value), d, out + first);
        return hn::Abs(value);
    };
    auto sum = hn::Zero(d);
    std::size_t i = 0;
    for (; i + 4 * lanes <= count; i += 4 * lanes) {
        sum = hn::Add(sum, hn::Add(hn::Add(magnitude(i), magnitude(i + lanes)),
                                   hn::Add(magnitude(i + 2 * lanes), magnitude(i + 3 * lanes))));
    }
    for (; i + lanes <= count; i += lanes)
        sum = hn::Add(sum, magnitude(i));
    float total = hn::GetLane(hn::SumOfLanes(d, sum));
    for (; i < count; ++i) {
        if constexpr (Negate)
            out[i] = -values[i];
        total += std::abs(values[i]);
    }
    if (HWY_UNLIKELY(std::isnan(total))) {
        total = 0;
        for (i = 0; i < count; ++i)
            total += std::isnan(values[i]) ? 0 : std::abs(values[i]);
    }
    return total;
}

/// As pass_floats(). Negating turns -128 into 127.
template <bool Negate>
double pass_int8(const std::int8_t* values, std::size_t count, std::int8_t* out)
{
    std::size_t i = 0;
    std::uint64_t total = 0;
#if HWY_TARGET != HWY_SCALAR // whose one lane cannot be summed in eights
    const hn::ScalableTag<std::int8_t> d;
    const hn::RebindToUnsigned<decltype(d)> sizes;
    const hn::Repartition<std::uint64_t, decltype(d)> sums;
    auto sum = hn::Zero(sums);
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        auto value = hn::LoadU(d, values + i);
        if constexpr (Negate) {
            value = hn::SaturatedSub(hn::Zero(d), value);
            hn::StoreU(value, d, out + i);
        }
        sum = hn::Add(sum, hn::SumsOf8(hn::BitCast(sizes, hn::Abs(value))));
    }
    total = hn::GetLane(hn::SumOfLanes(sums, sum));
#endif
    for (; i < count; ++i) {
        if constexpr (Negate)
            out[i] = static_cast<std::int8_t>(-std::max<std::int8_t>(values[i], -127));
        total += std::abs(Negate ? out[i] : values[i]);
    }
    return static_cast<double>(total);
}

template <bool Negate>
double pass(symbols received, void* out)
{
    const std::size_t count = received.size();
    if (received.type() == input_type::float32)
        return pass_floats<Negate>(static_cast<const float*>(received.data()), count,
                                   static_cast<float*>(out));
    const auto* values = static_cast<const std::int8_t*>(received.data());
    auto* bytes = static_cast<std::int8_t*>(out);
    if (received.type() == input_type::int8)
        return pass_int8<Negate>(values, count, bytes);
    if constexpr (Negate) {
        for (std::size_t i = 0; i < count; ++i)
            bytes[i] = values[i] == 0 ? 1 : 0;
    }
    return static_cast<double>(count);
}

double total_magnitude(symbols received) { return pass<false>(received, nullptr); }

double invert(symbols received, void* out) { return pass<true>(received, out); }

template <class Symbol>
std::uint64_t half_errors_of(symbols received, const std::uint8_t* codeword)
{
    constexpr std::size_t run = 1 << 14; // so that narrow lanes hold the sum
    const auto* values = static_cast<const Symbol*>(received.data());
    std::uint64_t total = 0;
    for (std::size_t first = 0; first < received.size(); first += run) {
        const std::size_t last = std::min(first + run, received.size());
        std::uint16_t sum = 0;
        for (std::size_t i = first; i < last; ++i) {
            const bool one = values[i] > 0;
            const bool zero = std::is_unsigned_v<Symbol> ? !one : values[i] < Symbol{0};
            const int sign = static_cast<int>(one) - static_cast<int>(zero);
            sum += static_cast<std::uint8_t>(codeword[i] != 0 ? 1 - sign : 1 + sign);
        }
        total += sum;
    }
    return total;
}

std::uint64_t half_errors(symbols received, const std::uint8_t* codeword)
{
    if (received.type() == input_type::float32)
        return half_errors_of<float>(received, codeword);
    if (received.type() == input_type::int8)
        return half_errors_of<std::int8_t>(received, codeword);
    return half_errors_of<std::uint8_t>(received, codeword);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(total_magnitude);
HWY_EXPORT(invert);
HWY_EXPORT(half_errors);

// These two run many times a millisecond, beside a decoder that has already chosen the target.

double total_magnitude(symbols received) { return HWY_DYNAMIC_DISPATCH(total_magnitude)(received); }

double invert(symbols received, void* out) { return HWY_DYNAMIC_DISPATCH(invert)(received, out); }

std::uint64_t half_errors(symbols received, const std::uint8_t* codeword)
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(half_errors)(received, codeword);
}

} // namespace gr::pscc
#endif
