// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/metrics/symbol_passes.h"

#include <gnuradio/pscc/vector_target.h>

#include "codec/metrics/soft_byte.h"

#include <algorithm>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/metrics/symbol_passes.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Plain loops are left to the compiler, which vectorises them for each target.

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

template <class Symbol>
void invert_all(symbols received, void* out)
{
    const auto* const values = static_cast<const Symbol*>(received.data());
    auto* const inverted = static_cast<Symbol*>(out);
    for (std::size_t i = 0, count = received.size(); i < count; ++i) {
        if constexpr (std::is_floating_point_v<Symbol>)
            inverted[i] = -values[i];
        else if constexpr (std::is_signed_v<Symbol>)
            inverted[i] = static_cast<Symbol>(-std::max<Symbol>(values[i], -127));
        else if constexpr (std::is_same_v<Symbol, soft_byte>)
            inverted[i].raw = static_cast<std::uint8_t>(-std::max<std::uint8_t>(values[i].raw, 1));
        else
            inverted[i] = values[i] == 0 ? 1 : 0;
    }
}

void invert(symbols received, void* out)
{
    if (received.type() == input_type::float32)
        invert_all<float>(received, out);
    else if (received.type() == input_type::int8)
        invert_all<std::int8_t>(received, out);
    else if (received.type() == input_type::uint8)
        invert_all<soft_byte>(received, out);
    else
        invert_all<std::uint8_t>(received, out);
}

template <class Symbol>
void to_int8_all(symbols received, std::int8_t* HWY_RESTRICT out)
{
    const auto* HWY_RESTRICT const values = static_cast<const Symbol*>(received.data());
    for (std::size_t i = 0, count = received.size(); i < count; ++i)
        out[i] = soft_value(values[i]);
}

void to_int8(symbols received, std::int8_t* out)
{
    if (received.type() == input_type::uint8)
        to_int8_all<soft_byte>(received, out);
    else
        to_int8_all<std::uint8_t>(received, out);
}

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
            const bool one = soft_value(values[i]) > 0;
            const bool zero = soft_value(values[i]) < 0;
            const int sign = static_cast<int>(one) - static_cast<int>(zero);
            sum += static_cast<std::uint8_t>(codeword[i] != 0 ? 1 - sign : 1 + sign);
        }
        total += sum;
    }
    return total;
}

/// For floats the compiler spends most of its time narrowing the comparisons to bytes.
std::uint64_t half_errors_of_floats(symbols received, const std::uint8_t* codeword)
{
    namespace hn = hwy::HWY_NAMESPACE;
    const hn::ScalableTag<float> d;
    const hn::RebindToSigned<decltype(d)> di;
    const hn::Rebind<std::uint8_t, decltype(d)> bytes;
    const auto* values = static_cast<const float*>(received.data());
    const std::size_t whole = received.size() - received.size() % hn::Lanes(d);
    std::size_t total = whole;
    for (std::size_t i = 0; i < whole; i += hn::Lanes(d)) {
        const auto zero = hn::Eq(hn::PromoteTo(di, hn::LoadU(bytes, codeword + i)), hn::Zero(di));
        const auto flip = hn::IfThenElseZero(hn::RebindMask(d, zero), hn::SignBit(d));
        const auto agreement = hn::Xor(hn::LoadU(d, values + i), flip);
        total += hn::CountTrue(d, hn::Lt(agreement, hn::Zero(d))) -
                 hn::CountTrue(d, hn::Gt(agreement, hn::Zero(d)));
    }
    const symbols rest = received.slice(whole, received.size() - whole);
    return total + half_errors_of<float>(rest, codeword + whole);
}

std::uint64_t half_errors(symbols received, const std::uint8_t* codeword)
{
    if (received.type() == input_type::float32)
        return half_errors_of_floats(received, codeword);
    if (received.type() == input_type::int8)
        return half_errors_of<std::int8_t>(received, codeword);
    if (received.type() == input_type::uint8)
        return half_errors_of<soft_byte>(received, codeword);
    return half_errors_of<std::uint8_t>(received, codeword);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(invert);
HWY_EXPORT(half_errors);
HWY_EXPORT(to_int8);

void to_int8(symbols received, std::int8_t* out)
{
    vector_target();
    HWY_DYNAMIC_DISPATCH(to_int8)(received, out);
}

void invert(symbols received, void* out)
{
    vector_target();
    HWY_DYNAMIC_DISPATCH(invert)(received, out);
}

std::uint64_t half_errors(symbols received, const std::uint8_t* codeword)
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(half_errors)(received, codeword);
}

} // namespace gr::pscc
#endif
