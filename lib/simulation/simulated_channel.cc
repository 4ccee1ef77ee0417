// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/exact_float.h"

#include <gnuradio/pscc/simulated_link.h>
#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/simulated_channel.cc"
#include <hwy/foreach_target.h> // must come before highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

// These two are left to the compiler, which vectorises them for each target.

void slice(const float* received, std::size_t count, std::uint8_t* bits)
{
    for (std::size_t i = 0; i < count; ++i)
        bits[i] = received[i] > 0 ? 1 : 0;
}

void quantise(const float* received, std::size_t count, float scale, std::int8_t* out)
{
    for (std::size_t i = 0; i < count; ++i) {
        const float scaled = received[i] * scale;
        const auto nearest = static_cast<int>(scaled + std::copysign(0.5F, scaled));
        out[i] = static_cast<std::int8_t>(std::clamp(nearest, -127, 127));
    }
}

/// Turns one vector of noise into faded symbols. `parts` holds each one's complex gain.
template <class D>
HWY_INLINE void fade_vector(D d, const std::uint8_t* bits, const float* parts, float* noise)
{
    const hn::RebindToSigned<D> di;
    const hn::Rebind<std::uint8_t, D> d8;
    hn::Vec<D> real;
    hn::Vec<D> imaginary;
    hn::LoadInterleaved2(d, parts, real, imaginary);
    const auto gain = hn::Sqrt(hn::Add(hn::Mul(real, real), hn::Mul(imaginary, imaginary)));
    const auto zero = hn::Eq(hn::PromoteTo(di, hn::LoadU(d8, bits)), hn::Zero(di));
    const auto signal = hn::IfThenElse(hn::RebindMask(d, zero), hn::Neg(gain), gain);
    // Weighting by the gain makes the value proportional to its log-likelihood ratio.
    hn::StoreU(hn::Mul(gain, hn::Add(signal, hn::LoadU(d, noise))), d, noise);
}

void apply_fading(const std::uint8_t* bits, const float* parts, std::size_t count, float* noise)
{
    const hn::ScalableTag<float> d;
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
        fade_vector(d, bits + i, parts + 2 * i, noise + i);
    for (; i < count; ++i)
        fade_vector(hn::CappedTag<float, 1>(), bits + i, parts + 2 * i, noise + i);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(slice);
HWY_EXPORT(quantise);
HWY_EXPORT(apply_fading);

namespace
{

/// A message is drawn in pieces of this many bits, which stay in the cache.
constexpr std::size_t piece_bits = 16384;

template <typename T>
T* at_least(std::vector<T>& buffer, std::size_t count)
{
    if (buffer.size() < count)
        buffer.resize(count);
    return buffer.data();
}

} // namespace

simulated_channel::simulated_channel(const channel_setup& setup) : d_setup(setup)
{
    vector_target();
}

gaussian_noise simulated_channel::sequence(purpose purpose, std::uint64_t first) const
{
    gaussian_noise noise(d_setup.seed, d_setup.stream << 2 | static_cast<std::uint64_t>(purpose));
    noise.seek(first);
    return noise;
}

void simulated_channel::message(std::uint64_t first, std::size_t count, std::uint8_t* bits)
{
    gaussian_noise source = sequence(purpose::message, first);
    for (std::size_t done = 0; done < count; done += piece_bits) {
        const std::size_t take = std::min(piece_bits, count - done);
        source.fill(take, 1, at_least(d_received, take));
        HWY_DYNAMIC_DISPATCH(slice)(d_received.data(), take, bits + done);
    }
}

symbols simulated_channel::transmit(std::uint64_t first, const std::uint8_t* bits,
                                    std::size_t count)
{
    float* received = at_least(d_received, count);
    if (d_setup.fading)
        fade(first, bits, count);
    else
        sequence(purpose::noise, first).transmit(bits, count, d_setup.sigma, received);

    if (d_setup.decisions == input_type::bits) {
        HWY_DYNAMIC_DISPATCH(slice)(received, count, at_least(d_hard, count));
        return {d_hard.data(), count};
    }
    if (d_setup.decisions == input_type::float32)
        return {received, count};

    const float scale = 127 / (4 * (1 + d_setup.sigma));
    HWY_DYNAMIC_DISPATCH(quantise)(received, count, scale, at_least(d_quantised, count));
    if (d_setup.decisions == input_type::int8)
        return {d_quantised.data(), count};
    std::transform(d_quantised.data(), d_quantised.data() + count, at_least(d_hard, count),
                   [](std::int8_t value) { return value + 128; });
    return {input_type::uint8, d_hard.data(), count};
}

void simulated_channel::fade(std::uint64_t first, const std::uint8_t* bits, std::size_t count)
{
    float* received = d_received.data();
    float* parts = at_least(d_gains, 2 * count); // real and imaginary, of unit power together
    sequence(purpose::noise, first).fill(count, d_setup.sigma, received);
    sequence(purpose::fading, 2 * first).fill(2 * count, std::sqrt(0.5F), parts);
    HWY_DYNAMIC_DISPATCH(apply_fading)(bits, parts, count, received);
}

} // namespace gr::pscc
#endif
