// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/frame_code.h>
#include <gnuradio/pscc/noise.h>

#include <variant>
#include <vector>

// The per-symbol part of an error-rate simulation. Everything random in frame i is a function of
// the seed, the stream and i, so frames may be run in any order, by any number of workers.

namespace gr::pscc
{

/// What lies between the encoder and the decoder.
struct channel_setup {
    float sigma = 0;     ///< the noise on a symbol of unit mean energy; see noise_sigma()
    bool fading = false; ///< a fresh Rayleigh gain on each symbol, which the receiver knows
    input_type decisions = input_type::float32;
    std::uint64_t seed = 0;
    std::uint64_t stream = 0; ///< below 2^62; channels that differ in it are independent
};

/// A source of random messages and a BPSK channel. One object serves one thread at a time.
class PSCC_API simulated_channel
{
public:
    explicit simulated_channel(const channel_setup& setup);

    /// Writes `count` bits of the endless message, from bit `first` on.
    void message(std::uint64_t first, std::size_t count, std::uint8_t* bits);

    /// What is received when these code bits are sent as symbols `first` onward. The view lasts
    /// until the next call. Int8 and uint8 decisions reach ±127 at 4 (1 + sigma), so they seldom
    /// clip.
    symbols transmit(std::uint64_t first, const std::uint8_t* bits, std::size_t count);

private:
    enum class purpose { message, noise, fading };
    gaussian_noise sequence(purpose purpose, std::uint64_t first) const;
    void fade(std::uint64_t first, const std::uint8_t* bits, std::size_t count);

    channel_setup d_setup;
    std::vector<float> d_received;
    std::vector<float> d_gains;
    std::vector<std::int8_t> d_quantised;
    std::vector<std::uint8_t> d_hard;
};

/// Random frames through encoder, channel and decoder. One object serves one thread at a time.
class PSCC_API simulated_link
{
public:
    /// Throws std::invalid_argument for a frame that frame_symbols() or the decoder refuses.
    simulated_link(const frame_code& code, std::size_t frame_bits, const channel_setup& setup);
    simulated_link(const code& code, mode mode, std::size_t frame_bits, const channel_setup& setup);

    /// The number of wrong bits in frame number `frame`. It calls poll_interruption().
    std::size_t bit_errors(std::uint64_t frame);

private:
    void send_in_pieces(const code& code, std::uint64_t first_symbol);
    void send_whole(const turbo_code& code, std::uint64_t first_symbol);

    frame_code d_code;
    std::size_t d_frame_symbols;
    simulated_channel d_channel;
    std::variant<frame_decoder, turbo_decoder> d_decoder;
    std::vector<std::uint8_t> d_message;
    std::vector<std::uint8_t> d_sent;
    std::vector<std::uint8_t> d_decoded;
};

} // namespace gr::pscc
