// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_decoder.h>

#include "codec/code/feedback.h"
#include "codec/search/forward_pass.h"
#include "codec/search/survivors.h"
#include "codec/search/tailbiting.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::pscc
{

algorithm parse_algorithm(const std::string& name)
{
    if (name == "improved")
        return algorithm::improved;
    if (name == "classic")
        return algorithm::classic;
    throw std::invalid_argument("algorithm must be 'improved' or 'classic', got '" + name + "'");
}

std::size_t decodable_bits(const code& code, mode mode, input_type type, std::size_t symbols)
{
    constexpr std::size_t limit = frame_decoder::max_survivor_bytes;
    const std::size_t bits = frame_bits(code, mode, symbols);
    const std::size_t kept = mode == mode::tailbiting ? code.n() * symbol_size(type) : 0;
    const std::size_t most = limit / (decision_bytes(code) + kept);
    if (code.steps_in(symbols) > most)
        throw std::invalid_argument(
            "a frame of " + std::to_string(bits) + " bits would pass the survivor memory " +
            "limit of " + std::to_string(limit >> 20) + " MiB, which holds " +
            std::to_string((most - tail_steps(code, mode)) * code.k()) +
            " bits of this code; use shorter frames, or the decoder block in streaming mode");
    return bits;
}

class frame_decoder::impl
{
public:
    impl(const code& code, mode mode, input_type type, algorithm algorithm)
        : d_code(code), d_mode(mode), d_type(type), d_forward(code, type, algorithm),
          d_survivors(code)
    {
        if (mode == mode::streaming)
            throw std::invalid_argument("a frame's mode cannot be 'streaming'");
    }

    std::size_t check_frame(std::size_t symbols) const
    {
        return decodable_bits(d_code, d_mode, d_type, symbols);
    }

    double decode(symbols received, std::uint8_t* bits)
    {
        begin(received.size());
        d_forward.check(received);
        if (d_mode != mode::tailbiting)
            advance(received, d_steps);
        const double found = conclude(received, bits);

        // The kernel finds a distance as a difference of sums of |r|, each rounded to 1e-7. Where
        // that could show in the first six digits, as on a clean channel, measure it directly.
        const bool rounded =
            8 * found * std::sqrt(static_cast<double>(d_steps)) < d_forward.rounded_magnitude();
        return rounded ? measure(received, bits) : found;
    }

    void begin(std::size_t symbols)
    {
        check_frame(symbols);
        d_steps = d_code.steps_in(symbols);
        d_taken = 0;
        d_kept.clear();
        d_survivors.reserve(d_steps);
        d_forward.restart(0);
    }

    void push(symbols piece)
    {
        const std::size_t steps = d_forward.check(piece);
        if (steps > d_steps - d_taken)
            throw std::invalid_argument("the frame lacks " + std::to_string(d_steps - d_taken) +
                                        " steps, got " + std::to_string(steps));
        if (d_mode != mode::tailbiting) {
            advance(piece, steps);
            return;
        }
        const auto* const bytes = static_cast<const std::uint8_t*>(piece.data());
        d_kept.insert(d_kept.end(), bytes, bytes + piece.size() * symbol_size(d_type));
        d_taken += steps;
        d_forward.restart(0, d_taken); // so that it can check the next piece
    }

    double finish(std::uint8_t* bits)
    {
        if (d_taken != d_steps)
            throw std::logic_error("the frame lacks " + std::to_string(d_steps - d_taken) +
                                   " steps");
        return conclude({d_type, d_kept.data(), d_kept.size() / symbol_size(d_type)}, bits);
    }

    bool proven() const { return d_proven; }

private:
    std::size_t message_steps() const { return d_steps - tail_steps(d_code, d_mode); }

    void advance(symbols piece, std::size_t steps)
    {
        // Ending in state 0 makes the tail's new bits zero, except those of its first step that
        // have left the state by then. There are such bits when k does not divide delta.
        const std::size_t end = d_taken + steps;
        const std::size_t forced = message_steps();
        if (d_code.delta() % d_code.k() != 0 && d_taken <= forced && forced < end) {
            piece = d_forward.advance(piece, forced - d_taken, d_survivors.at(d_taken));
            piece = d_forward.advance_on_zeros(piece, d_survivors.at(forced));
            d_taken = forced + 1;
        }
        d_forward.advance(piece, end - d_taken, d_survivors.at(d_taken));
        d_taken = end;
    }

    /// `frame` is needed for tail-biting only.
    double conclude(symbols frame, std::uint8_t* bits)
    {
        if (d_mode == mode::tailbiting) {
            const closed_path path = decode_tailbiting(d_code, d_forward, d_survivors, frame, bits);
            register_to_message(d_code, path.state, bits, d_steps);
            d_proven = path.proven;
            return reported_distance(path.distance);
        }
        const std::uint32_t last = d_mode == mode::terminated ? 0 : d_forward.best_state();
        const std::uint32_t state = d_survivors.trace(message_steps(), d_steps, last, nullptr);
        d_survivors.trace(0, message_steps(), state, bits);
        register_to_message(d_code, 0, bits, message_steps());
        return reported_distance(d_forward.distance(last));
    }

    /// The distance from `received` to the codeword of `bits`, encoded a piece at a time.
    double measure(symbols received, const std::uint8_t* bits)
    {
        const std::size_t piece_steps = std::max<std::size_t>(d_code.memory(), 8192 / d_code.n());
        d_codeword.resize(piece_steps * d_code.n());
        stream_encoder encoder(d_code,
                               start_state(d_code, d_mode, bits, message_steps() * d_code.k()));
        double sum = 0;
        std::size_t compared = 0;
        const auto compare = [&](std::size_t count) {
            sum += distance(received.slice(compared, count), d_codeword.data());
            compared += count;
        };
        for (std::size_t step = 0; step < message_steps(); step += piece_steps)
            compare(encoder.encode(bits + step * d_code.k(),
                                   std::min(piece_steps, message_steps() - step),
                                   d_codeword.data()));
        compare(encoder.encode_zeros(d_steps - message_steps(), d_codeword.data()));
        return sum;
    }

    code d_code;
    mode d_mode;
    input_type d_type;
    forward_pass d_forward;
    survivors d_survivors;
    std::size_t d_steps = 0; ///< in the frame, tail included
    std::size_t d_taken = 0;
    bool d_proven = true;
    std::vector<std::uint8_t> d_kept; ///< a tail-biting frame that arrives in pieces
    std::vector<std::uint8_t> d_codeword;
};

frame_decoder::frame_decoder(const code& code, mode mode, input_type type, algorithm algorithm)
    : d_impl(std::make_unique<impl>(code, mode, type, algorithm))
{
    d_impl->begin(frame_symbols(code, mode, 0));
}

frame_decoder::frame_decoder(frame_decoder&&) noexcept = default;
frame_decoder& frame_decoder::operator=(frame_decoder&&) noexcept = default;
frame_decoder::~frame_decoder() = default;

std::size_t frame_decoder::check_frame(std::size_t symbols) const
{
    return d_impl->check_frame(symbols);
}

double frame_decoder::decode(symbols received, std::uint8_t* bits)
{
    return d_impl->decode(received, bits);
}

void frame_decoder::begin(std::size_t symbols) { d_impl->begin(symbols); }

void frame_decoder::push(symbols piece) { d_impl->push(piece); }

double frame_decoder::finish(std::uint8_t* bits) { return d_impl->finish(bits); }

bool frame_decoder::proven() const { return d_impl->proven(); }

std::vector<frame_result> decode_batch(const code& code, mode mode, symbols received,
                                       std::size_t frames, std::uint8_t* bits, algorithm algorithm,
                                       std::size_t threads)
{
    std::vector<frame_result> results(frames);
    if (frames == 0)
        return results;
    if (received.size() % frames != 0)
        throw std::invalid_argument(std::to_string(received.size()) + " symbols are not " +
                                    std::to_string(frames) + " frames of one length");
    const std::size_t size = received.size() / frames;
    const std::size_t count = decodable_bits(code, mode, received.type(), size);
    share_out(frames, threads, [&]() -> batch_worker {
        const auto decoder =
            std::make_shared<frame_decoder>(code, mode, received.type(), algorithm);
        return [&, decoder](std::size_t frame) {
            results[frame].distance =
                decoder->decode(received.slice(frame * size, size), bits + frame * count);
            results[frame].proven = decoder->proven();
        };
    });
    return results;
}

} // namespace gr::pscc
