// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/symbols.h>
#include <gnuradio/pscc/vector_target.h>

#include "codec/metrics/soft_byte.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/metrics/symbols.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

template <class D>
HWY_INLINE hn::Vec<D> load_soft(D d, const float* symbols)
{
    const auto values = hn::LoadU(d, symbols);
    return hn::IfThenZeroElse(hn::IsNaN(values), values);
}

template <class D>
HWY_INLINE hn::Vec<D> load_soft(D d, const std::int8_t* symbols)
{
    const hn::Rebind<std::int8_t, D> bytes;
    return hn::ConvertTo(d, hn::PromoteTo(hn::RebindToSigned<D>(), hn::LoadU(bytes, symbols)));
}

template <class D>
HWY_INLINE hn::Vec<D> load_soft(D d, const std::uint8_t* bits)
{
    const hn::Rebind<std::uint8_t, D> bytes;
    const hn::RebindToSigned<D> integers;
    const auto zero = hn::Eq(hn::PromoteTo(integers, hn::LoadU(bytes, bits)), hn::Zero(integers));
    return hn::IfThenElse(hn::RebindMask(d, zero), hn::Set(d, -1.0F), hn::Set(d, 1.0F));
}

template <class D>
HWY_INLINE hn::Vec<D> load_soft(D d, const soft_byte* symbols)
{
    const hn::Rebind<std::uint8_t, D> bytes;
    const auto raw = hn::PromoteTo(hn::RebindToSigned<D>(), hn::LoadU(bytes, &symbols->raw));
    return hn::Sub(hn::ConvertTo(d, raw), hn::Set(d, 128.0F));
}

using whole = hn::ScalableTag<float>;
using single = hn::CappedTag<float, 1>;
constexpr std::size_t lanes = hn::MaxLanes(whole());

template <typename Symbol>
void convert(const Symbol* symbols, std::size_t count, float* out)
{
    const std::size_t rest = count - count % lanes;
    for (std::size_t i = 0; i < rest; i += lanes)
        hn::StoreU(load_soft(whole(), symbols + i), whole(), out + i);
    for (std::size_t i = rest; i < count; ++i)
        hn::StoreU(load_soft(single(), symbols + i), single(), out + i);
}

/// |r| where its sign disagrees with the code bit, and zero elsewhere.
template <class D, typename Symbol>
HWY_INLINE hn::Vec<D> disagreement(D d, const Symbol* symbols, const std::uint8_t* codeword)
{
    return hn::Neg(hn::Min(hn::Mul(load_soft(d, symbols), load_soft(d, codeword)), hn::Zero(d)));
}

template <typename Symbol>
double sum_disagreements(const Symbol* symbols, std::size_t count, const std::uint8_t* codeword)
{
    // Short runs are summed in floats: exactly for integers, and to a few roundings otherwise.
    constexpr std::size_t run = 8 * lanes;
    double sum = 0;
    std::size_t i = 0;
    for (; i + run <= count; i += run) {
        auto partial = hn::Zero(whole());
        for (std::size_t j = i; j < i + run; j += lanes)
            partial = hn::Add(partial, disagreement(whole(), symbols + j, codeword + j));
        const float total = hn::GetLane(hn::SumOfLanes(whole(), partial));
        if (std::isinf(total)) // perhaps only too large for a float
            break;
        sum += total;
    }
    for (; i < count; ++i)
        sum += hn::GetLane(disagreement(single(), symbols + i, codeword + i));
    return sum;
}

void to_soft(symbols received, float* out)
{
    const void* const data = received.data();
    if (received.type() == input_type::float32)
        convert(static_cast<const float*>(data), received.size(), out);
    else if (received.type() == input_type::int8)
        convert(static_cast<const std::int8_t*>(data), received.size(), out);
    else if (received.type() == input_type::uint8)
        convert(static_cast<const soft_byte*>(data), received.size(), out);
    else
        convert(static_cast<const std::uint8_t*>(data), received.size(), out);
}

double distance(symbols received, const std::uint8_t* codeword)
{
    const void* const data = received.data();
    if (received.type() == input_type::float32)
        return sum_disagreements(static_cast<const float*>(data), received.size(), codeword);
    if (received.type() == input_type::int8)
        return sum_disagreements(static_cast<const std::int8_t*>(data), received.size(), codeword);
    if (received.type() == input_type::uint8)
        return sum_disagreements(static_cast<const soft_byte*>(data), received.size(), codeword);
    return sum_disagreements(static_cast<const std::uint8_t*>(data), received.size(), codeword);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(to_soft);
HWY_EXPORT(distance);

input_type parse_input_type(const std::string& name)
{
    if (name == "float")
        return input_type::float32;
    if (name == "int8")
        return input_type::int8;
    if (name == "bits")
        return input_type::bits;
    if (name == "uint8")
        return input_type::uint8;
    throw std::invalid_argument("input_type must be 'float', 'int8', 'uint8' or 'bits', got '" +
                                name + "'");
}

void check_bits(const std::uint8_t* bits, std::size_t count)
{
    std::uint8_t seen = 0; // a loop with no exit is one that the compiler vectorises
    for (std::size_t i = 0; i < count; ++i)
        seen |= bits[i];
    if (seen <= 1)
        return;
    const auto* const bad = std::find_if(bits, bits + count, [](auto bit) { return bit > 1; });
    throw std::invalid_argument("bits must be 0 or 1, got " + std::to_string(*bad) + " at index " +
                                std::to_string(bad - bits));
}

void to_soft(symbols received, float* out)
{
    vector_target();
    HWY_DYNAMIC_DISPATCH(to_soft)(received, out);
}

double distance(symbols received, const std::uint8_t* codeword)
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(distance)(received, codeword);
}

} // namespace gr::pscc
#endif
