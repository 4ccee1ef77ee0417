// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/encoder.h>

#include "coding_block.h"
#include "frame_layout.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/pscc/encode.h>

#include <algorithm>

namespace gr::pscc
{
namespace
{

/// It queues bits, not symbols, and encodes them only as the output has room.
class encoder_impl : public encoder, public coding_block
{
public:
    encoder_impl(const code& code, const frame_layout& layout)
        : gr::block("pscc_encoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          coding_block(
              {"bits", true, static_cast<std::size_t>(code.k()), layout.bits, layout.length_tag}),
          d_code(code), d_mode(layout.mode), d_encoder(code), d_step(code.n())
    {
        if (layout.bits > 0)
            set_relative_rate(frame_symbols(code, d_mode, layout.bits), layout.bits);
        else
            set_relative_rate(code.n(), code.k());
    }

private:
    void restart() override
    {
        d_encoder.reset();
        d_bits.clear();
        d_next_bit = 0;
        d_ready_bits = 0;
        d_stream_bits = 0;
        d_step_left = 0;
    }

    std::size_t begin_frame(std::size_t items) override
    {
        frame_layout::check_length(items);
        restart();
        return frame_symbols(d_code, d_mode, items);
    }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        if (d_next_bit == d_bits.size()) {
            d_bits.clear();
            d_next_bit = 0;
            d_ready_bits = 0;
        }
        d_bits.insert(d_bits.end(), items, items + count);
        if (d_mode == mode::streaming) {
            d_ready_bits = d_bits.size();
            d_stream_bits += count;
            place_tags(0, d_stream_bits, 0);
        }
    }

    void end_frame() override
    {
        d_encoder.reset(start_state(d_code, d_mode, d_bits.data(), d_bits.size()));
        d_bits.resize(d_bits.size() + tail_steps(d_code, d_mode) * d_code.k());
        d_ready_bits = d_bits.size();
    }

    bool has_output() const override { return d_step_left > 0 || d_next_bit < d_ready_bits; }

    std::size_t pull(std::uint8_t* out, std::size_t room) override
    {
        const std::size_t n = d_code.n();
        std::size_t written = pull_split_step(out, room);
        const std::size_t steps =
            std::min((room - written) / n, (d_ready_bits - d_next_bit) / d_code.k());
        encode(steps, out + written);
        written += steps * n;
        if (written < room && d_next_bit < d_ready_bits) {
            encode(1, d_step.data());
            d_step_left = n;
            written += pull_split_step(out + written, room - written);
        }
        return written;
    }

    std::size_t pull_split_step(std::uint8_t* out, std::size_t room)
    {
        const std::size_t count = std::min(room, d_step_left);
        std::copy_n(d_step.data() + d_step.size() - d_step_left, count, out);
        d_step_left -= count;
        return count;
    }

    void encode(std::size_t steps, std::uint8_t* out)
    {
        d_encoder.encode(d_bits.data() + d_next_bit, steps, out);
        d_next_bit += steps * d_code.k();
    }

    // Rounded up, so that the decoder, which rounds down, gives a tag its own bit back.
    std::uint64_t output_index(std::uint64_t bit) const override
    {
        const std::uint64_t k = d_code.k();
        return bit / k * d_code.n() + (bit % k * d_code.n() + k - 1) / k;
    }

    const code d_code;
    const mode d_mode;
    stream_encoder d_encoder;

    std::vector<std::uint8_t> d_bits;
    std::size_t d_next_bit = 0;
    std::size_t d_ready_bits = 0; // none of a frame's until it is whole
    std::uint64_t d_stream_bits = 0;

    std::vector<std::uint8_t> d_step; // one that did not fit in the output
    std::size_t d_step_left = 0;
};

} // namespace

encoder::sptr encoder::make(const code& code, const std::string& mode, std::int64_t frame_bits,
                            const std::string& length_tag)
{
    return gnuradio::make_block_sptr<encoder_impl>(code,
                                                   frame_layout(mode, frame_bits, length_tag));
}

} // namespace gr::pscc
