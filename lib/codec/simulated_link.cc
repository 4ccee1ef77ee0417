// SPDX-License-Identifier: GPL-3.0-or-later
#include "exact_float.h"

#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/simulated_link.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace gr::pscc
{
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

void slice(const float* received, std::size_t count, std::uint8_t* bits)
{
    std::transform(received, received + count, bits, [](float r) { return r > 0 ? 1 : 0; });
}

void quantise(const float* received, std::size_t count, float scale, std::int8_t* out)
{
    std::transform(received, received + count, out, [scale](float r) {
        const float scaled = r * scale;
        const auto nearest = static_cast<int>(scaled + std::copysign(0.5F, scaled));
        return static_cast<std::int8_t>(std::clamp(nearest, -127, 127));
    });
}

} // namespace

simulated_channel::simulated_channel(const channel_setup& setup) : d_setup(setup) {}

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
        slice(d_received.data(), take, bits + done);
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
        slice(received, count, at_least(d_hard, count));
        return {d_hard.data(), count};
    }
    if (d_setup.decisions == input_type::int8) {
        quantise(received, count, 127 / (4 * (1 + d_setup.sigma)), at_least(d_quantised, count));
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
    for (std::size_t i = 0; i < count; ++i) {
        const float gain =
            std::sqrt(parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1]);
        const auto sent = static_cast<float>(2 * static_cast<int>(bits[i] != 0) - 1);
        // Weighting by the gain makes the value proportional to its log-likelihood ratio.
        received[i] = gain * (gain * sent + received[i]);
    }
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
