// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync_kernels.h"

#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sync_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

float sum_float_magnitudes(const float* values, std::size_t count)
{
    const hn::ScalableTag<float> d;
    const std::size_t lanes = hn::Lanes(d);
    const auto magnitude = [&](std::size_t first) HWY_ATTR {
        const auto value = hn::LoadU(d, values + first);
        return hn::IfThenElseZero(hn::Eq(value, value), hn::Abs(value));
    };
    auto sum = hn::Zero(d);
    std::size_t i = 0;
    for (; i + 4 * lanes <= count; i += 4 * lanes) {
        sum = hn::Add(sum, hn::Add(hn::Add(magnitude(i), magnitude(i + lanes)),
                                   hn::Add(magnitude(i + 2 * lanes), magnitude(i + 3 * lanes))));
    }
    float total = hn::GetLane(hn::SumOfLanes(d, sum));
    for (; i < count; ++i)
        total += std::isnan(values[i]) ? 0 : std::abs(values[i]);
    return total;
}

void negate_floats(const float* values, std::size_t count, float* out)
{
    const hn::ScalableTag<float> d;
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
        hn::StoreU(hn::Neg(hn::LoadU(d, values + i)), d, out + i);
    for (; i < count; ++i)
        out[i] = -values[i];
}

// The loops over bytes are simple enough for the compiler to vectorise for each target.

int sum_int8_magnitudes(const std::int8_t* values, std::size_t count)
{
    int total = 0;
    for (std::size_t i = 0; i < count; ++i)
        total += std::abs(values[i]);
    return total;
}

void negate_int8(const std::int8_t* values, std::size_t count, std::int8_t* out)
{
    for (std::size_t i = 0; i < count; ++i)
        out[i] = static_cast<std::int8_t>(-std::max<std::int8_t>(values[i], -127));
}

void flip_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* out)
{
    for (std::size_t i = 0; i < count; ++i)
        out[i] = bits[i] == 0 ? 1 : 0;
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(sum_float_magnitudes);
HWY_EXPORT(negate_floats);
HWY_EXPORT(sum_int8_magnitudes);
HWY_EXPORT(negate_int8);
HWY_EXPORT(flip_bits);

namespace
{

void choose_target() { static const std::string target = vector_target(); }

} // namespace

double total_magnitude(symbols received)
{
    choose_target();
    const void* data = received.data();
    const std::size_t count = received.size();
    switch (received.type()) {
    case input_type::float32:
        return HWY_DYNAMIC_DISPATCH(sum_float_magnitudes)(static_cast<const float*>(data), count);
    case input_type::int8:
        return HWY_DYNAMIC_DISPATCH(sum_int8_magnitudes)(static_cast<const std::int8_t*>(data),
                                                         count);
    default:
        return static_cast<double>(count);
    }
}

void invert(symbols received, void* out)
{
    choose_target();
    const void* data = received.data();
    const std::size_t count = received.size();
    switch (received.type()) {
    case input_type::float32:
        return HWY_DYNAMIC_DISPATCH(negate_floats)(static_cast<const float*>(data), count,
                                                   static_cast<float*>(out));
    case input_type::int8:
        return HWY_DYNAMIC_DISPATCH(negate_int8)(static_cast<const std::int8_t*>(data), count,
                                                 static_cast<std::int8_t*>(out));
    default:
        return HWY_DYNAMIC_DISPATCH(flip_bits)(static_cast<const std::uint8_t*>(data), count,
                                               static_cast<std::uint8_t*>(out));
    }
}

} // namespace gr::pscc
#endif
