// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/exact_float.h"

#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/simulated_link.h>
#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/simulated_link.cc"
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

/// A frame goes through in pieces of about this many symbols, which stay in the cache.
constexpr std::size_t piece_symbols = 16384;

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
    for (std::size_t done = 0; done < count; done += piece_symbols) {
        const std::size_t take = std::min(piece_symbols, count - done);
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
    if (d_setup.decisions == input_type::int8) {
        const float scale = 127 / (4 * (1 + d_setup.sigma));
        HWY_DYNAMIC_DISPATCH(quantise)(received, count, scale, at_least(d_quantised, count));
        return {d_quantised.data(), count};
    }
    return {received, count};
}

void simulated_channel::fade(std::uint64_t first, const std::uint8_t* bits, std::size_t count)
{
    float* received = d_received.data();
    float* parts = at_least(d_gains, 2 * count); // real and imaginary, of unit power together
    sequence(purpose::noise, first).fill(count, d_setup.sigma, received);
    sequence(purpose::fading, 2 * first).fill(2 * count, std::sqrt(0.5F), parts);
    HWY_DYNAMIC_DISPATCH(apply_fading)(bits, parts, count, received);
}

simulated_link::simulated_link(const code& code, mode mode, std::size_t frame_bits,
                               const channel_setup& setup)
    : d_code(code), d_mode(mode), d_frame_bits(frame_bits),
      d_frame_symbols(frame_symbols(code, mode, frame_bits)), d_channel(setup),
      d_decoder(code, mode, setup.decisions)
{
    d_decoded.resize(d_decoder.check_frame(d_frame_symbols));
    d_message.resize(d_frame_symbols / code.n() * code.k());
    d_piece.resize(std::max<std::size_t>(piece_symbols / code.n(), 1) * code.n());
}

std::size_t simulated_link::bit_errors(std::uint64_t frame)
{
    d_channel.message(frame * d_frame_bits, d_frame_bits, d_message.data());
    stream_encoder encoder(d_code, start_state(d_code, d_mode, d_message.data(), d_frame_bits));

    d_decoder.begin(d_frame_symbols);
    for (std::size_t done = 0; done < d_frame_symbols; done += d_piece.size()) {
        const std::size_t count = std::min(d_piece.size(), d_frame_symbols - done);
        encoder.encode(&d_message[done / d_code.n() * d_code.k()], count / d_code.n(),
                       d_piece.data());
        d_decoder.push(d_channel.transmit(frame * d_frame_symbols + done, d_piece.data(), count));
    }
    d_decoder.finish(d_decoded.data());

    return std::inner_product(d_decoded.begin(), d_decoded.end(), d_message.begin(), std::size_t{0},
                              std::plus<>(), std::not_equal_to<>());
}

} // namespace gr::pscc
#endif
