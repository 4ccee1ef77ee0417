// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/simulated_link.h>

#include <algorithm>
#include <functional>
#include <numeric>

namespace gr::pscc
{
namespace
{

/// A frame goes through in pieces of about this many symbols, which stay in the cache.
constexpr std::size_t simulated_piece_symbols = 16384;

std::variant<frame_decoder, turbo_decoder> decoder_for(const frame_code& code, input_type type)
{
    if (code.turbo() != nullptr)
        return turbo_decoder(*code.turbo());
    return frame_decoder(*code.convolutional(), code.mode(), type);
}

} // namespace

simulated_link::simulated_link(const frame_code& code, std::size_t frame_bits,
                               const channel_setup& setup)
    : d_code(code), d_frame_symbols(code.frame_symbols(frame_bits)), d_channel(setup),
      d_decoder(decoder_for(code, setup.decisions)),
      d_message(code.decodable_bits(setup.decisions, d_frame_symbols)), d_decoded(frame_bits)
{
}

simulated_link::simulated_link(const code& code, mode mode, std::size_t frame_bits,
                               const channel_setup& setup)
    : simulated_link(frame_code(code, mode), frame_bits, setup)
{
}

std::size_t simulated_link::bit_errors(std::uint64_t frame)
{
    d_channel.message(frame * d_message.size(), d_message.size(), d_message.data());
    if (d_code.turbo() != nullptr)
        send_whole(*d_code.turbo(), frame * d_frame_symbols);
    else
        send_in_pieces(*d_code.convolutional(), frame * d_frame_symbols);
    return std::inner_product(d_decoded.begin(), d_decoded.end(), d_message.begin(), std::size_t{0},
                              std::plus<>(), std::not_equal_to<>());
}

void simulated_link::send_in_pieces(const code& code, std::uint64_t first_symbol)
{
    auto& decoder = std::get<frame_decoder>(d_decoder);
    const std::size_t message_steps = d_message.size() / code.k();
    const std::size_t steps = message_steps + tail_steps(code, d_code.mode());
    const std::size_t piece_steps = std::max<std::size_t>(simulated_piece_symbols / code.n(), 1);
    d_sent.resize(piece_steps * code.n());

    stream_encoder encoder(code,
                           start_state(code, d_code.mode(), d_message.data(), d_message.size()));
    decoder.begin(d_frame_symbols);
    for (std::size_t step = 0; step < steps; step += piece_steps) {
        poll_interruption();
        const std::size_t from = std::min(step, message_steps);
        const std::size_t with_bits = std::min(piece_steps, message_steps - from);
        const std::size_t of_tail = std::min(piece_steps, steps - step) - with_bits;
        std::size_t count =
            encoder.encode(d_message.data() + from * code.k(), with_bits, d_sent.data());
        count += encoder.encode_zeros(of_tail, d_sent.data() + count);
        decoder.push(d_channel.transmit(first_symbol, d_sent.data(), count));
        first_symbol += count;
    }
    decoder.finish(d_decoded.data());
}

void simulated_link::send_whole(const turbo_code& code, std::uint64_t first_symbol)
{
    poll_interruption();
    d_sent.resize(d_frame_symbols);
    code.encode(d_message.data(), d_message.size(), d_sent.data());
    std::get<turbo_decoder>(d_decoder).decode(
        d_channel.transmit(first_symbol, d_sent.data(), d_sent.size()), d_decoded.data());
}

} // namespace gr::pscc
